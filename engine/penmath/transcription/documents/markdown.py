"""Markdown with LaTeX between dollar signs, as Pandoc, GitHub, Obsidian and Jupyter read it."""

import base64
import re
from collections.abc import Sequence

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
from penmath.transcription.tex_boxes import Formula

_MARKUP = re.compile(r"[\\`*_\[\]<>$#|~^&@{]")
_BEGINS_A_BLOCK = re.compile(r"^(\(?\w+(?=[.)](?: |$))|(?=[-+=:%]))")
"""Up to the sign by which a line would be an item of a list, or a heading's underline."""


def write_markdown(pages: Sequence[PageContent], folder: str | None) -> Document:
    document = Document(folder)
    embedded: dict[str, str] = {}

    def part_text(part: Part, page: PageContent) -> str:
        match part:
            case Heading(text):
                return f"# {_escaped(text)}"
            case Paragraph(lines):
                return "  \n".join(map(line_text, lines))
            case Formula():
                return f"$$\n{_latex(part)}\n$$"
            case Verbatim(text):
                fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
                return f"{fence}\n{text}\n{fence}"
            case Figures(pictures) if folder is not None:
                return " ".join(
                    f"![{each.description}]({document.path_for(each, page)})" for each in pictures
                )
            case Figures(pictures):
                # The data stands at the end, where it is in nobody's way.
                for each in pictures:
                    embedded[each.file_name] = (
                        f"data:{each.media_type};base64,{base64.b64encode(each.data).decode()}"
                    )
                return " ".join(f"![{each.description}][{each.file_name}]" for each in pictures)

    texts = [
        "\n\n".join([f"<!-- page {page.number} -->", *(part_text(part, page) for part in page.parts)])
        for page in pages
    ]
    references = "".join(f"\n[{name}]: {address}\n" for name, address in embedded.items())
    document.data = ("\n\n---\n\n".join(texts) + f"\n{references}").encode()
    return document


def line_text(line: Line) -> str:
    text = "".join(_escaped(piece) if isinstance(piece, str) else f"${_latex(piece)}$" for piece in line)
    return _BEGINS_A_BLOCK.sub(r"\1\\", text)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)


def _latex(formula: Formula) -> str:
    """Markdown's blocks are found before its formulas, so none may look like an HTML tag or a list's item."""
    latex = re.sub(r"<(?=[A-Za-z/!?])", "< ", formula.latex.strip())
    return re.sub(r"^(?=[-+*] |>|[-=]+$|\d+[.)] |```|~~~)", "{}", latex) or "{}"
