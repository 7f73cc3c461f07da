"""The true layout of a CROHME file, from its trace groups and its presentation MathML.

The corpus does not tell limits from scripts reliably, writes both dots as ".", and puts a prime
either beside its base or above it. In a settled layout the ink decides the first two, and a prime is
always a superscript. The literal layout keeps what the MathML says, as the competition's tools do.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from penmath.evaluation.bounds import Bounds
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, atoms, flatten, nest

_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_LABELS = {r"\lt": "<", r"\gt": ">", "COMMA": ",", "'": r"\prime", r"\cdots": r"\ldots", r"\cdot": "."}
_TAKES_LIMITS = {r"\sum", r"\prod", r"\int", r"\lim"}
_SCRIPTS = {
    "msub": (Link.SUBSCRIPT,),
    "munder": (Link.BELOW,),
    "msup": (Link.SUPERSCRIPT,),
    "mover": (Link.ABOVE,),
    "msubsup": (Link.SUBSCRIPT, Link.SUPERSCRIPT),
    "munderover": (Link.BELOW, Link.ABOVE),
}
_AS_LIMIT = {Link.SUBSCRIPT: Link.BELOW, Link.SUPERSCRIPT: Link.ABOVE}
_AS_SCRIPT = {limit: script for script, limit in _AS_LIMIT.items()}
_TABLE = "<table>"
"""Stands for a table in its row until the bracket before it takes its cells."""
_OPENING = {"(", "[", r"\{", "|"}
_RAISED = 0.3
"""A dot is a product's when it stands this share of a neighbour's height above that neighbour's foot."""
_MAX_DEPTH = 400
"""The corpus nests one row per symbol, so this bounds a baseline's length too."""


class _FaultyTruthError(Exception):
    """The MathML and the trace groups do not describe one layout."""


class Truth(NamedTuple):
    """What a file's annotations say it holds. Both layouts are empty if those are missing or faulty."""

    settled: Layout = ()
    literal: Layout = ()


def read_truth(ink: Element, positions: Mapping[str, int], strokes: Sequence[Points]) -> Truth:
    """The layout annotated in `ink`, whose tags have no namespaces.

    `positions` maps the id of each trace to its place in `strokes`.
    """
    math = ink.find(".//math")
    if math is None:
        return Truth()
    try:
        row = _enclose_tables(_read_row(math, dict(_read_symbols(ink, positions)), 0))
    except _FaultyTruthError:
        return Truth()
    literal = flatten(row)
    return Truth(settle(literal, strokes), literal)


def settle(layout: Layout, strokes: Sequence[Points]) -> Layout:
    """A layout of CROHME's symbols, with its limits and dots as the ink has them and its primes raised."""
    row = nest(layout)
    _limits_to_scripts(row)
    return flatten(_settle_row(row, strokes))


def _read_symbols(ink: Element, positions: Mapping[str, int]) -> Iterator[tuple[str, Atom]]:
    """Each trace group, with the id of the MathML element that it stands for."""
    for group in ink.iter("traceGroup"):
        references = [view.get("traceDataRef", "").lstrip("#") for view in group.findall("traceView")]
        held = frozenset(positions[reference] for reference in references if reference in positions)
        target = group.find("annotationXML")
        if held and target is not None:
            label = group.findtext("annotation", "").strip()
            yield target.get("href", "").lstrip("#"), Atom(_LABELS.get(label, label), strokes=held)


def _read_row(element: Element, unused: dict[str, Atom], depth: int) -> Row:
    """The baseline symbols of a MathML element. Each symbol is taken out of `unused`."""
    if depth > _MAX_DEPTH:
        raise _FaultyTruthError
    if element.tag == "mtable":
        grid = [[_read_row(cell, unused, depth + 1) for cell in cells] for cells in element]
        return [Atom(_TABLE, grid=[cells for cells in grid if any(cells)])]
    parts = [_read_row(child, unused, depth + 1) for child in element]
    if element.tag in ("math", "mrow", "mstyle", "mtd"):
        return [atom for part in parts for atom in part]
    if element.tag in _SCRIPTS:
        if not parts or not parts[0]:
            raise _FaultyTruthError
        _hang(parts[0][-1], _SCRIPTS[element.tag], parts[1:])
        return parts[0]
    atom = unused.pop(element.get(_XML_ID) or element.get("id", ""), None)
    if atom is None:
        raise _FaultyTruthError
    if element.tag == "mfrac":
        _hang(atom, (Link.ABOVE, Link.BELOW), parts)
    elif element.tag == "mroot":
        _hang(atom, (Link.INSIDE, Link.INDEX), parts)
    elif element.tag == "msqrt":
        _hang(atom, (Link.INSIDE,), [[inner for part in parts for inner in part]])
    return [atom]


