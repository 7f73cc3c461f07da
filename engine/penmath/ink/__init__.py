"""Pen strokes and their geometry."""

from importlib import import_module
from typing import TYPE_CHECKING

from penmath.ink.strokes import Ink, Stroke

__all__ = ["Ink", "Stroke", "read_ink", "write_inkml"]

# These two are public here, but live in `formats`, which imports this package.
if TYPE_CHECKING:
    from penmath.formats.inkml_writer import write_inkml
    from penmath.formats.registry import read_ink
else:

    def __getattr__(name: str) -> object:
        module = {"read_ink": "registry", "write_inkml": "inkml_writer"}.get(name)
        if module is None:
            raise AttributeError(f"module 'penmath.ink' has no attribute {name!r}")
        return getattr(import_module(f"penmath.formats.{module}"), name)
