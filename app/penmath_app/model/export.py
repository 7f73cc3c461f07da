"""A reading in the forms that other programs take: clipboard contents and files."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QMarginsF, QMimeData, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from penmath.facade.files import document_bytes, write_inkml
from penmath.facade.pages import Page
from penmath_app.model.ink_copies import INK_TYPE
from penmath_app.model.selection import reading_of
from penmath_app.typesetting.formula import EM, Formula
from penmath_app.typesetting.typesetter import typeset_reading

if TYPE_CHECKING:
    from penmath.facade.readings import Reading
    from penmath.facade.recognition import Recognizer

WRAPPINGS = {"bare": ("", ""), "inline": ("$", "$"), "display": (r"\[", r"\]")}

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
    """A selection or a whole page: its ink and its reading."""

    page: Page
    reading: Reading
    formula: Formula


def excerpt(recognizer: Recognizer, page: Page, selection: frozenset[int]) -> Excerpt:
    reading = reading_of(recognizer, selection)
    return Excerpt(page.only(reading.strokes), reading, typeset_reading(reading))


def wrapped(latex: str, wrapping: str) -> str:
    before, after = WRAPPINGS.get(wrapping, WRAPPINGS["bare"])
    return before + latex + after


def clipboard_contents(excerpt: Excerpt, form: str, wrapping: str) -> QMimeData:
    """`form` is "latex", "mathml", "word" or "picture". LaTeX has its ink with it, for penmath to paste."""
    contents, mathml = QMimeData(), excerpt.reading.mathml
    if form == "latex":
        contents.setText(wrapped(excerpt.reading.latex, wrapping))
        contents.setData(INK_TYPE, document_bytes(replace(excerpt.page, grammar=Page.grammar)))
    elif form == "mathml":
        contents.setText(mathml)
        contents.setData("application/mathml+xml", mathml.encode())
    elif form == "word":
        # Character references read the same in whichever encoding the receiver assumes.
        in_ascii = mathml.encode("ascii", "xmlcharrefreplace")
        contents.setText(in_ascii.decode())
        contents.setData("MathML", in_ascii)
        contents.setData("MathML Presentation", in_ascii)
    else:
        contents.setImageData(picture(excerpt.formula))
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


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def _svg(excerpt: Excerpt) -> bytes:
    buffer, generator = _buffer(), QSvgGenerator()
    size = _size(excerpt.formula, VECTOR_TYPE).toSize()
    generator.setOutputDevice(buffer)
    generator.setResolution(72)
    generator.setSize(size)
    generator.setViewBox(QRectF(0, 0, size.width(), size.height()))
    generator.setTitle(excerpt.reading.latex)
    generator.setDescription("")
    _print(excerpt.formula, generator)
    return bytes(buffer.data().data())


def _png(excerpt: Excerpt) -> bytes:
    buffer = _buffer()
    QImageWriter(buffer, b"png").write(picture(excerpt.formula))
    return bytes(buffer.data().data())


def _pdf(excerpt: Excerpt) -> bytes:
    buffer = _buffer()
    writer = QPdfWriter(buffer)
    size = _size(excerpt.formula, VECTOR_TYPE)
    writer.setPageSize(QPageSize(size, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(excerpt.reading.latex)
    writer.setCreator("penmath")
    _print(excerpt.formula, writer)
    return bytes(buffer.data().data())


def _tex(excerpt: Excerpt) -> bytes:
    return _TEX.format(excerpt.reading.latex).encode()


def _inkml(excerpt: Excerpt) -> bytes:
    reading, position = excerpt.reading, {id: place for place, id in enumerate(excerpt.page.strokes)}
    symbols = [(symbol.label, [position[id] for id in symbol.strokes]) for symbol in reading.symbols]
    return write_inkml(excerpt.page.ink, {"truth": f"${reading.latex}$"}, symbols, reading.mathml).encode()


FILE_FORMS: dict[str, tuple[str, Callable[[Excerpt], bytes]]] = {
    ".svg": ("SVG", _svg),
    ".png": ("PNG", _png),
    ".pdf": ("PDF", _pdf),
    ".tex": ("LaTeX", _tex),
    ".inkml": ("InkML", _inkml),
}
"""Each suffix's name and writer."""
