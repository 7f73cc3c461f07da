"""Graders whose grades a test sets, or draws at random."""

import math
import random
from itertools import combinations

import numpy as np

from penmath.grading.interface import BOX, Group
from penmath.notation.layout import Link


class FixedGrades:
    """`symbols` maps strokes to {label: log grade}; `links` maps (link, parent, child) to a log grade."""

    def __init__(self, count, symbols, links):
        self.groups = [Group(strokes, labels) for strokes, labels in symbols.items()]
        self.links = np.full((len(Link), count, count), -np.inf, np.float32)
        for key, grade in links.items():
            self.links[key] = grade
        self.roots = np.zeros(count, np.float32)

    def between(self, link, parent, child):
        return float(np.mean([max(float(self.links[link, p, c]) for p in parent) for c in child]))

    def relate(self, pairs):
        sets = [np.flatnonzero(row) for row in pairs.members]
        triples = zip(pairs.link, pairs.parent, pairs.child, strict=True)
        return np.array([self.between(link, sets[parent], sets[child]) for link, parent, child in triples])


class FixedGrader:
    """The same grades, stated as memberships from 0 to 1, for a page of the right number of strokes."""

    def __init__(self, symbols, links):
        self.symbols = {
            s: {label: math.log(g) for label, g in labels.items()} for s, labels in symbols.items()
        }
        self.links = {key: math.log(grade) for key, grade in links.items()}

    def shape(self, label):
        return BOX

    def grade(self, strokes):
        return FixedGrades(len(strokes), self.symbols, self.links)


class RowGrader(FixedGrader):
    """One stroke for each symbol of a row, each given as its labels from the best down."""

    def __init__(self, labels):
        self.labels = labels

    def grade(self, strokes):
        written = enumerate(self.labels[: len(strokes)])
        symbols = {(n,): {label: math.log(0.9 / 2**k) for k, label in enumerate(some)} for n, some in written}
        return FixedGrades(
            len(strokes), symbols, {(Link.RIGHT, n - 1, n): 0.0 for n in range(1, len(strokes))}
        )


class RandomGrader:
    """Grades drawn from the strokes' coordinates. With `context`, some change whenever any stroke does."""

    def __init__(self, labels, links=tuple(Link)[:6], density=0.3, context=False):
        self.labels, self.kinds, self.density, self.context = labels, links, density, context

    def shape(self, label):
        return ord(label[-1]) % 2

    def grade(self, strokes):
        names = [stroke.tobytes() for stroke in strokes]

        def dice(*key):
            own = random.Random(repr(key))
            return random.Random(repr((key, names))) if self.context and own.random() < 0.1 else own

        symbols, links = {}, {}
        for size in (1, 2):
            for group in combinations(range(len(names)), size):
                draw = dice(*(names[n] for n in group))
                if size == 1 or draw.random() < 0.15:
                    symbols[group] = {label: -3 * draw.random() for label in draw.sample(self.labels, 2)}
        for parent, child in np.ndindex(len(names), len(names)):
            for link in self.kinds if parent != child else ():
                draw = dice(link, names[parent], names[child])
                if draw.random() < (3 * self.density if link == Link.RIGHT else self.density):
                    links[link, parent, child] = -3 * draw.random()
        return FixedGrades(len(names), symbols, links)


def random_stroke(draw):
    """Strokes this tall all overlap, and so lie on one line."""
    x, y = draw.uniform(0, 60), draw.uniform(0, 4)
    return np.array([[x, y], [x + draw.uniform(1, 20), y + draw.uniform(20, 25)]])


def row_of_strokes(count):
    return [np.array([[12.0 * n, 0], [12.0 * n + 8, 10]]) for n in range(count)]
