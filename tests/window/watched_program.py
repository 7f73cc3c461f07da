"""The program, which also keeps a file up to date with what is on show and where it is on the screen."""

import json
import sys
from pathlib import Path

from PySide6.QtCore import QTimer

from penmath_app.cli import main
from penmath_app.window import application
from penmath_app.window.main_window import MainWindow

REPORT = Path(sys.argv[1])


def centre(widget):
    return widget.mapToGlobal(widget.rect().center()).toTuple()


class WatchedWindow(MainWindow):
    def __init__(self, workspace):
        super().__init__(workspace)
        QTimer(self, interval=100, timeout=self.report).start()

    def report(self):
        desk, workspace = self.desk, self.workspace
        cards = desk.choices.cards if desk.choices.isVisible() else []
        shown = {
            "strokes": len(workspace.result.page.strokes),
            "latex": desk.source.text().replace(" ", ""),
            "selected": len(workspace.selection),
            "cards": {card.reading.latex: centre(card) for card in cards},
            "field": centre(desk.source),
            "mistake": desk.source.mistake is not None,
        }
        draft = REPORT.with_suffix(".new")
        draft.write_text(json.dumps(shown))
        draft.replace(REPORT)


application.MainWindow = WatchedWindow
sys.exit(main([]))
