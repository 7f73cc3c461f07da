"""A tick or a cross beside each line of working, while that is switched on."""

from collections.abc import Iterator

from PySide6.QtCore import QObject, QTimer

from penmath.algebra.questions import Answer, Finding, Operation, Rival, Verdict
from penmath_app.model.agenda import Agenda
from penmath_app.model.calculation import Outcome
from penmath_app.model.inquiries import Inquirer, Inquiry, offer_of
from penmath_app.model.marks import Remark, Sign
from penmath_app.model.selection import StrokeIds
from penmath_app.model.workspace import Workspace

SWITCH = "check working"
"""The setting."""
PAUSE_MS = 900
"""The pen must rest this long, or a line would be crossed while it is half written."""

_SIGNS = {Verdict.OK: Sign.TICK, Verdict.WRONG: Sign.CROSS, Verdict.UNKNOWN: Sign.UNCHECKED}


class LineChecks(QObject):
    """Each block is one piece of working, under the definitions in the lines above it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.agenda = Agenda(workspace, _findings)
        self.agenda.changed.connect(self._take_findings)
        self._wanted: list[Inquiry] = []
        self._marked: dict[StrokeIds, list[Remark]] = {}
        """By line. A mark stays while its block is checked again, so that the column does not flicker."""
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._check)
        workspace.reader.changed.connect(self._follow_reading)
        workspace.jobs.writing.connect(self._follow_pen)
        workspace.jobs.closing.connect(self._pause.stop)
        workspace.settings.changed.connect(self._check)
        self._check()

    @property
    def is_on(self) -> bool:
        return self.workspace.settings.get(SWITCH, False)

    def _follow_pen(self, is_writing: bool) -> None:
        if is_writing:
            self._pause.stop()
        elif self.is_on:
            self._pause.start()

    def _follow_reading(self) -> None:
        if self.is_on:
            self._pause.start()
            self._show()

    def _check(self) -> None:
        page = Inquirer(self.workspace)
        blocks = [
            lines
            for block in (self.workspace.result.blocks if self.is_on else ())
            if (lines := [region.reading for region in block.regions if region.reading])
        ]
        blocks.sort(key=lambda lines: max(max(line.strokes) for line in lines), reverse=True)  # Latest first.
        self.workspace.jobs.run(self, lambda: [page.about(b, Operation.CHECK) for b in blocks], self._want)

    def _want(self, inquiries: list[Inquiry]) -> None:
        self._wanted = inquiries
        self.agenda.want(inquiries)

    def _take_findings(self) -> None:
        earlier, self._marked, results = self._marked, {}, self.agenda.results
        for inquiry in self._wanted:
            for place, line in enumerate(inquiry.own_lines):
                self._marked[line.strokes] = (
                    list(self._remarks(line.strokes, results[inquiry][place], inquiry))
                    if inquiry in results
                    else earlier.get(line.strokes, [])
                )
        self._show()

    def _remarks(self, line: StrokeIds, finding: Finding, inquiry: Inquiry) -> Iterator[Remark]:
        offers = [(note, offer_of(note, inquiry, self.workspace)) for note in finding.notes]
        if finding.verdict is Verdict.START:
            return
        if offers and isinstance(offers[0][0].other, Rival):
            yield Remark(line, "The step is right if", Sign.QUERY, offers[0][1])
            return
        # Why a line could not be checked is seldom of use while writing, and would crowd the page.
        why = "" if finding.verdict is Verdict.UNKNOWN else finding.why
        text = "  ".join(filter(None, [why, *(note.text for note, _ in offers)]))
        yield Remark(line, text, _SIGNS[finding.verdict])

    def _show(self) -> None:
        """A line that has been written on since it was checked bears no mark."""
        lines = {line.strokes for line in Inquirer(self.workspace).lines}
        remarks = (remark for line, own in self._marked.items() if line in lines for remark in own)
        self.workspace.marks.remark(self, remarks)


def _findings(inquiry: Inquiry, outcome: Outcome) -> tuple[Finding, ...]:
    if isinstance(outcome, Answer):
        return outcome.findings
    return (Finding(Verdict.UNKNOWN, str(outcome)),) * len(inquiry.own_lines)
