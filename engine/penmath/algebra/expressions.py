"""Semantic trees become SymPy objects, node by node. No text is ever parsed or run."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy.logic.boolalg import Boolean

from penmath.algebra import functions, operators, tables, vectors
from penmath.algebra.lines import free_names, is_number, items, name_of, walk
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.algebra.written import ORDERS
from penmath.notation import labels
from penmath.notation.templates import Node

_MINUS_ONE = Node("NEGATE", (Node("1"),))
_TWO_SIGNS = {"PLUS_MINUS": 1, "MINUS_PLUS": -1}
_COMPLEX_NAMES = ("z", "w")
_D = sympy.Symbol("d")


def signs_of(node: Node) -> tuple[int, ...]:
    """What ± may stand for in a tree."""
    return (1, -1) if any(part.head in _TWO_SIGNS for part in walk(node)) else (1,)


def values_of(node: Node, scope: Scope) -> list[sympy.Basic]:
    """A tree's value; two of them if it has a ±."""
    return [translate(node, replace(scope, sign=sign)) for sign in signs_of(node)]


def translate(node: Node, scope: Scope) -> sympy.Basic:
    """A tree's value. A fault is blamed on the smallest part."""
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
    if (name := name_of(node)) and head in ("BAR", "HAT", "DOT", "DOUBLE_DOT") and not scope.definition(name):
        return _accented(node, name, scope)
    if name:
        return _named(name, scope)
    if head in tables.SIGNS:
        return tables.SIGNS[head]
    if head in tables.ARITHMETIC:
        operands = [quantity(argument, scope) for argument in arguments]
        if head == "MULTIPLY" and operands[0] == _D and scope.definition(name_of(arguments[1]) or ""):
            scope.doubts.remark("d is taken as a letter, not as a differential.", arguments[0].strokes)
        for capital in vectors.capitals_taken_as_numbers(operands):
            scope.doubts.remark(f"{capital} is taken as a number, since no line says that it is a matrix.")
        return tables.ARITHMETIC[head](*operands)
    if head in tables.CONNECTIVES:
        return tables.CONNECTIVES[head](*(translate(argument, scope) for argument in arguments))
    if head in tables.RELATIONS:
        return sympy.And(*_chain(node, scope))
    if head in _TWO_SIGNS:
        *first, last = (quantity(argument, scope) for argument in arguments)
        return sum(first, scope.sign * _TWO_SIGNS[head] * last)
    if head in operators.HEADS:
        return operators.Operators(quantity, scope).build(node)
    if head in _CONSTRUCTS:
        return _CONSTRUCTS[head](scope, *arguments)
    raise _refusal(node)


def _refusal(node: Node) -> MeaningError:
    if node.head == "REFUSED":
        return MeaningError(node.arguments[0].head, node.strokes)
    if inner := next((part for part in node.arguments if part.head == "REFUSED"), None):
        return _refusal(inner)  # Such as the words between two relations.
    if node.arguments:
        what = f"“{node.head.lower().replace('_', ' ')}”"
    else:
        what = f"“{node.head}”" if node.head.isalpha() else labels.text_of(node.head)
    return MeaningError(
        tables.COMPLAINTS.get(node.head, f"penmath cannot calculate with {what}"), node.strokes
    )


def quantity(node: Node, scope: Scope) -> sympy.Expr:
    """A value to calculate with. A list in brackets is then a vector."""
    value = translate(node, scope)
    if isinstance(value, sympy.Tuple) and all(
        isinstance(each, sympy.Expr) and not each.is_Matrix for each in value
    ):
        return sympy.ImmutableMatrix(value)
    if not isinstance(value, sympy.Expr):
        raise MeaningError("a number is needed here", node.strokes)
    return value


def _chain(node: Node, scope: Scope) -> list[Boolean]:
    """a < b < c says that a < b and that b < c."""
    left, right = node.arguments
    earlier = []
    if left.head in tables.RELATIONS:
        earlier, left = _chain(left, scope), left.arguments[-1]
    side = translate if node.head in ("EQUAL", "UNEQUAL", "IN", "NOT_IN") else quantity
    first, second = side(left, scope), side(right, scope)
    if node.head in ORDERS and (first.is_Matrix or second.is_Matrix):
        raise MeaningError("pairs, vectors and matrices have no order")
    if node.head in ("IN", "NOT_IN") and (second.is_Matrix or isinstance(second, sympy.Tuple)):
        second = sympy.Interval.open(*second)
    elif first.is_Matrix or second.is_Matrix:
        first, second = quantity(left, scope), quantity(right, scope)
    return [*earlier, tables.RELATIONS[node.head](first, second)]


