"""Functions made of smooth branches: cases, absolute values, signs, odd roots, floors, maxima.

SymPy goes wrong where branches meet, so limits, derivatives and integrals are taken branch by branch.
"""

from collections.abc import Iterator
from itertools import combinations, product

import sympy

from penmath.algebra.numeric import is_real, real_roots, value_at

_BRANCHING = (sympy.Piecewise, sympy.Abs, sympy.sign, sympy.floor, sympy.ceiling, sympy.Max, sympy.Min)
MAX_BRANCHES = 64


def _branching(expression: sympy.Expr, variable: sympy.Symbol) -> list[sympy.Expr]:
    parts = (part for part in real_roots(expression).atoms(*_BRANCHING) if part.has(variable))
    return sorted((part for part in parts if part.is_Piecewise or not part.has(sympy.I)), key=str)


def has_branches(expression: sympy.Expr, variable: sympy.Symbol) -> bool:
    return bool(_branching(expression, variable))


def switches(expression: sympy.Expr, variable: sympy.Symbol) -> Iterator[sympy.Expr]:
    """Expressions whose zeros are where one branch gives way to another."""
    for part in _branching(expression, variable):
        if part.is_Piecewise:
            relations = (relation for _, condition in part.args for relation in condition.atoms(sympy.Rel))
            yield from (relation.lhs - relation.rhs for relation in relations)
        elif isinstance(part, sympy.floor | sympy.ceiling):
            yield sympy.sin(sympy.pi * part.args[0])
        elif isinstance(part, sympy.Max | sympy.Min):
            yield from (first - second for first, second in combinations(part.args, 2))
        else:
            yield part.args[0]


def _options(part: sympy.Expr) -> list[sympy.Expr]:
    if part.is_Piecewise:
        return [value for value, _ in part.args]
    if isinstance(part, sympy.Abs):
        return [part.args[0], -part.args[0]]
    if isinstance(part, sympy.sign):
        return [sympy.S.One, sympy.S.NegativeOne]
    if isinstance(part, sympy.Max | sympy.Min):
        return list(part.args)
    raise NotImplementedError("a floor or a ceiling has endless branches")


def all_branches(expression: sympy.Expr, variable: sympy.Symbol) -> set[sympy.Expr]:
    """Every smooth expression that it may equal somewhere."""
    parts = _branching(expression, variable)
    if not parts:
        return {expression}
    outermost = [part for part in parts if not any(other != part and other.has(part) for other in parts)]
    found: set[sympy.Expr] = set()
    for chosen in product(*map(_options, outermost)):
        branch = real_roots(expression).xreplace(dict(zip(outermost, chosen, strict=True)))
        is_smooth = not any(part.has(variable) for part in branch.atoms(*_BRANCHING))
        found |= {branch} if is_smooth else all_branches(branch, variable)
        if len(found) > MAX_BRANCHES:
            raise NotImplementedError(f"there are more than the limit of {MAX_BRANCHES} cases")
    return found


def branch_at(expression: sympy.Expr, variable: sympy.Symbol, point: sympy.Expr) -> sympy.Expr:
    """The branch that is in force at a point; NaN where none is. What cannot be decided is left."""
    parts = set(_branching(expression, variable))

    def decided(part: sympy.Basic) -> sympy.Basic:
        if not part.args or not part.has(variable):
            return part
        if part in parts and part.is_Piecewise:
            for value, condition in part.args:
                holds = condition.subs(variable, point)
                if holds is not sympy.false:
                    return decided(value) if holds is sympy.true else part
            return sympy.nan
        if part in parts and is_real(here := value_at(part, {variable: point})):
            if isinstance(part, sympy.sign | sympy.floor | sympy.ceiling):
                return sympy.Integer(int(here))
            return decided(
                max(_options(part), key=lambda option: -abs(value_at(option - part, {variable: point}) or 0))
            )
        return part.func(*map(decided, part.args))

    return decided(real_roots(expression)) if parts else expression
