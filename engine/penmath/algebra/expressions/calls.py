"""Functions and operators at work: sin x, f(x), f′(x), and sums, limits and integrals."""

from collections.abc import Sequence
from dataclasses import replace

import sympy

from penmath.algebra import functions, operators, tables
from penmath.algebra.expressions.names import named
from penmath.algebra.expressions.translation import builds, builds_from_parts, quantity, refusal, translate
from penmath.algebra.lines import is_number, items, name_of, walk
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node

_MINUS_ONE = Node("NEGATE", (Node("1"),))


@builds_from_parts("APPLY")
def _apply(scope: Scope, function: Node, argument: Node) -> sympy.Expr:
    """A function known by its name: sin x, sin² x, sin⁻¹ x, log₂ x."""
    bare = next(part for part in walk(function) if not part.arguments)
    if not functions.is_known(bare.head):
        raise refusal(bare)
    match function.head, function.arguments:
        case "POWER", (inner, exponent) if exponent != _MINUS_ONE or inner.head not in tables.INVERSES:
            return functions.power(_apply(scope, inner, argument), quantity(exponent, scope), scope)
        case "PRIME", (inner, count):
            operator = operators.Operators(quantity, scope)
            at_point = Node("APPLY", (inner, operators.POINT), function.strokes)
            return operator.slope(at_point, "@", quantity(count, scope), quantity(argument, scope))
    is_of_set = argument.head == "SET" and bare.head in ("min", "max", "gcd", "lcm")
    values = [quantity(item, scope) for item in items(argument.arguments[0] if is_of_set else argument)]
    has_degrees = any(part.head == "DEGREES" for part in walk(argument))
    match function.head, function.arguments:
        case "POWER", (inner, _):
            inverse = f"ar{inner.head}" if inner.head.endswith("h") else f"arc{inner.head}"
            return functions.apply(inverse, values, function.strokes, scope)
        case "SUBSCRIPT", (inner, base) if inner.head == "log" and len(values) == 1:
            return functions.logarithm(values[0], quantity(base, scope), scope)
        case name, ():
            return functions.apply(name, values, function.strokes, scope, has_degrees=has_degrees)
    raise MeaningError("this function is unknown", function.strokes)


@builds_from_parts("CALL")
def _call(scope: Scope, function: Node, argument: Node) -> sympy.Basic:
    return _called(scope, function, [quantity(item, scope) for item in items(argument)])


