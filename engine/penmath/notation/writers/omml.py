"""Office Math Markup (ECMA-376, part 1, section 22.1): the equations of a Word document.

The result uses the prefixes m and w, which the document must declare.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from xml.sax.saxutils import escape, quoteattr

from penmath.notation.writers import mathml
from penmath.notation.writers.characters import (
    CLOSING,
    COMBINING,
    INTEGRALS,
    OPENING,
    SEPARATORS,
    is_relation,
)
from penmath.notation.writers.nodes import (
    Accent,
    Character,
    Fenced,
    Fraction,
    Name,
    Node,
    Number,
    Root,
    Row,
    Scripts,
    Space,
    Table,
    Words,
    is_infix,
    neighbours,
    nucleus,
    only,
    primes,
    sign,
)

_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_UPRIGHT, _AS_TEXT = '<m:sty m:val="p"/>', "<m:nor/>"
_ENDS_A_SUMMAND = frozenset("+−±∓") | SEPARATORS
_LIBREOFFICE_MARKUP = frozenset("#%&^_\\`~|\"'!?.") | OPENING | CLOSING
"""LibreOffice turns equations into its own language, and obeys these unless they are marked as text."""
_NARY = frozenset("∑∏∐") | INTEGRALS
"""LibreOffice knows no others, so ⋃ and its like are plain signs with limits."""
_SPACES = ((0.2, "\u2009"), (0.7, "\u2005"))
"""Each character, after the width in ems below which it is the nearest."""


def write_omml(formula: str) -> str:
    """From MathML, an <m:oMath> element."""
    return _element("oMath", mathml.written(formula, _row))


def _element(tag: str, *content: str, **properties: str) -> str:
    stated = "".join(f"<m:{name} m:val={quoteattr(value)}/>" for name, value in properties.items())
    return f"<m:{tag}>{f'<m:{tag}Pr>{stated}</m:{tag}Pr>' if stated else ''}{''.join(content)}</m:{tag}>"


def _run(text: str, style: str = "") -> str:
    properties = f"<m:rPr>{style}</m:rPr>" if style else ""
    return f'<m:r>{properties}{_FONT}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'


_NOTHING = _run("\u200b", _AS_TEXT)
"""Word shows a dotted box for an empty argument, and LibreOffice an error for a sign with no operand."""


def _argument(tag: str, row: Row) -> str:
    return _element(tag, _row(row))


def _row(row: Row) -> str:
    if (node := only(row)) and _is_sign(node):
        return _run(sign(node), _AS_TEXT)
    return "".join(_pieces(row)) or _NOTHING


def _pieces(row: Row) -> Iterator[str]:
    taken = 0
    for position, (before, node, after) in enumerate(neighbours(row)):
        if position < taken:
            continue
        if _is_nary(node):
            # Its operand is part of it: the rest of the term.
            taken = next((n for n in range(position + 2, len(row)) if _ends_a_summand(row[n])), len(row))
            yield _nary(node, row[position + 1 : taken])
        elif _is_sign(node):
            is_minus = sign(node) in _ENDS_A_SUMMAND - SEPARATORS
            yield _NOTHING * (not is_minus and (before is None or _is_sign(before)))
            yield _node(node)
            yield _NOTHING * (after is None)
        else:
            yield _node(node)


def _is_sign(node: Node) -> bool:
    return isinstance(node, Character) and (is_infix(node) or node.text in "/¬∀∃")


def _is_nary(node: Node) -> bool:
    return sign(only(node.base) if isinstance(node, Scripts) else node) in _NARY


def _ends_a_summand(node: Node) -> bool:
    return sign(node) in _ENDS_A_SUMMAND or is_relation(sign(nucleus(node)))


def _nary(node: Node, operand: Row) -> str:
    limits = node if isinstance(node, Scripts) else Scripts((node,))
    return _element(
        "nary",
        _argument("sub", limits.below) if limits.below else "<m:sub/>",
        _argument("sup", limits.above) if limits.above else "<m:sup/>",
        _argument("e", operand),
        chr=sign(only(limits.base)),
        limLoc="undOvr" if limits.stacked else "subSup",
        subHide="0" if limits.below else "1",
        supHide="0" if limits.above else "1",
    )


def _node(node: Node) -> str:
    match node:
        case Character(text, upright):
            return _run(text, _AS_TEXT if text in _LIBREOFFICE_MARKUP else _UPRIGHT if upright else "")
        case Number(text):
            return _run(text)
        case Name(text) | Words(text):
            return _run(text, _AS_TEXT)
        case Space(ems):
            return _run(next((space for below, space in _SPACES if ems < below), "\u2003"), _AS_TEXT)
        case Fenced(opening, body, closing):
            return _element("d", *_fenced_parts(body), begChr=opening, sepChr="|", endChr=closing)
        case Fraction(numerator, denominator):
            return _element("f", _argument("num", numerator), _argument("den", denominator))
        case Root(radicand, index) if index:
            return _element("rad", _argument("deg", index), _argument("e", radicand))
        case Root(radicand):
            return _element("rad", "<m:deg/>", _argument("e", radicand), degHide="1")
        case Scripts():
            return _limits(node) if node.stacked else _scripts(node)
        case Accent():
            return _accent(node)
        case Table():
            return _node(Fenced("", (node,), "")) if node.rules else _matrix(node)


def _fenced_parts(body: Row) -> Iterator[str]:
    """A matrix has no rules, so an augmented one is several, with the brackets' separator between them."""
    table = only(body)
    if not isinstance(table, Table):
        yield _argument("e", body)
        return
    for start, stop in pairwise([0, *table.rules, None]):
        yield _element("e", _matrix(replace(table, rows=tuple(row[start:stop] for row in table.rows))))


