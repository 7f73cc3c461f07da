"""One line of solving: what form it has, and where it holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product

import sympy
from sympy.logic.boolalg import Boolean

from penmath.algebra.checking.claims import is_rounding, samples
from penmath.algebra.lines import is_number, items, name_of, walk
from penmath.algebra.numeric import is_real, value_at
from penmath.algebra.patience import tried
from penmath.algebra.regions import Point, holds
from penmath.notation.templates import Node

_OPERATIONS = (
    "ADD",
    "SUBTRACT",
    "MULTIPLY",
    "DOT_PRODUCT",
    "CROSS_PRODUCT",
    "DIVIDE",
    "POWER",
    "SQRT",
    "APPLY",
)


@dataclass(frozen=True)
class Statement:
    """An equation or an inequality, or several joined by "and" and "or"."""

    claim: Boolean
    domain: tuple[Boolean, ...]
    tree: Node
    line: int
    """Counted from 1."""

    @cached_property
    def variables(self) -> frozenset[sympy.Symbol]:
        return frozenset(self.claim.free_symbols)

    @cached_property
    def relations(self) -> list[sympy.Rel]:
        return sorted(self.claim.atoms(sympy.Rel), key=str)

    @property
    def is_equation(self) -> bool:
        return all(isinstance(relation, sympy.Eq) for relation in self.relations)

    @cached_property
    def size(self) -> int:
        return _size(self.tree)

    @cached_property
    def is_solved(self) -> bool:
        """Whether it only gives values, with no arithmetic left to do."""
        values = [side for relation in self.relations for side in relation.args if not side.is_Symbol]
        has_form = len(values) == len(self.relations) and all(value.is_number for value in values)
        return (
            has_form
            and self.size <= sum(sympy.count_ops(abs(value) if value.is_real else value) for value in values)
            and not any(
                part.head == "DIVIDE"
                and all(n.head.isdecimal() for n in part.arguments)
                and sympy.gcd(*(int(n.head) for n in part.arguments)) > 1
                for part in walk(self.tree)
            )
        )

    @cached_property
    def gives_values(self) -> bool:
        """As x = √9 does, though there is arithmetic left."""
        return self.is_equation and all(r.lhs.is_Symbol and r.rhs.is_number for r in self.relations)

    @property
    def degree(self) -> float:
        """Infinite unless it is polynomial as written."""
        differences = [relation.lhs - relation.rhs for relation in self.relations]
        if self.domain or not all(difference.is_polynomial() for difference in differences):
            return float("inf")
        return float(sum(sympy.total_degree(difference, *self.variables) for difference in differences))

    def holds_at(self, point: Point) -> bool:
        return all(holds(each, point, real=False) for each in (*self.domain, self.claim))

    def rounds(self, variable: sympy.Symbol, exact: sympy.Expr, written: sympy.Expr) -> bool:
        """Whether a solution of this line is a rounded form of an exact one."""
        sides = [
            side
            for part in walk(self.tree)
            if part.head in ("EQUAL", "APPROXIMATELY")
            for side in part.arguments
        ]
        if any(part.head == "APPROXIMATELY" for part in walk(self.tree)) and abs(
            value_at(exact - written) or 0
        ) < 0.05 * abs(exact):
            return True
        return any(
            is_rounding(exact, written, entry)
            for side in sides
            if name_of(side) != variable.name
            for entry in items(side)
        )

    def resembles(self, earlier: "Statement") -> bool:
        """Whether it looks like a step from the earlier line, rather than a new exercise."""
        if self.variables < earlier.variables or self.is_solved or self.gives_values:
            return True
        if len(self.variables) == 1 and _is_next_exercise(self.tree, earlier.tree):
            return False
        if self.degree <= earlier.degree and self.size < earlier.size:
            return True
        for new, old in product(self.relations, earlier.relations):
            for first, second in product(new.args, old.args):
                if first.free_symbols and second.free_symbols and sympy.cancel(first / second).is_number:
                    return True
            first, second = (sympy.expand((each.lhs - each.rhs).as_numer_denom()[0]) for each in (new, old))
            terms = [set(sympy.Add.make_args(each)) for each in (first, -first, second)]
            shared = max(len(terms[0] & terms[2]), len(terms[1] & terms[2]))
            if self.degree <= earlier.degree and 2 * shared >= len(terms[2]):
                return True
        return self.degree < earlier.degree and len(self.variables) == 1 and earlier.degree == float("inf")


def _is_next_exercise(new: Node, old: Node) -> bool:
    """Whether only the numbers differ, as in x² − 9 = 0 after x² − 4 = 0, and not as a step changes them."""
    first, second = list(walk(old)), list(walk(new))
    pairs = list(zip(first, second, strict=False))
    if len(first) != len(second) or any(
        a.head != b.head and not (is_number(a) and is_number(b)) for a, b in pairs
    ):
        return False
    numbers = [(Fraction(a.head), Fraction(b.head)) for a, b in pairs if is_number(a)]
    is_divided = any(0 < b < a and a % b == 0 for a, b in numbers[:1])
    is_moved = any(a and not b for a, b in numbers)
    return not (is_divided or is_moved) and any(a != b for a, b in numbers)


def _size(tree: Node) -> int:
    return sum(part.head in _OPERATIONS for part in walk(tree))


def solutions_of(statements: Sequence[Statement], *, real: bool = True) -> list[Point] | None:
    """The solutions of some equations, with sample values for what they leave free. None if unknown."""
    if not all(statement.is_equation for statement in statements):
        return None
    variables = sorted(frozenset[sympy.Symbol]().union(*(each.variables for each in statements)), key=str)
    either = sympy.to_dnf(sympy.And(*(each.claim for each in statements)))
    points = []
    for case in sympy.Or.make_args(either):
        differences = [relation.lhs - relation.rhs for relation in case.atoms(sympy.Rel)]
        found = tried(lambda d=differences: sympy.solve(d, variables, dict=True, simplify=False))  # type: ignore[misc]
        if found is None:
            return None
        for solution in found:
            free = [x for x in variables if x not in solution]
            for sample in list(samples(free))[: 3 if free else 1]:
                points.append(sample | {x: value.subs(sample) for x, value in solution.items()})
    points = [point for point in points if all(each.holds_at(point) for each in statements)]
    real_points = [point for point in points if all(is_real(value_at(value)) for value in point.values())]
    return real_points if real and real_points else points
