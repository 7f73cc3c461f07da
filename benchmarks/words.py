"""Character errors in words: on UNIPEN's writers that training leaves out, and on the notes' runs of words.

    PENMATH_DATA=FOLDER python benchmarks/words.py [--model FILE] [--margins]

The notes' runs are cut out by their labels, so finding them is no part of the figure. `--margins` tries
other margins for the word lists, on the notes and on a fifth of the UNIPEN samples.
"""

import argparse
import json
import os
import time
from functools import cache
from itertools import product
from pathlib import Path

from penmath._support.edits import edit_distance
from penmath.decoding import Decoder
from penmath.decoding.network import ink_alphabet, read_line
from penmath.formats.registry import read_sheets
from penmath.training.text.lines import TextLine
from penmath.training.text.unipen import read_unipen
from penmath.transcription import words


def runs_of_notes(data):
    sheets = cache(read_sheets)
    for path in sorted((data / "notes" / "labels").glob("*.json")):
        label = json.loads(path.read_text("utf-8"))
        strokes = sheets(data / "notes" / "files" / label["file"])[label["page"] - 1].page.ink.strokes
        for region in label["regions"]:
            if region["kind"] == "text":
                yield TextLine(region["text"], [strokes[stroke].points for stroke in region["strokes"]])


def error_rate(samples, decode):
    return sum(edit_distance(decode(matrix), text) for text, matrix in samples) / sum(
        len(t) for t, _ in samples
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--model", help="an ONNX file other than the shipped one")
    parser.add_argument("--margins", action="store_true")
    arguments = parser.parse_args()
    data, model = Path(os.environ["PENMATH_DATA"]), arguments.model
    sets = {"The notes": list(runs_of_notes(data))}
    for kind in ("words", "lines"):
        held_out = [line for lines in read_unipen(data, kind, held_out=True).values() for line in lines]
        sets[f"UNIPEN's {kind}"] = held_out[:: 5 if arguments.margins else 1]
    read = {
        name: [(line.text, read_line(line.strokes, model).matrix.log_probs) for line in lines]
        for name, lines in sets.items()
    }
    free = Decoder(None, ink_alphabet(model))
    print(
        "| Set | Samples | Without the lists | With them | CPU time to decode a word |\n|---|---|---|---|---|"
    )
    for name, samples in read.items():
        plain = error_rate(samples, lambda matrix: " ".join(free.decode(matrix).text.split()))
        start = time.process_time()
        listed = error_rate(samples, words.WordReader(model=model).decode)
        each = 1000 * (time.process_time() - start) / sum(len(text.split()) for text, _ in samples)
        print(f"| {name} | {len(samples):,} | {plain:.1%} | {listed:.1%} | {each:.1f} ms |", flush=True)
    for common, less in product((2, 4, 6, 8), (1, 3)) if arguments.margins else ():
        words.COMMON_MARGIN, words.RARE_MARGIN = common, common - less
        rates = (error_rate(samples, words.WordReader(model=model).decode) for samples in read.values())
        print(f"margins {common} and {common - less}:", *(f"{rate:.1%}" for rate in rates), flush=True)


if __name__ == "__main__":
    main()
