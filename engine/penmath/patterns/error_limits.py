"""The `regex` package's notation for errors on a part of a pattern: `{e<=1}`, `{i<=1,s<3}`, `{2i+1d<=3}`."""

import re

from penmath.patterns.syntax import ErrorLimits, PatternError

BRACES = re.compile(
    r"\{(?:[deis]|(?=[^}]{0,200}<)[0-9deis<=+, ]{1,200}(?::[^}]{0,200})?|[deis](?:,[deis])+)\}"
)
"""Braces that are meant as limits. Others are a count or, as in Python, plain characters."""

_COUNT = re.compile(r"([deis])(?:(<=?)([0-9]{1,9}))?")
_EQUATION = re.compile(r"([0-9]{0,9}[dis](?:\+[0-9]{0,9}[dis])*)(<=?)([0-9]{1,9})")


def parse_limits(braces: str, start: int) -> ErrorLimits:
    """The limits in `braces`, which stand at `start` in their pattern."""

    def mistake(reason: str) -> PatternError:
        return PatternError(reason, start, start + len(braces))

    def bound(sign: str, number: str) -> int:
        if sign == "<" and int(number) == 0:
            raise mistake("no number of errors is less than 0")
        return int(number) - (sign == "<")

    most: dict[str, int | None] = {}
    costs: dict[str, int] = {}
    cost = None
    for item in braces[1:-1].replace(" ", "").split(","):
        if (count := _COUNT.fullmatch(item)) and count[1] not in most:
            most[count[1]] = bound(count[2], count[3]) if count[2] else None
        elif (equation := _EQUATION.fullmatch(item)) and not costs:
            costs = {term[-1]: int(term[:-1] or 1) for term in equation[1].split("+")}
            cost = bound(equation[2], equation[3])
        else:
            raise mistake(f"{item!r} is not an upper limit on errors, such as e<=1 or 2i+1d+1s<=3")

    # Naming one kind of error forbids the kinds that are not named.
    named = (most.keys() | costs.keys()) - {"e"}
    insertions, deletions, substitutions = (most.get(k) if k in named or not named else 0 for k in "ids")
    weights = (costs.get("i", 0), costs.get("d", 0), costs.get("s", 0)) if costs else (1, 1, 1)
    return ErrorLimits(insertions, deletions, substitutions, most.get("e"), weights, cost)
