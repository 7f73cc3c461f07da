"""The first few alternatives of what was tapped or lassoed, floating beside its line."""

from collections.abc import Iterator

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from penmath_app.canvas.layers import rect_of
from penmath_app.canvas.view import Canvas
from penmath_app.model.page_result import strokes_of
from penmath_app.model.workspace import Workspace
from penmath_app.window.alternatives import Alternative, Card, CardStrip

MOST_CARDS = 5
WIDEST = 520
GAP = 14
"""In pixels: the cards together, and the distance from the ink."""


class Choices(QFrame):
    """It is no pop-up, so a stroke elsewhere is written and is not spent on closing it."""

    def __init__(self, canvas: Canvas, strip: CardStrip, workspace: Workspace) -> None:
        super().__init__(canvas)
        self._canvas, self._strip, self._workspace = canvas, strip, workspace
        self._is_wanted = False
        self.cards: list[Card] = []
        self.wider = _button("Wider", "Select the part that this belongs to")
        self.search = _button("Other…", "Search all symbols, or type a word")
        self._row, self._buttons = QHBoxLayout(), QHBoxLayout()
        self._row.setSpacing(4)
        self._row.addStretch()
        self._buttons.addWidget(self.wider)
        self._buttons.addWidget(self.search)
        self._buttons.addStretch()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(6, 6, 6, 4)
        self._column.setSpacing(2)
        self._column.addLayout(self._row)
        self._column.addLayout(self._buttons)
        self._regions: QWidget | None = None
        self.setObjectName("choices")
        self.setAccessibleName("Choices at the symbol")
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.hide()

        canvas.tapping.selected.connect(self._open)
        self.wider.clicked.connect(self._open, Qt.ConnectionType.QueuedConnection)
        strip.filled.connect(self._fill)
        for signal in (
            canvas.disturbed,
            canvas.resized,
            workspace.focus.selection_changed,
            workspace.document.changed,
        ):
            signal.connect(self._close)

    def add_region_buttons(self, buttons: QWidget) -> None:
        self._regions = buttons
        self._buttons.addSpacing(12)
        self._buttons.addWidget(buttons)

    def _open(self) -> None:
        self._is_wanted = True
        self._strip.refill()

    def _close(self) -> None:
        if self.isVisible():
            self._workspace.showing.show_preview(None)
        self._is_wanted = False
        self.hide()

    def _fill(self, alternatives: list[Alternative]) -> None:
        if not (self._is_wanted and self._workspace.selection):
            return
        for card in self.cards:
            self._row.removeWidget(card)
            card.hide()
            card.deleteLater()
        self.cards, room = [], min(WIDEST, self._canvas.width() - 12)
        for place, alternative in enumerate(alternatives[:MOST_CARDS]):
            card = self._strip.make_card(place, alternative)
            room -= card.width() + self._row.spacing()
            if room < 0 and self.cards:
                card.deleteLater()
                break
            card.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self._row.insertWidget(place, card)
            card.show()
            self.cards.append(card)
        if self._regions:
            self._regions.setVisible(not self._workspace.reader.is_all_math_forced)
        self._row.invalidate()
        self._column.activate()
        self.adjustSize()
        self._move_beside_selection()
        self.show()

    def _move_beside_selection(self) -> None:
        canvas, selection = self._canvas, self._workspace.selection
        line = selection | strokes_of(self._workspace.result.touched_by(selection))

        def on_screen(strokes: frozenset[int]) -> QRectF:
            return canvas.viewport.transform.mapRect(rect_of(canvas.ink.box(strokes)))

        def harm(place: QRectF) -> tuple[bool, int, bool, bool]:
            """The selection matters most, then its line. Other ink only decides between above and below."""
            area = canvas.viewport.area_on_page(place)
            hidden = frozenset(canvas.ink.meeting((area.left(), area.top(), area.right(), area.bottom())))
            is_aside = not place.left() <= box.center().x() <= place.right()
            return bool(hidden & selection), len(hidden & line), is_aside, bool(hidden)

        box = on_screen(selection)
        places = _places(QSizeF(self.size()), box, on_screen(line), QSizeF(canvas.size()))
        self.move(min(places, key=harm).topLeft().toPoint())


def _places(size: QSizeF, selection: QRectF, line: QRectF, room: QSizeF) -> Iterator[QRectF]:
    """Round the line, and then round the selection. Above is first, as the hand covers what is below."""
    width, height = size.width(), size.height()
    across, down = selection.center().x() - width / 2, selection.center().y() - height / 2
    for box in (line, selection):
        for left, top in (
            (across, box.top() - GAP - height),
            (across, box.bottom() + GAP),
            (box.left() - GAP - width, down),
            (box.right() + GAP, down),
        ):
            left, top = min(left, room.width() - width), min(top, room.height() - height)
            yield QRectF(max(left, 0), max(top, 0), width, height)


def _button(text: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button
