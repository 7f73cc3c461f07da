"""What the lines so far have defined. In working, x = 2 may be a result and bind no later line."""

from dataclasses import replace

from penmath.algebra.lines import definitions, free_names, items, walk
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node


class Scopes:
    def __init__(self, scope: Scope) -> None:
        self.lasting = scope
        """The definitions of functions and matrices."""
        self.formulas = scope
        """With those of formulas, such as y = x²."""
        self.everything = scope
        """With those of numbers too."""

    def scope_for(self, *trees: Node) -> Scope:
        """y′ needs to know what y is. Elsewhere y stays a letter, as it may have been defined long ago."""
        needs_formulas = any(
            part.head in ("PRIME", "DERIVATIVE", "DOT", "DOUBLE_DOT") for tree in trees for part in walk(tree)
        )
        return self.formulas if needs_formulas else self.lasting

    def is_definition(self, tree: Node) -> bool:
        """Of a function or a matrix. After f(x) = x², f(x) = 4 is an equation."""
        for definition in definitions(tree):
            if definition.parameters:
                return definition.name not in self.lasting.defined or bool(
                    free_names(definition.body) & set(definition.parameters)
                )
            if any(part.head == "MATRIX" for part in walk(definition.body)) or free_names(definition.body) & {
                name for name, (each, _) in self.lasting.defined.items() if not each.parameters
            }:
                return True
        return False

    def define(self, line: Node) -> None:
        for statement in items(line):
            if not (found := list(definitions(statement))):
                continue
            if self.is_definition(statement):
                self.lasting = self.lasting.below([statement])
            elif found[0].parameters:
                continue
            else:
                self.lasting = _without(self.lasting, found[0].name)
            is_formula = found[0].name in self.lasting.defined or free_names(found[0].body) - {
                "e",
                "i",
                "pi",
            }
            self.formulas = (
                self.formulas.below([statement]) if is_formula else _without(self.formulas, found[0].name)
            )
            self.everything = self.everything.below([statement])


def _without(scope: Scope, name: str) -> Scope:
    return replace(scope, defined={other: entry for other, entry in scope.defined.items() if other != name})
