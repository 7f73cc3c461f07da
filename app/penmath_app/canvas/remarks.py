"""Ticks, crosses and short sentences beside lines, each perhaps with a button."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QGuiApplication, QPainter, QPen

from penmath_app.model.marks import Offer, Remark, Sign
from penmath_app.widgets import icons, theme

# On the screen, in pixels.
GAP = 18.0
SIGN = 20.0
PADDING = 7.0
NARROWEST, WIDEST = 170.0, 430.0
"""The width at which a sentence is wrapped, as the room to its right allows."""

_WRAPPED = int(Qt.TextFlag.TextWordWrap)


class _Placed(NamedTuple):
    remark: Remark
    sign: QRectF
    text: QRectF
    button: QRectF
    label: str


class Remarks:
    """The layout of a page's remarks on the screen. They keep their size at any zoom."""

    def __init__(
        self,
        remarks: Iterable[Remark],
        box_of: Callable[[frozenset[int]], QRectF | None],
        answers: dict[frozenset[int], QRectF],
        screen: QRectF,
    ) -> None:
        """`answers` has the box of the answer that follows a line. Its remarks go after that."""
        self._metrics, self._screen = QFontMetricsF(QGuiApplication.font()), screen
        self._placed = list(self._lay_out(remarks, box_of, answers))

    def offer_at(self, point: QPointF) -> Offer | None:
        return next((each.remark.offer for each in self._placed if each.button.contains(point)), None)

    def draw(self, painter: QPainter) -> None:
        colors = theme.current()
        tones = {
            Sign.TICK: theme.faded(colors.locked, 0.8),
            Sign.CROSS: colors.danger,
            Sign.QUERY: colors.doubt,
            Sign.UNCHECKED: theme.faded(colors.muted, 0.5),
        }
        painter.save()
        painter.setFont(QGuiApplication.font())
        for remark, sign, text, button, label in self._placed:
            if remark.sign:
                icons.draw(painter, remark.sign, sign, tones[remark.sign])
            painter.setPen(colors.muted)
            painter.drawText(text, _WRAPPED, remark.text)
            if remark.offer:
                painter.setPen(QPen(theme.faded(colors.accent, 0.35), 1))
                painter.setBrush(colors.accent_wash)
                painter.drawRoundedRect(button, PADDING, PADDING)
                painter.setPen(colors.accent)
                painter.drawText(button, Qt.AlignmentFlag.AlignCenter, label)
        painter.restore()

    def _lay_out(
        self,
        remarks: Iterable[Remark],
        box_of: Callable[[frozenset[int]], QRectF | None],
        answers: dict[frozenset[int], QRectF],
    ) -> Iterator[_Placed]:
        free_below: dict[frozenset[int], float] = {}
        for remark in remarks:
            line = box_of(remark.strokes)
            if line is None or not line.adjusted(0, -WIDEST, 3 * WIDEST, WIDEST).intersects(self._screen):
                continue
            answer = answers.get(remark.strokes)
            before = line if answer is None else answer
            corner = QPointF(before.right() + GAP, before.center().y() - self._metrics.height() / 2)
            if answer is not None and corner.x() + NARROWEST > self._screen.right():
                # Below the answer, and as far from the next line's ink as the screen allows.
                corner = QPointF(max(answer.left(), self._screen.right() - WIDEST), answer.bottom() + PADDING)
            corner.setY(free_below.get(remark.strokes, corner.y()))
            placed = self._at(remark, corner)
            free_below[remark.strokes] = (placed.sign | placed.text | placed.button).bottom() + PADDING
            yield placed

    def _at(self, remark: Remark, corner: QPointF) -> _Placed:
        """The button follows the sentence if there is room, and else goes below it."""
        metrics = self._metrics
        sign = QRectF(corner.x(), corner.y() + (metrics.height() - SIGN) / 2, SIGN, SIGN)
        left = sign.right() + PADDING if remark.sign else corner.x()
        room = min(max(self._screen.right() - PADDING - left, NARROWEST), WIDEST)
        text = metrics.boundingRect(QRectF(left, corner.y(), room, 0), _WRAPPED, remark.text)
        text.adjust(0, 0, 1, 0)  # Or rounding may wrap its last word when it is drawn.
        if remark.offer is None:
            return _Placed(remark, sign, text, QRectF(), "")
        label = metrics.elidedText(remark.offer.label, Qt.TextElideMode.ElideMiddle, room - 2 * PADDING)
        width, height = metrics.horizontalAdvance(label) + 2 * PADDING, metrics.height() + PADDING
        button = QRectF(text.right() + PADDING, text.top() - PADDING / 2, width, height)
        if button.right() > self._screen.right():
            button.moveTopLeft(text.bottomLeft() + QPointF(0, PADDING / 2))
        return _Placed(remark, sign, text, button, label)
