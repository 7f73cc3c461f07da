"""The CTC and pattern panels, over synthetic ink and matrix files."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage

from penmath.decoding.matrix_files import read_matrix_file
from penmath.synthesis.typed import ink_from_latex
from penmath_app.model.focus import InkPoint
from penmath_app.panels import ctc, pattern
from penmath_app.panels.pattern_matches import NAME, TEXT
from penmath_app.widgets import theme


@pytest.fixture
def matrix_panel(show_panel):
    return show_panel(ctc.create)


@pytest.fixture
def panel(show_panel):
    panel = show_panel(pattern.create)
    panel.choose_source(pattern.MATRIX)
    return panel


@pytest.fixture
def draw(write):
    """Writes LaTeX as ink, and returns the ids of each symbol's strokes."""

    def draw(latex, x=0):
        strokes, layout = ink_from_latex(latex, origin=(x, 0))
        ids = write(strokes)
        return [{ids[stroke] for stroke in symbol.strokes} for symbol in layout]

    return draw


@pytest.fixture
def type_pattern(qtbot, workspace, panel):
    def type_pattern(text):
        panel.field.clear()
        qtbot.keyClicks(panel.field, text)
        workspace.settle()

    return type_pattern


def rows(panel):
    items = map(panel.matches.table.topLevelItem, range(panel.matches.table.topLevelItemCount()))
    return [(item.text(NAME), item.text(TEXT)) for item in items]


def place_of(heat_map, frame, row=0):
    return heat_map.mapFromScene(heat_map.map.mapViewToScene(QPointF(frame + 0.5, row + 0.5)))


def test_the_panels_follow_the_ink_and_the_selection(workspace, matrix_panel, panel, draw):
    assert matrix_panel.why_empty.isVisible()
    symbols = draw("245")
    assert rows(panel)[0] == ("no. 1", "245")
    labels = matrix_panel.state.shown.matrix.alphabet.labels
    assert {"", "2", "4", "5"} <= {labels[label] for label in matrix_panel.heat_map.rows}
    assert len(matrix_panel.heat_map.rows) < 20
    matrix_panel.all_rows.click()
    assert len(matrix_panel.heat_map.rows) == len(labels)

    workspace.focus.select(symbols[1] | symbols[2])
    workspace.settle()
    assert rows(panel)[0] == ("no. 1", "45")
    workspace.document.undo()
    workspace.settle()
    assert matrix_panel.why_empty.isVisible()
    assert (rows(panel), workspace.complaints) == ([], [])


def test_groups_have_one_colour_in_the_table_the_matrix_and_the_ink(
    workspace, matrix_panel, panel, draw, type_pattern
):
    symbols = draw("2345")
    type_pattern("(?P<head>[0-9])(?P<tail>[0-9]+)")
    assert rows(panel)[:3] == [("head", "2"), ("tail", "345"), ("no. 1", "2345")]
    assert len(rows(panel)) == 7
    tail = theme.group_color(1)
    assert panel.matches.table.topLevelItem(1).foreground(TEXT).color() == tail
    assert matrix_panel.heat_map.drawing.groups == [(g.start, g.end) for _, g in panel.state.groups()]
    assert {tint.stroke for tint in workspace.marks.tints[panel.matrix] if tint.tone == 0} == symbols[0]
    assert matrix_panel.heat_map.differences == []

    type_pattern("[0-9]{3}")
    assert matrix_panel.heat_map.differences
    assert "“2345”" in panel.matches.odds.text()


def test_a_mistake_is_underlined(workspace, panel, draw, type_pattern):
    draw("23")
    panel.field.setPlainText("𝑥[0-9")
    workspace.settle()
    (mark,) = panel.field.extraSelections()
    assert (mark.cursor.selectedText(), panel.problem.text()) == ("[", "This [ is never closed")
    assert not panel.matches.use.isEnabled()
    type_pattern("[0-9]+")
    assert (panel.field.extraSelections(), workspace.complaints) == ([], [])


def test_a_frame_and_its_ink_light_each_other_up(qtbot, workspace, matrix_panel, draw):
    symbols = draw("23")
    heat_map, subject = matrix_panel.heat_map, matrix_panel.state.shown
    last = len(subject.ink.pieces) - 1
    qtbot.mouseMove(heat_map.viewport(), place_of(heat_map, last))
    (tint,) = workspace.marks.tints[matrix_panel]
    assert tint.stroke in symbols[1]
    assert 0 < tint.start < tint.stop == len(workspace.page.strokes[tint.stroke].points)
    assert matrix_panel.read_out.text().startswith(f"frame {last}   blank   p = ")

    qtbot.mouseClick(heat_map.viewport(), Qt.MouseButton.LeftButton, pos=place_of(heat_map, last))
    workspace.settle()
    assert workspace.selection == symbols[1]
    assert matrix_panel.state.shown is subject

    workspace.focus.point_at(InkPoint(min(symbols[0]), 0))
    assert heat_map.cursor_band.isVisible()
    assert heat_map.cursor_band.getRegion() == (0, 1)


