"""The settings of training. A model file stores the recipe that made it."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from penmath.errors import PenmathError


@dataclass(frozen=True)
class Stage:
    """A number of rounds under one schedule. Sizes count strokes, or frames for the CTC network."""

    rounds: int
    rate: float = 2e-3
    steady: float = 0.2
    """The share of the stage before the rate starts its linear fall to zero."""
    synthetic: float = 0.7
    """The share of the ink that is laid out by program."""
    round_size: int = 400_000
    step_size: int = 3800
    """Gradients are summed over at least this much, in several batches, before each step."""
    seed: int = 0
    distilled: float = 0.0
    """The share of the loss that is measured against a teacher's outputs, if the run has a teacher."""

    @property
    def size(self) -> int:
        return self.rounds * self.round_size

    def rate_at(self, done: int) -> float:
        rising = 3 * done / self.round_size
        falling = (1 - done / self.size) / (1 - self.steady) if self.steady < 1 else 1.0
        return self.rate * max(0.0, min(rising, 1.0, falling))


Recipe = tuple[Stage, ...]
"""Each stage starts from the weights with which the one before it ended."""

RECIPES: dict[str, Recipe] = {
    "grades": (
        Stage(28, rate=3e-3, steady=0.3, synthetic=0.45, step_size=1900),
        Stage(12, rate=2e-3, steady=1.0, synthetic=0.68, step_size=1900, seed=1),
        Stage(14, rate=1.8e-3, steady=0.0, synthetic=0.65, step_size=1900, seed=2),
        Stage(7, rate=1.1e-3, steady=0.0, synthetic=0.65, step_size=1900, seed=4, distilled=0.5),
    ),
    "ctc": (
        Stage(22, rate=4e-3, steady=0.0, synthetic=0.6, round_size=512_000, step_size=2048),
        Stage(30, rate=3e-3, steady=0.2, synthetic=0.2, round_size=512_000, step_size=2048, seed=1),
        Stage(22, rate=2e-3, steady=0.1, synthetic=0.14, round_size=512_000, step_size=2048, seed=2),
    ),
    "regions": (
        Stage(4, rate=5e-3, synthetic=1.0, round_size=300_000, step_size=1000),
        Stage(10, rate=3.5e-3, synthetic=0.92, round_size=300_000, step_size=1400, seed=1),
    ),
}
"""Those of the shipped networks."""


@dataclass(frozen=True)
class Job:
    """One use of `penmath train`."""

    recipe: Recipe
    data: Path
    checkpoint: Path
    model: Path
    """The file to write."""
    report: Callable[[str], object]
    """Gets a line after each round."""
    progress: Callable[[int], object]
    """Gets the number of strokes or frames seen so far."""
    start: Path | None = None
    """A model whose weights to start from."""
    teacher: Path | None = None
    width: int | None = None
    layers: int | None = None


def recipe_text(recipe: Recipe) -> str:
    return json.dumps([asdict(stage) for stage in recipe])


def read_recipe(text: str) -> Recipe:
    try:
        return tuple(Stage(**settings) for settings in json.loads(text))
    except (ValueError, TypeError) as error:
        raise PenmathError("its recipe is damaged, or comes from a later penmath") from error
