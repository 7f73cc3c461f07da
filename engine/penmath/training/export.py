"""From trained weights to the ONNX file that recognition runs, with calibrated grades."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from torch import Tensor, nn

from penmath.grading.features import Features
from penmath.grading.learned import MODEL_VERSION, OUTPUTS
from penmath.notation.symbols import LABELS
from penmath.training.batches import Batch, losses, parent_log_probabilities
from penmath.training.greedy import answers
from penmath.training.labelled import LabelledInk
from penmath.training.network import GradesNetwork, Outputs
from penmath.training.onnx_files import save_onnx
from penmath.training.recipe import Recipe


class Temperatures(NamedTuple):
    """What each head's logits are divided by."""

    labels: float = 1.0
    together: float = 1.0
    links: float = 1.0

    def cool(self, outputs: Outputs) -> Outputs:
        return outputs._replace(
            labels=outputs.labels / self.labels,
            together=outputs.together / self.together,
            links=outputs.links / self.links,
            roots=outputs.roots / self.links,
        )


def calibrate(network: GradesNetwork, inks: Sequence[LabelledInk]) -> Temperatures:
    """The temperatures under which the truth of `inks` is likeliest."""
    answered = list(answers(network, inks))
    tried = np.arange(0.6, 2.01, 0.05).round(2).tolist()
    costs = np.array(
        [
            [losses(Temperatures(t, t, t).cool(outputs), batch).tolist() for t in tried]
            for batch, outputs in answered
        ]
    ).sum(axis=0)
    return Temperatures(*(tried[best] for best in costs.argmin(axis=0)))


class _Exported(nn.Module):
    """The network with the outputs of `NetworkOutputs`."""

    def __init__(self, network: GradesNetwork, temperatures: Temperatures) -> None:
        super().__init__()
        self.network, self.temperatures = network, temperatures

    def forward(self, paths: Tensor, sizes: Tensor, pairs: Tensor, pictures: Tensor) -> tuple[Tensor, ...]:
        outputs = self.temperatures.cool(self.network(paths, sizes, pairs, pictures))
        links, roots = parent_log_probabilities(outputs)
        return (
            outputs.labels.log_softmax(2),
            outputs.together,
            links.exp().permute(0, 3, 2, 1),
            roots.exp(),
            outputs.shapes,
            outputs.contexts,
        )


def export(
    network: GradesNetwork, temperatures: Temperatures, sample: LabelledInk, recipe: Recipe, path: Path
) -> None:
    """Write the model, traced on any ink of several strokes."""
    save_onnx(
        _Exported(network, temperatures).eval(),
        dict(zip(Features._fields, Batch.of([sample]).inputs, strict=True)),
        OUTPUTS,
        {name: {1: "strokes"} for name in Features._fields} | {"pairs": {1: "strokes", 2: "strokes"}},
        {"penmath.grades": MODEL_VERSION, "labels": " ".join(LABELS)},
        recipe,
        path,
    )
