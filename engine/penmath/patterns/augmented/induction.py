"""Inducing the constraints that the star instances of some examples meet (section 5.3, algorithm 3)."""

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from penmath.patterns.augmented.constraints import Constraint, equation
from penmath.patterns.augmented.satisfaction import Check
from penmath.patterns.augmented.stars import UNASSIGNED, Cycle, StarTree, cycles_at, instances_at

_EVIDENCE = 6
"""The fewest examples from which an approximate ratio or a constant is inferred; fewer fit by chance."""
_NEIGHBOURS = 8
"""An approximate sum is looked for among so many of the nearest independent variables."""


def induce(tree: StarTree, parses: Sequence[Cycle]) -> list[Constraint]:
    """The exact constraints that hold in all `parses`: one for each variable that earlier ones determine."""
    constraints = []
    independent: dict[Hashable, dict[int, list[int]]] = {}
    for star in tree.by_levels():
        housing, column = _house(tree, parses, star)
        rows = [row for row, value in enumerate(column) if value != UNASSIGNED]
        if not rows:
            continue
        # Ancestors with equal instances house their descendants in the same rows, so they share a system.
        housed = independent.setdefault(_structure(parses, housing), {})
        known = [other for other in housed if all(housed[other][row] != UNASSIGNED for row in rows)]
        solution = solve({(1, *(housed[other][row] for other in known), column[row]) for row in rows})
        constraint = solution and equation(star, zip(known, solution[1:], strict=True), solution[0])
        if constraint and _holds(constraint, tree, parses, Fraction(0)):
            constraints.append(constraint)
        else:
            housed[star] = column
    return constraints


def _house(tree: StarTree, parses: Sequence[Cycle], star: int) -> tuple[tuple[int, ...], list[int]]:
    """The path to the star's housing ancestor, and the star's value in each cycle of that ancestor.

    That is the highest ancestor within each of whose cycles all the star's instances have one value.
    """
    path = tree.paths[star]
    for depth in range(len(path)):
        cycles = (cycle for parse in parses for cycle in cycles_at(parse, path[:depth]))
        values = [set(map(len, instances_at(cycle, path[depth:]))) for cycle in cycles]
        if all(len(found) <= 1 for found in values):
            break
    return path[:depth], [max(found, default=UNASSIGNED) for found in values]


def _structure(parses: Sequence[Cycle], path: tuple[int, ...]) -> Hashable:
    """The values of the stars along `path`. Two paths with equal ones have cycles that can be paired."""
    return tuple(
        tuple(len(cycle.get(node, ())) for parse in parses for cycle in cycles_at(parse, path[:depth]))
        for depth, node in enumerate(path)
    )


def solve(rows: set[tuple[int, ...]]) -> list[Fraction] | None:
    """X with A·X = B, for the rows of [A B]. A column that depends on earlier ones gets zero."""
    width = len(next(iter(rows))) - 1
    pivots: dict[int, list[Fraction]] = {}
    for values in sorted(rows):
        row = [Fraction(value) for value in values]
        for column in range(width):
            if factor := row[column]:
                if column not in pivots:
                    pivots[column] = [value / factor for value in row]
                    break
                row = [value - factor * pivot for value, pivot in zip(row, pivots[column], strict=True)]
        else:
            if row[width]:
                return None
    solution = [Fraction(0)] * width
    for column, row in sorted(pivots.items(), reverse=True):
        solution[column] = row[width] - sum(
            row[later] * solution[later] for later in range(column + 1, width)
        )
    return solution


def induce_roughly(tree: StarTree, parses: Sequence[Cycle], tolerance: Fraction) -> list[Constraint]:
    """Constraints that hold within `tolerance`, the simplest for each variable.

    A few noisy examples fit some linear equation whatever they are, so only those that shapes commonly obey
    are tried: an equality, a sum or difference, a simple ratio, a constant.
    """
    constraints = []
    independent: dict[int, list[int | None]] = {}
    for star in tree.by_levels():
        values = [_median(parse, tree.paths[star]) for parse in parses]
        if all(value is None for value in values):
            continue
        for simplest in _guesses(star, values, independent):
            fitting = [guess for guess in simplest if _holds(guess, tree, parses, tolerance)]
            if fitting:
                constraints.append(
                    min(fitting, key=lambda guess: _residual(guess, independent | {star: values}))
                )
                break
        else:
            independent[star] = values
    return constraints


def _median(parse: Cycle, path: tuple[int, ...]) -> int | None:
    values = sorted(map(len, instances_at(parse, path)))
    return values[len(values) // 2] if values else None


def _guesses(
    star: int, values: list[int | None], independent: dict[int, list[int | None]]
) -> Iterator[list[Constraint]]:
    """Rounds of candidates, each less simple than the last and asking for more examples."""
    one, zero = Fraction(1), Fraction(0)
    seen = [value for value in values if value is not None]
    near = sorted(independent, key=lambda other: abs(other - star))[:_NEIGHBOURS]
    yield [equation(star, [(other, one)], zero) for other in independent]
    for signs in ((1, 1), (1, -1), (-1, 1)), ((1, 1, 1), (1, 1, -1), (1, -1, 1), (-1, 1, 1)):
        if len(seen) > len(signs[0]):
            # A learned run is `aa*`, whose star is one less than its length; the offset makes up for that.
            yield [
                equation(star, zip(others, map(Fraction, factors), strict=True), Fraction(offset))
                for others in combinations(near, len(signs[0]))
                for factors in signs
                for offset in sorted({0, sum(factors) - 1})
            ]
    if len(seen) >= _EVIDENCE:
        ratios = []
        for other, theirs in independent.items():
            if pairs := [(mine, their) for mine, their in zip(values, theirs, strict=True) if mine and their]:
                ratio = Fraction(sum(mine for mine, _ in pairs), sum(their for _, their in pairs))
                simple = ratio.limit_denominator(4) if ratio >= 1 else 1 / (1 / ratio).limit_denominator(4)
                ratios.append(equation(star, [(other, simple)], zero))
        yield ratios
        if len(set(seen)) == 1:
            yield [equation(star, [], Fraction(seen[0]))]


def _residual(constraint: Constraint, values: dict[int, list[int | None]]) -> Fraction:
    """The differences between the equation's sides, summed over the examples."""
    rows = zip(*(values[star] for star, _ in constraint.terms), strict=True)
    residuals = (
        sum(
            (factor * (value or 0) for (_, factor), value in zip(constraint.terms, row, strict=True)),
            constraint.constant,
        )
        for row in rows
        if None not in row
    )
    return sum(map(abs, residuals), Fraction(0))


def _holds(constraint: Constraint, tree: StarTree, parses: Sequence[Cycle], tolerance: Fraction) -> bool:
    return not any(map(Check(constraint, tree, tolerance).violation, parses))
