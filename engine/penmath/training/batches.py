"""Inks gathered into tensors, and what the network's outputs cost against them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from penmath.grading.features import describe
from penmath.training.labelled import ROOT, UNKNOWN, LabelledInk
from penmath.training.network import Outputs

_IMPOSSIBLE = -1e4


class Batch(NamedTuple):
    """Inks of one stroke count. The truth is given per stroke: (inks, strokes)."""

    inputs: tuple[Tensor, ...]
    symbols: Tensor
    labels: Tensor
    parents: Tensor
    links: Tensor

    def to(self, device: torch.device) -> "Batch":
        return Batch(tuple(each.to(device) for each in self.inputs), *(each.to(device) for each in self[1:]))

    @classmethod
    def of(cls, inks: Sequence[LabelledInk]) -> "Batch":
        features = zip(*(describe(ink.traces) for ink in inks), strict=True)
        truth = np.stack(
            [(p.symbols, p.labels[p.symbols], p.parents[p.symbols], p.links[p.symbols]) for p in inks]
        )
        inputs = tuple(torch.from_numpy(np.stack(arrays)) for arrays in features)
        return cls(inputs, *torch.from_numpy(truth).unbind(1))


def batches(inks: Iterable[LabelledInk], strokes: int) -> Iterator[Batch]:
    """Batches of about so many strokes. Their few distinct shapes let PyTorch reuse its kernels."""
    waiting: dict[int, list[LabelledInk]] = defaultdict(list)
    for ink in inks:
        count = len(ink.traces)
        waiting[count].append(ink)
        if (len(waiting[count]) + 1) * count > strokes:
            yield Batch.of(waiting.pop(count))


def parent_log_probabilities(outputs: Outputs) -> tuple[Tensor, Tensor]:
    """`links` and `roots` after their joint softmax."""
    joint = torch.cat([outputs.links.flatten(2), outputs.roots.unsqueeze(2)], 2).log_softmax(2)
    return joint[..., :-1].reshape(outputs.links.shape), joint[..., -1]


def losses(outputs: Outputs, batch: Batch, smoothing: float = 0.0) -> Tensor:
    """The cross-entropies of labels, of being together and of links, each summed over the strokes."""
    labels = functional.cross_entropy(
        outputs.labels.flatten(0, 1), batch.labels.flatten(), reduction="sum", label_smoothing=smoothing
    )
    same = (batch.symbols.unsqueeze(2) == batch.symbols.unsqueeze(1)).float()
    together = functional.binary_cross_entropy_with_logits(outputs.together, same, reduction="sum") / 2

    links, roots = parent_log_probabilities(outputs)
    chosen = links.gather(3, batch.links[:, :, None, None].expand(*same.shape, 1)).squeeze(3)
    is_parent = batch.parents.unsqueeze(2) == batch.symbols.unsqueeze(1)
    # The parser sums over the parent's strokes. Sharing the mass among them also serves other segmentations.
    summed = chosen.masked_fill(~is_parent, _IMPOSSIBLE).logsumexp(2)
    sizes = is_parent.sum(2).clamp(min=1)
    shared = (chosen * is_parent).sum(2) / sizes + sizes.log()
    parents = torch.where(batch.parents == ROOT, roots, 0.7 * summed + 0.3 * shared)
    return torch.stack([labels, together, -parents.masked_fill(batch.parents == UNKNOWN, 0).sum()])


def imitation_loss(outputs: Outputs, teacher: Outputs, temperature: float = 2.0) -> Tensor:
    """How far labels and links are from a teacher's, summed over the strokes (Hinton and others, 2015)."""

    def softened(of: Outputs) -> list[Tensor]:
        parents = torch.cat([of.links.flatten(2), of.roots.unsqueeze(2)], 2)
        return [(logits / temperature).log_softmax(2) for logits in (of.labels, parents)]

    divergences = [
        functional.kl_div(own, taught, reduction="sum", log_target=True)
        for own, taught in zip(softened(outputs), softened(teacher), strict=True)
    ]
    return temperature**2 * torch.stack(divergences).sum()
