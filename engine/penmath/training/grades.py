"""Training the grades network.

A run is a number of rounds. Each draws its pages from its own seed and ends in a checkpoint, so a
resumed run goes on exactly as the unbroken one would have.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from penmath.training.batches import Batch, batches, losses
from penmath.training.material import Material
from penmath.training.network import GradesNetwork


@dataclass(frozen=True)
class Recipe:
    """The settings of a run. The defaults made the shipped model."""

    seed: int = 0
    rounds: int = 56
    round_strokes: int = 400_000
    batch_strokes: int = 512
    step_strokes: int = 1900
    """Gradients are summed over at least this many strokes, of several batches, before each step."""
    smoothing: float = 0.02
    rate: float = 3e-3
    steady: float = 0.3
    """The share of the run before the rate starts its linear fall to zero."""

    def rate_at(self, strokes: int) -> float:
        done = strokes / (self.rounds * self.round_strokes)
        return self.rate * max(
            0.0, min(3 * strokes / self.round_strokes, 1.0, (1 - done) / (1 - self.steady))
        )


class Run:
    """A network, its optimisers and the running average of its weights."""

    def __init__(self, recipe: Recipe) -> None:
        torch.manual_seed(recipe.seed)
        self.recipe = recipe
        self.rounds_done = 0
        self.network = GradesNetwork()
        self.average = AveragedModel(self.network, multi_avg_fn=get_ema_multi_avg_fn(0.995))
        hidden, others = [], []
        for name, weights in self.network.named_parameters():
            is_hidden = weights.ndim == 2 and min(weights.shape) >= 32 and not name.startswith("label")
            (hidden if is_hidden else others).append(weights)
        self._optimisers: list[torch.optim.Optimizer] = [
            torch.optim.Muon(hidden, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        ]

    def train_round(self, material: Material, advance: Callable[[int], object]) -> float:
        """Train one round, telling `advance` of each step's strokes. Returns the mean loss."""
        recipe = self.recipe
        rng = np.random.default_rng([recipe.seed, self.rounds_done])
        source = batches(material.pages(rng), recipe.batch_strokes)
        done, total = 0, 0.0
        while done < recipe.round_strokes:
            strokes, cost = self._gather_gradients(source)
            done, total = done + strokes, total + cost
            self._step(recipe.rate_at(self.rounds_done * recipe.round_strokes + done))
            advance(strokes)
        self.rounds_done += 1
        return total / done

    def _gather_gradients(self, source: Iterator[Batch]) -> tuple[int, float]:
        strokes, total = 0, 0.0
        while strokes < self.recipe.step_strokes:
            batch = next(source)
            with torch.autocast("cpu", torch.bfloat16):
                outputs = self.network(*batch.inputs)
            cost = losses(outputs, batch, self.recipe.smoothing).sum()
            (cost / self.recipe.step_strokes).backward()
            strokes, total = strokes + batch.symbols.numel(), total + cost.item()
        return strokes, total

    def _step(self, rate: float) -> None:
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
            optimiser.zero_grad()
        self.average.update_parameters(self.network)

    def save(self, path: Path) -> None:
        state = {
            "version": 1,
            "rounds_done": self.rounds_done,
            "network": self.network.state_dict(),
            "average": self.average.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self._optimisers],
        }
        torch.save(state, path.with_suffix(".part"))
        path.with_suffix(".part").replace(path)

    def load(self, path: Path) -> None:
        state = torch.load(path)
        self.rounds_done = state["rounds_done"]
        self.network.load_state_dict(state["network"])
        self.average.load_state_dict(state["average"])
        for optimiser, saved in zip(self._optimisers, state["optimisers"], strict=True):
            optimiser.load_state_dict(saved)
