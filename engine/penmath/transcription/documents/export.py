"""The formats that a transcript can be written in, and saving one with its pictures."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from penmath._support.saving import write_atomically
from penmath.transcription.documents.content import Document, PageContent
from penmath.transcription.documents.latex import write_latex
from penmath.transcription.documents.markdown import write_markdown
from penmath.transcription.documents.typst import write_typst
from penmath.transcription.documents.word import write_word


class DocumentFormat(NamedTuple):
    suffix: str
    write: Callable[[Sequence[PageContent], str | None], Document]
    """From pages that are not blank, and `Document.folder`."""


DOCUMENT_FORMATS = {
    "markdown": DocumentFormat(".md", write_markdown),
    "latex": DocumentFormat(".tex", write_latex),
    "typst": DocumentFormat(".typ", write_typst),
    "docx": DocumentFormat(".docx", write_word),
}


def write_document(pages: Iterable[PageContent], format: str, folder: str | None = None) -> Document:
    """Blank pages are passed over. Without a `folder`, the pictures are within the document."""
    document = DOCUMENT_FORMATS[format].write([page for page in pages if page.parts], folder)
    document.notes = list(dict.fromkeys(document.notes))
    return document


def save_document(pages: Iterable[PageContent], format: str, path: Path) -> list[str]:
    """Save the document, with its pictures in a folder beside it. Gives the writer's notes for the user."""
    # The folder's name stands in the document, and these characters are safe in every format.
    stem = "-".join(re.findall("[A-Za-z0-9]+", path.stem))
    document = write_document(pages, format, f"{stem}-pictures".lstrip("-"))
    for name, data in document.pictures.items():
        write_atomically(path.parent / name, data, make_folder=True)
    write_atomically(path, document.data)
    return document.notes
