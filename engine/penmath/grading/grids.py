"""The column finder: where white space between two brackets divides the rows of a grid.

The network finds a grid's rows well, but judges each gap by itself. So it may give rows of unequal length,
and seldom believes in a single row, which only its gaps tell from a product in brackets.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from penmath.grading.features import Floats
from penmath.grading.groups import StrokeGroup, membership, partition_length
from penmath.grading.interface import Group
from penmath.notation import symbols
from penmath.notation.layout import Link

# Gaps, in operand sizes. They are set by eye; `benchmarks/matrices.py` shows what a change does.
_EDGE = 0.9
"""Enough for a column's edge, in a row that has a sure one."""
_SURE = 1.45
_SURE_BEFORE_SIGN = 2.4
"""Writers leave more room round a plus or a minus than between factors."""
_ALONE = 1.5
"""On both sides of a sign, enough to make it an entry."""
_CHANNEL = 0.4
"""Enough for a gap that runs through all rows."""

_KEPT = 0.05
"""The share of the network's own link probabilities that stays, so that its reading is still offered."""

_PARTNERS = {"(": ")", "[": "]", "|": "|"}
_IN_GRID = (Link.COLUMN, Link.ROW)
_SCRIPTS = (Link.SUPERSCRIPT, Link.SUBSCRIPT)
_OPERAND = "x"
_SIGNS = ("-", "+")
_NOT_OPERANDS = {*symbols.OPERATORS, *symbols.RELATIONS, *symbols.PUNCTUATION, *symbols.FUNCTIONS}
_LIKE_OPERANDS = (r"\times", r"\wedge", ",")
"""What an x or a 1 is taken for, if it stands between two operands."""


class _Symbol(NamedTuple):
    strokes: StrokeGroup
    label: str
    left: float
    top: float
    right: float
    bottom: float

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass
class _Entry:
    """A symbol on a row's baseline, as wide as its scripts, limits and fraction parts."""

    symbol: _Symbol
    label: str
    link: int
    left: float
    right: float


_Parents: TypeAlias = dict[_Symbol, tuple[int, _Symbol]]
"""Each symbol's likeliest link and parent."""
_Row: TypeAlias = list[_Entry]
_Edges: TypeAlias = set[int]
"""The places in a row that begin a cell, other than the first."""


