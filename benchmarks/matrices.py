"""How often the grid of a matrix is found.

python benchmarks/matrices.py "$PENMATH_DATA/crohme/dev-2013.zip"

The matrices are synthetic. Cells are cut from real expressions with their writers' own spacing, and
brackets are real ones, stretched. The composer that makes training ink has no part in it.
"""

import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np

from penmath import Recognizer
from penmath.evaluation.corpus import read_corpus
from penmath.notation import symbols
from penmath.notation.rows import atoms, nest
from penmath.training.synthetic.measures import place

SHAPES = [(rows, columns) for rows in range(1, 5) for columns in range(1, 5) if rows * columns > 1]
EACH = 20
COLUMN_GAP, ROW_GAP, JITTER = (1.5, 3.5), (0.5, 1.6), 0.18
"""In heights of a small x."""


def is_operand(atom):
    return atom.label.isalnum() or atom.label in symbols.GREEK


def cut_pieces(examples):
    """Entries by their number of baseline symbols, and brackets by label, each with its axis at y = 0."""
    pieces = {key: [] for key in (1, 2, 3, "(", ")", "[", "]")}
    for example in examples:
        placed = place(nest(example.layout), example.strokes, fewest_gauges=2)
        for start, first in enumerate(placed):
            for length in (1, 2, 3):
                run = [each.atom for each in placed[start : start + length]]
                members = list(atoms(run))
                is_entry = is_operand(run[-1]) and all(is_operand(a) or a.label in "+-" for a in members)
                key = run[0].label if len(members) == 1 and run[0].label in "()[]" else length
                if len(run) == length and len(members) <= 4 and (is_entry or key != length):
                    names = sorted(name for atom in members for name in atom.strokes)
                    origin = (first.bounds.left, first.axis)
                    pieces[key].append([(example.strokes[name] - origin) / first.unit for name in names])
    return pieces


def bounds(strokes):
    points = np.concatenate(strokes)
    return points.min(axis=0), points.max(axis=0)


def compose_matrix(pieces, shape, random):
    """The strokes in pen order, and the positions of each cell's."""
    lengths = random.choice([(1,), (1, 1, 2), (1, 1, 2, 3)])
    cells = [
        [random.choice(pieces[random.choice(lengths)]) for _ in range(shape[1])] for _ in range(shape[0])
    ]
    boxes = np.array([[bounds(cell) for cell in row] for row in cells])
    widths = boxes[:, :, 1, 0].max(axis=0)
    centres = np.cumsum([width + random.uniform(*COLUMN_GAP) for width in widths]) - widths / 2
    y, written = 0.0, []
    for row, box in zip(cells, boxes, strict=True):
        y -= box[:, 0, 1].min()
        for cell, centre, width in zip(row, centres, box[:, 1, 0], strict=True):
            offset = np.array([random.gauss(centre - width / 2, JITTER), random.gauss(y, JITTER)])
            written.append([stroke + offset for stroke in cell])
        y += box[:, 1, 1].max() + random.uniform(*ROW_GAP)

    low, high = bounds([stroke for cell in written for stroke in cell])
    brackets = []
    for label in random.choice(["()", "[]"]):
        bracket = random.choice(pieces[label])
        corner, far_corner = bounds(bracket)
        top, bottom = low[1] - random.uniform(0, 0.6), high[1] + random.uniform(0, 0.6)
        width, gap = random.uniform(0.6, 1.3), random.uniform(0.2, 0.9)
        left = low[0] - gap - width if label in "([" else high[0] + gap
        scale = (width, bottom - top) / np.maximum(far_corner - corner, 0.2)
        brackets.append([(stroke - corner) * scale + (left, top) for stroke in bracket])
    parts = [brackets[0], *written, brackets[1]]
    ends = np.cumsum([len(part) for part in parts]).tolist()
    held = [set(range(start, end)) for start, end in pairwise(ends[:-1])]
    grid = [held[start : start + shape[1]] for start in range(0, len(held), shape[1])]
    return [stroke for part in parts for stroke in part], grid


def found_grid(strokes):
    recognizer = Recognizer()
    for stroke in strokes:
        recognizer.add_stroke(stroke)
    reading = recognizer.best()
    grid = [] if reading.lines else nest(reading.symbols)[0].grid
    return [[{name for atom in atoms(cell) for name in atom.strokes} for cell in row] for row in grid]


def main(path):
    pieces, random = cut_pieces(example for example in read_corpus(Path(path)) if example.complete), Random(0)
    right = Counter()
    for shape in SHAPES:
        for _ in range(EACH):
            strokes, grid = compose_matrix(pieces, shape, random)
            right[shape] += found_grid(strokes) == grid
    print(", ".join(f"{rows}×{columns}: {right[rows, columns]}/{EACH}" for rows, columns in SHAPES))
    for name, shapes in (("all", SHAPES), ("2 to 4 rows", SHAPES[3:]), ("one row", SHAPES[:3])):
        count, total = sum(right[shape] for shape in shapes), EACH * len(shapes)
        print(f"grid right, {name}: {count} of {total} ({count / total:.1%})")


if __name__ == "__main__":
    main(*sys.argv[1:])