# Names


def _named(name: str, scope: Scope) -> sympy.Basic:
    definition = scope.definition(name)
    if definition is None:
        return scope.bound.get(name, tables.CONSTANTS.get(name, sympy.Symbol(name)))
    if definition.parameters:
        raise MeaningError(f"{name} is a function, and lacks its argument")
    return translate(definition.body, scope.inside(name))


def _accented(node: Node, name: str, scope: Scope) -> sympy.Basic:
    """z̄ is a conjugate, v̂ a unit vector and ẋ a derivative if the letter's definition fits."""
    (letter,) = node.arguments
    plain = str(name_of(letter))
    if name in scope.bound:
        return scope.bound[name]
    if node.head == "HAT":
        if (vector := _matrix_named(plain, scope)) is not None and vectors.is_vector(vector):
            return tables.divide(vector, vector.norm())
    elif node.head == "BAR" and (scope.definition(plain) or plain in _COMPLEX_NAMES):
        value = quantity(letter, scope)
        if value.has(sympy.I) or plain in _COMPLEX_NAMES:
            return sympy.conjugate(value)
    elif node.head != "BAR" and "t" in operators.variables_of(letter, scope) and scope.definition(plain):
        order = Node("POWER", (Node("t"), Node("1" if node.head == "DOT" else "2")))
        return translate(Node("DERIVATIVE", (letter, order), node.strokes), scope)
    return _named(name, scope)


def _matrix_named(letter: str, scope: Scope) -> sympy.MatrixBase | None:
    """The matrix that a plain letter refers to, as a does in a₁₂: a itself, a bold or arrowed a, or A."""
    for name in (letter, f"{letter}vec", letter.upper(), f"{letter.upper()}vec"):
        if definition := scope.definition(name):
            value = None if definition.parameters else _named(name, scope)
            if isinstance(value, sympy.Tuple):
                value = sympy.ImmutableMatrix(value)
            is_other_name = name[0] != letter[0]
            if value is not None and value.is_Matrix and not (is_other_name and vectors.is_vector(value)):
                return value
    return None


def _subscripted(node: Node, scope: Scope) -> sympy.Basic:
    """x₁ is a name. So is xₖ, unless k has a value or is being summed over."""
    base, script = node.arguments
    name, letter = name_of(node), name_of(base)
    if name and name in scope.bound:
        return scope.bound[name]
    if base.head == "NORM":
        return tables.norm(quantity(base.arguments[0], scope), quantity(script, scope))
    if base.head == "BAR" and name and not scope.definition(name):  # z̄₁ is the conjugate of z₁.
        plain = Node("SUBSCRIPT", (base.arguments[0], script), node.strokes)
        if (value := translate(plain, scope)).has(sympy.I) or base.arguments[0].head in _COMPLEX_NAMES:
            return sympy.conjugate(value)
    inner = free_names(script)
    if _is_derivative(node, scope):
        return translate(Node("DERIVATIVE", (base, *_indices(script)), node.strokes), scope)
    known = {each for each in inner if each in scope.bound or scope.definition(each)}
    if name in scope.defined and not known:
        return _named(str(name), scope)
    if letter is None and not any(
        part.head == "MATRIX" or name_of(part) in scope.defined for part in walk(base)
    ):
        raise MeaningError("a variable is needed here", base.strokes)
    whole = _matrix_named(letter, scope) if letter else quantity(base, scope)
    is_entry = whole is not None and whole.is_Matrix
    if letter is None and not is_entry:
        raise MeaningError("only a letter or a matrix takes a subscript", node.strokes)
    if is_entry and letter and not scope.definition(letter):
        # Beside A, a₁ is no entry; and beside a bold v, v₀ is none.
        with suppress(MeaningError):
            return vectors.entry(whole, [quantity(index, scope) for index in _indices(script)])
        is_entry = False
    general = _general_term(str(letter), scope)
    if name and not known and not is_entry and not (general and is_number(script)):
        return _named(name, scope)
    scope = scope.with_variables(*map(sympy.Symbol, inner - known))
    indices = [quantity(index, scope) for index in _indices(script)]
    if is_entry:
        return vectors.entry(whole, indices)
    numbered = f"{letter}_{''.join(map(str, indices))}"
    if general and len(indices) == 1 and numbered not in scope.defined:
        body = scope.defined[f"{letter}_{general}"][0].body
        return translate(body, scope.binding({general: indices[0]}))
    if all(index.is_Integer and index >= 0 for index in indices):
        return _named(numbered, scope)
    return sympy.IndexedBase(operators.variable(base))[tuple(indices)]


