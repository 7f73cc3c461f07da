"""When a reading counts as right: its symbols and their layout are the truth's.

The corpora do not tell some spellings apart, so neither does this: limits count as scripts, a raised
prime as one in the row, and the two dots, like the two sigmas, as one symbol. The strict comparison
is the competition's: it looks at strokes too, and forgives only labels for which CROHME has one class.
"""

from contextlib import suppress

from penmath.errors import PenmathError
from penmath.evaluation.corpus import Example
from penmath.notation.latex_names import spell
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, flatten, nest
from penmath.notation.symbols import LIGATURES

_SAME_LABEL = {r"\cdot": ".", r"\cdots": r"\ldots", r"\Sigma": r"\sum"}
_AS_SCRIPT = {Link.ABOVE: Link.SUPERSCRIPT, Link.BELOW: Link.SUBSCRIPT}


def plain_label(label: str) -> str:
    return _SAME_LABEL.get(label, label)


def plain_row(layout: Layout) -> Row:
    """A layout's main row, in the one spelling that is compared."""
    return _respell(nest(layout))


def row_look(row: Row) -> Layout:
    """What a plain row looks like, whichever strokes it is made of and whichever letters they join."""
    return flatten(_unjoined(row))


def look(layout: Layout) -> Layout:
    """A key that is equal for two layouts exactly when they count as the same. Several lines have none."""
    single = sum(symbol.parent is None for symbol in layout) == 1
    return row_look(plain_row(layout)) if single else ()


def true_looks(example: Example) -> set[Layout]:
    """The `look` of the true MathML and of the true LaTeX. Either will do, since one is at times wrong."""
    looks = {look(example.layout)}
    with suppress(PenmathError):
        looks.add(look(read_layout(example.latex)))
    return looks - {()}


def is_strictly_right(layout: Layout, example: Example) -> bool:
    """Whether it has the MathML's own symbols, each of the same strokes, and the MathML's own links."""
    return bool(example.literal) and _label_graph(layout) == _label_graph(example.literal)


def _label_graph(layout: Layout) -> set[tuple[object, ...]]:
    return {
        (s.strokes, plain_label(s.label), s.link, None if s.parent is None else layout[s.parent].strokes)
        for s in layout
    }


def _unjoined(row: Row) -> Row:
    """A copy without strokes, in which each ligature is its letters."""
    apart: Row = []
    for atom in row:
        apart += map(Atom, spell(LIGATURES[atom.label]) if atom.label in LIGATURES else [atom.label])
        apart[-1].parts = {link: _unjoined(part) for link, part in atom.parts.items()}
        apart[-1].grid = [[_unjoined(cell) for cell in cells] for cells in atom.grid]
    return apart


def _respell(row: Row) -> Row:
    plain: Row = []
    for atom in row:
        parts: dict[Link, Row] = {}
        for link, part in atom.parts.items():
            way = link if atom.is_fraction else _AS_SCRIPT.get(link, link)
            parts.setdefault(way, []).extend(_respell(part))
        scripts = {link: parts.pop(link, []) for link in _AS_SCRIPT.values()}
        grid = [[_respell(cell) for cell in cells] for cells in atom.grid]
        plain.append(Atom(plain_label(atom.label), parts, grid, atom.strokes))
        raised = scripts[Link.SUPERSCRIPT]
        while raised and raised[0].label == r"\prime":
            plain.append(raised.pop(0))
        plain[-1].parts |= {link: script for link, script in scripts.items() if script}
    return plain
