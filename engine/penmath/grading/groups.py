"""Competing segmentations, from the odds that each two strokes are of one symbol."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, combinations
from typing import TypeAlias

import numpy as np

from penmath.grading.features import Floats

StrokeGroup: TypeAlias = tuple[int, ...]

MAX_GROUP = 8
"""Strokes in one symbol. CROHME's largest, a "lim" or a "tan", have about six."""
_WORST_RIVAL = -9.0
"""The least evidence, against the best partition, for which a rival group is offered."""
_MAX_RIVALS = 10
"""Merges and splits offered for each symbol of the best partition."""


def partition(odds: Floats) -> list[StrokeGroup]:
    """The likeliest symbols: groups merge, the surest first, while their pairs' log odds sum above 0."""
    groups = [[stroke] for stroke in range(len(odds))]
    gains = odds.astype(np.float64)
    np.fill_diagonal(gains, -np.inf)
    while gains.max() > 0:
        kept, gone = sorted(divmod(int(gains.argmax()), len(odds)))
        if len(groups[kept]) + len(groups[gone]) > MAX_GROUP:
            gains[kept, gone] = gains[gone, kept] = -np.inf
            continue
        groups[kept] += groups[gone]
        groups[gone] = []
        gains[kept] = gains[:, kept] = gains[kept] + gains[gone]
        gains[gone] = gains[:, gone] = -np.inf
    return [tuple(sorted(group)) for group in groups if group]


def candidates(odds: Floats, best: list[StrokeGroup]) -> list[StrokeGroup]:
    """The partition `best`, then its plausible merges and splits, then each remaining stroke alone."""
    members = membership(best, len(odds))
    # The mean log odds between each symbol and each stroke, and between each two symbols.
    to_strokes = members @ odds / members.sum(axis=1, keepdims=True)
    to_symbols = to_strokes @ members.T / members.sum(axis=1)
    found = dict.fromkeys(best)
    near: list[list[tuple[float, StrokeGroup]]] = [[] for _ in best]
    for place, other in np.argwhere(to_symbols > _WORST_RIVAL).tolist():
        near[place].append((to_symbols.item(place, other), best[other]))
    for place, stroke in np.argwhere(to_strokes > _WORST_RIVAL).tolist():
        near[place].append((to_strokes.item(place, stroke), (stroke,)))
    for symbol, rivals in zip(best, near, strict=True):
        others = dict.fromkeys(other for _, other in sorted(rivals, reverse=True) if other[0] not in symbol)
        found |= dict.fromkeys(_merges(symbol, list(others)[: _MAX_RIVALS // 2]))
        found |= dict.fromkeys(_splits(symbol, odds))
    return list(found | dict.fromkeys((stroke,) for stroke in range(len(odds))))


def partition_length(groups: Iterable[StrokeGroup], strokes: int) -> int:
    """How many of the `candidates` make the best partition. It comes first, and holds every stroke once."""
    return list(accumulate(map(len, groups))).index(strokes) + 1


def evidence(odds: Floats, members: Floats) -> Floats:
    """For each group, the log probability of its strokes being together and apart from all others.

    Each stroke answers for half of each of its pairs, so the sum over a partition counts a pair once.
    """
    apart = -np.logaddexp(0, odds)
    np.fill_diagonal(apart, 0)
    within = ((members @ odds) * members).sum(axis=1) - members @ odds.diagonal()
    total: Floats = (members @ apart.sum(axis=1) + within) / 2
    return np.minimum(total, 0)


def membership(groups: list[StrokeGroup], strokes: int) -> Floats:
    """(groups, strokes): 1 where the group holds the stroke."""
    members = np.zeros((len(groups), strokes), np.float32)
    members.put([row * strokes + stroke for row, group in enumerate(groups) for stroke in group], 1)
    return members


def _merges(symbol: StrokeGroup, others: list[StrokeGroup]) -> Iterator[StrokeGroup]:
    for added in (*combinations(others, 1), *combinations(others[:3], 2)):
        merged = set(symbol).union(*added)
        if len(merged) <= MAX_GROUP:
            yield tuple(sorted(merged))


def _splits(symbol: StrokeGroup, odds: Floats) -> Iterator[StrokeGroup]:
    """The groups on both sides of a symbol's weakest cuts. Single strokes are groups anyway."""
    if len(symbol) <= 2:
        return
    sides = (np.arange(1, 1 << (len(symbol) - 1))[:, None] >> np.arange(len(symbol))) & 1
    strength = ((sides @ odds[np.ix_(symbol, symbol)]) * (1 - sides)).sum(axis=1)
    strength /= sides.sum(axis=1) * (1 - sides).sum(axis=1)
    for cut in np.argsort(strength, kind="stable")[: _MAX_RIVALS // 2]:
        if -strength[cut] > _WORST_RIVAL:
            for side in (0, 1):
                yield tuple(stroke for stroke, where in zip(symbol, sides[cut], strict=True) if where == side)
