"""Lattices from what recognisers make: a CTC matrix, or the symbol candidates of a line of ink."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.decoding.lattices.lattice import MAX_ARCS, Lattice
from penmath.errors import PenmathError
from penmath.grading.interface import Group
from penmath.ink.strokes import Points

WIDTH = 4
"""The most labels kept for a frame, or for a group of strokes."""
BEAM = 9.0
"""A reading whose logarithm is this far below its best rival's is left out."""

_Frame: TypeAlias = tuple[int, int | None]
"""A vertex: the frames read so far, and the last one's label where the next frame could prolong it."""
_FrameArc: TypeAlias = tuple[_Frame, _Frame, str, float, frozenset[int]]


def from_matrix(
    log_probs: NDArray[np.floating],
    labels: Sequence[str],
    *,
    width: int = WIDTH,
    beam: float = BEAM,
    trimmed: bool = False,
) -> Lattice:
    """The CTC paths through each frame's likeliest labels. `labels` has "" for the blank.

    A path's penalty is minus the logarithm of its probability, and an arc's evidence is its frame.
    `trimmed` is the alphabet's: whether a text loses the spaces at its ends.
    """
    likeliest = np.argsort(-log_probs, kind="stable")[:, :width]
    scores = np.take_along_axis(log_probs, likeliest, axis=1)
    counts = (scores >= scores[:, :1] - beam).sum(axis=1)
    _check_size(int((counts**2).sum()))
    kept: list[list[int]] = [
        columns[:count] for columns, count in zip(likeliest.tolist(), counts.tolist(), strict=True)
    ]
    arcs: list[_FrameArc] = []
    vertices: set[int | None] = {None}
    for frame, (columns, next_columns) in enumerate(zip(kept, [*kept[1:], []], strict=False)):
        targets = {
            column: column if labels[column] and column in next_columns else None for column in columns
        }
        for last in sorted(vertices, key=str):
            for column, target in targets.items():
                label = "" if column == last else labels[column]
                penalty = max(-float(log_probs[frame, column]), 0.0)
                arcs.append(((frame, last), (frame + 1, target), label, penalty, frozenset({frame})))
        vertices = set(targets.values())
    start: _Frame = (0, None)
    end: _Frame = (len(kept), None)
    lattice = Lattice.of(_contracted(arcs), start, {end: 0.0})
    return replace(lattice, spellings={label: label for label in labels}) if trimmed else lattice


def _contracted(arcs: list[_FrameArc]) -> list[_FrameArc]:
    """The arcs, each led past any vertex whose only arc reads nothing. Most confident frames are such."""
    leaving: dict[_Frame, list[tuple[_Frame, str, float, frozenset[int]]]] = {}
    for source, target, label, penalty, evidence in reversed(arcs):
        onward = leaving.get(target, [])
        if len(onward) == 1 and not onward[0][1]:
            target, penalty = onward[0][0], penalty + onward[0][2]
        leaving.setdefault(source, []).insert(0, (target, label, penalty, evidence))
    return [(source, *arc) for source in reversed(leaving) for arc in leaving[source]]


def from_candidates(
    groups: Iterable[Group], strokes: Mapping[int, Points], *, width: int = WIDTH, beam: float = BEAM
) -> Lattice:
    """The ways to read `strokes`, by id, as one row of the symbols in `groups`.

    A vertex is the set of strokes read so far, and each arc reads a group with the leftmost of the rest.
    As in the parser, a symbol's grade counts once for each of its strokes. An arc's evidence is its strokes.
    """
    order = sorted(strokes, key=lambda stroke: strokes[stroke][:, 0].min())
    bits = {stroke: 1 << place for place, stroke in enumerate(order)}
    groups = [group for group in groups if group.labels and all(stroke in bits for stroke in group.strokes)]
    best_of = dict.fromkeys(order, -np.inf)
    for group in groups:
        for stroke in group.strokes:
            best_of[stroke] = max(best_of[stroke], *group.labels.values())

    beginning_at: dict[int, list[tuple[int, str, float, frozenset[int]]]] = {}
    for group in groups:
        members = sum(bits[stroke] for stroke in group.strokes)
        floor = min(best_of[stroke] for stroke in group.strokes) - beam
        for rank, (label, grade) in enumerate(islice(group.labels.items(), width)):
            # Each stroke keeps one reading alone, so that some path always crosses the line.
            if grade >= floor or (rank == 0 and len(group.strokes) == 1):
                reading = members, label, max(-grade, 0.0) * len(group.strokes), frozenset(group.strokes)
                beginning_at.setdefault(members & -members, []).append(reading)

    arcs = []
    vertices, seen = [0], {0}
    for read in vertices:
        leftmost_unread = ~read & (read + 1)
        for members, label, penalty, evidence in beginning_at.get(leftmost_unread, ()):
            if not members & read:
                arcs.append((read, read | members, label, penalty, evidence))
                if read | members not in seen:
                    seen.add(read | members)
                    vertices.append(read | members)
        _check_size(len(arcs))
    return Lattice.of(arcs, 0, {sum(bits.values()): 0.0})


def _check_size(arcs: int) -> None:
    if arcs > MAX_ARCS:
        raise PenmathError(f"the lattice would have more arcs than the limit of {MAX_ARCS:,}")
