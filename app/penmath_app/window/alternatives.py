"""The cards: the other readings of the selection, typeset, one click each."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QEnterEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QHBoxLayout, QScrollArea, QToolButton, QWidget

from penmath.facade.pages import Page, Word
from penmath.facade.readings import changed_strokes
from penmath_app.model.recognition import Recognition
from penmath_app.model.workspace import Workspace
from penmath_app.typesetting.formula import EM, Formula
from penmath_app.typesetting.typesetter import typeset_reading, typeset_word
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_tip

if TYPE_CHECKING:
    from penmath.facade.readings import Reading

BATCH = 8
"""How many alternatives are fetched at first, and at each request for more."""
PAUSE = 120
"""Milliseconds between a new reading and fetching its alternatives, in case another stroke follows."""
MOST_LINES = 6
"""A selection of more lines has no cards: nothing on them could be read."""

CARD_HEIGHT = 68
CARD_TYPE = 22
FOOT = 17
"""In pixels: a card, its type, and the line with its digit and its probability."""


@dataclass(frozen=True)
class Alternative:
    reading: Reading | Word
    formula: Formula
    changed: frozenset[int]
    """The strokes that it reads otherwise than the page now does."""


def _alternatives(
    strokes: frozenset[int], count: int, is_wanted: Callable[[], bool], recognition: Recognition, page: Page
) -> list[Alternative]:
    """Only words in one run have any, and mathematics in a few lines of one block."""
    result = recognition.read(page)
    regions = result.touched_by(strokes)
    if words := recognition.word_alternatives(page, strokes, count):
        return [Alternative(w, typeset_word(w), frozenset() if w is words[0] else w.strokes) for w in words]
    is_one_block = len(set(map(result.block_of, regions))) == 1
    if not is_one_block or len(regions) > MOST_LINES or any(region.kind != "math" for region in regions):
        return []
    recognizer = recognition.of(page, strokes)
    best = recognizer.best()
    assert best is not None

    def first(selection: frozenset[int] | None) -> list[Reading]:
        return list(takewhile(lambda _: is_wanted(), islice(recognizer.alternatives(selection), count)))

    found = first(strokes)
    if strokes == best.strokes and all(changed_strokes(reading, best) for reading in found):
        # A long line is read in pieces, but a selection is parsed whole, which can miss what is on show.
        found = first(None)
    return [
        Alternative(reading, typeset_reading(reading), changed_strokes(reading, best)) for reading in found
    ]


def percentage(probability: float) -> str:
    """Rounding never makes a reading look certain or impossible."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


class Card(QAbstractButton):
    """One alternative, with the digit that chooses it and its probability."""

    pointed_at = Signal(bool)

    def __init__(self, number: int, alternative: Alternative) -> None:
        super().__init__()
        reading, formula = alternative.reading, alternative.formula
        self.reading, self.current, self._changed = reading, not alternative.changed, alternative.changed
        self._number, self._formula = number, formula
        text = reading.text if isinstance(reading, Word) else reading.latex
        self._chance = "" if isinstance(reading, Word) else percentage(reading.probability)
        self.setAccessibleName(f"Alternative {number}: {text}, {self._chance}".removesuffix(", "))
        self.setToolTip(plain_tip(text))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        scale = min(CARD_TYPE / EM, (CARD_HEIGHT - FOOT - 10) / max(formula.box.height(), 1))
        self.setFixedSize(QSize(min(max(round(formula.box.width() * scale) + 28, 76), 440), CARD_HEIGHT))

    def enterEvent(self, event: QEnterEvent) -> None:
        self.pointed_at.emit(True)
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed_at.emit(False)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, frame = theme.current(), QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            marked = self.current or self.underMouse() or self.hasFocus()
            painter.setPen(QPen(colors.accent if marked else colors.line, 2 if self.hasFocus() else 1))
            painter.setBrush(colors.accent_wash if self.current or self.isDown() else colors.paper)
            painter.drawRoundedRect(frame, 8, 8)
            placement = self._formula.fitted(frame.adjusted(10, 7, -10, -FOOT - 2), CARD_TYPE)
            self._formula.paint(painter, placement, colors.text, self._changed, colors.accent)
            font = painter.font()
            font.setPointSizeF(0.85 * font.pointSizeF())
            painter.setFont(font)
            painter.setPen(colors.muted)
            foot, low = frame.adjusted(8, 0, -8, -3), Qt.AlignmentFlag.AlignBottom
            painter.drawText(
                foot, low | Qt.AlignmentFlag.AlignLeft, str(self._number) if self._number < 10 else ""
            )
            painter.drawText(foot, low | Qt.AlignmentFlag.AlignRight, self._chance)


