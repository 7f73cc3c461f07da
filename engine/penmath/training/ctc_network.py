"""The CTC network for ink, and its training."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from penmath.decoding.frames import FEATURES, GAP, cut_frames
from penmath.decoding.network import MODEL_VERSION
from penmath.training.ctc_lines import CHARACTERS, Line, Samples, distort, random_text, real_lines, text_of
from penmath.training.loop import Costs, fit
from penmath.training.material import training_examples
from penmath.training.onnx_files import load_onnx, save_onnx
from penmath.training.processor import device_of, fastest_floats
from penmath.training.recipe import Job, Recipe, Stage

WIDTH = 128
DILATIONS = (1, 1, 2, 1, 3, 1)
"""Of the five-frame convolutions: together they see 18 frames, about three symbols, to either side."""
BATCH_FRAMES = 2048
SYMBOL_FILES = ("detexify.jsonl.gz", "mathnote.jsonl.gz")

BLANK = len(CHARACTERS)
_SEPARATION = 2 * max(DILATIONS)
_FEWEST_SYMBOLS = 3  # of a line cut from a larger expression


class CtcNetwork(nn.Module):
    """(1, frames, FEATURES) to (1, frames, labels) log-probabilities."""

    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Sequential(nn.Linear(FEATURES, 2 * WIDTH), nn.ReLU(), nn.Linear(2 * WIDTH, WIDTH))
        self.norms = nn.ModuleList(nn.BatchNorm2d(WIDTH) for _ in DILATIONS)
        # Two-dimensional, because only those have PyTorch's fast channels-last code on a CPU.
        self.convolutions = nn.ModuleList(
            nn.Conv2d(WIDTH, WIDTH, (1, 5), padding=(0, 2 * step), dilation=(1, step)) for step in DILATIONS
        )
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
    """(frames, labels): a character may be emitted only on its own strokes, which ties frames to the ink."""
    spans: list[slice]
    texts: list[str]


def _pack(lines: Iterator[Line]) -> _Batch:
    features = np.zeros((BATCH_FRAMES, FEATURES), np.float32)
    present = np.zeros(BATCH_FRAMES, bool)
    allowed = np.zeros((BATCH_FRAMES, BLANK + 1), bool)
    spans, texts = [], []
    start = 0
    for line in lines:
        frames = cut_frames([stroke for symbol in line for stroke in symbol.strokes])
        span = slice(start, start + len(frames.strokes))
        if span.stop > BATCH_FRAMES:
            break
        owners = [symbol.text for symbol in line for _ in symbol.strokes]
        by_stroke = np.zeros((len(owners) + 1, BLANK + 1), bool)
        for stroke, text in enumerate(owners):
            for character in text:
                by_stroke[stroke, CHARACTERS.index(character)] = True
        by_stroke[GAP, CHARACTERS.index(" ")] = by_stroke[:, BLANK] = True
        features[span], present[span], allowed[span] = frames.features, True, by_stroke[frames.strokes]
        spans.append(span)
        texts.append(text_of(line))
        start = span.stop + _SEPARATION
    return _Batch(torch.tensor(features)[None], torch.tensor(present), torch.tensor(allowed), spans, texts)


def _loss(network: nn.Module, batch: _Batch) -> Tensor:
    device = device_of(network)
    with fastest_floats(device):
        # Not every GPU has the CTC loss, and it is a small part of the work.
        log_probs = network(batch.features.to(device), batch.present.to(device))[0].cpu()
    lengths = [span.stop - span.start for span in batch.spans]
    rows = torch.tensor([span.start for span in batch.spans]) + torch.arange(max(lengths))[:, None]
    # PyTorch's CTC gradient is right only for what comes straight from a softmax. So the allowed labels are
    # normalised again, and the probability that this takes from the others is charged apart.
    masked = log_probs.masked_fill(~batch.allowed, -40.0)
    within = functional.ctc_loss(
        masked.log_softmax(1)[rows.clamp(max=BATCH_FRAMES - 1)],
        torch.tensor([CHARACTERS.index(character) for character in "".join(batch.texts)]),
        torch.tensor(lengths),
        torch.tensor([len(text) for text in batch.texts]),
        blank=BLANK,
        reduction="sum",
        zero_infinity=True,
    )
    outside = -masked.logsumexp(1)[batch.present].sum()
    return (within + outside) / sum(map(len, batch.texts))


def _lines(real: Sequence[Line], samples: Samples, synthetic: float, random: Random) -> Iterator[Line]:
    while True:
        if random.random() >= synthetic:
            line = random.choice(real)
        else:
            line = samples.compose(random_text(random), random.triangular(-0.15, 0.9, 0.2), random)
        yield distort(line, random)


def costs(real: Sequence[Line], samples: Samples) -> Costs:
    def of(network: nn.Module, stage: Stage, rng: np.random.Generator) -> Iterator[tuple[Tensor, int]]:
        lines = _lines(real, samples, stage.synthetic, Random(int(rng.integers(1 << 62))))
        while True:
            yield BATCH_FRAMES * _loss(network, _pack(lines)), BATCH_FRAMES

    return of


def train(job: Job) -> None:
    """Train on the corpora, and write the ONNX file."""
    torch.manual_seed(job.recipe[0].seed)
    network, earlier = (CtcNetwork(), Recipe()) if job.start is None else load_network(job.start)
    examples = training_examples(job.data)
    real = [
        line
        for example in examples
        for line in real_lines(example)
        if len(line) >= min(_FEWEST_SYMBOLS, len(example.layout))
    ]
    samples = Samples.collect(examples, [job.data / "symbols" / name for name in SYMBOL_FILES])
    network = network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    export(fit(network, costs(real, samples), job), earlier + job.recipe, job.model)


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
    weights, _, recipe = load_onnx("ctc", [MODEL_VERSION], model)
    network = CtcNetwork()
    counters = {name: count for name, count in network.state_dict().items() if name.endswith("tracked")}
    network.load_state_dict(weights | counters)
    return network, recipe
