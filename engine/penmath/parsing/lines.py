"""Finds the lines of a page.

Strokes that stand level and close form *bands*. Bands are then joined, the surest cases first: the
parts of a fraction, then pieces of one level, scripts and marks. Geometry cannot tell a limit under
its sign from a short new line, so there the grades are asked whether one hangs from the other.
Lengths are in typical stroke sizes.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.grading.interface import Grades
from penmath.ink.strokes import Points
from penmath.parsing.neighbours import BOTTOM, LEFT, NOBODY, RIGHT, TOP, neighbours
from penmath.parsing.orders import boxes

REACH = 2.5
"""Nothing hangs from a stroke that is further above or below it."""
_ADJACENT = 0.8
"""Level strokes this close are always in one band."""
_NEAR, _NEAR_LEVEL = 1.5, 2.0
"""The greatest cost of a contact that geometry alone may judge before the grades are asked."""
_SCRIPT_GAP = 0.3
_MARK_GAP = 0.7
_SOON = 3
"""In strokes: a symbol of several may lie between two that follow each other."""
_DOT = 0.3
_LONG_BAR = 3.0
_COVERED = 0.8
"""The share of a numerator's or a denominator's strokes that its bar spans."""
_STACKED = 0.15
"""A band with more than this share of its strokes over or under another is not beside it."""
_LONGEST_LIMIT = 24
"""In strokes: two longer bands with no bar between them are two lines."""
_GRADED_TOGETHER = 48
"""A page of so few strokes is graded whole, which is no extra work if it proves to be one line."""
_HANGS = -0.6
"""The log grade of a link that holds two bands together."""
_ROOTLESS = -2.5
"""A band is no line if none of its strokes has this log grade for hanging from nothing."""
_SIGNS = (r"\sum", r"\prod", r"\int", r"\iint", r"\oint", r"\lim", r"\Sigma", r"\Pi")
"""The symbols that take limits, and the letters that look like them."""

Grade = Callable[[tuple[int, ...]], Grades]


class _Contact(NamedTuple):
    """A stroke and its nearest neighbour on one side."""

    cost: float
    """The distance, and a little more the longer after each other the two were written."""
    distance: float
    stroke: int
    neighbour: int
    side: int

    @property
    def is_level(self) -> bool:
        return self.side in (LEFT, RIGHT)

    @property
    def delay(self) -> int:
        """How many strokes apart the two were written."""
        return abs(self.stroke - self.neighbour)


def find_lines(strokes: Mapping[int, Points], grade: Grade) -> list[list[int]]:
    """The ids of each line's strokes in pen order, from the top line down. `grade` grades some ids."""
    names = list(strokes)
    if len(names) < 3:
        return [names] if names else []
    page = _Page(boxes(strokes), lambda positions: grade(tuple(names[n] for n in positions)))
    return [[names[n] for n in line] for line in page.lines()]


