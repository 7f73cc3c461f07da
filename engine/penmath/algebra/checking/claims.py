"""Whether two expressions are equal, nearly equal or in order, by their values at sample points."""

from collections.abc import Iterator
from itertools import product

import sympy

from penmath.algebra.lines import is_number, walk
from penmath.algebra.numeric import Function, Number, is_real, value_at
from penmath.algebra.patience import tried
from penmath.algebra.printing import plain
from penmath.algebra.questions import Finding, Verdict
from penmath.algebra.regions import Point
from penmath.notation.templates import Node

OK, UNKNOWN = Finding(Verdict.OK), Finding(Verdict.UNKNOWN)
ROUNDED = Finding(Verdict.OK, "rounded")
ORDERS = {
    "LESS": sympy.Lt,
    "GREATER": sympy.Gt,
    "AT_MOST": sympy.Le,
    "AT_LEAST": sympy.Ge,
    "UNEQUAL": sympy.Ne,
}
_SIZES = (37, 149, 283, 11, 761, -59, -223, 1277)
"""In 97ths: small and large, of both signs, and unlikely to be special."""
_INTEGERS = (7, 12, 5, 9, 16, 6, 11, 8)
_COUNTERS = ("n", "k", "m", "j", "N")
_DRIFT = 0.005
"""The share by which a result may stray when it was worked out from rounded numbers."""
_FAR = 0.25
"""The share by which an estimate must be off before ≈ is wrong."""


def wrong(why: str) -> Finding:
    return Finding(Verdict.WRONG, why)


def describe(point: Point) -> str:
    return ", ".join(f"{x.name} = {plain(value)}" for x, value in sorted(point.items(), key=str))


def samples(variables: list[sympy.Symbol]) -> Iterator[Point]:
    """n and k are taken as whole numbers, for which (−1)²ⁿ = 1."""
    for turn, size in enumerate(_SIZES):
        yield {
            x: sympy.Integer(_INTEGERS[(turn + 3 * place) % len(_INTEGERS)])
            if x.name in _COUNTERS
            else sympy.Rational(size, 97) * sympy.Rational(13 + 5 * ((place * (turn + 2)) % 7) + place, 13)
            for place, x in enumerate(variables)
        }


def last_place(tree: Node) -> float | None:
    """One unit in the last decimal place of the most finely written number; None without decimals."""
    places = [len(part.head.partition(".")[2]) for part in walk(tree) if is_number(part) and "." in part.head]
    return 10.0 ** -max(places) if places else None


def is_literal(tree: Node) -> bool:
    return is_number(tree.arguments[0] if tree.head in ("NEGATE", "PLUS_MINUS") else tree)


def is_rounding(exact: sympy.Expr, written: sympy.Expr, tree: Node) -> bool:
    """Whether a tree with decimals stands for an exact value, rounded or cut short."""
    unit, gap = last_place(tree), value_at(exact - written)
    if unit is None or gap is None:
        return False
    if is_literal(tree) and abs(gap) < unit * 0.999:
        return True
    is_terminating = exact.is_Rational and 10**12 % exact.q == 0
    return not is_terminating and not is_literal(tree) and abs(gap) <= _DRIFT * abs(value_at(exact) or 0)


def equal(left: sympy.Basic, right: sympy.Basic, trees: tuple[Node, Node]) -> Finding:
    if left == right:
        return OK
    if left.is_Matrix and right.is_Matrix:
        return _equal_matrices(left, right, trees)
    if left.is_Matrix or right.is_Matrix:
        matrix, other = (left, right) if left.is_Matrix else (right, left)
        is_scalar = len(matrix) == 1 or other == 0
        return (
            equal(matrix, other * sympy.ones(*matrix.shape).as_immutable(), trees)
            if is_scalar and other.is_number
            else UNKNOWN
        )
    if not (isinstance(left, sympy.Expr) and isinstance(right, sympy.Expr)):
        return UNKNOWN
    variables = sorted(left.free_symbols | right.free_symbols, key=str)
    difference = Function(left - right, variables)
    if not difference.is_known:
        return OK if tried(lambda: sympy.expand(left - right), 1) == 0 else UNKNOWN
    if not variables:
        return _equal_numbers(left, right, trees)
    return _equal_functions(left, right, variables, trees)


def _equal_matrices(left: sympy.MatrixBase, right: sympy.MatrixBase, trees: tuple[Node, Node]) -> Finding:
    if left.shape != right.shape:
        if 1 in left.shape and left.shape == right.shape[::-1]:
            return _equal_matrices(left, right.T, trees)
        return wrong(f"one side is {left.rows} by {left.cols}, the other {right.rows} by {right.cols}")
    worst = OK
    for row, column in product(range(left.rows), range(left.cols)):
        finding = equal(left[row, column], right[row, column], trees)
        if finding.verdict is Verdict.WRONG:
            return wrong(f"in row {row + 1}, column {column + 1}, {finding.why}")
        worst = worst if finding == OK or worst.verdict is Verdict.UNKNOWN else finding
    return worst


