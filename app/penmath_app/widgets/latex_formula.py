"""Typesetting LaTeX that is no reading, such as SymPy's results. Call these in a background job."""

from xml.sax.saxutils import escape

from penmath_app.widgets.formula import Formula, typeset

MAX_CHARACTERS = 1500
"""A longer formula would be shrunk past reading."""


def typeset_result(latex: str) -> Formula:
    from ziamath.tex import tex2mml

    if len(latex) > MAX_CHARACTERS:
        return typeset_words(f"a result of {len(latex):,} characters")
    return typeset(tex2mml(latex))


def typeset_words(text: str) -> Formula:
    return typeset(f'<math><mtext mathvariant="sans-serif" mathsize="14px">{escape(text)}</mtext></math>')
