"""Solving, step by step: each line should have the solutions of those before it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise, product

import sympy

from penmath.algebra.checking.claims import OK, ROUNDED, UNKNOWN, describe, wrong
from penmath.algebra.checking.statements import Statement, solutions_of
from penmath.algebra.lines import walk
from penmath.algebra.numeric import value_at
from penmath.algebra.questions import Finding, Verdict
from penmath.algebra.regions import Point, holds, period_of, points_of, region, zeros

START = Finding(Verdict.START)
_FURTHER = Finding(Verdict.START, "taken as a further equation")
_TURN = (0.0, 6.3)


def _member(where: sympy.Set) -> sympy.Expr | None:
    """A simple number in a set, if it has any."""
    ends = sorted(points_of(where), key=float)
    near = [sympy.floor(end) + step for end in ends for step in (0, 1, -1, 2)]
    middles = [(a + b) / 2 for a, b in pairwise(ends)]
    return next((x for x in (*ends, *near, *middles, sympy.S.Zero) if where.contains(x) is sympy.true), None)


@dataclass
class Solving:
    """One piece of solving. `givens` are the lines that pose it, and `last` is the latest line."""

    givens: list[Statement] = field(default_factory=list)
    last: Statement | None = None
    steps: list[Statement] = field(default_factory=list)
    """The lines that were found to follow."""
    slips: list[Statement] = field(default_factory=list)
    conditions: list[Statement] = field(default_factory=list)
    """Such as x > 0 beside an equation. A solution that fails one may be dropped."""
    cases_of: Statement | None = None
    """The line whose solutions are being dealt with one case at a time."""

    @property
    def variables(self) -> frozenset[sympy.Symbol]:
        return frozenset[sympy.Symbol]().union(*(given.variables for given in self.givens))

    def begin(self, new: Statement) -> Finding:
        self.givens, self.last, self.steps, self.slips, self.conditions, self.cases_of = (
            [new],
            new,
            [],
            [],
            [],
            None,
        )
        return START

    def judge(self, new: Statement, is_linked: bool, later: Iterable[Statement]) -> Finding:
        """`is_linked` says that an arrow claims the line to follow, and `later` are the next lines."""
        if self.last is None:
            return self.begin(new)
        if (
            self.last.is_equation
            and not new.is_equation
            and not is_linked
            and new.variables <= self.variables
        ):
            if len(self.variables) == 1 and not self.last.is_solved and new.is_solved:
                self.conditions.append(new)
                return Finding(Verdict.START, "taken as a condition")
            return self.begin(new)
        is_aside = new.gives_values and new.variables.isdisjoint(self.variables) and not is_linked
        if is_aside and len(self.variables) == 1 and not self.last.gives_values:
            return START  # Such as the discriminant, between an equation and its solutions.
        if not new.variables <= self.variables or self.last.is_equation != new.is_equation:
            is_further = (
                new.is_equation
                and self.last.is_equation
                and not self._is_finished(new)
                and (new.variables & self.variables or all(given.is_solved for given in self.givens))
            )
            if is_linked and not is_further:
                self.begin(new)
                return UNKNOWN
            return self._add(new) if is_further else self.begin(new)
        finding = (
            self._in_one(new, is_linked, later)
            if len(self.variables) == 1
            else self._in_several(new, is_linked)
        )
        if finding.verdict is not Verdict.START:
            (self.slips if finding.verdict is Verdict.WRONG else self.steps).append(new)
            self.last = new
        return finding

    def has_no_solution(self) -> bool:
        if len(self.variables) == 1 and self.last:
            return bool(region(self.last.claim, *self.variables, self.last.domain).where.is_empty)
        return bool(self.givens) and solutions_of(self.givens) == []

    def solutions(self) -> list[Point]:
        """Points at which the givens hold."""
        return (solutions_of(self.givens) or []) if self.givens else []

    def _add(self, new: Statement) -> Finding:
        if self.slips and self.last:
            self.begin(self.last)
        self.givens.append(new)
        self.last = new
        return _FURTHER

    def _solved(self) -> set[sympy.Symbol]:
        return {
            x for each in (*self.givens, *self.steps, *self.slips) if each.is_solved for x in each.variables
        }

    def _is_finished(self, new: Statement) -> bool:
        """Whether the unknowns have been found, and the line does not merely use them to give another."""
        is_found = bool(self.steps or self.slips) and self.variables <= self._solved()
        return is_found and not any(r.lhs.is_Symbol and r.lhs not in self.variables for r in new.relations)

    # One unknown

    def _in_one(self, new: Statement, is_linked: bool, later: Iterable[Statement]) -> Finding:
        (x,), last = self.variables, self.last
        assert last is not None
        if any(period_of(r.lhs - r.rhs, x) for each in (last, new) for r in each.relations):
            return self._periodic(new, last, x, is_linked)
        old, now = (region(each.claim, x, each.domain).where for each in (last, new))
        is_rounded = False
        if isinstance(old, sympy.FiniteSet) and isinstance(now, sympy.FiniteSet):
            exact = [next((a for a in old if value_at(a - b) == 0 or new.rounds(x, a, b)), b) for b in now]
            is_rounded = any(value_at(a - b) != 0 for a, b in zip(exact, now, strict=True))
            now = sympy.FiniteSet(*exact)
        added, lost = _member(now - old), _member(old - now)
        if added is None and lost is None:
            return (
                self._without_real_solutions(new, last, x) if old.is_empty else ROUNDED if is_rounded else OK
            )
        earlier = [
            each for each in (self.cases_of, *((*self.givens, *self.steps) if self.slips else ())) if each
        ]
        for each in earlier:  # It may take up another case, or put a slip right.
            if not now.is_empty and (now - region(each.claim, x, each.domain).where).is_empty:
                return OK
        if self.slips and last is self.slips[-1]:  # It may be the step that the slip was meant to be.
            sound = (*self.givens, *self.steps)[-1]
            wanted = region(sound.claim, x, sound.domain).where
            if (
                not wanted.is_empty
                and (wanted - now).is_empty
                and (extra := _member(now - wanted)) is not None
            ):
                finding = self._widened(new, sound, x, extra)
                if finding.verdict is Verdict.OK and not sound.is_solved:
                    return finding
        picks_among_values = last.is_solved and new.is_solved and added is None
        if not (is_linked or picks_among_values) and (last.is_solved or not new.resembles(last)):
            is_raised = lost is None and not last.is_solved and not old.is_empty and new.degree > last.degree
            if not is_raised:
                return self.begin(new)
        if lost is None:
            return self._widened(new, last, x, added)
        if added is None:
            return self._narrowed(new, last, x, old - now, later)
        return wrong(f"{describe({x: lost})} solves line {last.line} but not this one")

    def _widened(self, new: Statement, last: Statement, x: sympy.Symbol, added: sympy.Expr) -> Finding:
        """Squaring and clearing denominators may add solutions. Nothing else should."""
        why = f"{describe({x: added})} solves this line but not line {last.line}"
        was_undefined = not all(holds(demand, {x: added}) for demand in last.domain)
        undoes_function = last.degree == float("inf") and (last.is_equation or was_undefined)
        if last.is_solved or new.degree > last.degree or undoes_function:
            return Finding(Verdict.OK, f"this step may add solutions: {why}")
        return wrong(why)

    def _narrowed(
        self, new: Statement, last: Statement, x: sympy.Symbol, lost: sympy.Set, later: Iterable[Statement]
    ) -> Finding:
        for each in (*self.givens, *self.steps, *self.conditions) if not self.slips else self.conditions:
            if not each.is_solved or each in self.conditions:
                lost &= region(each.claim, x, each.domain).where
        if _member(lost) is None:
            return Finding(Verdict.OK, "what it drops does not solve the earlier lines")
        whole = region(last.claim, x, last.domain).where
        for each in later:
            where = region(each.claim, x, each.domain).where if each.variables == {x} else sympy.S.EmptySet
            if (where - whole).is_empty and where != whole and _member(lost := lost - where) is None:
                self.cases_of = last
                return Finding(Verdict.OK, "one of several cases")
        why = f"{describe({x: _member(lost)})} solves line {last.line} but not this one"
        return Finding(Verdict.UNKNOWN, why) if last.is_solved else wrong(why)

    def _without_real_solutions(self, new: Statement, last: Statement, x: sympy.Symbol) -> Finding:
        if not last.is_equation:
            return OK
        old, now = solutions_of([last], real=False), solutions_of([new], real=False)
        if old is None or now is None:
            return UNKNOWN
        lost = [point for point in old if not new.holds_at(point)]
        if not lost or (now and all(map(last.holds_at, now))):
            return OK
        if last.is_solved or not new.resembles(last):
            return self.begin(new)
        return wrong(f"{describe(lost[0])} solves line {last.line} but not this one")

    def _periodic(self, new: Statement, last: Statement, x: sympy.Symbol, is_linked: bool) -> Finding:
        """Writers give the principal solutions, so a line is only asked to have no false ones."""
        if not new.is_equation:
            return UNKNOWN
        points = [
            {x: a}
            for r in new.relations
            for a in zeros(r.lhs - r.rhs, x, _TURN).points
            if new.holds_at({x: a})
        ]
        false = [point for point in points if not last.holds_at(point)]
        source = next((each for each in reversed((*self.givens, *self.steps)) if not each.is_solved), last)
        if points and (not false or all(map(source.holds_at, points))):
            return OK
        if not is_linked and (last.is_solved or not new.resembles(last)):
            return self.begin(new)
        if not points or len(false) < len(points) or any("." in part.head for part in walk(new.tree)):
            return UNKNOWN
        return wrong(f"{describe(false[0])} solves this line but not line {last.line}")

    # Several unknowns

    def _in_several(self, new: Statement, is_linked: bool) -> Finding:
        points = solutions_of(self.givens)
        if not points or not new.is_equation:
            return UNKNOWN if is_linked else self.begin(new) if points is None else UNKNOWN
        failing = [point for point in points if not new.holds_at(point)]
        if len(failing) < len(points):
            return Finding(Verdict.OK, "one of several cases") if failing else OK
        if (
            new.is_solved
            and all(
                any(
                    value_at(point[r.lhs] - r.rhs) == 0 or new.rounds(r.lhs, point[r.lhs], r.rhs)
                    for point in points
                )
                for r in new.relations
                if r.lhs.is_Symbol
            )
            and all(r.lhs.is_Symbol for r in new.relations)
            and any("." in part.head for part in walk(new.tree))
        ):
            return ROUNDED
        if self.slips:
            return self._after_slip(new)
        is_redefined = new.is_solved and new.variables <= self._solved()
        if not is_linked and (is_redefined or self.variables <= self._solved()):
            return self.begin(new)
        equations = sum(
            len(given.claim.args) if isinstance(given.claim, sympy.And) else 1 for given in self.givens
        )
        if equations < len(self.variables):
            if not (is_linked or self._rearranges(new)):
                return self._add(new)
        elif not is_linked and not any(map(new.resembles, (*self.givens, *self.steps))):
            return self.begin(new)
        lines = sorted({given.line for given in self.givens})
        source = (
            f"line {lines[0]}"
            if len(lines) == 1
            else f"lines {', '.join(map(str, lines[:-1]))} and {lines[-1]}"
        )
        return wrong(f"{describe(failing[0])} solves {source} but not this one")

    def _rearranges(self, new: Statement) -> bool:
        """Whether the line rearranges a formula such as v = u + at, rather than adding to a system."""
        last = self.last
        assert last is not None
        if (
            len(self.givens) > 1
            or new.variables != last.variables
            or len(new.variables) < 3
            or last.degree < 2
        ):
            return False
        pairs = [(a, b) for a in new.relations[0].args for b in last.relations[0].args]
        isolates = any(a.is_Symbol and a not in last.relations[0].args for a, _ in pairs)
        return isolates or any(a == b and not a.is_Atom for a, b in pairs)

    def _after_slip(self, new: Statement) -> Finding:
        """A slip is marked once. What follows from it, with any of the other lines, is right in itself."""
        recent = [each for each in (self.last, self.slips[-1]) if each]
        for base, other in product(recent, (None, *self.givens, *self.steps)):
            for part in other.claim.args if other and isinstance(other.claim, sympy.And) else (None,):
                lines = (
                    [base]
                    if other is None
                    else [base, other if part is None else Statement(part, (), other.tree, other.line)]
                )
                points = solutions_of(lines)
                if points and new.variables <= points[0].keys() and all(map(new.holds_at, points)):
                    return OK
        return UNKNOWN
