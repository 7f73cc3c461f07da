"""The decoder's speed: beside kaldi-decoder, with a large word list, and on long matrices.

    pip install -e '.[benchmark]'
    PENMATH_DATA=FOLDER python benchmarks/ctc_decoding.py

Needs /usr/share/dict/american-english (Debian's wamerican). Times are medians of CPU times.
"""

import os
import statistics
import time
from pathlib import Path
from random import Random

import kaldi_decoder
import kaldifst
import numpy as np

from penmath.decoding import Decoder
from penmath.decoding.alphabets import read_alphabet
from penmath.decoding.matrix_files import read_matrix_file
from penmath.patterns.wordlists import read_words

DICTIONARY = "/usr/share/dict/american-english"
WORDS = 20_000


def milliseconds(*works, rounds=15, calls=1):
    """The time of one call of each, taken by turns so that all meet the same conditions."""
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            start = time.thread_time()
            for _ in range(calls):
                work()
            taken.append(1000 * (time.thread_time() - start) / calls)
    return [statistics.median(taken) for taken in times]


def digits_graph(alphabet, least, most):
    """`[0-9]{least,most}` with CTC's blanks and repeats, as a transducer. Kaldi counts labels from 1."""
    digits = [column + 1 for column, label in enumerate(alphabet.labels) if label.isdigit()]
    blank = alphabet.blank + 1
    places = [(0, blank)] + [(count, last) for count in range(1, most + 1) for last in (blank, *digits)]
    lines = []
    for state, (count, last) in enumerate(places):
        lines += [f"{state} {places.index((count, label))} {label} 0" for label in {blank, last}]
        if count < most:
            lines += [f"{state} {places.index((count + 1, d))} {d} {d}" for d in digits if d != last]
        if count >= least:
            lines.append(str(state))
    return kaldifst.StdConstFst(kaldifst.compile("\n".join(lines)))


def beside_kaldi(matrix):
    log_probs, labels = matrix.log_probs.astype(np.float32), matrix.alphabet.labels
    graph = digits_graph(matrix.alphabet, 3, 5)
    fast, exact = (Decoder("[0-9]{3,5}", matrix.alphabet, method=method) for method in ("fast", "exact"))

    def kaldi(beam):
        decoder = kaldi_decoder.FasterDecoder(graph, kaldi_decoder.FasterDecoderOptions(beam=beam))

        def decode():
            decoder.decode(kaldi_decoder.DecodableCtc(log_probs))
            _, _, outputs, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
            return "".join(labels[label - 1] for label in outputs)

        return decode

    def with_total():
        found = fast.decode(log_probs)
        return found.text if found.total_log_prob >= found.log_prob else None

    works = {
        "kaldi-decoder, default beam of 16": kaldi(16),
        "kaldi-decoder, no pruning": kaldi(1e6),
        "fast": lambda: fast.decode(log_probs).text,
        "exact": lambda: exact.decode(log_probs).text,
        "fast, with `total_log_prob`": with_total,
    }
    texts = [work() for work in works.values()]
    times = milliseconds(*works.values(), calls=30)
    print("| iam-line.csv, `[0-9]{3,5}` | Text | Time | Speed |\n|---|---|---|---|")
    for name, text, taken in zip(works, texts, times, strict=True):
        print(f"| {name} | {text} | {taken:.3f} ms | {times[0] / taken:.1f}× |")


def word_list(word, line):
    words = Random(0).sample(read_words(DICTIONARY), WORDS)
    start = time.thread_time()
    decoder = Decoder(r"\L<w>", word.alphabet, words={"w": words})
    print(f"\n{WORDS:,} words compile in {time.thread_time() - start:.2f} s.\n")
    print("| Pattern | Matrix | Frames | Time | Ten times the frames | Ratio |\n|---|---|---|---|---|---|")
    for name, each, source, matrix in (
        (f"one of {WORDS:,} words", decoder, "iam-word.csv", word),
        ("`[a-z]+( [a-z]+)*`", Decoder("[a-z]+( [a-z]+)*", line.alphabet), "iam-line.csv", line),
    ):
        matrices = matrix.log_probs, np.tile(matrix.log_probs, (10, 1))
        once, long = milliseconds(
            *(lambda m=m, each=each: each.decode(m) for m in matrices), rounds=9, calls=3
        )
        print(
            f"| {name} | {source} | {len(matrices[0])} | {once:.2f} ms | {long:.2f} ms | {long / once:.1f} |"
        )


def main():
    folder = Path(os.environ["PENMATH_DATA"], "ctc")
    tokens = read_alphabet(folder / "iam-alphabet.txt")
    word, line = (read_matrix_file(folder / f"iam-{name}.csv").matrix(tokens) for name in ("word", "line"))
    beside_kaldi(line)
    word_list(word, line)


if __name__ == "__main__":
    main()
