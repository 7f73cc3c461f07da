"""Equations, inequalities and systems."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import sympy
from sympy.logic.boolalg import Boolean

from penmath.algebra.printing import latex, sympy_text, value_of
from penmath.algebra.questions import MeaningError, Value

Solution: TypeAlias = dict[sympy.Symbol, sympy.Expr]


def conditions(statement: sympy.Basic) -> Iterator[Boolean]:
    """What a line demands. An expression alone is to equal zero."""
    if isinstance(statement, sympy.Tuple | sympy.And):
        for part in statement.args:
            yield from conditions(part)
    elif isinstance(statement, sympy.Eq) and statement.lhs.is_Matrix:
        yield from conditions(statement.lhs - statement.rhs)
    elif statement.is_Matrix:
        yield from (sympy.Eq(entry, 0) for entry in statement)
    else:
        yield sympy.Eq(statement, 0) if isinstance(statement, sympy.Expr) else statement


def solve(
    system: Sequence[Boolean],
    unknowns: Sequence[sympy.Symbol],
    admits: Callable[[Solution], bool],
    *,
    all_unknowns: bool,
) -> list[Value]:
    """One value for each solution. `unknowns` are in order of preference; those to spare are parameters."""
    first = unknowns[0]
    if any(condition.has(sympy.Derivative) for condition in system):
        raise MeaningError("penmath does not solve differential equations")
    if sympy.false in system:
        return []
    system = [condition for condition in system if condition is not sympy.true]
    if not all(isinstance(condition, sympy.Eq) for condition in system):
        return _solve_inequalities(system, first)
    differences = [equation.lhs - equation.rhs for equation in system]
    if all(sympy.simplify(difference) == 0 for difference in differences):
        return [value_of(sympy.S.Complexes, rf"{latex(first)} \in ")]
    if len(system) == 1:  # As a system of one, a quintic would seem to have no roots.
        solutions = sympy.solve(differences[0], first, dict=True)
    else:
        solutions = sympy.solve(differences, unknowns[: len(system)], dict=True)
    if not solutions and len(unknowns) > len(system) > 1:
        solutions = sympy.solve(differences, unknowns, dict=True)
    solutions = list(filter(admits, solutions))
    if len(system) == 1 or not all_unknowns:
        return [value_of(solution.get(first, first), f"{latex(first)} = ") for solution in solutions]
    return [_assignment(solution) for solution in solutions]


def _solve_inequalities(system: Sequence[Boolean], unknown: sympy.Symbol) -> list[Value]:
    whole = sympy.And(*system)
    if whole.free_symbols != {unknown}:
        raise MeaningError("penmath solves inequalities in one variable only")
    if any(sympy.periodicity(part.lhs - part.rhs, unknown) for part in whole.atoms(sympy.Rel)):
        raise MeaningError("penmath does not solve periodic inequalities")
    region = whole.as_set()
    return [] if region.is_empty else [value_of(region, rf"{latex(unknown)} \in ")]


def _assignment(solution: Solution) -> Value:
    pairs = sorted(solution.items(), key=lambda pair: str(pair[0]))
    return Value(
        "{" + ", ".join(f"{sympy_text(unknown)}: {sympy_text(value)}" for unknown, value in pairs) + "}",
        r",\ ".join(f"{latex(unknown)} = {latex(value)}" for unknown, value in pairs),
    )
