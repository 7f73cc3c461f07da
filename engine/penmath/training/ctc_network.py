"""The CTC network for ink, and its training."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional

from penmath.decoding.frames import FEATURES, GAP, Frames, cut_frames
from penmath.decoding.network import MODEL_VERSION, MODEL_VERSIONS
from penmath.training.growth import UNHEARD_OF
from penmath.training.loop import Costs, fit
from penmath.training.onnx_files import load_onnx, save_onnx
from penmath.training.processor import device_of, fastest_floats
from penmath.training.recipe import Job, Recipe, Stage
from penmath.training.text.lines import CHARACTERS, TextLine
from penmath.training.text.material import TextMaterial

WIDTH = 128
DILATIONS = (1, 1, 2, 1, 3, 1, 4, 2, 1, 3, 1)
"""One for each five-frame convolution. Together they see 40 frames, about six letters, to either side."""
BATCH_FRAMES = 2048

BLANK = len(CHARACTERS)
_SEPARATION = 2 * max(DILATIONS)
_FORBIDDEN = -1000.0
"""The log probability that the loss gives to a character where it is not allowed."""


class _Convolution(nn.Module):
    """Over five frames, `step` apart. Its weights are kept as a matrix, since Muon trains only those."""

    def __init__(self, step: int) -> None:
        super().__init__()
        fresh = nn.Linear(5 * WIDTH, WIDTH)
        self.weight, self.bias, self._step = fresh.weight, fresh.bias, step

    def forward(self, x: Tensor) -> Tensor:
        # Two-dimensional, because only those have PyTorch's fast channels-last code on a CPU.
        taps = self.weight.view(WIDTH, 1, 5, WIDTH).permute(0, 3, 1, 2)
        return functional.conv2d(x, taps, self.bias, padding=(0, 2 * self._step), dilation=(1, self._step))


class CtcNetwork(nn.Module):
    """(1, frames, FEATURES) to (1, frames, labels) log-probabilities."""

    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Sequential(nn.Linear(FEATURES, 2 * WIDTH), nn.ReLU(), nn.Linear(2 * WIDTH, WIDTH))
        self.norms = nn.ModuleList(nn.BatchNorm2d(WIDTH) for _ in DILATIONS)
        self.convolutions = nn.ModuleList(map(_Convolution, DILATIONS))
        self.label = nn.Sequential(nn.LayerNorm(WIDTH), nn.ReLU(), nn.Linear(WIDTH, BLANK + 1))

    def forward(self, features: Tensor, present: Tensor | None = None) -> Tensor:
        """Frames that are not `present` separate lines, which then read as if each stood alone."""
        x = self.embed(features).unsqueeze(1).permute(0, 3, 1, 2)
        for norm, convolution in zip(self.norms, self.convolutions, strict=True):
            active = functional.relu(norm(x))
            x = x + convolution(active if present is None else active * present)
        return functional.log_softmax(self.label(x.permute(0, 2, 3, 1).squeeze(1)).float(), dim=2)


class _Batch(NamedTuple):
    """Lines laid end to end, so that every batch has one shape and hardly any padding."""

    features: Tensor
    present: Tensor
    allowed: Tensor
    """(frames, labels): a character may be emitted only on its own ink, which ties frames to the ink."""
    spans: list[slice]
    texts: list[str]


def _pack(lines: Iterator[TextLine]) -> _Batch:
    features = np.zeros((BATCH_FRAMES, FEATURES), np.float32)
    present = np.zeros(BATCH_FRAMES, bool)
    allowed = np.zeros((BATCH_FRAMES, BLANK + 1), bool)
    spans: list[slice] = []
    texts: list[str] = []
    start = 0
    for line in lines:
        frames = cut_frames(line.strokes)
        span = slice(start, start + len(frames.strokes))
        if span.stop > BATCH_FRAMES:
            if spans:
                break
            continue
        features[span], present[span], allowed[span] = frames.features, True, _allowed(line, frames)
        spans.append(span)
        texts.append(line.text)
        start = span.stop + _SEPARATION
    return _Batch(torch.tensor(features)[None], torch.tensor(present), torch.tensor(allowed), spans, texts)


def _allowed(line: TextLine, frames: Frames) -> NDArray[np.bool_]:
    """(frames, labels): each character on its own strokes, or else near its place in the text."""
    allowed, is_ink = np.zeros((len(frames.strokes), BLANK + 1), bool), frames.strokes != GAP
    if line.owners is not None:
        for stroke, text in enumerate(line.owners):
            for character in text:
                allowed[frames.strokes == stroke, CHARACTERS.index(character)] = True
    else:
        starts = np.cumsum([0, *map(len, line.strokes)])
        middles = np.where(is_ink, starts[frames.strokes] + frames.spans.sum(axis=1) // 2, 0)
        xs = np.concatenate(line.strokes)[middles, 0]
        for character, (left, right) in zip(line.text, line.likely_spans().tolist(), strict=True):
            allowed[:, CHARACTERS.index(character)] |= is_ink & (left <= xs) & (xs <= right)
    allowed[:, CHARACTERS.index(" ")], allowed[:, BLANK] = ~is_ink, True
    return allowed


def _loss(network: nn.Module, batch: _Batch) -> Tensor:
    device = device_of(network)
    with fastest_floats(device):
        # Not every GPU has the CTC loss, and it is a small part of the work.
        log_probs = network(batch.features.to(device), batch.present.to(device))[0].cpu()
    lengths = [span.stop - span.start for span in batch.spans]
    rows = torch.tensor([span.start for span in batch.spans]) + torch.arange(max(lengths))[:, None]
    # PyTorch's CTC gradient is right only for what comes straight from a softmax. So the allowed labels are
    # normalised again, and the probability that this takes from the others is charged apart.
    masked = log_probs.masked_fill(~batch.allowed, _FORBIDDEN)
    within = functional.ctc_loss(
        masked.log_softmax(1)[rows.clamp(max=BATCH_FRAMES - 1)],
        torch.tensor([CHARACTERS.index(character) for character in "".join(batch.texts)]),
        torch.tensor(lengths),
        torch.tensor([len(text) for text in batch.texts]),
        blank=BLANK,
        reduction="none",
        zero_infinity=True,
    )
    outside = -masked.logsumexp(1)[batch.present].sum()
    # A line whose text cannot be placed at all has a wrong label, or is written very unevenly.
    return (within[within < -_FORBIDDEN].sum() + outside) / sum(map(len, batch.texts))


def costs(source: Callable[[float, np.random.Generator], Iterator[TextLine]]) -> Costs:
    """`source` gives endless lines, of which a given share is synthetic."""

    def of(network: nn.Module, stage: Stage, rng: np.random.Generator) -> Iterator[tuple[Tensor, int]]:
        lines = source(stage.synthetic, rng)
        while True:
            yield BATCH_FRAMES * _loss(network, _pack(lines)), BATCH_FRAMES

    return of


def train(job: Job) -> None:
    """Train on the corpora, and write the ONNX file."""
    torch.manual_seed(job.recipe[0].seed)
    network, earlier = (CtcNetwork(), Recipe()) if job.start is None else load_network(job.start)
    export(fit(network, costs(TextMaterial(job.data).lines), job), earlier + job.recipe, job.model)


def export(network: CtcNetwork, recipe: Recipe, model: Path) -> None:
    save_onnx(
        network.eval(),
        {"features": torch.zeros(1, 40, FEATURES)},
        ["log_probs"],
        {"features": {1: "frames"}},
        {"penmath.ctc": MODEL_VERSION, "characters": CHARACTERS},
        recipe,
        model,
    )


def load_network(model: Path) -> tuple[CtcNetwork, Recipe]:
    """The network of a model file, and the recipe that made it."""
    weights, properties, recipe = load_onnx("ctc", MODEL_VERSIONS, model)
    network = CtcNetwork()
    # Features, characters and layers that are newer than the model start without any effect.
    first = weights["embed.0.weight"]
    weights["embed.0.weight"] = functional.pad(first, (0, FEATURES - first.shape[1]))
    rows = torch.tensor([*map(CHARACTERS.index, properties["characters"]), BLANK])
    for name, new in (
        ("weight", torch.zeros(BLANK + 1, WIDTH)),
        ("bias", torch.full([BLANK + 1], UNHEARD_OF)),
    ):
        weights[f"label.2.{name}"] = new.index_copy(0, rows, weights[f"label.2.{name}"])
    weights |= {name: taps.permute(0, 2, 3, 1).flatten(1) for name, taps in weights.items() if taps.ndim == 4}
    for tensor in network.convolutions.parameters():
        nn.init.zeros_(tensor)
    network.load_state_dict(network.state_dict() | weights)
    return network, recipe
