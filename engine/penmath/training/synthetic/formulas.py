"""Where synthetic ink gets its formulas: textbooks, papers, templates and real expressions recombined."""

import gzip
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from random import Random

from penmath.errors import PenmathError
from penmath.notation import symbols
from penmath.notation.latex_names import CLOSING, OPENING
from penmath.notation.latex_reader import read_row
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, atoms, nest, rows_of
from penmath.training.synthetic.templates import Templates
from penmath.training.synthetic.variations import Variations

MOST_SYMBOLS = 90
_LENGTHS = {(1, 3): 5, (4, 16): 45, (12, 30): 38, (30, 55): 9, (55, MOST_SYMBOLS): 3}
"""How often the most symbols that a formula may have is drawn from each range."""
_TEXTBOOKS = {
    "openstax-calculus": 10,
    "openstax-university-physics": 9,
    "openstax-college-algebra": 4,
    "openstax-prealgebra": 2,
    "college-math": 3,
    "gsm8k": 1,
}
"""How often each is drawn from. School arithmetic is plentiful, but has few symbols to teach."""
_PROSE = re.compile(r"\\text\{[^{}]{10}")

_JOINTS = frozenset((*symbols.RELATIONS, "+", "-", r"\pm", ",", ";"))


def _size(row: Row) -> int:
    return sum(1 for _ in atoms(row))


def _terms(row: Row) -> list[tuple[int, int]]:
    """The spans between the relations, signs and commas that stand outside all brackets."""
    spans, start, depth = [], 0, 0
    for index, atom in enumerate(row):
        depth += (atom.label in OPENING and atom.label != "|") - (atom.label in CLOSING)
        if depth <= 0 and atom.label in _JOINTS and not atom.parts and index > start:
            spans.append((start, index))
            start = index + 1
    end = len(row) - (row[-1].label in ".,")
    return [*spans, (start, end)] if start < end else spans


def _piece(row: Row, most: int, random: Random) -> Row:
    """A run of whole terms with at most `most` symbols, or nothing."""
    spans = _terms(row) if row else []
    if not spans:
        return []
    first = random.randrange(len(spans)) if _size(row) > most and random.random() < 0.6 else 0
    start = stop = spans[first][0]
    for _, end in spans[first:]:
        most -= _size(row[stop:end])
        if most < 0:
            break
        stop = end
    return row[start:stop]


def _read_lines(data: Path, name: str) -> list[str]:
    path = data / "formulas" / f"{name}.txt.gz"
    if not path.is_file():
        raise PenmathError(f"{path} is missing: training needs the formulas")
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return [line for line in file if not _PROSE.search(line)]


class Formulas:
    """An endless supply of formulas. Each is a fresh row that the caller may change."""

    def __init__(self, real: Iterable[Layout], data: Path) -> None:
        distinct = {tuple((s.label, s.parent, s.link) for s in layout): layout for layout in real}
        self._real = list(distinct.values())
        self._papers = _read_lines(data, "im2latex")
        self._textbooks = [_read_lines(data, name) for name in _TEXTBOOKS]
        self._templates = Templates()
        self._variations = Variations(self._templates)

    def draw(self, random: Random) -> Row:
        sources = (self._from_textbook, self._from_paper, self._generated, self._recombined)
        source = random.choices(sources, (26, 28, 40, 6))[0]
        while True:
            # Papers use symbols outside the vocabulary, and templates may stack two scripts.
            with suppress(PenmathError):
                row = source(random)
                if 0 < _size(row) <= MOST_SYMBOLS:
                    return self._variations.varied(row, random)

    @staticmethod
    def _length(random: Random) -> int:
        return random.randint(*random.choices(list(_LENGTHS), list(_LENGTHS.values()))[0])

    def _generated(self, random: Random) -> Row:
        return read_row(self._templates.draw(random))

    def _from_textbook(self, random: Random) -> Row:
        """Where there is room, several formulas make a chain, as a line of working does."""
        book, most = random.choices(self._textbooks, list(_TEXTBOOKS.values()))[0], self._length(random)
        row = _piece(read_row(random.choice(book)), most, random)
        while row and (room := most - _size(row)) > 20:
            row += [
                Atom(random.choice("===+")),
                *(_piece(read_row(random.choice(book)), room, random) or [Atom("0")]),
            ]
        return row

    def _from_paper(self, random: Random) -> Row:
        piece = _piece(read_row(random.choice(self._papers)), self._length(random), random)
        # The papers are on physics, where Greek is far commoner than elsewhere.
        self._variations.rename(piece, symbols.GREEK, 0.4, random)
        return piece

    def _recombined(self, random: Random) -> Row:
        row = nest(random.choice(self._real))
        host = random.choice(list(rows_of(row)))
        is_small = not any(host is atom.parts.get(Link.INSIDE) or atom.is_fraction for atom in row)
        most = 3 if host is not row and is_small else 9
        graft = _piece(random.choice(list(rows_of(nest(random.choice(self._real))))), most, random)
        if graft and (spans := _terms(host)):
            start, end = random.choice(spans)
            host[start:end] = graft
        for atom in atoms(row):
            if atom.label in "3456789" and random.random() < 0.5:
                atom.label = random.choice("23456789")
        return row
