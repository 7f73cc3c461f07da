"""Painting what was typed or pasted on a sheet of a note file."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter

from penmath.errors import PenmathError
from penmath.facade.files import printable
from penmath.facade.pages import Image, Insert, TexBox
from penmath_app.canvas.geometry import Box
from penmath_app.typesetting.formula import Formula
from penmath_app.typesetting.typesetter import typeset

_TYPE = 40
"""Text is laid out at this size in pixels, and then scaled into its box."""
_LARGEST_PICTURE = 2400
"""Pixels of a side that are kept in memory."""


def typeset_tex_box(source: str) -> Formula | None:
    """None if it is not plain mathematics. This is slow."""
    from penmath.facade.transcription import checked_tex

    try:
        return typeset(checked_tex(source).mathml)
    except PenmathError:
        return None


def draw_inserts(
    painter: QPainter, inserts: Iterable[Insert], formulas: Mapping[str, Formula | None], color: QColor
) -> None:
    """A TeX box whose source has no formula shows the source."""
    for insert in inserts:
        area = _area(insert.box)
        if isinstance(insert, Image):
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(area, _decoded(insert.data))
        elif not isinstance(insert, TexBox):
            _draw_text(painter, insert.text, area, color)
        elif formula := formulas.get(insert.source):
            formula.paint(painter, formula.fitted(area, 1e9), color)
        else:
            _draw_text(painter, insert.source, area, color)


def _area(box: Box) -> QRectF:
    left, top, right, bottom = box
    return QRectF(left, top, right - left, bottom - top)


@lru_cache(maxsize=24)
def _decoded(data: bytes) -> QImage:
    image = QImage.fromData(data)
    if max(image.width(), image.height()) <= _LARGEST_PICTURE:
        return image
    how = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    return image.scaled(_LARGEST_PICTURE, _LARGEST_PICTURE, *how)


def _draw_text(painter: QPainter, text: str, area: QRectF, color: QColor) -> None:
    text, font, flags = printable(text, also="\n\t"), QFont(painter.font()), Qt.TextFlag.TextExpandTabs
    font.setPixelSize(_TYPE)
    size = QFontMetricsF(font).size(flags, text)
    scale = min(area.width() / max(size.width(), 1), area.height() / max(size.height(), 1))
    painter.save()
    painter.translate(area.topLeft())
    painter.scale(scale, scale)
    painter.setFont(font)
    painter.setPen(color)
    painter.drawText(QRectF(0, 0, size.width(), size.height()), flags | Qt.TextFlag.TextDontClip, text)
    painter.restore()
