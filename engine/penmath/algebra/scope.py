"""What the names in an expression stand for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import sympy
from sympy.logic.boolalg import Boolean

from penmath.algebra.doubts import Doubts
from penmath.algebra.lines import Definition, definitions
from penmath.notation.templates import Node


@dataclass(frozen=True)
class Scope:
    """Definitions are kept as trees and worked out when used, so a bad one harms only its users."""

    defined: Mapping[str, tuple[Definition, "Scope"]] = field(default_factory=dict)
    """Each definition, with the scope of its own line."""
    bound: Mapping[str, sympy.Basic] = field(default_factory=dict)
    """Variables of sums, limits and integrals, arguments and unknowns. They hide all else."""
    sign: int = 1
    """What ± stands for."""
    doubts: Doubts = field(default_factory=Doubts)
    domain: list[Boolean] = field(default_factory=list)
    """Translation adds what must hold for a real value, such as x ≠ 0 for x²/x, before SymPy cancels it."""
    undone: frozenset[str] = frozenset()
    """The operations to leave as they are, such as "SUM" or "ANTIDERIVATIVE"."""
    max_digits: float = float("inf")
    """Of a power. One that is far too long cannot be interrupted, and would hold up the lines after it."""

    def below(self, lines: Iterable[Node]) -> Self:
        """The scope after these lines."""
        scope = self
        for line in lines:
            for definition in definitions(line):
                scope = replace(scope, defined={**scope.defined, definition.name: (definition, scope)})
        return scope

    def binding(self, values: Mapping[str, sympy.Basic]) -> Self:
        return replace(self, bound={**self.bound, **values})

    def with_variables(self, *variables: sympy.Symbol) -> Self:
        return self.binding({variable.name: variable for variable in variables})

    def local(self, name: str, variable: sympy.Symbol) -> Self:
        """The scope inside a sum, limit or integral, whose conditions on its variable stay there."""
        return replace(self, bound={**self.bound, name: variable}, domain=[])

    def without_values(self) -> Self:
        """With the functions alone, so that the other names are variables again."""
        return replace(self, defined={n: entry for n, entry in self.defined.items() if entry[0].parameters})

    def require(self, relation: type, value: sympy.Expr) -> None:
        """Note that `value` must stand in this relation to 0."""
        if value.free_symbols and not value.is_Matrix and (relation is sympy.Ne or not value.has(sympy.I)):
            self.domain.append(relation(value, 0, evaluate=False))

    def definition(self, name: str) -> Definition | None:
        return self.defined[name][0] if name in self.defined and name not in self.bound else None

    def inside(self, name: str) -> Self:
        """The scope of a definition's body. Names that had no meaning on its line take this scope's."""
        others = {other: entry for other, entry in self.defined.items() if other != name}
        return replace(self, defined={**others, **self.defined[name][1].defined})
