"""Asks the grades whether one band hangs from another: geometry cannot tell a limit from a short new line."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from penmath.grading.interface import Grades
from penmath.pages.bands import COVERED, REACH, STACKED, Bands, Contact
from penmath.parsing.parsed_line import LONGEST

Grade: TypeAlias = Callable[[tuple[int, ...]], Grades]

_LONGEST_LIMIT = 24
"""In strokes: two longer bands with no bar between them are two lines."""
_GRADED_TOGETHER = 48
"""A page of so few strokes is graded whole, which is no extra work if it proves to be one line."""
_HANGS = -0.6
"""The log grade of a link that holds two bands together, and of the sign that it leaves."""
_MAY_BE_SIGN = -3.0
"""The log grade of a sign that is seen without its limits."""
_ROOTLESS = -2.5
"""A band is no line if none of its strokes has this log grade for hanging from nothing."""
_SIGNS = frozenset((r"\sum", r"\prod", r"\int", r"\iint", r"\oint", r"\lim", r"\Sigma", r"\Pi"))
"""The symbols that take limits, and the letters that look like them."""


class Hanging:
    def __init__(self, bands: Bands, grade: Grade) -> None:
        self._bands, self._grade = bands, grade
        self._is_small = len(bands.box) <= _GRADED_TOGETHER
        self._asked: set[tuple[int, ...]] = set()
        self._own_signs: dict[tuple[int, int], set[int]] = {}

    def joins(self, contact: Contact) -> bool:
        """The grades hang one band from the other, by a link that their places allow."""
        bands = self._bands
        smaller, larger = bands.pair(contact.stroke, contact.neighbour)
        # A band only grows, so its first member and its length tell it from all others.
        question = (smaller[0], len(smaller), larger[0], len(larger))
        if len(smaller) > _LONGEST_LIMIT or question in self._asked:
            return False
        self._asked.add(question)
        is_script = len(smaller) <= 2 or bands.spanned(smaller, larger) <= STACKED
        ways = [(larger, smaller), (smaller, larger)]
        # Most neighbours on a long page are two lines, and grading each pair would double the work.
        if not (is_script or self._is_small or any(self._may_hold(*way) for way in ways)):
            return False

        shown = self._context(smaller, larger)
        grades = self._grade(shown)
        held = np.argwhere(grades.links.max(axis=0) >= _HANGS).tolist()
        signs = _signs(grades, shown, _HANGS)
        for parent, child in ways:
            holders = [shown[n] for n, m in held if shown[m] in child and shown[n] in parent]
            if holders and ((is_script and child is smaller) or self._holds(holders, signs, parent, child)):
                return True
        return False

    def is_rootless(self, one: list[int], other: list[int]) -> bool:
        """On a small page, whether one of two bands cannot begin a line and is attached to the other."""
        if not self._is_small:
            return False
        grades = self._grade(tuple(range(len(self._bands.box))))
        held = grades.links.max(axis=0) >= _HANGS
        return any(
            grades.roots[child].max() < _ROOTLESS and held[np.ix_(parent, child)].any()
            for parent, child in ((one, other), (other, one))
        )

    def _holds(self, holders: list[int], signs: set[int], parent: list[int], child: list[int]) -> bool:
        """Some `holders` in the parent are the child's fraction bar, or the sign that it is a limit of."""
        bands = self._bands
        holders = bands.facing(holders, child)
        bars = [n for n in holders if bands.flat[n]]
        if bars and bands.spanned(child, bars, margin=1.0) >= COVERED:
            return True
        limited = [n for n in holders if n in signs]
        if not limited:
            return False
        is_under = min(limited) < max(child) and bands.spanned(child, limited, REACH) >= COVERED
        return is_under or signs.issuperset(parent)

    def _may_hold(self, parent: list[int], child: list[int]) -> bool:
        """Whether one band may be the other's parent, by its own grades, which a line needs anyway."""
        key = parent[0], len(parent)
        if key not in self._own_signs:
            own = tuple(sorted(parent))
            is_long = len(own) > LONGEST
            self._own_signs[key] = set(own) if is_long else _signs(self._grade(own), own, _MAY_BE_SIGN)
        signs, flat = self._own_signs[key], self._bands.flat
        holders = [n for n in parent if flat[n] or n in signs]
        return bool(holders) and self._holds(holders, signs, parent, child)

    def _context(self, smaller: list[int], larger: list[int]) -> tuple[int, ...]:
        """The strokes to grade, in pen order, for a question about two bands."""
        centres = self._bands.centres
        if self._is_small:
            return tuple(range(len(centres)))
        away = np.abs(centres[larger] - centres[smaller].mean())
        near = np.array(larger)[np.argsort(away, kind="stable")[: _GRADED_TOGETHER - len(smaller)]]
        return tuple(sorted(smaller + near.tolist()))


def _signs(grades: Grades, graded: tuple[int, ...], least: float) -> set[int]:
    """Which of the `graded` strokes may belong to a sign that takes limits, such as a sum."""
    return {
        graded[stroke]
        for group in grades.groups
        for sign in _SIGNS.intersection(group.labels)
        if group.labels[sign] >= least
        for stroke in group.strokes
    }
