"""Whether a sign holds between two sides, as letters or with the values that the page gives them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy

from penmath.algebra.calculus import derivative
from penmath.algebra.checking import claims, rows
from penmath.algebra.checking.claims import OK, ORDERS, UNKNOWN
from penmath.algebra.checking.equations import Solving
from penmath.algebra.checking.scopes import Scopes
from penmath.algebra.checking.steps import (
    EQUALS,
)
from penmath.algebra.doubts import Doubts
from penmath.algebra.expressions import signs_of, translate
from penmath.algebra.lines import CAPITAL_T, MISSING, free_names, name_of, walk
from penmath.algebra.numeric import value_at
from penmath.algebra.questions import Finding, Verdict
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node

_NO_NUMBERS = ("VECTOR", "HAT", "DOT", "DOUBLE_DOT", "BAR", "TILDE", "INCREMENT")
"""A letter that bears one of these may be a vector or a rate, for which numbers are no witness."""
_GRAVEST_FIRST = (Verdict.WRONG, Verdict.START, Verdict.UNKNOWN, Verdict.OK)


@dataclass(frozen=True)
class Comparison:
    """What the page has said so far, by which two sides are compared."""

    scopes: Scopes
    solving: Solving
    chain: Sequence[Node]

    def judge(self, link: Node, left: Node, right: Node, *, with_values: bool = True) -> Finding:
        scope = self.scopes.scope_for(left, right)
        finding = self._compare_in(scope, link, left, right)
        if finding.verdict is Verdict.OK or not with_values:
            return finding
        if (free_names(left) | free_names(right)) & (
            self.scopes.everything.defined.keys() - scope.defined.keys()
        ):
            for other in (self.scopes.formulas, self.scopes.everything):
                second = self._compare_in(other, link, left, right)
                if second.verdict is Verdict.OK:
                    return second
            is_given = not self.solving.steps and not values_in(left, self.scopes.everything)[0].free_symbols
            finding = second if is_given and name_of(left) is None else finding
        if finding.verdict is Verdict.WRONG and link.head in EQUALS and self._holds_on_solutions(left, right):
            return Finding(Verdict.OK, "by the equation above")
        return finding

    def _holds_on_solutions(self, left: Node, right: Node) -> bool:
        first, second = (values_in(side, self.scopes.scope_for(left, right))[0] for side in (left, right))
        if first.is_Matrix or second.is_Matrix or not (first - second).free_symbols & self.solving.variables:
            return False
        if self.solving.last and self.solving.last.tree.arguments == (left, right):
            return False
        others = sorted((first - second).free_symbols - self.solving.variables, key=str)
        points = [point | next(claims.samples(others)) for point in self.solving.solutions()]
        return bool(points) and all(value_at(first - second, point) == 0 for point in points)

    def _compare_in(self, scope: Scope, link: Node, left: Node, right: Node) -> Finding:
        firsts, seconds = values_in(left, scope), values_in(right, scope)
        if len(firsts) != len(seconds):
            return UNKNOWN
        findings = [
            self._compare_values(link, a, b, (left, right)) for a, b in zip(firsts, seconds, strict=True)
        ]
        crossed = (
            [
                self._compare_values(link, a, b, (left, right))
                for a, b in zip(firsts, seconds[::-1], strict=True)
            ]
            if len(firsts) > 1
            else [UNKNOWN]
        )
        return OK if gravest(crossed) == OK else gravest(findings)

    def _compare_values(
        self, link: Node, left: sympy.Basic, right: sympy.Basic, trees: tuple[Node, Node]
    ) -> Finding:
        if link.head in rows.ARROWS:
            labels = [label for label in link.arguments[2:] if label != MISSING]
            return rows.equivalent(left, right, labels) if left.is_Matrix and right.is_Matrix else UNKNOWN
        left, right = (sympy.ImmutableMatrix(v) if isinstance(v, sympy.Tuple) else v for v in (left, right))
        variable = self._variable_of_integration(left, right, trees)
        if variable is not None:
            if (left.free_symbols ^ right.free_symbols) - {
                x for x in (left - right).free_symbols if x.name[0] in "CcKk"
            }:
                return UNKNOWN
            first, second = (derivative(side, variable, sympy.S.One, Doubts()) for side in (left, right))
            finding = claims.equal(first, second, trees)
            return (
                replace(finding, why=f"the derivatives differ: {finding.why}")
                if finding.verdict is Verdict.WRONG
                else finding
            )
        if link.head in ORDERS:
            finding = claims.in_order(link.head, left, right)
        else:
            finding = (claims.nearly_equal if link.head == "APPROXIMATELY" else claims.equal)(
                left, right, trees
            )
        return (
            finding if finding.verdict is not Verdict.WRONG or _is_identity(left, right, trees) else UNKNOWN
        )

    def _variable_of_integration(
        self, left: sympy.Basic, right: sympy.Basic, trees: tuple[Node, Node]
    ) -> sympy.Symbol | None:
        """If the chain has an indefinite integral, its sides need only agree up to a constant."""
        if left.is_Matrix or right.is_Matrix:
            return None
        integrals = [
            part
            for side in (*self.chain, *trees)
            for part in walk(side)
            if part.head == "INTEGRAL" and part.arguments[-1] == MISSING
        ]
        names = {name_of(part.arguments[1]) for part in integrals} | {
            x.name for side in (left, right) for i in side.atoms(sympy.Integral) for x in i.variables
        }
        present = [
            x
            for x in left.free_symbols | right.free_symbols
            if x.name in names or (None in names and x.name == "x")
        ]
        return min(present, key=str) if present else None


def values_in(tree: Node, scope: Scope) -> list[sympy.Basic]:
    """As `values_of`, but the scope does not learn where they are defined."""
    return [translate(tree, replace(scope, sign=sign, domain=[])) for sign in signs_of(tree)]


def gravest(findings: Sequence[Finding]) -> Finding:
    return min(findings, key=lambda finding: (_GRAVEST_FIRST.index(finding.verdict), not finding.why))


def may_be_no_numbers(tree: Node) -> bool:
    return any(
        part.head in _NO_NUMBERS
        or (
            part.head == "POWER"
            and part.arguments[1].head in CAPITAL_T
            and part.arguments[0].head != "MATRIX"
        )
        for part in walk(tree)
    )


def _is_identity(left: sympy.Basic, right: sympy.Basic, trees: tuple[Node, Node]) -> bool:
    """Whether two sides were meant to agree for all values. x² + 1 = 5 may well be an equation."""
    if not (left.free_symbols or right.free_symbols):
        return True
    if any(map(may_be_no_numbers, trees)) or name_of(trees[0]):
        return False
    if left.is_Matrix and any(entry.is_Symbol for entry in left) and trees[0].head == "MATRIX":
        return False
    old, new = ({x.name for x in side.free_symbols} for side in (left, right))
    if new:
        return old <= new <= old | free_names(trees[0])
    is_derivative = trees[0].head == "DERIVATIVE" and not name_of(trees[0].arguments[0]) and right != 0
    return not left.is_Matrix and (is_derivative or bool(sympy.cancel(left).is_number))
