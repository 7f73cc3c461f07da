"""The settings of a training run of the grades network."""

from dataclasses import dataclass
from typing import NamedTuple


class Mix(NamedTuple):
    """What one round's pages are made of."""

    synthetic: float
    """The share of pages that are laid out by program."""
    collections: bool
    """Whether samples from the single-symbol collections are swapped into real expressions."""
    lent: float
    """How often a capital is written with its small twin's samples."""


@dataclass(frozen=True)
class Recipe:
    """The defaults made the shipped model."""

    seed: int = 0
    rounds: int = 28
    synthetic: float = 0.45
    round_strokes: int = 400_000
    batch_strokes: int = 512
    step_strokes: int = 1900
    """Gradients are summed over at least this many strokes, of several batches, before each step."""
    smoothing: float = 0.02
    rate: float = 3e-3
    steady: float = 0.3
    """The share of the run before the rate starts its linear fall to zero."""

    @property
    def strokes(self) -> int:
        return self.rounds * self.round_strokes

    @property
    def first_averaged(self) -> int:
        """The first round that counts in the final mean of the weights."""
        return 3 * self.rounds // 7

    def rate_at(self, strokes: int) -> float:
        rising = 3 * strokes / self.round_strokes
        falling = (1 - strokes / self.strokes) / (1 - self.steady)
        return self.rate * max(0.0, min(rising, 1.0, falling))

    def mix_at(self, rounds_done: int) -> Mix:
        """The corpus alone at first, then the whole vocabulary, and from a quarter on the hard twins."""
        widened = rounds_done >= self.rounds // 14
        return Mix(
            self.synthetic if widened else 0.0, widened, 0.35 if rounds_done >= self.rounds // 4 else 0.0
        )
