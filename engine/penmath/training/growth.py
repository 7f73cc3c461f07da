"""A grades network made from a model file, with more labels, links, inputs, width or layers.

The grown network gives the answers of the saved one, so that no training is lost. Whatever is new keeps
its random weights on the way in and has zeros on the way out: it says nothing until it has learned.
"""

from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor

from penmath.errors import PenmathError
from penmath.grading.learned import MODEL_VERSIONS
from penmath.notation.symbols import LABELS
from penmath.training.network import FIRST_WINDOW, HEAD, GradesNetwork
from penmath.training.onnx_files import load_onnx
from penmath.training.recipe import Recipe

_SILENT = (
    *("merge.weight", "narrow.weight", "picture.2.weight", "picture.2.bias", "size.weight"),
    *("edge.0.weight", "convolutions.0.taps.weight", "label.weight", "pair.3.weight"),
)
"""The tensors by which new inputs, units and outputs would change the answers."""
UNHEARD_OF = -6.0
"""The first logit of a new label or link."""


def load_network(
    path: Path, width: int | None = None, layers: int | None = None
) -> tuple[GradesNetwork, Recipe]:
    """The network of a model file, at least as large as it was, and the recipe that made it."""
    saved = load_onnx("grades", MODEL_VERSIONS, path)
    weights = {name.removeprefix("network."): tensor for name, tensor in saved.weights.items()}
    for name in [name for name, tensor in weights.items() if tensor.ndim == 4]:
        # The file has a convolution's weight as (outputs, inputs, 1, window).
        weights[name.replace(".weight", ".taps.weight")] = weights.pop(name).permute(0, 2, 3, 1).flatten(1)
    old_width, old_layers = _size(weights)
    width, layers = width or old_width, layers or old_layers
    if width < old_width or layers < old_layers:
        raise PenmathError(f"{path} has width {old_width} and {old_layers} layers, and can only grow")
    network = GradesNetwork(width, layers)
    grow(network, weights, saved.properties["labels"].split())
    return network, saved.recipe


def _size(weights: dict[str, Tensor]) -> tuple[int, int]:
    return len(weights["norm.weight"]), sum(name.endswith("merge.weight") for name in weights)


def grow(network: GradesNetwork, weights: dict[str, Tensor], labels: Sequence[str]) -> None:
    """Put the weights of a smaller network, whose outputs are `labels`, into a new one."""
    new = network.state_dict()
    old_size, new_size = _size(weights), _size(new)
    for name, target in new.items():
        if name.endswith(_SILENT):
            target.zero_()
        elif name in ("label.bias", "pair.3.bias"):
            target.fill_(UNHEARD_OF)
        if name not in weights:
            continue
        source = weights[name]
        if name.endswith(("merge.weight", "narrow.weight")):
            # With a mean of 0, what a layer adds keeps that mean when zeros are appended.
            source = source - source.mean(0)
        elif name == "norm.weight" or name.endswith(("before_attention.weight", "before_feed.weight")):
            # The appended zeros lower the variance by which a layer norm divides.
            source = source * (old_size[0] / new_size[0]) ** 0.5
        if name.startswith("label."):
            pairs = [(target[LABELS.index(label)], source[n]) for n, label in enumerate(labels)]
        else:
            pairs = list(zip(_blocks(name, target, *new_size), _blocks(name, source, *old_size), strict=True))
        for block, old in pairs:
            block[tuple(map(slice, old.shape))] = old


def _blocks(name: str, tensor: Tensor, width: int, layers: int) -> Sequence[Tensor]:
    """Views of a tensor in which the old weights belong at the start of every dimension."""
    if name.endswith("projections.weight"):
        return tensor.chunk(3)
    if name.endswith("merge.weight"):
        return torch.tensor_split(tensor, [width], dim=1)
    if name.startswith("bias."):
        return [tensor.reshape(layers, width // HEAD, -1)]
    if name.endswith("convolutions.0.taps.weight"):
        return tensor.chunk(FIRST_WINDOW, dim=1)
    return [tensor]
