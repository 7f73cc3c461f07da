"""Semantic trees become SymPy objects, node by node. No text is ever parsed or run."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import sympy
from sympy.logic.boolalg import Boolean

from penmath.algebra import tables
from penmath.algebra.lines import MISSING, is_number, items, name_of, walk
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.notation import symbols
from penmath.notation.templates import Node

_MINUS_ONE = Node("NEGATE", (Node("1"),))
_TWO_SIGNS = {"PLUS_MINUS": 1, "MINUS_PLUS": -1}


def values_of(node: Node, scope: Scope) -> list[sympy.Basic]:
    """A tree's value; two of them if it has a ±."""
    signs = (1, -1) if any(part.head in _TWO_SIGNS for part in walk(node)) else (1,)
    return [translate(node, replace(scope, sign=sign)) for sign in signs]


def translate(node: Node, scope: Scope) -> sympy.Basic:
    """Sums, limits, derivatives and integrals are left undone. A fault is blamed on the smallest part."""
    try:
        value = _build(node, scope)
    except MeaningError as error:
        error.strokes = error.strokes or node.strokes
        raise
    except sympy.ShapeError:
        raise MeaningError("the sizes of the matrices do not fit", node.strokes) from None
    except (TypeError, ValueError, AttributeError, NotImplementedError):
        raise MeaningError("these parts do not go together", node.strokes) from None
    if value is sympy.zoo or value is sympy.nan:
        raise MeaningError("this is undefined", node.strokes)
    return value


def _build(node: Node, scope: Scope) -> sympy.Basic:
    head, arguments = node.head, node.arguments
    if is_number(node):
        return sympy.Rational(head)
    if head == "SUBSCRIPT":
        return _subscripted(node, scope)
    if name := name_of(node):
        return _named(name, scope)
    if head in tables.SIGNS:
        return tables.SIGNS[head]
    if head in tables.ARITHMETIC:
        return tables.ARITHMETIC[head](*(_quantity(argument, scope) for argument in arguments))
    if head in tables.CONNECTIVES:
        return tables.CONNECTIVES[head](*(translate(argument, scope) for argument in arguments))
    if head in tables.RELATIONS:
        return sympy.And(*_chain(node, scope))
    if head in _TWO_SIGNS:
        *first, last = (_quantity(argument, scope) for argument in arguments)
        return sum(first, scope.sign * _TWO_SIGNS[head] * last)
    if head in _CONSTRUCTS:
        return _CONSTRUCTS[head](scope, *arguments)
    raise _refusal(node)


def _refusal(node: Node) -> MeaningError:
    if node.arguments:
        what = f"“{node.head.lower().replace('_', ' ')}”"
    else:
        what = symbols.TEXT.get(node.head, f"“{node.head}”" if node.head.isalpha() else "this symbol")
    return MeaningError(
        tables.COMPLAINTS.get(node.head, f"penmath cannot calculate with {what}"), node.strokes
    )


def _quantity(node: Node, scope: Scope) -> sympy.Expr:
    value = translate(node, scope)
    if not isinstance(value, sympy.Expr):
        raise MeaningError("a number is needed here", node.strokes)
    return value


def _chain(node: Node, scope: Scope) -> list[Boolean]:
    """a < b < c says that a < b and that b < c."""
    left, right = node.arguments
    earlier = []
    if left.head in tables.RELATIONS:
        earlier, left = _chain(left, scope), left.arguments[-1]
    side = translate if node.head in ("EQUAL", "UNEQUAL", "IN", "NOT_IN") else _quantity
    return [*earlier, tables.RELATIONS[node.head](side(left, scope), side(right, scope))]


# Names


def _named(name: str, scope: Scope) -> sympy.Basic:
    definition = scope.definition(name)
    if definition is None:
        return scope.bound.get(name, tables.CONSTANTS.get(name, sympy.Symbol(name)))
    if definition.parameters:
        raise MeaningError(f"{name} is a function, and lacks its argument")
    return translate(definition.body, scope.inside(name))


def _variable(node: Node) -> sympy.Symbol:
    name = name_of(node)
    if name is None:
        raise MeaningError("a variable is needed here", node.strokes)
    return sympy.Symbol(name)


