"""Rates by taking each head's best answer, with no grammar: a quick check while training runs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import torch

from penmath.notation.layout import Link
from penmath.training.batches import Batch, losses, parent_log_probabilities
from penmath.training.labelled import ROOT, LabelledInk
from penmath.training.network import GradesNetwork, Outputs


@torch.no_grad()
def answers(network: GradesNetwork, inks: Sequence[LabelledInk]) -> Iterator[tuple[Batch, Outputs]]:
    """The network's outputs for all the inks, a batch for each stroke count."""
    by_count: dict[int, list[LabelledInk]] = defaultdict(list)
    for ink in inks:
        by_count[len(ink.traces)].append(ink)
    for alike in by_count.values():
        batch = Batch.of(alike)
        yield batch, network(*batch.inputs)


def greedy_rates(network: GradesNetwork, inks: Sequence[LabelledInk]) -> dict[str, float]:
    """Percentages right, of symbols and of whole expressions, and the loss per stroke."""
    count: Counter[str] = Counter()
    total_loss = 0.0
    for batch, outputs in answers(network, inks):
        total_loss += float(losses(outputs, batch).sum())
        count["strokes"] += batch.symbols.numel()
        labels = outputs.labels.log_softmax(2)
        links, roots = parent_log_probabilities(outputs)
        for ink, symbols in enumerate(batch.symbols):
            members = torch.nn.functional.one_hot(symbols).T.float()
            first = members.argmax(1)
            miscut = (outputs.together[ink] > 0) != (symbols[:, None] == symbols)
            cut = members @ miscut.any(1).float() == 0
            named = (members @ labels[ink]).argmax(1) == batch.labels[ink, first]
            to_symbols = torch.einsum("cpl,sp->csl", links[ink].exp(), members).flatten(1)
            best = (
                members @ torch.cat([to_symbols, roots[ink, :, None].exp()], 1).clamp(min=1e-30).log()
            ).argmax(1)
            parents = batch.parents[ink, first]
            linked = best == torch.where(
                parents == ROOT, to_symbols.shape[1], parents * len(Link) + batch.links[ink, first]
            )
            count["symbols"] += len(members)
            count.update(segmentation=int(cut.sum()), label=int(named.sum()), link=int(linked.sum()))
            count.update(structure=int((cut & linked).all()), expression=int((cut & named & linked).all()))
    rates = {name: 100 * count[name] / len(inks) for name in ("expression", "structure")}
    rates |= {name: 100 * count[name] / count["symbols"] for name in ("segmentation", "label", "link")}
    return {name: float(np.round(rate, 2)) for name, rate in rates.items()} | {
        "loss": round(total_loss / count["strokes"], 4)
    }
