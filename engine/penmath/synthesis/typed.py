"""Typed LaTeX as neat ink, so that a pen can go on where the keyboard stopped."""

from collections.abc import Mapping, Sequence
from functools import cache
from random import Random

import numpy as np

from penmath.ink.strokes import Points
from penmath.notation.latex_reader import read_layout, read_layouts
from penmath.notation.layout import Layout
from penmath.notation.rows import nest
from penmath.synthesis.composer import compose
from penmath.synthesis.glyphs import Glyph
from penmath.synthesis.prototypes import shipped_prototypes
from penmath.synthesis.style import Style

LINE_GAP = 1.8
"""Between lines, in heights of a small x."""

Shapes = Mapping[str, Sequence[Points]]
"""A sample, of any size, of each of some symbols."""


def ink_from_latex(
    text: str,
    origin: tuple[float, float] = (0.0, 0.0),
    size: float = 20.0,
    seed: int | None = None,
    shapes: Shapes | None = None,
) -> tuple[list[Points], Layout]:
    """Synthetic strokes for one line of LaTeX, and its layout over their positions.

    The ink begins at `origin`, which is level with the middle of a small x, and that x is `size` high.
    A `seed` makes the hand unsteady. `shapes` adds symbols to the shipped ones, or replaces them.
    """
    return ink_from_layout(read_layout(text, shapes or ()), origin, size, seed, shapes)


def ink_from_layout(
    layout: Layout,
    origin: tuple[float, float] = (0.0, 0.0),
    size: float = 20.0,
    seed: int | None = None,
    shapes: Shapes | None = None,
) -> tuple[list[Points], Layout]:
    """As `ink_from_latex`, for the layout of a reading."""

    def font(label: str) -> Glyph:
        return Glyph.of(label, shapes[label]) if shapes and label in shapes else _neat_glyphs()[label]

    style = Style() if seed is None else Style(slant=0.06, wobble=0.5)
    strokes, layout = compose(nest(layout), font, style, Random(seed or 0))
    return [size * stroke + origin for stroke in strokes], layout


def lines_from_latex(
    text: str,
    origin: tuple[float, float] = (0.0, 0.0),
    size: float = 20.0,
    seed: int | None = None,
    shapes: Shapes | None = None,
) -> list[tuple[list[Points], Layout]]:
    """As `ink_from_latex`, for each of several lines, one under the other."""
    lines: list[tuple[list[Points], Layout]] = []
    for number, layout in enumerate(read_layouts(text, shapes or ())):
        strokes, layout = ink_from_layout(
            layout, origin, size, None if seed is None else seed + number, shapes
        )
        if lines:
            drop = np.concatenate(lines[-1][0])[:, 1].max() - np.concatenate(strokes)[:, 1].min()
            strokes = [stroke + np.array([0.0, drop + LINE_GAP * size]) for stroke in strokes]
        lines.append((strokes, layout))
    return lines


@cache
def _neat_glyphs() -> dict[str, Glyph]:
    clearest = {prototype.label: prototype.strokes for prototype in reversed(shipped_prototypes())}
    # Upright, these two would look alike and like a small 1.
    for label in (",", r"\prime"):
        clearest[label] = clearest[label] @ np.array([[1.0, 0.0], [-0.35, 1.0]], np.float32)
    return {label: Glyph.of(label, list(strokes.astype(np.float64))) for label, strokes in clearest.items()}
