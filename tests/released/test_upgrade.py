"""The first start after an upgrade finds all that the release's window left."""

from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication

from penmath_app.model import history
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme
from penmath_app.window.main_window import MainWindow


@pytest.fixture
def window(no_leaks, released, monkeypatch):
    monkeypatch.setenv("PENMATH_HOME", str(released / "data" / "penmath"))
    window = MainWindow(Workspace())
    window.show()
    window.start()
    for _ in range(3):
        window.workspace.settle()
        QApplication.processEvents()
    yield window
    window.autosave.close()
    window.workspace.close()
    window.hide()
    window.deleteLater()


def test_the_last_page_is_read_by_the_taught_samples_and_wrapped_in_dollars(window):
    assert len(window.workspace.page.strokes) == 6
    assert window.desk.source.text().replace(" ", "") == r"$2048\lozenge$"


def test_the_history_has_both_entries(window):
    cleared, copied = sorted(history.entries(), key=lambda entry: len(entry.page.strokes))
    assert cleared.latex == "2048"
    assert (len(copied.page.strokes), len(copied.page.locks), len(copied.page.typed)) == (20, 2, 1)
    assert "x^{2}-Sx+6" in copied.latex


def test_the_settings_hold(window):
    shown = theme.current()
    theme.apply("dark")
    assert shown is theme.current()
    assert window.desk.canvas.ruling == "squares"
    assert window.menus["remember"].isChecked()
    assert [name for name, dock in window.docks.items() if not dock.isHidden()] == ["tree"]
    assert window.files.recent() == [Path("/home/writer/documents/page.penmath")]
