"""The best assignment of groups of strokes to the symbols of a tree, with no stroke used twice.

Were strokes free to be used twice, dynamic programming from the leaves up would find it. So each stroke
gets a price (a Lagrange multiplier), which rises while that solution uses the stroke twice and falls while
it leaves it out. At any prices the solution's value is an upper bound. A beam search then gives out the
strokes in earnest, from the root down, and ranks its partial assignments by that bound.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import Floats

Integers: TypeAlias = NDArray[np.intp]

BEAM = 200
"""Partial assignments kept after each symbol."""
_SHORTLIST = 100
"""A symbol's best groups, over which its bound is taken to save time. The beam considers all of them."""
_PRICE_ROUNDS = 30
_FIRST_STEP = 2.0
"""Of a price, in log grade. Later steps shrink with the root of the round's number."""


@dataclass(frozen=True)
class Problem:
    """Log grades, which add up to an assignment's. The root is first, and a child follows its parent.

    A symbol takes a group that shares no stroke with any other symbol's, or else it is *joined* to its
    parent and has the parent's group too, as the n of a joined-up ln does.
    """

    members: Floats
    """(groups, strokes): 1 where the group holds the stroke. Every stroke is also a group alone."""
    parents: list[int | None]
    fits: Floats
    """(symbols, groups): the grade of the group as the symbol and, for the root, as having no parent."""
    links: list[Floats | None]
    """For each symbol but the root, (own group, parent's group): the grade of its link."""
    joins: Floats
    """(symbols, groups): the grade of being joined to a parent with that group, in place of fit and link."""
    stray: float
    """The grade of each stroke that no symbol takes."""


class Assignments(NamedTuple):
    """Best first."""

    groups: Integers
    """(assignments, symbols)."""
    grades: NDArray[np.float64]


class _Bounds(NamedTuple):
    """(symbols, groups): the best grade of a subtree, less its strokes' prices, if strokes may be reused."""

    own: Floats
    """Where its first symbol takes the group. The link to its parent is not counted."""
    joined: Floats
    """Where its first symbol is joined to a parent that has the group."""
    given_parent: Floats
    """The best of all that it can do where its parent has the group."""


def search(problem: Problem, beam: int = BEAM) -> Assignments:
    """The assignments that the beam ends with: at least one, and all if it never overflows."""
    prices, bounds = _priced(problem)
    members = problem.members
    chosen = np.zeros((1, len(problem.parents)), np.intp)
    used = np.zeros((1, members.shape[1]), np.float32)
    hopes = np.array([prices.sum() + bounds.own[0].max()], np.float64)
    for symbol, parent in enumerate(problem.parents):
        above = chosen[:, symbol if parent is None else parent]
        # A column for each group, and a last one for being joined.
        options = hopes[:, None] - _shortfalls(problem, bounds, symbol, above)
        options[:, :-1][used @ members.T > 0] = -np.inf
        kept = np.argpartition(-options, min(beam, options.size) - 1, axis=None)[:beam]
        source, group = np.divmod(kept[np.isfinite(options.flat[kept])], options.shape[1])
        hopes, chosen = options[source, group], chosen[source]
        chosen[:, symbol] = np.where(group == len(members), above[source], group)
        used = np.maximum(used[source], members[chosen[:, symbol]])
    grades = hopes + (1 - used) @ (problem.stray - prices)
    order = np.argsort(-grades, kind="stable")
    return Assignments(chosen[order], grades[order])


def _shortfalls(problem: Problem, bounds: _Bounds, symbol: int, above: Integers) -> Floats:
    """(parent's groups, groups + 1): how much each choice for a symbol takes off the upper bound."""
    link, own = problem.links[symbol], bounds.own[symbol]
    if link is None:
        return np.append(own.max() - own, np.float32(np.inf))[None]
    options = np.column_stack([link[:, above].T + own, bounds.joined[symbol, above]])
    shortfalls: Floats = bounds.given_parent[symbol, above, None] - options
    return shortfalls


def _priced(problem: Problem) -> tuple[Floats, _Bounds]:
    """The prices that gave the lowest upper bound in a subgradient descent, and their bounds."""
    # A stroke's first price is the best share of a fit that it can have.
    shares = problem.fits.max(axis=0) / problem.members.sum(axis=1)
    prices = np.where(problem.members > 0, shares[:, None], problem.stray).max(axis=0).astype(np.float32)
    best = None
    for round_ in range(1, _PRICE_ROUNDS + 1):
        bounds = _bounds(problem, prices)
        value, uses = _relaxed_solution(problem, bounds)
        if best is None or value + prices.sum() < best[0]:
            best = value + prices.sum(), prices, bounds
        # No price falls below a stray's grade, at which leaving the stroke out costs nothing.
        excess = np.where(prices > problem.stray, uses - 1, np.maximum(uses - 1, 0))
        if not excess.any():
            break
        step = _FIRST_STEP / round_**0.5
        prices = np.maximum(prices + step * excess.clip(-1, 1), problem.stray).astype(np.float32)
    assert best is not None
    return best[1:]


def _bounds(problem: Problem, prices: Floats) -> _Bounds:
    below = np.zeros_like(problem.fits)
    bounds = _Bounds(problem.fits - problem.members @ prices, np.zeros_like(below), np.zeros_like(below))
    for symbol in reversed(range(len(below))):
        bounds.own[symbol] += below[symbol]
        parent, link = problem.parents[symbol], problem.links[symbol]
        if parent is not None and link is not None:
            bounds.joined[symbol] = problem.joins[symbol] + below[symbol]
            own = bounds.own[symbol]
            best = np.argpartition(own, -_SHORTLIST)[-_SHORTLIST:] if len(own) > _SHORTLIST else slice(None)
            apart = (link[best] + own[best, None]).max(axis=0)
            bounds.given_parent[symbol] = np.maximum(apart, bounds.joined[symbol])
            below[parent] += bounds.given_parent[symbol]
    return bounds


def _relaxed_solution(problem: Problem, bounds: _Bounds) -> tuple[float, Floats]:
    """The value of the best assignment that may reuse strokes, and how often it uses each."""
    value, groups, taken = 0.0, [], []
    for symbol, (parent, link) in enumerate(zip(problem.parents, problem.links, strict=True)):
        if parent is None or link is None:
            groups.append(int(bounds.own[symbol].argmax()))
            value += float(bounds.own[symbol].max())
        elif bounds.joined[symbol, groups[parent]] >= bounds.given_parent[symbol, groups[parent]]:
            groups.append(groups[parent])
            continue
        else:
            groups.append(int((link[:, groups[parent]] + bounds.own[symbol]).argmax()))
        taken.append(groups[-1])
    return value, problem.members[taken].sum(axis=0)
