"""Reading presentation MathML into rows of nodes."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest
from xml.etree.ElementTree import Element, ParseError, fromstring

from penmath._support.textfiles import printable
from penmath.errors import PenmathError
from penmath.notation.alphabets import in_alphabet
from penmath.notation.symbols import LIGATURES
from penmath.notation.writers.characters import BARS, CLOSING, COMBINING, OPENING, PRIME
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
    only,
    sign,
)

_TOKENS = ("mi", "mn", "mo", "mtext", "ms")
_UNSEEN = ("mphantom", "annotation", "annotation-xml", "none")
_SPELLINGS = str.maketrans(
    {"-": "−", "*": "∗", "'": PRIME, "″": PRIME * 2, "‴": PRIME * 3, "\u2329": "⟨", "\u232a": "⟩"}
    | dict.fromkeys("\u2061\u2062\u2063\u2064")
)
"""Signs that have several characters, and the invisible operators, which have no look."""
_MARKS = {
    "hat": "^ˆ", "tilde": "~˜", "overline": "¯‾―_\u0304", "breve": "˘", "dot": "˙.", "two dots": "¨",
    "arrow": "→", "left arrow": "←", "acute": "´", "grave": "`", "ring": "˚", "check": "ˇ",
}  # fmt: skip
_ACCENTS_OVER = {mark: kind for kind, own in COMBINING.items() for mark in own} | {
    mark: kind for kind, marks in _MARKS.items() for mark in marks
}
_ACCENTS_UNDER = dict.fromkeys("_¯‾―\u0332", "underline") | {"⏟": "underbrace"}
_EMS = {"em": 1, "ex": 0.43, "pt": 0.1, "px": 0.075, "mu": 1 / 18}
_CHARACTER = re.compile(".\u0338?")
"""A sign that is struck through is one character."""
_WORD_SPACE = Space(0.33)


def written(mathml: str, writer: Callable[[Row], str]) -> str:
    """What a writer makes of a formula."""
    try:
        return writer(_row([fromstring(mathml)]))
    except ParseError as error:
        raise PenmathError("the formula's MathML is not well-formed") from error
    except RecursionError:
        raise PenmathError("the formula is nested too deeply to be written in this notation") from None


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _row(elements: Iterable[Element | None]) -> Row:
    """Elements side by side. A sum of many terms is as many nested <mrow>s, so those need no recursion."""
    nodes: list[Node] = []
    waiting: list[Element | str | None] = [*reversed(list(elements))]
    while waiting:
        element = waiting.pop()
        if element is None or isinstance(element, str):
            nodes += [Words(printable(" ".join(element.split())))] if element and element.strip() else []
        elif (own := _nodes(element)) is not None:
            nodes += own
        else:
            for child in reversed(element):
                if "mathvariant" in element.attrib:
                    child.attrib.setdefault("mathvariant", element.attrib["mathvariant"])
                waiting += [child.tail, child]
            waiting.append(element.text)
    return _with_brackets_paired(_with_numbers_joined(nodes))


def _nodes(element: Element) -> Iterable[Node] | None:
    """What an element shows, or None if that is just its children in a row."""
    tag = _tag(element)
    if tag in _TOKENS:
        return _token(element)
    if tag in _UNSEEN:
        return ()
    # Where a user's template has too few arguments the rest are empty, and where too many they follow.
    children = list(element)
    match tag:
        case "mspace":
            return _space(element.get("width", ""))
        case "msqrt":
            return [Root(_row(children))]
        case "mroot":
            return [Root(_row(children[:1]), _row(children[1:2])), *_row(children[2:])]
        case "mfrac":
            parts = _row(children[:1]), _row(children[1:2])
            has_bar = not re.fullmatch(r"0*\.?0*[a-z]{0,2}", element.get("linethickness", "1"))
            return [
                Fraction(*parts) if has_bar else Table(((parts[0],), (parts[1],)), is_binomial=True),
                *_row(children[2:]),
            ]
        case "msub" | "munder":
            return [*_attached(tag, children[:1], children[1:2], []), *_row(children[2:])]
        case "msup" | "mover":
            return [*_attached(tag, children[:1], [], children[1:2]), *_row(children[2:])]
        case "msubsup" | "munderover":
            return [*_attached(tag, children[:1], children[1:2], children[2:3]), *_row(children[3:])]
        case "mmultiscripts":
            return _multiscripts(children)
        case "mtable":
            return _table(element)
        case "menclose":
            return [_enclosed(_row(children), element.get("notation", ""))]
        case "mfenced":
            return [_listed(element)]
    return _between_bars(children)


def _token(element: Element) -> list[Node]:
    tag, variant = _tag(element), element.get("mathvariant", "")
    spaced = "".join(element.itertext())
    text = " ".join(spaced.split())
    if tag == "mo":
        text = text.translate(_SPELLINGS).replace(":=", "≔")
    text = unicodedata.normalize("NFC", printable(text))
    if tag in ("mtext", "ms"):
        words = Words(printable(re.sub(r"\s+", " ", spaced)), variant)
        return [words] if text else [_WORD_SPACE] if spaced else []
    styled = "".join(in_alphabet(character, variant) for character in text)
    if re.fullmatch("[0-9.,]+" if tag == "mn" else "[0-9]+", styled):
        return [Number(text)]
    # Joined-up letters such as dx are one symbol of the ink, but no name.
    is_styled = styled != text or (tag == "mn" and not text.isascii())
    if len(text) <= 1 or is_styled or text in LIGATURES or (tag == "mo" and not re.search(r"\w", text)):
        return [Character(character, variant == "normal") for character in _CHARACTER.findall(styled)]
    return [Name(text) if text.replace(" ", "").isalpha() else Words(text)]


def _space(width: str) -> list[Node]:
    length = re.fullmatch(r"\s*([0-9]{0,6}\.?[0-9]{1,9})(em|ex|pt|px|mu)\s*", width)
    return [Space(float(length[1]) * _EMS[length[2]])] if length and float(length[1]) else []


def _attached(tag: str, bases: list[Element], lower: list[Element], upper: list[Element]) -> Row:
    """A base with its scripts, limits or accents."""
    base, stacked = _row(bases), tag in ("munder", "mover", "munderover")
    if stacked and (kind := _accent(lower, _ACCENTS_UNDER)):
        base, lower = (Accent(base, kind),), []
    if stacked and (kind := _accent(upper, _ACCENTS_OVER)):
        is_short = kind == "overline" and upper[0].get("stretchy") == "false"
        base, upper = (Accent(base, "bar" if is_short else kind),), []
    return _scripted(base, _row(lower), _row(upper), stacked)


def _accent(script: list[Element], kinds: dict[str, str]) -> str | None:
    return kinds.get((script[0].text or "").strip()) if script and _tag(script[0]) == "mo" else None


def _scripted(base: Row, below: Row, above: Row, stacked: bool = False) -> Row:
    if not below and not above:
        return base
    # Scripts beside several nodes look the same as on the last of them, which every notation can say.
    before, base = ((), base) if stacked else (base[:-1], base[-1:])
    inner = only(base)
    if isinstance(inner, Scripts) and inner.stacked == stacked and not inner.above and not below:
        return (*before, replace(inner, above=above))
    return (*before, Scripts(base, below, above, stacked))


def _multiscripts(children: list[Element]) -> Row:
    """The base is followed by pairs of scripts, and after <mprescripts/> by those that stand before it."""
    tags = [*map(_tag, children), "mprescripts"]
    divide = tags.index("mprescripts")

    def in_pairs(base: Row, scripts: list[Element]) -> Iterator[Node]:
        for below, above in zip_longest(scripts[::2], scripts[1::2]):
            yield from _scripted(base, _row([below]), _row([above]))
            base = ()
        yield from base

    return (*in_pairs((), children[divide + 1 :]), *in_pairs(_row(children[:divide][:1]), children[1:divide]))


def _table(element: Element) -> list[Node]:
    rows = [
        [_row([cell]) for cell in (row if _tag(row) in ("mtr", "mlabeledtr") else [row])] for row in element
    ]
    width = max(map(len, rows), default=0)
    # The last of the listed lines stands for all that follow.
    lines = element.get("columnlines", "").split() or ["none"]
    rules = tuple(n + 1 for n in range(width - 1) if lines[min(n, len(lines) - 1)] != "none")
    cells = tuple((*row, *[()] * (width - len(row))) for row in rows)
    is_lines, is_binomial = element.get("displaystyle") == "true", element.get("class") == "binomial"
    return [Table(cells, rules, is_lines, is_binomial)] if width else []


def _enclosed(body: Row, notation: str) -> Node:
    if notation == "radical":
        return Root(body)
    lines = {"top": "overline", "bottom": "underline"}
    return Accent(body, "strike" if "strike" in notation else lines.get(notation, "box"))


def _listed(element: Element) -> Node:
    """MathML 3's <mfenced>, which puts separators between its children."""
    separators = "".join(element.get("separators", ",").split())
    body: list[Node] = []
    for position, child in enumerate(element):
        if position and separators:
            body.append(Character(printable(separators[min(position, len(separators)) - 1])))
        body += _row([child])
    opening, closing = (
        printable(element.get(side, usual))[:1] for side, usual in (("open", "("), ("close", ")"))
    )
    return Fenced(opening, tuple(body), closing)


