"""Equations, inequalities and systems. Each solution is put back into the statement as it was written."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from penmath.algebra.doubts import Doubts
from penmath.algebra.patience import tried
from penmath.algebra.printing import DECIMAL_DIGITS, latex, plain, sympy_text, value_of
from penmath.algebra.questions import MeaningError, Value
from penmath.algebra.regions import Point, holds, in_order, period_of, region, zeros

NO_SOLUTION = "there is no solution"
NO_REAL_SOLUTION = "there is no real solution"
NONE_FOUND = "none found, though a solution may exist"
_COMPLEX_PARTS = (sympy.conjugate, sympy.re, sympy.im, sympy.arg)
_PATIENCE = 6.0


class Solved(NamedTuple):
    values: list[Value]
    why_empty: str


def conditions(statement: sympy.Basic) -> Iterator[Boolean]:
    """What a line demands. An expression alone is to equal zero."""
    if isinstance(statement, sympy.Tuple | sympy.And):
        for part in statement.args:
            yield from conditions(part)
    elif isinstance(statement, sympy.Eq) and (statement.lhs.is_Matrix or statement.rhs.is_Matrix):
        left, right = statement.args
        if left == 0 or right == 0:
            yield from conditions(right if left == 0 else left)
        elif getattr(left, "shape", None) != getattr(right, "shape", None):
            raise MeaningError("the two sides are not matrices of one size")
        else:
            yield from (sympy.Eq(a, b, evaluate=False) for a, b in zip(left, right, strict=True))
    elif statement.is_Matrix:
        yield from (sympy.Eq(entry, 0, evaluate=False) for entry in statement)
    else:
        yield sympy.Eq(statement, 0, evaluate=False) if isinstance(statement, sympy.Expr) else statement


@dataclass(frozen=True)
class Problem:
    system: Sequence[Boolean]
    domain: tuple[Boolean, ...]
    """What must hold for the statement as written to have a real value."""
    unknowns: Sequence[sympy.Symbol]
    """In order of preference; those to spare are parameters."""
    doubts: Doubts
    strokes: frozenset[int]

    def solve(self, *, all_unknowns: bool) -> Solved:
        whole, first = sympy.Tuple(*self.system), self.unknowns[0]
        if whole.has(sympy.Derivative) or any(
            s.name.endswith(("'", "dot")) for s in whole.atoms(sympy.Symbol)
        ):
            raise MeaningError("penmath does not solve differential equations")
        if whole.has(sympy.floor, sympy.ceiling, sympy.Mod):
            raise MeaningError("penmath does not solve equations with floors, ceilings or residues")
        if not all(isinstance(condition, sympy.Eq) for condition in self.system):
            return self._inequalities(whole)
        differences = [equation.lhs - equation.rhs for equation in self.system]
        if len(self.system) > 1 or not whole.free_symbols <= {first}:
            return self._general(differences, all_unknowns)
        difference = differences[0]
        if difference.has(*_COMPLEX_PARTS) or (difference.has(sympy.Abs) and difference.has(sympy.I)):
            return self._in_parts(difference)
        # √x · √x has become x, and only the domain remembers the roots.
        is_rational = difference.is_rational_function(first) and all(
            isinstance(demand, sympy.Ne) and demand.lhs.is_rational_function(first) for demand in self.domain
        )
        if is_rational or difference.has(sympy.I, AppliedUndef):
            return self._general(differences, all_unknowns)
        periodic = (demand.lhs for demand in self.domain if difference == 0 and demand.is_Relational)
        if period := next(filter(None, (period_of(each, first) for each in (difference, *periodic))), None):
            return self._periodic(difference, period)
        return self._real(difference)

    def _values(self, points: Sequence[sympy.Expr]) -> list[Value]:
        shown = (x.evalf(DECIMAL_DIGITS) if x.has(sympy.Float) else sympy.simplify(x) for x in points)
        return [value_of(x, f"{latex(self.unknowns[0])} = ") for x in shown]

    def _set(self, where: sympy.Set) -> list[Value]:
        if where.is_empty or isinstance(where, sympy.FiniteSet):
            return self._values(in_order(where.args))
        where = where.xreplace({x: x.evalf(DECIMAL_DIGITS) for x in where.atoms(sympy.Float)})
        return [value_of(where, rf"{latex(self.unknowns[0])} \in ")]

    def _admits(self, solution: Point, *, real: bool) -> bool:
        """Whether it satisfies the statement as written, at some values of any parameters."""
        demands = [*self.system, *(c for c in self.domain if real or isinstance(c, sympy.Ne))]
        others = sorted(sympy.Tuple(*demands, *solution.values()).free_symbols - solution.keys(), key=str)
        if sympy.Tuple(*demands).has(AppliedUndef, sympy.Indexed, sympy.Sum):
            return True
        for step in (3, -2, sympy.Rational(1, 7), sympy.Rational(-1, 11))[: 4 if others else 1]:
            samples = {
                symbol: sympy.Rational(9, 13) + step * place / sympy.S(2)
                for place, symbol in enumerate(others, 1)
            }
            point = samples | {unknown: value.subs(samples) for unknown, value in solution.items()}
            if all(x.is_finite is not False and x is not sympy.nan for x in point.values()) and all(
                holds(demand, point, real=False) is not False for demand in demands
            ):
                return True
        return False

    def _inequalities(self, whole: sympy.Tuple) -> Solved:
        unknown, statement = self.unknowns[0], sympy.And(*self.system)
        statement = statement.replace(sympy.Contains, lambda x, where: where.as_relational(x))
        if not whole.free_symbols <= {unknown}:
            raise MeaningError("penmath solves inequalities in one variable only")
        if any(period_of(part.lhs - part.rhs, unknown) for part in statement.atoms(sympy.Rel)):
            raise MeaningError("penmath does not solve periodic inequalities")
        where, is_complete = region(statement, unknown, self.domain)
        return Solved(self._set(where), NO_REAL_SOLUTION if is_complete else NONE_FOUND)

    def _real(self, difference: sympy.Expr) -> Solved:
        """Roots, logarithms, powers and absolute values are real functions at school."""
        unknown = self.unknowns[0]
        if (
            unknown.name == "z"
            and self.doubts.choose("numbers", self.strokes, "real", "complex") == "complex"
        ):
            return self._general([difference], all_unknowns=False)
        if unknown.name == "z" and difference.has(sympy.Abs):
            self.doubts.remark("z is taken as real.")
        where, is_complete = region(self.system[0], unknown, self.domain)
        if where.atoms(sympy.Float):
            self.doubts.remark("A numerical search found these solutions, and there may be others.")
        return Solved(self._set(where), NO_REAL_SOLUTION if is_complete else NONE_FOUND)

    def _periodic(self, difference: sympy.Expr, period: sympy.Expr) -> Solved:
        unknown, span = self.unknowns[0], (0.0, float(period))
        if tried(lambda: sympy.simplify(difference)) == 0:
            self.doubts.remark("This holds wherever both sides are defined.")
            return Solved(self._set(sympy.S.Reals), "")
        found, is_complete = zeros(difference, unknown, span)
        distinct: dict[float, sympy.Expr] = {}
        for x in sorted(found, key=lambda x: (x.has(sympy.Float), abs(float(x)), float(x) < 0)):
            if self._admits({unknown: x}, real=True):
                distinct.setdefault(round(float(x / period) % 1, 9) % 1, x)
        if distinct:
            self.doubts.remark(f"Adding any multiple of {plain(period)} gives further solutions.")
        return Solved(
            self._values(in_order(distinct.values())), NO_REAL_SOLUTION if is_complete else NONE_FOUND
        )

    def _in_parts(self, difference: sympy.Expr) -> Solved:
        """An equation in |z| or z̄ is two real equations, for the two parts of z."""
        unknown, (a, b) = self.unknowns[0], sympy.symbols("a b", real=True, cls=sympy.Dummy)
        parts = sympy.expand_complex(difference.subs(unknown, a + b * sympy.I)).as_real_imag()
        found = [(a + b * sympy.I).subs(each) for each in sympy.solve(parts, [a, b], dict=True)]
        if any(z.free_symbols for z in found):
            raise MeaningError("the solutions form a curve in the complex plane, which penmath cannot give")
        return Solved(self._values([z for z in found if self._admits({unknown: z}, real=False)]), NONE_FOUND)

    def _general(self, differences: list[sympy.Expr], all_unknowns: bool) -> Solved:
        first, count = self.unknowns[0], len(differences)
        if all(sympy.simplify(difference) == 0 for difference in differences):
            holes = (c.lhs - c.rhs for c in self.domain if c.free_symbols == {first})
            excluded = sympy.FiniteSet(*(x for hole in holes for x in sympy.solve(hole, first)))
            return Solved(self._set(sympy.Complement(sympy.S.Complexes, excluded)), "")
        whole = sympy.Tuple(*differences)
        is_rational = all(difference.is_rational_function(*self.unknowns) for difference in differences)
        real = {s: sympy.Dummy(s.name, real=True) for s in self.unknowns if whole.has(sympy.Abs)}
        back = {new: old for old, new in real.items()}

        def suggested(unknowns: Sequence[sympy.Symbol]) -> list[Point]:
            # As a system of one, a quintic would seem to have no roots.
            posed = whole.xreplace(real)[0] if count == 1 else list(whole.xreplace(real))
            found = sympy.solve(
                posed, *(real.get(s, s) for s in unknowns), dict=True, check=not (is_rational and count == 1)
            )
            return [{back.get(s, s): x.xreplace(back) for s, x in each.items()} for each in found]

        candidates = tried(lambda: suggested(self.unknowns[:count]), _PATIENCE)
        if not candidates and len(self.unknowns) > count > 1:
            candidates = tried(lambda: suggested(self.unknowns), _PATIENCE)
        is_real = not is_rational and not whole.has(sympy.I) and first.name != "z"
        solutions = [each for each in candidates or () if self._admits(each, real=is_real)]
        if is_real:
            solutions = [each for each in solutions if not any(x.has(sympy.I) for x in each.values())]
        if solutions and whole.has(sympy.sin, sympy.cos, sympy.tan) and not is_rational:
            self.doubts.remark("Only the principal solutions are given.")
        if count == 1 or not all_unknowns:
            values = [value_of(each.get(first, first), f"{latex(first)} = ") for each in solutions]
        else:
            values = [_assignment(each) for each in solutions]
        is_known = is_rational and not solutions and (bool(candidates) or self._is_inconsistent(differences))
        return Solved(values, NO_SOLUTION if is_known else NONE_FOUND)

    def _is_inconsistent(self, differences: list[sympy.Expr]) -> bool:
        numerators = [sympy.cancel(difference).as_numer_denom()[0] for difference in differences]
        return bool(tried(lambda: sympy.groebner(numerators, *self.unknowns).exprs == [1]))


def _assignment(solution: Point) -> Value:
    pairs = sorted(solution.items(), key=lambda pair: str(pair[0]))
    return Value(
        "{" + ", ".join(f"{sympy_text(unknown)}: {sympy_text(value)}" for unknown, value in pairs) + "}",
        r",\ ".join(f"{latex(unknown)} = {latex(value)}" for unknown, value in pairs),
    )
