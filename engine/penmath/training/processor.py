"""Setting PyTorch up for the processor that it runs on."""

import os

import torch

_HAS_BFLOAT16 = any(torch.cpu.get_capabilities().get(name) for name in ("avx512_bf16", "bf16"))


def use_threads(count: int) -> None:
    """Call it before any other use of PyTorch."""
    # oneDNN compiles a kernel for each shape of each layer, and by default keeps too few for all batches.
    for name in ("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY"):
        os.environ.setdefault(name, "16384")
    torch.set_num_threads(count)


def fastest_floats() -> torch.autocast:
    """A context that computes in bfloat16 if the processor can. Emulated, that is slower than float32."""
    return torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16)
