"""Whether star instances satisfy a constraint (section 4.2, algorithm 1).

A constraint is tested in each cycle of its variables' deepest common ancestor (stars.py explains the words).
A variable further down has a value for each cycle of the stars between. If those values are all equal, it is
*promoted*: it counts as that one value. Otherwise it stays *housed* in the star above it, and the constraint
is tested in each cycle of that star. Variables housed in different stars are paired cycle by cycle, which
needs those stars to have equally many cycles.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from penmath.patterns.augmented.constraints import Constraint
from penmath.patterns.augmented.stars import Cycle, StarTree, cycles_at, instances_at


@dataclass(frozen=True)
class Violation:
    constraint: str
    values: dict[str, tuple[int, ...]]
    """For each variable, its value where the constraint failed; or none, or several that cannot be paired."""

    def __str__(self) -> str:
        facts = [
            f"{name} = {', '.join(map(str, values))}" if values else f"{name} has no instance"
            for name, values in self.values.items()
        ]
        unpaired = any(len(values) > 1 for values in self.values.values())
        return f"{self.constraint} fails: {'; '.join(facts)}" + ("; these do not pair up" if unpaired else "")


class _Place(NamedTuple):
    """Where a variable's values are: at the end of `path` within `cycle`."""

    cycle: Cycle
    path: tuple[int, ...]

    def values(self) -> tuple[int, ...]:
        return tuple(map(len, instances_at(*self)))


class Check:
    """One constraint, placed in a star tree."""

    def __init__(self, constraint: Constraint, tree: StarTree, tolerance: Fraction) -> None:
        self.constraint, self.tolerance = constraint, tolerance
        self.ancestor = tree.deepest_common_ancestor(star for star, _ in constraint.terms)
        self.paths = {star: tree.between(self.ancestor, star) for star, _ in constraint.terms}
        self._to_ancestor = tree.paths[self.ancestor]

    def violation(self, parse: Cycle) -> Violation | None:
        return next(filter(None, map(self.violation_in, cycles_at(parse, self._to_ancestor))), None)

    def violation_in(self, cycle: Cycle) -> Violation | None:
        """The first violation within one cycle of the deepest common ancestor."""
        return self._test({star: _Place(cycle, path) for star, path in self.paths.items()}, {})

    def _test(self, places: dict[int, _Place], promoted: dict[int, tuple[int, ...]]) -> Violation | None:
        values = promoted | {star: place.values() for star, place in places.items()}
        if not values[self.constraint.dependent]:
            return None
        if all(values.values()) and all(len(place.path) == 1 for place in places.values()):
            row = {star: value for star, (value,) in values.items()}
            return None if self.constraint.holds(row, self.tolerance) else self._report(values)

        # Variables housed in the same instance are tested in its cycles, even where one is constant.
        together = len({(id(cycle), path[0]) for cycle, path in places.values()}) == 1 < len(places)
        housed = {
            star: place
            for star, place in places.items()
            if len(place.path) > 1 and (together or len(set(values[star])) > 1)
        }
        promoted = {star: found[:1] for star, found in values.items() if star not in housed}
        if not all(values.values()):
            return self._report(values | promoted)

        instances = [cycle.get(path[0], []) for cycle, path in housed.values()]
        if len(set(map(len, instances))) != 1:
            return None if self._holds_for_all(values) else self._report(values | promoted)
        for cycles in zip(*instances, strict=True):
            inner = {
                star: _Place(cycle, housed[star].path[1:]) for star, cycle in zip(housed, cycles, strict=True)
            }
            if violation := self._test(inner, promoted):
                return violation
        return None

    def _holds_for_all(self, values: dict[int, tuple[int, ...]]) -> bool:
        """Whether every combination of the values meets the constraint. The two extremes decide that."""
        return all(
            self.constraint.holds(
                {star: (high if factor > 0 else low)(values[star]) for star, factor in self.constraint.terms},
                self.tolerance,
            )
            for high, low in ((max, min), (min, max))
        )

    def _report(self, values: dict[int, tuple[int, ...]]) -> Violation:
        return Violation(self.constraint.text, {f"v{star}": values[star] for star in self.paths})