def _subscripted(node: Node, scope: Scope) -> sympy.Basic:
    """x₁ is a name. So is xₖ, unless k has a value or is being summed over."""
    base, script = node.arguments
    inner = {name for part in walk(script) if (name := name_of(part))}
    known = {name for name in inner if name in scope.bound or scope.definition(name)}
    name = name_of(node)
    if name and (not known or name in scope.bound or name in scope.defined):
        return _named(name, scope)
    side_by_side = all(map(name_of, items(script, "MULTIPLY")))
    scope = scope.with_variables(*map(sympy.Symbol, inner - known))
    indices = [_quantity(index, scope) for index in items(script, "MULTIPLY" if side_by_side else "LIST")]
    return name_entries(sympy.IndexedBase(_variable(base))[tuple(indices)], scope)


def name_entries(value: sympy.Basic, scope: Scope) -> sympy.Basic:
    """Once the index of xₖ is a number, it is a name like any other, and may have a definition."""
    return value.xreplace(
        {
            entry: _named(f"{entry.base}_{''.join(map(str, entry.indices))}", scope)
            for entry in value.atoms(sympy.Indexed)
            if all(index.is_Integer and index >= 0 for index in entry.indices)
        }
    )


# Powers and functions


def _power(scope: Scope, base: Node, exponent: Node) -> sympy.Expr:
    value = _quantity(base, scope)
    if exponent.head == r"\circ":
        return value * sympy.pi / 180
    if exponent.head in (r"\ast", r"\dagger"):
        return value.adjoint() if value.is_Matrix else sympy.conjugate(value)
    if exponent.head in ("T", r"\top") and value.is_Matrix:
        return value.T
    return tables.power(value, _quantity(exponent, scope))


def _apply(scope: Scope, function: Node, argument: Node) -> sympy.Expr:
    """A function known by its name: sin x, sin² x, sin⁻¹ x, log₂ x."""
    bare = next(part for part in walk(function) if not part.arguments)
    if bare.head not in tables.FUNCTIONS:
        raise _refusal(bare)
    values = [_quantity(item, scope) for item in items(argument)]
    match function.head, function.arguments:
        case "POWER", (inner, exponent) if exponent == _MINUS_ONE and inner.head in tables.INVERSES:
            return tables.INVERSES[inner.head](*values)
        case "POWER", (inner, exponent):
            return tables.power(_apply(scope, inner, argument), _quantity(exponent, scope))
        case "SUBSCRIPT", (inner, base) if inner.head == "log":
            (value,) = values
            return sympy.log(value, _quantity(base, scope))
        case name, () if name in tables.FUNCTIONS:
            return tables.FUNCTIONS[name](*values)
    raise MeaningError("this function is unknown", function.strokes)


def _call(scope: Scope, function: Node, argument: Node) -> sympy.Basic:
    return _called(scope, function, [_quantity(item, scope) for item in items(argument)])


def _called(scope: Scope, function: Node, values: Sequence[sympy.Expr]) -> sympy.Basic:
    """A function that the writer named: f(x), f²(x), f′(x)."""
    match function.head, function.arguments:
        case "POWER", (inner, exponent) if exponent == _MINUS_ONE:
            if scope.definition(name := _variable(inner).name):
                raise MeaningError("penmath does not invert functions; solve an equation instead")
            return sympy.Function(name + "^{-1}")(*values)
        case "POWER", (inner, exponent):
            return _called(scope, inner, values) ** _quantity(exponent, scope)
        case "PRIME", (inner, count):
            (value,), point = values, sympy.Dummy("t")
            slope = sympy.diff(_called(scope, inner, [point]), point, _quantity(count, scope))
            return slope.subs(point, value)
    if not function.arguments and not name_of(function):
        raise _refusal(function)
    name = _variable(function).name
    definition = scope.definition(name)
    if definition is None:
        return sympy.gamma(*values) if name == "Gamma" else sympy.Function(name)(*values)
    if not definition.parameters:
        (value,) = values
        return _named(name, scope) * value
    if len(values) != len(definition.parameters):
        raise MeaningError(f"{name} is defined as {name}({', '.join(definition.parameters)})")
    # Arguments go in last: the body may differentiate by a parameter, or sum over an argument's letter.
    parameters = {parameter: sympy.Dummy(parameter) for parameter in definition.parameters}
    body = translate(definition.body, scope.inside(name).binding(parameters))
    return body.subs(dict(zip(parameters.values(), values, strict=True)), simultaneous=True)


