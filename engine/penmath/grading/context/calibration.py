"""From scores to the probability that a reading is the one that the writer meant."""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

RIVALS = 8
"""How many of the best readings share the probability. The rest count as none of these."""
_PRUNED = 0.01
"""The odds that are kept back for readings which only a wider beam finds."""


class Calibration(NamedTuple):
    """A softmax over the best readings and one more outcome: that the right reading is none of them.

    The log odds of that outcome against the best reading are linear in `signs_of_trouble`.
    """

    sharpness: float
    """Multiplies the differences between scores."""
    bias: float
    length: float
    misfit: float

    def odds(self, loss: float) -> float:
        """The odds of a reading against the best one, if its score is so much lower."""
        return math.exp(-self.sharpness * loss)

    def first_probability(self, scores: Sequence[float], ink_score: float, strokes: int) -> float:
        """The best reading's probability, from the top scores, its score by ink, and the unlocked strokes."""
        odds = sum(self.odds(scores[0] - score) for score in scores)
        if strokes:
            odds += _PRUNED + math.exp(sum(map(operator.mul, self[1:], signs_of_trouble(ink_score, strokes))))
        return 1 / odds


def signs_of_trouble(ink_score: float, strokes: int) -> tuple[float, float, float]:
    """A constant, and measures of how much there is to misread and of how badly the best reading fits."""
    return 1.0, math.log(strokes), math.log(0.1 - ink_score)