def with_columns(links: Floats, box: Floats, groups: Sequence[Group]) -> Floats:
    """`links`, (link, parent, child) probabilities, with each grid divided as its white space suggests.

    `groups` begin with the likeliest partition of the strokes, whose boxes are `box`.
    """
    count = partition_length((group.strokes for group in groups), len(box))
    labels = [next(iter(group.labels)) for group in groups[:count]]
    if _PARTNERS.keys().isdisjoint(labels):
        return links
    boxes, found = box.tolist(), []
    for group, label in zip(groups, labels, strict=False):
        left, top, right, bottom = zip(*(boxes[stroke] for stroke in group.strokes), strict=True)
        found.append(_Symbol(group.strokes, label, min(left), min(top), max(right), max(bottom)))
    found.sort(key=lambda symbol: symbol.left)
    members = membership([symbol.strokes for symbol in found], len(box))
    likeliest = (members @ links @ members.T).reshape(-1, count).argmax(axis=0).tolist()
    parents = {
        symbol: (best // count, found[best % count]) for symbol, best in zip(found, likeliest, strict=True)
    }

    for opening, contents, closing in _bracketed(found):
        unit = _unit(contents, parents)
        rows = _rows(opening, contents, parents, unit)
        if len(rows) > 1:
            edges = _aligned_edges(rows, unit)
        else:
            edges = [_wide_edges(row, unit) for row in rows if opening.label != "|"]
        if len(edges) > 1 or any(edges):
            links = links.copy()
            _set_parent(links, Link.INSIDE, opening, rows[0][0].symbol)
            _set_parent(links, Link.RIGHT, opening, closing)
            for row, starts in zip(rows, edges, strict=True):
                for place, (before, after) in enumerate(pairwise(row), 1):
                    _set_parent(
                        links, Link.COLUMN if place in starts else Link.RIGHT, before.symbol, after.symbol
                    )
    return links


def _bracketed(found: list[_Symbol]) -> Iterator[tuple[_Symbol, list[_Symbol], _Symbol]]:
    """Each pair of brackets with no other of their size between, and the two or more symbols in it."""
    for start, opening in enumerate(found):
        if opening.label not in _PARTNERS:
            continue
        contents: list[_Symbol] = []
        for symbol in found[start + 1 :]:
            if symbol.bottom < opening.top or symbol.top > opening.bottom:
                continue
            if symbol.label in symbols.BRACKETS and symbol.height > opening.height / 2:
                if symbol.label == _PARTNERS[opening.label] and len(contents) > 1:
                    yield opening, contents, symbol
                break
            contents.append(symbol)


def _unit(contents: list[_Symbol], parents: _Parents) -> float:
    """The mean of the operands' widths and heights. Scripts and signs are smaller, and do not count."""
    operands = [
        s for s in contents if s.label not in _NOT_OPERANDS and parents[s][0] not in _SCRIPTS
    ] or contents
    return sum(s.right - s.left + s.height for s in operands) / (2 * len(operands)) or 1.0


def _rows(opening: _Symbol, contents: list[_Symbol], parents: _Parents, unit: float) -> list[_Row]:
    """The baselines by the network's likeliest links; none unless these reach all of `contents`."""
    children: dict[_Symbol, list[_Symbol]] = {}
    for symbol in contents:
        children.setdefault(parents[symbol][1], []).append(symbol)
    rows: list[_Row] = []
    waiting: list[tuple[_Symbol, _Row, _Entry | None]] = [
        (s, [], None) for s in children.pop(opening, [])[:1]
    ]
    for symbol, row, entry in waiting:
        link, parent = parents[symbol]
        if entry is None or link == Link.ROW:
            rows.append(row := [])
        follows = entry is not None and link == Link.RIGHT and parent is entry.symbol
        # What stands a column's width away is no script, whatever the network says.
        if entry is None or follows or link in _IN_GRID or symbol.left - entry.right >= _EDGE * unit:
            row.append(entry := _Entry(symbol, symbol.label, link, symbol.left, symbol.right))
        else:
            entry.label = _OPERAND if entry.label == "-" else entry.label  # A fraction.
            entry.left, entry.right = min(entry.left, symbol.left), max(entry.right, symbol.right)
        waiting += [(child, row, entry) for child in children.pop(symbol, [])]
    return (
        [sorted(row, key=lambda entry: entry.left) for row in rows] if len(waiting) == len(contents) else []
    )


def _gaps(row: _Row) -> list[tuple[float, float]]:
    """Where the white space between each entry and the next begins and ends."""
    ends = accumulate((entry.right for entry in row), max)
    return [(end, after.left) for end, after in zip(ends, row[1:], strict=False)]


def _believed_edges(row: _Row) -> _Edges:
    return {place for place, entry in enumerate(row) if place and entry.link == Link.COLUMN}


def _wide_edges(row: _Row, unit: float) -> _Edges:
    """The edges of a row that stands alone; none unless one is sure."""
    gaps = [np.inf, *((end - start) / unit for start, end in _gaps(row)), np.inf]
    labels = [
        _OPERAND if entry.label in _LIKE_OPERANDS and min(gaps[n : n + 2]) >= _ALONE else entry.label
        for n, entry in enumerate(row)
    ]
    if not {",", ";"}.isdisjoint(labels):
        return set()
    edges, is_sure = set(), False
    for place, (before, after) in enumerate(pairwise(labels), 1):
        if before in _NOT_OPERANDS or (after in _NOT_OPERANDS and after not in _SIGNS):
            continue
        # A sign begins a cell only if it keeps much closer to what follows it.
        gap = min(gaps[place], 2 * (gaps[place] - gaps[place + 1])) if after in _SIGNS else gaps[place]
        if gap >= _EDGE:
            edges.add(place)
            is_sure |= gap >= (_SURE_BEFORE_SIGN if after in _SIGNS else _SURE)
    believed = _believed_edges(row)
    return edges | believed if is_sure or (edges and believed) else set()


def _aligned_edges(rows: list[_Row], unit: float) -> list[_Edges]:
    """For rows of unequal length: edges at the gaps that run through them all, if that evens them."""
    believed = [_believed_edges(row) for row in rows]
    lengths = [len(edges) for edges in believed]
    if len(set(lengths)) == 1:
        return []
    everything = sorted((entry for row in rows for entry in row), key=lambda entry: entry.left)
    channels = [(end - start, (start + end) / 2) for start, end in _gaps(everything)]
    votes: Counter[float] = Counter()
    for row, edges in zip(rows, believed, strict=True):
        for start, end in (gap for place, gap in enumerate(_gaps(row), 1) if place in edges):
            width, middle = max((each for each in channels if start < each[1] < end), default=(0.0, 0.0))
            votes[middle] += width >= _CHANNEL * unit
    for least in (1, len(rows) // 2 + 1):
        cuts = [cut for cut, count in votes.items() if count >= least]
        aligned = [
            {
                place
                for place, (start, end) in enumerate(_gaps(row), 1)
                if any(start < cut < end for cut in cuts)
            }
            for row in rows
        ]
        # A blank cell or a wide one leaves fewer cuts than the grid has, and the other rows then disagree.
        is_supported = len(cuts) == max(lengths) or 2 * lengths.count(len(cuts)) > len(rows)
        if is_supported and all(len(edges) == len(cuts) for edges in aligned):
            return aligned
    return []


def _set_parent(links: Floats, link: Link, parent: _Symbol, child: _Symbol) -> None:
    links[:, :, list(child.strokes)] *= _KEPT
    links[link][np.ix_(parent.strokes, child.strokes)] += (1 - _KEPT) / len(parent.strokes)
