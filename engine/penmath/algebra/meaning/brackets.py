"""What brackets hold: an argument or a factor, a decimal or a pair, a binomial or a vector."""

import re
from collections.abc import Sequence

from penmath.algebra.lines import free_names, is_number, name_of, walk
from penmath.algebra.meaning.context import Context
from penmath.algebra.meaning.items import BRACKETS, at, contents, sign_of, starts_operand, text_of
from penmath.algebra.written import ADDITIONS, RELATIONS
from penmath.notation.templates import Node

_PAIR = re.compile(r"(SIGN)?[0-9.]+,(SIGN)?[0-9.]+")


def callee(base: Node) -> Node:
    """The f of f′, f², fₓ or df/dx."""
    while base.head in ("PRIME", "POWER", "DERIVATIVE"):
        base = base.arguments[0]
    return base


def is_call(base: Node, items: Sequence[Node], start: int, place: int, context: Context) -> bool:
    """Whether `base`, which is made of the items from `start`, is called with the brackets at `place`."""
    brackets, function = items[place], callee(base)
    name, inside = name_of(function), contents(brackets)
    if name is None:  # (f ∘ g)(2) and (f + g)(2).
        names = free_names(function)
        return (
            bool(names)
            and all(map(context.parameters, names))
            and items[start].head in BRACKETS
            and not any(part.head == "CALL" for part in walk(function))
        )
    if context.parameters(name) or base.head == "PRIME":
        return True
    if function.head in ("SUBSCRIPT", "DOT", "DOUBLE_DOT") and context.parameters(
        name_of(function.arguments[0])
    ):
        return True
    if base == function and _is_being_defined(name, items, start, place, context):
        return True
    is_numeral = text_of(brackets.arguments[0]).removeprefix("SIGN").replace(".", "").isdecimal()
    if is_numeral and name in context.names.kinds and context.names.kinds[name].is_formula:
        return context.doubts.choose("brackets", brackets.strokes, "call", "product") == "call"
    if context.is_value(name) or base.head == "DERIVATIVE" or name in ("pi", "e", "i"):
        return False
    has_sum = any(sign_of(item) in ADDITIONS for item in inside[1:])
    is_short = len(inside) == 1 or text_of(brackets.arguments[0]).isdecimal()
    if brackets.head != "ARGUMENTS":
        if not is_short or name in context.variables or base != function:
            return False
        return context.doubts.choose("brackets", brackets.strokes, "product", "call") == "call"
    if any(item.head in (",", ";") for item in inside) and not text_of(brackets.arguments[0])[0].isdecimal():
        return True
    if name in context.variables:
        return context.doubts.choose("brackets", brackets.strokes, "product", "call", False) == "call"
    # The h of ½h(a + b) is a height, and that of h(x + 1) a function.
    is_factor = has_sum and name != "f" and starts_operand(at(items, start - 1))
    meanings = ("product", "call") if is_factor else ("call", "product")
    return context.doubts.choose("brackets", brackets.strokes, *meanings, has_sum and name != "f") == "call"


def _is_being_defined(name: str, items: Sequence[Node], start: int, place: int, context: Context) -> bool:
    """Whether this is the left side of a statement such as p(x) = x² + 1."""
    if at(items, start - 1).head not in ("END", ",", ";") or sign_of(at(items, place + 1)) != "EQUAL":
        return False
    inside = contents(items[place])
    parameters = [name_of(item) for item in inside[::2]]
    if None in parameters or name in parameters or any(item.head not in (",", ";") for item in inside[1::2]):
        return False
    body = {name_of(part) for item in items[place + 2 :] for part in walk(item)}
    return name not in body and (bool(body.intersection(parameters)) or not context.is_value(name))


def commas_in(items: Sequence[Node], place: int) -> str:
    """What a comma between digits more likely is in these brackets: (1,2) is a pair, (1,2)² a number."""
    before, after = at(items, place - 1), at(items, place + 1)
    if not _PAIR.fullmatch(text := text_of(items[place].arguments[0])):
        is_alone = all(item.head == "END" or sign_of(item) in RELATIONS for item in (before, after))
        return (
            "list"
            if (is_alone and text.count(",") == 1) or (text.count(",") > 1 and "SIGN" not in text)
            else "number"
        )
    if after.head == "SUPER" and is_number(contents(after)[0]):
        return "number"
    has_other_pair = any(
        item.head in BRACKETS and "," in text_of(item.arguments[0])
        for item in (*items[:place], *items[place + 1 :])
    )
    is_term = any(sign_of(item) in ADDITIONS for item in (before, after))
    is_signed_number = text.startswith("SIGN") and text.count("SIGN") == 1 and len(items) > 1
    return (
        "number"
        if (is_term and not has_other_pair)
        or (is_signed_number and sign_of(before) != "IN" and not has_other_pair)
        else "list"
    )


def two_rows(pair: Node, context: Context) -> str:
    """Ink cannot tell a binomial from a column of two, so the company that it keeps must."""
    pairs = [part for part in walk(context.line) if part.head == "TWO_ROWS"]
    is_sure = context.names.has_matrix(context.line) or not all(map(_may_be_binomial, pairs))
    is_likely = is_sure or any(kind.is_matrix for kind in context.names.kinds.values())
    meanings = ("vector", "binomial") if is_likely else ("binomial", "vector")
    meaning = context.doubts.choose("two rows", pair.strokes, *meanings, not is_sure)
    return "MATRIX" if meaning == "vector" else "BINOMIAL"


def _may_be_binomial(pair: Node) -> bool:
    rows = [part for part in walk(pair) if part.head == "ROW"]
    upper, lower = (text_of(row.arguments[0]) for row in (rows[0], rows[-1]))
    if upper.isdecimal() and lower.isdecimal():
        return int(lower) <= int(upper)
    return not (
        lower.startswith("SIGN") or "." in lower or "FRACTION" in lower or (upper, lower) == ("x", "y")
    )
