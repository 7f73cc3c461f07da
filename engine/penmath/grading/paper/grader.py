"""The paper's symbol and relation classifiers behind the parser's interface."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from penmath.errors import PenmathError
from penmath.grading.features import boxes, trace
from penmath.grading.groups import membership
from penmath.grading.interface import BOX, Group, Pairs
from penmath.grading.paper.reach import estimates
from penmath.grading.paper.relations import SHAPES, Array, grade_relations
from penmath.grading.paper.terminals import Terminals
from penmath.ink.geometry import RIGHT
from penmath.ink.strokes import Points
from penmath.notation.layout import Link
from penmath.synthesis.prototypes import shipped_prototypes

MAX_STROKES = 400
"""In one line. Time grows with the cube of this; CROHME's longest expression has 115."""
_LEAST_GRADE = 1e-4
"""In place of the paper's zero, so that a page with one odd gap still has a reading."""
_THICKNESS = 0.02
"""Gives a level line a box with an area."""


class PaperGrades:
    """The `Grades` of one line of ink."""

    def __init__(self, groups: Sequence[Group], stroke_boxes: Array) -> None:
        self.groups = groups
        self._boxes = stroke_boxes + _THICKNESS * np.array([-1, -1, 1, 1])
        self.roots = np.zeros(len(stroke_boxes), np.float32)
        self.links = self._estimates()

    def relate(self, pairs: Pairs) -> NDArray[np.float64]:
        box = self._bounds(pairs.members)
        grades = grade_relations(
            pairs.link, box[pairs.first], box[pairs.second], pairs.first_shape, pairs.second_shape
        )
        return np.log(np.maximum(grades, _LEAST_GRADE))

    def _bounds(self, members: NDArray[np.bool_]) -> Array:
        low = np.where(members[:, :, None], self._boxes[:, :RIGHT], np.inf).min(axis=1)
        high = np.where(members[:, :, None], self._boxes[:, RIGHT:], -np.inf).max(axis=1)
        return np.hstack([low, high])

    def _estimates(self) -> NDArray[np.float32]:
        """The grades of links between groups, passed down to their strokes."""
        members = membership([group.strokes for group in self.groups], len(self._boxes)).astype(np.bool_)
        between = estimates(self.groups, self._bounds(members), self._boxes, ~(members @ members.T))
        link, parent, child = np.nonzero(between > -np.inf)
        pair, parents, children = np.nonzero(members[parent, :, None] & members[child, None, :])
        found = np.full((len(Link), len(self._boxes), len(self._boxes)), -np.inf, np.float32)
        np.maximum.at(found, (link[pair], parents, children), between[link, parent, child][pair])
        return found


class PaperGrader:
    """The `Grader` of section 5, with the shipped prototypes as its symbol database."""

    def shape(self, label: str) -> int:
        return int(SHAPES.get(label, BOX))

    def grade(self, strokes: Sequence[Points]) -> PaperGrades:
        if len(strokes) > MAX_STROKES:
            raise PenmathError(f"a line has {len(strokes):,} strokes, over the limit of {MAX_STROKES:,}")
        traces = trace(strokes)
        return PaperGrades(_terminals().groups(traces), boxes(traces).astype(np.float64))


@cache
def _terminals() -> Terminals:
    return Terminals(shipped_prototypes())
