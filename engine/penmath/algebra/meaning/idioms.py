"""Fixed runs of items that mean one thing together, such as 2½, 1.5e−3, 30°15′ and dy/dx.

Each idiom looks at one place in a baseline. If it is there, it gives the number of items that it
covers and those that replace them.
"""

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from penmath.algebra.lines import CIRCULAR, MISSING, is_number, name_of
from penmath.algebra.meaning.context import Context
from penmath.algebra.meaning.items import (
    BRACKETS,
    POSTFIXES,
    at,
    contents,
    is_whole,
    joined,
    refusal,
    sign_of,
    starts_operand,
    strokes_of,
    text_of,
)
from penmath.algebra.written import PARTIAL, sign
from penmath.notation.templates import Node

Found: TypeAlias = tuple[int, list[Node]] | None
Idiom: TypeAlias = Callable[[Sequence[Node], int, Context], Found]

_COUNTS = {"C": "COMBINATIONS", "P": "PERMUTATIONS"}

_REPEATS = re.compile(r"([0-9]+\.[0-9]*?)([0-9]+?)\2+")


def with_idioms(items: Sequence[Node], context: Context) -> list[Node]:
    result: list[Node] = []
    place = 0
    while place < len(items):
        found = next(filter(None, (idiom(items, place, context) for idiom in _IDIOMS)), None)
        length, replacement = found or (1, [items[place]])
        result += replacement
        place += length
    return result


def _mixed_number(items: Sequence[Node], place: int, context: Context) -> Found:
    whole, fraction = items[place], at(items, place + 1)
    if not is_whole(whole):
        return None
    if is_whole(fraction) and sign_of(at(items, place + 2)) == "SLASH" and is_whole(at(items, place + 3)):
        return 4, [joined("ADD", whole, joined("DIVIDE", fraction, items[place + 3]))]
    if fraction.head != "FRACTION" or not all(text_of(part).isdecimal() for part in fraction.arguments):
        return None
    numerator, denominator = (int(text_of(part)) for part in fraction.arguments)
    meanings = ("sum", "product") if numerator < denominator else ("product", "sum")
    is_common = numerator >= denominator or at(items, place + 2).head == "SUPER"
    if context.doubts.choose("mixed number", fraction.strokes, *meanings, is_common) == "product":
        return None
    return 2, [joined("ADD", whole, fraction)]


def _scientific(items: Sequence[Node], place: int, context: Context) -> Found:
    mantissa, letter = items[place], at(items, place + 1)
    if not is_number(mantissa) or letter.head not in ("e", "E") or context.is_value(letter.head):
        return None
    head = sign_of(at(items, place + 2))
    end = place + 3 + (head in ("ADD", "SUBTRACT"))
    exponent, after = at(items, end - 1), at(items, end)
    if not is_whole(exponent) or (head and (starts_operand(after) or after.head in POSTFIXES)):
        return None
    # 2e + 1 is more often Euler's number, and 2.5e+10 a power of ten.
    is_usual = head != "ADD" or "." in mantissa.head or letter.head == "E" or len(exponent.head) > 1
    meanings = ("exponent", "letter") if is_usual else ("letter", "exponent")
    if context.doubts.choose("e", letter.strokes, *meanings, head is not None) == "letter":
        return None
    power = joined("POWER", Node("10"), joined("NEGATE", exponent) if head == "SUBTRACT" else exponent)
    return end - place, [joined("MULTIPLY", mantissa, power, also=[letter])]


def _recurring(items: Sequence[Node], place: int, context: Context) -> Found:
    """The periods that the grammar does not know: 0,1̅6̅ with a comma, 0.(3), and 0.333…"""
    start, after = items[place], at(items, place + 1)
    if not is_number(start):
        return None
    if after.head == r"\ldots" and (repeats := _REPEATS.fullmatch(start.head)):
        if context.doubts.choose("period", start.strokes, "recurring", "once") == "once":
            return 2, [start]
        return 2, [joined("RECURRING", Node(repeats[1].rstrip(".")), Node(repeats[2]), also=[start, after])]
    has_mark = after.head in (".", ",")
    period = at(items, place + 1 + has_mark)
    if period.head not in ("BAR", "DOT", "ROUND") or not (digits := text_of(period.arguments[0])).isdecimal():
        return None
    if has_mark == ("." in start.head) or (period.head, after.head) == ("ROUND", ","):
        return None
    if period.head == "ROUND":
        meanings = ("recurring", "once") if has_mark else ("once", "recurring")
        if context.doubts.choose("period", period.strokes, *meanings) == "once":
            return 1 + has_mark, [start]
    return 2 + has_mark, [joined("RECURRING", start, Node(digits), also=[period])]