def _unit(box: Points) -> float:
    """The median size of the strokes that are not dots; for a few dots alone, their spread."""
    sizes = np.sort((box[:, RIGHT:] - box[:, :RIGHT]).max(axis=1))
    spread = float(np.ptp(box, axis=0).max())
    if sizes[-1] <= 0.1 * spread / len(box):
        return spread or 1.0
    sizes = sizes[sizes > max(0.2 * sizes[3 * len(sizes) // 4], 0.01 * sizes[-1])]
    return float(sizes[len(sizes) // 2])


class _Page:
    """Strokes by position, and the bands that they form so far."""

    def __init__(self, box: Points, grade: Grade) -> None:
        self._box = box = box / _unit(box)
        self._grade = grade
        self._centres = (box[:, LEFT] + box[:, RIGHT]) / 2
        self._widths, heights = (box[:, RIGHT:] - box[:, :RIGHT]).T
        self._flat = heights < 0.3 * self._widths
        self._slight = self._flat | (heights < _DOT)
        self._nearest, self._distances = neighbours(box, REACH)
        self._band = [[stroke] for stroke in range(len(box))]
        """Each stroke's band: one list that all its members share."""
        self._asked: set[tuple[int, ...]] = set()

    def lines(self) -> list[list[int]]:
        strokes, sides = np.nonzero(self._nearest != NOBODY)
        distances, others = self._distances[strokes, sides], self._nearest[strokes, sides]
        costs = distances + 0.1 * np.minimum(np.abs(strokes - others), 12)
        columns = (column.tolist() for column in (costs, distances, strokes, others, sides))
        contacts = sorted(map(_Contact, *columns))
        for contact in contacts:
            if self._is_adjacent(contact):
                self._join(contact.stroke, contact.neighbour)

        tests: list[Callable[[_Contact], bool]] = [self._is_fraction]
        for weaker in (self._is_near_part, self._hangs, self._is_far_part):
            tests.append(weaker)
            # Each join may let a surer test pass that failed before.
            while any(self._join_where(test, contacts) for test in tests):
                pass
        for stroke in range(1, len(self._box)):
            if self._band[stroke] is not self._band[stroke - 1] and self._is_sequel(stroke - 1, stroke):
                self._join(stroke - 1, stroke)
        bands = {id(band): band for band in self._band}.values()
        return sorted(map(sorted, bands), key=self._height_on_page)

    def _height_on_page(self, band: list[int]) -> float:
        """Taken at a line's start, which a slope does not move."""
        first = np.array(band)[np.argsort(self._centres[band], kind="stable")[:4]]
        return float(self._box[first][:, [TOP, BOTTOM]].mean())

    def _join(self, one: int, other: int) -> None:
        smaller, larger = self._bands(one, other)
        if smaller is not larger:
            larger += smaller
            for stroke in smaller:
                self._band[stroke] = larger

    def _bands(self, one: int, other: int) -> tuple[list[int], list[int]]:
        """The bands of two strokes, the smaller first."""
        first, second = self._band[one], self._band[other]
        return (first, second) if len(first) <= len(second) else (second, first)

    def _join_where(self, test: Callable[[_Contact], bool], contacts: list[_Contact]) -> bool:
        """Join the bands whose contact passes a test, nearest first, and say whether any did."""
        contacts[:] = [c for c in contacts if self._band[c.stroke] is not self._band[c.neighbour]]
        joined = False
        for contact in contacts:
            if self._band[contact.stroke] is not self._band[contact.neighbour] and test(contact):
                self._join(contact.stroke, contact.neighbour)
                joined = True
        return joined

    def _is_adjacent(self, contact: _Contact) -> bool:
        if contact.is_level:
            return contact.distance <= _ADJACENT
        if contact.delay > 1:
            return False
        ends = [contact.stroke, contact.neighbour]
        if self._slight[ends].all():
            # Such as the two halves of an equals sign.
            return bool(contact.distance <= _MARK_GAP * max(self._widths[ends].min(), 1.0))
        return contact.distance <= _SCRIPT_GAP / 2

    def _spanned(self, band: list[int], others: list[int], margin: float = 0.0) -> float:
        """The share of a band's strokes that stand over or under one of some others."""
        centres, box = self._centres[band, None], self._box[others]
        spanned = (box[:, LEFT] - margin <= centres) & (centres <= box[:, RIGHT] + margin)
        return float(spanned.any(axis=1).mean())

    def _is_fraction(self, contact: _Contact) -> bool:
        """One of the two strokes is a bar, and the other is in its numerator or denominator."""
        if contact.is_level:
            return False
        _, distance, stroke, neighbour, side = contact
        opposite = TOP + BOTTOM - side
        if self._flat[stroke] and self._covers(stroke, side):
            written_next = min(abs(other - stroke) for other in self._band[neighbour]) == 1
            if written_next and distance <= _MARK_GAP:
                return True
            # With its own band under it, a flat stroke may well be a roof or the top of a letter.
            is_top = side == TOP and self._band[self._nearest[stroke, opposite]] is self._band[stroke]
            return not is_top and self._covers(stroke, opposite)
        is_long_bar = self._flat[neighbour] and self._widths[neighbour] >= _LONG_BAR
        return bool(is_long_bar and distance <= _MARK_GAP) and (
            self._spanned([stroke], [neighbour]) == 1 and self._covers(neighbour, side)
        )

    def _covers(self, bar: int, side: int) -> bool:
        """Whether a bar spans the band on one side of it, perhaps with the help of other bars."""
        faced = int(self._nearest[bar, side])
        if faced == NOBODY or self._distances[bar, side] > 1.0 + 0.25 * self._widths[bar]:
            return False
        band = self._band[faced]
        if abs(self._centres[faced] - self._centres[bar]) > self._widths[bar] / 2 + _DOT:
            return False
        if band is self._band[bar]:
            return bool(self._distances[bar, side] > _DOT / 3 and not self._slight[faced])
        if self._slight[band].all():
            return False
        bars = [n for n in self._band[bar] if self._flat[n] and self._band[self._nearest[n, side]] is band]
        return self._spanned(band, bars, margin=_DOT) >= _COVERED

    def _is_mark(self, band: list[int]) -> bool:
        """Dots and dashes make no line of their own."""
        return len(band) <= 4 and bool(self._slight[band].all())

    def _is_near_part(self, contact: _Contact) -> bool:
        """The bands are pieces of one level, or the smaller is a script or a mark."""
        if contact.cost > (_NEAR_LEVEL if contact.is_level else _NEAR):
            return False
        smaller, larger = self._bands(contact.stroke, contact.neighbour)
        if (self._is_mark(smaller) or self._is_mark(larger)) and contact.distance <= _MARK_GAP:
            return True
        one, other = self._box[[contact.stroke, contact.neighbour]]
        gap = max(one[TOP] - other[BOTTOM], other[TOP] - one[BOTTOM])
        if gap <= _SCRIPT_GAP:
            return self._goes_on(contact) or self._spanned(smaller, larger) <= _STACKED
        return bool(gap <= _MARK_GAP) and self._goes_on(contact, upward=True)

    def _goes_on(self, contact: _Contact, upward: bool = False) -> bool:
        """The pen went straight on to the right; for a new line it would have come back and down."""
        earlier, later = sorted((contact.stroke, contact.neighbour))
        if upward and self._box[later, TOP] > self._box[earlier, TOP]:
            return False
        return contact.delay <= _SOON and bool(self._centres[later] > self._box[earlier, RIGHT])

    def _is_far_part(self, contact: _Contact) -> bool:
        """What is left of one level, stray marks, and what was written in the midst of another band."""
        smaller, larger = self._bands(contact.stroke, contact.neighbour)
        if self._is_mark(smaller) or self._is_mark(larger):
            return contact.is_level or contact.distance <= 2 * _MARK_GAP
        ends = (contact.stroke, contact.neighbour)
        inner, outer = ends if self._band[contact.stroke] is smaller else ends[::-1]
        is_inserted = min(larger) < min(smaller) and max(smaller) < max(larger)
        if contact.is_level or (is_inserted and contact.distance <= _ADJACENT):
            top, bottom = self._box[larger, TOP].min(), self._box[larger, BOTTOM].max()
            depth = (self._box[inner, TOP] + self._box[inner, BOTTOM]) / 2 - top
            margin = 0.0 if is_inserted else (bottom - top) / 4
            if margin < depth < bottom - top - margin:
                return True
        if contact.is_level:
            came_back = (contact.side == LEFT) == (contact.neighbour > contact.stroke) and not is_inserted
            return not came_back and (contact.delay <= _SOON or self._spanned(smaller, larger) <= _STACKED)
        if is_inserted and 0 < inner - outer <= _SOON and contact.distance <= 2 * _MARK_GAP:
            return True
        return self._goes_on(contact, upward=True) and self._spanned(smaller, larger) == 0

    def _hangs(self, contact: _Contact) -> bool:
        """The grades hang one band from the other, by a link that their places allow."""
        smaller, larger = self._bands(contact.stroke, contact.neighbour)
        # A band only grows, so its first member and its length tell it from all others.
        question = (smaller[0], len(smaller), larger[0], len(larger))
        if contact.distance > REACH or len(smaller) > _LONGEST_LIMIT or question in self._asked:
            return False
        self._asked.add(question)
        is_script = len(smaller) <= 2 or self._spanned(smaller, larger) <= _STACKED
        shown = self._context(smaller, larger)
        grades = self._grade(tuple(shown.tolist()))
        held = grades.links.max(axis=0) >= _HANGS
        if is_script and held[np.ix_(np.isin(shown, larger), np.isin(shown, smaller))].any():
            return True

        signs = {
            int(shown[stroke])
            for group in grades.groups
            if any(group.labels.get(sign, -np.inf) >= _HANGS for sign in _SIGNS)
            for stroke in group.strokes
        }
        for parent, child in ((larger, smaller), (smaller, larger)):
            holders = shown[np.isin(shown, parent) & held[:, np.isin(shown, child)].any(axis=1)].tolist()
            bars = [n for n in holders if self._flat[n] and self._faces(n, child)]
            if bars and self._spanned(child, bars, margin=1.0) >= _COVERED:
                return True
            limited = [n for n in holders if n in signs and self._faces(n, child)]
            is_under = (
                limited and min(limited) < max(child) and self._spanned(child, limited, REACH) >= _COVERED
            )
            if is_under or (limited and signs.issuperset(parent)):
                return True
        return False

    def _is_sequel(self, earlier: int, later: int) -> bool:
        """The pen passed from one band to another that stands beside it, or that cannot begin a line."""
        first, second = self._box[self._band[earlier]], self._box[self._band[later]]
        gap = max(
            second[:, TOP].min() - first[:, BOTTOM].max(), first[:, TOP].min() - second[:, BOTTOM].max()
        )
        if gap < 0 and second[:, LEFT].min() > first[:, RIGHT].max() - _DOT:
            return True
        smaller, larger = self._bands(earlier, later)
        if gap > 2 * REACH or len(self._box) > _GRADED_TOGETHER:
            return False
        grades = self._grade(tuple(range(len(self._box))))
        held = grades.links.max(axis=0) >= _HANGS
        return any(
            grades.roots[child].max() < _ROOTLESS and held[np.ix_(parent, child)].any()
            for parent, child in ((larger, smaller), (smaller, larger))
        )

    def _faces(self, stroke: int, band: list[int]) -> bool:
        """Nothing stands between a stroke and a band above or below it."""
        vertical = self._nearest[:, TOP::2]
        return stroke in vertical[band] or any(other in band for other in vertical[stroke].tolist())

    def _context(self, smaller: list[int], larger: list[int]) -> NDArray[np.intp]:
        """The strokes to grade, in pen order, for a question about two bands."""
        if len(self._box) <= _GRADED_TOGETHER:
            return np.arange(len(self._box))
        away = np.abs(self._centres[larger] - self._centres[smaller].mean())
        near = np.array(larger)[np.argsort(away, kind="stable")[: _GRADED_TOGETHER - len(smaller)]]
        return np.sort(np.concatenate([smaller, near]))
