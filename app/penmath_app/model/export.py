"""A reading in the forms that other programs take: clipboard contents and files."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QBuffer, QMarginsF, QMimeData, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from penmath.errors import PenmathError
from penmath.facade.files import document_bytes, write_inkml
from penmath.facade.pages import Page
from penmath_app.model.ink_copies import INK_TYPE
from penmath_app.model.passage import Passage
from penmath_app.typesetting.formula import EM, Formula

VECTOR_TYPE = 24.0
"""The type size of SVG and PDF, in points."""
BITMAP_TYPE = 96.0
"""The type size of pictures, in pixels."""
MAX_BITMAP_SIDE = 8000
"""A formula that would be longer is set in smaller type."""
MARGIN = 0.2 * EM

_TEX = """\
\\documentclass{{article}}
\\usepackage{{amsmath,amssymb}}
\\begin{{document}}
\\[
{}
\\]
\\end{{document}}
"""


@dataclass(frozen=True)
class Excerpt:
    """A selection or a block: its ink and what that says."""

    page: Page
    passage: Passage
    formula: Formula | None
    """None if it is only drawings."""

    @staticmethod
    def of(page: Page, passage: Passage) -> Excerpt:
        return Excerpt(page.only(passage.strokes), passage, passage.typeset())

    @property
    def type(self) -> Formula:
        if self.formula is None:
            raise PenmathError("There is no formula here. A drawing can be exported as handwriting.")
        return self.formula


def clipboard_contents(excerpt: Excerpt, form: str) -> QMimeData:
    """`form` is "mathml", "word", "picture" or one of a passage's. The ink goes along too."""
    contents, passage = QMimeData(), excerpt.passage
    contents.setData(INK_TYPE, document_bytes(replace(excerpt.page, grammar=Page.grammar)))
    if excerpt.formula is None:
        return contents
    if form == "mathml":
        contents.setText(passage.mathml)
        contents.setData("application/mathml+xml", passage.mathml.encode())
    elif form == "word":
        # Character references read the same in whichever encoding the receiver assumes.
        in_ascii = passage.mathml.encode("ascii", "xmlcharrefreplace")
        contents.setText(in_ascii.decode())
        contents.setData("MathML", in_ascii)
        contents.setData("MathML Presentation", in_ascii)
    elif form == "picture":
        contents.setImageData(picture(excerpt.formula))
    else:
        contents.setText(passage.text(form))
    return contents


def picture(formula: Formula) -> QImage:
    """Black on white in either theme: many programs show a clear ground as black."""
    size = _size(formula, BITMAP_TYPE)
    size *= min(1, MAX_BITMAP_SIDE / max(size.width(), size.height()))
    image = QImage(math.ceil(size.width()), math.ceil(size.height()), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    _print(formula, image)
    return image


def _size(formula: Formula, type_size: float) -> QSizeF:
    return (formula.box.size() + QSizeF(2 * MARGIN, 2 * MARGIN)) * (type_size / EM)


def _print(formula: Formula, device: QPaintDevice) -> None:
    margin = MARGIN * device.height() / (formula.box.height() + 2 * MARGIN)
    area = QRectF(0, 0, device.width(), device.height()).adjusted(margin, margin, -margin, -margin)
    with QPainter(device) as painter:
        formula.paint(painter, formula.fitted(area, math.inf), QColor(Qt.GlobalColor.black))


def open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def _svg(excerpt: Excerpt) -> bytes:
    buffer, generator = open_buffer(), QSvgGenerator()
    size = _size(excerpt.type, VECTOR_TYPE).toSize()
    generator.setOutputDevice(buffer)
    generator.setResolution(72)
    generator.setSize(size)
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle(excerpt.passage.latex)
    generator.setDescription("")
    _print(excerpt.type, generator)
    return bytes(buffer.data().data())


def _png(excerpt: Excerpt) -> bytes:
    buffer = open_buffer()
    QImageWriter(buffer, b"png").write(picture(excerpt.type))
    return bytes(buffer.data().data())


def _pdf(excerpt: Excerpt) -> bytes:
    buffer = open_buffer()
    writer = QPdfWriter(buffer)
    size = _size(excerpt.type, VECTOR_TYPE)
    writer.setPageSize(QPageSize(size, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(excerpt.passage.latex)
    writer.setCreator("penmath")
    _print(excerpt.type, writer)
    return bytes(buffer.data().data())


def _tex(excerpt: Excerpt) -> bytes:
    return _TEX.format(excerpt.passage.latex).encode()


def _inkml(excerpt: Excerpt) -> bytes:
    passage, position = excerpt.passage, {id: place for place, id in enumerate(excerpt.page.strokes)}
    readings = [region.reading for block in passage.writing for region in block.regions if region.reading]
    symbols = [(s.label, [position[id] for id in s.strokes]) for reading in readings for s in reading.symbols]
    if not passage.writing:
        return write_inkml(excerpt.page.ink).encode()
    return write_inkml(excerpt.page.ink, {"truth": f"${passage.latex}$"}, symbols, passage.mathml).encode()


FILE_FORMS: dict[str, tuple[str, Callable[[Excerpt], bytes]]] = {
    ".svg": ("SVG", _svg),
    ".png": ("PNG", _png),
    ".pdf": ("PDF", _pdf),
    ".tex": ("LaTeX", _tex),
    ".inkml": ("InkML", _inkml),
}
"""Each suffix's name and writer."""
