"""The three ways in which the window is laid out, and remembering how the user left each."""

from enum import Enum

from PySide6.QtCore import QByteArray, QObject, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMainWindow, QTabWidget, QWidget

from penmath_app.canvas.viewport import Viewport
from penmath_app.model.workspace import Workspace
from penmath_app.panels import PANELS
from penmath_app.window.desk import Desk
from penmath_app.window.docks import Dock

FULL_SIZE = QSize(1180, 780)
COMPACT_SIZE = QSize(620, 420)
MATRIX_HEIGHT, PANEL_WIDTH = 0.44, 0.48
"""In Inspect, the matrix's share of the window's height, and the tabbed panels' share of its width."""
SIDE_WIDTH, LIST_WIDTH = 380, 220
"""In pixels: a panel beside the paper in Write, and the list of files."""

NOT_ON_TOP = "Under Wayland a window cannot keep itself on top. Choose that in its title bar's menu."

Area = Qt.DockWidgetArea


class Arrangement(Enum):
    WRITE = "write"
    """The paper has most of the window, and no panel is open unless the writer opens one."""
    INSPECT = "inspect"
    """The CTC matrix has the window's width. The ink and the other panels lie below it."""
    COMPACT = "compact"
    """A small window that stays above an editor. It has no panels."""


_DOCK_KEYS = {Arrangement.WRITE: "docks", Arrangement.INSPECT: "inspect_docks"}
"""The settings that hold the docks' places. Before there were arrangements, "docks" was the only one."""


