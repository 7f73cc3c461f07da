"""From the page model's scores to regions, under the writer's locks.

This is greedy correlation clustering. Pairs of neighbours are taken from the likeliest down, and their
clusters are merged if the log odds of all the pairs between the two add up to more than zero. So one
mistaken pair does not join two lines, and one doubtful pair does not cut a formula.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel, subroutine
from penmath.grading.features import Floats
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, X, Y
from penmath.pages.page_model import Scores
from penmath.pages.regions import KINDS, Apart, RegionLock
from penmath.pages.stroke_graph import NOBODY, Doubles, Integers

_MATH, _TEXT = KINDS.index("math"), KINDS.index("text")
_FREE = -1
"""As the locked kind of a cluster that has none."""
_BUCKETS, _BUCKET_WIDTH = 100, 0.125
"""Log odds are ranked in steps of this width. All above the last step count as certain."""


class Partition(NamedTuple):
    """For each stroke, in pen order."""

    firsts: Integers
    """The position of its region's first stroke."""
    kinds: Integers
    """Its region's kind, as a position in KINDS."""


class _Clusters(NamedTuple):
    """A cluster is named by one of its strokes, in whose row its own values stand."""

    of: Integers
    """Each stroke's cluster."""
    following: Integers
    """The next stroke of the same cluster, in a ring."""
    sizes: Integers
    evidence: Doubles
    """(strokes, KINDS): the sums of the strokes' log probabilities."""
    locked: Integers
    """The kind that the writer gave, or _FREE."""
    sides: NDArray[np.int8]
    """(strokes, locks): 1 or −1 where a cluster is on one side or the other of an `Apart`."""


def partition(scores: Scores, locks: Sequence[RegionLock] = ()) -> Partition:
    """The regions of a page. Locks are oldest first, and name only strokes of the page."""
    count = len(scores.ids)
    clusters = _Clusters(
        np.arange(count),
        np.arange(count),
        np.ones(count, np.int64),
        scores.kinds.astype(np.float64),
        np.full(count, _FREE),
        np.zeros((count, sum(isinstance(lock, Apart) for lock in locks)), np.int8),
    )
    links = scores.links
    if locks:
        _obey(clusters, np.array(scores.ids), locks)
        links = np.where(_are_interrupted(clusters, scores), -np.abs(links), links)
    _merge_by_links(clusters, scores.neighbours, links)
    found = Partition(*_outcome(clusters))
    _part_words_round_formulas(found, scores, locks)
    return found


def _part_words_round_formulas(found: Partition, scores: Scores, locks: Sequence[RegionLock]) -> None:
    """Cut each run of words at the formulas that stand in its gaps, unless a lock ties its two sides.

    In "divisor of b if", the model may link "of" to "if". The b would then be read after them both.
    """
    boxes = scores.geometry.boxes
    for stroke, middle in _formulas_among_words(*found, boxes):
        own = np.flatnonzero(found.firsts == found.firsts[stroke])
        is_before = boxes[own, LEFT] + boxes[own, RIGHT] < 2 * middle
        sides = [own[is_before], own[~is_before]]
        before, after = ({scores.ids[n] for n in side} for side in sides)
        ties = (lock.strokes for lock in locks if not isinstance(lock, Apart))
        if before and after and not any(tie & before and tie & after for tie in ties):
            for side in sides:
                found.firsts[side] = side[0]


@kernel
def _formulas_among_words(firsts: Integers, kinds: Integers, boxes: Doubles) -> list[tuple[int, float]]:
    """For each formula in a gap of a run of words: the run's nearest stroke, and the formula's middle x."""
    bounds = boxes.copy()
    for stroke, first in enumerate(firsts):
        for axis in (X, Y):
            bounds[first, axis] = min(bounds[first, axis], boxes[stroke, axis])
            bounds[first, axis + 2] = max(bounds[first, axis + 2], boxes[stroke, axis + 2])
    regions, found = np.flatnonzero(firsts == np.arange(len(firsts))), []
    for formula in regions[kinds[regions] == _MATH]:
        left, top, right, bottom = bounds[formula]
        for run in regions:
            is_level = bounds[run, TOP] < (top + bottom) / 2 < bounds[run, BOTTOM]
            if kinds[run] == _TEXT and is_level and bounds[run, LEFT] < left and right < bounds[run, RIGHT]:
                own = np.flatnonzero(firsts == run)
                distances = np.abs(boxes[own, LEFT] + boxes[own, RIGHT] - left - right)
                if distances.min() > right - left:
                    found.append((int(own[distances.argmin()]), float(left + right) / 2))
    return found


