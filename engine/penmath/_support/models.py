"""Opens the ONNX networks."""

from collections.abc import Collection
from importlib.resources import files
from typing import TYPE_CHECKING

from penmath._support.textfiles import AnyPath, read_bytes
from penmath.errors import PenmathError

if TYPE_CHECKING:
    from onnxruntime import InferenceSession


def open_model(kind: str, versions: Collection[str], path: AnyPath | None = None) -> "InferenceSession":
    """The shipped model of a kind ("grades" or "ctc"), or else the one at `path`."""
    import onnxruntime

    # The variable that `penmath/__init__.py` sets does not reach Windows' event tracing, and comes
    # too late in a program that imported ONNX Runtime before penmath.
    onnxruntime.disable_telemetry_events()
    name = f"{kind}.onnx" if path is None else str(path)
    model = files("penmath.resources").joinpath(name).read_bytes() if path is None else read_bytes(path)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    # It would plan and keep a layout of memory for every size of input, and hardly any size comes twice.
    options.enable_mem_pattern = False
    try:
        session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    except Exception as error:  # onnxruntime's errors have no narrower base class
        raise PenmathError(f"{name}: not an ONNX model") from error
    if session.get_modelmeta().custom_metadata_map.get(f"penmath.{kind}") not in versions:
        raise PenmathError(f"{name}: not a {kind} model of version {' or '.join(versions)}")
    return session