def _prime(scope: Scope, base: Node, count: Node) -> sympy.Expr:
    """x′ is a name; (x²)′ is a derivative."""
    order = _quantity(count, scope)
    if (name := name_of(base)) and not scope.definition(name):
        return sympy.Symbol(name + "'" * int(order))
    value = _quantity(base, scope)
    if len(value.free_symbols) > 1:
        raise MeaningError("a prime does not say which variable is meant")
    return sympy.Derivative(value, (*(value.free_symbols or {sympy.Dummy()}), order))


# Numbers


def _recurring(scope: Scope, start: Node, period: Node) -> sympy.Rational:
    """0.1666… is 0.1 + 6/90."""
    places = len(start.head.partition(".")[2])
    return sympy.Rational(start.head) + sympy.Rational(
        int(period.head), (10 ** len(period.head) - 1) * 10**places
    )


def _modulo(scope: Scope, value: Node, modulus: Node) -> sympy.Expr:
    if value.head in tables.RELATIONS or value.head == "NOT_IDENTICAL":
        raise MeaningError("penmath cannot calculate with a congruence")
    # The tree has no brackets, so it cannot tell 7 mod 5 + 1 from 7 mod (5 + 1).
    if modulus.arguments and modulus.head not in ("POWER", "SUBSCRIPT"):
        raise MeaningError("the modulus must be a number, a name or a power", modulus.strokes)
    dividend, divisor = _quantity(value, scope), _quantity(modulus, scope)
    if divisor.is_zero:
        raise MeaningError("division by zero")
    if dividend.is_number and not dividend.is_integer:
        raise MeaningError("only a whole number has a residue", value.strokes)
    return sympy.Mod(dividend, divisor)


# Calculus


def _derivative(scope: Scope, body: Node, *differentials: Node) -> sympy.Expr:
    orders = [
        (_variable(node.arguments[0]), _quantity(node.arguments[1], scope))
        if node.head == "POWER"
        else (_variable(node), 1)
        for node in differentials
    ]
    variables = [variable for variable, _ in orders]
    value = _quantity(body, scope.with_variables(*variables))
    if value.is_Symbol and value not in variables:  # dy/dx says that y depends on x.
        value = sympy.Function(value.name)(*dict.fromkeys(variables))
    points = {v: _named(v.name, scope) for v in variables if v.name in scope.bound or v.name in scope.defined}
    derivative = sympy.Derivative(value, *orders)
    return derivative.doit().subs(points) if any(v != at for v, at in points.items()) else derivative


def _series(kind: tables.Build, scope: Scope, body: Node, lower: Node, upper: Node) -> sympy.Expr:
    if lower.head != "EQUAL" or upper == MISSING:
        raise MeaningError("limits are needed, such as k = 1 below and n above")
    index = _variable(lower.arguments[0])
    bounds = _quantity(lower.arguments[1], scope), _quantity(upper, scope)
    return kind(_quantity(body, scope.with_variables(index)), (index, *bounds))


def _limit(scope: Scope, body: Node, lower: Node, upper: Node) -> sympy.Expr:
    if lower.head != "TO" or upper != MISSING:
        raise MeaningError("a limit needs something like x → 0 below it")
    variable, target, side = _variable(lower.arguments[0]), lower.arguments[1], "+-"
    sign = 1
    if target.head == "NEGATE":
        sign, target = -1, target.arguments[0]
    if target.head == "POWER" and target.arguments[1].head in ("+", "-"):
        target, side = target.arguments[0], target.arguments[1].head
    point = sign * _quantity(target, scope)
    return sympy.Limit(_quantity(body, scope.with_variables(variable)), variable, point, side)


