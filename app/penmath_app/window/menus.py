"""Every command as an action with its shortcut, in the menus."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu

from penmath_app.model.document import are_blank
from penmath_app.model.export import FILE_FORMS
from penmath_app.model.transcribing import FORMATS as TRANSCRIPTS
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme
from penmath_app.widgets.labels import plain_menu_text
from penmath_app.window import help
from penmath_app.window.actions import Actions, Key
from penmath_app.window.algebra_menu import fill_algebra_menu
from penmath_app.window.arrangements import Arrangement, Arrangements
from penmath_app.window.clipboard import Clipboard
from penmath_app.window.corrections import CorrectionCommands
from penmath_app.window.desk import Desk
from penmath_app.window.dialogs import Dialogs
from penmath_app.window.exports import HANDWRITING, Exports
from penmath_app.window.files import Files, sample_pages
from penmath_app.window.region_buttons import fill_region_menu
from penmath_app.window.sheet_bar import fill_sheet_menu

ZOOM_STEP = 1.25
GRAMMARS = {"math": "&Mathematics", "arithmetic": "&Arithmetic", "paper": "MacLean and &Labahn's"}
COPY_FORMS = {
    "bare": ("&Bare LaTeX",),
    "inline": ("LaTeX &in $…$",),
    "display": (r"LaTeX i&n \[…\]",),
    "markdown": ("Mar&kdown, in $$…$$",),
    "typst": ("&Typst",),
    "asciimath": ("&AsciiMath",),
    "unicode": ("Plain &Unicode",),
    "mathml": ("&MathML", "Ctrl+Shift+M"),
    "word": ("For &Word", "Ctrl+Shift+W"),
    "picture": ("&Picture", "Ctrl+Shift+C"),
    "sympy": ("S&ymPy",),
}
"""Each form's text, and its shortcut if it has one."""
USUAL_FORMS = {form: text for form, (text, *_) in COPY_FORMS.items() if form != "sympy"}
"""What Ctrl+C can give. Some ink has no meaning for SymPy, and Cut must never fail."""


@dataclass(frozen=True)
class Commands:
    """The objects whose methods the menus call."""

    desk: Desk
    arrangements: Arrangements
    files: Files
    exports: Exports
    clipboard: Clipboard
    corrections: CorrectionCommands
    dialogs: Dialogs