def _between_bars(children: list[Element]) -> list[Node] | None:
    """A row such as |x|, |0⟩ or ⟨0|. A bar looks the same at either end, so only the nesting can pair it."""
    signs = [(child.text or "").strip() if _tag(child) == "mo" else None for child in children]
    if len(signs) < 2:
        return None
    opening, *inner, closing = signs
    if not {opening, closing} & BARS or BARS.intersection(inner):
        return None
    if opening in OPENING | BARS | {""} and closing in CLOSING | BARS | {""}:
        return [Fenced(opening or "", _row(children[1:-1]), closing or "")]
    return None


def _with_numbers_joined(nodes: list[Node]) -> list[Node]:
    joined: list[Node] = []
    for node in nodes:
        if isinstance(node, Number) and joined and isinstance(last := joined[-1], Number):
            joined[-1] = Number(last.text + node.text)
        else:
            joined.append(node)
    return joined


def _with_brackets_paired(nodes: list[Node]) -> Row:
    """Any closing bracket pairs with the latest opening one, as in [0, 1). The rest stay characters."""
    row: list[Node] = []
    opened: list[int] = []
    for node, following in zip_longest(nodes, nodes[1:]):
        # The scripts of (a+b)² may be on its last bracket alone.
        closing = sign(only(node.base) if isinstance(node, Scripts) and not node.stacked else node)
        fenced = None
        if closing in CLOSING and opened:
            start = opened.pop()
            fenced = Fenced(sign(row[start]), tuple(row[start + 1 :]), closing)
            del row[start:]
        elif closing in BARS and len(row) > 1 and sign(row[-2]) == closing and _is_grid(row[-1]):
            fenced = _barred(row.pop(), sign(row.pop()))
        elif isinstance(node, Table) and row and sign(row[-1]) == "{" and sign(following) != "}":
            opened.pop()
            fenced = Fenced(sign(row.pop()), (node,), "")
        elif sign(node) in OPENING:
            opened.append(len(row))
        row.append(replace(node, base=(fenced,)) if fenced and isinstance(node, Scripts) else fenced or node)
    return tuple(row)


def _is_grid(node: Node) -> bool:
    return isinstance(only(node.body) if isinstance(node, Fenced) and node.opening == "|" else node, Table)


def _barred(grid: Node, bar: str) -> Fenced:
    """A table between bars. Between two pairs of them it is a norm."""
    return Fenced("‖", grid.body, "‖") if isinstance(grid, Fenced) else Fenced(bar, (grid,), bar)