def _is_derivative(subscripted: Node, scope: Scope) -> bool:
    """Whether zₓ is ∂z/∂x, as it is after z = x²y unless it has a definition of its own."""
    base, script = subscripted.arguments
    letter, variables = name_of(base), {name_of(index) for index in _indices(script)}
    if not scope.definition(letter or "") or scope.definition(name_of(subscripted) or ""):
        return False
    if not variables <= operators.variables_of(base, scope) or variables & scope.bound.keys():
        return False
    is_function = bool(scope.defined[str(letter)][0].parameters)
    if not is_function and _matrix_named(str(letter), scope) is not None:
        return False
    return is_function or scope.doubts.choose("subscript", script.strokes, "derivative", "name") != "name"


def _indices(script: Node) -> tuple[Node, ...]:
    side_by_side = all(map(name_of, items(script, "MULTIPLY")))
    return items(script, "MULTIPLY" if side_by_side else "LIST")


def _general_term(letter: str, scope: Scope) -> str | None:
    """The n of a definition such as aₙ = 2n + 1."""
    for name, (definition, _) in scope.defined.items():
        base, _, index = name.partition("_")
        if base == letter and index in free_names(definition.body):
            return index
    return None


# Powers and functions


def _divide(scope: Scope, numerator: Node, denominator: Node) -> sympy.Expr:
    dividend, divisor = quantity(numerator, scope), quantity(denominator, scope)
    scope.require(sympy.Ne, divisor)
    return tables.divide(dividend, divisor)


def _power(scope: Scope, base: Node, exponent: Node) -> sympy.Expr:
    value = quantity(base, scope)
    if exponent.head == r"\circ":
        return _degrees(scope, base)
    if exponent.head in (r"\ast", r"\dagger"):
        return value.adjoint() if value.is_Matrix else sympy.conjugate(value)
    if value.is_Matrix and not scope.definition(exponent.head) and exponent.head not in scope.bound:
        if exponent.head in ("T", "t", r"\top", r"\intercal"):
            return value.T
        if exponent.head == "H":
            return value.adjoint()
    return functions.power(value, quantity(exponent, scope), scope)


def _root(scope: Scope, radicand: Node, index: Node = Node("2")) -> sympy.Expr:  # noqa: B008 (immutable)
    return functions.power(
        quantity(radicand, scope), tables.divide(sympy.S.One, quantity(index, scope)), scope
    )


def _degrees(scope: Scope, angle: Node) -> sympy.Expr:
    return quantity(angle, scope) * functions.degree(angle.strokes, scope)


def _apply(scope: Scope, function: Node, argument: Node) -> sympy.Expr:
    """A function known by its name: sin x, sin² x, sin⁻¹ x, log₂ x."""
    bare = next(part for part in walk(function) if not part.arguments)
    if not functions.is_known(bare.head):
        raise _refusal(bare)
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
        raise _refusal(function)
    name = operators.variable(function).name
    definition = scope.definition(name)
    if definition is None:
        return sympy.gamma(*values) if name == "Gamma" else sympy.Function(name)(*values)
    parameters = _parameters(function, scope)
    if not parameters:
        (value,) = values
        return _named(name, scope) * value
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


# Numbers


def _recurring(scope: Scope, start: Node, period: Node) -> sympy.Rational:
    """0.1666… is 0.1 + 6/90."""
    places = len(start.head.partition(".")[2])
    return sympy.Rational(start.head) + sympy.Rational(
        int(period.head), (10 ** len(period.head) - 1) * 10**places
    )


def _modulo(scope: Scope, value: Node, modulus: Node) -> sympy.Basic:
    """A residue; or, after a relation, whether the congruence holds."""
    if value.head in ("EQUAL", "IDENTICAL", "UNEQUAL", "NOT_IDENTICAL"):
        if free_names(value) - scope.defined.keys() or value.arguments[0].head in tables.RELATIONS:
            raise MeaningError("penmath can only test a congruence between two numbers")
        is_multiple = _modulo(scope, Node("SUBTRACT", value.arguments), modulus) == 0
        return sympy.sympify(is_multiple == (value.head in ("EQUAL", "IDENTICAL")))
    dividend, divisor = quantity(value, scope), quantity(modulus, scope)
    if divisor.is_zero:
        raise MeaningError("division by zero")
    if dividend.is_number and not dividend.is_integer:
        raise MeaningError("only a whole number has a residue", value.strokes)
    return sympy.Mod(dividend, divisor)


