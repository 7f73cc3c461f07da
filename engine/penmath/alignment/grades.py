"""The network's outputs for some ink, as the grades of each way to give its strokes to a layout's symbols.

These are the parser's grades, made forgiving. A label is typed where the network has failed, so no
symbol, grouping or link may be out of the question, and where the network says nothing the boxes decide.
"""

from collections.abc import Sequence

import numpy as np

from penmath.alignment.search import Problem
from penmath.alignment.spelling import look_alike_runs
from penmath.grading.features import Floats, boxes
from penmath.grading.groups import MAX_GROUP, StrokeGroup, candidates, evidence, membership, partition
from penmath.grading.stages import NetworkOutputs
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP
from penmath.notation.layout import Layout, Link
from penmath.notation.symbols import TEXT

# These are set by judgement and not fitted. benchmarks/alignment.py measures a change to them.
_LEAST_LABEL = 1e-3
"""Added to the probability of every label."""
_UNKNOWN_LABEL = 0.05
"""The probability of a label that the network does not have, whatever the stroke."""
_SUREST_ODDS = 8.0
"""Log odds of two strokes being one symbol count as no more than this, for or against."""
_WORST_RUN = -3.0
"""The least evidence, for each pair of its strokes, for which a run in pen order is a candidate."""
_OTHER_LINK = 0.02
"""The share that a link gets of the probability of any link between the same strokes, in either direction."""
_BY_BOXES = 0.003
"""The probability that a link gets from its strokes lying next to each other in the right direction."""
_LEAST_LINK = 1e-6
_JOINED_IN_NAME, _JOINED_LETTERS, _JOINED = -1.0, -5.0, -11.0
"""The log grade of sharing the parent's strokes: as in "sin", as any two letters or digits, and otherwise."""
_JOINED_LABEL = 0.5
"""The weight of a joined symbol's own label, beside its parent's."""
_STRAY = -14.0
"""The log grade of a stroke that is in no symbol."""

_DIRECTIONS = {
    Link.RIGHT: (1, 0),
    Link.SUPERSCRIPT: (0.7, -0.7),
    Link.SUBSCRIPT: (0.7, 0.7),
    Link.ABOVE: (0, -1),
    Link.BELOW: (0, 1),
    Link.INSIDE: (0.5, 0),
    Link.INDEX: (-0.7, -0.7),
    Link.COLUMN: (1, 0),
    Link.ROW: (0, 1),
    Link.PRESUBSCRIPT: (-0.7, 0.7),
}
"""Roughly where a child lies from its parent, with y downward."""
_SAME_IN_LATEX = {
    Link.SUPERSCRIPT: Link.ABOVE,
    Link.ABOVE: Link.SUPERSCRIPT,
    Link.SUBSCRIPT: Link.BELOW,
    Link.BELOW: Link.SUBSCRIPT,
}
"""A label does not say whether the limits of a sum were written beside it or over and under it."""


def problem_of(layout: Layout, outputs: NetworkOutputs, labels: Sequence[str]) -> Problem:
    """The problem of aligning a layout whose symbols come after their parents. `labels` are the network's."""
    odds = outputs.together.clip(-_SUREST_ODDS, _SUREST_ODDS)
    members = membership(_groups(odds), len(odds))
    chances, in_name = _label_chances(layout, outputs, labels)
    label_grades = np.log(chances) @ members.T
    fits = label_grades + evidence(odds, members)
    fits[0] += members @ np.log(outputs.roots + _BY_BOXES).clip(max=0)

    overlapping = members @ members.T > 0
    links: dict[Link | None, Floats] = {}
    for link in {symbol.link for symbol in layout if symbol.link is not None}:
        links[link] = members @ np.log((members @ _link_chances(link, outputs)).clip(_LEAST_LINK, 1)).T
        links[link][overlapping] = -np.inf
    joins = np.array([[_join(layout, n, in_name)] for n in range(len(layout))], np.float32)
    joins = joins + _JOINED_LABEL * label_grades / members.sum(axis=1)
    return Problem(
        members, [s.parent for s in layout], fits, [links.get(s.link) for s in layout], joins, _STRAY
    )


def gaps(box: Floats) -> Floats:
    """(strokes, strokes): the distance between their boxes."""
    ahead = box[None, :, [LEFT, TOP]] - box[:, None, [RIGHT, BOTTOM]]
    distances: Floats = np.linalg.norm(np.maximum(ahead, ahead.swapaxes(0, 1)).clip(0), axis=2)
    return distances


def _groups(odds: Floats) -> list[StrokeGroup]:
    """The parser's candidates, and the runs in pen order that the network does not firmly reject."""
    found = dict.fromkeys(candidates(odds, partition(odds)))
    for start in range(len(odds)):
        for stop in range(start + 2, min(start + MAX_GROUP, len(odds)) + 1):
            size, within = stop - start, odds[start:stop, start:stop]
            against = np.triu(within, 1).clip(max=0).sum()
            if against > _WORST_RUN * size * (size - 1) / 2 or size <= 3:
                found[tuple(range(start, stop))] = None
    return list(found)


def _label_chances(layout: Layout, outputs: NetworkOutputs, labels: Sequence[str]) -> tuple[Floats, set[int]]:
    """(symbols, strokes): the probability of the stroke being in such a symbol, or in one that looks like it.

    Also the symbols that the network may see as one with their parent, as it does the i and n of "sin".
    """
    chances = np.zeros((len(layout), len(outputs.labels)), np.float32)
    chances[[symbol.label not in labels for symbol in layout]] = _UNKNOWN_LABEL
    in_name: set[int] = set()
    for run, number in look_alike_runs(layout, labels):
        chances[run] += np.exp(outputs.labels[:, number])
        in_name.update(run[1:])
    return (chances + _LEAST_LABEL).clip(max=1), in_name


def _join(layout: Layout, position: int, in_name: set[int]) -> float:
    symbol = layout[position]
    if position in in_name:
        return _JOINED_IN_NAME
    if symbol.parent is None or symbol.link is not Link.RIGHT:
        return _JOINED
    are_letters = all(TEXT.get(each.label, "").isalnum() for each in (symbol, layout[symbol.parent]))
    return _JOINED_LETTERS if are_letters else _JOINED


def _link_chances(link: Link, outputs: NetworkOutputs) -> Floats:
    """(parent stroke, child stroke): the probability of the link."""
    believed = outputs.links[list({link, _SAME_IN_LATEX.get(link, link)})].max(axis=0)
    linked = outputs.links.sum(axis=0)
    box = boxes(outputs.traces)
    centres = (box[:, [LEFT, TOP]] + box[:, [RIGHT, BOTTOM]]) / 2
    offsets = centres[None] - centres[:, None]
    cosines = offsets @ np.array(_DIRECTIONS[link], np.float32) / (np.linalg.norm(offsets, axis=2) + 1e-6)
    agreement = np.exp(2 * (cosines - 1))
    chances: Floats = believed + agreement * (
        _OTHER_LINK * (linked + linked.T) + _BY_BOXES * np.exp(-gaps(box))
    )
    return chances
