"""Strokes that stand in for a typeset symbol, so that the grades can relate handwriting to it."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from penmath.ink.strokes import Points
from penmath.notation.labels import Role, describe, written_as
from penmath.synthesis.glyphs import Glyph, knee
from penmath.synthesis.prototypes import neat_glyphs

Shapes: TypeAlias = Mapping[str, Sequence[Points]]
"""A sample, of any size, of each of some symbols."""

_ANY_LETTER = "X"
"""Stands in for a rare letter, and for a taught symbol whose samples are gone."""
_BY_ROLE = {Role.RELATION: "=", Role.OPERATOR: "+", Role.LARGE: r"\sum", Role.ACCENT: r"\sim"}
_MOST_LETTERS = 4
"""Of a word, which need only look like one: a symbol may have but a few strokes."""
_HOOK = 0.55
"""The width of a root sign's hook, as a share of its height."""


def stand_in(label: str, width: float, height: float, shapes: Shapes) -> list[Points]:
    """Neat strokes that fill the box from (0, 0) to (width, height)."""
    if label in shapes:
        return _fitted(Glyph.of(label, shapes[label]), label, width, height)
    neat, found = neat_glyphs(), describe(label)
    other = neat[_BY_ROLE.get(found.role, _ANY_LETTER) if found and found.role else _ANY_LETTER]
    letters = written_as(label)[:_MOST_LETTERS]
    step = width / len(letters)
    return [
        stroke + np.array([n * step, 0.0])
        for n, letter in enumerate(letters)
        for stroke in _fitted(neat.get(letter, other), letter, step, height)
    ]


def _fitted(glyph: Glyph, label: str, width: float, height: float) -> list[Points]:
    xs, new_xs = [0.0, glyph.width], [0.0, width]
    if label == r"\sqrt":  # Only the roof grows with the radicand.
        xs.insert(1, knee(glyph)[0])
        new_xs.insert(1, min(_HOOK * height, 0.6 * width))
    ys = glyph.top, glyph.bottom
    return [
        np.column_stack((np.interp(x, xs, new_xs), np.interp(y, ys, (0.0, height))))
        for x, y in (stroke.T for stroke in glyph.strokes)
    ]
