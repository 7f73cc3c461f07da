"""Handwritten mathematics, from pen strokes to ranked readings.

The names in `__all__` are public, as are those of `penmath.decoding`, `penmath.decoding.lattices`
and `penmath.patterns`. Everything else may change.
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from penmath.errors import PenmathError
    from penmath.formats.registry import read_ink
    from penmath.notation.reading import Reading
    from penmath.parsing.locks import Lock
    from penmath.recognizer import Recognizer, read_latex, recognize
    from penmath.transcription.transcript import transcribe

__all__ = [
    "Lock",
    "PenmathError",
    "Reading",
    "Recognizer",
    "read_ink",
    "read_latex",
    "recognize",
    "transcribe",
]

# ONNX Runtime reports to Microsoft, and stores a device id, unless this is set before it is imported.
# Here it precedes all of penmath, and PyTorch's exporter too. Worker processes inherit it.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

# Loaded on first use: the window must take ink before the parser and its compiler are in memory.
_MODULES = {
    "PenmathError": "errors",
    "read_ink": "formats.registry",
    "Reading": "notation.reading",
    "Lock": "parsing.locks",
    "transcribe": "transcription.transcript",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'penmath' has no attribute {name!r}")
        return getattr(import_module(f"penmath.{_MODULES.get(name, 'recognizer')}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
