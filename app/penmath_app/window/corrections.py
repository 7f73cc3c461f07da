"""The commands that move the selection, and those that lock and release."""

from __future__ import annotations

from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from penmath_app.canvas.view import Canvas
from penmath_app.model import selection
from penmath_app.model.page_result import units_of
from penmath_app.model.workspace import Workspace
from penmath_app.widgets.labels import plain_menu_text
from penmath_app.window.palette import SymbolPalette
from penmath_app.window.word_dialog import WordDialog

if TYPE_CHECKING:
    from penmath.facade.readings import Reading
    from penmath.facade.recognition import Recognizer

SEARCHED_FOR_KINDS = 40
"""How many of a selection's meanings are looked through for the kinds it could be kept as."""
KIND_NAMES = {
    "accented": "letter with an accent",
    "application": "function of what follows",
    "brackets": "pair of brackets",
    "call": "function call",
    "cases": "list of cases",
    "digits": "number",
    "enclosed": "power of a function",
    "juxtaposition": "product",
    "parentheses": "part in brackets",
    "plain-factors": "product",
    "primed": "symbol with a prime",
    "product": "product with a sign",
    "raised": "power",
    "subscripted": "symbol with a subscript",
    "unclosed": "part with an unclosed bracket",
}
"""Where the default grammar's name for a kind is not what a writer would say."""


def kind_phrase(kind: str) -> str:
    name = KIND_NAMES.get(kind, kind.replace("-", " "))
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name}"


class CorrectionCommands:
    def __init__(self, workspace: Workspace, canvas: Canvas, kinds_button: QWidget) -> None:
        self._workspace, self._canvas, self._kinds_button = workspace, canvas, kinds_button

    def widen(self) -> None:
        workspace = self._workspace
        self._go_to(
            selection.widened(workspace.result, workspace.selection)
            if workspace.selection
            else workspace.focus.target
        )

    def narrow(self) -> None:
        self._go_to(selection.narrowed(self._workspace.result, self._workspace.focus.target))

    def step(self, step: int) -> None:
        self._go_to(selection.stepped(self._stops(), self._workspace.selection, step))

    def extend(self, step: int) -> None:
        self._go_to(selection.extended(self._stops(), self._workspace.selection, step))

    def _stops(self) -> list[frozenset[int]]:
        """The page's symbols and words. A selection begins in the current region."""
        workspace, region = self._workspace, self._workspace.focus.current
        return units_of(region) if region and not workspace.selection else workspace.result.units

    def visit_doubt(self, step: int) -> None:
        self._go_to(selection.stepped(self._workspace.result.doubts, self._workspace.selection, step))

    def _go_to(self, strokes: frozenset[int]) -> None:
        self._workspace.focus.select(strokes)
        self._canvas.reveal(strokes)

    def release(self) -> None:
        """A correction to a formula if there is one; otherwise what was said of the region or its words."""
        corrections = self._workspace.corrections
        if lock := corrections.lock_at(self._workspace.selection):
            corrections.release(lock)
        else:
            self._workspace.regions.release()

    def offer_kinds(self) -> None:
        target = self._workspace.focus.target

        def best_of_each_kind(recognizer: Recognizer) -> list[Reading]:
            best: dict[str, Reading] = {}
            for reading in islice(recognizer.alternatives(target, meanings=True), SEARCHED_FOR_KINDS):
                if reading.children:
                    best.setdefault(reading.kind, reading)
            return list(best.values())

        if target:
            self._workspace.jobs.ask("kinds", best_of_each_kind, self._show_kinds)

    def _show_kinds(self, readings: list[Reading]) -> None:
        if not readings:
            self._workspace.messages.notify("Select more than one symbol to say what they mean together.")
            return
        menu = QMenu(self._kinds_button)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for reading in readings:
            example = menu.fontMetrics().elidedText(reading.latex, Qt.TextElideMode.ElideRight, 260)
            action = menu.addAction(plain_menu_text(f"Keep as {kind_phrase(reading.kind)}\t{example}"))
            action.setData(reading.kind)
            action.triggered.connect(partial(self._keep_as, reading))
            action.hovered.connect(partial(self._workspace.showing.show_preview, reading))
        menu.aboutToHide.connect(partial(self._workspace.showing.show_preview, None))
        menu.popup(self._kinds_button.mapToGlobal(self._kinds_button.rect().bottomLeft()))

    def _keep_as(self, reading: Reading) -> None:
        self._workspace.corrections.keep_kind(reading)

    def offer_symbols(self, search: str = "") -> None:
        strokes = self._workspace.selection
        if not strokes:
            return
        regions = self._workspace.result.touched_by(strokes)
        if [region.kind for region in regions] == ["text"]:
            words = [word for word in regions[0].words if word.strokes & strokes]
            WordDialog(self._canvas.window(), self._workspace, words).open_on_text(search)
            return

        def force(label: str) -> None:
            self._workspace.corrections.force([(strokes, label)])
            self._workspace.focus.select(())

        taught = [sample.label for sample in self._workspace.teaching.samples]
        palette = SymbolPalette(self._canvas.window(), taught, self._workspace.variants)
        palette.chosen.connect(force)
        palette.open_on(palette.search, search)

    def turn_into_type(self) -> None:
        reading = self._workspace.reading
        if reading and (strokes := self._workspace.focus.target & reading.strokes):
            self._workspace.typing.turn_into_type(strokes)
