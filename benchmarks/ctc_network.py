"""The CTC network's accuracy, and Strauß's section 5.2 with it.

    PENMATH_DATA=FOLDER python benchmarks/ctc_network.py [--set test-2014] [--lines 1000] [--model FILE]

Numbers are composed at random, close-set, from the digits of the set's writers. Times are CPU times.
"""

import argparse
import os
import string
import time
from collections import Counter, defaultdict
from pathlib import Path
from random import Random

from penmath._support.edits import edit_distance
from penmath.decoding import Decoder
from penmath.decoding.decoder import METHODS
from penmath.decoding.network import ink_alphabet, read_line
from penmath.evaluation.corpus import read_corpus
from penmath.synthesis.glyphs import Glyph
from penmath.training.text.composed import printed
from penmath.training.text.lines import whole_line

LENGTHS = range(4, 10)
GAP = 0.1
"""Between digits, in heights of a small x. Neighbours often touch."""
TIMED_LINES = 200
"""Of each length, for the three baselines."""


def matrix_of(line, model):
    return read_line(line.strokes, model).matrix.log_probs


def expressions(examples, model):
    free = Decoder(None, ink_alphabet(model))
    lines = list(filter(None, map(whole_line, examples)))
    # The truth of a formula has no spaces.
    readings = [free.decode(matrix_of(line, model)).text.replace(" ", "") for line in lines]
    errors = [edit_distance(reading, line.text) for reading, line in zip(readings, lines, strict=True)]
    symbols = sum(len(line.text) for line in lines)
    print(f"{len(lines)} one-line expressions, {symbols} symbols: error rate {sum(errors) / symbols:.1%},")
    print(f"wholly right {errors.count(0) / len(lines):.1%}\n")


def digits_of(examples):
    glyphs = defaultdict(list)
    for example in examples:
        for symbol in example.layout:
            if symbol.label.isdigit() and symbol.strokes:
                strokes = [example.strokes[stroke] for stroke in sorted(symbol.strokes)]
                glyphs[symbol.label].append(Glyph.of(symbol.label, strokes))
    return glyphs


def numbers(glyphs, count, model):
    def font(label):
        return random.choice(glyphs[label])

    alphabet = ink_alphabet(model)
    free, digits = Decoder(None, alphabet), Decoder("[0-9]{4,9}", alphabet)
    decoders = {method: Decoder("[0-9]{3,5}", alphabet, method=method) for method in METHODS}
    for decoder in decoders.values():
        decoder.warm_up()
    print("| Digits | Right, free | Right, `[0-9]{4,9}` | " + " | ".join(METHODS) + " |")
    print("|---" * (3 + len(METHODS)) + "|")
    random, totals = Random(0), Counter()
    for length in LENGTHS:
        texts = ["".join(random.choices(string.digits, k=length)) for _ in range(count)]
        matrices = [matrix_of(printed(text, font, GAP, random), model) for text in texts]
        cells = [str(length)]
        for decoder in (free, digits):
            right = sum(decoder.decode(m).text == text for m, text in zip(matrices, texts, strict=True))
            totals[decoder] += right
            cells.append(f"{right / count:.1%}")
        exact = [decoders["exact"].decode(matrix).path for matrix in matrices]
        for method, decoder in decoders.items():
            tried = matrices if method in ("fast", "exact") else matrices[:TIMED_LINES]
            start = time.process_time()
            found = [decoder.decode(matrix) for matrix in tried]
            milliseconds = 1000 * (time.process_time() - start) / len(tried)
            other = sum(each is None or each.path != path for each, path in zip(found, exact, strict=False))
            cells.append(f"{milliseconds:.3f} ms" + f", {other}/{len(tried)}" * (method != "exact"))
        print("| " + " | ".join(cells) + " |", flush=True)
    lines = count * len(LENGTHS)
    print(f"\nRight of {lines:,}: {totals[free] / lines:.1%} free, {totals[digits] / lines:.1%} constrained.")
    print("Each method under [0-9]{3,5}: its mean time, and how often its path is not the exact one.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", default="test-2014")
    parser.add_argument("--lines", type=int, default=1000, help="numbers of each length")
    parser.add_argument("--model", help="an ONNX file other than the shipped one")
    arguments = parser.parse_args()
    examples = list(read_corpus(Path(os.environ["PENMATH_DATA"], "crohme", f"{arguments.set}.zip")))
    expressions(examples, arguments.model)
    numbers(digits_of(examples), arguments.lines, arguments.model)


if __name__ == "__main__":
    main()
