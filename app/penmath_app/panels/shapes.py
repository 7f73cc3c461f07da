"""The Shapes panel: learns an augmented expression from drawn or typed examples, and judges others by it."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QIcon, QKeySequence, QPainter, QPen, QPixmap, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from penmath.facade.pages import Points
from penmath.patterns import AugmentedExpression, learn
from penmath.patterns.augmented.chain_codes import TOLERANCE
from penmath_app.model.marks import Tint, Tone
from penmath_app.model.shapes import EXAMPLE_LESSONS, Specimen, judge, sketch, worked_example
from penmath_app.model.workspace import Workspace
from penmath_app.panels.base import Panel
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_label, plain_tip

EXAMPLE, NEGATIVE, TRIAL = ROLES = "Example", "Negative", "Try"
SHAPE, ROLE, FIT = range(3)
EMPTY = "Draw a few rectangles or staircases, or type some examples, and press Learn."
EXAMPLE_NOTE = "An example: three rectangles taught this rule. Draw or type your own figures, or press Reset."
_THUMBNAIL = 22


class ShapesPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.learned: AugmentedExpression | None = None
        self._specimens: list[Specimen] = []
        self._typed: list[str] = []
        self._roles: dict[frozenset[int] | str, str] = {}
        self._example_until: int | None = -1
        """The worked example is shown until there is a stroke with a higher id than this. None afterwards."""

        self.entry = QLineEdit()
        self.entry.setPlaceholderText("Type an example")
        self.entry.setAccessibleName("Typed example")
        self.tolerance = QSpinBox(prefix="± ", suffix="%", maximum=50, value=round(100 * TOLERANCE))
        self.tolerance.setToolTip("How far apart drawn lengths may be and still count as equal")
        self.tolerance.setAccessibleName("Tolerance")
        self.learn = QPushButton("Learn")
        self.learn.setProperty("primary", True)
        self.forget = QPushButton("Reset")
        self.forget.setToolTip("Forget the expression and the typed examples, and list the page's figures")
        self.list = QTreeWidget()
        self.expression = plain_label(wrap=True)
        self.expression.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.reason = plain_label(EMPTY, muted=True, wrap=True)
        self._lay_out()

        self.entry.returnPressed.connect(self._add_typed)
        self.learn.clicked.connect(self._learn)
        self.forget.clicked.connect(self._forget)
        self.list.currentItemChanged.connect(self._pick)
        QShortcut(QKeySequence.StandardKey.Delete, self.list, self._remove_typed).setContext(
            Qt.ShortcutContext.WidgetShortcut
        )

    def _lay_out(self) -> None:
        self.list.setAccessibleName("Shapes")
        self.list.setColumnCount(FIT + 1)
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setIconSize(QSize(_THUMBNAIL, _THUMBNAIL))
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(SHAPE, QHeaderView.ResizeMode.Stretch)
        layout = QVBoxLayout(self)
        layout.addLayout(row := QHBoxLayout())
        for widget in self.entry, self.tolerance, self.learn, self.forget:
            row.addWidget(widget)
        layout.addWidget(self.list, 1)
        for label in self.expression, self.reason:
            # A long pattern has no spaces to wrap at, and must not widen the dock.
            label.setMinimumWidth(1)
            layout.addWidget(label)
        self.expression.hide()

    def showEvent(self, event: QShowEvent) -> None:
        if self._example_until is not None:  # What was written meanwhile was not meant for this panel.
            self._example_until = max(self.workspace.page.strokes, default=-1)
        super().showEvent(event)

    def text_to_copy(self) -> str:
        return self.expression.text() if self.learned else ""

    def refresh(self) -> None:
        if self._example_until is not None:
            if max(self.workspace.page.strokes, default=-1) > self._example_until:
                self._forget()
            elif self._specimens:
                self._show(self._specimens)
            else:
                self.workspace.jobs.run(self, worked_example, self._show_example)
            return
        strokes = {id: stroke.points for id, stroke in self.workspace.page.strokes.items()}
        self.workspace.jobs.run(self, partial(judge, strokes, tuple(self._typed), self.learned), self._show)

    def show_selection(self) -> None:
        chosen = (
            n for n, specimen in enumerate(self._specimens) if specimen.strokes & self.workspace.selection
        )
        if (row := next(chosen, None)) is not None:
            self._go_to(row)

    def _show_example(self, example: tuple[AugmentedExpression, list[Specimen]]) -> None:
        learned, self._specimens = example
        for number, specimen in enumerate(self._specimens):
            self._roles[specimen.key] = EXAMPLE if number < EXAMPLE_LESSONS else TRIAL
        self._adopt(learned, drawn=True)

    def _show(self, specimens: list[Specimen]) -> None:
        new = [row for row, specimen in enumerate(specimens) if specimen.key not in self._roles]
        current = new[-1] if new else min(self.list.currentIndex().row(), len(specimens) - 1)
        self._specimens = specimens
        for specimen in specimens:
            self._roles.setdefault(specimen.key, TRIAL if self.learned else EXAMPLE)
        with QSignalBlocker(self.list):
            self.list.clear()
            for specimen in specimens:
                self._add_row(specimen)
        self._go_to(current)
        self.learn.setEnabled(bool(specimens))
        tones = {True: Tone.RIGHT, False: Tone.WRONG}
        judged = [
            (specimen.strokes, tones[specimen.fits]) for specimen in specimens if specimen.fits is not None
        ]
        tints = (Tint(stroke, tone) for strokes, tone in judged for stroke in strokes)
        self.workspace.marks.tint(self, tints if self.isVisible() else ())

    def _add_row(self, specimen: Specimen) -> None:
        verdict = {True: "fits", False: "does not fit", None: ""}[specimen.fits]
        item = QTreeWidgetItem(self.list, [str(specimen), "", verdict])
        item.setToolTip(SHAPE, plain_tip(str(specimen)))
        item.setToolTip(FIT, plain_tip(specimen.reason))
        item.setForeground(FIT, theme.current().locked if specimen.fits else theme.current().danger)
        if specimen.points is not None:
            item.setIcon(SHAPE, _thumbnail(specimen.points))
        role = QComboBox()
        role.setAccessibleName("Role in learning")
        role.addItems(ROLES)
        role.setCurrentText(self._roles[specimen.key])
        role.currentTextChanged.connect(partial(self._roles.__setitem__, specimen.key))
        self.list.setItemWidget(item, ROLE, role)

    def _go_to(self, row: int) -> None:
        with QSignalBlocker(self.list):
            self.list.setCurrentIndex(self.list.model().index(row, SHAPE))
        waiting = "Draw or type another, to see whether it fits." if self.learned else EMPTY
        if self._example_until is not None:
            waiting = EXAMPLE_NOTE
        self.reason.setText((row >= 0 and self._specimens[row].reason) or waiting)

    def _pick(self) -> None:
        if (row := self.list.currentIndex().row()) >= 0:
            self._go_to(row)
            self.workspace.focus.select(self._specimens[row].strokes)

    def _add_typed(self) -> None:
        if self._example_until is not None:
            self._forget()
        self._typed += [text for text in dict.fromkeys(self.entry.text().split()) if text not in self._typed]
        self.entry.clear()
        self.refresh()

    def _remove_typed(self) -> None:
        if (row := self.list.currentIndex().row()) >= 0 and not self._specimens[row].strokes:
            self._typed = [text for text in self._typed if text != self._specimens[row].code]
            self.refresh()

    def _learn(self) -> None:
        examples = [specimen for specimen in self._specimens if self._roles.get(specimen.key) == EXAMPLE]
        negatives = [
            specimen.code for specimen in self._specimens if self._roles.get(specimen.key) == NEGATIVE
        ]
        drawn = any(specimen.points is not None for specimen in examples)
        # Typed examples mean exactly what they say.
        tolerance = self.tolerance.value() / 100 if drawn else 0
        self.workspace.jobs.run(
            (self, "learning"),
            partial(learn, [specimen.code for specimen in examples], negatives, tolerance=tolerance),
            partial(self._adopt, drawn=drawn),
            lambda message: self.reason.setText(f"Cannot learn: {message}"),
        )

    def _adopt(self, learned: AugmentedExpression | None, drawn: bool = False) -> None:
        self.learned = learned
        self.expression.setVisible(learned is not None)
        if learned:
            key = f"     {sketch(learned.pattern)}" if drawn else ""
            where = f"where {',  '.join(learned.where)}" if learned.where else "with no constraints"
            self.expression.setText(f"{learned.pattern}{key}\n{where}")
        self._go_to(-1)
        self.refresh()

    def _forget(self) -> None:
        self.workspace.jobs.cancel((self, "learning"))
        self._example_until = None
        self._specimens = []
        with QSignalBlocker(self.list):
            self.list.clear()
        self._typed.clear()
        self._roles.clear()
        self._adopt(None)


def _thumbnail(points: Points) -> QIcon:
    side = 2 * _THUMBNAIL
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    fitted = (points - centre) * (side - 6) / np.ptp(points, axis=0).max() + side / 2
    pixmap = QPixmap(side, side)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(theme.current().ink, 2.5))
        painter.drawPolyline([QPointF(x, y) for x, y in fitted.tolist()])
    return QIcon(pixmap)


def create(workspace: Workspace) -> ShapesPanel:
    return ShapesPanel(workspace)
