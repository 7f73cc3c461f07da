"""Graphs that lie on the page. Each is stored with its formula, and follows that formula's edits."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF
from PySide6.QtGui import QPainterPath, QPolygonF

from penmath.algebra.picked import picked_on
from penmath.algebra.process import Calculator
from penmath.algebra.questions import Answer, Curve, Operation
from penmath.errors import PenmathError
from penmath.facade.pages import Attachment, Sheets
from penmath.facade.readings import Reading
from penmath_app.model.agenda import Agenda
from penmath_app.model.calculation import Outcome
from penmath_app.model.inquiries import Inquirer, Inquiry
from penmath_app.model.marks import Figure
from penmath_app.model.page_result import PageResult
from penmath_app.model.recognition import Recognition
from penmath_app.model.selection import StrokeIds, lines_of, part_of
from penmath_app.model.typed import stroke_size
from penmath_app.model.workspace import Workspace

KIND = "plot"
WIDTH, HEIGHT, GAP = 11.0, 7.5, 1.5
"""A new plot's size, and its distance from the ink, in typical stroke sizes."""
LEAST_UNIT = 16.0
"""In points. On paper with edges a smaller stroke size would leave no room for a plot's numbers."""
_NO_FORMULA = "There is no formula to plot."
_LARGEST = 1e13
"""No stored number may exceed this. The panel's graph cannot be panned so far."""


@dataclass(frozen=True)
class PlacedPlot:
    strokes: StrokeIds
    """One stroke of the line that is plotted, so that the rest can be rewritten; or all those of a part."""
    is_part: bool
    frame: tuple[float, ...]
    """Left, top, width and height on the page, from the top left corner of `strokes`."""
    view: tuple[float, ...]
    """The least and greatest x, and then y."""
    variable: str | None

    @property
    def attachment(self) -> Attachment:
        data = {"part": self.is_part, "frame": list(self.frame), "view": list(self.view)}
        return Attachment(KIND, self.strokes, data | {"variable": self.variable})

    @classmethod
    def of(cls, attachment: Attachment) -> Self | None:
        """The plot that an attachment describes, or None if it is of another kind or is damaged."""
        data = attachment.data
        frame, view, variable = (
            _four_numbers(data.get("frame")),
            _four_numbers(data.get("view")),
            data.get("variable"),
        )
        if attachment.kind != KIND or not (frame and view and isinstance(variable, str | None)):
            return None
        if min(*frame[2:], view[1] - view[0], view[3] - view[2]) < 1 / _LARGEST:
            return None
        return cls(attachment.strokes, data.get("part") is True, frame, view, variable)

    def subject(self, lines: tuple[Reading, ...]) -> Reading | None:
        line = next((line for line in lines if self.strokes <= line.strokes), None)
        return part_of(line, self.strokes) if self.is_part else line

    def inquiry(self, page: Inquirer) -> Inquiry | None:
        if (subject := self.subject(page.lines)) is None:
            return None
        inquiry = page.about([subject], Operation.PLOT, self.variable)
        question = replace(inquiry.question, span=(self.view[0], self.view[1]))
        return replace(inquiry, question=question, doubtful=())

    def figure(self, graph: Curve | str, remove: Callable[[], object] = lambda: None) -> Figure:
        left, right, low, high = self.view
        return Figure(
            self.strokes,
            QRectF(*self.frame),
            QRectF(left, low, right - left, high - low),
            _path(graph, low, high) if isinstance(graph, Curve) else QPainterPath(),
            graph.variable if isinstance(graph, Curve) else graph,
            remove,
        )


def _four_numbers(value: object) -> tuple[float, ...]:
    is_good = isinstance(value, list) and all(isinstance(n, int | float) and abs(n) < _LARGEST for n in value)
    return tuple(map(float, value)) if isinstance(value, list) and is_good and len(value) == 4 else ()


def place_plot(workspace: Workspace, inquiry: Inquiry, view: tuple[float, ...]) -> None:
    """Put the graph of an inquiry's last line on the page, in the first free room to the right of it."""
    page, subject = workspace.page, inquiry.lines[-1]
    if not subject.strokes <= page.strokes.keys():
        return
    is_part = all(line.strokes != subject.strokes for line in Inquirer(workspace).lines)
    strokes = subject.strokes if is_part else frozenset({min(subject.symbols[0].strokes)})
    unit, beside = stroke_size(page.strokes), _box(workspace, subject.strokes)
    if (sheet := workspace.document.sheet).size:
        unit = max(unit, LEAST_UNIT * sheet.scale)
    frame = QRectF(beside.right() + GAP * unit, beside.top(), WIDTH * unit, HEIGHT * unit)
    taken = [_box(workspace, frozenset({id})) for id in page.strokes]
    for plot in filter(None, map(PlacedPlot.of, page.attachments)):
        taken.append(QRectF(*plot.frame).translated(_box(workspace, plot.strokes).topLeft()))
    for box in sorted(taken, key=QRectF.left):
        if frame.intersects(box.adjusted(-1, -1, GAP * unit - 1, 1)):
            frame.moveLeft(box.right() + GAP * unit)
    own = frame.translated(-_box(workspace, strokes).topLeft())
    numbers = (own.x(), own.y(), own.width(), own.height())
    plot = PlacedPlot(strokes, is_part, numbers, view, inquiry.question.variable)
    workspace.document.change_attachments([plot.attachment], (), "Place Plot")
    workspace.marks.pointed_out.emit(frame | beside)


