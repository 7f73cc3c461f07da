"""Pen strokes, and the files that hold them."""

from penmath.ink.files import read_ink
from penmath.ink.inkml_writer import write_inkml
from penmath.ink.strokes import Ink, Stroke

__all__ = ["Ink", "Stroke", "read_ink", "write_inkml"]
