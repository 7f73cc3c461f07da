"""Some blocks of a page as a piece of someone else's document: no preamble, and no pictures."""

import re
from collections.abc import Callable, Collection, Sequence
from html import escape

from penmath.notation.reading import Reading
from penmath.notation.stacking import stacked
from penmath.notation.writers.asciimath import write_asciimath
from penmath.notation.writers.typst import write_typst
from penmath.notation.writers.unicode import write_unicode
from penmath.pages.regions import Block
from penmath.pages.sheet import Sheet
from penmath.transcription.documents import latex, markdown, typst
from penmath.transcription.documents.content import Line, Paragraph, page_content, row_lines
from penmath.transcription.documents.latex_text import escaped
from penmath.transcription.tex_boxes import Formula

_MATH = re.compile(r"(<math[^>]*>)(.*)</math>", re.DOTALL)
_OPENING = '<math xmlns="http://www.w3.org/1998/Math/MathML" display="block">'


def _plain_line(write: Callable[[Formula], str]) -> Callable[[Line], str]:
    return lambda line: "".join(piece if isinstance(piece, str) else write(piece) for piece in line)


def _asciimath(formula: Formula) -> str:
    return f"`{write_asciimath(formula.mathml)}`"


def _unicode(formula: Formula) -> str:
    return write_unicode(formula.mathml)


_NOTATIONS: dict[str, tuple[Callable[[Line], str], Callable[[Formula], str]]] = {
    "latex": (latex.line_text, lambda formula: rf"\[{formula.latex}\]"),
    "markdown": (markdown.line_text, lambda formula: f"${markdown.line_text((formula,))}$"),
    "typst": (typst.line_text, lambda formula: f"$ {write_typst(formula.mathml)} $"),
    "asciimath": (_plain_line(_asciimath), _asciimath),
    "unicode": (_plain_line(_unicode), _unicode),
}
"""How each writes a line of a paragraph, and a displayed formula."""


def derivation_reading(block: Block, aligned_at: Collection[str]) -> Reading:
    """A block of formulas as one, with its lines aligned."""
    rows = ([region.reading for region in row if region.reading] for row in block.rows)
    return stacked([line for row in rows for line in row_lines(row)], aligned_at)


def as_prose(blocks: Sequence[Block], aligned_at: Collection[str], notation: str) -> str:
    """Paragraphs with inline mathematics, and displays, with a blank line between them."""
    line, display = _NOTATIONS[notation]
    parts = _parts(blocks, aligned_at)
    return "\n\n".join(display(part) if isinstance(part, Formula) else line(part) for part in parts)


def as_formula(blocks: Sequence[Block], aligned_at: Collection[str]) -> Formula:
    """For a place that takes only mathematics: the words are text within it."""
    parts = _parts(blocks, aligned_at)
    lines: list[Line] = [(part,) if isinstance(part, Formula) else part for part in parts]
    texts = ["".join(map(_latex_piece, line)) for line in lines]
    rows = [f"<mrow>{''.join(map(_mathml_piece, line))}</mrow>" for line in lines]
    if len(lines) < 2:
        return Formula("".join(texts), f"{_OPENING}{''.join(rows)}</math>")
    cells = "".join(f'<mtr><mtd style="text-align: left">{row}</mtd></mtr>' for row in rows)
    return Formula(
        r"\begin{aligned} &" + r" \\ &".join(texts) + r" \end{aligned}",
        f'{_OPENING}<mtable displaystyle="true" columnalign="left">{cells}</mtable></math>',
    )


def _parts(blocks: Sequence[Block], aligned_at: Collection[str]) -> list[Line | Formula]:
    writing = [block for block in blocks if block.kind != "drawing"]
    parts = page_content(Sheet(), writing, aligned_at, 1).parts
    return [p if isinstance(p, Formula) else p.lines[0] for p in parts if isinstance(p, Formula | Paragraph)]


def _latex_piece(piece: str | Formula) -> str:
    return rf"\text{{{escaped(piece)}}}" if isinstance(piece, str) else piece.latex


def _mathml_piece(piece: str | Formula) -> str:
    if isinstance(piece, str):  # MathML drops ordinary spaces at the ends of a text.
        return f"<mtext>{escape(piece, quote=False).replace(' ', chr(0xA0))}</mtext>"
    return _MATH.sub(r"<mrow>\2</mrow>", piece.mathml)
