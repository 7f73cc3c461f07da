"""The usual white space between neighbours in a row."""

from penmath.notation import symbols
from penmath.notation.latex_names import OPENING
from penmath.notation.rows import Row
from penmath.synthesis.style import Style

_OPERATORS = frozenset(symbols.OPERATORS) - {"/", r"\neg", r"\forall", r"\exists", r"\cdot"}
_NAMED = frozenset(symbols.FUNCTIONS | symbols.LARGE_OPERATORS) - {r"\sqrt"}
_CIRCULAR = (r"\sin", r"\cos", r"\tan")


def gap_between(row: Row, before: int, after: int, style: Style, size: float) -> float:
    """The space between the symbols at two positions of a row of that `size`, in heights of a small x.

    They are neighbours, unless one is a name of several letters, such as sin.
    """
    left, right = row[before], row[after]
    is_sign = (
        left.label in "+-" and not left.parts and (before == 0 or _awaits_operand(row[before - 1].label))
    )
    if left.grid:
        return 0.5
    if (left.label, right.label) in (("|", "|"), (":", "=")):
        return 0.12 + 0.4 * style.gap
    if left.label in _CIRCULAR and right.label == "h" and not left.parts:
        return 0.45 * style.gap
    if left.label in symbols.RELATIONS or right.label in symbols.RELATIONS:
        wide = style.relation_gap
    elif (left.label in _OPERATORS and not is_sign) or right.label in _OPERATORS:
        wide = style.operator_gap
    elif left.label in _NAMED or right.label in _NAMED or left.label in ",;:" or after > before + 1:
        return (style.gap + style.operator_gap) / 2 + 0.1
    else:
        return 0.8 * style.gap if left.label.isdigit() and right.label.isdigit() else style.gap
    return wide if size > 0.7 else (wide + style.gap) / 2


def _awaits_operand(label: str) -> bool:
    return label in OPENING or label in symbols.RELATIONS or label == ","
