"""The walk down a page: what each line claims, and what it is to be compared with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy
from sympy.core.function import AppliedUndef

from penmath.algebra.calculus import derivative
from penmath.algebra.checking import claims, rows
from penmath.algebra.checking.claims import OK, ORDERS, UNKNOWN
from penmath.algebra.checking.equations import START, Solving, Statement
from penmath.algebra.checking.steps import (
    CHAINS,
    EQUALS,
    as_alternatives,
    breaks_off,
    chain_of,
    edge_of,
    steps_of,
)
from penmath.algebra.doubts import Doubts
from penmath.algebra.expressions import signs_of, translate
from penmath.algebra.lines import MISSING, definitions, free_names, is_number, items, name_of, walk
from penmath.algebra.numeric import value_at
from penmath.algebra.patience import attempt
from penmath.algebra.questions import Finding, MeaningError, Verdict
from penmath.algebra.scope import Scope
from penmath.algebra.solving import conditions
from penmath.notation.templates import Node

SECONDS_A_LINE = 4.0
_LOOK_AHEAD = 6
"""Lines in which the other cases of an equation may be taken up."""
_TASKS = ("DERIVATIVE", "PRIME", "INTEGRAL", "LIMIT", "SUM", "PRODUCT", "DETERMINANT", "EVALUATED")
_NO_NUMBERS = ("VECTOR", "HAT", "DOT", "DOUBLE_DOT", "BAR", "TILDE", "INCREMENT")
"""A letter that bears one of these may be a vector or a rate, for which numbers are no witness."""
_GRAVEST_FIRST = (Verdict.WRONG, Verdict.START, Verdict.UNKNOWN, Verdict.OK)


class Working:
    def __init__(self, scope: Scope, above: Sequence[Node], lines: Sequence[Node]) -> None:
        self._lines = lines
        scope = replace(scope, undone=frozenset({"ANTIDERIVATIVE"}))
        self._lasting = self._formulas = self._everything = scope
        """The definitions of functions and matrices; with those of formulas; with those of numbers too."""
        self._chain: list[Node] = []
        """The sides of the chain that a line may continue."""
        self._sound_matrix: Node | None = None
        """The matrix before a row operation that was wrong. The next may go on from it instead."""
        self._solving = Solving()
        self._place = 0
        for line in above:
            self._define(line)

    def judge(self, place: int) -> Finding:
        """The finding on a line. The lines must be judged in order."""
        self._place = place
        try:
            return attempt(
                lambda: _gravest([self._step(*step) for step in steps_of(self._lines[place])]), SECONDS_A_LINE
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
            self._define(tree)
            return finding
        if not links:
            return self._alone(sides[0])
        if sides[0] == MISSING:
            if len(self._chain) == 2 and name_of(self._chain[0]) and claims.is_literal(self._chain[1]):
                self._chain = []  # An aside such as i = 1 has come between, and leaves nothing to work out.
            findings = [self._link(link, side) for link, side in zip(links, sides[1:], strict=True)]
            return _gravest(findings)
        finding = self._whole_chain(tree, sides, links, is_linked)
        self._define(tree)
        return finding

    def _alone(self, tree: Node) -> Finding:
        """An expression with no sign before it goes on from the last only if it is plainly the same."""
        earlier, self._chain = self._chain[-1:], [tree]
        value = self._values(tree, self._formulas)[0]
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
        if self._is_definition(first):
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
        return _gravest(findings)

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
                and not free_names(right) & self._formulas.defined.keys()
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
            self._values(side, self._formulas)
            return Finding(Verdict.UNKNOWN, "there is nothing that it could continue")
        self._values(side, self._formulas)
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

    # Comparing two sides

    def _values(self, tree: Node, scope: Scope) -> list[sympy.Basic]:
        return [translate(tree, replace(scope, sign=sign, domain=[])) for sign in signs_of(tree)]

    def _scope_for(self, *trees: Node) -> Scope:
        """y′ needs to know what y is. Elsewhere y stays a letter, as it may have been defined long ago."""
        needs_formulas = any(
            part.head in ("PRIME", "DERIVATIVE", "DOT", "DOUBLE_DOT") for tree in trees for part in walk(tree)
        )
        return self._formulas if needs_formulas else self._lasting

    def _has_variables(self, tree: Node) -> bool:
        sides = [side for side in chain_of(tree)[0] if side != MISSING]
        values = [value for side in sides for value in self._values(side, self._scope_for(tree))]
        letters = free_names(tree) - {"e", "i", "pi"} - self._lasting.defined.keys()
        is_cancelled = bool(letters) and not any(part.head in _TASKS for part in walk(tree))  # As in x − x.
        return is_cancelled or any(value.free_symbols or value.has(AppliedUndef) for value in values)

    def _compare(self, link: Node, left: Node, right: Node, *, with_values: bool = True) -> Finding:
        scope = self._scope_for(left, right)
        finding = self._compare_in(scope, link, left, right)
        if finding.verdict is Verdict.OK or not with_values:
            return finding
        if (free_names(left) | free_names(right)) & (self._everything.defined.keys() - scope.defined.keys()):
            for other in (self._formulas, self._everything):
                second = self._compare_in(other, link, left, right)
                if second.verdict is Verdict.OK:
                    return second
            is_given = not self._solving.steps and not self._values(left, self._everything)[0].free_symbols
            finding = second if is_given and name_of(left) is None else finding
        if finding.verdict is Verdict.WRONG and link.head in EQUALS and self._holds_on_solutions(left, right):
            return Finding(Verdict.OK, "by the equation above")
        return finding

    def _holds_on_solutions(self, left: Node, right: Node) -> bool:
        first, second = (self._values(side, self._scope_for(left, right))[0] for side in (left, right))
        if first.is_Matrix or second.is_Matrix or not (first - second).free_symbols & self._solving.variables:
            return False
        if self._solving.last and self._solving.last.tree.arguments == (left, right):
            return False
        others = sorted((first - second).free_symbols - self._solving.variables, key=str)
        points = [point | next(claims.samples(others)) for point in self._solving.solutions()]
        return bool(points) and all(value_at(first - second, point) == 0 for point in points)

    def _compare_in(self, scope: Scope, link: Node, left: Node, right: Node) -> Finding:
        firsts, seconds = self._values(left, scope), self._values(right, scope)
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
        return OK if _gravest(crossed) == OK else _gravest(findings)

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
            for side in (*self._chain, *trees)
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
        scope = replace(self._scope_for(tree), domain=[])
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
            or _may_be_no_numbers(tree)
        ):
            return None
        return Statement(claim, tuple(scope.domain), tree, place + 1)

    # Definitions

    def _is_definition(self, tree: Node) -> bool:
        """Of a function or a matrix. After f(x) = x², f(x) = 4 is an equation."""
        for definition in definitions(tree):
            if definition.parameters:
                return definition.name not in self._lasting.defined or bool(
                    free_names(definition.body) & set(definition.parameters)
                )
            if any(part.head == "MATRIX" for part in walk(definition.body)) or free_names(definition.body) & {
                name for name, (each, _) in self._lasting.defined.items() if not each.parameters
            }:
                return True
        return False

    def _define(self, line: Node) -> None:
        for statement in items(line):
            if not (found := list(definitions(statement))):
                continue
            if self._is_definition(statement):
                self._lasting = self._lasting.below([statement])
            elif found[0].parameters:
                continue
            else:
                self._lasting = _without(self._lasting, found[0].name)
            is_formula = found[0].name in self._lasting.defined or free_names(found[0].body) - {
                "e",
                "i",
                "pi",
            }
            self._formulas = (
                self._formulas.below([statement]) if is_formula else _without(self._formulas, found[0].name)
            )
            self._everything = self._everything.below([statement])


def _without(scope: Scope, name: str) -> Scope:
    return replace(scope, defined={other: entry for other, entry in scope.defined.items() if other != name})


def _gravest(findings: Sequence[Finding]) -> Finding:
    return min(findings, key=lambda finding: (_GRAVEST_FIRST.index(finding.verdict), not finding.why))


def _may_be_no_numbers(tree: Node) -> bool:
    return any(
        part.head in _NO_NUMBERS
        or (part.head == "POWER" and part.arguments[1].head == "T" and name_of(part.arguments[0]))
        or (part.head == "POWER" and part.arguments[1].head == "T" and part.arguments[0].head != "MATRIX")
        for part in walk(tree)
    )


def _is_identity(left: sympy.Basic, right: sympy.Basic, trees: tuple[Node, Node]) -> bool:
    """Whether two sides were meant to agree for all values. x² + 1 = 5 may well be an equation."""
    if not (left.free_symbols or right.free_symbols):
        return True
    if any(map(_may_be_no_numbers, trees)) or name_of(trees[0]):
        return False
    if left.is_Matrix and any(entry.is_Symbol for entry in left) and trees[0].head == "MATRIX":
        return False
    old, new = ({x.name for x in side.free_symbols} for side in (left, right))
    if new:
        return old <= new <= old | free_names(trees[0])
    is_derivative = trees[0].head == "DERIVATIVE" and not name_of(trees[0].arguments[0]) and right != 0
    return not left.is_Matrix and (is_derivative or bool(sympy.cancel(left).is_number))
