"""Where synthetic ink gets its formulas: templates, pieces of papers, and real expressions recombined."""

import gzip
import string
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from random import Random

from penmath.errors import PenmathError
from penmath.notation import symbols
from penmath.notation.latex_names import CLOSING, OPENING
from penmath.notation.latex_reader import read_row
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Row, atoms, nest, rows_of
from penmath.training.synthetic.templates import Templates

MOST_SYMBOLS = 26
MOST_SYMBOLS_WITH_GRID = 44
"""Longer formulas cost training more and teach it no more."""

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
    spans = _terms(row)
    if not spans:
        return []
    first = random.randrange(len(spans)) if random.random() < 0.6 else 0
    piece: Row = []
    for _, end in spans[first:]:
        if _size(longer := row[spans[first][0] : end]) > most:
            break
        piece = longer
    return piece


class Formulas:
    """An endless supply of formulas. Each is a fresh row that the caller may change."""

    def __init__(self, real: Iterable[Layout], data: Path) -> None:
        distinct = {tuple((s.label, s.parent, s.link) for s in layout): layout for layout in real}
        self._real = list(distinct.values())
        with gzip.open(data / "formulas" / "im2latex.txt.gz", "rt", encoding="utf-8") as file:
            self._papers = file.readlines()
        self._templates = Templates()

    def draw(self, random: Random) -> Row:
        source = random.choices((self._generated, self._from_paper, self._recombined), (58, 20, 22))[0]
        while True:
            # Papers use symbols outside the vocabulary, and templates may stack two scripts.
            with suppress(PenmathError):
                row = source(random)
                most = MOST_SYMBOLS_WITH_GRID if any(atom.grid for atom in row) else MOST_SYMBOLS
                if 0 < _size(row) <= most:
                    return row

    def _generated(self, random: Random) -> Row:
        return read_row(self._templates.draw(random))

    def _from_paper(self, random: Random) -> Row:
        piece = _piece(read_row(random.choice(self._papers)), random.randint(6, 22), random)
        if _size(piece) < 3:
            return []
        # The papers are on physics, where Greek is far commoner than elsewhere.
        return self._renamed(piece, symbols.GREEK, 0.6, random)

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
        return self._renamed(row, set(string.ascii_letters) - set("def"), 0.4, random)

    def _renamed(self, row: Row, letters: Iterable[str], chance: float, random: Random) -> Row:
        """Give some of `letters` other names, the same at each occurrence."""
        present = sorted({atom.label for atom in atoms(row)}.intersection(letters))
        names = {old: self._templates.draw(random, "letter") for old in present if random.random() < chance}
        for atom in atoms(row):
            atom.label = names.get(atom.label, atom.label)
        return row
