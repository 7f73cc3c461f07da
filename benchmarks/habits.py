"""How people space and size their symbols, beside the synthetic ink that stands in for them.

Real formulas are aligned with their LaTeX. Each row gives a measure's 10th, 50th and 90th percentiles, in
heights of a small x. A small classifier then tries to tell synthetic formulas from real ones: the measures
that it leans on are the next to mend in `synthesis/style.py` or `training/haste.py`.
"""

import argparse
import os
from collections import defaultdict
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from penmath.alignment import align
from penmath.errors import PenmathError
from penmath.evaluation.corpus import read_corpus
from penmath.grading.features import boxes, describe
from penmath.grading.learned import LearnedGrader
from penmath.notation import symbols
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Link
from penmath.synthesis.glyphs import metrics
from penmath.training.labelled import ROOT, LabelledInk
from penmath.training.material import Material

SETS = {"notes": "notes/formulas.zip", "MathWriting": "mathwriting/dev.zip", "CROHME": "crohme/dev-2013.zip"}
SIZED = {"(": "bracket", "=": "equals", "+": "plus", ",": "comma", r"\sum": "sum", r"\int": "integral"}
SIZED |= {"|": "bar", "/": "slash", r"\rightarrow": "arrow", ".": "dot", r"\cdot": "dot"}


def real_pages(path, grader, most=280):
    for example in islice(read_corpus(path), most):
        with suppress(PenmathError):
            aligned = align(example.strokes, read_layout(example.latex), grader)
            is_parted = sum(len(symbol.strokes) for symbol in aligned.layout) == len(example.strokes)
            if is_parted and aligned.confidence > 0.6:
                yield LabelledInk.of(example.strokes, aligned.layout)


def measures(ink):
    """(name, value) for the symbols of the main baseline and for what hangs from them."""
    labels = [symbols.LABELS[label] for label in ink.labels]
    box = [boxes(ink.traces[ink.symbols == n].reshape(1, -1, 2))[0] for n in range(len(labels))]
    main = set()
    for n, (parent, link) in enumerate(zip(ink.parents, ink.links, strict=True)):
        if parent == ROOT or (parent in main and link == Link.RIGHT):
            main.add(n)
    gauges = sorted(n for n in main if labels[n].isalnum() and len(labels[n]) == 1)
    if len(gauges) < 2:
        return
    unit = np.median([(box[n][3] - box[n][1]) / metrics(labels[n]).size for n in gauges])
    left, top, right, bottom = np.array(box).T / unit
    height, middle = bottom - top, (top + bottom) / 2
    size = height / [metrics(label).size for label in labels]
    axis = middle - [metrics(label).centre for label in labels]
    bare = main - {p for p, link in zip(ink.parents, ink.links, strict=True) if link != Link.RIGHT}
    if len(gauges) > 3:
        yield "slope", -np.polyfit(left[gauges], axis[gauges], 1)[0]
    for n, (label, parent, link) in enumerate(zip(labels, ink.parents, ink.links, strict=True)):
        if n in gauges:
            kind = "digit" if label.isdigit() else "capital" if label.isupper() else "small letter"
            yield f"size of a {kind}", size[n]
            yield "width by height", (right[n] - left[n]) / height[n]
        elif n in main and label in SIZED:
            yield f"length of a {SIZED[label]}", max(height[n], right[n] - left[n])
        if parent not in main:
            continue
        gap = left[n] - right[parent]
        if link == Link.RIGHT and parent in bare:
            pair = {label, labels[parent]}
            kind = "relation" if pair & symbols.RELATIONS.keys() else "sign" if "+" in pair else "factor"
            yield f"gap at a {kind}", gap
            if parent in gauges and (n in gauges or label in "=+,.("):
                yield f"drop to a {SIZED.get(label, 'letter')}", axis[n] - axis[parent]
        elif parent in gauges and link in (Link.SUBSCRIPT, Link.SUPERSCRIPT) and label.isalnum():
            script = Link(link).name.lower()
            yield f"{script} size", size[n]
            yield f"{script} gap", gap
            yield f"{script} drop", axis[n] - (axis[parent] + 0.5 if link == Link.SUBSCRIPT else top[parent])
        elif parent in gauges and link == Link.ABOVE:
            yield "accent gap", top[parent] - bottom[n]
            yield "accent length", right[n] - left[n]
    paths = describe(ink.traces).paths[np.isin(ink.symbols, gauges)]
    yield "turning along a stroke", np.abs(paths[:, 3:-3, 4]).mean()
    yield "turning at its ends", np.abs(paths[:, [1, 2, -3, -2], 4]).mean()
    yield "tremor", np.abs(np.diff(paths[:, :, 4], axis=1)).mean()
    yield "strokes to a letter", len(paths) / len(gauges)


def by_name(pairs):
    found = defaultdict(list)
    for name, value in pairs:
        found[name].append(value)
    return found


def tell_apart(real, synthetic, names):
    """Logistic regression on each formula's mean measures and their squares, tested on every other one."""
    table = np.array([[np.mean(each.get(name, np.nan)) for name in names] for each in real + synthetic])
    table = np.nan_to_num((table - np.nanmedian(table, axis=0)) / np.nanstd(table, axis=0)).clip(-3, 3)
    inputs = np.column_stack([table, table**2 / 2, np.ones(len(table))])
    is_real = np.arange(len(table)) < len(real)
    balance = np.where(is_real, 1 / len(real), 1 / len(synthetic))
    weights = np.zeros(inputs.shape[1])
    for _ in range(2000):
        errors = balance * (is_real - 1 / (1 + np.exp(-inputs @ weights)))
        weights += 0.5 * (errors[::2] @ inputs[::2] - 0.02 * weights)
    right = ((inputs @ weights > 0) == is_real)[1::2] @ balance[1::2] / balance[1::2].sum()
    leaned_on = np.hypot(weights[: len(names)], weights[len(names) : -1])
    return 100 * right, [names[n] for n in np.argsort(-leaned_on)[:4]]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=os.environ.get("PENMATH_DATA"), help="the corpora")
    parser.add_argument("--model", help="a grades network to align with, instead of the shipped one")
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("name the corpora with --data or PENMATH_DATA")
    grader = LearnedGrader(arguments.model)
    sets = {name: real_pages(arguments.data / path, grader) for name, path in SETS.items()}
    sets["synthetic"] = islice(Material(arguments.data).inks(1.0, np.random.default_rng(0)), 1500)
    formulas = {name: list(filter(None, map(by_name, map(measures, inks)))) for name, inks in sets.items()}
    names = sorted({name for each in formulas["notes"] for name in each})
    print(f"{'':24}" + "".join(f"{name:>19}" for name in formulas))
    for name in names:
        values = [[value for each in found for value in each.get(name, ())] for found in formulas.values()]
        cells = ["{:7.2f}{:6.2f}{:6.2f}".format(*np.percentile(v, (10, 50, 90))) if v else "" for v in values]
        print(f"{name:24}" + "".join(f"{cell:>19}" for cell in cells))
    for name in SETS:
        right, leaned_on = tell_apart(formulas[name], formulas["synthetic"], names)
        print(f"{name} against synthetic: {right:.0f}% told apart (chance is 50), by {', '.join(leaned_on)}")


if __name__ == "__main__":
    main()
