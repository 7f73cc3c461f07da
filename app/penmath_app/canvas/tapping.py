"""Carrying out taps on the page: on a padlock, an answer, a symbol or blank paper."""

import math

from PySide6.QtCore import QObject, QPointF, Signal

from penmath.facade.pages import Stroke, Word
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.pen import PenPoint
from penmath_app.canvas.taps import (
    REACH,
    Meaning,
    is_in_flow,
    meaning_of_tap,
    stroke_hit,
    wants_dot,
)
from penmath_app.canvas.underlay import Underlay
from penmath_app.model.selection import clicked
from penmath_app.model.workspace import Workspace


class Tapping(QObject):
    selected = Signal()
    """A tap or the lasso has selected something."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._last_written = -math.inf
        """When the last stroke ended, by the clock of the pen's events."""

    def write(self, stroke: Stroke) -> None:
        if stroke.times is not None:
            self._last_written = float(stroke.times[-1])
        self._workspace.document.add_stroke(stroke)

    def click(self, point: PenPoint, reach: float, ink: InkIndex, underlay: Underlay) -> None:
        """A tap that cannot be a dot. On blank paper it drops the selection."""
        if self._press_mark(point, underlay):
            return
        stroke = stroke_hit(ink, self._workspace.result.units, point.x, point.y, reach)
        stroke = underlay.doubt_at(QPointF(point.x, point.y)) if stroke is None else stroke
        if stroke is None:
            self._workspace.focus.select(())
        else:
            self._select(stroke)

    def tap(self, point: PenPoint, dot: Stroke, ink: InkIndex, underlay: Underlay, pixel: float) -> None:
        """A tap of the pen, which is written as `dot` if that is what it means."""
        workspace = self._workspace
        if workspace.selection:
            self.click(point, REACH * pixel, ink, underlay)
            return
        if self._press_mark(point, underlay):
            return
        pause = point.time - self._last_written
        meaning, stroke = meaning_of_tap(ink, workspace.result.units, point.x, point.y, pause, pixel)
        if stroke is None and not is_in_flow(pause):
            meaning, stroke = Meaning.DEPENDS, underlay.doubt_at(QPointF(point.x, point.y))
        if stroke is None:
            self.write(dot)
        elif meaning is Meaning.SELECT:
            self._select(stroke)
        else:
            self._try_as_dot(dot, stroke)

    def _press_mark(self, point: PenPoint, underlay: Underlay) -> bool:
        """Press the button, release the lock or keep the answer at a point; say whether there was one."""
        if press := underlay.button_at(QPointF(point.x, point.y)):
            press()
            return True
        if lock := underlay.lock_at(QPointF(point.x, point.y)):
            if isinstance(lock, Word):
                self._workspace.regions.release(lock)
            else:
                self._workspace.corrections.release(lock)
        elif found := underlay.answer_at(QPointF(point.x, point.y)):
            self._workspace.typing.place_at(*found)
        return bool(lock or found)

    def _try_as_dot(self, dot: Stroke, stroke: int) -> None:
        workspace, page = self._workspace, self._workspace.page

        def decide(wanted: bool) -> None:
            if wanted and stroke in workspace.page.strokes:
                self.write(dot)
            elif workspace.page is page:
                self._select(stroke)

        workspace.jobs.with_recognition(
            None, lambda each: wants_dot(each, page, stroke, dot), decide, lambda _: decide(False)
        )

    def _select(self, stroke: int) -> None:
        workspace = self._workspace
        workspace.focus.select(clicked(workspace.result, workspace.selection, stroke))
        self.selected.emit()
