"""Model-based symbol recognition (section 5.1): pruning by features, then elastic matching."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.features import Floats, resample
from penmath.ink.geometry import X, Y
from penmath.synthesis.prototypes import Prototype

POINTS = 16
SURVIVORS = 60
"""The models that pass the feature test and are matched elastically."""
_BAND = 3
"""How far the matching may stray from the diagonal, which keeps its time linear."""
_DIRECTION = 0.16
"""The weight of a point's direction beside its place."""

# A path's columns are X, Y and then its weighted direction.
_DX, _DY = 2, 3
# A stroke's features.
_FIRST_X, _FIRST_Y, _LAST_X, _LAST_Y, _MEAN_X, _MEAN_Y, _WIDTH, _HEIGHT, _LENGTH = range(9)
_FEATURE_WEIGHTS = np.array([1, 1, 1, 1, 2, 2, 1, 1, 0.6], np.float32)


class Shape(NamedTuple):
    """Strokes scaled together into a unit box. The models' arrays have one more axis in front."""

    paths: Floats
    """(strokes, POINTS, 4)."""
    features: Floats
    """(strokes, 9)."""


def shape_of(strokes: Sequence[Floats]) -> Shape:
    return Shape(*_shape(np.concatenate(strokes), np.cumsum([0, *map(len, strokes)])))


class Matcher:
    """The symbol database, by number of strokes."""

    def __init__(self, prototypes: Sequence[Prototype]) -> None:
        self.labels = tuple(dict.fromkeys(prototype.label for prototype in prototypes))
        numbers = {label: number for number, label in enumerate(self.labels)}
        self._models: dict[int, tuple[Shape, NDArray[np.int64]]] = {}
        for count in {len(prototype.strokes) for prototype in prototypes}:
            chosen = [prototype for prototype in prototypes if len(prototype.strokes) == count]
            shapes = [shape_of(list(prototype.strokes)) for prototype in chosen]
            models = Shape(*(np.stack(arrays) for arrays in zip(*shapes, strict=True)))
            self._models[count] = models, np.array([numbers[prototype.label] for prototype in chosen])

    def distances(self, strokes: Sequence[Floats]) -> Floats:
        """For each label, the elastic distance to its nearest model; infinite if all were pruned."""
        distances = np.full(len(self.labels), np.inf, np.float32)
        if len(strokes) in self._models:
            models, labels = self._models[len(strokes)]
            _match(*shape_of(strokes), *models, labels, distances)
        return distances


@kernel
def _shape(points: Floats, starts: NDArray[np.int64]) -> tuple[Floats, Floats]:
    xs, ys = points[:, X], points[:, Y]
    size = max(xs.max() - xs.min(), ys.max() - ys.min(), 1e-6)
    scaled = np.empty_like(points)
    scaled[:, X], scaled[:, Y] = (
        (xs - (xs.min() + xs.max()) / 2) / size,
        (ys - (ys.min() + ys.max()) / 2) / size,
    )
    paths = np.zeros((len(starts) - 1, POINTS, 4), np.float32)
    features = np.empty((len(paths), len(_FEATURE_WEIGHTS)), np.float32)
    even = np.empty((POINTS, 2), np.float32)
    for stroke in range(len(paths)):
        length = resample(scaled[starts[stroke] : starts[stroke + 1]], even)
        path, feature = paths[stroke], features[stroke]
        for k in range(POINTS):
            after, before = even[min(k + 1, POINTS - 1)], even[max(k - 1, 0)]
            dx, dy = after[X] - before[X], after[Y] - before[Y]
            # The direction of a dot means nothing.
            weight = _DIRECTION * min(length / 0.4, 1.0) / max(np.hypot(dx, dy), 1e-9)
            path[k, X], path[k, Y], path[k, _DX], path[k, _DY] = (
                even[k, X],
                even[k, Y],
                weight * dx,
                weight * dy,
            )
        for axis in (X, Y):
            along = even[:, axis]
            feature[_FIRST_X + axis], feature[_LAST_X + axis] = along[0], along[-1]
            feature[_MEAN_X + axis], feature[_WIDTH + axis] = along.mean(), along.max() - along.min()
        feature[_LENGTH] = length
    return paths, features


@kernel
def _match(
    paths: Floats,
    features: Floats,
    model_paths: Floats,
    model_features: Floats,
    labels: NDArray[np.int64],
    out: Floats,
) -> None:
    """Lower `out` to each surviving model's distance, at its label."""
    partners = np.empty((len(labels), len(paths)), np.int64)
    backward = np.empty((len(labels), len(paths)), np.bool_)
    differences = np.empty(len(labels))
    for model in range(len(labels)):
        differences[model] = _pair_strokes(features, model_features[model], partners[model], backward[model])
    for model in np.argsort(differences, kind="mergesort")[:SURVIVORS]:
        total = weights = 0.0
        for stroke in range(len(paths)):
            partner = partners[model, stroke]
            weight = 0.3 + features[stroke, _LENGTH] + model_features[model, partner, _LENGTH]
            total += weight * elastic_distance(
                paths[stroke], model_paths[model, partner], backward[model, stroke]
            )
            weights += weight
        out[labels[model]] = min(out[labels[model]], total / weights)


@kernel
def _pair_strokes(
    features: Floats, model: Floats, partners: NDArray[np.int64], backward: NDArray[np.bool_]
) -> float:
    """Reorder and reverse strokes to suit a model, likest pair first, and sum their features' differences."""
    partners[:] = -1
    taken, total = 0, 0.0
    for _ in range(len(features)):
        least, best_stroke, best_partner, reverse = np.inf, 0, 0, False
        for stroke in range(len(features)):
            for partner in range(len(model)):
                if partners[stroke] >= 0 or taken >> partner & 1:
                    continue
                rest = ahead = back = 0.0
                for k in range(_MEAN_X, _LENGTH + 1):
                    rest += _FEATURE_WEIGHTS[k] * abs(features[stroke, k] - model[partner, k])
                for k in range(_MEAN_X):
                    ahead += _FEATURE_WEIGHTS[k] * abs(features[stroke, k] - model[partner, k])
                    back += _FEATURE_WEIGHTS[k] * abs(
                        features[stroke, k] - model[partner, (k + _LAST_X) % _MEAN_X]
                    )
                # The ends of a loop say little of its direction, so the usual one is preferred.
                back += 0.1 * features[stroke, _LENGTH]
                if rest + min(ahead, back) < least:
                    least, best_stroke, best_partner, reverse = (
                        rest + min(ahead, back),
                        stroke,
                        partner,
                        back < ahead,
                    )
        partners[best_stroke], backward[best_stroke] = best_partner, reverse
        taken |= 1 << best_partner
        total += least
    return total


@kernel
def elastic_distance(path: Floats, model: Floats, backward: bool) -> float:
    """The mean distance between points under the best monotone matching within the band."""
    count, sign = len(path), -1.0 if backward else 1.0
    costs = np.full((count + 1, count + 1), np.inf)
    costs[0, 0] = 0.0
    for i in range(count):
        p = path[count - 1 - i if backward else i]
        for j in range(max(i - _BAND, 0), min(i + _BAND + 1, count)):
            q = model[j]
            step = np.hypot(p[X] - q[X], p[Y] - q[Y]) + np.hypot(
                sign * p[_DX] - q[_DX], sign * p[_DY] - q[_DY]
            )
            costs[i + 1, j + 1] = step + min(costs[i, j], costs[i, j + 1], costs[i + 1, j])
    return float(costs[count, count]) / count
