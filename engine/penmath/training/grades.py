"""Training the grades network."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from typing import TypeAlias

import numpy as np
import torch
from torch import Tensor, nn

from penmath.training.batches import batches, imitation_loss, losses
from penmath.training.export import calibrate, export
from penmath.training.greedy import greedy_rates
from penmath.training.growth import load_network
from penmath.training.labelled import LabelledInk
from penmath.training.loop import Costs, fit
from penmath.training.material import Material, tuning_inks
from penmath.training.network import LAYERS, SHAPE, GradesNetwork
from penmath.training.processor import device_of, fastest_floats
from penmath.training.recipe import Job, Recipe, Stage

BATCH_STROKES = 512
SMOOTHING = 0.02
"""The share of a label's target that is spread over the others, since some labels are mistaken."""

InkSource: TypeAlias = Callable[[float, np.random.Generator], Iterator[LabelledInk]]
"""Endless inks, of which a given share is synthetic."""


def train(job: Job) -> None:
    """Train on the corpora, and write the ONNX file."""
    tuning = tuning_inks(job.data)
    torch.manual_seed(job.recipe[0].seed)
    if job.start is None:
        network, earlier = GradesNetwork(job.width or SHAPE, job.layers or LAYERS), Recipe()
    else:
        network, earlier = load_network(job.start, job.width, job.layers)
    teacher = None if job.teacher is None else load_network(job.teacher)[0]

    def judge(averaged: GradesNetwork) -> str:
        rates = greedy_rates(deepcopy(averaged).cpu(), tuning)
        return "; on dev-2013: " + ", ".join(f"{name} {rate}" for name, rate in rates.items())

    network = fit(network, costs(Material(job.data).inks, teacher), job, judge)
    temperatures = calibrate(network, tuning)
    job.report(f"calibrated on dev-2013: {temperatures}")
    export(
        network, temperatures, max(tuning, key=lambda ink: len(ink.traces)), earlier + job.recipe, job.model
    )


def costs(inks: InkSource, teacher: GradesNetwork | None = None) -> Costs:
    def of(network: nn.Module, stage: Stage, rng: np.random.Generator) -> Iterator[tuple[Tensor, int]]:
        device = device_of(network)
        if teacher is not None:
            teacher.requires_grad_(False).to(device)
        for drawn in batches(inks(stage.synthetic, rng), min(BATCH_STROKES, stage.step_size)):
            batch = drawn.to(device)
            with fastest_floats(device):
                outputs = network(*batch.inputs)
                taught = None if teacher is None else teacher(*batch.inputs)
            labels, together, links = losses(outputs, batch, SMOOTHING)
            cost = labels + links
            if taught is not None:
                cost = torch.lerp(cost, imitation_loss(outputs, taught), stage.distilled)
            yield cost + together, batch.symbols.numel()

    return of
