"""Row vectors, which only their white space tells from a product in brackets.

The network finds grids by their rows, and seldom believes in one of a single row. But writers leave
no more than a stroke's size between two factors in brackets, so a wider gap there is a column's edge.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import LEFT, RIGHT, Floats
from penmath.grading.groups import Strokes, membership
from penmath.grading.interface import Group
from penmath.notation import symbols
from penmath.notation.layout import Link

_SURE_GAP = 1.1
"""In typical stroke sizes. The widest in 2,800 expressions of the training and tuning sets is 1.01."""
_EDGE_GAP = 0.85
"""Enough for the other edges of a row that has a sure one."""
_KEPT = 0.05
"""The share of the network's own opinion that stays, so that the product is still offered."""

_PARTNERS = {"(": ")", "[": "]"}
_SIGNS = ("-", "+")
_NOT_OPERANDS = {*symbols.OPERATORS, *symbols.RELATIONS, *symbols.PUNCTUATION, *symbols.FUNCTIONS}
_ALONG = [Link.RIGHT, Link.COLUMN, Link.INSIDE]


def with_row_vectors(links: Floats, box: Floats, groups: Sequence[Group]) -> Floats:
    """`links`, (link, parent, child) probabilities, with each row vector hung as a grid.

    `groups` begin with the likeliest partition of the strokes, whose boxes are `box`.
    """
    count = int(np.searchsorted(np.cumsum([len(group.strokes) for group in groups]), len(box))) + 1
    strokes = [group.strokes for group in groups[:count]]
    labels = [next(iter(group.labels)) for group in groups[:count]]
    if _PARTNERS.keys().isdisjoint(labels) or links[Link.ROW].max() > 0.3:
        return links
    members = membership(strokes, len(box))
    follows = members @ links[_ALONG].sum(axis=0) @ (members / members.sum(axis=1, keepdims=True)).T > 0.5
    lefts = np.where(members, box[:, LEFT], np.inf).min(axis=1)

    for opening in (symbol for symbol, label in enumerate(labels) if label in _PARTNERS):
        row = _bracketed_row(opening, labels, follows, lefts)
        # Scripts count as part of what stands before a gap.
        gaps = [
            lefts[symbol] - box[box[:, LEFT] < lefts[symbol], RIGHT].max(initial=-np.inf) for symbol in row
        ]
        if edges := _edges([labels[symbol] for symbol in row[:-1]], gaps):
            links = links.copy()
            _hang(links, Link.INSIDE, strokes[opening], strokes[row[0]])
            _hang(links, Link.RIGHT, strokes[opening], strokes[row[-1]])
            for place, (before, after) in enumerate(pairwise(row[:-1]), 1):
                _hang(links, Link.COLUMN if place in edges else Link.RIGHT, strokes[before], strokes[after])
    return links


def _bracketed_row(opening: int, labels: list[str], follows: NDArray[np.bool_], lefts: Floats) -> list[int]:
    """The baseline after an opening bracket, with its partner last; empty if it holds other brackets."""
    row = [opening]
    while len(row) == 1 or labels[row[-1]] not in symbols.BRACKETS:
        later = lefts > lefts[row[-1]]
        # The partner hangs from the row's end or, if the network saw a grid, from the opening bracket.
        options = np.flatnonzero((follows[row[-1]] | follows[opening]) & later)
        if not len(options):
            return []
        row.append(int(options[lefts[options].argmin()]))
    return row[1:] if labels[row[-1]] == _PARTNERS[labels[opening]] else []


def _edges(labels: list[str], gaps: list[float]) -> set[int]:
    """The places in a row that begin a new cell, given the gap before each symbol."""
    if not {",", ";"}.isdisjoint(labels):
        return set()
    edges, is_sure = set(), False
    for place, (before, after) in enumerate(pairwise(labels), 1):
        if before in _NOT_OPERANDS or gaps[place] < _EDGE_GAP:
            continue
        if after not in _NOT_OPERANDS:
            edges.add(place)
            is_sure |= gaps[place] >= _SURE_GAP
        elif after in _SIGNS and gaps[place] > 2 * gaps[place + 1]:
            edges.add(place)
    return edges if is_sure else set()


def _hang(links: Floats, link: Link, parent: Strokes, child: Strokes) -> None:
    links[:, :, list(child)] *= _KEPT
    links[link][np.ix_(parent, child)] += (1 - _KEPT) / len(parent)
