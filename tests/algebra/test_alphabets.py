"""A font makes a name of its own, both in a command's LaTeX and in what is typed on a page."""

import pytest

from penmath import PenmathError, read_latex
from penmath.algebra.lines import typed_name
from penmath.algebra.operations import answer
from penmath.algebra.questions import Operation, Question, trees
from penmath.algebra.typed import read_typed


def in_a_command(latex):
    return answer(Question(Operation.EVALUATE, trees(*read_typed(latex)))).values[0]


def on_a_page(latex):
    return answer(Question(Operation.EVALUATE, trees(read_latex(latex)))).values[0]


@pytest.mark.parametrize("value_of", [in_a_command, on_a_page])
@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\mathbf{v}-v", "-v + vvec"),
        (r"{\bf v}-\boldsymbol{v}", "0"),
        (r"\mathfrak{g}-g", "-g + gfrak"),
        (r"\mathfrak{g}+2\mathfrak g", "3*gfrak"),
        (r"\mathsf{T}+\mathtt{T}+T", "T + Tmono + Tsans"),
        (r"\mathcal{Q}-Q", "-Symbol('Q') + Qcal"),
        (r"\mathrm{x}+\mathit{x}+x", "3*x"),
        (r"\mathsf{a}=2 \\ a=5 \\ \mathsf{a}a=", "10"),
        (r"\mathsf{x}_1=2 \\ x_1=5 \\ \mathsf{x}_1-x_1=", "-3"),
        (r"T=3 \\ \begin{bmatrix}1&2\end{bmatrix}^\mathsf{T}=", "Matrix([[1], [2]])"),
        (r"(1,2,3)\centerdot(1,0,1)", "4"),
    ],
)
def test_the_value_of_letters_in_fonts(value_of, latex, expected):
    assert value_of(latex).sympy == expected


@pytest.mark.parametrize("name", [r"\mathcal{Q}", r"\mathfrak{g}", r"\mathsf{\Gamma}", r"\mathtt{x}_{1}"])
def test_a_result_shows_the_font(name):
    assert in_a_command(f"{name}+{name}").latex == f"2 {name}"


def test_a_variable_is_named_by_its_latex_or_its_character():
    assert typed_name(r"\mathfrak{g}") == typed_name("𝔤") == "gfrak"


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\int_0^2 x\,\text{d}x", "2"),
        (r"\frac{\operatorname{d}}{\operatorname{d}x}x^2", "2*x"),
        (r"\text{sin}(\pi)+\text{e}^0", "1"),
        (r"x_\text{max}=3 \\ x_{\max}=", "3"),
        (r"\textbf{v}-\mathbf{v}", "0"),
    ],
)
def test_one_word_of_text_is_mathematics(latex, expected):
    assert in_a_command(latex).sympy == expected


def test_a_mistake_after_a_word_of_text_is_found_at_its_place():
    with pytest.raises(PenmathError, match="character 10:"):
        read_typed(r"\text{e}+\nothing")


def test_spaces_are_found_where_names_are_read_whole():
    reading, typing = read_typed(r"1+\ln \\ 2 1/2")
    assert [s.label for s in reading.symbols if s.strokes <= typing.spaced] == ["2", "1"]
