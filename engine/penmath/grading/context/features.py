"""What context adds to the grade of each symbol and link that a line may be read with.

A line is first read by its ink alone. Every choice is then weighed against that *first reading*: a label
against the first reading's other symbols, a link against its labels. So each feature belongs to one symbol
or one link, a reading's features are the sums of theirs, and the parser can still rank readings exactly.
"""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.grading.context.formula_model import UNKNOWN, FormulaModel
from penmath.grading.groups import StrokeGroup
from penmath.notation.layout import Layout, Link
from penmath.notation.symbols import RELATIONS

_ONE_SHAPE = frozenset("ckopsuvwxyz")
"""The letters whose two cases look alike."""
_SCRIPTS = (Link.SUPERSCRIPT, Link.SUBSCRIPT)
_IS_SCRIPT = np.array([link in _SCRIPTS for link in Link])


class Feature(IntEnum):
    """What context measures on an edge. `penmath train context` prints the weight of each."""

    LABEL_BY_STROKE = 0
    """A symbol's log grade times its strokes. This, LINK_BY_STROKE and RULES make the ink's own score."""
    LABEL = 1
    """The same, once: the three strokes of an H are not three witnesses."""
    EXPECTED = 2
    """The log of how many times likelier the symbol's surroundings make its label."""
    MIXED_CASE = 3
    """Where the first reading has both x and X, 1 for the case that fits all of those symbols worse."""
    VOTES = 4
    """The support for the label from symbols of earlier lines that look like this one."""
    LINK_BY_STROKE = 5
    LINK = 6
    LINK_EXPECTED = 7
    """How well the link and its child go with its parent in formulas."""
    SCRIPT_LENGTH = 8
    """The symbols in a superscript or subscript, beyond one."""
    SWALLOWED = 9
    """The same, but only those that the first reading has outside all scripts."""
    SCRIPT_RELATION = 10
    """1 for a script that holds a relation sign."""
    RULES = 11
    """Minus the penalties of the grammar's rules, as for a bracket with no partner."""


INK_WEIGHTS = np.zeros(len(Feature))
"""The weights that rank by ink alone."""
INK_WEIGHTS[[Feature.LABEL_BY_STROKE, Feature.LINK_BY_STROKE, Feature.RULES]] = 1


class SymbolChoices(NamedTuple):
    """Symbols that a line may be read with. Each array has one entry for each."""

    group: NDArray[np.intp]
    """A position in `Choices.groups`."""
    label: NDArray[np.intp]
    """A position in `Choices.labels`."""
    grade: NDArray[np.float64]


class LinkChoices(NamedTuple):
    """Links that a line may be read with. Each array has one entry for each."""

    link: NDArray[np.int32]
    parent: NDArray[np.intp]
    child: NDArray[np.intp]
    """Like the parent, a position in `Choices.groups`."""
    grade: NDArray[np.float64]
    part: NDArray[np.bool_]
    """(links, strokes): the whole part that the child begins."""


class Choices(NamedTuple):
    groups: Sequence[StrokeGroup]
    likeliest: Sequence[str]
    """For each group, the label that the ink grades highest."""
    labels: Sequence[str]
    symbols: SymbolChoices
    links: LinkChoices


