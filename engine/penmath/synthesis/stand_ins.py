"""Strokes that stand in for a typeset symbol, so that the grades can relate handwriting to it."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from penmath.ink.strokes import Points
from penmath.synthesis.glyphs import Glyph, knee
from penmath.synthesis.prototypes import neat_glyphs

Shapes: TypeAlias = Mapping[str, Sequence[Points]]
"""A sample, of any size, of each of some symbols."""

_ANY_LETTER = "X"
"""Stands in for a taught symbol whose samples are gone."""
_HOOK = 0.55
"""The width of a root sign's hook, as a share of its height."""


def stand_in(label: str, width: float, height: float, shapes: Shapes) -> list[Points]:
    """Neat strokes that fill the box from (0, 0) to (width, height)."""
    neat = neat_glyphs()
    glyph = Glyph.of(label, shapes[label]) if label in shapes else neat.get(label, neat[_ANY_LETTER])
    xs, new_xs = [0.0, glyph.width], [0.0, width]
    if label == r"\sqrt":  # Only the roof grows with the radicand.
        xs.insert(1, knee(glyph)[0])
        new_xs.insert(1, min(_HOOK * height, 0.6 * width))
    ys = glyph.top, glyph.bottom
    return [
        np.column_stack((np.interp(x, xs, new_xs), np.interp(y, ys, (0.0, height))))
        for x, y in (stroke.T for stroke in glyph.strokes)
    ]