def test_using_a_reading_locks_it_on_the_page(workspace, panel, draw, type_pattern):
    draw("205")
    type_pattern("2[a-z]5")
    panel.matches.table.setCurrentItem(panel.matches.table.topLevelItem(1))
    workspace.settle()
    chosen = rows(panel)[1][1]
    panel.matches.use.click()
    workspace.settle()
    assert "".join(symbol.label for symbol in workspace.reading.symbols) == chosen != "205"
    workspace.document.undo()
    assert workspace.page.locks == ()


@pytest.mark.parametrize("latex", ["x^{2}-5x+6=0", r"\frac{91}{48}"])
def test_using_a_reading_leaves_scripts_and_fractions_as_they_are(workspace, panel, draw, latex):
    def places():
        return [(symbol.strokes, symbol.parent, symbol.link) for symbol in workspace.reading.symbols]

    draw(latex)
    before = places()
    assert workspace.reading.latex == latex
    panel.matches.use.click()
    workspace.settle()
    assert places() == before


def test_an_allowance_of_errors_lists_the_edits(workspace, panel, draw, type_pattern):
    draw("2345")
    type_pattern("[0-9]{2}")
    panel.matrix.errors.setValue(1)
    workspace.settle()
    assert "further from the pattern" in panel.matrix.distance.text()
    panel.matrix.errors.setValue(2)
    workspace.settle()
    assert "“2345” is 2 errors from" in panel.matrix.distance.text()
    assert panel.matrix.distance.text().count("•") == 2


def test_presets_word_lists_and_methods(workspace, panel, draw, tmp_path):
    draw("24/3/2025")
    presets = {action.text(): action for action in panel.presets.actions()}
    presets["Date"].trigger()
    panel.matrix.method.setCurrentText("exact")
    workspace.settle()
    assert rows(panel)[:3] == [("day", "24"), ("month", "3"), ("year", "2025")]
    assert panel.matrix.time.text().endswith(" ms")
    presets["Keyword"].trigger()
    assert panel.field.textCursor().selectedText() == pattern.KEYWORD

    (tmp_path / "my days.txt").write_text("1/1/1999\n24/3/2026\n")
    panel.open_file(tmp_path / "my days.txt")
    workspace.settle()
    assert panel.field.toPlainText() == r"\L<my_days>"
    assert [text for _, text in rows(panel)] == ["24/3/2026", "1/1/1999"]


def test_a_file_with_its_alphabet_and_blank_chosen_in_place(workspace, matrix_panel, panel, draw, tmp_path):
    draw("23")
    np.save(tmp_path / "<b>.npy", 0.02 + 0.92 * np.eye(4)[[0, 0, 1, 0, 0, 2, 0, 0, 3, 0]])
    (tmp_path / "chars.txt").write_text("<b>")
    matrix_panel.open_file(tmp_path / "<b>.npy")
    workspace.settle()
    assert "Choose the alphabet" in matrix_panel.why_empty.text()
    matrix_panel.state.choose_alphabet(tmp_path / "chars.txt")
    workspace.settle()
    assert "column 0 behaves as the blank" in matrix_panel.warning.text()
    matrix_panel.file_bar.blank.textActivated.emit("Blank first")
    workspace.settle()
    assert not matrix_panel.warning.isVisible()
    assert rows(panel)[0][1] == "<b>"
    assert "&lt;b&gt;" in panel.matrix.text.text()
    assert not panel.matches.use.isEnabled()

    for toggle in (matrix_panel.log_scale, matrix_panel.curves):
        toggle.click()
    matrix_panel.export_picture(tmp_path / "picture.png")
    matrix_panel.export_matrix(tmp_path / "copy.npz")
    matrix_panel.file_bar.to_ink.click()
    workspace.settle()
    assert QImage(str(tmp_path / "picture.png")).width() == matrix_panel.heat_map.width()
    assert read_matrix_file(tmp_path / "copy.npz").matrix().alphabet.labels == ("", "<", "b", ">")
    assert (rows(panel)[0][1], workspace.complaints) == ("23", [])


def test_a_pattern_chooses_among_a_formulas_own_readings(workspace, panel, draw, type_pattern):
    panel.choose_source(pattern.FORMULA)
    draw(r"\frac{91}{48}")
    next(action for action in panel.presets.actions() if action.text() == "Fraction").trigger()
    workspace.settle()
    assert rows(panel)[:3] == [("numerator", "91"), ("denominator", "48"), ("no. 1", r"\frac{91}{48}")]
    type_pattern("[0-9]+")
    assert (rows(panel), panel.formula.use.isEnabled(), panel.text_to_copy()) == ([], False, "")
    type_pattern("[0-9")
    assert panel.problem.text() == "This [ is never closed"


def test_using_a_formulas_match_changes_the_symbols_that_were_tinted(workspace, panel, draw, type_pattern):
    panel.choose_source(pattern.FORMULA)
    draw(r"\frac{x}{48}")
    type_pattern(r"\\frac\{[^x]\}\{48\}")
    chosen = panel.text_to_copy()
    assert workspace.marks.tints[panel.formula]
    panel.formula.use.click()
    workspace.settle()
    assert workspace.reading.latex == chosen != r"\frac{x}{48}"
    assert (workspace.marks.tints, workspace.complaints) == ({}, [])
