"""The training loop of every network.

A run goes through the stages of a recipe, a round at a time. Each round draws its ink from its own seed
and ends in a checkpoint, so a resumed run goes on exactly as the unbroken one would have.
"""

import gc
import hashlib
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np
import torch
from torch import Tensor, nn
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from penmath.errors import PenmathError
from penmath.training.processor import NoEmulation, fastest_device
from penmath.training.recipe import Job, Recipe, Stage, recipe_text

CHECKPOINT_VERSION = 2

Network = TypeVar("Network", bound=nn.Module)
Costs: TypeAlias = Callable[[nn.Module, Stage, np.random.Generator], Iterator[tuple[Tensor, int]]]
"""What a network learns from: for batch after batch, its summed loss and the batch's size."""


def fit(network: Network, costs: Costs, job: Job, judge: Callable[[Network], str] = lambda _: "") -> Network:
    """Train `network`, from the job's checkpoint if that exists. `judge` adds to each round's report."""
    run = Run(network.to(fastest_device()), job.recipe)
    if job.checkpoint.exists():
        run.load(job.checkpoint)
    # Or the collector would walk the whole corpus again and again.
    gc.freeze()
    while run.rounds_done < (rounds := sum(stage.rounds for stage in job.recipe)):
        loss = run.train_round(costs, job.progress)
        run.save(job.checkpoint)
        verdict = judge(run.averaged)  # type: ignore[arg-type]
        job.report(f"round {run.rounds_done} of {rounds}: loss {loss:.4f}{verdict}")
    network.load_state_dict(run.averaged.state_dict())
    return network.cpu().eval()


class Run:
    """A network, its optimisers and a running average of its weights."""

    def __init__(self, network: nn.Module, recipe: Recipe) -> None:
        self.network, self.recipe = network, recipe
        self.rounds_done = 0
        # With the first weights in it, a checkpoint is not taken for that of a run from another model.
        start = hashlib.sha256(b"".join(p.detach().cpu().numpy().tobytes() for p in network.parameters()))
        self._settings = recipe_text(recipe) + start.hexdigest()
        averaging = get_ema_multi_avg_fn(0.99)  # type: ignore[no-untyped-call]
        self._average = AveragedModel(network, multi_avg_fn=averaging, use_buffers=True)
        hidden: list[Tensor] = []
        others: list[Tensor] = []
        for name, weights in network.named_parameters():
            is_hidden = weights.ndim == 2 and min(weights.shape) >= 32 and not name.startswith("label")
            (hidden if is_hidden else others).append(weights)
        self._optimisers: list[torch.optim.Optimizer] = [
            torch.optim.Muon(hidden, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        ]

    @property
    def averaged(self) -> nn.Module:
        """The average over the last hundred steps or so."""
        return self._average.module

    def train_round(self, costs: Costs, progress: Callable[[int], object]) -> float:
        """Train one round, and return its mean loss."""
        rounds = [(stage, number) for stage in self.recipe for number in range(stage.rounds)]
        stage, number = rounds[self.rounds_done]
        earlier = sum(each.round_size for each, _ in rounds[: self.rounds_done])
        source = costs(self.network, stage, np.random.default_rng([stage.seed, self.rounds_done]))
        done, total = 0, 0.0
        while done < stage.round_size:
            step_end = done + stage.step_size
            while done < step_end:
                cost, size = next(source)
                torch.autograd.backward(cost / stage.step_size)
                done, total = done + size, total + cost.item()
            self._step(stage.rate_at(number * stage.round_size + done))
            progress(earlier + min(done, stage.round_size))
        self.rounds_done += 1
        return total / done

    def _step(self, rate: float) -> None:
        nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = rate
            with NoEmulation():
                optimiser.step()
            optimiser.zero_grad()
        self._average.update_parameters(self.network)

    def save(self, path: Path) -> None:
        state = {
            "version": CHECKPOINT_VERSION,
            "settings": self._settings,
            "rounds_done": self.rounds_done,
            "network": self.network.state_dict(),
            "average": self._average.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in self._optimisers],
        }
        torch.save(state, path.with_suffix(".part"))
        path.with_suffix(".part").replace(path)

    def load(self, path: Path) -> None:
        advice = "delete it, or name another folder for checkpoints"
        try:
            state = torch.load(path, map_location="cpu", weights_only=True)
        except (pickle.UnpicklingError, RuntimeError, EOFError, LookupError, ValueError, OSError) as error:
            raise PenmathError(f"{path}: a damaged checkpoint; {advice}") from error
        if not isinstance(state, dict) or state.get("version") != CHECKPOINT_VERSION:
            raise PenmathError(f"{path}: not a checkpoint of format {CHECKPOINT_VERSION}; {advice}")
        if state.get("settings") != self._settings:
            raise PenmathError(f"{path}: belongs to a run with other settings; {advice}")
        self.rounds_done = state["rounds_done"]
        self.network.load_state_dict(state["network"])
        self._average.load_state_dict(state["average"])
        for optimiser, saved in zip(self._optimisers, state["optimisers"], strict=True):
            optimiser.load_state_dict(saved)
