import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QGraphicsSimpleTextItem

from penmath.decoding.lattices.lattice import Arc
from penmath.errors import PenmathError
from penmath.synthesis.typed import ink_from_latex
from penmath_app.model.decoding import DecodingState
from penmath_app.panels import lattice
from penmath_app.widgets.lattice_view import assign_tracks


@pytest.fixture
def panel(show_panel):
    return show_panel(lattice.create)


def constrain(panel, kind, text):
    panel.kind.setCurrentText(kind)
    panel.language.setText(str(text))
    panel.workspace.settle()


def listed(panel):
    return [panel.paths.topLevelItem(row).text(0) for row in range(panel.paths.topLevelItemCount())]


def test_an_empty_page_shows_an_example_that_a_grammar_corrects(panel):
    assert (panel.status.text(), panel.keep.isEnabled()) == (lattice.EXAMPLE_NOTE, False)
    assert listed(panel)[0] == "l2tS"
    constrain(panel, lattice.GRAMMAR, "arithmetic")
    assert listed(panel) == ["12+5"]


def test_a_line_with_letters_has_paths_from_the_start(panel, write):
    write(ink_from_latex("x+2=y")[0])
    assert (panel.path.text, panel.status.text()) == ("x+2=y", "")


@pytest.mark.parametrize("source", [lattice.SYMBOLS, lattice.CTC])
def test_the_path_is_tied_to_the_ink(panel, workspace, write, source):
    panel.source.setCurrentText(source)
    strokes, layout = ink_from_latex("23+6")
    ids = write(strokes)
    assert panel.path.text == "23+6"

    label = next(i for i in panel.view.items() if isinstance(i, QGraphicsSimpleTextItem) and i.text() == "6")
    panel.view.ensureVisible(label)
    place = panel.view.mapFromScene(label.sceneBoundingRect().center())
    QTest.mouseClick(panel.view.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert workspace.selection == {ids[n] for symbol in layout if symbol.label == "6" for n in symbol.strokes}


def test_pieces_are_tinted_apart_until_the_panel_is_hidden(panel, workspace, write):
    write(ink_from_latex("2367")[0])
    panel.split.setChecked(True)
    constrain(panel, lattice.PATTERN, "[0-9]{2}")
    assert listed(panel)[0] == "23    67"
    assert len({tint.tone for tint in workspace.marks.tints[panel]}) == 2
    panel.hide()
    assert panel not in workspace.marks.tints


def test_keeping_a_path_corrects_the_page(panel, workspace, write):
    write(ink_from_latex("x+2")[0])
    constrain(panel, lattice.PATTERN, "")
    panel.paths.setCurrentItem(panel.paths.topLevelItem(1))
    wanted = {(arc.label, arc.evidence) for arc in panel.path.parts[0]}
    assert wanted != {(symbol.label, symbol.strokes) for symbol in workspace.reading.symbols}
    panel.keep.click()
    workspace.settle()
    assert wanted == {(symbol.label, symbol.strokes) for symbol in workspace.reading.symbols}


def test_the_selection_chooses_the_line(panel, workspace, write):
    first = write(ink_from_latex("2+3")[0])
    write(ink_from_latex("6+7", origin=(0, 120))[0])
    assert panel.path.text == "6+7"
    workspace.focus.select(first[:1])
    workspace.settle()
    assert panel.path.text == "2+3"


def test_a_file_under_a_word_list(panel, tmp_path):
    (tmp_path / "a.fst").write_text("0 1 <b>\n0 1 a 1\n1 2 t\n1 2 n 2\n2\n")
    (tmp_path / "words").write_text("an\nat\n")
    panel.open_file(tmp_path / "a.fst")
    constrain(panel, lattice.WORDS, tmp_path / "words")
    assert listed(panel) == ["at", "an"]
    constrain(panel, lattice.PATTERN, "x")
    assert (listed(panel), panel.status.text()) == ([], lattice.NO_PATH)
    constrain(panel, lattice.PATTERN, "(<b>")
    assert "never closed" in panel.status.text()

    with pytest.raises(PenmathError, match="words: "):
        panel.open_file(tmp_path / "words")
    constrain(panel, lattice.PATTERN, "")
    assert listed(panel)[0] == "<b>t"


def test_arcs_over_the_same_gap_get_different_tracks():
    arcs = [Arc(0, 2, "a", 0), Arc(0, 1, "b", 1), Arc(0, 1, "c", 2), Arc(1, 2, "d", 3), Arc(2, 3, "e", 4)]
    assert assign_tracks(arcs) == [-1, 0, 1, 0, 0]


def test_a_matrix_file_of_the_ctc_panel_is_a_source(panel, workspace, tmp_path):
    (tmp_path / "m.json").write_text('{"alphabet": ["x", "7"], "probs": [[0.7, 0.2, 0.1], [0.1, 0.1, 0.8]]}')
    panel.source.setCurrentText(lattice.CTC)
    DecodingState.of(workspace).open(tmp_path / "m.json")
    constrain(panel, lattice.GRAMMAR, "arithmetic")
    assert listed(panel) == ["7"]
