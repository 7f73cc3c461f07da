"""What the parser asks of a set of grades: MacLean and Labahn's r_Σ and R (sections 3.3 and 5).

Every grade here is a natural logarithm, at most 0, and is one stroke's share: a symbol of three
strokes counts its grade, and that of the link to its parent, three times. Strokes are named by their
position in the sequence that was graded.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from penmath.ink.strokes import Points

BOX = 0
"""The shape class of every part with more than one symbol."""


@dataclass(frozen=True)
class Group:
    """Strokes that may be one symbol. Groups overlap: they are competing segmentations."""

    strokes: tuple[int, ...]
    labels: Mapping[str, float]
    """The grade of reading just these strokes as each label, best first."""


@dataclass(frozen=True)
class Pairs:
    """Adjacent parts of productions, to be graded together.

    Each array but `members` has one entry per pair. Stroke sets are rows of `members`.
    """

    members: NDArray[np.bool_]
    """(sets, strokes): which strokes each set holds."""
    link: NDArray[np.int32]
    parent: NDArray[np.int32]
    """The symbol to which `child` is attached by `link`, as x is the parent of 2 in x²."""
    child: NDArray[np.int32]
    first: NDArray[np.int32]
    """The whole part that comes first in the production: the left or upper one."""
    second: NDArray[np.int32]
    first_shape: NDArray[np.int32]
    second_shape: NDArray[np.int32]


class Grades(Protocol):
    """The grades of one line of ink."""

    @property
    def groups(self) -> Sequence[Group]:
        """Symbol candidates. Some of them partition the strokes, and each stroke is also a group alone."""

    @property
    def links(self) -> NDArray[np.float32]:
        """(link, parent stroke, child stroke): an optimistic estimate of `relate`, for the relation test.

        A symbol can be another's child only if each of its strokes has a good enough estimate for
        some stroke of the other.
        """

    @property
    def roots(self) -> NDArray[np.float32]:
        """For each stroke, the grade of its symbol having no parent, and so beginning the line."""

    def relate(self, pairs: Pairs) -> NDArray[np.float64]:
        """The grade of each pair's relation; -inf rules it out."""


class Grader(Protocol):
    """A source of grades. The same strokes always get the same grades."""

    def grade(self, strokes: Sequence[Points]) -> Grades:
        """Grade one or more strokes, in any unit and at any offset."""

    def shape(self, label: str) -> int:
        """The shape class of a lone symbol; BOX where relations do not depend on it."""