def _called(scope: Scope, function: Node, values: Sequence[sympy.Expr]) -> sympy.Basic:
    """A function that the writer named: f(x), f²(x), f′(x), fₓ(1, 2), (f ∘ g)(x), (f + g)(x)."""
    match function.head, function.arguments:
        case "POWER", (inner, exponent) if exponent == _MINUS_ONE:
            if scope.definition(name := operators.variable(inner).name):
                raise MeaningError("penmath does not invert functions; solve an equation instead")
            return sympy.Function(name + "^{-1}")(*values)
        case "POWER", (inner, exponent):
            count = quantity(exponent, scope)
            is_iterable = count in (2, 3) and len(values) == 1 and scope.definition(name_of(inner) or "")
            if (
                not is_iterable
                or scope.doubts.choose("raised function", inner.strokes, "power", "iterate") == "power"
            ):
                return functions.power(_called(scope, inner, values), count, scope)
            for _ in range(count):
                values = [_called(scope, inner, values)]
            return values[0]
        case "PRIME", (inner, _) if scope.definition(name_of(inner) or "") and not _parameters(inner, scope):
            raise MeaningError(f"{name_of(inner)} is not a function of one variable")
        case "PRIME", (inner, count):
            (value,), at_point = values, Node("CALL", (inner, operators.POINT), function.strokes)
            return operators.Operators(quantity, scope).slope(at_point, "@", quantity(count, scope), value)
        case "DOT" | "DOUBLE_DOT" as dots, (inner,) if not scope.definition(name_of(function) or ""):
            if _parameters(inner, scope):
                return _called(scope, Node("PRIME", (inner, Node("1" if dots == "DOT" else "2"))), values)
        case "COMPOSE", (outer, inner):
            return _called(scope, outer, [_called(scope, inner, values)])
        case "DIVIDE", (first, second):
            return tables.divide(_called(scope, first, values), _called(scope, second, values))
        case head, (*parts,) if head in tables.ARITHMETIC and not name_of(function):
            return tables.ARITHMETIC[head](*(_called(scope, part, values) for part in parts))
        case "SUBSCRIPT", (inner, script) if _is_partial(function, scope):
            return _called(scope, Node("DERIVATIVE", (inner, *items(script, "MULTIPLY"))), values)
        case "DERIVATIVE", (inner, *_) if parameters := _parameters(inner, scope):
            return translate(function, scope.binding(dict(zip(parameters, values, strict=True))))
    if is_number(function):
        return translate(function, scope)
    if not function.arguments and not name_of(function):
        raise refusal(function)
    name = operators.variable(function).name
    definition = scope.definition(name)
    if definition is None:
        return sympy.gamma(*values) if name == "Gamma" else sympy.Function(name)(*values)
    parameters = _parameters(function, scope)
    if not parameters:
        (value,) = values
        return named(name, scope) * value
    if len(values) != len(parameters):
        raise MeaningError(f"{name} is defined as {name}({', '.join(parameters)})")
    within = scope.inside(name).binding(dict(zip(parameters, values, strict=True)))
    if definition.parameters:  # Its cases may call it again.
        within = replace(within, defined={**within.defined, name: scope.defined[name]})
    try:
        return translate(definition.body, within)
    except MeaningError as error:
        error.strokes = frozenset()  # The call is at fault, and the definition may be out of sight.
        raise


def _parameters(function: Node, scope: Scope) -> tuple[str, ...]:
    """Those of a defined function. After y = x², y may be called too."""
    definition = scope.definition(name_of(function) or "")
    if definition is None or definition.parameters:
        return definition.parameters if definition else ()
    letters = operators.variables_of(function, scope)
    return tuple(letters) if len(letters) == 1 else ()


def _is_partial(function: Node, scope: Scope) -> bool:
    inner, script = function.arguments
    definition = scope.definition(name_of(inner) or "")
    is_own_name = scope.definition(name_of(function) or "") is not None
    return bool(
        definition
        and not is_own_name
        and {name_of(n) for n in items(script, "MULTIPLY")} <= set(definition.parameters)
    )


@builds_from_parts("PRIME")
def _prime(scope: Scope, base: Node, count: Node) -> sympy.Expr:
    """x′ is a name, (x²)′ a derivative, and A′ a transpose."""
    name = name_of(base)
    definition = scope.defined[name][0] if name and name in scope.defined else None
    if name and definition is None:
        return sympy.Symbol(name + "'" * int(quantity(count, scope)))
    variables = operators.variables_of(base, scope)
    if not variables and (value := quantity(base, scope)).is_Matrix:
        scope.doubts.remark("The prime on a matrix is taken as its transpose.", base.strokes)
        return value.T if int(quantity(count, scope)) % 2 else value
    if name and not variables:
        raise MeaningError(f"{name} is a number here, so its prime has no meaning")
    likely = variables if len(variables) == 1 else variables & {"x", "t"} if variables else {"x"}
    if len(likely) != 1:
        raise MeaningError("a prime does not say which variable is meant")
    return operators.Operators(quantity, scope).derivative(base, [(likely.pop(), quantity(count, scope))])


@builds(*operators.HEADS)
def _operator(node: Node, scope: Scope) -> sympy.Expr:
    return operators.Operators(quantity, scope).build(node)


@builds_from_parts(operators.POINT.head)
def _point(scope: Scope) -> sympy.Basic:
    return scope.bound["@"]
