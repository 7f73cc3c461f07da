"""Setting PyTorch up for the processor or the GPU that it runs on."""

import os
from collections.abc import Callable
from typing import Any

import torch
from torch.overrides import TorchFunctionMode

_HAS_BFLOAT16 = any(torch.cpu.get_capabilities().get(name) for name in ("avx512_bf16", "bf16"))


def use_threads(count: int) -> None:
    """Call it before any other use of PyTorch."""
    # oneDNN compiles a kernel for each shape of each layer, and by default keeps too few for all batches.
    for name in ("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY"):
        os.environ.setdefault(name, "16384")
    torch.set_num_threads(count)


def fastest_device() -> torch.device:
    """A GPU if PyTorch has one, and otherwise the processor."""
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


def device_of(network: torch.nn.Module) -> torch.device:
    return next(network.parameters()).device


def fastest_floats(device: torch.device) -> torch.autocast:
    """A context that computes in bfloat16 if the device can. Emulated, that is slower than float32."""
    is_native = torch.cuda.is_bf16_supported(False) if device.type == "cuda" else _HAS_BFLOAT16
    return torch.autocast(device.type, torch.bfloat16, enabled=is_native and device.type in ("cpu", "cuda"))


class NoEmulation(TorchFunctionMode):
    """A context in which `Tensor.bfloat16()` gives float32 unless the processor has bfloat16.

    PyTorch's Muon always asks for it. Emulated, its products take longer than the rest of training.
    """

    def __torch_function__(
        self, func: Callable[..., Any], types: Any, args: Any = (), kwargs: dict[str, Any] | None = None
    ) -> Any:
        if func is torch.Tensor.bfloat16 and args[0].is_cpu and not _HAS_BFLOAT16:
            return args[0].to(torch.float32, copy=True)
        return func(*args, **kwargs or {})