def _hang(atom: Atom, links: Sequence[Link], rows: Sequence[Row]) -> None:
    if len(links) != len(rows):
        raise _FaultyTruthError
    for link, row in zip(links, rows, strict=True):
        if row:
            atom.parts.setdefault(link, []).extend(row)


def _enclose_tables(row: Row) -> Row:
    """The row with each table inside the bracket before it. A layout has no bare table and no empty cell."""
    kept: Row = []
    for atom in row:
        atom.parts = {link: _enclose_tables(part) for link, part in atom.parts.items()}
        if atom.label != _TABLE:
            kept.append(atom)
            continue
        has_bracket = kept and kept[-1].label in _OPENING and not kept[-1].grid
        if not has_bracket or atom.parts or not atom.grid or not all(map(all, atom.grid)):
            raise _FaultyTruthError
        kept[-1].grid = [[_enclose_tables(cell) for cell in cells] for cells in atom.grid]
    return kept


def _limits_to_scripts(row: Row) -> None:
    for atom in atoms(row):
        if not atom.is_fraction:
            parts, atom.parts = atom.parts, {}
            for link, part in parts.items():
                atom.parts.setdefault(_AS_SCRIPT.get(link, link), []).extend(part)


def _settle_row(row: Row, strokes: Sequence[Points]) -> Row:
    """The row with its primes, dots and limits as this project's layouts have them."""
    settled: Row = []
    for atom in row:
        if atom.label == r"\prime" and settled and settled[-1].label != r"\prime":
            scripts = settled[-1].parts
            scripts.setdefault(Link.SUPERSCRIPT, []).append(atom)
            for link in list(atom.parts):
                scripts.setdefault(link, []).extend(atom.parts.pop(link))
        else:
            settled.append(atom)
    for before, atom, after in zip(settled, settled[1:], settled[2:], strict=False):
        if atom.label == "." and _is_raised(atom, (before, after), strokes):
            atom.label = r"\cdot"
    for atom in settled:
        stacked = atom.label in _TAKES_LIMITS and _has_stacked_limits(atom, strokes)
        atom.parts = {
            _AS_LIMIT.get(link, link) if stacked else link: _settle_row(part, strokes)
            for link, part in atom.parts.items()
        }
        atom.grid = [[_settle_row(cell, strokes) for cell in cells] for cells in atom.grid]
    return settled


def _is_raised(dot: Atom, neighbours: Sequence[Atom], strokes: Sequence[Points]) -> bool:
    if any(atom.is_fraction for atom in neighbours):
        return True
    if any(atom.label in (".", ",") for atom in neighbours):
        return False
    box, beside = Bounds.of(dot, strokes), [Bounds.of(atom, strokes) for atom in neighbours]
    rise = min(other.bottom for other in beside) - box.middle
    return rise > _RAISED * min(other.height for other in beside)


def _has_stacked_limits(operator: Atom, strokes: Sequence[Points]) -> bool:
    """Whether the limits start, on the whole, over and under the sign and not beside it."""
    sign = Bounds.of(operator, strokes)
    lead = 0.0
    for link, row in operator.parts.items():
        first = Bounds.of(row[0], strokes)
        clear = first.middle > sign.bottom if link is Link.SUBSCRIPT else first.middle < sign.top
        # Beside a slanting integral sign, a script starts well left of the sign's right edge.
        lead += (sign.right if clear else sign.left) - (first.left + first.right) / 2
    return lead > 0
