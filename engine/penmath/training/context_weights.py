"""Fits the features' weights, and the calibration, to lists of readings whose errors are known."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from penmath.grading.context.calibration import Calibration, signs_of_trouble
from penmath.grading.context.features import INK_WEIGHTS, Feature

_DECAY = 1e-3
"""The pull of each weight towards the ink's own ranking."""
_MIXED_CASE = -0.3
"""This weight is set. Only some thirty formulas bear on it, and what they need is often the other case
for every symbol, from which a fit would learn to favour mixing."""
_IMPOSSIBLE = -1e9


class ReadingList(NamedTuple):
    """Some of the best readings of one formula."""

    features: NDArray[np.float64]
    """(readings, features)."""
    errors: NDArray[np.int64]
    """Each one's wrong tokens."""
    weight: float
    """How much this formula counts."""


class Outcome(NamedTuple):
    """The best readings of a formula or a selection, as the calibration sees them."""

    scores: list[float]
    right: int | None
    """The position of the first right one."""
    ink_score: float
    strokes: int
    weight: float


def fit_weights(lists: Sequence[ReadingList]) -> NDArray[np.float64]:
    """The weights of a log-linear model under which the readings with the fewest errors are likeliest.

    A formula may stand alone or on a page. So the weights are fitted without votes, and then that of the
    votes with the others fixed. They are scaled so that a lone stroke's log grade keeps a weight of 1.
    """
    lists = [each for each in lists if each.errors.min() < each.errors.max()]
    features = _padded([each.features - each.features[0] for each in lists], 0.0)
    absent = _padded([np.zeros(len(each.errors)) for each in lists], _IMPOSSIBLE)
    worse = _padded(
        [np.where(each.errors > each.errors.min(), _IMPOSSIBLE, 0) for each in lists], _IMPOSSIBLE
    )
    shares = _shares([each.weight for each in lists])
    start = torch.from_numpy(INK_WEIGHTS) / 2
    start[Feature.MIXED_CASE] = _MIXED_CASE
    is_vote, is_set = (torch.arange(len(Feature)) == each for each in (Feature.VOTES, Feature.MIXED_CASE))

    def loss(weights: Tensor) -> Tensor:
        scores = features @ weights
        surprise = (scores + absent).logsumexp(dim=1) - (scores + worse).logsumexp(dim=1)
        return shares @ surprise + _DECAY * (weights - start).square().sum()

    alone = _minimum(lambda weights: loss(torch.where(is_vote | is_set, start, weights)), start)
    fitted = _minimum(lambda weights: loss(torch.where(is_vote, weights, alone)), alone).numpy()
    scaled: NDArray[np.float64] = fitted / (fitted[Feature.LABEL_BY_STROKE] + fitted[Feature.LABEL])
    return scaled


def fit_calibration(outcomes: Sequence[Outcome]) -> Calibration:
    """The calibration under which what proved right is likeliest."""
    losses = _padded([each.scores[0] - np.array(each.scores) for each in outcomes], 0.0)
    absent = _padded([np.zeros(len(each.scores)) for each in outcomes], _IMPOSSIBLE)
    signs = torch.tensor([signs_of_trouble(each.ink_score, each.strokes) for each in outcomes]).double()
    # The last column stands for none of the readings.
    right = torch.tensor([losses.shape[1] if each.right is None else each.right for each in outcomes])
    shares = _shares([each.weight for each in outcomes])

    def loss(values: Tensor) -> Tensor:
        logits = torch.column_stack([absent - values[0] * losses, signs @ values[1:]])
        surprise = torch.nn.functional.cross_entropy(logits, right, reduction="none")
        return shares @ surprise + _DECAY / 10 * values.square().sum()

    return Calibration(*_minimum(loss, torch.ones(len(Calibration._fields)).double()).tolist())


def _padded(arrays: Sequence[NDArray[np.float64]], filling: float) -> Tensor:
    return pad_sequence(
        [torch.from_numpy(array) for array in arrays], batch_first=True, padding_value=filling
    )


def _shares(weights: Sequence[float]) -> Tensor:
    return torch.tensor(weights).double() / sum(weights)


def _minimum(function: Callable[[Tensor], Tensor], start: Tensor) -> Tensor:
    values = start.clone().requires_grad_()
    optimiser = torch.optim.LBFGS([values], max_iter=200, line_search_fn="strong_wolfe")

    def step() -> Tensor:
        optimiser.zero_grad()
        value = function(values)
        value.backward()  # type: ignore[no-untyped-call]
        return value

    optimiser.step(step)  # type: ignore[no-untyped-call]
    return values.detach()