def _degrees(items: Sequence[Node], place: int, context: Context) -> Found:
    """An angle, with any minutes and seconds. A degree sign in ink is easily read as 0 or o."""
    angle, ring = items[place], at(items, place + 1)
    if not is_number(angle) or ring.head != "SUPER":
        return None
    if text_of(ring.arguments[0]) in ("0", "o"):
        is_angle = context.in_angle or any(
            item.head == "FUNCTION" and item.arguments[0].head in CIRCULAR
            for item in (at(items, place - 1), at(items, place - 2))
        )
        if not is_angle or context.doubts.choose("small ring", ring.strokes, "degree", "power") == "power":
            return None
    elif text_of(ring.arguments[0]) != r"\circ":
        return None
    end = place + 2
    while is_number(at(items, end)) and at(items, end + 1).head == "PRIMES":
        parts = Node(str(60 ** int(text_of(items[end + 1].arguments[0]))))
        angle, end = joined("ADD", angle, joined("DIVIDE", items[end], parts)), end + 2
    return end - place, [joined("DEGREES", angle, also=items[place:end])]


def _factorials(items: Sequence[Node], place: int, context: Context) -> Found:
    if items[place].head != "!" or at(items, place + 1).head != "!":
        return None
    if at(items, place + 2).head == "!":
        return 3, [refusal("penmath cannot calculate with a triple factorial", items[place : place + 3])]
    return 2, [joined("!", Node("2"), also=items[place : place + 2])]


def _slashed_derivative(items: Sequence[Node], place: int, context: Context) -> Found:
    """dy/dx, d²y/dx², d(x²)/dx, and the operator d/dx."""
    d = items[place]
    if d.head not in ("d", r"\partial") or context.is_value(d.head):
        return None
    body = place + 1 + (at(items, place + 1).head == "SUPER")
    slash = body + bool(name_of(at(items, body)) or at(items, body).head in BRACKETS)
    slash += slash > body and at(items, slash).head in BRACKETS
    end, variables = slash + 1, []
    while (
        sign_of(at(items, slash)) == "SLASH" and at(items, end).head == d.head and name_of(at(items, end + 1))
    ):
        length = 3 if at(items, end + 2).head == "SUPER" else 2
        variables.append(joined("BASELINE", *items[end + 1 : end + length]))
        end += length
    if not variables:
        return None
    if slash == body:
        kind = Node("DERIVATIVE", (PARTIAL,) * (d.head != "d"))
        return end - place, [joined("OPERATOR", kind, *variables, also=items[place:end])]
    differentiated = joined("BASELINE", *items[body:slash])
    return end - place, [joined("DERIVATIVE", differentiated, *variables, also=items[place:end])]


def _subscripted_derivative(items: Sequence[Node], place: int, context: Context) -> Found:
    """∂ₓ and Dₓ."""
    d, script = items[place], at(items, place + 1)
    if d.head not in ("D", r"\partial") or script.head != "SUB" or not all(map(name_of, contents(script))):
        return None
    if d.head == "D" and (context.is_value("D") or at(items, place + 2).head not in (*BRACKETS, "FUNCTION")):
        return None
    return 2, [joined("OPERATOR", Node("DERIVATIVE", (PARTIAL,)), *contents(script), also=[d])]


def _euler_derivative(items: Sequence[Node], place: int, context: Context) -> Found:
    """Df and D²y, where the page says what f or y is."""
    d, order = items[place], at(items, place + 1)
    has_order = order.head == "SUPER"
    function = at(items, place + 1 + has_order)
    kind = context.names.kinds.get(name_of(function) or "")
    if d.head != "D" or "D" in context.names.kinds or not (kind and (kind.is_formula or kind.parameters)):
        return None
    if context.doubts.choose("capital D", d.strokes, "derivative", "letter") == "letter":
        return None
    count = order.arguments[0] if has_order else Node("1")
    return 2 + has_order, [function, joined("PRIMES", count, also=[d])]


def _times(items: Sequence[Node], place: int, context: Context) -> Found:
    """2 x 3. Nobody writes a product's number after its letter, and the pen makes × and x alike."""
    before, letter, after = (at(items, place + n) for n in range(3))
    if not (is_number(before) and letter.head in ("x", "X") and is_number(after)):
        return None
    if context.doubts.choose("x", letter.strokes, "times", "letter") == "letter":
        return None
    return 2, [before, sign("MULTIPLY")]