class CardStrip(QScrollArea):
    filled = Signal(object)
    """The list of alternatives that the cards now show."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._count_wanted = BATCH
        self._is_current = False
        self.cards: list[Card] = []
        self.more = QToolButton()
        self.more.setText("More…")
        self.more.setAccessibleName("More alternatives")
        self.more.clicked.connect(self.fetch_more)
        self.more.hide()
        self._pause = QTimer(self, singleShot=True, interval=PAUSE)
        self._pause.timeout.connect(self._fetch)

        row = QWidget()
        self._row = QHBoxLayout(row)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(6)
        self._row.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self._row.addWidget(self.more)
        self.setWidget(row)
        self.setWidgetResizable(True)
        self.setObjectName("alternatives")
        self.setAccessibleName("Alternatives")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedHeight(CARD_HEIGHT + 11)

        workspace.document.changed.connect(self._mark_stale)
        workspace.reader.changed.connect(partial(self._start_over, PAUSE))
        workspace.focus.selection_changed.connect(partial(self._start_over, 0))

    def choose(self, place: int) -> None:
        """Choose the alternative at this place in the strip, from 0."""
        if self._is_current:
            if place < len(self.cards):
                self._lock(self.cards[place].reading)
        elif strokes := self._strokes:  # The key came before the new cards did.

            def lock(found: list[Alternative]) -> None:
                for alternative in found[place : place + 1]:
                    self._lock(alternative.reading)

            work = partial(_alternatives, strokes, max(place + 1, BATCH), lambda: True)
            self._workspace.jobs.ask_about_page(None, work, lock)

    @property
    def _strokes(self) -> frozenset[int]:
        """The target; but in a run of words with nothing selected, only the word that was touched last."""
        focus, region = self._workspace.focus, self._workspace.focus.current
        if focus.selection or region is None or not region.words:
            return focus.target
        word = next((word for word in region.words if focus.anchor in word.strokes), region.words[0])
        return word.strokes & focus.target

    def refill(self) -> None:
        self._start_over(0)

    def fetch_more(self) -> None:
        self._count_wanted += BATCH
        self._fetch()

    def wheelEvent(self, event: QWheelEvent) -> None:
        QApplication.sendEvent(self.horizontalScrollBar(), event)

    def _start_over(self, delay: int) -> None:
        self._count_wanted, self._is_current = BATCH, False
        self._workspace.jobs.cancel(self)
        self._pause.start(delay if self._workspace.focus.target else 0)

    def _fetch(self) -> None:
        workspace, page = self._workspace, self._workspace.page
        if not self._workspace.focus.target:
            self._show([])
        elif workspace.result.page is page:
            # A new stroke cuts the job short, so that its reading does not wait.
            work = partial(_alternatives, self._strokes, self._count_wanted, lambda: workspace.page is page)
            workspace.jobs.ask_about_page(self, work, self._show, self._fail)

    def _mark_stale(self) -> None:
        if self._workspace.result.page is not self._workspace.page:
            self._is_current = False
            self._workspace.jobs.cancel(self)

    def _fail(self, message: str) -> None:
        self._show([])
        self._workspace.messages.complain(message)

    def _show(self, found: list[Alternative]) -> None:
        self._workspace.showing.show_preview(None)
        for card in self.cards:
            self._row.removeWidget(card)
            card.hide()
            card.deleteLater()
        self.cards, self._is_current = [], True
        for place, alternative in enumerate(found):
            card = self.make_card(place, alternative)
            self._row.insertWidget(place, card)
            card.show()
            self.cards.append(card)
        self.more.setVisible(len(found) == self._count_wanted)
        if self._count_wanted == BATCH:
            self.horizontalScrollBar().setValue(0)
        self.filled.emit(found)

    def make_card(self, place: int, alternative: Alternative) -> Card:
        """A card that previews its alternative when it is pointed at, and chooses it when it is clicked."""
        card = Card(place + 1, alternative)
        card.clicked.connect(partial(self._lock, alternative.reading))
        if alternative.changed and not isinstance(alternative.reading, Word):
            card.pointed_at.connect(partial(self._point_at, alternative.reading))
        return card

    def _is_on_page(self, reading: Reading | Word) -> bool:
        """A card stays on show for a moment after its ink is erased."""
        return reading.strokes <= self._workspace.page.strokes.keys()

    def _lock(self, reading: Reading | Word) -> None:
        if self._is_on_page(reading):
            if isinstance(reading, Word):
                self._workspace.regions.choose_word(reading)
            else:
                self._workspace.corrections.choose(reading)
            self._workspace.focus.select(())  # Or Copy would now give just the corrected symbol.

    def _point_at(self, reading: Reading, inside: bool) -> None:
        self._workspace.showing.show_preview(reading if inside else None)
