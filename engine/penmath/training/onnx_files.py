"""Saves a network as ONNX, with its weights in half precision."""

import io
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import onnx
import torch
from torch import Tensor, nn


def save_onnx(
    network: nn.Module,
    inputs: Mapping[str, Tensor],
    outputs: Sequence[str],
    dynamic_axes: Mapping[str, Mapping[int, str]],
    properties: dict[str, str],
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
    onnx.helper.set_model_props(model, properties)
    onnx.save(model, path)


def _halve(graph: onnx.GraphProto) -> None:
    """Store the weights as float16. The runtime casts them back once, as it loads the model."""
    for tensor in graph.initializer:
        weights = onnx.numpy_helper.to_array(tensor)
        if weights.dtype == np.float32 and weights.ndim > 1:
            cast = onnx.helper.make_node(
                "Cast", [f"{tensor.name}.half"], [tensor.name], to=onnx.TensorProto.FLOAT
            )
            tensor.CopyFrom(onnx.numpy_helper.from_array(weights.astype(np.float16), cast.input[0]))
            graph.node.insert(0, cast)
