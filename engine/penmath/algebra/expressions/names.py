"""What a letter stands for, with its accent or its subscript."""

from contextlib import suppress

import sympy

from penmath.algebra import operators, tables, vectors
from penmath.algebra.expressions.translation import NAME, builds, quantity, translate
from penmath.algebra.lines import free_names, is_number, items, name_of, walk
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node

_COMPLEX_NAMES = ("z", "w")


@builds(NAME)
def _name(node: Node, scope: Scope) -> sympy.Basic:
    if node.head == "SUBSCRIPT":
        return _subscripted(node, scope)
    name = str(name_of(node))
    if node.head in ("BAR", "HAT", "DOT", "DOUBLE_DOT") and not scope.definition(name):
        return _accented(node, name, scope)
    return named(name, scope)


def named(name: str, scope: Scope) -> sympy.Basic:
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
    return named(name, scope)


def _matrix_named(letter: str, scope: Scope) -> sympy.MatrixBase | None:
    """The matrix that a plain letter refers to, as a does in a₁₂: a itself, a bold or arrowed a, or A."""
    for name in (letter, f"{letter}vec", letter.upper(), f"{letter.upper()}vec"):
        if definition := scope.definition(name):
            value = None if definition.parameters else named(name, scope)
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
        return named(str(name), scope)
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
        return named(name, scope)
    scope = scope.with_variables(*map(sympy.Symbol, inner - known))
    indices = [quantity(index, scope) for index in _indices(script)]
    if is_entry:
        return vectors.entry(whole, indices)
    numbered = f"{letter}_{''.join(map(str, indices))}"
    if general and len(indices) == 1 and numbered not in scope.defined:
        body = scope.defined[f"{letter}_{general}"][0].body
        return translate(body, scope.binding({general: indices[0]}))
    if all(index.is_Integer and index >= 0 for index in indices):
        return named(numbered, scope)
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
