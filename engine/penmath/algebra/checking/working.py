"""The walk down a page: what each line claims, and what it is to be compared with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy
from sympy.core.function import AppliedUndef

from penmath.algebra.checking import claims, rows
from penmath.algebra.checking.claims import OK, ORDERS, UNKNOWN
from penmath.algebra.checking.equations import START, Solving
from penmath.algebra.checking.scopes import Scopes
from penmath.algebra.checking.sides import Comparison, gravest, may_be_no_numbers, values_in
from penmath.algebra.checking.statements import Statement
from penmath.algebra.checking.steps import (
    CHAINS,
    EQUALS,
    as_alternatives,
    breaks_off,
    chain_of,
    edge_of,
    steps_of,
)
from penmath.algebra.expressions import signs_of, translate
from penmath.algebra.lines import MISSING, free_names, is_number, name_of, walk
from penmath.algebra.patience import attempt
from penmath.algebra.questions import Finding, MeaningError, Verdict
from penmath.algebra.scope import Scope
from penmath.algebra.solving import conditions
from penmath.notation.templates import Node

SECONDS_A_LINE = 4.0
_LOOK_AHEAD = 6
"""Lines in which the other cases of an equation may be taken up."""
_TASKS = ("DERIVATIVE", "PRIME", "INTEGRAL", "LIMIT", "SUM", "PRODUCT", "DETERMINANT", "EVALUATED")


class Working:
    def __init__(self, scope: Scope, above: Sequence[Node], lines: Sequence[Node]) -> None:
        self._lines = lines
        self._scopes = Scopes(replace(scope, undone=frozenset({"ANTIDERIVATIVE"})))
        self._chain: list[Node] = []
        """The sides of the chain that a line may continue."""
        self._sound_matrix: Node | None = None
        """The matrix before a row operation that was wrong. The next may go on from it instead."""
        self._solving = Solving()
        self._place = 0
        for line in above:
            self._scopes.define(line)

    def judge(self, place: int) -> Finding:
        """The finding on a line. The lines must be judged in order."""
        self._place = place
        try:
            return attempt(
                lambda: gravest([self._step(*step) for step in steps_of(self._lines[place])]), SECONDS_A_LINE
            )
        except MemoryError:
            raise
        except TimeoutError:
            why = "it takes too long to check"
        except MeaningError as error:
            why = str(error)
        except Exception:  # SymPy gives up with exceptions of many kinds.
            why = "SymPy could not check it"
        self._chain, self._solving = [], Solving()
        return Finding(Verdict.UNKNOWN, why)

    def _neighbour(self, step: int) -> Node:
        return (
            self._lines[self._place + step] if 0 <= self._place + step < len(self._lines) else Node("NOTHING")
        )

    def _step(self, tree: Node, is_linked: bool) -> Finding:
        if rows.is_operation(tree) and tree.head != "EQUAL":
            return Finding(Verdict.UNKNOWN, "it names a row operation")
        if (
            edge_of(self._neighbour(1), 0).head == "POSITIVE"
            or edge_of(tree, 0).head == "POSITIVE"
            or breaks_off(self._neighbour(-1))
        ):
            self._chain = []
            return Finding(Verdict.UNKNOWN, "the expression runs over several lines")
        sides, links = chain_of(tree)
        if (
            is_linked
            and sides[0].head in ("MATRIX", "AUGMENTED")
            and (not links or links[0].head in rows.ARROWS)
        ):
            sides, links = [MISSING, *sides], [Node("TO", (MISSING, MISSING)), *links]
        elif (
            (before := self._neighbour(-1)).head in CHAINS
            and before.arguments[1] == MISSING
            and sides[0] != MISSING
        ):
            sides, links = [MISSING, *sides], [before, *links]
        if links and sides[-1] == MISSING:
            sides, links = sides[:-1], links[:-1]
        if (
            not links
            and any(part.head in (*EQUALS, *ORDERS, "IN") for part in walk(tree) if part.head != "CASES")
            and tree.head in ("LIST", "OR", "AND", "CASES", "IN")
        ):
            self._chain = []
            finding = self._solve(tree, is_linked)
            self._scopes.define(tree)
            return finding
        if not links:
            return self._alone(sides[0])
        if sides[0] == MISSING:
            if len(self._chain) == 2 and name_of(self._chain[0]) and claims.is_literal(self._chain[1]):
                self._chain = []  # An aside such as i = 1 has come between, and leaves nothing to work out.
            findings = [self._link(link, side) for link, side in zip(links, sides[1:], strict=True)]
            return gravest(findings)
        finding = self._whole_chain(tree, sides, links, is_linked)
        self._scopes.define(tree)
        return finding

    def _alone(self, tree: Node) -> Finding:
        """An expression with no sign before it goes on from the last only if it is plainly the same."""
        earlier, self._chain = self._chain[-1:], [tree]
        value = values_in(tree, self._scopes.formulas)[0]
        if isinstance(value, sympy.logic.boolalg.BooleanAtom):
            return OK if value else claims.wrong("the two sides differ by no multiple of the modulus")
        try:
            head = "TO" if value.is_Matrix else "EQUAL"
            is_same = (
                bool(earlier) and not is_number(tree) and self._compare(Node(head), earlier[0], tree) == OK
            )
        except MeaningError:
            return START
        return OK if is_same else START

    def _whole_chain(self, tree: Node, sides: list[Node], links: list[Node], is_linked: bool) -> Finding:
        earlier, self._chain = self._chain, [sides[0]]
        if all(link.head in ORDERS for link in links) and len(links) < 3 and self._has_variables(tree):
            self._chain = sides[-1:]
            return self._solve(tree, is_linked)
        first = Node(links[0].head, (sides[0], sides[1]), tree.strokes)
        if self._scopes.is_definition(first):
            restates = len(earlier) > 1 and earlier[0] == sides[0] and earlier[-1].head != "MATRIX"
            finding = self._compare(links[0], earlier[-1], sides[1]) if restates else START
            findings = [
                finding
                if finding == OK or (finding.verdict is Verdict.WRONG and sides[0].head != "CALL")
                else START
            ]
        else:
            goes_on = (len(sides) > 2 and bool(free_names(sides[2]))) or (
                edge_of(self._neighbour(1), 0) == MISSING and self._neighbour(1).head == "EQUAL"
            )
            findings = [self._opening(first, links[0], goes_on, is_linked)]
        self._chain.append(sides[1])
        for link, side in zip(links[1:], sides[2:], strict=True):
            findings.append(self._link(link, side))
            if findings[-1].verdict is Verdict.UNKNOWN and findings[0] == OK and is_number(side):
                findings[-1] = self._solve(
                    Node(link.head, (self._chain[-2], side)), is_linked
                )  # … = (x − 2)(x − 3) = 0
        return gravest(findings)

    def _opening(self, tree: Node, link: Node, goes_on: bool, is_linked: bool) -> Finding:
        """The first link of a line is a claim about values, or else an equation to be solved."""
        left, right = tree.arguments
        if link.head in rows.ARROWS:
            return self._compare(link, left, right)
        if (
            left.head in ("e", "i")
            and link.head == "EQUAL"
            and self._compare(link, left, right).verdict is not Verdict.OK
        ):
            return START  # An index or a rate that is given a value, and not the constant.
        if not self._has_variables(tree):
            finding = self._compare(link, left, right)
            if finding.verdict is Verdict.WRONG and self._solving.has_no_solution():
                return Finding(Verdict.OK, "so there is no solution")
            return finding
        if name_of(left) is None or left.head == "PRIME":
            finding = self._compare(link, left, right, with_values=False)
            is_task = (
                any(part.head in _TASKS for part in walk(left))
                and not free_names(right) & self._scopes.formulas.defined.keys()
            )
            if finding.verdict is Verdict.OK or (
                finding.verdict is Verdict.WRONG and (is_task or goes_on) and free_names(right)
            ):
                return finding
            if is_task and self._compare(link, left, right) == OK:
                return OK
        return self._solve(tree, is_linked)

    def _link(self, link: Node, side: Node) -> Finding:
        """A further side of the chain. It is also right if it equals a side before the last."""
        earlier, self._chain = self._chain, [*self._chain, side]
        if not earlier:
            values_in(side, self._scopes.formulas)
            return Finding(Verdict.UNKNOWN, "there is nothing that it could continue")
        values_in(side, self._scopes.formulas)
        finding = self._compare(link, earlier[-1], side)
        if link.head in rows.ARROWS:
            is_wrong = finding.verdict is Verdict.WRONG
            if (
                is_wrong
                and self._sound_matrix
                and self._compare(Node("SIMILAR"), self._sound_matrix, side) == OK
            ):
                finding, is_wrong = OK, False
            self._chain, self._sound_matrix = [side], earlier[-1] if is_wrong else None
        elif link.head not in EQUALS:
            self._chain = [side]
        elif finding.verdict is not Verdict.OK:
            for before in earlier[-2::-1]:
                if name_of(before) is None and self._compare(link, before, side) == OK:
                    return OK
        return finding

    def _has_variables(self, tree: Node) -> bool:
        sides = [side for side in chain_of(tree)[0] if side != MISSING]
        values = [value for side in sides for value in values_in(side, self._scopes.scope_for(tree))]
        letters = free_names(tree) - {"e", "i", "pi"} - self._scopes.lasting.defined.keys()
        is_cancelled = bool(letters) and not any(part.head in _TASKS for part in walk(tree))  # As in x − x.
        return is_cancelled or any(value.free_symbols or value.has(AppliedUndef) for value in values)

    def _compare(self, link: Node, left: Node, right: Node, *, with_values: bool = True) -> Finding:
        comparison = Comparison(self._scopes, self._solving, self._chain)
        return comparison.judge(link, left, right, with_values=with_values)

    # Equations

    def _solve(self, tree: Node, is_linked: bool) -> Finding:
        statement = self._statement(tree, self._place)
        if statement is None:
            self._solving = Solving()
            return UNKNOWN if is_linked else START
        return self._solving.judge(statement, is_linked, self._later())

    def _later(self) -> Iterator[Statement]:
        for place in range(self._place + 1, min(self._place + 1 + _LOOK_AHEAD, len(self._lines))):
            for tree, _ in steps_of(self._lines[place]):
                try:
                    statement = self._statement(tree, place)
                except MeaningError:
                    continue
                if statement:
                    yield statement

    def _statement(self, tree: Node, place: int) -> Statement | None:
        """None unless it is about numbers that the letters stand for."""
        tree = as_alternatives(tree, {x.name for x in self._solving.variables})
        scope = replace(self._scopes.scope_for(tree), domain=[])
        values = [translate(tree, replace(scope, sign=sign)) for sign in signs_of(tree)]
        if not all(isinstance(value, sympy.logic.boolalg.Boolean | sympy.Tuple) for value in values):
            return None
        claim = sympy.Or(*(sympy.And(*conditions(value)) for value in values))
        claim = claim.replace(sympy.Contains, lambda x, where: where.as_relational(x))
        is_plain = all(
            isinstance(side, sympy.Expr) for relation in claim.atoms(sympy.Rel) for side in relation.args
        )
        if (
            not claim.free_symbols
            or not is_plain
            or claim.has(AppliedUndef, sympy.Derivative, sympy.Integral, sympy.Indexed, sympy.Sum)
            or may_be_no_numbers(tree)
        ):
            return None
        return Statement(claim, tuple(scope.domain), tree, place + 1)