# Grids and sets


def _cells(grid: Node) -> list[tuple[Node, ...]]:
    return [row.arguments for row in grid.arguments]


def _matrix(scope: Scope, grid: Node) -> sympy.ImmutableMatrix:
    rows = [[quantity(cell, scope) for cell in row] for row in _cells(grid)]
    if len(set(map(len, rows))) != 1:
        raise MeaningError("the rows differ in length")
    return sympy.ImmutableMatrix(rows)


def _augmented(scope: Scope, *grids: Node) -> sympy.ImmutableMatrix:
    return sympy.ImmutableMatrix.hstack(*(_matrix(scope, grid) for grid in grids))


def _angled(scope: Scope, entries: Node) -> sympy.Expr:
    """⟨1, 2⟩ is a vector, and ⟨u, v⟩ the inner product of two."""
    values = [quantity(entry, scope) for entry in items(entries)]
    if len(values) == 2 and all(map(vectors.is_vector, values)) and not sympy.Tuple(*values).has(sympy.I):
        return vectors.dot(*values)
    if len(values) < 2 or any(value.is_Matrix for value in values):
        raise MeaningError("penmath cannot calculate with these angle brackets")
    return sympy.ImmutableMatrix(values)


def _set(scope: Scope, entries: Node) -> sympy.Set:
    return sympy.FiniteSet(*(translate(entry, scope) for entry in items(entries)))


def _difference(scope: Scope, *operands: Node) -> sympy.Set:
    whole, part = (translate(operand, scope) for operand in operands)
    if not (isinstance(whole, sympy.Set) and isinstance(part, sympy.Set)):
        raise MeaningError("a set is needed on each side")
    return sympy.Complement(whole, part)


def _cases(scope: Scope, grid: Node) -> sympy.Basic:
    """Values beside their conditions; or, in one column, a system of equations."""
    rows = [items(row[0], "WHEN" if row[0].head == "WHEN" else "LIST") + row[1:] for row in _cells(grid)]
    if all(len(row) == 1 for row in rows):
        return sympy.Tuple(*(translate(row[0], scope) for row in rows))
    pieces, earlier = [], sympy.false
    for value, condition in rows:
        holds = sympy.true if condition.head == "OTHERWISE" else translate(condition, scope)
        if not isinstance(holds, Boolean) or holds.is_Symbol:
            raise MeaningError("a condition is needed here", condition.strokes)
        holds = holds.replace(lambda part: isinstance(part, sympy.Rel), lambda part: part.func(*part.args))
        if holds is sympy.false:
            continue  # Its value may well be undefined here.
        inner = replace(scope, domain=[])
        pieces.append((quantity(value, inner), holds))
        scope.domain.extend(sympy.Or(earlier, ~holds, demand) for demand in inner.domain)
        earlier |= holds
        if holds is sympy.true:
            break
    if not pieces:
        raise MeaningError("none of the cases holds")
    return sympy.Piecewise(*pieces)


def _interval(scope: Scope, start: Node, end: Node, left: Node, right: Node) -> sympy.Set:
    ends = quantity(start, scope), quantity(end, scope)
    return sympy.Interval(*ends, left.head == "OPEN", right.head == "OPEN")


_CONSTRUCTS: dict[str, Callable[..., sympy.Basic]] = {
    "DIVIDE": _divide,
    "POWER": _power,
    "SQRT": _root,
    "ROOT": _root,
    "DEGREES": _degrees,
    "APPLY": _apply,
    "CALL": _call,
    "PRIME": _prime,
    "RECURRING": _recurring,
    "MODULO": _modulo,
    "MATRIX": _matrix,
    "AUGMENTED": _augmented,
    "DETERMINANT": lambda scope, grid: tables.absolute(_matrix(scope, grid)),
    "BINOMIAL": lambda scope, grid: sympy.binomial(*_matrix(scope, grid)),
    "ANGLED": _angled,
    "CASES": _cases,
    "INTERVAL": _interval,
    "SET": _set,
    "SET_DIFFERENCE": _difference,
    operators.POINT.head: lambda scope: scope.bound["@"],
}
"""The heads that look at their arguments' trees. Each takes the scope and those trees."""
