from itertools import islice
from xml.etree import ElementTree

import pytest
from typesetters import assert_well_formed

from penmath import Recognizer, read_latex
from penmath.evaluation.corpus import read_corpus
from penmath.grammar import load_grammar
from penmath.notation.layout import Symbol
from penmath.parsing.fallback import ParserChain

WRITTEN = {
    r"\alpha x": r"\alpha x",
    r"50\%": r"50\%",
    r"(x+y)^2": r"(x+y)^{2}",
    r"(\frac12)": r"\left(\frac{1}{2}\right)",
    r"(\frac12": r"(\frac{1}{2}",
    r"\sqrt[{[n]}]{x}": r"\sqrt[{[n]}]{x}",
    r"\underset{a}{\int}_{b}": r"{\underset{a}{\int}}_{b}",
    r"s i n x": r"\sin x",
    r"2x=4 \\ x=2 \\ +0": r"\begin{aligned} 2x &=4 \\ x &=2 \\ &+0 \end{aligned}",
    r"(a=b)=c \\ d<e": r"\begin{aligned} (a=b) &=c \\ d &<e \end{aligned}",
    r"a \\ {[b]}": r"\begin{gathered} a \\ [b] \end{gathered}",
    r"\begin{pmatrix}1&2\\3&4\end{pmatrix}": r"\begin{pmatrix}1 & 2 \\ 3 & 4\end{pmatrix}",
}


@pytest.mark.parametrize(("typed", "latex"), WRITTEN.items())
def test_latex(typed, latex):
    assert read_latex(typed).latex == latex


def test_every_part_stands_alone(tmp_path):
    assert_well_formed(tmp_path, [part for typed in WRITTEN for part in read_latex(typed).walk()])


def test_mathml_escapes_signs_and_joins_digits():
    assert "<mrow><mn>12.5</mn><mo>&lt;</mo><mi>x</mi></mrow>" in read_latex("12.5<x").mathml


def test_tables_carry_the_styles_that_browsers_need():
    def styles(latex):
        cells = ElementTree.fromstring(read_latex(latex).mathml).iterfind(".//{*}mtd")
        return [set(cell.get("style", "").split(";")) - {""} for cell in cells]

    left, inner, inner_too, right, *second_line = styles(r"\binom{n}{k}=4 \\ x=2")
    assert {"text-align:-webkit-right", "padding-right:0"} <= left
    assert {"text-align:left", "padding-left:0"} <= right
    assert (inner, inner_too, second_line) == (set(), set(), [left, right])
    ruled = styles(r"\left[\begin{array}{cc|c}1&2&3\\4&5&6\end{array}\right]")
    assert ruled == [set(), set(), {"border-left:0.05em solid"}] * 2


def test_any_label_in_a_documents_lock_stays_text(tmp_path):
    parsers, labels = ParserChain(load_grammar("math")), [*"%#&$_^~{}\\", "<b>", r"\input{a}"]
    readings = [parsers.read_layout((Symbol(label, frozenset({0})),)) for label in labels]
    assert [reading.latex for reading in readings[:4]] == [r"\%", r"\#", r"\&", r"\$"]
    assert ["".join(ElementTree.fromstring(reading.mathml).itertext()) for reading in readings] == labels
    assert_well_formed(tmp_path, readings)


def test_marked_mathml_leads_back_to_each_symbol():
    mathml, parts = read_latex("(12+x)^2").marked_mathml()
    assert sorted(part.latex for part in parts.values() if not part.children) == sorted("(12+x)2")
    assert all(mathml.count(f'id="{name}"') == 1 for name in parts)


def test_a_long_row_needs_no_recursion():
    assert read_latex("x" * 100).tree.count("MULTIPLY") == 99


def test_every_reading_and_alternative_on_the_tuning_set_is_well_formed(data, tmp_path):
    readings = []
    for example in read_corpus(data / "crohme" / "dev-2013.zip"):
        recognizer = Recognizer()
        for points in example.strokes:
            recognizer.add_stroke(points)
        readings += [*islice(recognizer.alternatives(), 5), *recognizer.best().walk()]
    assert len(readings) > 10_000
    assert_well_formed(tmp_path, readings)


def test_a_row_of_one_cell_stands_alone_as_that_cell():
    parts = {part.latex for part in read_latex(r"\begin{bmatrix}x\\y\end{bmatrix}").walk()}
    assert {"x", "y", r"\begin{matrix}x \\ y\end{matrix}"} <= parts
