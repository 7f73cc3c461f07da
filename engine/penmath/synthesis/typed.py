"""LaTeX as neat synthetic ink, for samples, pictures and tests."""

from random import Random

import numpy as np

from penmath.ink.strokes import Points
from penmath.notation.latex_reader import read_row, read_rows
from penmath.notation.layout import Layout
from penmath.notation.rows import Row
from penmath.synthesis.composer import compose
from penmath.synthesis.glyphs import Glyph
from penmath.synthesis.prototypes import neat_glyphs
from penmath.synthesis.stand_ins import Shapes
from penmath.synthesis.style import Style

LINE_GAP = 1.8
"""Between lines, in heights of a small x."""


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
    return _ink(read_row(text, shapes or ()), origin, size, seed, shapes)


def _ink(
    row: Row, origin: tuple[float, float], size: float, seed: int | None, shapes: Shapes | None
) -> tuple[list[Points], Layout]:
    def font(label: str) -> Glyph:
        return Glyph.of(label, shapes[label]) if shapes and label in shapes else neat_glyphs()[label]

    style = Style() if seed is None else Style(slant=0.06, wobble=0.5)
    strokes, layout = compose(row, font, style, Random(seed or 0))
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
    for number, row in enumerate(read_rows(text, shapes or ())):
        strokes, layout = _ink(row, origin, size, None if seed is None else seed + number, shapes)
        if lines:
            drop = np.concatenate(lines[-1][0])[:, 1].max() - np.concatenate(strokes)[:, 1].min()
            strokes = [stroke + np.array([0.0, drop + LINE_GAP * size]) for stroke in strokes]
        lines.append((strokes, layout))
    return lines
