"""Every command as an action with its shortcut, in the menus."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from penmath_app.model.export import FILE_FORMS
from penmath_app.widgets.labels import plain_menu_text
from penmath_app.window import help
from penmath_app.window.files import samples

if TYPE_CHECKING:
    from penmath_app.window.main_window import MainWindow

Key = QKeySequence.StandardKey
ZOOM_STEP = 1.25
GRAMMARS = {"math": "&Mathematics", "arithmetic": "&Arithmetic", "paper": "MacLean and &Labahn's"}


class Menus:
    """Actions are found by name: `menus["copy"]`."""

    def __init__(self, window: MainWindow) -> None:
        self._window, self._workspace = window, window.workspace
        self._actions: dict[str, QAction] = {}
        self._fill_file(self._submenu(None, "&File"))
        self._fill_edit(self._submenu(None, "&Edit"))
        self._fill_correct(self._submenu(None, "&Correct"))
        self._fill_view(self._submenu(None, "&View"))
        self._fill_tools(self._submenu(None, "&Tools"))
        self._fill_help(self._submenu(None, "&Help"))
        window.desk.copy_button.clicked.connect(self["copy"].trigger)
        self._workspace.copy_form_added.connect(self._adopt)
        for signal in (
            self._workspace.page_changed,
            self._workspace.reading_changed,
            self._workspace.selection_changed,
            self._workspace.grammar_changed,
        ):
            signal.connect(self._enable)
        self.set_compact(False)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def set_compact(self, compact: bool) -> None:
        self["finish"].setVisible(compact)
        self["compact"].setChecked(compact)
        self._enable()

    def _fill_file(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        self._add(menu, "new", "&New Page", files.new, Key.New)
        self._add(menu, "open", "&Open…", window.choose_and_open, Key.Open)
        recent = self._submenu(menu, "Open &Recent")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        self._add(menu, "history", "&History…", files.show_history, "Ctrl+Shift+H")
        menu.addSeparator()
        self._add(menu, "save", "&Save", files.save, Key.Save)
        self._add(menu, "save as", "Save &As…", files.save_as, "Ctrl+Shift+S")
        export = self._submenu(menu, "&Export")
        for suffix, (name, _) in FILE_FORMS.items():
            self._add(export, f"export {suffix}", f"{name}…", partial(files.export, suffix))
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _fill_edit(self, menu: QMenu) -> None:
        window, workspace, clipboard = self._window, self._workspace, self._window.clipboard
        document = workspace.document
        self._add(menu, "undo", "&Undo", partial(window.retrace, document.undo), Key.Undo)
        self._add(menu, "redo", "&Redo", partial(window.retrace, document.redo), "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        self._add(menu, "cut", "Cu&t", clipboard.cut, Key.Cut)
        self._add(menu, "copy", "&Copy LaTeX", clipboard.copy, Key.Copy)
        self.copy_as = self._submenu(menu, "Copy A&s")
        for form, text, keys in (
            ("mathml", "&MathML", "Ctrl+Shift+M"),
            ("word", "For &Word", "Ctrl+Shift+W"),
            ("picture", "&Picture", "Ctrl+Shift+C"),
        ):
            self._add(self.copy_as, f"copy {form}", text, partial(clipboard.copy, form), keys)
        self._end_of_forms = self.copy_as.addSeparator()
        wrappings = {"bare": "&Bare LaTeX", "inline": "LaTeX &in $…$", "display": r"LaTeX i&n \[…\]"}
        self._setting(self.copy_as, "wrapping", wrappings, lambda _: window.desk.show_source())
        self._add(menu, "finish", "Copy and Clear", clipboard.copy_and_clear, "Return", "Enter")
        self._add(menu, "paste", "&Paste LaTeX", clipboard.paste, Key.Paste)
        menu.addSeparator()
        self._add(
            menu, "select all", "Select &All", lambda: workspace.select(workspace.page.strokes), Key.SelectAll
        )
        self._add(
            menu,
            "delete",
            "&Delete",
            lambda: document.erase(workspace.selection),
            "Del",
            "Backspace",
            local=True,
        )
        self._add(menu, "clear", "C&lear Page", document.clear, "Ctrl+Del", "Ctrl+Backspace")

    def _fill_correct(self, menu: QMenu) -> None:
        desk, corrections = self._window.desk, self._window.corrections
        choose = self._submenu(menu, "Choose &Alternative")
        for digit in range(1, 10):
            self._add(
                choose,
                f"choose {digit}",
                f"Number {digit}",
                partial(desk.strip.choose, digit - 1),
                str(digit),
                local=True,
            )
        self._add(choose, "more", "&More", desk.strip.fetch_more, "0", local=True)
        for button, name, text, slot, keys in (
            (desk.keep_button, "keep", "&Keep As…", corrections.offer_kinds, "Ctrl+L"),
            (desk.symbol_button, "symbol", "Other &Symbol…", corrections.offer_symbols, "Ctrl+K"),
            (desk.release_button, "release", "&Release Lock", corrections.release, "Ctrl+Shift+L"),
        ):
            action = self._add(menu, name, text, slot, keys)
            action.setIconText(text.replace("&", "").capitalize())
            button.setDefaultAction(action)
        menu.addSeparator()
        moves: tuple[tuple[str, str, Callable[[], object], str], ...] = (
            ("next doubt", "Next &Doubt", partial(corrections.visit_doubt, 1), "Tab"),
            ("previous doubt", "Previous Dou&bt", partial(corrections.visit_doubt, -1), "Shift+Tab"),
            ("widen", "&Widen Selection", corrections.widen, "Up"),
            ("narrow", "&Narrow Selection", corrections.narrow, "Down"),
            ("next", "Ne&xt Symbol", partial(corrections.step, 1), "Right"),
            ("previous", "&Previous Symbol", partial(corrections.step, -1), "Left"),
            ("extend right", "&Extend to the Right", partial(corrections.extend, 1), "Shift+Right"),
            ("extend left", "Extend to the &Left", partial(corrections.extend, -1), "Shift+Left"),
            ("deselect", "Select N&othing", partial(self._workspace.select, ()), "Esc"),
        )
        for name, text, move, keys in moves:
            self._add(menu, name, text, move, keys, local=True)

    def _fill_view(self, menu: QMenu) -> None:
        window, canvas = self._window, self._window.desk.canvas
        self._add(menu, "zoom in", "Zoom &In", partial(canvas.zoom, ZOOM_STEP), "Ctrl++", "Ctrl+=")
        self._add(menu, "zoom out", "Zoom &Out", partial(canvas.zoom, 1 / ZOOM_STEP), "Ctrl+-")
        self._add(menu, "actual size", "&Actual Size", lambda: canvas.zoom(canvas.pixel), "Ctrl+0")
        self._add(menu, "fit", "&Fit the Page", canvas.fit, "Ctrl+F")
        scroll = self._submenu(menu, "Scro&ll")
        for way, dx, dy in (("Up", 0, 1), ("Down", 0, -1), ("Left", 1, 0), ("Right", -1, 0)):
            self._add(
                scroll,
                f"scroll {way.lower()}",
                f"&{way}",
                partial(canvas.pan, dx, dy),
                f"Ctrl+{way}",
                local=True,
            )
        menu.addSeparator()
        rulings = {"none": "&None", "lines": "&Lines", "squares": "&Squares"}
        self._setting(self._submenu(menu, "&Ruling"), "ruling", rulings, canvas.set_ruling)
        themes = {"system": "As the &System", "light": "&Light", "dark": "&Dark"}
        self._setting(self._submenu(menu, "&Theme"), "theme", themes, lambda _: window.follow_theme())
        self._add(menu, "compact", "&Compact Mode", window.toggle_compact, "Ctrl+Shift+K").setCheckable(True)
        menu.addSeparator()
        for number, (name, dock) in enumerate(window.docks.items(), 1):
            action = self._actions[f"panel {name}"] = dock.action
            action.setShortcut(f"Ctrl+Alt+{number}")
            action.setIconText(dock.entry.title.split()[0])
            menu.addAction(action)
        self._add(menu, "next pane", "Ne&xt Pane", window.focus_next_pane, "F6")

    def _fill_tools(self, menu: QMenu) -> None:
        window, tools = self._window, QActionGroup(self._window)
        for number, tool in enumerate(("pen", "eraser", "lasso"), 1):
            action = self._add(
                menu, tool, f"&{tool.title()}", partial(window.desk.canvas.use_tool, tool), f"Ctrl+{number}"
            )
            action.setCheckable(True)
            action.setChecked(tool == window.desk.canvas.tool)
            tools.addAction(action)
        menu.addSeparator()
        self._add(menu, "type", "&Type LaTeX…", window.type_latex, "Ctrl+T")
        self._add(menu, "into type", "Turn &into Type", window.corrections.turn_into_type, "Ctrl+Shift+T")
        menu.addSeparator()
        self._add(menu, "teach", "Teach a &Symbol…", window.teach, "Ctrl+E")
        self._add(menu, "taught", "Taught Sy&mbols…", window.list_taught)
        remember = self._add(
            menu,
            "remember",
            "&Remember Corrections",
            lambda: self._workspace.settings.set("remember", remember.isChecked()),
        )
        remember.setCheckable(True)
        remember.setChecked(self._workspace.settings.get("remember", False))
        menu.addSeparator()
        grammars, group = self._submenu(menu, "&Grammar"), QActionGroup(window)
        for name, text in GRAMMARS.items():
            group.addAction(
                self._add(
                    grammars, f"grammar {name}", text, partial(self._workspace.document.set_grammar, name)
                )
            )
        group.addAction(self._add(grammars, "grammar file", "From a &File…", window.files.choose_grammar))
        for action in group.actions():
            action.setCheckable(True)
        group.triggered.connect(self._enable)

    def _fill_help(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "guide", "&Quick Guide", partial(help.show_guide, window), "F1")
        listed = self._submenu(menu, "&Samples")
        for path in samples():
            title = plain_menu_text(path.stem.replace("-", " ").capitalize())
            self._add(listed, f"sample {path.stem}", title, partial(window.files.open, path, remember=False))
        self._add(menu, "about", "&About penmath", partial(help.show_about, window))

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        slot: Callable[[], object],
        *keys: str | Key,
        local: bool = False,
    ) -> QAction:
        """A `local` action's keys work only on the desk, and are left to a panel that has the focus."""
        action = self._actions[name] = QAction(text, self._window)
        action.triggered.connect(lambda: slot())
        action.setIconVisibleInMenu(False)
        action.setShortcuts([each for key in keys for each in _sequences(key)])
        if keys:
            action.setToolTip(
                f"{action.toolTip()}  ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})"
            )
        if local:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        # Compact mode hides the menus, and the shortcuts of a hidden menu do not work.
        (self._window.desk if local else self._window).addAction(action)
        menu.addAction(action)
        return action

    def _submenu(self, parent: QMenu | None, title: str) -> QMenu:
        owner = parent or self._window.menuBar()
        menu = QMenu(title, owner)
        menu.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)  # The press that closes it is not ink.
        owner.addMenu(menu)
        return menu

    def _setting(
        self, menu: QMenu, key: str, choices: Mapping[str, str], apply: Callable[[str], object]
    ) -> None:
        """One choice out of several, which persists. The first is the default."""
        settings, group = self._workspace.settings, QActionGroup(self._window)

        def choose(value: str) -> None:
            settings.set(key, value)
            apply(value)

        stored = settings.get(key, "")
        current = stored if stored in choices else next(iter(choices))
        for value, text in choices.items():
            action = group.addAction(self._add(menu, f"{key} {value}", text, partial(choose, value)))
            action.setCheckable(True)
            action.setChecked(value == current)
        apply(current)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._window.files.recent():
            menu.addAction(plain_menu_text(str(path))).triggered.connect(
                partial(self._window.open_file, path)
            )
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _adopt(self, action: QAction) -> None:
        self.copy_as.insertAction(self._end_of_forms, action)
        self._window.addAction(action)

    def _enable(self) -> None:
        workspace, document = self._workspace, self._workspace.document
        has_ink = bool(workspace.page.strokes)
        for names, enabled in (
            (("copy", "copy mathml", "copy word", "copy picture", "cut", "finish", "clear"), has_ink),
            (("select all", "keep", "into type", *(f"export {suffix}" for suffix in FILE_FORMS)), has_ink),
            (("delete", "symbol", "deselect"), workspace.selection),
            (("next doubt", "previous doubt"), workspace.result.doubts),
            (("release",), self._window.corrections.releasable()),
            (("undo",), document.undo_name),
            (("redo",), document.redo_name),
        ):
            for name in names:
                self[name].setEnabled(bool(enabled))
        self._window.desk.copy_button.setEnabled(has_ink)
        self["undo"].setText(f"&Undo {document.undo_name or ''}".strip())
        self["redo"].setText(f"&Redo {document.redo_name or ''}".strip())
        grammar = workspace.grammar if workspace.grammar in GRAMMARS else "file"
        self[f"grammar {grammar}"].setChecked(True)


def _sequences(key: str | Key) -> list[QKeySequence]:
    return [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
