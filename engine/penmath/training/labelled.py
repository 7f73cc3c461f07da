"""Labelled ink as flat arrays, and the ways of cutting and joining it that training needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import Floats, boxes, trace
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, typical_size
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout, Link
from penmath.notation.symbols import LABELS

Integers: TypeAlias = NDArray[np.int64]

LABEL_NUMBERS = {label: number for number, label in enumerate(LABELS)}

ROOT = -1
"""The parent of a line's first symbol."""
UNKNOWN = -2
"""The parent of a symbol whose real parent is not written yet. Any answer is right."""


@dataclass(frozen=True, eq=False)
class LabelledInk:
    """Traces in pen order, with their truth."""

    traces: Floats
    symbols: Integers
    """Per stroke: its symbol's position in the three arrays below."""
    labels: Integers
    parents: Integers
    links: Integers

    @classmethod
    def of(cls, strokes: Sequence[Points], layout: Layout) -> "LabelledInk":
        """The ink of a layout that holds each stroke once."""
        symbols = np.zeros(len(strokes), np.int64)
        for position, symbol in enumerate(layout):
            symbols[list(symbol.strokes)] = position
        return cls(
            trace(strokes),
            symbols,
            np.array([LABEL_NUMBERS[symbol.label] for symbol in layout]),
            np.array([ROOT if symbol.parent is None else symbol.parent for symbol in layout]),
            np.array([symbol.link or 0 for symbol in layout], np.int64),
        )

    def reordered(self, order: Integers) -> "LabelledInk":
        """The same ink, written in another order."""
        return replace(self, traces=self.traces[order], symbols=self.symbols[order])

    def only(self, kept: NDArray[np.bool_]) -> "LabelledInk":
        """The ink with just the symbols marked in `kept`."""
        places = np.cumsum(kept) - 1
        parents = self.parents[kept]
        parents = np.where(
            parents < 0, parents, np.where(kept[parents.clip(0)], places[parents.clip(0)], UNKNOWN)
        )
        if np.count_nonzero(parents < 0) == 1:
            parents[parents < 0] = ROOT
        strokes = kept[self.symbols]
        return LabelledInk(
            self.traces[strokes], places[self.symbols[strokes]], self.labels[kept], parents, self.links[kept]
        )


def label_kinds(ink: LabelledInk) -> Integers:
    """For each symbol, the position of the first one with its label."""
    kinds: Integers = (ink.labels[:, None] == ink.labels).argmax(axis=1)
    return kinds


def prefix(ink: LabelledInk, strokes: int) -> LabelledInk:
    """The ink as it was once every symbol begun in the first `strokes` strokes was finished."""
    kept = np.zeros(len(ink.labels), np.bool_)
    kept[ink.symbols[:strokes]] = True
    return ink.only(kept)


def crop(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """A random run of one baseline, with its scripts and other parts."""
    children: list[list[int]] = [[] for _ in ink.labels]
    for symbol, parent in enumerate(ink.parents.tolist()):
        if parent >= 0:
            children[parent].append(symbol)
    links = ink.links.tolist()
    kept = np.zeros(len(links), np.bool_)
    run = [int(rng.integers(len(links)))]
    length = rng.integers(1, 14)
    parts: list[int] = []
    for symbol in run:
        for child in children[symbol]:
            if links[child] == Link.RIGHT:
                run += [child] if len(run) < length else []
            elif links[child] not in (Link.COLUMN, Link.ROW):
                parts.append(child)
    for symbol in parts:
        parts += children[symbol]
    kept[run + parts] = True
    return ink.only(kept)


def stack(lines: Sequence[LabelledInk], rng: np.random.Generator) -> LabelledInk:
    """Inks set one under another, as lines of working."""
    traces, symbols, parents = [], [], []
    top, earlier = 0.0, 0
    spacing, indent = rng.uniform(0.25, 1.5), rng.choice([0.3, 2.5])
    for line in lines:
        box = boxes(line.traces)
        scale = rng.lognormal(0, 0.08) / typical_size(box)
        corner = np.array([box[:, LEFT].min(), box[:, TOP].min()])
        placed = (line.traces - corner) * scale + (rng.normal(0, indent), top)
        traces.append(placed.astype(np.float32))
        symbols.append(line.symbols + earlier)
        parents.append(np.where(line.parents < 0, line.parents, line.parents + earlier))
        top += (box[:, BOTTOM].max() - corner[1]) * scale + spacing * rng.lognormal(0, 0.3)
        earlier += len(line.labels)
    return LabelledInk(
        np.concatenate(traces),
        np.concatenate(symbols),
        np.concatenate([line.labels for line in lines]),
        np.concatenate(parents),
        np.concatenate([line.links for line in lines]),
    )


def extent(traces: Floats) -> tuple[Floats, Floats]:
    """The centre, and the width and height, of some traces together."""
    (box,) = boxes(traces.reshape(1, -1, 2))
    low, high = box[[LEFT, TOP]], box[[RIGHT, BOTTOM]]
    return (low + high) / 2, high - low
