"""Runs the page model, and after an edit runs it again on only the strokes that the edit can affect.

In each layer of the network a stroke hears a message from each of its neighbours. So its outputs can
change only if it is within as many steps, as there are layers, of a stroke whose features have changed.
"""

from collections.abc import Mapping
from functools import cache
from operator import is_
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from penmath._support.cancellation import checkpoint
from penmath._support.compiled import kernel
from penmath._support.models import open_model
from penmath._support.textfiles import AnyPath
from penmath.grading.features import TRACE_POINTS, Floats
from penmath.ink.strokes import Points
from penmath.pages.regions import KINDS
from penmath.pages.stroke_graph import (
    LONGEST_DELAY,
    NOBODY,
    SLOTS,
    Geometry,
    Integers,
    describe_pairs,
    describe_shapes,
    find_neighbours,
    local_units,
    page_traces,
    reaches_any,
    trace_boxes,
)

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

MODEL_VERSION = "1"

_Number = TypeVar("_Number", bound=np.generic)

_NEW = -1
"""In place of the earlier position of a stroke that had none."""
_GONE = -2
"""In place of a neighbour that has been erased."""
_SEARCHED_AT_ONCE = 1000
"""Strokes whose neighbours are sought between two checkpoints."""


class Scores(NamedTuple):
    """What the model makes of a page. The arrays have a row for each stroke, in pen order."""

    ids: list[int]
    geometry: Geometry
    neighbours: Integers
    """(strokes, SLOTS): positions, or NOBODY."""
    kinds: Floats
    """(strokes, KINDS): log probabilities."""
    links: Floats
    """(strokes, SLOTS): the log odds that the stroke and that neighbour share a region."""
    messages: Floats
    """(strokes, layers, width): what the stroke tells its neighbours."""


@cache
def _shipped_model() -> "InferenceSession":
    return open_model("regions", [MODEL_VERSION])


class PageModel:
    """Scores one page as it changes. A stroke is unchanged if it is the very array that it was before."""

    def __init__(self, model: AnyPath | None = None) -> None:
        self._session = _shipped_model() if model is None else open_model("regions", [MODEL_VERSION], model)
        _, self._layers, width = self._session.get_inputs()[-1].shape
        self._points: list[Points] = []
        """Of the strokes in `_scores`."""
        self._scores = Scores(
            [],
            Geometry(np.empty((0, TRACE_POINTS, 2)), np.empty((0, 4)), np.empty(0)),
            np.empty((0, SLOTS), np.int64),
            np.empty((0, len(KINDS)), np.float32),
            np.empty((0, SLOTS), np.float32),
            np.empty((0, self._layers, width), np.float32),
        )
        self.rescored = 0
        """How many strokes the last call gave to the network."""

    def score(self, strokes: Mapping[int, Points]) -> Scores:
        """The scores of strokes whose ids ascend in pen order."""
        ids, old = sorted(strokes), self._scores
        points = [strokes[n] for n in ids]
        was = self._positions_before(ids, points)
        new = np.flatnonzero(was == _NEW)
        traces, boxes = _carried(old.geometry.traces, was), _carried(old.geometry.boxes, was)
        traces[new] = page_traces([points[n] for n in new])
        boxes[new] = trace_boxes(traces[new])
        geometry = Geometry(traces, boxes, local_units(boxes))
        neighbours, changed = _update_graph(old, geometry, was)
        outputs = (_carried(array, was) for array in (old.kinds, old.links, old.messages))
        scores = Scores(ids, geometry, neighbours, *outputs)
        affected = np.flatnonzero(_spread(changed, neighbours, self._layers))
        if len(affected):
            checkpoint()
            self._run(scores, affected)
        self._scores, self._points, self.rescored = scores, points, len(affected)
        return scores

    def _positions_before(self, ids: list[int], points: list[Points]) -> Integers:
        """Where each stroke was in the last scores, or _NEW."""
        old_ids, old_points = self._scores.ids, self._points
        if ids[: len(old_ids)] == old_ids and all(map(is_, points, old_points)):  # Strokes were only added.
            return np.concatenate([np.arange(len(old_ids)), np.full(len(ids) - len(old_ids), _NEW)])
        before = {name: n for n, name in enumerate(old_ids)}
        found = ((before.get(name), own) for name, own in zip(ids, points, strict=True))
        return np.array([_NEW if n is None or old_points[n] is not own else n for n, own in found], np.int64)

    def _run(self, scores: Scores, strokes: Integers) -> None:
        """Fill in the outputs of some strokes, given the messages of all others."""
        neighbours = scores.neighbours[strokes]
        # The extra last place stands for NOBODY, whose index is −1.
        is_heard = np.zeros(len(scores.ids) + 1, np.bool_)
        is_heard[neighbours], is_heard[strokes] = True, False
        others = np.flatnonzero(is_heard[:-1])
        rows = np.full(len(is_heard), len(strokes) + len(others))
        rows[strokes], rows[others] = np.arange(len(strokes)), len(strokes) + np.arange(len(others))
        inputs = {
            "shapes": describe_shapes(*scores.geometry, strokes),
            "places": describe_pairs(*scores.geometry, strokes, neighbours),
            "neighbours": rows[neighbours],
            "known": np.concatenate([scores.messages[others], np.zeros_like(scores.messages[:1])]),
        }
        outputs = self._session.run(["kinds", "links", "messages"], inputs)
        scores.kinds[strokes], scores.links[strokes], scores.messages[strokes] = outputs


