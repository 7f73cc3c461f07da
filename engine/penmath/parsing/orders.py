"""The orders in which strokes are sorted before they are cut (section 4.2.1)."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from penmath.ink.geometry import stroke_boxes
from penmath.ink.strokes import Points
from penmath.notation.layout import Link
from penmath.parsing.locks import SCRIPT_ORDERS, Facts, Lock, reading_order, trees_of


def orders(strokes: Mapping[int, Points], locks: Sequence[Lock] = ()) -> NDArray[np.intp]:
    """The orders in which a set may be cut: the ordering assumption of section 4.2.1, relaxed.

    The paper's least x and y miss the true parse where a limit or a script overhangs, so centres, greatest
    values and pen order are tried too. No order of two strokes depends on any third one.
    """
    box = stroke_boxes(strokes.values())
    keys = np.vstack([box.T, (box[:, :2] + box[:, 2:]).T, np.arange(len(box))])
    left = dict(zip(strokes, box[:, 0].tolist(), strict=True))
    locked = [_lock_order(left, locks, scripts) for scripts in SCRIPT_ORDERS if locks]
    return np.vstack([np.argsort(keys, axis=1, kind="stable"), *locked])


def _lock_order(left: Mapping[int, float], locks: Sequence[Lock], scripts: tuple[Link, Link]) -> list[int]:
    """Left to right, but with linked strokes together as the locks read them, so that those are in reach."""
    places = {name: (x, name, 0) for name, x in left.items()}
    semantic = sorted((lock for lock in locks if lock.kind is not None), key=lambda lock: len(lock.strokes))
    for lock in filter(None, [*semantic, Facts.of(locks).lock()]):
        starts: dict[int, tuple[float, int]] = {}
        for tree in trees_of(lock):
            starts |= dict.fromkeys(tree, min((left[name], name) for name in tree))
        for rank, symbol in enumerate(reading_order(lock.layout, scripts)):
            places |= {name: (*starts[name], rank) for name in lock.layout[symbol].strokes}
    return sorted(range(len(left)), key=list(places.values()).__getitem__)
