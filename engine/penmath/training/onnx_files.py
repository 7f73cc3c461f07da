"""A network as an ONNX file, with its weights in half precision and its recipe, and back again."""

import io
import warnings
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from penmath._support.models import open_model
from penmath._support.textfiles import read_bytes
from penmath.errors import located
from penmath.training.recipe import Recipe, read_recipe, recipe_text

_HALF = ".half"


class Saved(NamedTuple):
    """A model file's weights, properties and recipe, for a run that starts from it."""

    weights: dict[str, Tensor]
    """Named and shaped as PyTorch's modules have them."""
    properties: dict[str, str]
    recipe: Recipe


def save_onnx(
    network: nn.Module,
    inputs: Mapping[str, Tensor],
    outputs: Sequence[str],
    dynamic_axes: Mapping[str, Mapping[int, str]],
    properties: dict[str, str],
    recipe: Recipe,
    path: Path,
) -> None:
    """Trace `network` on sample `inputs`. `properties` say what the model is, for whoever loads it."""
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # The tracing exporter is deprecated, but takes a second where its successor takes a minute.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network,
            tuple(inputs.values()),
            stream,  # type: ignore[arg-type]
            input_names=list(inputs),
            output_names=outputs,
            dynamic_axes=dynamic_axes,
            dynamo=False,
        )
    model = onnx.load_from_string(stream.getvalue())
    _halve(model.graph)
    onnx.helper.set_model_props(model, properties | {"recipe": recipe_text(recipe)})
    onnx.save(model, path)


def _halve(graph: onnx.GraphProto) -> None:
    """Store the weights as float16. The runtime casts them back once, as it loads the model."""
    for tensor in graph.initializer:
        weights = onnx.numpy_helper.to_array(tensor)
        if weights.dtype == np.float32 and weights.ndim > 1:
            cast = onnx.helper.make_node(
                "Cast", [tensor.name + _HALF], [tensor.name], to=onnx.TensorProto.FLOAT
            )
            tensor.CopyFrom(onnx.numpy_helper.from_array(weights.astype(np.float16), cast.input[0]))
            graph.node.insert(0, cast)


def load_onnx(kind: str, versions: Collection[str], path: Path) -> Saved:
    """The inverse of `save_onnx`, but for the rounding to half precision."""
    properties = open_model(kind, versions, path).get_modelmeta().custom_metadata_map
    graph = onnx.load_from_string(read_bytes(path)).graph
    weights = {
        tensor.name.removesuffix(_HALF): torch.tensor(onnx.numpy_helper.to_array(tensor)).float()
        for tensor in graph.initializer
    }
    for node in graph.node:
        if node.op_type == "Identity" and node.input[0] in weights:  # Equal tensors are stored once.
            weights[node.output[0]] = weights[node.input[0]]
        elif node.op_type in ("MatMul", "Conv") and node.input[1].startswith("onnx::"):
            # The exporter renames a weight that it has transposed, but names the node after its module.
            weight = weights.pop(node.input[1])
            weights[f"{_module(node.name)}.weight"] = weight.T if node.op_type == "MatMul" else weight
    with located(str(path)):
        return Saved(weights, properties, read_recipe(properties.get("recipe", "[]")))


def _module(node: str) -> str:
    """The node /network/edge/edge.0/MatMul belongs to the module network.edge.0."""
    scopes = node.split("/")[1:]
    return ".".join(scope for scope, inner in pairwise(scopes) if not inner.startswith(f"{scope}."))