class Arrangements(QObject):
    """Write and Inspect share the window's size and place; each has its own docks."""

    changed = Signal()

    def __init__(self, window: QMainWindow, desk: Desk, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._desk, self._settings = window, desk, workspace.settings
        self._messages = workspace.messages
        self.docks = {entry.module: Dock(entry, workspace) for entry in PANELS}
        self.current = Arrangement.WRITE
        self._full = Arrangement.WRITE
        """The arrangement that compact mode leads back to."""
        self._full_view = Viewport()
        window.setTabPosition(Area.AllDockWidgetAreas, QTabWidget.TabPosition.South)
        self._place_docks()

    def restore(self) -> None:
        """Lay the window out as it was left."""
        if self._settings.get("arrangement", "") == Arrangement.INSPECT.value:
            self._full = Arrangement.INSPECT
        self._enter(Arrangement.COMPACT if self._settings.get("compact", False) else self._full, resize=True)

    def save(self) -> None:
        settings = self._settings
        settings.set(f"{self._size_name}_geometry", self._window.saveGeometry())
        if self.current is not Arrangement.INSPECT:
            settings.set(f"{self._size_name}_splitter", self._desk.splitter.saveState())
        if self.current is not Arrangement.COMPACT:
            settings.set(_DOCK_KEYS[self.current], self._window.saveState())

    def switch_to(self, arrangement: Arrangement) -> None:
        if arrangement is self.current:
            return
        if self._window.isVisible():
            self.save()
        if arrangement is Arrangement.COMPACT:
            self._full_view = self._desk.canvas.viewport
        elif self.current is Arrangement.COMPACT:
            self._desk.canvas.set_viewport(self._full_view)
        self._enter(arrangement, resize=Arrangement.COMPACT in (arrangement, self.current))
        self._desk.canvas.setFocus()
        # Later, since the canvas gets its new size only when Qt next lays the window out.
        QTimer.singleShot(0, self, self._desk.reveal_page)

    def toggle_compact(self) -> None:
        self.switch_to(self._full if self.current is Arrangement.COMPACT else Arrangement.COMPACT)

    def toggle_panel(self, name: str) -> None:
        """Close a panel that can be seen, or else open it."""
        dock = self.docks[name]
        if dock.is_in_sight:
            dock.close()
            return
        if self.current is Arrangement.COMPACT:
            self.toggle_compact()
        self.show_panel(name)

    def show_panel(self, name: str) -> None:
        dock = self.docks[name]
        is_first = dock.isHidden() and all(tab.isHidden() for tab in self._window.tabifiedDockWidgets(dock))
        dock.show()
        dock.raise_()
        if is_first:
            self._size_dock(dock)

    def reset(self) -> None:
        """Undo all that the user has done to this arrangement's docks."""
        self._place_docks()
        self._show_usual_docks()

    def focus_next_pane(self) -> None:
        desk = self._desk
        panes: list[QWidget] = [desk.canvas, *desk.strip.cards[:1], desk.source]
        panes += [dock.panel for dock in self.docks.values() if dock.panel]
        panes = [pane for pane in panes if pane.isVisible()]
        focus = self._window.focusWidget()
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

    @property
    def _size_name(self) -> str:
        return "compact" if self.current is Arrangement.COMPACT else "full"

    def _enter(self, arrangement: Arrangement, *, resize: bool) -> None:
        window, settings, is_compact = self._window, self._settings, arrangement is Arrangement.COMPACT
        self.current = arrangement
        if not is_compact:
            self._full = arrangement
        settings.set("compact", is_compact)
        settings.set("arrangement", self._full.value)
        was_visible = window.isVisible()
        self._place_docks()
        window.menuBar().setVisible(not is_compact)
        self._desk.arrange(compact=is_compact, with_result=arrangement is not Arrangement.INSPECT)
        self.changed.emit()
        if resize:
            self._restore_size()
        # Only now, or the docks would be squeezed into the old size.
        if not is_compact and not window.restoreState(settings.get(_DOCK_KEYS[arrangement], QByteArray())):
            self._show_usual_docks()
        splitter = self._desk.splitter
        state = (
            QByteArray()
            if arrangement is Arrangement.INSPECT
            else settings.get(f"{self._size_name}_splitter", QByteArray())
        )
        if not splitter.restoreState(state):
            splitter.setSizes([window.height(), 1])
        if was_visible:
            window.show()
        if is_compact and QGuiApplication.platformName().startswith("wayland"):
            QTimer.singleShot(0, self, lambda: self._messages.warn(NOT_ON_TOP))  # Once the window is there.

    def _restore_size(self) -> None:
        window, is_compact = self._window, self.current is Arrangement.COMPACT
        window.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint, is_compact)  # This hides the window.
        if is_compact:
            window.setWindowState(Qt.WindowState.WindowNoState)
        if layout := window.layout():
            layout.activate()  # Otherwise the last arrangement's minimum size would still hold.
        if not window.restoreGeometry(self._settings.get(f"{self._size_name}_geometry", QByteArray())):
            usual = COMPACT_SIZE if is_compact else FULL_SIZE
            window.resize(usual.boundedTo(window.screen().availableSize() * 0.92))

    def _place_docks(self) -> None:
        """Put every dock, hidden, in its usual place."""
        window, docks = self._window, self.docks
        for dock in docks.values():
            dock.hide()
            dock.setFloating(False)
        window.addDockWidget(Area.TopDockWidgetArea, docks["ctc"])
        window.addDockWidget(Area.LeftDockWidgetArea, docks["matrix_list"])
        first, *others = (dock for name, dock in docks.items() if name not in ("ctc", "matrix_list"))
        window.addDockWidget(Area.RightDockWidgetArea, first)
        for dock in others:
            window.tabifyDockWidget(first, dock)

    def _show_usual_docks(self) -> None:
        if self.current is Arrangement.INSPECT:
            for name in ("ctc", "tree", "lattice", "shapes", "pattern"):
                self.show_panel(name)

    def _size_dock(self, dock: Dock) -> None:
        window = self._window
        if window.dockWidgetArea(dock) in (Area.TopDockWidgetArea, Area.BottomDockWidgetArea):
            window.resizeDocks([dock], [round(MATRIX_HEIGHT * window.height())], Qt.Orientation.Vertical)
            return
        width = round(PANEL_WIDTH * window.width()) if self.current is Arrangement.INSPECT else SIDE_WIDTH
        window.resizeDocks(
            [dock], [LIST_WIDTH if dock.entry.takes_folders else width], Qt.Orientation.Horizontal
        )
