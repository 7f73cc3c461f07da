"""Plain Unicode on one line, for messages and comments: x² + √(y/2).

What has no characters of its own is written as in typed mathematics, with brackets wherever a reader could
otherwise group it differently.
"""

import unicodedata

from penmath.notation.writers import mathml
from penmath.notation.writers.characters import COMBINING, OPENING, SEPARATORS, is_relation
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
    is_large_operator,
    neighbours,
    nucleus,
    only,
    sign,
)

_RAISED = dict(
    zip(
        "0123456789+−=()abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVW′∘†",
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂ′°†",
        strict=True,
    )
)
_LOWERED = dict(zip("0123456789+−=()aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))
_RADICALS = {"": "√", "3": "∛", "4": "∜"}
_ADDITIVE = frozenset("+−±∓")
_ON_EVERY_CHARACTER = ("overline", "underline", "strike")


def write_unicode(formula: str) -> str:
    """From MathML."""
    return mathml.written(formula, _formula)


def _formula(row: Row) -> str:
    if isinstance(table := only(row), Table) and table.is_lines:
        return "; ".join(_row(sum(line, ())) for line in table.rows)
    return _row(row)


def _row(row: Row, tight: bool = False) -> str:
    """`tight` is for scripts, which have no spaces round their signs."""
    text = ""
    for before, node, after in neighbours(row):
        more = _node(node)
        if isinstance(node, Fraction) and not (_ends_a_term(before) and _ends_a_term(after)):
            more = f"({more})"
        elif isinstance(node, Root) and _is_factor(after):
            more = _root(node, bracketed=True)
        is_sign_of_operand = sign(node) in _ADDITIVE and not _is_factor(before)
        if is_infix(node) and not is_sign_of_operand and not tight:
            more = f" {more} "
        elif (sign(node) in SEPARATORS and not tight) or _runs_into(node, more, after):
            more = f"{more.rstrip(' ')} "
        text += more.lstrip(" ") if text.endswith(" ") else more
    return text.strip(" ")


def _is_factor(node: Node | None) -> bool:
    return node is not None and not is_infix(node) and sign(node) not in SEPARATORS | OPENING


def _ends_a_term(node: Node | None) -> bool:
    text = sign(nucleus(node))
    return node is None or text in _ADDITIVE | SEPARATORS or is_relation(text)


def _runs_into(node: Node, text: str, after: Node | None) -> bool:
    """Whether a node and the next could be taken for one without a space between them."""
    if not _is_factor(after):
        return False
    if isinstance(node, Scripts) and (
        text[-2:-1] in ("^", "_") or (isinstance(after, Scripts) and not after.base)
    ):
        return True
    if isinstance(after, Scripts | Root) and _starts_raised(after):
        return True
    if is_large_operator(node) or isinstance(node, Words) or isinstance(nucleus(after), Name | Words):
        return True
    return isinstance(nucleus(node), Name) and not isinstance(after, Fenced)


def _starts_raised(node: Scripts | Root) -> bool:
    return bool(node.index) if isinstance(node, Root) else not node.base


def _node(node: Node) -> str:
    match node:
        case Character(text) | Number(text) | Name(text) | Words(text):
            return text
        case Space():
            return " "
        case Fenced(opening, body, closing):
            table = only(body)
            return opening + (_cells(table) if isinstance(table, Table) else _row(body)) + closing
        case Fraction(numerator, denominator):
            return f"{_operand(numerator)}/{_operand(denominator)}"
        case Root():
            return _root(node)
        case Scripts(base, below, above, stacked):
            is_whole = len(base) <= 1 and not isinstance(only(base), Fraction | Root | Scripts)
            # Limits have their usual meaning beside a large operator. On anything else they are not powers.
            is_label = stacked and not is_large_operator(node) and not isinstance(nucleus(node), Name)
            lower = _script(below, "┬" if is_label else "_", {} if is_label else _LOWERED)
            upper = _script(above, "┴" if is_label else "^", {} if is_label else _RAISED)
            return (_row(base) if is_whole else f"({_row(base)})") + lower + upper
        case Accent():
            return _accent(node)
        case Table():
            return f"({_cells(node)})"


def _operand(row: Row) -> str:
    node = only(row)
    is_whole = isinstance(nucleus(node), Character | Number | Fenced | Accent | Root)
    return _row(row) if is_whole else f"({_row(row)})"


def _root(node: Root, bracketed: bool = False) -> str:
    is_whole = isinstance(only(node.radicand), Fenced) or (
        not bracketed and isinstance(only(node.radicand), Character | Number)
    )
    radicand, index = _row(node.radicand), _row(node.index, tight=True)
    radical = _RADICALS.get(index) or f"{_script(node.index, '^', _RAISED)}√"
    return radical + (radicand if is_whole else f"({radicand})")


def _script(row: Row, mark: str, small: dict[str, str]) -> str:
    text = _row(row, tight=True)
    if all(character in small for character in text) and (text == "∘" or "∘" not in text):
        return "".join(small[character] for character in text)
    return mark + (text if len(text) == 1 else f"({text})")


def _accent(node: Accent) -> str:
    text, mark = _row(node.base), COMBINING[node.kind]
    if node.kind in _ON_EVERY_CHARACTER:
        return "".join(character + mark * (not unicodedata.combining(character)) for character in text)
    is_one_character = sum(not unicodedata.combining(character) for character in text) == 1
    return (text if is_one_character else f"({text})") + mark


def _cells(table: Table) -> str:
    """Commas part the cells, semicolons the rows, and bars the blocks of an augmented matrix."""

    def cell(row: Row) -> str:
        return f"({_row(row)})" if any(sign(node) in (",", ";") for node in row) else _row(row)

    marks = ["", *(" | " if n in table.rules else ", " for n in range(1, len(table.rows[0])))]
    return "; ".join("".join(m + cell(c) for m, c in zip(marks, row, strict=True)) for row in table.rows)
