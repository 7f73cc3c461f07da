"""The trees that bind a variable: sums, products, limits, derivatives, integrals and evaluation bars."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import sympy

from penmath.algebra import calculus, vectors
from penmath.algebra.lines import MISSING, free_names, items, name_of, walk
from penmath.algebra.numeric import real_roots
from penmath.algebra.questions import MeaningError
from penmath.algebra.regions import holds, zeros
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node

HEADS = ("SUM", "PRODUCT", "LIMIT", "DERIVATIVE", "INTEGRAL", "EVALUATED")
EVERY_OPERATION = frozenset((*HEADS, "ANTIDERIVATIVE"))
POINT = Node("POINT")
"""Stands for the argument of f′ while f is differentiated. Its variable is bound under the name @."""
MAX_TERMS = 300
"""Up to here a sum is taken term by term, which needs no trust in a closed form."""
_INDEXES = ("n", "k", "m", "N")


def variable(node: Node) -> sympy.Symbol:
    name = name_of(node)
    if name is None:
        raise MeaningError("a variable is needed here", node.strokes)
    return sympy.Symbol(name)


def variables_of(node: Node, scope: Scope, depth: int = 0) -> set[str]:
    """The letters that a tree depends on, through definitions, even if the page gives them values."""
    found: set[str] = set()
    for name in free_names(node) - {"e", "i", "pi"}:
        definition = scope.defined[name][0] if name in scope.defined else None
        inner = variables_of(definition.body, scope.inside(name), 1) if definition else set()
        if definition and definition.parameters:
            found |= set(definition.parameters) if name_of(node) == name else set()
        else:
            found |= inner or (set() if definition and not depth and name_of(node) == name else {name})
    return found


@dataclass(frozen=True)
class Operators:
    quantity: Callable[[Node, Scope], sympy.Expr]
    """Translates the parts."""
    scope: Scope

    def build(self, node: Node) -> sympy.Expr:
        body, *rest = node.arguments
        if node.head == "DERIVATIVE":
            powers = [each.arguments if each.head == "POWER" else (each, Node("1")) for each in rest]
            return self.derivative(body, [(variable(x).name, self._value(order)) for x, order in powers])
        if node.head in ("SUM", "PRODUCT"):
            return self._series(node.head, body, *rest)
        build = {"LIMIT": self._limit, "INTEGRAL": self._integral, "EVALUATED": self._evaluated}[node.head]
        return build(body, *rest)  # type: ignore[operator]

    def _value(self, node: Node) -> sympy.Expr:
        return self.quantity(node, self.scope)

    def _fresh(self, name: str, **assumptions: bool) -> sympy.Symbol:
        """A bound variable that cannot be confused with a letter in a function's argument."""
        is_taken = any(sympy.Symbol(name) in value.free_symbols for value in self.scope.bound.values())
        return sympy.Dummy(name, **assumptions) if is_taken or assumptions else sympy.Symbol(name)

    def _point(self, name: str) -> sympy.Expr:
        """What a variable stands for outside: a derivative or an antiderivative is taken there."""
        if definition := self.scope.definition(name):
            return self.quantity(definition.body, self.scope.inside(name))
        return self.scope.bound.get(name, sympy.Symbol(name))

    def derivative(self, body: Node, orders: Sequence[tuple[str, sympy.Expr]]) -> sympy.Expr:
        names, scope = list(dict.fromkeys(name for name, _ in orders)), self.scope
        own = name_of(body)
        if own and own in scope.defined and (parameters := scope.defined[own][0].parameters):
            body = Node(
                "CALL",
                (body, Node("LIST", tuple(_tree_of(p, scope.defined[own][0].body) for p in parameters))),
            )
            scope = replace(scope, bound={name: value for name, value in scope.bound.items() if name != own})
        elif own and own not in names and own not in scope.defined:  # dy/dx says that y depends on x.
            return sympy.Derivative(
                sympy.Function(own)(*map(sympy.Symbol, names)), *((sympy.Symbol(n), k) for n, k in orders)
            )
        if len(orders) == 1 and (parameter := self._parameter(body, names[0])):
            return self._parametric(body, *orders[0], parameter)
        if len(orders) == 1:
            return replace(self, scope=scope).slope(body, *orders[0], self._point(names[0]))
        variables = {name: sympy.Dummy(name) for name in names}
        value = self.quantity(body, replace(scope.binding(variables), domain=[]))
        for name, order in orders:
            value = calculus.derivative(value, variables[name], order, scope.doubts)
        return real_roots(
            value.subs({variables[name]: self._point(name) for name in names}, simultaneous=True)
        )

    def _parameter(self, body: Node, name: str) -> str | None:
        """The t through which alone the body depends on x, after x = t² and y = t³."""
        definition = self.scope.definition(name)
        if definition is None or definition.parameters:
            return None
        through = variables_of(definition.body, self.scope.inside(name), 1)
        others = {other: entry for other, entry in self.scope.defined.items() if other != name}
        shared = through & variables_of(body, replace(self.scope, defined=others), 1)
        if shared and len(through) > 1:
            raise MeaningError(f"{name} depends on several letters, so this derivative has no one meaning")
        return min(shared, default=None)

    def _parametric(self, body: Node, name: str, order: sympy.Expr, parameter: str) -> sympy.Expr:
        """dy/dx is (dy/dt) / (dx/dt)."""
        t, doubts = sympy.Dummy(parameter), self.scope.doubts
        inner = self.scope.local(parameter, t)
        speed = calculus.derivative(replace(self, scope=inner)._point(name), t, sympy.S.One, doubts)
        value = self.quantity(body, inner)
        for _ in range(order):
            value = sympy.simplify(calculus.derivative(value, t, sympy.S.One, doubts) / speed)
        return value.subs(t, self._point(parameter))

    def slope(self, body: Node, name: str, order: sympy.Expr, point: sympy.Expr) -> sympy.Expr:
        """The derivative of a tree by a name, at a point."""
        is_plain = point.is_Symbol and point.name == name
        x = point if is_plain else sympy.Dummy(point.name if point.is_Symbol else "t")
        inner = self.scope.local(name, x)
        value = self.quantity(body, inner)
        if "DERIVATIVE" in self.scope.undone:
            return sympy.Derivative(value, (x, order)).subs(x, point)
        if point.is_number:
            if any(holds(demand, {x: point}) is False for demand in inner.domain):
                raise MeaningError("the derivative is undefined, as the function has no real value there")
            return calculus.derivative_at(value, x, order, point)
        return calculus.derivative(value, x, order, self.scope.doubts).subs(x, point)

    def _series(self, head: str, body: Node, lower: Node, upper: Node) -> sympy.Expr:
        if (
            upper == MISSING and lower.head == "AT_MOST" and lower.arguments[0].head == "AT_MOST"
        ):  # 1 ≤ k ≤ n.
            lower, upper = Node("EQUAL", lower.arguments[0].arguments[::-1]), lower.arguments[1]
        if lower.head != "EQUAL" or upper == MISSING:
            raise MeaningError("limits are needed, such as k = 1 below and n above")
        name, kind = variable(lower.arguments[0]).name, sympy.Sum if head == "SUM" else sympy.Product
        first, last = self._value(lower.arguments[1]), self._value(upper)
        if any(end.is_number and end.is_finite and not end.is_integer for end in (first, last)):
            raise MeaningError("the limits must be whole numbers")
        if head not in self.scope.undone and (last - first).is_Integer and last - first < MAX_TERMS:
            terms = [
                self.quantity(body, self.scope.binding({name: first + n})) for n in range(last - first + 1)
            ]
            total = terms[0] if terms else sympy.Integer(head == "PRODUCT")
            for term in terms[1:]:
                total = vectors.add(total, term) if head == "SUM" else total * term
            return total
        index = self._fresh(name)
        inner = self.scope.local(name, index)
        term = self.quantity(body, inner)
        if head in self.scope.undone:
            return kind(term, (index, first, last))
        for demand in inner.domain:
            if isinstance(demand, sympy.Ne | sympy.Gt) and demand.free_symbols == {index} and first.is_number:
                holes = (k for k in zeros(demand.lhs, index).points if k.is_Integer and k >= first)
                if any((k > last) is not sympy.true for k in holes):
                    raise MeaningError("one of the terms is undefined")
        return calculus.series(kind, term, index, first, last)

    def _limit(self, body: Node, lower: Node, upper: Node) -> sympy.Expr:
        if lower.head != "TO" or upper != MISSING:
            raise MeaningError("a limit needs something like x → 0 below it")
        name, (target, sides) = variable(lower.arguments[0]).name, _without_side(lower.arguments[1])
        point = self._value(target)
        if "LIMIT" in self.scope.undone:
            x = self._fresh(name)
            return sympy.Limit(self.quantity(body, self.scope.local(name, x)), x, point, sides)
        is_sequence = point is sympy.oo and name in _INDEXES
        x = self._fresh(name, integer=True, positive=True) if is_sequence else self._fresh(name)
        return calculus.limit(
            self.quantity(body, self.scope.local(name, x)), x, point, sides, self.scope.doubts
        )

    def _integral(self, body: Node, differential: Node, lower: Node, upper: Node) -> sympy.Expr:
        if differential == MISSING:
            body, differential = _take_differential(body)
        name = variable(differential).name
        if lower == upper == MISSING:
            point = self._point(name) if name in self.scope.bound else sympy.Symbol(name)
            x = point if point.is_Symbol and point.name == name else sympy.Dummy(name)
            integrand = self.quantity(body, self.scope.local(name, x))
            if "ANTIDERIVATIVE" in self.scope.undone:
                return sympy.Integral(integrand, x).subs(x, point)
            return calculus.antiderivative(integrand, x, self.scope.doubts).subs(x, point)
        if lower.head == "EQUAL" and lower.arguments[0] == differential:
            lower = lower.arguments[1]
        bounds = self._value(lower), self._value(upper)
        x = self._fresh(name) if "INTEGRAL" in self.scope.undone else self._fresh(name, real=True)
        inner = self.scope.local(name, x)
        integrand = self.quantity(body, inner)
        if "INTEGRAL" in self.scope.undone:
            return sympy.Integral(integrand, (x, *bounds))
        edges = [
            relation.lhs - relation.rhs for demand in inner.domain for relation in demand.atoms(sympy.Rel)
        ]
        return calculus.integral(integrand, x, bounds, edges, self.scope.doubts)

    def _evaluated(self, body: Node, lower: Node, upper: Node) -> sympy.Expr:
        """x²|₀¹ is a difference, and x²|ₓ₌₂ a value."""
        if lower.head == "EQUAL":
            names = {variable(lower.arguments[0]).name}
        else:
            names = variables_of(body, self.scope)
            names = names if len(names) == 1 else names & {"x"}
        if len(names) != 1 or lower == MISSING:
            raise MeaningError("the evaluation bar does not say which variable takes which value")

        def at(end: Node) -> sympy.Expr:
            point = self._value(end.arguments[1] if end.head == "EQUAL" else end)
            if not point.is_infinite:
                return self.quantity(body, self.scope.binding(dict.fromkeys(names, point)))
            x = sympy.Dummy()
            return calculus.limit(
                self.quantity(body, self.scope.local(min(names), x)), x, point, "-", self.scope.doubts
            )

        return at(lower) if upper == MISSING else at(upper) - at(lower)


