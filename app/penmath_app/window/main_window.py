"""The window: it puts the desk, the docks and the commands together, starts them and ends them."""

import threading
from functools import partial
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QMainWindow

from penmath_app.model.autosave import Autosave
from penmath_app.model.keeper import Keeper
from penmath_app.model.restoring import restore
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme
from penmath_app.widgets.dialog import confirm
from penmath_app.window.arrangements import Arrangement, Arrangements
from penmath_app.window.clipboard import Clipboard
from penmath_app.window.corrections import CorrectionCommands
from penmath_app.window.desk import Desk
from penmath_app.window.dialogs import Dialogs
from penmath_app.window.exports import Exports
from penmath_app.window.files import Files
from penmath_app.window.menus import Commands, Menus
from penmath_app.window.region_buttons import RegionButtons
from penmath_app.window.sheet_bar import SheetBar
from penmath_app.window.tool_bar import ToolBar

PREPARING = "Preparing the recogniser. You can write already."


class MainWindow(QMainWindow):
    prepared = Signal()
    """The recogniser has loaded."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._engine_loaded = threading.Event()
        self._apply_theme()
        self.desk = Desk(workspace)
        self.setCentralWidget(self.desk)
        self.arrangements = Arrangements(self, self.desk, workspace)
        self.docks = self.arrangements.docks
        self.autosave = Autosave(workspace)
        self.keeper = Keeper(workspace, self.autosave)
        self.files = Files(workspace, self.desk.canvas, self.keeper, self.arrangements)
        self._corrections = CorrectionCommands(workspace, self.desk.canvas, self.desk.keep_button)
        self._dialogs = Dialogs(self, workspace)
        commands = Commands(
            self.desk,
            self.arrangements,
            self.files,
            Exports(workspace, self.files, self),
            Clipboard(workspace, self.desk.canvas.scroll_to),
            self._corrections,
            self._dialogs,
        )
        self.menus = Menus(self, workspace, commands)
        self.tool_bar = ToolBar(self.menus, self.menus.copy_as)
        self.addToolBar(self.tool_bar)
        self.desk.choices.add_region_buttons(RegionButtons(self.menus))
        self.sheet_bar = SheetBar(self.menus, workspace.document)
        self.desk.add_sheet_bar(self.sheet_bar)
        self.sheet_bar.entered.connect(self.desk.canvas.setFocus)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)

        self.desk.choices.wider.clicked.connect(self._corrections.widen)
        self.desk.choices.search.clicked.connect(self.menus["symbol"].trigger)
        self.desk.typed.connect(self._take_typing)
        workspace.document.changed.connect(self._show_title)
        self.arrangements.changed.connect(self._follow_arrangement)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        workspace.jobs.closing.connect(self._engine_loaded.set)
        self._show_title()
        self.arrangements.restore()
        if not all(dock.isHidden() for dock in self.docks.values()):
            self._hold_back_panels()
        self.desk.canvas.setFocus()

    def start(self, path: Path | None = None) -> None:
        """Once the window is on show: bring back the last page, and only then load what is slow."""
        self._hold_back_panels()
        self.desk.result.view.say_while_empty(PREPARING)
        QApplication.processEvents()
        self.workspace.teaching.change(lambda store: store.reload())
        self.workspace.own_words.load()
        restore(self.workspace, self.autosave, self.keeper)
        self.desk.reveal_page()
        if path:
            self.files.open(path)
        self.workspace.reader.prepare(self._prepared)

    def _hold_back_panels(self) -> None:
        """Keep the panels' thread waiting until the recogniser's has imported the engine.

        Two threads that import one package at once can deadlock, which leaves the package broken.
        """
        self.workspace.jobs.run(None, self._engine_loaded.wait, lambda _: None)

    def _prepared(self) -> None:
        self._engine_loaded.set()
        self.desk.result.view.say_while_empty("")
        self.prepared.emit()
        load = partial(import_module, "penmath_app.model.page_algebra")
        self.workspace.jobs.run(None, load, lambda module: module.start(self.workspace))

    def _follow_arrangement(self) -> None:
        self.workspace.reader.take_all_for_math(self.arrangements.current is Arrangement.COMPACT)

    def _apply_theme(self) -> None:
        theme.apply(self.workspace.settings.get("theme", "system"))

    def _take_typing(self, text: str) -> None:
        if self.workspace.selection:
            self._corrections.offer_symbols(text)
        else:
            self._dialogs.type_latex(text)

    def _show_title(self) -> None:
        document = self.workspace.document
        path = document.origin.file
        self.setWindowTitle(f"{path.name}{' •' * document.modified} – penmath" if path else "penmath")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        dropped = event.mimeData()
        paths = [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]
        for path in paths:
            self.files.open(path)
        if not dropped.hasUrls():
            self.workspace.typing.place(dropped.text())
        elif not paths:
            self.workspace.messages.complain("Only files on this computer can be opened.")

    def closeEvent(self, event: QCloseEvent) -> None:
        if (count := self.keeper.at_risk()) and not confirm(
            self, _question_before_quitting(count, self.keeper.failure)
        ):
            event.ignore()
            return
        self.arrangements.save()
        self.workspace.settings.flush()
        self.autosave.close()


def _question_before_quitting(count: int, reason: str) -> str:
    pages, them = ("A page", "it") if count == 1 else (f"{count} pages", "them")
    return (
        f"{pages} could not be stored. Quit, and risk losing {them}?\n\n{reason}\n\n"
        "Save As can put a page somewhere else. File ▸ History has those that are not on show."
    )