def _equal_numbers(left: sympy.Expr, right: sympy.Expr, trees: tuple[Node, Node]) -> Finding:
    is_infinite = left.is_infinite or right.is_infinite
    gap = 1 if is_infinite else value_at(left - right)
    if gap is None:
        return UNKNOWN
    if gap == 0 or ((left - right).has(sympy.Float) and abs(gap) < 1e-8 * abs(value_at(left) or 1)):
        return OK
    if not is_infinite and (
        is_rounding(left, right, trees[1]) or (is_literal(trees[0]) and is_rounding(right, left, trees[0]))
    ):
        return ROUNDED
    return wrong(f"one side is {_shown(left)}, the other {_shown(right)}")


def _shown(number: sympy.Expr) -> str:
    is_short = number.is_Rational and (number.q < 100 or number.q == 1) and abs(number.p) < 10**30
    return plain(number if is_short or number.is_infinite else sympy.N(number, 10, chop=True))


def _equal_functions(
    left: sympy.Expr, right: sympy.Expr, variables: list[sympy.Symbol], trees: tuple[Node, Node]
) -> Finding:
    sides, difference = (
        [Function(side, variables) for side in (left, right)],
        Function(left - right, variables),
    )
    is_complex = (left - right).has(sympy.I)

    def gap_at(point: Point) -> Number | None:
        values = [side(*point.values()) for side in sides]
        is_defined = None not in values and (is_complex or all(map(is_real, values)))
        return difference(*point.values()) if is_defined else None

    gaps = [(point, gap) for point in samples(variables) if (gap := gap_at(point)) is not None]
    differing = [point for point, gap in gaps if gap]
    if gaps and not differing:
        return OK
    if not gaps:
        return UNKNOWN
    is_rounded = last_place(trees[1]) and not all(
        n.is_Rational and 10**12 % n.q == 0 for n in left.atoms(sympy.Number, sympy.NumberSymbol)
    )
    if is_rounded and all(abs(gap) <= _DRIFT * abs(sides[0](*point.values()) or 0) for point, gap in gaps):
        return ROUNDED
    simple = (
        {x: sympy.Integer(n + place) for place, x in enumerate(variables)} for n in (1, 2, 3, 0, -1, -2)
    )
    witness = next((point for point in simple if gap_at(point)), differing[0])
    first, second = (_shown(side.subs(witness)) for side in (left, right))
    why = f"at {describe(witness)} one side is {first}, the other {second}"
    if len(differing) < len(gaps):  # As √x² = x, which the writer may know to be meant for x > 0.
        return Finding(Verdict.UNKNOWN, f"this holds only for some values: {why}")
    return wrong(why)


def nearly_equal(left: sympy.Basic, right: sympy.Basic, trees: tuple[Node, Node]) -> Finding:
    exactly = equal(left, right, trees)
    if exactly.verdict is Verdict.OK:
        return OK
    if exactly.verdict is not Verdict.WRONG or left.free_symbols or right.free_symbols or left.is_Matrix:
        return UNKNOWN
    exact, estimate = value_at(left), value_at(right)
    if exact is None or not estimate:
        return UNKNOWN
    gap, unit = abs(exact - estimate), last_place(trees[1])
    if gap <= _DRIFT * abs(exact):
        return OK
    if unit and is_literal(trees[1]):
        return exactly if gap > 2 * unit else UNKNOWN
    return exactly if gap > _FAR * abs(exact) and gap > 1 else OK if gap < 0.1 * abs(exact) else UNKNOWN


def in_order(head: str, left: sympy.Basic, right: sympy.Basic) -> Finding:
    """The page seldom says where an estimate is meant to hold, so only one that never holds is wrong."""
    if (
        not (isinstance(left, sympy.Expr) and isinstance(right, sympy.Expr))
        or left.is_Matrix
        or right.is_Matrix
    ):
        return UNKNOWN
    relation, variables = ORDERS[head], sorted(left.free_symbols | right.free_symbols, key=str)
    difference = Function(left - right, variables)
    large = [dict.fromkeys(variables, sympy.Integer(n)) for n in (1, 2, 100, 1001)]
    gaps = [(point, difference(*point.values())) for point in (*large, *samples(variables))]
    truths = [
        (point, bool(relation(int(gap > 0) - int(gap < 0), 0)), gap) for point, gap in gaps if is_real(gap)
    ]
    if truths and all(truth for _, truth, _ in truths):
        real = {
            x: sympy.Dummy(positive=True) if x.name in _COUNTERS else sympy.Dummy(real=True)
            for x in variables
        }
        gap = (left - right).xreplace(real)
        is_proved = not variables or any(
            relation(form(gap), 0) is sympy.true for form in (sympy.expand, sympy.factor)
        )
        return OK if is_proved else Finding(Verdict.UNKNOWN, "it holds at every value that was tried")
    failing = [point for point, truth, gap in truths if not truth and (gap or not variables)]
    if not failing or any(truth and gap for _, truth, gap in truths):
        return UNKNOWN
    first, second = (_shown(side.subs(failing[0])) for side in (left, right))
    return wrong(
        f"{f'at {describe(failing[0])} ' if variables else ''}the left side is {first}, the right {second}"
    )
