"""Formulas as tokens of what a pen can show, for ink whose only truth is a LaTeX label.

A pen shows no fonts, spacing or bracket sizes, and cannot tell `\\sin` from its three letters or
`\\overline{z}` from `\\bar{z}`. Two formulas look alike exactly when their tokens are equal. A token is a
symbol, an accent, or the start or end of a part: x_1 is `x`, `SUBSCRIPT`, `1`, `END`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from penmath.alignment.spelling import pen_spelling
from penmath.errors import PenmathError
from penmath.notation import symbols
from penmath.notation.latex_names import NEGATED, TAKE_LIMITS, unknown_commands
from penmath.notation.latex_reader import read_layouts
from penmath.notation.latex_tokens import END, NEW_LINE, Tokens
from penmath.notation.layout import Layout, Link, Symbol
from penmath.notation.rows import Atom, Row, atoms, nest

_NEGATION = re.compile(r"\\not\s*(\\[A-Za-z]+)")
_OTHER_SIGNS = frozenset((r"\&", r"\$", r"\_", "@", '"'))
_ACCENTS = frozenset((*symbols.ACCENTS.values(), "="))
"""Two bars look like an equals sign."""
_TAKE_LIMITS = TAKE_LIMITS | {r"\Sigma", r"\Pi"}
_AS_SCRIPT = {Link.ABOVE: Link.SUPERSCRIPT, Link.BELOW: Link.SUBSCRIPT}


def read_label(latex: str) -> list[Layout]:
    """The layout of each line of a label. A command or sign that penmath does not know is one symbol."""
    # A sign that is struck through is one symbol, as \notin is.
    latex = _NEGATION.sub(lambda found: found[0] if found[1] in NEGATED else rf"\not{found[1][1:]}", latex)
    return read_layouts(latex, unknown_commands(latex) | _OTHER_SIGNS)


def pen_tokens(latex: str) -> list[str]:
    try:
        lines = read_label(latex)
    except PenmathError:
        # No reading can equal it, but its symbols still count towards the token errors.
        return [token for token in iter(Tokens(latex).take, END) if token not in "{}"]
    return [token for line in lines for token in (NEW_LINE, *layout_tokens(line))][1:]


def layout_tokens(line: Layout) -> list[str]:
    """The tokens of one line whose labels are plain."""
    return list(row_tokens(_as_written(_main_row(line))))


def row_tokens(row: Row) -> Iterator[str]:
    """A row's labels, with each part and each cell between a token that names it and `END`."""
    for atom in row:
        yield atom.label
        # Lower parts come before upper ones, as in x_1^2.
        parts = [(link.name, part) for link, part in sorted(atom.parts.items(), reverse=True)]
        for cells in atom.grid:
            parts += [(Link.COLUMN.name if n else Link.ROW.name, cell) for n, cell in enumerate(cells)]
        for name, part in parts:
            yield from (name, *row_tokens(part), "END")


def _main_row(line: Layout) -> Row:
    """A matrix without brackets gets a symbol to hold it, since a row has no place for cells."""
    row = nest(line)
    if len(list(atoms(row))) == len(line):
        return row
    held = (
        replace(s, parent=0, link=Link.INSIDE) if s.parent is None else replace(s, parent=s.parent + 1)
        for s in line
    )
    return nest((Symbol("MATRIX"), *held))


def _as_written(row: Row) -> Row:
    """The row in one spelling for each way that it can look."""
    written: Row = []
    for atom in row:
        parts = {link: _as_written(part) for link, part in atom.parts.items()}
        own = [Atom(label) for label in pen_spelling(atom.label)]
        own[-1].grid = [[_as_written(cell) for cell in cells] for cells in atom.grid]
        if atom.is_fraction:
            own = [Atom(r"\frac", {link: parts.pop(link) for link in _AS_SCRIPT})]
        elif atom.label in _ACCENTS and Link.BELOW in parts and Link.ABOVE not in parts:
            own = _covered(atom.label, parts.pop(Link.BELOW))
        elif all(mark.label in _ACCENTS and not mark.parts for mark in atom.parts.get(Link.ABOVE, ())):
            own[:0] = [Atom(f"ACCENT{mark.label}") for mark in parts.pop(Link.ABOVE, ())]
        _attach(own, _limits_as_scripts(parts) if atom.label in _TAKE_LIMITS else parts)
        written += own
    return _level_dots(written)


def _covered(accent: str, base: Row) -> Row:
    """An accent looks the same over one symbol whether or not it reaches over the subscript."""
    if len(base) == 1 and base[0].parts.keys() <= {Link.SUBSCRIPT}:
        return [Atom(f"ACCENT{accent}"), *base]
    return [Atom(f"ACCENT{accent}", {Link.INSIDE: base})]


def _limits_as_scripts(parts: dict[Link, Row]) -> dict[Link, Row]:
    """A label does not say whether limits were written beside their sign, or over and under it."""
    scripts: dict[Link, Row] = {}
    for link, part in parts.items():
        scripts.setdefault(_AS_SCRIPT.get(link, link), []).extend(part)
    return scripts


def _attach(row: Row, parts: dict[Link, Row]) -> None:
    """Hang parts from the end of a row. Primes join the row, and the scripts then hang from the last."""
    scripts = {link: parts.pop(link, []) for link in _AS_SCRIPT.values()}
    row[-1].parts |= parts
    raised = scripts[Link.SUPERSCRIPT]
    while raised and raised[0].label == r"\prime":
        row.append(raised.pop(0))
    for link, script in scripts.items():
        if script:
            row[-1].parts.setdefault(link, []).extend(script)


def _level_dots(row: Row) -> Row:
    """Three or more dots in a row are an ellipsis at any height."""
    for is_dot, run in groupby(row, lambda atom: atom.label in (".", r"\cdot")):
        if is_dot and len(dots := list(run)) >= 3:
            for dot in dots:
                dot.label = "."
    return row
