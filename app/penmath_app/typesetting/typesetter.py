"""From readings, MathML, LaTeX and words to formulas.

Any thread may call these functions. Each takes some milliseconds, and the first call loads ziamath and
its font, so they belong in a background job.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from html import escape
from itertools import groupby

from PySide6.QtCore import QPointF

from penmath.facade.cancellation import checkpoint
from penmath.facade.readings import Layout, Reading
from penmath_app.typesetting.formula import EM, Formula, TypesetGlyph

ALIGNED_LINES = 6
"""More lines than this are typeset one by one, so that those that have not changed cost nothing."""
MAX_CHARACTERS = 1500
"""Of a calculated result's LaTeX. A longer one would be shrunk until it could not be read."""


def typeset(mathml: str, strokes: Mapping[str, frozenset[int]] | None = None) -> Formula:
    """Typeset MathML, given the strokes of the elements that have ids."""
    return _typeset(mathml, tuple((strokes or {}).items()))


def typeset_reading(reading: Reading) -> Formula:
    checkpoint()
    if len(reading.lines) > ALIGNED_LINES:
        return _stacked([typeset_reading(line) for line in reading.lines])
    mathml, parts = reading.marked_mathml()
    formula = typeset(mathml, {id: part.strokes for id, part in parts.items()})
    return Formula.of(_with_own_strokes(formula.glyphs, reading.symbols))


def typeset_result(latex: str) -> Formula:
    """LaTeX that is no reading, such as SymPy's."""
    from penmath_app.typesetting.ziamath_backend import mathml_of

    if len(latex) > MAX_CHARACTERS:
        return typeset_words(f"a result of {len(latex):,} characters")
    return typeset(mathml_of(latex))


def typeset_words(text: str) -> Formula:
    return typeset(f'<math><mtext mathvariant="sans-serif" mathsize="14px">{escape(text)}</mtext></math>')


@lru_cache(maxsize=512)
def _typeset(mathml: str, strokes: tuple[tuple[str, frozenset[int]], ...]) -> Formula:
    from penmath_app.typesetting.ziamath_backend import glyphs_of

    return Formula.of(glyphs_of(mathml, dict(strokes)))


def _with_own_strokes(glyphs: Iterable[TypesetGlyph], symbols: Layout) -> Iterator[TypesetGlyph]:
    """One element may hold several symbols, such as a number's digits. Give each glyph its own."""
    for strokes, run in groupby(glyphs, key=lambda glyph: glyph.strokes):
        together = list(run)
        own = [s.strokes for s in symbols if s.strokes <= strokes] if len(together) > 1 else []
        if len(own) == len(together):
            together = [replace(glyph, strokes=each) for glyph, each in zip(together, own, strict=True)]
        yield from together


def _stacked(lines: Iterable[Formula]) -> Formula:
    glyphs, top = [], 0.0
    for line in lines:
        shift = QPointF(0, top) - line.box.topLeft()
        glyphs += [
            TypesetGlyph(g.outline.translated(shift), g.box.translated(shift), g.strokes) for g in line.glyphs
        ]
        top += line.box.height() + EM / 2
    return Formula.of(glyphs)
