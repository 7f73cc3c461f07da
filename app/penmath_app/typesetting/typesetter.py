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
from penmath.facade.files import printable
from penmath.facade.pages import Word
from penmath.facade.readings import Layout, Reading
from penmath_app.typesetting.formula import EM, Formula, TypesetGlyph

ALIGNED_LINES = 6
"""More lines than this are typeset one by one, so that those that have not changed cost nothing."""
WORD_SPACE = 0.36 * EM
MAX_CHARACTERS = 1500
"""Of a calculated result's LaTeX. A longer one would be shrunk until it could not be read."""


def typeset(mathml: str, strokes: Mapping[str, frozenset[int]] | None = None) -> Formula:
    """Typeset MathML, given the strokes of the elements that have ids."""
    return _typeset(mathml, tuple((strokes or {}).items()))


def typeset_reading(reading: Reading) -> Formula:
    checkpoint()
    if len(reading.lines) > ALIGNED_LINES:
        return typeset_stack([typeset_reading(line) for line in reading.lines])
    mathml, parts = reading.marked_mathml()
    formula = typeset(mathml, {id: part.strokes for id, part in parts.items()})
    return Formula.of(_with_own_strokes(formula.glyphs, reading.symbols))


def typeset_word(word: Word) -> Formula:
    """Handwritten words, in the type of the formulas round them."""
    text = escape(printable(word.text))
    glyphs = typeset(f"<math><mtext>{text}</mtext></math>").glyphs if text.strip() else ()
    return Formula.of(replace(glyph, strokes=word.strokes) for glyph in glyphs)


def typeset_paragraph(rows: Iterable[Iterable[Reading | Word]]) -> Formula:
    """Words and formulas, in the lines in which they were written."""

    def line(row: Iterable[Reading | Word]) -> Formula:
        glyphs, left = [], 0.0
        for piece in row:
            formula = typeset_word(piece) if isinstance(piece, Word) else typeset_reading(piece)
            glyphs += _shifted(formula, QPointF(left - formula.box.left(), 0))
            left += formula.box.width() + WORD_SPACE if formula.glyphs else 0
        return Formula.of(glyphs)

    return typeset_stack(map(line, rows))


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


def typeset_stack(lines: Iterable[Formula], gap: float = 0.5) -> Formula:
    """One under another, flush left, `gap` ems apart."""
    glyphs, top = [], 0.0
    for line in lines:
        glyphs += _shifted(line, QPointF(0, top) - line.box.topLeft())
        top += line.box.height() + gap * EM
    return Formula.of(glyphs)


def _shifted(formula: Formula, shift: QPointF) -> list[TypesetGlyph]:
    return [
        TypesetGlyph(glyph.outline.translated(shift), glyph.box.translated(shift), glyph.strokes)
        for glyph in formula.glyphs
    ]
