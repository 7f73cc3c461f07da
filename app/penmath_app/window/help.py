"""The Help menu's two pages."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLabel, QWidget

from penmath_app.widgets import icons
from penmath_app.widgets.dialog import Dialog
from penmath_app.widgets.labels import plain_label

GUIDE = {
    "Write": "With a pen, a finger or the mouse. While you write, a tap is a dot.",
    "Erase": "Scratch ink out, or turn the pen over.",
    "Select": "After a moment's pause, tap a symbol, in ink or in type; tap again or press Up to widen.\n"
    "The right button or the pen's side button draws a lasso.",
    "Correct": "Click an alternative, or press its digit. The choice is locked;\n"
    "click its padlock to release it. Tab visits the doubtful symbols.",
    "Other symbol": "Select its strokes and type its name.",
    "Pages": "Formulas, words and drawings are told apart. If one is taken for another,\n"
    "select it and press Maths, Words or Drawing. Page Up and Page Down turn the sheets.",
    "Type": "With nothing selected, type or paste LaTeX. Then write round it.",
    "Copy": "Ctrl+C copies the LaTeX of the selection, or of the block that you touched last.\n"
    "Ctrl+A selects the page. File ▸ Export writes all sheets as a document.",
    "Inspect": "F3 shows what the networks and the parser make of the ink. F2 leads back.",
    "Move about": "The wheel, the middle button or two fingers. Ctrl+wheel zooms.",
    "Saving": "The page is kept as you write. File ▸ History has what you copied or put aside.",
}

ABOUT = (
    "Handwritten mathematics to LaTeX, MathML and answers, offline.\n\n"
    "The code is under the MIT licence. The models were trained on the CROHME competitions' ink "
    "(CC BY-NC-SA 3.0) among other data, and are for non-commercial use. The samples are synthetic."
)


def show_guide(parent: QWidget) -> None:
    dialog = Dialog(parent, "Quick guide")
    form = QFormLayout(horizontalSpacing=18, verticalSpacing=10)
    for topic, advice in GUIDE.items():
        for label in (labels := (plain_label(topic, muted=True), plain_label(advice))):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        form.addRow(*labels)
    dialog.column.addLayout(form)
    dialog.add_button("Close", dialog.accept, primary=True)
    dialog.open()


def show_about(parent: QWidget) -> None:
    from importlib.metadata import version

    dialog = Dialog(parent, "About penmath")
    dialog.column.addWidget(QLabel(pixmap=icons.application_icon().pixmap(72)))
    dialog.column.addWidget(plain_label(f"penmath {version('penmath')}\n\n{ABOUT}", wrap=True))
    dialog.add_button("Close", dialog.accept, primary=True)
    dialog.resize(440, 280)
    dialog.open()
