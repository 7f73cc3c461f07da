"""Beam pruning: which symbols and links are graded near enough to the best to be worth parsing.

A candidate's *loss* is how much lower its log grade is than that of the greedy choice for the same
strokes. Strokes are named by position. `widening` has a factor for each, by which its beam is wider.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from penmath._support.compiled import kernel
from penmath.grading.groups import membership
from penmath.grading.interface import Grades
from penmath.notation.layout import Link

Symbols: TypeAlias = dict[tuple[int, ...], dict[str, float]]
Offer: TypeAlias = tuple[float, tuple[int, ...], Mapping[str, float]]
"""A group's best grade, its strokes and its labels."""

_LONG = 40
"""Past this many strokes a line keeps ever fewer rivals and labels, as each costs ever more."""
_HOPELESS = -7.0
"""Losses of links are measured from at least this log grade.

If a symbol's best link were -20, every link down to -24 would be within a beam of 4, which is nearly all.
"""


class Beam(NamedTuple):
    """How much log grade a candidate may lose against the best for its strokes."""

    labels: float
    groups: float
    links: float
    rivals: float
    """The most groups and links, beyond the best, for every ten strokes: each multiplies the sets."""

    def room(self, strokes: int) -> float:
        """How many groups, and how many links, a line of so many strokes may keep beyond the best."""
        return self.rivals * (1 + min(strokes, _LONG) / 10) * min(1.0, _LONG / strokes) ** 2


def _limit(losses: ArrayLike, most: float, rivals: float) -> float:
    """The greatest loss, up to `most`, that lets in no more than so many of `losses`."""
    ranked = np.sort(losses, axis=None)
    return most if len(ranked) <= rivals else min(most, max(0.0, ranked[int(rivals)] - 1e-4))


def near_symbols(
    offers: list[Offer], widening: NDArray[np.float64], selected: frozenset[int], beam: Beam
) -> tuple[Symbols, list[tuple[int, ...]]]:
    """The symbols within the beam, and the greedy partition that losses are measured from, which is kept."""
    standard: dict[int, float] = {}
    partition = []
    for top, members, _ in offers:
        if standard.keys().isdisjoint(members):
            standard |= dict.fromkeys(members, top)
            partition.append(members)
    widenings = widening.tolist()
    losses = [
        sum(standard.get(n, top) - top for n in group) / widenings[group[0]] for top, group, _ in offers
    ]
    most = _limit(losses, beam.groups, len(partition) + beam.room(len(widening)))
    symbols, label_beam = {}, beam.labels * min(1.0, _LONG / len(widening))
    for loss, (top, members, labels) in zip(losses, offers, strict=True):
        if loss <= most:
            # A group that is itself unlikely keeps fewer labels.
            slack = label_beam * (
                widenings[members[0]] if members[0] in selected else 1 - max(loss, 0) / beam.groups
            )
            symbols[members] = {label: grade for label, grade in labels.items() if grade >= top - slack}
    return symbols, partition