class LineContext:
    """The context of one line. Strokes are named by position."""

    def __init__(
        self,
        formulas: FormulaModel,
        weights: NDArray[np.float64],
        first: Layout,
        offered: Mapping[StrokeGroup, Mapping[str, float]],
        votes: Mapping[StrokeGroup, Mapping[str, float]],
    ) -> None:
        """`offered` has the log grades of each group's labels."""
        self.weights, self._formulas = weights, formulas
        self._labels = [symbol.label for symbol in first]
        groups = [tuple(sorted(symbol.strokes)) for symbol in first]
        self._positions = {group: n for n, group in enumerate(groups)}
        by_label: dict[str, list[int]] = {}
        for position, label in enumerate(self._labels):
            by_label.setdefault(label, []).append(position)

        # For each symbol of the first reading, and then for any other group: a value for each label.
        self._tables = np.zeros((3, len(first) + 1, len(formulas.log_priors)), np.float32)
        expected, mixed_case, voted = self._tables
        expected[:-1] = formulas.label_associations(first)
        for label, same in by_label.items():
            if label in _ONE_SHAPE and label.upper() in by_label:
                both = same + by_label[label.upper()]
                worse = _worse_case(label, [offered.get(groups[position], {}) for position in both])
                mixed_case[both, formulas.numbers([worse])] = 1
        for group in votes.keys() & self._positions.keys():
            voted[self._positions[group], formulas.numbers(votes[group])] = list(votes[group].values())
        voted[:, UNKNOWN] = 0

        # Each symbol is counted at its first stroke: as a symbol, as outside scripts, as a relation sign.
        self._counted = np.zeros((sum(map(len, self._positions)), 3))
        self._counted[[group[0] for group in self._positions]] = [
            (1, not _is_in_script(first, n), label in RELATIONS) for n, label in enumerate(self._labels)
        ]

    def label_weight(self, strokes: int) -> float:
        """How many times the log grade of a symbol of so many strokes counts."""
        return float(self.weights[Feature.LABEL] + strokes * self.weights[Feature.LABEL_BY_STROKE])

    def features(self, choices: Choices) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """(symbols, features) and (links, features)."""
        # A group that the first reading lacks takes the tables' last row.
        positions = np.array([self._positions.get(group, -1) for group in choices.groups])
        sizes = np.array([len(group) for group in choices.groups])
        return self._of_symbols(choices, positions, sizes), self._of_links(choices, positions, sizes)

    def _of_symbols(
        self, choices: Choices, positions: NDArray[np.intp], sizes: NDArray[np.intp]
    ) -> NDArray[np.float64]:
        symbols, numbers = choices.symbols, np.array(self._formulas.numbers(choices.labels))
        rows, labels = positions[symbols.group], numbers[symbols.label]
        found = np.zeros((len(Feature), len(rows)))
        found[Feature.LABEL_BY_STROKE] = symbols.grade * sizes[symbols.group]
        found[Feature.LABEL] = symbols.grade
        found[Feature.EXPECTED : Feature.VOTES + 1] = self._tables[:, rows, labels]
        return found.T

    def _of_links(
        self, choices: Choices, positions: NDArray[np.intp], sizes: NDArray[np.intp]
    ) -> NDArray[np.float64]:
        links, formulas = choices.links, self._formulas
        named = zip(positions.tolist(), choices.likeliest, strict=True)
        labels = np.array(formulas.numbers(label if n < 0 else self._labels[n] for n, label in named))
        found = np.zeros((len(Feature), len(links.link)))
        found[Feature.LINK_BY_STROKE] = links.grade * sizes[links.child]
        found[Feature.LINK] = links.grade
        expected = formulas.link_associations
        found[Feature.LINK_EXPECTED] = expected[links.link, labels[links.parent], labels[links.child]]
        scripts = np.flatnonzero(_IS_SCRIPT[links.link])
        symbols, outside, relations = (links.part[scripts] @ self._counted).T
        found[Feature.SCRIPT_LENGTH, scripts] = np.maximum(symbols - 1, 0)
        found[Feature.SWALLOWED, scripts] = np.maximum(outside - 1, 0)
        found[Feature.SCRIPT_RELATION, scripts] = relations > 0
        return found.T


def _worse_case(letter: str, offers: Sequence[Mapping[str, float]]) -> str:
    """The case that some symbols fit worse together. A label that is not offered has the lowest grade."""

    def total(label: str) -> float:
        return sum(labels.get(label, min(labels.values(), default=0.0)) for labels in offers)

    return min(letter.upper(), letter, key=total)


def _is_in_script(layout: Layout, position: int) -> bool:
    symbol = layout[position]
    while symbol.parent is not None and symbol.link not in _SCRIPTS:
        symbol = layout[symbol.parent]
    return symbol.parent is not None
