"""The walk over a tree, which hands each node to the builder of its head."""

from collections.abc import Callable
from typing import TypeVar

import sympy

from penmath.algebra import tables
from penmath.algebra.lines import is_number, name_of
from penmath.algebra.questions import MeaningError
from penmath.algebra.scope import Scope
from penmath.notation import labels
from penmath.notation.templates import Node

NUMBER, NAME = "a number", "a name"
"""These stand for the heads that cannot be listed, such as 12 and x."""

_Builder = Callable[[Node, Scope], sympy.Basic]
_BUILDERS: dict[str, _Builder] = {}
_F = TypeVar("_F", bound=Callable[..., sympy.Basic])


def builds(*heads: str) -> Callable[[_F], _F]:
    """Makes a function of a node and its scope the builder of these heads."""

    def register(build: _F) -> _F:
        assert _BUILDERS.keys().isdisjoint(heads)
        _BUILDERS.update(dict.fromkeys(heads, build))
        return build

    return register


def builds_from_parts(*heads: str) -> Callable[[_F], _F]:
    """As `builds`, for a function of the scope and of each of the node's arguments."""

    def register(build: _F) -> _F:
        builds(*heads)(lambda node, scope: build(scope, *node.arguments))
        return build

    return register


def translate(node: Node, scope: Scope) -> sympy.Basic:
    """A tree's value. A fault is blamed on the smallest part."""
    try:
        value = _builder(node)(node, scope)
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


def _builder(node: Node) -> _Builder:
    head = NUMBER if is_number(node) else NAME if node.head == "SUBSCRIPT" or name_of(node) else node.head
    if head not in _BUILDERS:
        raise refusal(node)
    return _BUILDERS[head]


def refusal(node: Node) -> MeaningError:
    if node.head == "REFUSED":
        return MeaningError(node.arguments[0].head, node.strokes)
    if inner := next((part for part in node.arguments if part.head == "REFUSED"), None):
        return refusal(inner)  # Such as the words between two relations.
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
