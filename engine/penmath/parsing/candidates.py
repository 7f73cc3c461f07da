"""Which symbols and links the parser may use: the grades, cut at a threshold and overruled by locks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.grading.interface import Grades, Group
from penmath.ink.strokes import Points
from penmath.notation.layout import Link
from penmath.parsing.locks import Facts, Lock
from penmath.parsing.orders import orders
from penmath.parsing.thresholds import Beam, Offer, Symbols, near_links, near_symbols

StrokesById: TypeAlias = Mapping[int, Points]
"""By id, in pen order. Below, a stroke is named by its position here."""

_LOCKED, _SELECTED = 2.0, 8.0
"""How many times wider the beam is on locked and on selected strokes, whose likely reading was refused."""
_UNOFFERED = -12.0
"""The grade of a symbol that a lock needs but does not fix, once the grades no longer offer it."""


@dataclass(frozen=True, eq=False)
class Candidates:
    strokes: StrokesById
    grades: Grades
    locks: tuple[Lock, ...]
    symbols: Symbols
    links: NDArray[np.bool_]
    """(link, parent, child)."""
    fixed: NDArray[np.bool_]
    """The strokes whose link is locked, and so has grade 1."""
    orders: NDArray[np.intp]
    selected: NDArray[np.bool_] | None
    """The strokes whose alternatives are wanted; None where it is the whole line's."""


def choose(
    strokes: StrokesById,
    grades: Grades,
    locks: tuple[Lock, ...],
    beam: Beam,
    known: Collection[str] | None = None,
    selection: Collection[int] | None = None,
) -> Candidates:
    """The candidates within the beam. Labels that are not `known` give way to those that are."""
    position = {name: n for n, name in enumerate(strokes)}

    def group(names: Collection[int]) -> tuple[int, ...]:
        return tuple(sorted(position[name] for name in names))

    facts = Facts.of(locks)
    locked = {group(names): label for names, label in facts.labels.items()}
    anchors = set(map(group, facts.anchors))
    holder = {n: members for members in locked for n in members}
    locked_links = {group(child): (group(parent), link) for child, (parent, link) in facts.links.items()}

    def is_free(members: Collection[int]) -> bool:
        """Whether the locks let the grades label these strokes: they meet nothing, or hold one anchor."""
        met = {holder[n] for n in members if n in holder}
        return len(met) <= 1 and all(own in anchors and set(own) <= set(members) for own in met)

    selected = frozenset(group(selection or ()))
    widening = np.ones(len(strokes))
    widening[[position[name] for lock in locks for name in lock.strokes]] = _LOCKED
    widening[list(selected)] = _SELECTED
    free = [each for each in grades.groups if is_free(each.strokes)] if locked else list(grades.groups)
    unoffered = anchors.difference(tuple(sorted(each.strokes)) for each in free if each.labels)
    free += [Group(members, {locked[members]: _UNOFFERED}) for members in sorted(unoffered)]
    offers: list[Offer] = [(0.0, own, {label: 0.0}) for own, label in locked.items() if own not in anchors]
    symbols, partition = near_symbols(offers + _offers(free, selected, known), widening, selected, beam)
    # In the partition an anchor may be part of a larger symbol.
    whole = {holder[n]: members for members in partition for n in members if n in holder}
    placed: dict[tuple[int, ...], tuple[tuple[int, ...], Link] | None] = dict.fromkeys(whole.values())
    placed |= {whole[child]: (whole[parent], link) for child, (parent, link) in locked_links.items()}
    links = near_links(grades, symbols, partition, placed, widening, beam)

    # What a semantic lock was set on stays possible, so that the lock can always be met.
    for layout in (lock.layout for lock in locks if lock.kind is not None):
        for symbol in layout:
            members = group(symbol.strokes)
            if is_free(members):
                offered = next((g.labels for g in grades.groups if tuple(sorted(g.strokes)) == members), {})
                symbols.setdefault(members, {})[symbol.label] = offered.get(symbol.label, _UNOFFERED)
            if symbol.parent is not None:
                links[symbol.link][np.ix_(group(layout[symbol.parent].strokes), members)] = True

    fixed = np.zeros(len(strokes), np.bool_)
    for child, (parent, link) in locked_links.items():
        fixed[list(child)] = True
        links[:, :, child] = False
        for members in [own for own in symbols if child[0] in own] if child in anchors else [child]:
            links[link][np.ix_(parent, members)] = True
    symbols = {members: labels for members, labels in symbols.items() if not _crosses(members, selected)}
    chosen = None if selection is None else np.isin(np.arange(len(strokes)), list(selected))
    return Candidates(strokes, grades, locks, symbols, links, fixed, orders(strokes, locks), chosen)


def _crosses(members: tuple[int, ...], selected: frozenset[int]) -> bool:
    return not selected.isdisjoint(members) and not selected.issuperset(members)


def _offers(groups: list[Group], selected: frozenset[int], known: Collection[str] | None) -> list[Offer]:
    offers = []
    for group in groups:
        if group.labels and not (selected and _crosses(group.strokes, selected)):
            usable = {} if known is None else {k: grade for k, grade in group.labels.items() if k in known}
            labels = usable or group.labels
            offers.append((max(labels.values()), tuple(sorted(group.strokes)), labels))
    return sorted(offers, key=lambda offer: -offer[0])
