"""Finds the lines of a page.

Strokes that stand level and close form *bands*. Bands are then joined, the surest cases first: the
parts of a fraction, then pieces of one level, scripts and marks, then what the grades hang from one
another. Lengths are in typical stroke sizes.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, stroke_boxes
from penmath.ink.strokes import Points
from penmath.pages.bands import COVERED, DOT, REACH, STACKED, Bands, Contact, Contacts
from penmath.pages.hanging import Grade, Hanging
from penmath.pages.neighbours import NOBODY

_ADJACENT = 0.8
"""Level strokes this close are always in one band."""
_NEAR, _NEAR_LEVEL = 1.5, 2.0
"""The greatest cost of a contact that geometry alone may judge before the grades are asked."""
_SCRIPT_GAP = 0.3
_MARK_GAP = 0.7
_SOON = 3
"""In strokes: a symbol of several may lie between two that follow each other."""
_LONG_BAR = 3.0

_Step: TypeAlias = tuple[Callable[[Contact], bool], list[Contact]]
"""A test of whether two bands are one, and the contacts that are worth testing."""


def find_lines(strokes: Mapping[int, Points], grade: Grade) -> list[list[int]]:
    """The ids of each line's strokes in pen order, from the top line down. `grade` grades some ids."""
    names = list(strokes)
    if len(names) < 3:
        return [names] if names else []
    bands = Bands(stroke_boxes(strokes.values()))
    hanging = Hanging(bands, lambda positions: grade(tuple(names[n] for n in positions)))
    return [[names[n] for n in line] for line in _Finder(bands, hanging).lines()]


