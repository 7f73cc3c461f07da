"""Runs of digits, points and commas become numbers, or lists of them."""

import re
from collections.abc import Iterator, Sequence

from penmath.algebra.meaning.context import Context
from penmath.algebra.meaning.items import at, joined, refusal, sign_of, starts_operand, strokes_of, text_of
from penmath.algebra.written import RELATIONS, sign
from penmath.notation.templates import Node

_CHARACTERS = {digit: digit for digit in "0123456789.,;"} | {"{,}": "'", "SPACE": " "}
"""A baseline is searched as text, one character an item. ' is a comma typed as {,}, and r a period."""
_RUN = re.compile(r"(?:[0-9]|(?<![\w)])\.(?= ?[0-9]))(?: ?[0-9]|[.']? ?[0-9]|,[0-9])*")
_PLAIN = re.compile(r"[0-9]*\.?[0-9]+")
_ENTRY = re.compile(r"(0|[1-9][0-9]*)(\.[0-9]+)?")
_WITH_MARK = {
    "point": re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?|[0-9]*\.[0-9]+"),
    "comma": re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?|[0-9]+,[0-9]+"),
}
"""The numbers that are well formed under each decimal mark, with the other mark parting thousands."""
_DECIMAL_COMMA = re.compile(r"[0-9][,'][0-9r]")


def with_numbers(items: Sequence[Node], context: Context) -> list[Node]:
    text = "".join(_character(item) for item in items)
    result: list[Node] = []
    done = 0
    for run in _RUN.finditer(text):
        result += _marks(items, done, run.start(), context)
        result += _numbers(items, run, context)
        done = run.end()
    return [*result, *_marks(items, done, len(items), context)]


def _character(item: Node) -> str:
    if item.head in _CHARACTERS and not item.arguments:
        return _CHARACTERS[item.head]
    if item.head in ("BAR", "DOT") and text_of(item.arguments[0]).isdecimal():
        return "r"
    if sign_of(item):
        return "=" if sign_of(item) in RELATIONS else "+"
    return "^" if item.head in ("SUPER", "%") and not item.arguments else "x"


def _marks(items: Sequence[Node], start: int, stop: int, context: Context) -> Iterator[Node]:
    """The items between numbers. A dot among them is a times sign, unless it ends a number as in 12. − 4."""
    for place in range(start, stop):
        item, after = items[place], at(items, place + 1)
        if item.head == "{,}":
            yield Node(",", (), item.strokes)
        elif item.head == "." and place == start and start > 0 and not starts_operand(after):
            is_common = sign_of(after) == "SUBTRACT"
            if context.doubts.choose("full stop", item.strokes, "number", "product", is_common) == "product":
                yield sign("MULTIPLY")
        elif item.head == ".":
            yield item if place == start and _is_period(after) else sign("MULTIPLY")
        elif item.head != "SPACE":
            yield item


def _is_period(item: Node) -> bool:
    return item.head == "ROUND" and text_of(item.arguments[0]).isdecimal()


def _numbers(items: Sequence[Node], run: re.Match[str], context: Context) -> list[Node]:
    own, digits = items[run.start() : run.end()], run[0]
    if mixed := _typed_mixed_number(items, run):
        return mixed
    digits = digits.replace(" ", "")
    if digits.isdecimal():
        return [joined(digits, also=own)]
    number, entries = digits.replace("'", ","), _entries(own, run[0])
    marks = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(number)]
    if _PLAIN.fullmatch(number) and not _DECIMAL_COMMA.search(run.string):
        # 3.142 is no thousands, unless the setting or a decimal comma beside it suggests so.
        is_comma_set = context.doubts.setting("decimal mark") == "comma"
        # Decimals seldom end in 0, and thousands mostly do.
        marks = marks if is_comma_set or number.endswith("0") else ["point"]
    if setting := context.doubts.setting("decimal mark"):
        marks = [setting] if setting in marks else ["point"] * bool(_PLAIN.fullmatch(number))
    if entries and _is_list(run, strokes_of(own), bool(marks), context):
        return entries
    if not marks:
        return [refusal("the points and commas of this number make no sense", own)]
    mark = marks[0]
    if len(marks) > 1:
        if "," in number:
            is_point = context.has_decimal_point or number.endswith(",000")
        else:
            is_point = not _DECIMAL_COMMA.search(run.string)
        usual, other = ("point", "comma") if is_point else ("comma", "point")
        mark = context.doubts.choose("decimal mark", strokes_of(own), usual, other)
    number = number.replace(",", "") if mark == "point" else number.replace(".", "").replace(",", ".")
    return [joined("0" * number.startswith(".") + number, also=own)]


def _entries(own: Sequence[Node], digits: str) -> list[Node]:
    """The run as numbers and commas, if each number is well formed. 1,05 is no list."""
    result = []
    for entry in re.finditer(r"[^,]+|,", digits):
        text = entry[0].replace(" ", "").replace("'", ".")
        if text != "," and not _ENTRY.fullmatch(text):
            return []
        result.append(joined(text, also=own[entry.start() : entry.end()]))
    return result if len(result) > 1 else []


def _is_list(run: re.Match[str], strokes: frozenset[int], may_be_number: bool, context: Context) -> bool:
    before, after = run.string[: run.start()].rstrip(), run.string[run.end() :]
    has_other_commas = re.search(r"(?<![0-9]),|,(?![0-9r])", run.string) is not None
    # As in x + y = 3,2x − y = 1, or in x = 1,2.
    parts_equations = "=" in before and "=" in after and after[0] == "x" and run.string.count(",") == 1
    stands_alone = not after and (not before or before.rstrip("+").endswith("=") or before == "+")
    is_likely = context.commas != "number" or has_other_commas or parts_equations
    if not may_be_number:
        return (
            is_likely
            or stands_alone
            or (not _DECIMAL_COMMA.search(before + " " + after) and "+" not in run.string)
        )
    if ";" in run.string or "'" in run.string:
        return False
    if context.commas == "only list" or has_other_commas:
        return True
    if is_likely:
        return context.doubts.choose("comma", strokes, "list", "number") == "list"
    is_common = stands_alone and bool(before)
    return context.doubts.choose("comma", strokes, "number", "list", is_common) == "list"


def _typed_mixed_number(items: Sequence[Node], run: re.Match[str]) -> list[Node]:
    """2 1/2, typed with a space. The numerator keeps its slash, and `idioms` makes the fraction."""
    parts = re.fullmatch(r"([0-9]+) ([0-9]+)", run[0])
    if not parts or sign_of(at(items, run.end())) != "SLASH" or len(parts[2]) == 3:
        return []
    own = items[run.start() : run.end()]
    return [joined(parts[1], also=own[: parts.end(1)]), joined(parts[2], also=own[parts.start(2) :])]