class Menus(Actions):
    """Fills a window's menu bar, and keeps each action enabled only while it can act."""

    def __init__(self, window: QMainWindow, workspace: Workspace, commands: Commands) -> None:
        super().__init__(window, workspace.settings)
        self._workspace, self._commands = workspace, commands
        self._fill_file(self.add_menu(None, "&File"))
        self._fill_edit(self.add_menu(None, "&Edit"))
        self._fill_correct(self.add_menu(None, "&Correct"))
        fill_region_menu(self, self.add_menu(None, "&Region"), workspace)
        fill_sheet_menu(self, self.add_menu(None, "&Sheet"), workspace.document)
        self._fill_view(self.add_menu(None, "&View"))
        self._fill_tools(self.add_menu(None, "&Tools"))
        self._fill_help(self.add_menu(None, "&Help"))
        commands.desk.copy_button.clicked.connect(self["copy"].trigger)
        for signal in (
            workspace.document.changed,
            workspace.reader.changed,
            workspace.focus.selection_changed,
            workspace.grammars.changed,
            commands.arrangements.changed,
        ):
            signal.connect(self._update)
        self._update()

    def _fill_file(self, menu: QMenu) -> None:
        files = self._commands.files
        self.add(menu, "new", "&New", files.new, Key.New)
        self.add(menu, "open", "&Open…", files.choose_and_open, Key.Open)
        recent = self.add_menu(menu, "Open &Recent")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        self.add(menu, "history", "&History…", files.show_history, "Ctrl+Shift+H")
        menu.addSeparator()
        self.add(menu, "save", "&Save", files.save, Key.Save)
        self.add(menu, "save as", "Save &As…", files.save_as, "Ctrl+Shift+S")
        self._fill_export(self.add_menu(menu, "&Export"))
        menu.addSeparator()
        self.add(menu, "quit", "&Quit", self._window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _fill_export(self, menu: QMenu) -> None:
        exports = self._commands.exports
        for format, (name, _) in TRANSCRIPTS.items():
            self.add(menu, f"transcribe {format}", f"{name} Document…", partial(exports.transcribe, format))
        menu.addSeparator()
        for suffix, name in HANDWRITING.items():
            self.add(menu, f"ink {suffix}", f"Handwriting as {name}…", partial(exports.handwriting, suffix))
        menu.addSeparator()
        for suffix, (name, _) in FILE_FORMS.items():
            self.add(menu, f"export {suffix}", f"Formula as {name}…", partial(exports.formula, suffix))

    def _fill_edit(self, menu: QMenu) -> None:
        workspace, desk, clipboard = self._workspace, self._commands.desk, self._commands.clipboard
        document = workspace.document

        def use_and_copy(_: str) -> None:
            desk.source.follow()
            clipboard.copy()

        self.add(menu, "undo", "&Undo", desk.undo, Key.Undo)
        self.add(menu, "redo", "&Redo", desk.redo, "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        self.add(menu, "cut", "Cu&t", clipboard.cut, Key.Cut)
        self.add(menu, "copy focused", "&Copy", clipboard.copy_focused, Key.Copy)
        self.add(menu, "copy", "Copy the &Formula", clipboard.copy)
        self.copy_as = self.add_menu(menu, "Copy A&s")
        for form, (text, *keys) in COPY_FORMS.items():
            self.add(self.copy_as, f"copy {form}", text, partial(clipboard.copy, form), *keys)
        self.copy_as.addSeparator()
        # The setting has its name from when it chose only among the forms of LaTeX.
        self.add_setting(self.add_menu(self.copy_as, "Ctrl+C &Gives"), "wrapping", USUAL_FORMS, use_and_copy)
        self.add(menu, "finish", "Copy and Clear", clipboard.copy_and_clear, "Return", "Enter")
        self.add(menu, "paste", "&Paste", clipboard.paste, Key.Paste)
        self.add(menu, "duplicate", "Dupl&icate", clipboard.duplicate, "Ctrl+D")
        menu.addSeparator()
        self.add(
            menu,
            "select all",
            "Select &All",
            lambda: workspace.focus.select(workspace.page.strokes),
            Key.SelectAll,
        )
        self.add(
            menu,
            "delete",
            "&Delete",
            lambda: document.erase(workspace.selection),
            "Del",
            "Backspace",
            within=desk,
        )
        self.add(menu, "clear", "C&lear Page", document.clear, "Ctrl+Del", "Ctrl+Backspace")

    def _fill_correct(self, menu: QMenu) -> None:
        desk, corrections = self._commands.desk, self._commands.corrections
        cards = self.add_menu(menu, "Choose &Alternative")
        for digit in range(1, 10):
            choose = partial(desk.strip.choose, digit - 1)
            self.add(cards, f"choose {digit}", f"Number {digit}", choose, str(digit), within=desk)
        self.add(cards, "more", "&More", desk.strip.fetch_more, "0", within=desk)
        for button, name, text, slot, keys in (
            (desk.keep_button, "keep", "&Keep As…", corrections.offer_kinds, "Ctrl+L"),
            (desk.symbol_button, "symbol", "Other &Symbol…", corrections.offer_symbols, "Ctrl+K"),
            (desk.release_button, "release", "&Release Lock", corrections.release, "Ctrl+Shift+L"),
        ):
            action = self.add(menu, name, text, slot, keys)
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
            ("deselect", "Select N&othing", partial(self._workspace.focus.select, ()), "Esc"),
        )
        for name, text, move, keys in moves:
            self.add(menu, name, text, move, keys, within=desk)

    def _fill_view(self, menu: QMenu) -> None:
        desk, arrangements = self._commands.desk, self._commands.arrangements
        canvas = desk.canvas
        self.make_exclusive(
            self.add(menu, "write", "&Write", partial(arrangements.switch_to, Arrangement.WRITE), "F2"),
            self.add(menu, "inspect", "I&nspect", partial(arrangements.switch_to, Arrangement.INSPECT), "F3"),
        )
        compact = self.add(menu, "compact", "&Compact Mode", arrangements.toggle_compact, "Ctrl+Shift+K")
        compact.setCheckable(True)
        self._fill_panels(self.add_menu(menu, "&Panels"))
        self.add(menu, "next pane", "Ne&xt Pane", arrangements.focus_next_pane, "F6")
        menu.addSeparator()
        self.add(menu, "zoom in", "Zoom &In", partial(canvas.zoom, ZOOM_STEP), "Ctrl++", "Ctrl+=")
        self.add(menu, "zoom out", "Zoom &Out", partial(canvas.zoom, 1 / ZOOM_STEP), "Ctrl+-")
        self.add(menu, "actual size", "&Actual Size", lambda: canvas.zoom(canvas.pixel), "Ctrl+0")
        self.add(menu, "fit", "&Fit the Page", canvas.fit, "Ctrl+F")
        scroll = self.add_menu(menu, "Scro&ll")
        for way, dx, dy in (("Up", 0, 1), ("Down", 0, -1), ("Left", 1, 0), ("Right", -1, 0)):
            pan = partial(canvas.pan, dx, dy)
            self.add(scroll, f"scroll {way.lower()}", f"&{way}", pan, f"Ctrl+{way}", within=desk)
        menu.addSeparator()
        rulings = {"none": "&None", "lines": "&Lines", "squares": "&Squares"}
        canvas.set_ruling(
            self.add_setting(self.add_menu(menu, "&Ruling"), "ruling", rulings, canvas.set_ruling)
        )
        outlines = {"current": "The &Current One", "all": "&All", "none": "&None"}
        canvas.set_outlines(
            self.add_setting(
                self.add_menu(menu, "Outline Re&gions"), "outlines", outlines, canvas.set_outlines
            )
        )
        themes = {"system": "As the &System", "light": "&Light", "dark": "&Dark"}
        self.add_setting(self.add_menu(menu, "&Theme"), "theme", themes, theme.apply)

    def _fill_panels(self, menu: QMenu) -> None:
        arrangements = self._commands.arrangements
        for number, (name, dock) in enumerate(arrangements.docks.items(), 1):
            # Windows reports AltGr as Ctrl+Alt, and many keyboards type [, { and | with AltGr and a digit.
            keys = f"Alt+{number}" if sys.platform == "win32" else f"Ctrl+Alt+{number}"
            toggle = partial(arrangements.toggle_panel, name)
            action = self.add(menu, f"panel {name}", dock.entry.title, toggle, keys)
            # Qt's own toggleViewAction is checked for a dock behind another's tab, and would close it.
            action.setCheckable(True)
            dock.visibilityChanged.connect(action.setChecked)
        menu.addSeparator()
        self.add(menu, "reset panels", "&Reset This Arrangement", arrangements.reset)

    def _fill_tools(self, menu: QMenu) -> None:
        commands, settings = self._commands, self._workspace.settings
        canvas, dialogs = commands.desk.canvas, commands.dialogs
        self.make_exclusive(
            *(
                self.add(
                    menu,
                    tool,
                    "Sp&acer" if tool == "spacer" else f"&{tool.title()}",
                    partial(canvas.use_tool, tool),
                    f"Ctrl+{number}",
                )
                for number, tool in enumerate(("pen", "eraser", "lasso", "spacer"), 1)
            )
        )
        self[canvas.tool].setChecked(True)
        menu.addSeparator()
        self.add(menu, "type", "&Type LaTeX…", dialogs.type_latex, "Ctrl+T")
        self.add(menu, "into type", "Turn &into Type", commands.corrections.turn_into_type, "Ctrl+Shift+T")
        menu.addSeparator()
        self.add(menu, "teach", "Teach a &Symbol…", dialogs.teach, "Ctrl+E")
        self.add(menu, "taught", "Taught Sy&mbols…", dialogs.list_taught)
        remember = self.add(
            menu, "remember", "&Remember Corrections", lambda: settings.set("remember", remember.isChecked())
        )
        remember.setCheckable(True)
        remember.setChecked(settings.get("remember", False))
        settings.changed.connect(lambda: remember.setChecked(settings.get("remember", False)))
        menu.addSeparator()
        fill_algebra_menu(self, menu, settings)
        menu.addSeparator()
        grammars, set_grammar = self.add_menu(menu, "&Grammar"), self._workspace.document.set_grammar
        self.make_exclusive(
            *(
                self.add(grammars, f"grammar {name}", text, partial(set_grammar, name))
                for name, text in GRAMMARS.items()
            ),
            self.add(grammars, "grammar file", "From a &File…", commands.files.choose_grammar),
        ).triggered.connect(self._update)

    def _fill_help(self, menu: QMenu) -> None:
        self.add(menu, "guide", "&Quick Guide", partial(help.show_guide, self._window), "F1")
        listed = self.add_menu(menu, "&Samples")
        for path in sample_pages():
            title = plain_menu_text(path.stem.replace("-", " ").capitalize())
            self.add(
                listed, f"sample {path.stem}", title, partial(self._commands.files.open, path, remember=False)
            )
        self.add(menu, "about", "&About penmath", partial(help.show_about, self._window))

    def _list_recent(self, menu: QMenu) -> None:
        files = self._commands.files
        menu.clear()
        for path in files.recent():
            menu.addAction(plain_menu_text(str(path)), partial(files.open, path))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _update(self) -> None:
        workspace, document = self._workspace, self._workspace.document
        has_ink = bool(workspace.page.strokes)
        for names, enabled in (
            (("copy", *(f"copy {form}" for form in COPY_FORMS), "cut", "finish", "clear"), has_ink),
            (("select all", *(f"export {suffix}" for suffix in FILE_FORMS)), has_ink),
            (("keep", "into type"), workspace.reading and workspace.focus.target & workspace.reading.strokes),
            ((f"transcribe {format}" for format in TRANSCRIPTS), not are_blank(document.sheets)),
            ((f"ink {suffix}" for suffix in HANDWRITING), not are_blank(document.sheets)),
            (("delete", "duplicate", "symbol", "deselect"), workspace.selection),
            (("next doubt", "previous doubt"), workspace.result.doubts),
            (
                ("release",),
                workspace.corrections.lock_at(workspace.selection) or workspace.regions.can_release,
            ),
            (("undo",), document.undo_name),
            (("redo",), document.redo_name),
        ):
            for name in names:
                self[name].setEnabled(bool(enabled))
        self._commands.desk.copy_button.setEnabled(has_ink)
        self["undo"].setText(f"&Undo {document.undo_name or ''}".strip())
        self["redo"].setText(f"&Redo {document.redo_name or ''}".strip())
        grammar = workspace.grammars.current
        self[f"grammar {grammar if grammar in GRAMMARS else 'file'}"].setChecked(True)
        arrangement = self._commands.arrangements.current
        self["finish"].setVisible(arrangement is Arrangement.COMPACT)
        self["compact"].setChecked(arrangement is Arrangement.COMPACT)
        self["inspect" if arrangement is Arrangement.INSPECT else "write"].setChecked(True)
