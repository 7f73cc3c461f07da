"""Aligning a typed formula with its ink. docs/alignment.md describes the method."""

from penmath.alignment.aligner import Alignment, align

__all__ = ["Alignment", "align"]
