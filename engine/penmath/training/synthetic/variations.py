"""Changes that make a printed formula more like a line of someone's notes, and that spread rare symbols.

What is put in comes from named rules of the templates. A change to a letter holds for all its occurrences.
"""

import string
from collections.abc import Collection
from random import Random

from penmath.notation import symbols
from penmath.notation.latex_reader import read_row
from penmath.notation.layout import Link
from penmath.notation.rows import Atom, Row, atoms, rows_of
from penmath.synthesis.phrasing import names
from penmath.training.synthetic.templates import Templates

_LATIN = frozenset(string.ascii_letters) - set("de")
"""A d or an e is seldom a mere variable."""
_LETTERS = _LATIN | frozenset(symbols.GREEK) | {r"\nabla"}
_ONE_SHAPE = frozenset("ckpsuvwxz")
"""Their capitals differ only in size, which the network overlooks unless it meets them often."""
_RELATIONS = frozenset(("=", "<", ">", r"\leq", r"\geq", r"\in", r"\approx", r"\equiv", r"\rightarrow"))
_OPERATORS = frozenset(("+", r"\times", r"\cdot"))
_AS_SCRIPTS = {Link.BELOW: Link.SUBSCRIPT, Link.ABOVE: Link.SUPERSCRIPT}
_AS_LIMITS = {script: limit for limit, script in _AS_SCRIPTS.items()}
_BESIDE = {r"\sum": 0.15, r"\prod": 0.15, r"\lim": 0.1, r"\cup": 0.2, r"\cap": 0.2, r"\oplus": 0.2}
"""How often a sign's limits stand beside it."""
_STACKED_ON_INTEGRAL = 0.3
_WITH_LIMITS = ("max", "min", "sup", "inf")


class Variations:
    def __init__(self, templates: Templates) -> None:
        self._templates = templates

    def varied(self, row: Row, random: Random) -> Row:
        """`row` itself is changed too."""
        if random.random() < 0.3:
            self.rename(row, _LATIN, 0.5, random)
        if random.random() < 0.15:
            for atom in _some(row, _ONE_SHAPE, random):
                atom.label = atom.label.upper()
        for rule, labels, chance in (
            ("fancy", _LATIN, 0.07),
            ("oddrel", _RELATIONS, 0.09),
            ("oddop", _OPERATORS, 0.07),
        ):
            if random.random() < chance:
                alike, label = _some(row, labels, random), self._part(rule, random)[0].label
                for atom in alike:
                    atom.label = label
        for rule, labels, chance in (
            ("accent", _LETTERS - {"i", "j"}, 0.13),
            ("subscript", _LETTERS, 0.18),
            ("mark", _LETTERS, 0.05),
        ):
            if random.random() < chance:
                self._decorate(_some(row, labels, random), self._templates.draw(random, rule))
        if random.random() < 0.09:
            self._insert_name(row, random)
        _place_limits(row, random)
        if random.random() < 0.13 and row[0].label not in symbols.RELATIONS:
            row = self._part("opening", random) + row
        if random.random() < 0.14 and row[-1].label not in symbols.PUNCTUATION:
            row = row + self._part("ending", random)
        return row

    def rename(self, row: Row, letters: Collection[str], chance: float, random: Random) -> None:
        """Give some of `letters` other names."""
        found = _free(row, letters)
        present = sorted({atom.label for atom in found})
        new = {old: self._templates.draw(random, "letter") for old in present if random.random() < chance}
        for atom in found:
            atom.label = new.get(atom.label, atom.label)

    def _part(self, rule: str, random: Random) -> Row:
        return read_row(self._templates.draw(random, rule))

    def _insert_name(self, row: Row, random: Random) -> None:
        """An operator's name, such as det, at the start of a term."""
        starts = [n for n, atom in enumerate(row) if atom.label in _LETTERS or atom.label == "("]
        starts = [n for n in starts if n == 0 or row[n - 1].label in _RELATIONS | _OPERATORS]
        if starts:
            start = random.choice(starts)
            row[start:start] = self._part("operatorname", random)

    @staticmethod
    def _decorate(letters: list[Atom], example: str) -> None:
        """Give each letter what the first symbol of the `example` has, where that place is free."""
        for atom in letters:
            parts = read_row(example)[0].parts
            if atom.parts.keys().isdisjoint(parts):
                atom.parts |= parts


def _free(row: Row, labels: Collection[str]) -> list[Atom]:
    """The atoms with one of some labels, but for the letters of names."""
    found = []
    for each in rows_of(row):
        spelled = {n for start, end in names(each) for n in range(start, end)} if len(each) > 1 else set()
        found += [atom for n, atom in enumerate(each) if atom.label in labels and n not in spelled]
    return found


def _some(row: Row, labels: Collection[str], random: Random) -> list[Atom]:
    """All occurrences of one of some labels, which is likelier one of the main baseline. No accent counts."""
    marks = {mark for atom in atoms(row) for mark in atom.parts.get(Link.ABOVE, []) if not atom.is_fraction}
    found = [atom for atom in _free(row, labels) if atom not in marks and Link.BELOW not in atom.parts]
    if not found:
        return []
    label = random.choice(found + 3 * [atom for atom in found if atom in row]).label
    return [atom for atom in found if atom.label == label]


def _place_limits(row: Row, random: Random) -> None:
    """LaTeX does not say where a hand puts limits. One hand puts them all in one place."""
    habit = random.random()
    for atom in atoms(row):
        if habit < _BESIDE.get(atom.label, 0.0):
            atom.parts = {_AS_SCRIPTS.get(link, link): part for link, part in atom.parts.items()}
        elif atom.label == r"\int" and habit > 1 - _STACKED_ON_INTEGRAL:
            atom.parts = {_AS_LIMITS.get(link, link): part for link, part in atom.parts.items()}
    for start, end in names(row) if habit > 0.2 else ():
        name = "".join(atom.label for atom in row[start:end])
        if name in _WITH_LIMITS and Link.SUBSCRIPT in row[end - 1].parts:
            row[start].parts[Link.BELOW] = row[end - 1].parts.pop(Link.SUBSCRIPT)