def _carried(array: NDArray[_Number], was: Integers) -> NDArray[_Number]:
    """The rows that strokes had before an edit. Those of new strokes hold anything."""
    return array.take(was, axis=0) if len(array) else np.zeros((len(was), *array.shape[1:]), array.dtype)


def _update_graph(old: Scores, geometry: Geometry, was: Integers) -> tuple[Integers, NDArray[np.bool_]]:
    """Each stroke's neighbours, and whether its features may have changed."""
    _, boxes, units = geometry
    is_new = was == _NEW
    now = np.full(len(old.ids) + 1, _GONE)
    now[was[~is_new]], now[NOBODY] = np.flatnonzero(~is_new), NOBODY
    old_neighbours = _carried(old.neighbours, was)
    carried = now[old_neighbours]
    neighbours = carried.copy()
    changed = is_new | (units != _carried(old.geometry.units, was))
    edited = np.concatenate([boxes[is_new], old.geometry.boxes[now[:-1] == _GONE]])
    # A stroke that comes or goes, however far away, changes the delay between those on either side of it.
    changed |= _delays_differ(was, old_neighbours, carried)
    stale = np.flatnonzero(changed | reaches_any(boxes, units, edited) | _follows_edit(was))
    for start in range(0, len(stale), _SEARCHED_AT_ONCE):
        checkpoint()
        some = stale[start : start + _SEARCHED_AT_ONCE]
        neighbours[some] = find_neighbours(boxes, units, some)
    changed[stale] |= (neighbours[stale] != carried[stale]).any(axis=1)
    return neighbours, changed


@kernel
def _delays_differ(was: Integers, old_neighbours: Integers, neighbours: Integers) -> NDArray[np.bool_]:
    differ = np.zeros(len(was), np.bool_)
    for stroke in range(len(was)):
        for slot in range(SLOTS):
            if neighbours[stroke, slot] != NOBODY:
                before = min(abs(old_neighbours[stroke, slot] - was[stroke]), LONGEST_DELAY)
                differ[stroke] |= before != min(abs(neighbours[stroke, slot] - stroke), LONGEST_DELAY)
    return differ


@kernel
def _follows_edit(was: Integers) -> NDArray[np.bool_]:
    """Whether a stroke is close, in pen order, to a place where strokes came or went."""
    is_close = np.zeros(len(was), np.bool_)
    for stroke in range(1, len(was)):
        if was[stroke] != was[stroke - 1] + 1:
            is_close[max(stroke - LONGEST_DELAY - 1, 0) : stroke + LONGEST_DELAY] = True
    return is_close


@kernel
def _spread(changed: NDArray[np.bool_], neighbours: Integers, steps: int) -> NDArray[np.bool_]:
    """The strokes that hear of a changed one within so many steps."""
    for _ in range(steps):
        reached = changed.copy()
        for stroke in range(len(changed)):
            for other in neighbours[stroke]:
                if other != NOBODY and changed[other]:
                    reached[stroke] = True
                    break
        changed = reached
    return changed
