"""What teaching gains on a corpus, dev-2013 by default, writer by writer.

    python benchmarks/teaching.py [CORPUS] [--model FILE]

Known symbols: each expression is read with the symbols of its writer's other expressions as samples, and
with only the misread ones among them.
New symbols: three samples of one of the writer's symbols are taught under a label that penmath lacks.
Other symbols: three of Detexify's samples of a sign are taught, and must not take clear symbols over.
"""

import argparse
import gzip
import json
import math
import os
from collections import Counter, defaultdict
from itertools import compress
from pathlib import Path

from penmath.evaluation.comparison import plain_label
from penmath.evaluation.corpus import read_corpus
from penmath.grading.learned import LearnedGrader
from penmath.grading.samples import make_sample
from penmath.grading.teaching import TaughtGrader
from penmath.recognizer import Recognizer

NEW = r"\gimel"
STAND_INS = ("n", "a", "3", "d", "y", "t", "b", "4")
SIGNS = (r"\dagger", r"\ddagger", r"\vDash", r"\complement", r"\intercal", r"\prec", r"\amalg", r"\digamma")
"""Each is close to a common symbol."""


def samples_of(example):
    return [
        make_sample(
            symbol.label,
            [example.strokes[i] for i in sorted(symbol.strokes)],
            context=[stroke for i, stroke in enumerate(example.strokes) if i not in symbol.strokes],
        )
        for symbol in example.layout
    ]


def read_labels(example, grader):
    """The label given to each true symbol, or None where the strokes were cut otherwise."""
    recognizer = Recognizer(grades=grader)
    recognizer.strokes = dict(enumerate(example.strokes))
    found = {symbol.strokes: symbol.label for symbol in recognizer.best().symbols}
    return [found.get(symbol.strokes) for symbol in example.layout]


def misread(example, grader):
    pairs = zip(read_labels(example, grader), example.layout, strict=True)
    return [label is None or plain_label(label) != plain_label(symbol.label) for label, symbol in pairs]


def errors(example, grader):
    return sum(misread(example, grader))


def known_symbols(examples, base):
    samples = {example: samples_of(example) for example in examples}
    studied = TaughtGrader([sample for own in samples.values() for sample in own], base)
    studied.grade(examples[0].strokes)
    corrections = {example: list(compress(samples[example], misread(example, base))) for example in examples}
    count = Counter()
    for example in examples:
        count["symbols"] += len(example.layout)
        count["before"] += len(corrections[example])
        for name, taught in (("after", samples), ("corrected", corrections)):
            others = [sample for other in examples if other is not example for sample in taught[other]]
            count[name] += errors(example, studied.with_samples(others))
    return count


def new_symbol(examples, base, label):
    """The hardest case, since the network is sure that the shape is something else."""
    taught, rest = [], []
    for example in examples:
        own = [symbol for symbol in example.layout if symbol.label == label]
        if own and len(taught) < 3:
            taught += [[example.strokes[i] for i in sorted(symbol.strokes)] for symbol in own]
        else:
            rest.append(example)
    grader = TaughtGrader([make_sample(NEW, strokes, "letter") for strokes in taught[:3]], base)
    count = Counter()
    for example in rest if len(taught) >= 3 else ():
        groups = grader.grade(example.strokes).groups
        best = {frozenset(group.strokes): next(iter(group.labels)) for group in groups}
        for symbol in example.layout:
            kind = "new" if symbol.label == label else "other"
            count[kind] += 1
            count[f"{kind} read as new"] += best.get(symbol.strokes) == NEW
    return count


def taken_over(examples, base, detexify):
    """How many symbols were clear to the network, over all the signs, and how many got another label."""
    shapes = defaultdict(list)
    with gzip.open(detexify, "rt", encoding="utf-8") as lines:
        for entry in map(json.loads, lines):
            shapes[entry["label"]].append(entry["strokes"])

    def best(grader, example, least=-math.inf):
        groups = grader.grade(example.strokes).groups
        return {g.strokes: next(iter(g.labels)) for g in groups if max(g.labels.values()) > least}

    clear, count = [best(base, example, math.log(0.9)) for example in examples], Counter()
    for sign in SIGNS:
        grader = TaughtGrader([make_sample(NEW, strokes, "letter") for strokes in shapes[sign][:3]], base)
        for example, before in zip(examples, clear, strict=True):
            count["clear"] += len(before)
            count["taken"] += len(before.items() - best(grader, example).items())
    return count


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--model", help="an ONNX file in place of the shipped one")
    parser.add_argument("corpus", nargs="?", type=Path)
    arguments = parser.parse_args()
    base = LearnedGrader(arguments.model)
    by_writer = defaultdict(list)
    for example in read_corpus(
        arguments.corpus or Path(os.environ["PENMATH_DATA"], "crohme", "dev-2013.zip")
    ):
        if example.complete:
            by_writer[example.writer].append(example)

    counts = [known_symbols(examples, base) for examples in by_writer.values()]
    for name, least in (("all writers", 0), ("writers of 150 symbols or more", 150)):
        chosen = [count for count in counts if count["symbols"] >= least]
        total = sum(chosen, Counter())
        print(
            f"{name} ({len(chosen)}): {total['before']} errors in {total['symbols']} symbols, "
            f"{total['after']} when taught: {1 - total['after'] / total['before']:.1%} fewer; "
            f"{total['corrected']} when taught the corrections alone"
        )

    total = Counter()
    for turn, examples in enumerate(examples for examples in by_writer.values() if len(examples) > 10):
        total += new_symbol(examples, base, STAND_INS[turn % len(STAND_INS)])
        total += new_symbol(examples, base, STAND_INS[(turn + 1) % 2])
    for kind in ("new", "other"):
        print(f"{kind} symbols read as the new one: {total[f'{kind} read as new']} of {total[kind]}")

    some = [example for examples in by_writer.values() for example in examples][::10]
    total = taken_over(some, base, Path(os.environ["PENMATH_DATA"], "symbols", "detexify.jsonl.gz"))
    print(f"clear symbols that a taught sign took over: {total['taken']} of {total['clear']}")


if __name__ == "__main__":
    main()