def _integral(scope: Scope, body: Node, differential: Node, lower: Node, upper: Node) -> sympy.Expr:
    if differential == MISSING:
        body, differential = _take_differential(body)
    variable = _variable(differential)
    if lower.head == "EQUAL" and lower.arguments[0] == differential:
        lower = lower.arguments[1]
    bounds = () if lower == upper == MISSING else (_quantity(lower, scope), _quantity(upper, scope))
    integral = sympy.Integral(_quantity(body, scope.with_variables(variable)), (variable, *bounds))
    return integral if bounds else integral.subs(variable, scope.bound.get(variable.name, variable))


def _take_differential(body: Node) -> tuple[Node, Node]:
    """The integrand and its variable, where dx is a factor within it or within its numerator."""
    if body.head in ("DIVIDE", "NEGATE"):
        rest, variable = _take_differential(body.arguments[0])
        return replace(body, arguments=(rest, *body.arguments[1:])), variable
    factors = list(items(body, "MULTIPLY"))
    for place, factor in enumerate(factors):
        if factor.head == "d" and place + 1 < len(factors) and name_of(variable := factors[place + 1]):
            del factors[place : place + 2]
            break
        if factor.head == "DIVIDE" and Node("d") in walk(factor.arguments[0]):
            factors[place], variable = _take_differential(factor)
            break
    else:
        raise MeaningError("the integral lacks its dx")
    product = Node("1")
    for factor in factors:
        product = Node("MULTIPLY", (product, factor), body.strokes)
    return product, variable


# Grids and sets


def _cells(grid: Node) -> list[tuple[Node, ...]]:
    return [row.arguments for row in grid.arguments]


def _matrix(scope: Scope, grid: Node) -> sympy.ImmutableMatrix:
    rows = [[_quantity(cell, scope) for cell in row] for row in _cells(grid)]
    if len(set(map(len, rows))) != 1:
        raise MeaningError("the rows differ in length")
    return sympy.ImmutableMatrix(rows)


def _augmented(scope: Scope, *grids: Node) -> sympy.ImmutableMatrix:
    return sympy.ImmutableMatrix.hstack(*(_matrix(scope, grid) for grid in grids))


def _determinant(scope: Scope, grid: Node) -> sympy.Expr:
    return _matrix(scope, grid).det()


def _binomial(scope: Scope, grid: Node) -> sympy.Expr:
    return sympy.binomial(*_matrix(scope, grid))


def _set(scope: Scope, entries: Node) -> sympy.Set:
    return sympy.FiniteSet(*(translate(entry, scope) for entry in items(entries)))


def _difference(scope: Scope, *operands: Node) -> sympy.Set:
    whole, part = (translate(operand, scope) for operand in operands)
    if not (isinstance(whole, sympy.Set) and isinstance(part, sympy.Set)):
        raise MeaningError("a set is needed on each side")
    return sympy.Complement(whole, part)


def _cases(scope: Scope, grid: Node) -> sympy.Basic:
    """Values beside their conditions; or, in one column, a system of equations."""
    rows = [[translate(cell, scope) for cell in row] for row in _cells(grid)]
    if all(len(row) == 1 and isinstance(row[0], Boolean) for row in rows):
        return sympy.Tuple(*(row[0] for row in rows))
    return sympy.Piecewise(*(tuple(row) if len(row) > 1 else row[0].args for row in rows))


def _interval(scope: Scope, start: Node, end: Node, left: Node, right: Node) -> sympy.Set:
    ends = _quantity(start, scope), _quantity(end, scope)
    return sympy.Interval(*ends, left.head == "OPEN", right.head == "OPEN")


_CONSTRUCTS: dict[str, Callable[..., sympy.Basic]] = {
    "POWER": _power,
    "APPLY": _apply,
    "CALL": _call,
    "PRIME": _prime,
    "DERIVATIVE": _derivative,
    "SUM": partial(_series, sympy.Sum),
    "PRODUCT": partial(_series, sympy.Product),
    "LIMIT": _limit,
    "INTEGRAL": _integral,
    "RECURRING": _recurring,
    "MODULO": _modulo,
    "MATRIX": _matrix,
    "AUGMENTED": _augmented,
    "DETERMINANT": _determinant,
    "BINOMIAL": _binomial,
    "CASES": _cases,
    "INTERVAL": _interval,
    "SET": _set,
    "SET_DIFFERENCE": _difference,
}
"""The heads that look at their arguments' trees. Each takes the scope and those trees."""