def _scripts(node: Scripts) -> str:
    if primes(node.above) and not node.below:  # The character is raised already.
        return _row(node.base) + _row(node.above)
    below = _argument("sub", node.below) if node.below else ""
    above = _argument("sup", node.above) if node.above else ""
    tag = "sSubSup" if below and above else "sSub" if below else "sSup"
    return _element(tag, _argument("e", node.base), below, above)


def _limits(node: Scripts) -> str:
    text = _row(node.base)
    for tag, limit in (("limLow", node.below), ("limUpp", node.above)):
        text = _element(tag, _element("e", text), _argument("lim", limit)) if limit else text
    space = _run(_SPACES[-1][1], _AS_TEXT) if is_infix(node) else ""
    return space + text + space


def _accent(node: Accent) -> str:
    base, mark = _argument("e", node.base), COMBINING[node.kind]
    match node.kind:
        case "overline" | "underline":
            return _element("bar", base, pos="top" if node.kind == "overline" else "bot")
        case "overbrace":
            return _element("groupChr", base, chr=mark, pos="top", vertJc="bot")
        case "underbrace":
            return _element("groupChr", base, chr=mark, pos="bot", vertJc="top")
        case "box":
            return _element("borderBox", base)
        case "strike":
            hidden = dict.fromkeys(("hideTop", "hideBot", "hideLeft", "hideRight"), "1")
            return _element("borderBox", base, **hidden, strikeH="1")
    return _element("acc", base, chr=COMBINING["overline"] if node.kind == "bar" else mark)


def _matrix(table: Table) -> str:
    """Lines of working are a matrix too, whose columns meet. LibreOffice would show an array's & marks."""
    rows = (_element("mr", *(_argument("e", cell) for cell in row)) for row in table.rows)
    width = len(table.rows[0])
    is_aligned = table.is_lines and width > 1
    sides = [("right", "left")[n % 2] if is_aligned else "center" for n in range(width)]
    columns = _element("mcs", *(_element("mc", count="1", mcJc=side) for side in sides))
    gap = '<m:cGpRule m:val="3"/><m:cGp m:val="0"/>' if is_aligned else ""
    return _element("m", _element("mPr", gap, columns), *rows)