@kernel
def _outcome(clusters: _Clusters) -> tuple[Integers, Integers]:
    firsts, kinds = np.full(len(clusters.of), len(clusters.of)), np.empty(len(clusters.of), np.int64)
    for stroke, cluster in enumerate(clusters.of):
        firsts[cluster], kinds[stroke] = min(firsts[cluster], stroke), _kind(clusters, cluster)
    return firsts[clusters.of], kinds


def _obey(clusters: _Clusters, ids: Integers, locks: Sequence[RegionLock]) -> None:
    """Apply the locks, newest first, each as far as the newer ones allow."""
    column = 0
    for lock in reversed(locks):
        if isinstance(lock, Apart):
            # A cluster that a newer lock has put on both sides ends up on neither.
            for side, strokes in ((1, lock.one), (-1, lock.other)):
                clusters.sides[np.unique(clusters.of[ids.searchsorted(list(strokes))]), column] += side
            column += 1
        else:
            kind = _FREE if lock.kind is None else KINDS.index(lock.kind)
            _tie(clusters, ids.searchsorted(sorted(lock.strokes)), kind)


@kernel
def _tie(clusters: _Clusters, strokes: Integers, kind: int) -> None:
    leaders: list[int] = []
    for stroke in strokes:
        own = clusters.of[stroke]
        if kind != _FREE and clusters.locked[own] != _FREE and clusters.locked[own] != kind:
            continue
        if kind != _FREE:
            clusters.locked[own] = kind
        for leader in leaders:
            if _may_merge(clusters, clusters.of[leader], own):
                _merge(clusters, clusters.of[leader], own)
                break
        else:
            leaders.append(stroke)


def _are_interrupted(clusters: _Clusters, scores: Scores) -> NDArray[np.bool_]:
    """The pairs that lie to either side of ink whose kind the writer has overruled.

    If the model takes "x=1 or x=2" for one formula, saying that "or" is a word must leave two.
    """
    boxes, neighbours = scores.geometry.boxes, scores.neighbours
    interrupted = np.zeros(neighbours.shape, np.bool_)
    is_overruled = (clusters.locked == _TEXT) | (clusters.locked == _MATH)
    is_overruled &= clusters.locked != clusters.evidence.argmax(axis=1)
    for cluster in np.unique(clusters.of[is_overruled[clusters.of]]):
        own = boxes[clusters.of == cluster]
        is_level = (boxes[:, TOP] < own[:, BOTTOM].max()) & (boxes[:, BOTTOM] > own[:, TOP].min())
        is_before = boxes[:, LEFT] + boxes[:, RIGHT] < own[:, LEFT].min() + own[:, RIGHT].max()
        # A corrected word does not part the words round it.
        is_unlike = scores.kinds.argmax(axis=1) != clusters.locked[cluster]
        interrupted |= (
            (is_level[:, None] | is_level[neighbours])
            & (is_unlike[:, None] & is_unlike[neighbours])
            & (is_before[:, None] != is_before[neighbours])
        )
    return interrupted


@kernel
def _merge_by_links(clusters: _Clusters, neighbours: Integers, links: Floats) -> None:
    starts, others, odds = _both_ways(neighbours, links)
    likely = _likeliest_first(neighbours, links)
    is_merging = True
    while is_merging:  # A merge can tip a sum that was too low before.
        is_merging = False
        for pair in range(len(likely)):
            one, other = clusters.of[likely[pair, 0]], clusters.of[likely[pair, 1]]
            if one == other or not _may_merge(clusters, one, other) or _kinds_clash(clusters, one, other):
                continue
            if _summed_odds(clusters, one, other, starts, others, odds) > 0:
                _merge(clusters, one, other)
                is_merging = True