def _tree_of(name: str, within: Node) -> Node:
    return next((part for part in walk(within) if name_of(part) == name), Node("0"))


def _without_side(target: Node) -> tuple[Node, str]:
    """1⁺ and 1+ are 1 from above. The sign may end a longer target, such as −1⁺ or π/2⁻."""
    if target.head == "POWER" and target.arguments[1].head in ("+", "-"):
        return target.arguments[0], target.arguments[1].head
    if target.head in ("ADD", "SUBTRACT") and target.arguments[1] == MISSING:
        return target.arguments[0], "+" if target.head == "ADD" else "-"
    if target.head not in ("NEGATE", "DIVIDE", "MULTIPLY"):
        return target, "+-"
    last, sides = _without_side(target.arguments[-1])
    return replace(target, arguments=(*target.arguments[:-1], last)), sides


def _take_differential(body: Node) -> tuple[Node, Node]:
    """The integrand and its variable, where dx is a factor within it or within its numerator."""
    if body.head in ("DIVIDE", "NEGATE"):
        rest, unknown = _take_differential(body.arguments[0])
        return replace(body, arguments=(rest, *body.arguments[1:])), unknown
    factors = list(items(body, "MULTIPLY"))
    for place, factor in enumerate(factors):
        if factor.head == "d" and place + 1 < len(factors) and name_of(unknown := factors[place + 1]):
            del factors[place : place + 2]
            break
        if factor.head == "DIVIDE" and Node("d") in walk(factor.arguments[0]):
            factors[place], unknown = _take_differential(factor)
            break
    else:
        raise MeaningError("the integral lacks its dx")
    product = Node("1")
    for factor in factors:
        product = Node("MULTIPLY", (product, factor), body.strokes)
    return product, unknown