def near_links(
    grades: Grades,
    symbols: Symbols,
    partition: list[tuple[int, ...]],
    locked: Mapping[tuple[int, ...], tuple[tuple[int, ...], Link] | None],
    widening: NDArray[np.float64],
    beam: Beam,
) -> NDArray[np.bool_]:
    """The links within the beam of a greedy tree over the partition. That tree's own are always kept."""
    members = membership(list(symbols), len(widening))
    # Two strokes that are in one symbol in every candidate cannot be parent and child.
    parted = members.T @ (1 - members) > 0
    estimates = np.where(parted & parted.T, grades.links, -np.inf).astype(np.float64)
    for group in locked:
        # The grades may take these strokes for several symbols, so any one of them speaks for all.
        estimates[:, :, group] = estimates[:, :, group].max(axis=2, keepdims=True)

    order = [n for group in partition for n in group]
    sizes = list(map(len, partition))
    starts = np.cumsum([0, *sizes[:-1]])
    between = _between_symbols(estimates, np.array(order, np.int64), np.array(sizes, np.int64))
    number = {group: n for n, group in enumerate(partition)}
    for group, place in locked.items():
        if place is not None:
            parent, link = place
            between[:, :, number[group]] = -np.inf
            between[link, number[parent], number[group]] = np.inf
    standard, tree = _greedy_tree(between, np.minimum.reduceat(grades.roots[order], starts))
    standard = np.maximum(standard, _HOPELESS)

    widenings = np.maximum(widening[:, None], widening)
    firsts = [group[0] for group in partition]
    rivals = (standard - between) / widenings[firsts][:, firsts]
    most = _limit(rivals[(rivals > 0) & (rivals < beam.links + 1)], beam.links, beam.room(len(widening)))
    by_stroke = np.zeros(len(widening))
    by_stroke[order] = np.repeat(standard, sizes)
    near: NDArray[np.bool_] = (by_stroke - estimates) / widenings <= most
    for child, (way, holder) in tree.items():
        if between[way, holder, child] < _HOPELESS:
            near[way][np.ix_(partition[holder], partition[child])] = True
    return near


@kernel
def _between_symbols(
    links: NDArray[np.float64], order: NDArray[np.int64], sizes: NDArray[np.int64]
) -> NDArray[np.float64]:
    """(link, parent, child) for symbols, whose strokes follow each other in `order`.

    A link is as good as it is for the child's worst stroke, from the parent's best.
    """
    between, best = np.full((len(links), len(sizes), len(sizes)), np.inf), np.empty(links.shape[2])
    owners = np.repeat(np.arange(len(sizes)), sizes)
    for link in range(len(links)):
        start = 0
        for parent, size in enumerate(sizes):
            best[:] = -np.inf
            for stroke in order[start : start + size]:
                np.maximum(best, links[link, stroke], best)
            start += size
            for place, child in enumerate(owners):
                between[link, parent, child] = min(between[link, parent, child], best[order[place]])
    return between


def _greedy_tree(
    links: NDArray[np.float64], roots: NDArray[np.float32]
) -> tuple[NDArray[np.float64], dict[int, tuple[int, int]]]:
    """Each symbol's grade, and its link and parent, when the best links are taken that still make a layout.

    Each symbol's own best would not do: two may want one place, or both be the root.
    """
    count = len(roots)
    grades = np.concatenate([links.ravel(), roots])
    standard, waiting = np.zeros(count), set(range(count))
    taken: set[int] = set()
    tree: dict[int, tuple[int, int]] = {}
    for choice in _falling(grades.reshape(-1, count), waiting):
        if not waiting or grades.item(choice) == -np.inf:
            break
        # A place is a link of one parent; the root is the place after the last of those.
        place, child = divmod(choice, count)
        if child in waiting and place not in taken:
            if choice < links.size:
                top = parent = place % count
                while top in tree:
                    top = tree[top][1]
                if top == child:
                    continue
                tree[child] = place // count, parent
            standard[child] = min(grades[choice], 0.0)
            waiting.remove(child)
            taken.add(place)
    return standard, tree


def _falling(grades: NDArray[np.float64], waiting: Collection[int]) -> Iterator[int]:
    """Flat positions in (places, children), by falling grade.

    Nearly all are hopeless. Those are sorted only for the children that are still `waiting` by then.
    """

    def in_order(chosen: NDArray[np.bool_]) -> list[int]:
        positions = np.flatnonzero(chosen)
        ordered: list[int] = positions[np.argsort(-grades.ravel()[positions], kind="stable")].tolist()
        return ordered

    is_likely = grades >= _HOPELESS
    yield from in_order(is_likely)
    is_waiting = np.zeros(grades.shape[1], np.bool_)
    is_waiting[list(waiting)] = True
    yield from in_order(~is_likely & is_waiting)
