"""Trains the model of formulas: it learns to name each symbol of a printed formula from the others."""

import gzip
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from penmath.errors import PenmathError
from penmath.grading.context.formula_model import FIRST_LABEL, UNKNOWN, FormulaModel
from penmath.grading.context.surroundings import LABEL_SLOTS, NOTHING, SLOT_VALUES, Slot, surroundings
from penmath.notation.latex_reader import read_layouts
from penmath.notation.layout import Layout, Link
from penmath.notation.symbols import LABELS, LIGATURES

_SHARES = {
    "im2latex": 1.0,
    "openstax-calculus": 1.0,
    "openstax-university-physics": 1.0,
    "college-math": 1.0,
    "openstax-college-algebra": 0.6,
    "openstax-prealgebra": 0.25,
    "gsm8k": 0.1,
}
"""How much of each file is used. School arithmetic is plentiful, and would drown the rest."""
_PROSE = re.compile(r"\\text\{[^{}]{10}")
_HIDDEN = 96
_EPOCHS = 3
_FORMULAS_PER_BATCH = 64
_RATE = 0.01
_MISREAD = 0.06
"""The share of neighbours that training replaces, since those of real ink are sometimes misread."""
_HELD_OUT = 0.02
# A ligature is a way of writing, which print does not show.
_LABELS = tuple(label for label in LABELS if label not in LIGATURES)
_NUMBERS = {label: number for number, label in enumerate(_LABELS, FIRST_LABEL)}
_SIZE = max(FIRST_LABEL + len(_LABELS), SLOT_VALUES)


def read_formulas(data: Path) -> Iterator[Layout]:
    """The distinct formulas of the corpora that penmath can read."""
    random = np.random.default_rng(0)
    for name, share in _SHARES.items():
        path = data / "formulas" / f"{name}.txt.gz"
        if not path.is_file():
            raise PenmathError(f"{path} is missing: training needs the formulas")
        with gzip.open(path, "rt", encoding="utf-8") as file:
            for line in dict.fromkeys(file):
                if random.random() < share and not _PROSE.search(line):
                    with suppress(PenmathError):
                        yield from filter(None, read_layouts(line))


class _Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.slots = nn.EmbeddingBag(len(Slot) * _SIZE, _HIDDEN, mode="sum")
        self.topics = nn.Embedding(_SIZE, _HIDDEN)
        self.outputs = nn.Linear(_HIDDEN, _SIZE)
        for table in (self.slots, self.topics):
            nn.init.normal_(table.weight, std=0.05)

    def forward(self, slots: Tensor, labels: Tensor, lengths: Tensor) -> Tensor:
        """The symbols of several formulas, one after another, with the length of each formula."""
        formula = torch.repeat_interleave(lengths)
        topics = self.topics(labels)
        totals = torch.zeros(len(lengths), _HIDDEN).index_add(0, formula, topics)
        others = (totals[formula] - topics) / (lengths[formula, None] - 1).clamp(min=1)
        hidden = self.slots(slots + _SIZE * torch.arange(len(Slot))) + others
        logits: Tensor = self.outputs(hidden.relu())
        return logits


def train_formula_model(formulas: Sequence[Layout], report: Callable[[str], None]) -> FormulaModel:
    torch.manual_seed(0)
    random = np.random.default_rng(0)
    link_counts = np.zeros((len(Link), _SIZE, _SIZE), np.uint32)
    tables = []
    for layout in formulas:
        numbers = [_NUMBERS.get(symbol.label, UNKNOWN) for symbol in layout]
        tables.append(np.column_stack([surroundings(layout, numbers), numbers]))
        for symbol, number in zip(layout, numbers, strict=True):
            if symbol.parent is not None:
                link_counts[symbol.link, numbers[symbol.parent], number] += 1
    tables = [tables[n] for n in random.permutation(len(tables))]
    count = max(1, round(_HELD_OUT * len(tables)))
    held_out, tables = tables[:count], tables[count:]

    network, starts = _Network(), range(0, len(tables), _FORMULAS_PER_BATCH)
    optimiser = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=0.03, fused=True)
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.0, _EPOCHS * len(starts))
    for epoch in range(1, _EPOCHS + 1):
        order = random.permutation(len(tables))
        for start in starts:
            optimiser.zero_grad()
            batch = [tables[n] for n in order[start : start + _FORMULAS_PER_BATCH]]
            _loss(network, batch, random).backward()  # type: ignore[no-untyped-call]
            optimiser.step()
            schedule.step()
        with torch.no_grad():
            report(f"epoch {epoch} of {_EPOCHS}: {_loss(network, held_out):.3f} nats a held-out symbol")

    slots, topics, outputs, biases = (weights.detach().numpy() for weights in network.parameters())
    slots = slots.reshape(len(Slot), _SIZE, _HIDDEN)
    return FormulaModel(_LABELS, slots, topics, np.ascontiguousarray(outputs.T), biases, link_counts)


def _loss(
    network: _Network, tables: list[NDArray[np.int64]], random: np.random.Generator | None = None
) -> Tensor:
    """Each table has a row for each symbol: its slots, and then its label. `random` misreads some slots."""
    rows = np.concatenate(tables)
    slots, labels = rows[:, :-1], rows[:, -1]
    if random is not None:
        neighbours = slots[:, :LABEL_SLOTS]
        misread = (random.random(neighbours.shape) < _MISREAD) & (neighbours != NOTHING)
        count = np.count_nonzero(misread)
        neighbours[misread] = np.where(random.random(count) < 0.3, UNKNOWN, random.choice(labels, count))
    targets = torch.from_numpy(labels)
    logits = network(torch.from_numpy(slots), targets, torch.tensor([len(table) for table in tables]))
    return nn.functional.cross_entropy(logits, targets, label_smoothing=0.0 if random is None else 0.01)
