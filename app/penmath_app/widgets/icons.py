"""Line icons, drawn in the theme's colours at whatever density the screen has."""

from functools import lru_cache
from importlib.resources import files

from PySide6.QtCore import QByteArray, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap
from PySide6.QtSvg import QSvgRenderer

from penmath_app.widgets import theme

SIZE = 20

_FOLDER = files("penmath.resources") / "icons"


@lru_cache(maxsize=64)
def _renderer(name: str, color: str) -> QSvgRenderer:
    svg = (_FOLDER / f"{name}.svg").read_text("utf-8").replace("currentColor", color)
    return QSvgRenderer(QByteArray(svg.encode()))


def draw(painter: QPainter, name: str, area: QRectF, color: QColor) -> None:
    painter.save()
    painter.setOpacity(color.alphaF())
    _renderer(name, color.name()).render(painter, area)
    painter.restore()


def icon(name: str) -> QIcon:
    colors, made = theme.current(), QIcon()
    for color, mode, state in (
        (colors.text, QIcon.Mode.Normal, QIcon.State.Off),
        (colors.accent, QIcon.Mode.Normal, QIcon.State.On),
        (theme.faded(colors.muted, 0.5), QIcon.Mode.Disabled, QIcon.State.Off),
    ):
        for density in (1, 2, 3):
            picture = _clear_picture(density)
            with QPainter(picture) as painter:
                draw(painter, name, QRectF(0, 0, SIZE, SIZE), color)
            made.addPixmap(picture, mode, state)
    return made


def in_text_color(standard: QIcon) -> QIcon:
    """One of Qt's own icons, which are black in either theme."""
    picture = standard.pixmap(SIZE)
    with QPainter(picture) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(picture.rect(), theme.current().text)
    return QIcon(picture)


def cursor(tool: str, density: float) -> QPixmap:
    """A nib, the eraser's ring or a cross, edged in white to show on either theme."""
    picture, centre = _clear_picture(density), QPointF(SIZE / 2, SIZE / 2)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for color, edge in ((Qt.GlobalColor.white, 2), (Qt.GlobalColor.black, 0)):
            painter.setPen(QPen(QColor(color), 1.2 + edge + 1.5 * (tool == "pen")))
            if tool in ("lasso", "spacer"):
                for arm in (QPointF(6, 0), QPointF(0, 6)):
                    painter.drawLine(centre - arm, centre + arm)
            else:
                radius = 1.0 if tool == "pen" else 8.0
                painter.drawEllipse(centre, radius, radius)
    return picture


def application_icon() -> QIcon:
    picture = QPixmap()
    picture.loadFromData((_FOLDER / "penmath.png").read_bytes())
    return QIcon(picture)


def _clear_picture(density: float) -> QPixmap:
    picture = QPixmap(round(SIZE * density), round(SIZE * density))
    picture.setDevicePixelRatio(density)
    picture.fill(Qt.GlobalColor.transparent)
    return picture
