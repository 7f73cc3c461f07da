"""A LaTeX article that pdflatex compiles with the packages of its smallest installation."""

from collections.abc import Sequence

import shapely

from penmath.transcription.documents.content import (
    Document,
    Figures,
    Heading,
    Line,
    PageContent,
    Paragraph,
    Part,
    Verbatim,
)
from penmath.transcription.documents.latex_text import declarations, escaped
from penmath.transcription.documents.pictures import MARGIN_CM, Picture, Polyline
from penmath.transcription.tex_boxes import Formula

_PREAMBLE = rf"""\documentclass[a4paper,11pt]{{article}}
\usepackage[T1,OT1]{{fontenc}}
\usepackage{{amsmath,amssymb,graphicx}}
\usepackage[margin={MARGIN_CM}cm]{{geometry}}
\setcounter{{MaxMatrixCols}}{{50}}
\setlength{{\parindent}}{{0pt}}
\setlength{{\parskip}}{{\medskipamount}}
\raggedright
"""
_DRAWING = r"""% A drawing's width and height in points, and its lines in PDF's own operators.
\newcommand{\drawing}[3]{\makebox[#1bp][l]{\rule{0pt}{#2bp}\pdfliteral{q 1 J 1 j #3 Q}}}
"""
_TOLERANCE = 0.15
"""How far, in points, a line in the text of the document may stray from the pen's."""


def write_latex(pages: Sequence[PageContent], folder: str | None) -> Document:
    document = Document(folder)
    texts = [
        f"% page {page.number}\n" + "\n\n".join(_part(part, page, document) for part in page.parts)
        for page in pages
    ]
    # A document with nothing in it would give no PDF.
    body = "\n\n\\newpage\n".join(texts) or r"\mbox{}"
    preamble = _PREAMBLE + (_DRAWING if r"\drawing{" in body else "") + declarations(body, document.notes)
    document.data = f"{preamble}\n\\begin{{document}}\n\n{body}\n\n\\end{{document}}\n".encode()
    return document


def _part(part: Part, page: PageContent, document: Document) -> str:
    match part:
        case Heading(text):
            return rf"\section*{{{escaped(text)}}}"
        case Paragraph(lines):
            return "\\newline\n".join(map(line_text, lines))
        case Formula(latex):
            return f"\\[\n{latex or '{}'}\n\\]"
        case Verbatim(text):
            return rf"\texttt{{{escaped(text)}}}"
        case Figures(pictures):
            figures = "\\quad\n".join(_picture(picture, page, document) for picture in pictures)
            return f"\\begin{{center}}\n{figures}\n\\end{{center}}"


def line_text(line: Line) -> str:
    return "".join(escaped(piece) if isinstance(piece, str) else f"${piece.latex or '{}'}$" for piece in line)


def _picture(picture: Picture, page: PageContent, document: Document) -> str:
    width, height = f"{picture.width:.1f}", f"{picture.height:.1f}"
    if document.folder is not None:
        return rf"\includegraphics[width={width}bp,height={height}bp]{{{document.path_for(picture, page)}}}"
    if not picture.lines:
        document.notes.append(
            "LaTeX cannot hold a pasted picture; with an output file, it is saved beside it"
        )
        return r"\fbox{Picture}"
    lines = "\n".join(_operators(line, picture.height) for line in picture.lines)
    return f"\\drawing{{{width}}}{{{height}}}{{\n{lines}}}"


def _operators(line: Polyline, height: float) -> str:
    """PDF's y runs upward. A dot is a line from a point to itself."""
    path = shapely.LineString([*line.points, line.points[-1]]).simplify(_TOLERANCE, preserve_topology=False)
    first, *others = (f"{x:.1f} {height - y:.1f}" for x, y in list(path.coords) or line.points[[0, 0]])
    colour = " ".join(f"{share:.2f}" for share in line.colour)
    steps = "".join(f"{' ' if n % 8 else chr(10)}{point} l" for n, point in enumerate(others, 1))
    return f"{colour} RG {line.width:.2f} w {first} m{steps} S"
