"""Training the page model on synthetic pages and labelled notes."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from penmath.pages.stroke_graph import (
    NOBODY,
    Geometry,
    Integers,
    describe_pairs,
    describe_shapes,
    find_neighbours,
)
from penmath.training.loop import Costs, fit
from penmath.training.material import training_examples
from penmath.training.processor import device_of
from penmath.training.recipe import Job, Recipe, Stage
from penmath.training.regions.network import LAYERS, MESSAGE, RegionNetwork, export, load_network
from penmath.training.regions.notes import labelled_notes
from penmath.training.regions.pages import synthetic_page
from penmath.training.regions.patch import UNKNOWN, Patch, together
from penmath.training.regions.variation import varied, varied_notes
from penmath.training.regions.writer import Sources
from penmath.training.synthetic.sampler import Sampler

PAGES = 9000
"""A stage draws on so many synthetic pages. Making one costs about as much as learning from it once."""
BATCH_STROKES = 350
"""At least so many. Larger batches would not fit the processor's cache."""
_LINK_WEIGHT, _ROLE_WEIGHT = 0.3, 0.3
"""Of the loss of each pair and of each role, against that of a stroke's kind."""


def _inputs(pages: Sequence[Patch]) -> tuple[list[np.ndarray], Integers]:
    """The features of pages as one graph, and each stroke's neighbours in it."""
    shapes, places, neighbours = [], [], []
    first = 0
    for page in pages:
        geometry, strokes = Geometry.of(page.traces.astype(np.float64)), np.arange(len(page))
        near = find_neighbours(geometry.boxes, geometry.units, strokes)
        shapes.append(describe_shapes(*geometry, strokes))
        places.append(describe_pairs(*geometry, strokes, near))
        neighbours.append(np.where(near == NOBODY, NOBODY, near + first))
        first += len(page)
    near = np.concatenate(neighbours)
    known = np.zeros((1, LAYERS, MESSAGE), np.float32)
    return [
        np.concatenate(shapes),
        np.concatenate(places),
        np.where(near == NOBODY, first, near),
        known,
    ], near


def summed_loss(network: nn.Module, pages: Sequence[Patch]) -> Tensor:
    on_device = partial(torch.as_tensor, device=device_of(network))
    inputs, neighbours = _inputs(pages)
    kinds, links, _, roles = network(*map(on_device, inputs))
    truth = together(pages)
    is_known = truth.kinds != UNKNOWN
    counts = (neighbours != NOBODY) & is_known[:, None] & is_known[neighbours]
    shared = truth.regions[:, None] == truth.regions[neighbours]
    kind_loss = functional.nll_loss(kinds, on_device(truth.kinds), ignore_index=UNKNOWN, reduction="sum")
    role_loss = functional.cross_entropy(roles, on_device(truth.roles), ignore_index=UNKNOWN, reduction="sum")
    link_loss = functional.binary_cross_entropy_with_logits(
        links, on_device(shared).float(), on_device(counts).float(), reduction="sum"
    )
    return kind_loss + _ROLE_WEIGHT * role_loss + _LINK_WEIGHT * link_loss


def costs(synthetic: Callable[[int], Patch], notes: Sequence[Patch]) -> Costs:
    """`synthetic` makes the page of a seed."""

    def of(network: nn.Module, stage: Stage, rng: np.random.Generator) -> Iterator[tuple[Tensor, int]]:
        chances = np.array([len(page) for page in notes]) / sum(map(len, notes))
        real = total = 0
        while True:
            pages: list[Patch] = []
            while (size := sum(map(len, pages))) < BATCH_STROKES:
                if real < (1 - stage.synthetic) * total:
                    pages.append(varied_notes(notes[rng.choice(len(notes), p=chances)], rng))
                    real += len(pages[-1])
                else:
                    pages.append(varied(synthetic(stage.seed * PAGES + int(rng.integers(PAGES))), rng))
                total += len(pages[-1])
            yield summed_loss(network, pages), size

    return of


def train(job: Job) -> None:
    """Train on the corpora, and write the ONNX file."""
    torch.manual_seed(job.recipe[0].seed)
    network, earlier = (RegionNetwork(), Recipe()) if job.start is None else load_network(job.start)
    notes, examples = labelled_notes(job.data), training_examples(job.data)
    sources = Sources(examples, Sampler(examples, job.data), job.data)
    learning = costs(cache(partial(synthetic_page, sources)), notes)
    export(fit(network, learning, job), earlier + job.recipe, job.model)
