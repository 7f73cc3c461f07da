"""Which symbols and links the parser may use: the grades, cut at a threshold and overruled by locks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from penmath.grading.interface import Grades
from penmath.ink.strokes import Points
from penmath.parsing.locks import Lock, Placing, placings
from penmath.parsing.orders import orders

Strokes: TypeAlias = Mapping[int, Points]
"""By id, in pen order. Below, a stroke is named by its position here."""
Symbols: TypeAlias = dict[tuple[int, ...], dict[str, float]]

_Offer: TypeAlias = tuple[float, tuple[int, ...], Mapping[str, float]]
"""A group's best grade, its strokes and its labels."""

_LOCKED, _SELECTED = 2.0, 4.0
"""How many times further to reach on locked and on selected strokes, whose likely reading was refused."""
_MOST_ROOM = 5.0
"""Rivals stop growing in number at 40 strokes: on a longer line each costs more than it may gain."""
_UNOFFERED = -12.0
"""The grade of a symbol that a semantic lock was set on, once the grades no longer offer it."""


class Reach(NamedTuple):
    """How much log grade a candidate may lose against the best for its strokes."""

    labels: float
    groups: float
    links: float
    rivals: float
    """The most groups and links, beyond the best, for every ten strokes: each multiplies the sets."""

    def room(self, strokes: int) -> float:
        return self.rivals * min(1 + strokes / 10, _MOST_ROOM)


@dataclass(frozen=True, eq=False)
class Candidates:
    strokes: Strokes
    grades: Grades
    locks: tuple[Lock, ...]
    symbols: Symbols
    links: NDArray[np.bool_]
    """(link, parent, child)."""
    fixed: NDArray[np.bool_]
    """The strokes whose link is locked, and so has grade 1."""
    orders: NDArray[np.intp]
    selected: NDArray[np.bool_] | None


def choose(
    strokes: Strokes,
    grades: Grades,
    locks: tuple[Lock, ...],
    reach: Reach,
    known: Collection[str] | None = None,
    selection: Collection[int] | None = None,
) -> Candidates:
    """The candidates within `reach`. Labels that are not `known` give way to those that are."""
    position = {name: n for n, name in enumerate(strokes)}

    def group(names: Collection[int]) -> tuple[int, ...]:
        return tuple(sorted(position[name] for name in names))

    locked = {group(names): placing for names, placing in placings(locks).items()}
    selected = frozenset(group(selection or ()))
    favour = np.ones(len(strokes))
    favour[[position[name] for lock in locks for name in lock.strokes]] = _LOCKED
    favour[list(selected)] = _SELECTED
    offers = _offers(grades, {n for members in locked for n in members}, selected, known)
    offers = [(0.0, members, {label: 0.0}) for members, (label, _, _) in locked.items()] + offers
    symbols, partition = _symbols(offers, favour, selected, reach)
    links = _links(grades, symbols, partition, locked, favour, reach)

    # What a semantic lock was set on stays possible, so that the lock can always be met.
    for layout in (lock.layout for lock in locks if lock.kind is not None):
        for symbol in layout:
            members = group(symbol.strokes)
            if all(set(members).isdisjoint(other) for other in locked):
                offered = next((g.labels for g in grades.groups if tuple(sorted(g.strokes)) == members), {})
                symbols.setdefault(members, {})[symbol.label] = offered.get(symbol.label, _UNOFFERED)
            if symbol.parent is not None:
                links[symbol.link][np.ix_(group(layout[symbol.parent].strokes), members)] = True

    fixed = np.zeros(len(strokes), np.bool_)
    for members, (_, parent, link) in locked.items():
        if parent is not None:
            fixed[list(members)] = True
            links[:, :, members] = False
            links[link][np.ix_(group(parent), members)] = True
    symbols = {members: labels for members, labels in symbols.items() if not _crosses(members, selected)}
    chosen = None if selection is None else favour == _SELECTED
    return Candidates(strokes, grades, locks, symbols, links, fixed, orders(strokes, locks), chosen)


def _crosses(members: tuple[int, ...], selected: frozenset[int]) -> bool:
    return not selected.isdisjoint(members) and not selected.issuperset(members)


def _offers(
    grades: Grades, locked: set[int], selected: frozenset[int], known: Collection[str] | None
) -> list[_Offer]:
    offers = []
    for group in grades.groups:
        if locked.isdisjoint(group.strokes) and not _crosses(group.strokes, selected) and group.labels:
            usable = {} if known is None else {k: grade for k, grade in group.labels.items() if k in known}
            labels = usable or group.labels
            offers.append((max(labels.values()), tuple(sorted(group.strokes)), labels))
    return sorted(offers, key=lambda offer: -offer[0])


def _limit(losses: ArrayLike, most: float, rivals: float) -> float:
    """The greatest loss, up to `most`, that lets in no more than so many of `losses`."""
    ranked = np.sort(losses, axis=None)
    return most if len(ranked) <= rivals else min(most, max(0.0, ranked[int(rivals)] - 1e-4))


def _symbols(
    offers: list[_Offer], favour: NDArray[np.float64], selected: frozenset[int], reach: Reach
) -> tuple[Symbols, list[tuple[int, ...]]]:
    """The symbols within reach, and the greedy partition that sets their standard and always survives."""
    standard: dict[int, float] = {}
    partition = []
    for top, members, _ in offers:
        if standard.keys().isdisjoint(members):
            standard |= dict.fromkeys(members, top)
            partition.append(members)
    favours = favour.tolist()
    losses = [sum(standard.get(n, top) - top for n in group) / favours[group[0]] for top, group, _ in offers]
    most = _limit(losses, reach.groups, len(partition) + reach.room(len(favour)))
    symbols = {}
    for loss, (top, members, labels) in zip(losses, offers, strict=True):
        if loss <= most:
            # A group that is itself unlikely keeps fewer labels.
            slack = np.inf if members[0] in selected else reach.labels * (1 - max(loss, 0) / reach.groups)
            symbols[members] = {label: grade for label, grade in labels.items() if grade >= top - slack}
    return symbols, partition


def _links(
    grades: Grades,
    symbols: Symbols,
    partition: list[tuple[int, ...]],
    locked: Mapping[tuple[int, ...], Placing],
    favour: NDArray[np.float64],
    reach: Reach,
) -> NDArray[np.bool_]:
    """The links within reach, counted between the symbols of the partition."""
    estimates = np.array(grades.links)
    members = np.zeros((len(symbols), len(favour)), np.float32)
    for row, group in zip(members, symbols, strict=True):
        row[list(group)] = 1
    # Strokes that no candidate parts cannot hang from each other.
    parted = members.T @ (1 - members) > 0
    estimates[:, ~(parted & parted.T)] = -np.inf
    for group in locked:
        # The grades may take these strokes for several symbols, so any one of them speaks for all.
        estimates[:, :, group] = estimates[:, :, group].max(axis=2, keepdims=True)
    best = np.maximum(estimates.max(axis=(0, 1)), grades.roots)
    losses = np.where(estimates > -np.inf, best, 0) - estimates
    losses /= np.maximum(favour[:, None], favour)
    firsts = [group[0] for group in partition]
    free = [group[0] for group in partition if group not in locked or locked[group][1] is None]
    rivals = len(free) + reach.room(len(favour))
    return (losses <= _limit(losses[:, firsts][:, :, free], reach.links, rivals)) & (estimates > -np.inf)
