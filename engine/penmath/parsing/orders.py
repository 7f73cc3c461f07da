"""The orders in which strokes are sorted before they are cut (section 4.2.1)."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from penmath.ink.strokes import Points
from penmath.notation.layout import Link
from penmath.parsing.locks import SCRIPT_ORDERS, Lock, reading_order


def boxes(strokes: Mapping[int, Points]) -> NDArray[np.float64]:
    """Each stroke's least x and y, then its greatest."""
    points = np.concatenate(list(strokes.values()))
    starts = np.cumsum([0, *map(len, strokes.values())])[:-1]
    return np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])


def typical_size(box: NDArray[np.float64]) -> float:
    """The median size of the strokes that are not dots; for a few dots alone, their spread."""
    sizes = np.sort((box[:, 2:] - box[:, :2]).max(axis=1))
    spread = float(np.ptp(box, axis=0).max())
    if sizes[-1] <= 0.1 * spread / len(box):
        return spread or 1.0
    sizes = sizes[sizes > max(0.2 * sizes[3 * len(sizes) // 4], 0.01 * sizes[-1])]
    return float(sizes[len(sizes) // 2])


def orders(strokes: Mapping[int, Points], locks: Sequence[Lock] = ()) -> NDArray[np.intp]:
    """The orders in which a set may be cut: the ordering assumption of section 4.2.1, relaxed.

    The paper's least x and y miss the true parse where a limit or a script overhangs, so centres, greatest
    values and pen order are tried too. No order of two strokes depends on any third one.
    """
    box = boxes(strokes)
    keys = np.vstack([box.T, (box[:, :2] + box[:, 2:]).T, np.arange(len(box))])
    left = dict(zip(strokes, box[:, 0].tolist(), strict=True))
    locked = [_lock_order(left, locks, scripts) for scripts in SCRIPT_ORDERS if locks]
    return np.vstack([np.argsort(keys, axis=1, kind="stable"), *locked])


def _lock_order(left: Mapping[int, float], locks: Sequence[Lock], scripts: tuple[Link, Link]) -> list[int]:
    """Left to right, but with each lock's strokes together as it reads them, so that it is within reach."""
    places = {name: (x, name, 0) for name, x in left.items()}
    for lock in sorted(locks, key=lambda lock: (lock.kind is None, len(lock.strokes))):
        start = min((left[name], name) for name in lock.strokes)
        for rank, symbol in enumerate(reading_order(lock.layout, scripts)):
            places |= dict.fromkeys(lock.layout[symbol].strokes, (*start, rank))
    return sorted(range(len(left)), key=list(places.values()).__getitem__)
