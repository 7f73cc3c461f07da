"""Whether `Recognizer.correct` with the true LaTeX makes each formula read right, and how fast.

OPENBLAS_NUM_THREADS=1 python benchmarks/correcting.py notes/formulas.zip crohme/dev-2013.zip

The time runs from the ink, not yet read, to the corrected reading. Where a set has annotated symbols, the
reading's strokes are compared with theirs.
"""

import sys
import time
from collections import Counter

import numpy as np

from penmath import PenmathError, Recognizer
from penmath.evaluation.comparison import plain_label
from penmath.evaluation.corpus import read_corpus
from penmath.evaluation.tokens import pen_tokens
from penmath.notation import labels


def symbols_of(layout):
    r"""A typed `\le` keeps its spelling, and is the annotation's `\leq` all the same."""
    return Counter((plain_label(labels.plain_label(symbol.label)), symbol.strokes) for symbol in layout)


def measure(path):
    counts, seconds = Counter(), []
    for example in read_corpus(path):
        counts["formulas"] += 1
        counts["symbols"] += len(example.layout)
        recognizer = Recognizer()
        recognizer.strokes = dict(enumerate(example.strokes))
        start = time.process_time()
        try:
            recognizer.correct(example.latex)
        except PenmathError as error:
            print(f"  {example.name}: {error}")
            continue
        reading = recognizer.best()
        is_right = pen_tokens(reading.latex) == pen_tokens(example.latex)
        seconds.append(time.process_time() - start)
        if not is_right:
            print(f"  {example.name}: {example.latex} reads as {reading.latex}")
        counts["right"] += is_right
        counts["runs"] += len({symbol.strokes for symbol in reading.symbols}) < len(reading.symbols)
        counts["true symbols"] += (symbols_of(example.layout) & symbols_of(reading.symbols)).total()

    print(f"{path}\n  right: {counts['right']} of {counts['formulas']}, {counts['runs']} with a run")
    median, high, most = 1000 * np.percentile(seconds, [50, 95, 100])
    print(f"  processor time: median {median:.0f} ms, 95th percentile {high:.0f} ms, most {most:.0f} ms")
    if counts["symbols"]:
        share = counts["true symbols"] / counts["symbols"]
        print(f"  true strokes for {share:.2%} of {counts['symbols']} symbols")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warm = Recognizer()
    warm.add_stroke([(0, 0), (0, 1)])
    warm.correct("1")
    for path in sys.argv[1:]:
        measure(path)