def _box(workspace: Workspace, strokes: StrokeIds) -> QRectF:
    points = np.concatenate([workspace.page.strokes[id].points for id in strokes])
    return QRectF(QPointF(*points.min(axis=0)), QPointF(*points.max(axis=0)))


class PagePlots(QObject):
    """Keeps a figure for each plot of the page."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.agenda = Agenda(workspace, _graph)
        self.agenda.changed.connect(self._show)
        self._wanted: list[tuple[Attachment, PlacedPlot, Inquiry | None]] = []
        workspace.reader.changed.connect(self._follow_reading)
        workspace.settings.changed.connect(self._follow_reading)
        self._follow_reading()

    def _follow_reading(self) -> None:
        page, attachments = Inquirer(self.workspace), self.workspace.page.attachments
        plots = [(each, plot) for each in attachments if (plot := PlacedPlot.of(each))]
        if plots or self._wanted:
            self.workspace.jobs.run(self, lambda: [(a, p, p.inquiry(page)) for a, p in plots], self._want)

    def _want(self, wanted: list[tuple[Attachment, PlacedPlot, Inquiry | None]]) -> None:
        self._wanted = wanted
        self.agenda.want(inquiry for _, _, inquiry in wanted if inquiry)

    def _show(self) -> None:
        self.workspace.marks.draw(self, self._figures())

    def _figures(self) -> Iterator[Figure]:
        for attachment, plot, inquiry in self._wanted:
            remove = partial(self.workspace.document.change_attachments, (), [attachment], "Remove Plot")
            yield plot.figure(self.agenda.results.get(inquiry, "") if inquiry else _NO_FORMULA, remove)


def with_figures(workspace: Workspace, sheets: Sheets, done: Callable[[list[list[Figure]]], object]) -> None:
    """Call `done` with the plots of each sheet. They are worked out anew, as a sheet may not be on show."""
    plots = [list(filter(None, map(PlacedPlot.of, sheet.page.attachments))) for sheet in sheets]
    pages, shown = {n: sheet.page for n, sheet in enumerate(sheets) if plots[n]}, workspace.page

    def read(each: Recognition) -> dict[int, PageResult]:
        return {n: each.read(page) if page is shown else each.read_other(page) for n, page in pages.items()}

    def inquire(results: dict[int, PageResult]) -> None:
        inquirers = {n: _InquirerOfSheet(workspace, result) for n, result in results.items()}
        workspace.jobs.run(None, partial(calculate, inquirers), done)

    def calculate(inquirers: Mapping[int, Inquirer]) -> list[list[Figure]]:
        with Calculator() as calculator:
            return [
                [plot.figure(_calculated(plot.inquiry(inquirers[n]), calculator)) for plot in own]
                for n, own in enumerate(plots)
            ]

    if pages:
        workspace.jobs.with_recognition(None, read, inquire)
    else:
        done([[] for _ in sheets])


class _InquirerOfSheet(Inquirer):
    """With the window's settings, and the lines of any sheet."""

    def __init__(self, workspace: Workspace, result: PageResult) -> None:
        super().__init__(workspace)
        self.lines, self._picked = lines_of(result.reading), tuple(picked_on(result.page))


def _calculated(inquiry: Inquiry | None, calculator: Calculator) -> Curve | str:
    try:
        return _graph(inquiry, calculator.ask(inquiry.question)) if inquiry else _NO_FORMULA
    except PenmathError as error:
        return str(error)


def _graph(_: Inquiry, outcome: Outcome) -> Curve | str:
    """The curve, or the message that says why there is none."""
    return outcome.curve if isinstance(outcome, Answer) and outcome.curve else str(outcome)


def _path(curve: Curve, low: float, high: float) -> QPainterPath:
    """The curve with its gaps. Values far out of view are cut down, as Qt cannot draw to huge coordinates."""
    path, reach = QPainterPath(), 100 * (high - low)
    points = np.column_stack([curve.x, np.clip(curve.y, low - reach, high + reach)])
    for piece in np.split(points, np.flatnonzero(np.isnan(curve.y))):
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in piece[~np.isnan(piece[:, 1])].tolist()]))
    return path
