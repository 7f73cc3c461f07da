"""Finds the axis and the size of writing in annotated ink, so that symbols compare across writers."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from penmath.evaluation.bounds import Bounds
from penmath.ink.strokes import Points
from penmath.notation.rows import Atom, Row
from penmath.synthesis.glyphs import measured_size, metrics

_NEIGHBOURS = 3
"""The other letters and digits from which a symbol's axis is taken: few enough to follow a sloping line."""


class Placed(NamedTuple):
    """A symbol of real ink, and the row coordinates where it stands."""

    atom: Atom
    bounds: Bounds
    axis: float
    unit: float

    @property
    def enlarged(self) -> float:
        """A symbol's size as a multiple of the usual one."""
        size = measured_size(self.atom.label, self.bounds.width, self.bounds.height)
        return size / self.unit / metrics(self.atom.label).size

    @property
    def lowered(self) -> float:
        """How far it stands under its usual place."""
        return (self.bounds.middle - self.axis) / self.unit - metrics(self.atom.label).centre


def place(row: Row, strokes: Sequence[Points], fewest_gauges: int = 3) -> list[Placed]:
    """The symbols of one baseline, measured by its letters and digits; nothing if those are too few."""
    bounds = [Bounds.of(atom, strokes) for atom in row]
    gauges = [
        (index, bounds[index], metrics(atom.label))
        for index, atom in enumerate(row)
        if metrics(atom.label).upright and (atom.label.isalnum() or atom.label[1:].isalpha())
        if metrics(atom.label).size < 2.0 and bounds[index].height > 0
    ]
    if len(gauges) < fewest_gauges:
        return []
    unit = median(box.height / usual.size for _, box, usual in gauges)
    placed = []
    for index, atom in enumerate(row):
        near = sorted(gauges, key=lambda gauge: abs(gauge[0] - index))[: _NEIGHBOURS + 1]
        axis = sum(box.middle - unit * usual.centre for _, box, usual in near) / len(near)
        placed.append(Placed(atom, bounds[index], axis, unit))
    return placed
