"""A Typst document. It imports no package, so it compiles offline."""

import base64
import re
from collections.abc import Sequence

from penmath.notation.writers import typst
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
from penmath.transcription.documents.pictures import MARGIN_CM, Picture
from penmath.transcription.tex_boxes import Formula

_PREAMBLE = (
    f'#set page(paper: "a4", margin: {MARGIN_CM}cm, numbering: "1")\n#set smartquote(enabled: false)\n\n'
)
_MARKUP = re.compile(r"[\\#$*_`<>@\[\]~]|/(?=/)|-(?=[-?\d])|\.(?=\.\.)")
_BEGINS_A_BLOCK = re.compile(r"^(\d+(?=\.)|(?=[-+=/]))")
"""Up to the sign by which a line would be a heading, or an item of a list."""


def write_typst(pages: Sequence[PageContent], folder: str | None) -> Document:
    document = Document(folder)
    texts = [
        f"// page {page.number}\n" + "\n\n".join(_part(part, page, document) for part in page.parts)
        for page in pages
    ]
    document.data = (_PREAMBLE + "\n\n#pagebreak()\n".join(texts) + "\n").encode()
    return document


def _part(part: Part, page: PageContent, document: Document) -> str:
    match part:
        case Heading(text):
            return f"= {_escaped(text)}"
        case Paragraph(lines):
            return " \\\n".join(map(line_text, lines))
        case Formula(mathml=mathml):
            return f"$ {typst.write_typst(mathml)} $"
        case Verbatim(text):
            return f"#raw({typst.string(text)}, block: true)"
        case Figures(pictures):
            boxes = " #h(1em)\n".join(f"  #box({_image(picture, page, document)})" for picture in pictures)
            return f"#align(center)[\n{boxes}\n]"


def line_text(line: Line) -> str:
    pieces = (
        _escaped(each) if isinstance(each, str) else f"${typst.write_typst(each.mathml)}$" for each in line
    )
    return _BEGINS_A_BLOCK.sub(r"\1\\", "".join(pieces))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)


def _image(picture: Picture, page: PageContent, document: Document) -> str:
    width, height = f"{picture.width:.1f}", f"{picture.height:.1f}"
    if document.folder is not None:
        source = typst.string(document.path_for(picture, page))
    else:
        # Typst has no compact way to spell bytes, but SVG, which it reads from a string, has.
        size = f"width='{width}' height='{height}'"
        address = f"data:{picture.media_type};base64,{base64.b64encode(picture.data).decode()}"
        image = f"<image {size} preserveAspectRatio='none' href='{address}'/>"
        source = f"""bytes("<svg xmlns='http://www.w3.org/2000/svg' {size}>{image}</svg>")"""
    return (
        f'image({source}, width: {width}pt, height: {height}pt, fit: "stretch", alt: "{picture.description}")'
    )
