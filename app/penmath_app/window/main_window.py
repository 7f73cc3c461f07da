"""The window: it puts the desk, the docks and the commands together, and remembers how it was left."""

import threading
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

from penmath.notation.layout import Symbol
from penmath_app.canvas.viewport import Viewport
from penmath_app.model.autosave import Autosave
from penmath_app.model.keeper import Keeper
from penmath_app.model.restoring import restore
from penmath_app.model.workspace import Workspace
from penmath_app.panels import PANELS
from penmath_app.widgets import theme
from penmath_app.widgets.dialog import confirm
from penmath_app.window.clipboard import Clipboard
from penmath_app.window.corrections import Corrections
from penmath_app.window.desk import Desk
from penmath_app.window.docks import add_docks
from penmath_app.window.files import Files
from penmath_app.window.menus import Menus
from penmath_app.window.tool_bar import ToolBar
from penmath_app.window.typing_dialog import TypingDialog

FULL_SIZE = QSize(1180, 780)
COMPACT_SIZE = QSize(620, 420)

PREPARING = "Preparing the recogniser. You can write already."
PREPARING_FIRST = "Preparing for first use, which can take a minute. You can write already."


class MainWindow(QMainWindow):
    prepared = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.compact = False
        self._engine_loaded = threading.Event()
        self._full_view = Viewport()
        theme.apply(workspace.settings.get("theme", "system"))
        self.desk = Desk(workspace)
        self.setCentralWidget(self.desk)
        self.docks = add_docks(self, workspace)
        self.autosave = Autosave(workspace)
        self.keeper = Keeper(workspace, self.autosave)
        self.files = Files(workspace, self.desk.canvas, self.keeper)
        self.clipboard = Clipboard(workspace)
        self.corrections = Corrections(workspace, self.desk.canvas, self.desk.keep_button)
        self.menus = Menus(self)
        self._tool_bar = ToolBar(self.menus, self.docks)
        self.addToolBar(self._tool_bar)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)

        self.desk.typed.connect(self._take_typing)
        workspace.page_changed.connect(self._show_title)
        workspace.theme_changed.connect(self._tool_bar.follow_theme)
        workspace.corrected.connect(self._remember)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self.follow_theme)
        workspace.closing.connect(self._engine_loaded.set)
        self._show_title()
        self._restore_layout()
        if not all(dock.isHidden() for dock in self.docks.values()):
            self._hold_back_panels()
        if workspace.settings.get("compact", False):
            self.toggle_compact()
        self.desk.canvas.setFocus()

    def start(self, path: Path | None = None) -> None:
        """Once the window is on show: bring back the last page, and only then load what is slow."""
        self._hold_back_panels()
        first_start = not self.workspace.settings.get("prepared", False)
        self.desk.result.view.say_while_empty(PREPARING_FIRST if first_start else PREPARING)
        QApplication.processEvents()
        self.workspace.change_samples(lambda store: store.reload())
        restore(self.workspace, self.autosave, self.keeper)
        self.desk.canvas.reveal(frozenset(self.workspace.page.strokes))
        if path:
            self.open_file(path)
        self.workspace.prepare(self._prepared)

    def _hold_back_panels(self) -> None:
        """Two threads that import one package at once can deadlock, which leaves the package broken."""
        self.workspace.run(None, self._engine_loaded.wait, lambda _: None)

    def _prepared(self) -> None:
        self._engine_loaded.set()
        self.workspace.settings.set("prepared", True)
        self.desk.result.view.say_while_empty("")
        self.prepared.emit()
        for entry in PANELS:
            if entry.resident:
                load = partial(import_module, f"penmath_app.panels.{entry.module}")
                self.workspace.run(None, load, lambda module: module.attach(self.workspace))

    # Commands

    def open_file(self, path: Path) -> None:
        dock = next(
            (dock for dock in self.docks.values() if path.suffix.lower() in dock.entry.suffixes), None
        )
        if dock is None:
            self.files.open(path)
            return
        if self.compact:
            self.toggle_compact()
        dock.open_file(path)

    def retrace(self, step: Callable[[], None]) -> None:
        """Undo or redo, and show the ink that it brings back: out of sight, it would seem lost."""
        before = self.workspace.page.strokes
        step()
        after = self.workspace.page.strokes
        self.desk.bring_into_sight(frozenset(id for id in after if after[id] is not before.get(id)))

    def choose_and_open(self) -> None:
        if path := self.files.choose_file():
            self.open_file(path)

    def type_latex(self, beginning: str = "") -> None:
        dialog = TypingDialog(self, self.workspace)
        dialog.open_on(dialog.source, beginning)

    # Teaching imports Numba, which is slow to load, so it is imported only when it is used.

    def teach(self) -> None:
        from penmath_app.window.teaching import TeachDialog

        TeachDialog(self, self.workspace).open()

    def list_taught(self) -> None:
        from penmath_app.window.teaching import TaughtDialog

        TaughtDialog(self, self.workspace).open()

    def _remember(self, corrected: list[Symbol]) -> None:
        if self.workspace.settings.get("remember", False):
            from penmath_app.model.teaching import remember_corrections

            remember_corrections(self.workspace, corrected)

    def follow_theme(self) -> None:
        before = theme.current()
        theme.apply(self.workspace.settings.get("theme", "system"))
        if theme.current() is not before:
            self.workspace.theme_changed.emit()

    def focus_next_pane(self) -> None:
        panes: list[QWidget] = [self.desk.canvas, *self.desk.strip.cards[:1], self.desk.source]
        panes += [dock.panel for dock in self.docks.values() if dock.panel]
        panes = [pane for pane in panes if pane.isVisible()]
        focus = self.focusWidget()
        holders = (
            place for place, pane in enumerate(panes) if pane is focus or (focus and pane.isAncestorOf(focus))
        )
        pane = panes[(next(holders, 0) + 1) % len(panes)]
        takers = (
            w
            for w in [pane, *pane.findChildren(QWidget)]
            if w.isVisible() and w.focusPolicy() & Qt.FocusPolicy.TabFocus
        )
        next(takers, pane).setFocus(Qt.FocusReason.TabFocusReason)

    def toggle_compact(self) -> None:
        """A small window that stays above an editor, or the full one. Each has its own size and place."""
        shown = self.isVisible()
        if shown:
            self._save_layout()
        self.compact = not self.compact
        self.workspace.settings.set("compact", self.compact)
        if self.compact:
            self._full_view = self.desk.canvas.viewport
        self.menuBar().setVisible(not self.compact)
        self.desk.set_compact(self.compact)
        self.menus.set_compact(self.compact)
        self._tool_bar.set_compact(self.compact)
        self.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint, self.compact)  # This hides the window.
        self._restore_layout()
        self.setVisible(shown)
        self.desk.canvas.setFocus()
        QTimer.singleShot(0, self, self._adapt_view)

    def _adapt_view(self) -> None:
        """Compact mode shrinks the ink to fit, and the full window gets its own view back."""
        if not self.compact:
            self.desk.canvas.look_through(self._full_view)
        self.desk.canvas.reveal(frozenset(self.workspace.page.strokes))

    def _take_typing(self, text: str) -> None:
        if self.workspace.selection:
            self.corrections.offer_symbols(text)
        else:
            self.type_latex(text)

    # The frame

    def _show_title(self) -> None:
        document = self.workspace.document
        path = document.origin.path
        self.setWindowTitle(f"{path.name}{' •' * document.modified} – penmath" if path else "penmath")

    def _save_layout(self) -> None:
        settings, mode = self.workspace.settings, "compact" if self.compact else "full"
        settings.set(f"{mode}_geometry", self.saveGeometry())
        settings.set(f"{mode}_splitter", self.desk.splitter.saveState())
        if not self.compact:
            settings.set("docks", self.saveState())

    def _restore_layout(self) -> None:
        settings, mode = self.workspace.settings, "compact" if self.compact else "full"
        if self.compact:
            for dock in self.docks.values():
                dock.hide()
            self.setWindowState(Qt.WindowState.WindowNoState)
        if layout := self.layout():
            layout.activate()  # Otherwise the other mode's minimum size would still hold.
        if not self.restoreGeometry(settings.get(f"{mode}_geometry", QByteArray())):
            self.resize(
                (COMPACT_SIZE if self.compact else FULL_SIZE).boundedTo(self.screen().availableSize() * 0.92)
            )
        if not self.compact:  # Only now, or the docks would be squeezed into the old size.
            self.restoreState(settings.get("docks", QByteArray()))
        if not self.desk.splitter.restoreState(settings.get(f"{mode}_splitter", QByteArray())):
            self.desk.splitter.setSizes([300, 100] if self.compact else [720, 280])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasText():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        dropped = event.mimeData()
        paths = [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]
        for path in paths:
            self.open_file(path)
        if not dropped.hasUrls():
            self.workspace.place_latex(dropped.text())
        elif not paths:
            self.workspace.complain("Only files on this computer can be opened.")

    def closeEvent(self, event: QCloseEvent) -> None:
        if (count := self.keeper.at_risk()) and not confirm(self, _risk(count, self.keeper.failure)):
            event.ignore()
            return
        self._save_layout()
        self.workspace.settings.flush()
        self.autosave.close()


def _risk(count: int, reason: str) -> str:
    pages, them = ("A page", "it") if count == 1 else (f"{count} pages", "them")
    return (
        f"{pages} could not be stored. Quit, and risk losing {them}?\n\n{reason}\n\n"
        "Save As can put a page somewhere else. File ▸ History has those that are not on show."
    )