class _Finder:
    def __init__(self, bands: Bands, hanging: Hanging) -> None:
        self._bands, self._hanging, self._box = bands, hanging, bands.box

    def lines(self) -> list[list[int]]:
        bands, contacts = self._bands, Contacts(self._bands)
        adjacent = self._are_adjacent(contacts)
        for ends in zip(
            contacts.stroke[adjacent].tolist(), contacts.neighbour[adjacent].tolist(), strict=True
        ):
            bands.join(*ends)
        if len(bands.of[0]) < len(bands.of):
            steps = self._steps(contacts)
            for count in range(2, len(steps) + 1):
                # Each join may let a surer test pass that failed before.
                while any(self._join_where(*step) for step in steps[:count]):
                    pass
            for earlier, later in pairwise(range(len(bands.of))):
                if bands.of[earlier] is not bands.of[later] and self._is_sequel(earlier, later):
                    bands.join(earlier, later)
        lines = list(map(sorted, bands.all()))
        return sorted(lines, key=self._height_on_page) if len(lines) > 1 else lines

    def _are_adjacent(self, contacts: Contacts) -> NDArray[np.bool_]:
        slight, widths, one, other = (
            self._bands.slight,
            self._bands.widths,
            contacts.stroke,
            contacts.neighbour,
        )
        # Such as the two halves of an equals sign.
        between_dashes = _MARK_GAP * np.maximum(np.minimum(widths[one], widths[other]), 1.0)
        stacked = np.where(slight[one] & slight[other], between_dashes, _SCRIPT_GAP / 2)
        limits = np.where(contacts.is_level, _ADJACENT, np.where(contacts.delay > 1, -1.0, stacked))
        adjacent: NDArray[np.bool_] = contacts.distance <= limits
        return adjacent

    def _steps(self, contacts: Contacts) -> list[_Step]:
        """The surest first."""
        one, other, level, distance = (
            contacts.stroke,
            contacts.neighbour,
            contacts.is_level,
            contacts.distance,
        )
        box, flat, firsts = self._box, self._bands.flat, np.array([band[0] for band in self._bands.of])
        apart = firsts[one] != firsts[other]
        gaps = np.maximum(box[one, TOP] - box[other, BOTTOM], box[other, TOP] - box[one, BOTTOM])
        at_a_bar = ~level & (flat[one] | (flat[other] & (distance <= _MARK_GAP)))
        near = (contacts.cost <= np.where(level, _NEAR_LEVEL, _NEAR)) & (gaps <= _MARK_GAP)
        far = level | (distance <= 2 * _MARK_GAP) | (contacts.delay <= _SOON)
        return [
            (self._is_fraction, contacts.where(apart & at_a_bar)),
            (self._is_near_part, contacts.where(apart & near)),
            (self._hanging.joins, contacts.where(apart & (distance <= REACH))),
            (self._is_far_part, contacts.where(apart & far)),
        ]

    def _join_where(self, test: Callable[[Contact], bool], contacts: list[Contact]) -> bool:
        """Join the bands whose contact passes a test, nearest first, and say whether any did."""
        band, joined = self._bands.of, False
        for contact in contacts:
            if band[contact.stroke] is not band[contact.neighbour] and test(contact):
                self._bands.join(contact.stroke, contact.neighbour)
                joined = True
        return joined

    def _height_on_page(self, band: list[int]) -> float:
        """Taken at a line's start, which a slope does not move."""
        first = sorted(band, key=self._bands.centres.item)[:4]
        return sum(self._box.item(stroke, side) for stroke in first for side in (TOP, BOTTOM)) / len(first)

    def _is_fraction(self, contact: Contact) -> bool:
        """One of the two strokes is a bar, and the other is in its numerator or denominator."""
        bands, (stroke, neighbour, side, distance) = self._bands, contact
        opposite = TOP + BOTTOM - side
        if bands.flat[stroke] and self._covers(stroke, side):
            written_next = min(abs(other - stroke) for other in bands.of[neighbour]) == 1
            if written_next and distance <= _MARK_GAP:
                return True
            # With its own band under it, a flat stroke may well be a roof or the top of a letter.
            is_top = side == TOP and bands.of[bands.nearest[stroke, opposite]] is bands.of[stroke]
            return not is_top and self._covers(stroke, opposite)
        is_long_bar = bands.flat[neighbour] and bands.widths[neighbour] >= _LONG_BAR
        return bool(is_long_bar and distance <= _MARK_GAP) and (
            bands.spanned([stroke], [neighbour]) == 1 and self._covers(neighbour, side)
        )

    def _covers(self, bar: int, side: int) -> bool:
        """Whether a bar spans the band on one side of it, perhaps with the help of other bars."""
        bands = self._bands
        faced, distance = bands.nearest.item(bar, side), bands.distances.item(bar, side)
        if faced == NOBODY or distance > 1.0 + 0.25 * bands.widths[bar]:
            return False
        band = bands.of[faced]
        if abs(bands.centres[faced] - bands.centres[bar]) > bands.widths[bar] / 2 + DOT:
            return False
        if band is bands.of[bar]:
            # The nearest stroke may be a minus sign, or may touch the bar, and so all that face it count.
            back = TOP + BOTTOM - side
            facing = {n: bands.distances.item(n, back) for n in band if bands.nearest[n, back] == bar}
            return any(
                gap > DOT / 3 and not bands.slight[n] for n, gap in (facing | {faced: distance}).items()
            )
        if bands.slight[band].all():
            return False
        bars = [n for n in bands.of[bar] if bands.flat[n] and bands.of[bands.nearest[n, side]] is band]
        return bands.spanned(band, bars, margin=DOT) >= COVERED

    def _is_mark(self, band: list[int]) -> bool:
        """Dots and dashes make no line of their own."""
        return len(band) <= 4 and all(map(self._bands.slight.item, band))

    def _is_near_part(self, contact: Contact) -> bool:
        """The bands are pieces of one level, or the smaller is a script or a mark."""
        smaller, larger = self._bands.pair(contact.stroke, contact.neighbour)
        if (self._is_mark(smaller) or self._is_mark(larger)) and contact.distance <= _MARK_GAP:
            return True
        one, other = self._box[contact.stroke], self._box[contact.neighbour]
        if max(one[TOP] - other[BOTTOM], other[TOP] - one[BOTTOM]) <= _SCRIPT_GAP:
            return self._goes_on(contact) or self._bands.spanned(smaller, larger) <= STACKED
        return self._goes_on(contact, upward=True)

    def _goes_on(self, contact: Contact, upward: bool = False) -> bool:
        """The pen went straight on to the right; for a new line it would have come back and down."""
        earlier, later = sorted((contact.stroke, contact.neighbour))
        if contact.delay > _SOON or (upward and self._box[later, TOP] > self._box[earlier, TOP]):
            return False
        return bool(self._bands.centres[later] > self._box[earlier, RIGHT])

    def _is_far_part(self, contact: Contact) -> bool:
        """What is left of one level, stray marks, and what was written in the midst of another band."""
        bands = self._bands
        smaller, larger = bands.pair(contact.stroke, contact.neighbour)
        if self._is_mark(smaller) or self._is_mark(larger):
            return contact.is_level or contact.distance <= 2 * _MARK_GAP
        ends = (contact.stroke, contact.neighbour)
        inner, outer = ends if bands.of[contact.stroke] is smaller else ends[::-1]
        is_inserted = min(larger) < min(smaller) and max(smaller) < max(larger)
        if contact.is_level or (is_inserted and contact.distance <= _ADJACENT):
            top, bottom = bands.extent(larger)
            depth = (self._box[inner, TOP] + self._box[inner, BOTTOM]) / 2 - top
            margin = 0.0 if is_inserted else (bottom - top) / 4
            if margin < depth < bottom - top - margin:
                return True
        if contact.is_level:
            came_back = (contact.side == LEFT) == (contact.neighbour > contact.stroke) and not is_inserted
            return not came_back and (contact.delay <= _SOON or bands.spanned(smaller, larger) <= STACKED)
        if is_inserted and 0 < inner - outer <= _SOON and contact.distance <= 2 * _MARK_GAP:
            return True
        return self._goes_on(contact, upward=True) and bands.spanned(smaller, larger) == 0

    def _is_sequel(self, earlier: int, later: int) -> bool:
        """The pen passed from one band to another that stands beside it, or that cannot begin a line."""
        first, second = self._bands.of[earlier], self._bands.of[later]
        (top, bottom), (next_top, next_bottom) = self._bands.extent(first), self._bands.extent(second)
        gap = max(next_top - bottom, top - next_bottom)
        if gap < 0 and self._box[second, LEFT].min() > self._box[first, RIGHT].max() - DOT:
            return True
        return gap <= 2 * REACH and self._hanging.is_rootless(first, second)
