"""Getting it out: the clipboard, exported files, the history and compact mode."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from penmath import read_ink, read_latex
from penmath.synthesis.typed import ink_from_latex
from penmath_app.model import history
from penmath_app.typesetting.typesetter import typeset, typeset_reading

MATHML = "{http://www.w3.org/1998/Math/MathML}"


def copied():
    return QApplication.clipboard().text().replace(" ", "")


def darkness(image):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return 1 - np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].mean() / 255


def test_copy_gives_the_page_or_the_selection_wrapped_as_chosen(hand):
    _, (_, two), *_ = hand.write("a^2=b")
    hand.press("Ctrl+C")
    assert copied() == "a^{2}=b"
    hand.click_ink(two)
    hand.press("Up")
    for wrapping, expected in [("inline", "$a^{2}$"), ("display", r"\[a^{2}\]"), ("bare", "a^{2}")]:
        hand.choose(f"wrapping {wrapping}")
        hand.click(hand.desk.copy_button)
        assert copied() == hand.desk.source.text().replace(" ", "") == expected


def test_copy_straight_after_a_stroke_includes_it(hand):
    for points in ink_from_latex("1+2", (100, 160), 30)[0]:
        hand.drag(points)
    assert hand.workspace.result.page is not hand.workspace.page
    hand.desk.source.setFocus()
    hand.press("Ctrl+C")
    assert copied() == "1+2"


def test_mathml_word_and_picture(hand):
    hand.workspace.typing.place(r"\alpha<1")
    hand.wait()
    for keys in ("Ctrl+Shift+M", "Ctrl+Shift+W"):
        hand.press(keys)
        text = QApplication.clipboard().text()
        assert text.startswith("<math")
        math = ElementTree.fromstring(text)
        assert (math.tag, "".join(math.itertext())) == (f"{MATHML}math", "α<1")
    contents = QApplication.clipboard().mimeData()
    assert contents.data("MathML").data() == contents.data("MathML Presentation").data() == text.encode()
    hand.choose("theme dark")
    hand.press("Ctrl+Shift+C")
    assert 0.02 < darkness(QApplication.clipboard().image()) < 0.3


def test_exported_files(hand, answer_with, tmp_path):
    hand.drag([(20, 20), (40, 40)])
    hand.choose("clear")
    hand.write("1<2")
    for suffix in (".svg", ".png", ".pdf", ".tex", ".inkml"):
        answer_with(tmp_path / "out")
        hand.choose(f"export {suffix}")
    latex = hand.workspace.reading.latex
    svg = ElementTree.parse(tmp_path / "out.svg")
    assert (len(svg.findall(".//{*}path")), svg.findtext("{*}title")) == (3, latex)
    assert 0.02 < darkness(QImage(tmp_path / "out.png")) < 0.3
    pdf = (tmp_path / "out.pdf").read_bytes()
    assert (pdf[:5], pdf.rstrip()[-5:], b"/Image" in pdf.split(b"/ProcSet")[0]) == (b"%PDF-", b"%%EOF", False)
    assert f"\\[\n{latex}\n\\]" in (tmp_path / "out.tex").read_text()
    exported = read_ink(tmp_path / "out.inkml").strokes
    assert [stroke.points.tolist() for stroke in exported] == [
        stroke.points.tolist() for stroke in hand.strokes
    ]
    assert ElementTree.parse(tmp_path / "out.inkml").findtext("{*}annotation") == f"${latex}$"


def test_the_history_reopens_what_was_copied_with_its_ink(hand):
    hand.write("1+2")
    count = len(hand.strokes)
    hand.press("Ctrl+C")
    hand.press("Ctrl+X")
    assert hand.strokes == []
    hand.press("Ctrl+Shift+H")
    assert [row.title.replace(" ", "") for row in hand.dialog.list.rows] == ["1+2"]
    hand.press("Return")
    assert (hand.latex, len(hand.strokes)) == ("1+2", count)


def test_compact_mode_stays_on_top_and_enter_copies_and_clears(hand):
    hand.choose("panel tree")
    hand.write("1+2", origin=(100, 260), size=20)
    full, view, dock = hand.window.size(), hand.canvas.viewport, hand.window.docks["tree"].size()
    hand.press("Return")
    assert copied() == ""
    hand.press("Ctrl+Shift+K")
    hand.come_back()
    assert hand.window.windowFlags() & Qt.WindowType.WindowStaysOnTopHint
    assert hand.window.height() < full.height()
    assert not hand.window.docks["tree"].isVisible()
    assert hand.sees(hand.workspace.page.strokes)
    hand.press("Return")
    assert (copied(), hand.strokes) == ("1+2", [])
    hand.press("Ctrl+Shift+K")
    assert not hand.window.windowFlags() & Qt.WindowType.WindowStaysOnTopHint
    assert (hand.window.size(), hand.window.docks["tree"].isVisible()) == (full, True)
    assert (hand.canvas.viewport, hand.window.docks["tree"].size()) == (view, dock)


def test_cut_ink_is_in_the_history_before_it_leaves_the_page(hand):
    hand.write("1+2")
    kept = []
    hand.workspace.document.changed.connect(lambda: kept.extend(history.entries()))
    hand.press("Ctrl+X")
    assert [entry.latex for entry in kept] == ["1+2"]


@pytest.mark.parametrize(
    "latex",
    [
        r"\sqrt[3]{\frac{12}{x_i^2}}",
        r"\sum_{n=1}^{\infty}\sin n \leq \ln 2.5",
        r"\hat{a}+\overline{bc}+f'(x)",
        r"\begin{pmatrix}1&2\\3&4\\5&6\\7&8\end{pmatrix}",
        r"\binom{\cos}{\sin}",
        r"a=1\\b=2",
        r"\\".join(f"x={n}" for n in range(9)),
    ],
)
def test_every_symbol_has_glyphs_of_its_own(qapp, latex):
    reading = read_latex(latex)
    owners = {glyph.strokes for glyph in typeset_reading(reading).glyphs}
    assert owners == {symbol.strokes for symbol in reading.symbols}


def test_the_signs_of_aligned_lines_stand_under_one_another_even_at_a_lines_end(qapp):
    reading = read_latex(r"a=1 \\ bc=")
    formula = typeset_reading(reading)
    first, second = (formula.box_of(s.strokes).left() for s in reading.symbols if s.label == "=")
    assert first == pytest.approx(second, abs=1)


def test_a_long_sum_is_typeset_though_its_tree_is_deep(qapp):
    formula = typeset(
        "<math>" + "<mrow>" * 400 + "<mi>x</mi>" + "<mo>+</mo><mi>x</mi></mrow>" * 400 + "</math>"
    )
    assert len(formula.glyphs) == 801


def test_deep_brackets_are_typeset_and_stretch(qapp):
    """ziamath alone would lay the innermost row out 2^40 times."""
    tall = "<mfrac><mn>1</mn><mn>2</mn></mfrac>"
    formula = typeset("<math>" + "<mrow><mo>(</mo>" * 40 + tall + "<mo>)</mo></mrow>" * 40 + "</math>")
    assert len(formula.glyphs) == 83
    assert formula.glyphs[0].box.height() > 2 * formula.glyphs[40].box.height()