def _entry(items: Sequence[Node], place: int, context: Context) -> Found:
    """A[1, 2] and A(1, 2), as programs write an entry. They may also be A times a vector."""
    name, brackets = name_of(items[place]), at(items, place + 1)
    kind = context.names.kinds.get(name or "")
    if not (kind and kind.is_matrix) or kind.parameters or brackets.head not in BRACKETS:
        return None
    if not (pair := re.fullmatch(r"([1-9]),([1-9])", text_of(brackets.arguments[0]))):
        return None
    if context.doubts.choose("indices", brackets.strokes, "entry", "vector") == "vector":
        return None
    return 2, [items[place], joined("SUB", joined(pair[1] + pair[2], also=[brackets]))]


def _increment(items: Sequence[Node], place: int, context: Context) -> Found:
    """Δx is one quantity, so Δy/Δx does not cancel."""
    delta, letter = items[place], at(items, place + 1)
    if delta.head != r"\Delta" or context.is_value("Delta") or not name_of(letter):
        return None
    return 2, [joined("INCREMENT", letter, also=[delta])]


def _counting(items: Sequence[Node], place: int, context: Context) -> Found:
    """Combinations and permutations: ⁵C₂, ₅C₂, C₅², 5C2 and C(5, 2)."""
    first, second, third = (at(items, place + n) for n in range(3))
    if first.head == "PRESCRIPTS" and second.head == "SUB":
        letter, *scripts = first.arguments
        given = [script for script in scripts if script != MISSING]
        if text_of(letter) in _COUNTS and len(given) == 1:
            return 2, [joined(_COUNTS[text_of(letter)], given[0], second.arguments[0], also=[first])]
    if first.head == "C" and (second.head, third.head) == ("SUB", "SUPER"):
        lower, upper = (text_of(script.arguments[0]) for script in (second, third))
        if (lower + upper).isdecimal() and not {"C", f"C_{lower}"} & context.names.kinds.keys():
            meanings = ("count", "power") if int(lower) > int(upper) else ("power", "count")
            if context.doubts.choose("counting", first.strokes, *meanings) == "count":
                numbers = map(Node, sorted((lower, upper), key=int, reverse=True))
                return 3, [joined("COMBINATIONS", *numbers, also=[first, second, third])]
    if is_whole(first) and second.head in _COUNTS and is_whole(third) and not context.is_value(second.head):
        return 3, [joined(_COUNTS[second.head], first, third, also=[second])]
    if first.head in _COUNTS and first.head not in context.names.kinds and second.head == "ARGUMENTS":
        pair = re.fullmatch(r"([0-9]+)[,;]([0-9]+)", text_of(second.arguments[0]))
        if pair and int(pair[1]) >= int(pair[2]):
            return 2, [joined(_COUNTS[first.head], Node(pair[1]), Node(pair[2]), also=[first, second])]
    return None


def _bracket_with_limits(items: Sequence[Node], place: int, context: Context) -> Found:
    """[x²]₀¹."""
    brackets, lower, upper = (at(items, place + n) for n in range(3))
    if brackets.head not in ("ROUND", "SQUARE") or (lower.head, upper.head) != ("SUB", "SUPER"):
        return None
    return 3, [joined("EVALUATED", brackets, lower.arguments[0], upper.arguments[0])]


def _integral_as_operator(items: Sequence[Node], place: int, context: Context) -> Found:
    """∫ dx x², as physicists write it."""
    integral = items[place]
    if integral.head != "INTEGRAL" or not starts_operand(at(items, place + 1)):
        return None
    body, *rest = integral.arguments
    if body.strokes != integral.strokes:  # The grammar's own 1 has no strokes but those of the whole.
        return None
    return 1, [joined("OPERATOR", Node("INTEGRAL"), *rest, also=[integral])]


def _ratio(items: Sequence[Node], place: int, context: Context) -> Found:
    """2 : 3 : 4 may be a ratio of three numbers."""
    if place or len(items) < 5 or any(sign_of(colon) != "COLON" for colon in items[1::2]):
        return None
    if context.doubts.choose("colons", strokes_of(items), "division", "ratio") == "division":
        return None
    return len(items), [joined("LIST", *items[::2])]


_IDIOMS: tuple[Idiom, ...] = (
    _ratio,
    _mixed_number,
    _scientific,
    _recurring,
    _degrees,
    _factorials,
    _slashed_derivative,
    _subscripted_derivative,
    _euler_derivative,
    _times,
    _entry,
    _increment,
    _counting,
    _bracket_with_limits,
    _integral_as_operator,
)