@kernel
def _likeliest_first(neighbours: Integers, links: Floats) -> Integers:
    """(pairs, 2): the pairs with positive log odds. Sorting them into buckets takes linear time."""
    buckets, starts = np.full(links.shape, _BUCKETS), np.zeros(_BUCKETS + 1, np.int64)
    for stroke in range(len(links)):
        for slot in range(links.shape[1]):
            if neighbours[stroke, slot] != NOBODY and links[stroke, slot] > 0:
                buckets[stroke, slot] = max(_BUCKETS - 1 - int(links[stroke, slot] / _BUCKET_WIDTH), 0)
                starts[buckets[stroke, slot] + 1] += 1
    free = np.cumsum(starts)
    pairs = np.empty((free[-1], 2), np.int64)
    for stroke in range(len(links)):
        for slot in range(links.shape[1]):
            bucket = buckets[stroke, slot]
            if bucket < _BUCKETS:
                pairs[free[bucket], 0], pairs[free[bucket], 1] = stroke, neighbours[stroke, slot]
                free[bucket] += 1
    return pairs


@kernel
def _both_ways(neighbours: Integers, links: Floats) -> tuple[Integers, Integers, Floats]:
    """Each pair under both its strokes: those of stroke n lie from starts[n] up to starts[n + 1]."""
    counts = np.zeros(len(neighbours) + 1, np.int64)
    for stroke in range(len(neighbours)):
        for other in neighbours[stroke]:
            if other != NOBODY:
                counts[stroke + 1] += 1
                counts[other + 1] += 1
    starts = np.cumsum(counts)
    free, others, odds = starts.copy(), np.empty(starts[-1], np.int64), np.empty(starts[-1], np.float32)
    for stroke in range(len(neighbours)):
        for slot, other in enumerate(neighbours[stroke]):
            if other != NOBODY:
                others[free[stroke]], others[free[other]] = other, stroke
                odds[free[stroke]] = odds[free[other]] = links[stroke, slot]
                free[stroke] += 1
                free[other] += 1
    return starts, others, odds


@subroutine
def _summed_odds(
    clusters: _Clusters, one: int, other: int, starts: Integers, others: Integers, odds: Floats
) -> float:
    smaller, larger = (one, other) if clusters.sizes[one] < clusters.sizes[other] else (other, one)
    stroke, total = smaller, 0.0
    for _ in range(clusters.sizes[smaller]):
        for pair in range(starts[stroke], starts[stroke + 1]):
            if clusters.of[others[pair]] == larger:
                total += odds[pair]
        stroke = clusters.following[stroke]
    return total


@subroutine
def _may_merge(clusters: _Clusters, one: int, other: int) -> bool:
    """Whether the locks allow it."""
    for lock in range(clusters.sides.shape[1]):
        if clusters.sides[one, lock] * clusters.sides[other, lock] < 0:
            return False
    kind, other_kind = clusters.locked[one], clusters.locked[other]
    return bool(kind in (_FREE, other_kind) or other_kind == _FREE)


@subroutine
def _kinds_clash(clusters: _Clusters, one: int, other: int) -> bool:
    """A locked kind does not spread to ink that the model takes for another."""
    is_locked = clusters.locked[one] != _FREE or clusters.locked[other] != _FREE
    return bool(is_locked and _kind(clusters, one) != _kind(clusters, other))


@subroutine
def _kind(clusters: _Clusters, cluster: int) -> int:
    best = 0
    for kind in range(1, clusters.evidence.shape[1]):
        if clusters.evidence[cluster, kind] > clusters.evidence[cluster, best]:
            best = kind
    return best if clusters.locked[cluster] == _FREE else int(clusters.locked[cluster])


@subroutine
def _merge(clusters: _Clusters, one: int, other: int) -> None:
    if one == other:
        return
    smaller, larger = (one, other) if clusters.sizes[one] < clusters.sizes[other] else (other, one)
    stroke = smaller
    for _ in range(clusters.sizes[smaller]):
        clusters.of[stroke], stroke = larger, clusters.following[stroke]
    clusters.following[one], clusters.following[other] = clusters.following[other], clusters.following[one]
    clusters.sizes[larger] += clusters.sizes[smaller]
    clusters.locked[larger] = max(clusters.locked[larger], clusters.locked[smaller])
    for kind in range(clusters.evidence.shape[1]):
        clusters.evidence[larger, kind] += clusters.evidence[smaller, kind]
    for lock in range(clusters.sides.shape[1]):
        if clusters.sides[smaller, lock]:
            clusters.sides[larger, lock] = clusters.sides[smaller, lock]
