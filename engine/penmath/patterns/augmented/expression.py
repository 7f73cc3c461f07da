"""An augmented regular expression, and the recognition of a text by it (section 4)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from penmath.errors import PenmathError
from penmath.patterns.accents import composed
from penmath.patterns.approximate.edit_graph import Costs, Route
from penmath.patterns.approximate.matcher import Matcher
from penmath.patterns.approximate.matches import Match, describe, in_original
from penmath.patterns.augmented.constraints import parse_constraint
from penmath.patterns.augmented.satisfaction import Check, Violation
from penmath.patterns.augmented.search import MAX_STEPS, ParseSearch
from penmath.patterns.augmented.stars import Cycle, StarTree, build_cycle
from penmath.patterns.parser import parse

MAX_CONSTRAINTS = 1_000


@dataclass(frozen=True)
class Verdict:
    """True where the text belongs to the language."""

    match: Match | None = None
    stars: dict[str, list[list[int]]] = field(default_factory=dict)
    """The star instances of the matching parse, or else of the most preferred one; -1 is unassigned."""
    violations: tuple[Violation, ...] = ()
    """The constraints that the most preferred parse fails. Empty where the pattern itself does not match."""

    def __bool__(self) -> bool:
        return self.match is not None

    def __str__(self) -> str:
        return "matches" if self else ". ".join(map(str, self.violations)) or "the pattern does not match"


def as_tolerance(tolerance: float) -> Fraction:
    if not 0 <= tolerance < 1:
        raise PenmathError(f"the tolerance must be at least 0 and below 1, not {tolerance}")
    return Fraction(tolerance).limit_denominator(1_000_000)


class AugmentedExpression:
    """A pattern whose stars `v1`, `v2`, … must meet the linear equations in `where`.

    An equation holds within `tolerance`, a share of its greater side. `errors`, `costs`, `search` and
    `words` are those of a `Matcher`; the equations then apply to the corrected text.
    """

    def __init__(
        self,
        pattern: str,
        where: Iterable[str] = (),
        *,
        tolerance: float = 0,
        errors: float | None = None,
        costs: Costs = (1, 1, 1),
        search: bool = False,
        words: Mapping[str, Iterable[str]] | None = None,
        steps: int = MAX_STEPS,
    ) -> None:
        self.pattern, self.tolerance = pattern, tolerance
        self.where = (where,) if isinstance(where, str) else tuple(where)
        if len(self.where) > MAX_CONSTRAINTS:
            raise PenmathError(f"there are more constraints than the limit of {MAX_CONSTRAINTS:,}")
        parsed, share = parse(pattern), as_tolerance(tolerance)
        self.tree = StarTree(parsed)
        self.checks = [Check(parse_constraint(text, parsed.stars), self.tree, share) for text in self.where]
        self._matcher = Matcher(self.tree.marked, errors, costs=costs, search=search, words=words)
        self._steps = steps

    def __repr__(self) -> str:
        tolerance = f", tolerance={self.tolerance}" if self.tolerance else ""
        return f"AugmentedExpression({self.pattern!r}, {list(self.where)}{tolerance})"

    def parse(self, text: str) -> Cycle | None:
        """The most preferred parse by the pattern alone."""
        route = self._preferred(composed(text))
        return None if route is None else _cycle(route)

    def check(self, text: str) -> Verdict:
        """Whether some parse of `text` meets the constraints. Raises where the bounded search cannot tell."""
        if (normal := composed(text)) is not text:
            verdict = self.check(normal)
            return replace(verdict, match=verdict.match and in_original(verdict.match, text))
        route = self._preferred(text)
        if route is None:
            return Verdict()
        cycle = _cycle(route)
        if violations := tuple(filter(None, (check.violation(cycle) for check in self.checks))):
            search = ParseSearch(self._matcher, self.tree, self.checks, text, self._steps)
            route = search.cheapest(self._matcher.bound)
            if route is None:
                return Verdict(None, self._stars(cycle), violations)
            cycle = _cycle(route)
        return Verdict(describe(route, text, self._matcher.pattern), self._stars(cycle))

    def _preferred(self, text: str) -> Route | None:
        return None if self._matcher.distance(text) is None else self._matcher.measure.route(text)

    def _stars(self, cycle: Cycle) -> dict[str, list[list[int]]]:
        return {f"v{star}": self.tree.instances(cycle, star) for star in self.tree.variables}


def _cycle(route: Route) -> Cycle:
    return build_cycle((move.mark, 0) for _, move in route if move.mark)
