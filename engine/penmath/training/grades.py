"""Training the grades network.

A run is a number of rounds. Each draws its pages from its own seed and ends in a checkpoint, so a
resumed run goes on exactly as the unbroken one would have.
"""

import gc
import pickle
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import cast

import numpy as np
import torch
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from penmath.errors import PenmathError
from penmath.notation.symbols import LABELS
from penmath.training.batches import Batch, batches, losses
from penmath.training.export import calibrate, discounted, export
from penmath.training.greedy import greedy_rates
from penmath.training.material import Material, training_examples, tuning_pages
from penmath.training.network import GradesNetwork
from penmath.training.processor import NoEmulation, fastest_floats
from penmath.training.recipe import Recipe

CHECKPOINT_VERSION = 1
RARE_DISCOUNT = 1.0
"""Training shows the symbols that CROHME lacks far more often than people write them, so they lose this."""


def train(
    recipe: Recipe,
    data: Path,
    checkpoint: Path,
    model: Path,
    report: Callable[[str], object],
    progress: Callable[[int], object],
) -> None:
    """Train on the corpora in `data`, from `checkpoint` if it exists, and write the ONNX file `model`.

    `report` gets a line after each round, and `progress` the number of strokes seen so far.
    """
    run = Run(recipe)
    if checkpoint.exists():
        run.load(checkpoint)
    tuning, examples = tuning_pages(data), training_examples(data)
    material = Material(examples, data)
    # Or the collector would walk the whole corpus again and again.
    gc.freeze()
    while run.rounds_done < recipe.rounds:
        loss = run.train_round(material, progress)
        run.save(checkpoint)
        rates = ", ".join(f"{name} {rate}" for name, rate in greedy_rates(run.averaged, tuning).items())
        report(f"round {run.rounds_done}: loss {loss:.4f}; on dev-2013: {rates}")
    rare = set(LABELS) - {symbol.label for example in examples for symbol in example.layout}
    network = discounted(run.result, rare, RARE_DISCOUNT)
    temperatures = calibrate(network, tuning)
    report(f"calibrated on dev-2013: {temperatures}")
    export(network, temperatures, max(tuning, key=lambda page: len(page.traces)), model)


class Run:
    """A network, its optimisers and two averages of its weights."""

    def __init__(self, recipe: Recipe) -> None:
        torch.manual_seed(recipe.seed)
        self.recipe = recipe
        self.rounds_done = 0
        self.network = GradesNetwork()
        averaging = get_ema_multi_avg_fn(0.995)  # type: ignore[no-untyped-call]
        self._average = AveragedModel(self.network, multi_avg_fn=averaging)
        self._mean = AveragedModel(self.network)
        hidden: list[torch.Tensor] = []
        others: list[torch.Tensor] = []
        for name, weights in self.network.named_parameters():
            is_hidden = weights.ndim == 2 and min(weights.shape) >= 32 and not name.startswith("label")
            (hidden if is_hidden else others).append(weights)
        self._optimisers: list[torch.optim.Optimizer] = [
            torch.optim.Muon(hidden, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        ]

    @property
    def averaged(self) -> GradesNetwork:
        """The average over the last few hundred steps."""
        return cast(GradesNetwork, self._average.module)

    @property
    def result(self) -> GradesNetwork:
        """The mean of `averaged` over the later rounds. The last alone fits the training writers too well."""
        return cast(GradesNetwork, self._mean.module)

    def train_round(self, material: Material, progress: Callable[[int], object]) -> float:
        """Train one round, and return its mean loss per stroke."""
        recipe = self.recipe
        rng = np.random.default_rng([recipe.seed, self.rounds_done])
        source = batches(material.pages(recipe.mix_at(self.rounds_done), rng), recipe.batch_strokes)
        earlier, done, total = self.rounds_done * recipe.round_strokes, 0, 0.0
        while done < recipe.round_strokes:
            strokes, cost = self._gather_gradients(source)
            done, total = done + strokes, total + cost
            self._step(recipe.rate_at(earlier + done))
            progress(earlier + min(done, recipe.round_strokes))
        self.rounds_done += 1
        if self.rounds_done >= recipe.first_averaged:
            self._mean.update_parameters(self.averaged)
        return total / done

    def _gather_gradients(self, source: Iterator[Batch]) -> tuple[int, float]:
        strokes, total = 0, 0.0
        while strokes < self.recipe.step_strokes:
            batch = next(source)
            with fastest_floats():
                outputs = self.network(*batch.inputs)
            cost = losses(outputs, batch, self.recipe.smoothing).sum()
            torch.autograd.backward(cost / self.recipe.step_strokes)
            strokes, total = strokes + batch.symbols.numel(), total + cost.item()
        return strokes, total

    def _step(self, rate: float) -> None:
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = rate
            with NoEmulation():
                optimiser.step()
            optimiser.zero_grad()
        self._average.update_parameters(self.network)

    def save(self, path: Path) -> None:
        state = {
            "version": CHECKPOINT_VERSION,
            "recipe": asdict(self.recipe),
            "rounds_done": self.rounds_done,
            "network": self.network.state_dict(),
            "average": self._average.state_dict(),
            "mean": self._mean.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self._optimisers],
        }
        torch.save(state, path.with_suffix(".part"))
        path.with_suffix(".part").replace(path)

    def load(self, path: Path) -> None:
        advice = "delete it, or name another folder for checkpoints"
        try:
            state = torch.load(path, weights_only=True)
        except (pickle.UnpicklingError, RuntimeError, EOFError, LookupError, ValueError) as error:
            raise PenmathError(f"{path}: a damaged checkpoint; {advice}") from error
        if not isinstance(state, dict) or state.get("version") != CHECKPOINT_VERSION:
            raise PenmathError(f"{path}: not a checkpoint of format {CHECKPOINT_VERSION}; {advice}")
        if state.get("recipe") != asdict(self.recipe):
            raise PenmathError(f"{path}: belongs to a run with other settings; {advice}")
        self.rounds_done = state["rounds_done"]
        self.network.load_state_dict(state["network"])
        self._average.load_state_dict(state["average"])
        self._mean.load_state_dict(state["mean"])
        for optimiser, saved in zip(self._optimisers, state["optimisers"], strict=True):
            optimiser.load_state_dict(saved)
