"""How well and how fast LaTeX labels are aligned with their ink.

OPENBLAS_NUM_THREADS=1 python benchmarks/alignment.py crohme/dev-2013.zip notes/formulas.zip

Only the label and the strokes are used. Where a set has annotated symbols, they are the truth.
"""

import time
from argparse import ArgumentParser
from collections import Counter

import numpy as np

from penmath.alignment import align
from penmath.errors import PenmathError
from penmath.evaluation.comparison import plain_label
from penmath.evaluation.corpus import read_corpus
from penmath.evaluation.tokens import read_label
from penmath.grading.learned import LearnedGrader

CONFIDENT = 0.9


def symbols_of(layout):
    return Counter((plain_label(symbol.label), symbol.strokes) for symbol in layout)


def measure(path, grader):
    counts, seconds, grades = Counter(), [], []
    for example in read_corpus(path):
        counts["formulas"] += 1
        counts["symbols"] += len(example.layout)
        start = time.process_time()
        try:
            found = align(example.strokes, sum(read_label(example.latex), ()), grader)
        except PenmathError as error:
            print(f"  {example.name}: {error}")
            continue
        seconds.append(time.process_time() - start)
        grades.append(found.grade)
        kind = "confident" if found.confidence > CONFIDENT else "doubtful"
        missed = symbols_of(example.layout) - symbols_of(found.layout)
        counts["true symbols"] += len(example.layout) - missed.total()
        counts[kind] += 1
        counts[f"annotated {kind}"] += bool(example.layout)
        counts[f"right {kind}"] += bool(example.layout) and not missed
        counts["joined"] += len({symbol.strokes for symbol in found.layout}) < len(found.layout)
        counts["with strays"] += bool(found.strays)

    print(f"{path}\n  aligned {len(seconds)} of {counts['formulas']}, median grade {np.median(grades):.2f}")
    print("  " + ", ".join(f"{name} {counts[name]}" for name in ("confident", "joined", "with strays")))
    median, high, most = 1000 * np.percentile(seconds, [50, 95, 100])
    print(f"  processor time: median {median:.1f} ms, 95th percentile {high:.0f} ms, most {most:.0f} ms")
    if counts["symbols"]:
        share = counts["true symbols"] / counts["symbols"]
        print(f"  true strokes for {share:.2%} of {counts['symbols']} symbols")
        for kind in ("confident", "doubtful"):
            print(f"  wholly right: {counts[f'right {kind}']} of {counts[f'annotated {kind}']} {kind}")


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--model", help="a grades network in place of the shipped one")
    arguments = parser.parse_args()
    grader = LearnedGrader(arguments.model)
    grader.run_network([np.array([[0.0, 0.0], [1.0, 1.0]])])  # Loads the kernels.
    for path in arguments.sets:
        measure(path, grader)
