import pytest

from penmath.errors import PenmathError
from penmath.notation.latex_descent import MAX_DEPTH
from penmath.notation.latex_names import unknown_commands
from penmath.notation.latex_reader import read_layout, read_layouts
from penmath.notation.latex_tokens import MAX_CHARACTERS
from penmath.notation.rows import flatten, nest
from penmath.notation.symbols import LABELS, LIGATURES


def links(text):
    layout = read_layout(text)
    return " ".join(
        f"{layout[s.parent].label}:{s.link.name}:{s.label}" for s in layout if s.parent is not None
    )


STRUCTURES = [
    (r"x^2+1", "x:SUPERSCRIPT:2 x:RIGHT:+ +:RIGHT:1"),
    (r"x^23", "x:SUPERSCRIPT:2 x:RIGHT:3"),
    (r"\frac ab c", "-:ABOVE:a -:BELOW:b -:RIGHT:c"),
    (r"\sqrt[3]{x}", r"\sqrt:INDEX:3 \sqrt:INSIDE:x"),
    (r"\sum_i^n a", r"\sum:BELOW:i \sum:ABOVE:n \sum:RIGHT:a"),
    (r"\sum\nolimits_i", r"\sum:SUBSCRIPT:i"),
    (r"\int_a^b", r"\int:SUBSCRIPT:a \int:SUPERSCRIPT:b"),
    (r"\int\limits_a^b", r"\int:BELOW:a \int:ABOVE:b"),
    (r"f'^2", r"f:SUPERSCRIPT:\prime \prime:RIGHT:2"),
    (r"\sinh x", r"\sin:RIGHT:h h:RIGHT:x"),
    (r"\arcsin", r"a:RIGHT:r r:RIGHT:c c:RIGHT:\sin"),
    (r"\hat{x}_i", r"x:ABOVE:\wedge x:SUBSCRIPT:i"),
    (r"\overset{a}{\underset{b}{=}}", "=:BELOW:b =:ABOVE:a"),
    (r"\frac{a}{}\sqrt{}", r"-:ABOVE:a -:RIGHT:\sqrt"),
    (r"\ddot x", "x:ABOVE:. .:RIGHT:."),
    (r"\overline{ab}c", "-:BELOW:a a:RIGHT:b -:RIGHT:c"),
    (r"\overline{z^2}", "-:BELOW:z z:SUPERSCRIPT:2"),
    (r"\dddot x", "x:ABOVE:. .:RIGHT:. .:RIGHT:."),
    (r"\bar{\bar A}", "A:ABOVE:="),
    (r"\overline{\overline{AB}}", "=:BELOW:A A:RIGHT:B"),
    (r"\dot{\vec r}", r".:BELOW:r r:ABOVE:\rightarrow"),
    (r"\widehat{AB}", r"\wedge:BELOW:A A:RIGHT:B"),
    (r"\underline{x}_i", "x:BELOW:- x:SUBSCRIPT:i"),
    (r"\underline{ab}", "-:ABOVE:a a:RIGHT:b"),
    (r"\xrightarrow[b]{a}", r"\rightarrow:BELOW:b \rightarrow:ABOVE:a"),
    (r"\bigcup_a^b A", r"\cup:BELOW:a \cup:ABOVE:b \cup:RIGHT:A"),
    (r"\cup_a", r"\cup:SUBSCRIPT:a"),
    (r"30°C", r"3:RIGHT:0 0:SUPERSCRIPT:\circ 0:RIGHT:C"),
    (r"3{}^\circ C", r"3:SUPERSCRIPT:\circ 3:RIGHT:C"),
    (r"{}^{4}_{2}H", "H:INDEX:4 H:PRESUBSCRIPT:2"),
    (r"2{}_nC_r{}_mP", "2:RIGHT:C C:PRESUBSCRIPT:n C:SUBSCRIPT:r C:RIGHT:P P:PRESUBSCRIPT:m"),
    (r"T^a{}_b v", "T:SUBSCRIPT:b T:SUPERSCRIPT:a T:RIGHT:v"),
    (r"R^a{}_b{}^c v", "R:SUBSCRIPT:b R:SUPERSCRIPT:a a:RIGHT:c R:RIGHT:v"),
    (r"{\cal L}\mathcal{X}", r"\mathcal{L}:RIGHT:X"),
    (
        r"\left[\begin{array}{cc|c}a&b&c\\d&e&f\end{array}\right]",
        "[:INSIDE:a a:COLUMN:b a:ROW:d d:COLUMN:e [:RIGHT:| |:INSIDE:c c:ROW:f |:RIGHT:]",
    ),
    (r"\begin{pmatrix}a&&b\\&c\\&&d\end{pmatrix}", "(:INSIDE:a a:COLUMN:b a:ROW:c c:ROW:d (:RIGHT:)"),
    (r"\binom nk", "(:INSIDE:n n:ROW:k (:RIGHT:)"),
    (
        r"\begin{bmatrix} a x & b \\ c & d \\ \end{bmatrix}^T",
        "[:INSIDE:a a:RIGHT:x x:COLUMN:b a:ROW:c c:COLUMN:d [:RIGHT:] ]:SUPERSCRIPT:T",
    ),
    (r"\begin{cases} 1 \\ 2 \end{cases}", r"\{:INSIDE:1 1:ROW:2"),
]


@pytest.mark.parametrize(("text", "expected"), STRUCTURES)
def test_structures(text, expected):
    assert links(text) == expected
    assert flatten(nest(read_layout(text))) == read_layout(text)


def test_a_numerator_comes_before_its_bar():
    assert [symbol.label for symbol in read_layout(r"1\frac{a}{b}")] == ["1", "a", "-", "b"]


@pytest.mark.parametrize("label", [label for label in LABELS if label not in (r"\sqrt", *LIGATURES)])
def test_every_label_reads_as_itself(label):
    assert [symbol.label for symbol in read_layout(label)] == [label]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (r"$\left( x \le \varepsilon \right.$", r"(x\leq\epsilon"),
        (r"\[ a\,\quad b~\ c \] % remark", "abc"),
        ("α ≤ ℝ − 1", r"\alpha\leq\mathbb R-1"),
        (r"\operatorname*{l i m}_n \mathrm{cosh}", r"\lim_n\cosh"),
        (r"{a \over b} {n \choose k}", r"\frac ab\binom nk"),
        (r"x^2_i", r"{x_i}^2"),
        (r"\vec{v_1}", r"\vec v_1"),
        (r"a \not= \|b\|", r"a\neq||b||"),
        (r"\left(\begin{array}{cc}1&2\\[2pt]3&4\end{array}\right)", r"\begin{pmatrix}1&2\\3&4\end{pmatrix}"),
        (r"\begin{equation*}x\label{a{b}}\end{equation*}", "x"),
    ],
)
def test_spellings_of_one_layout(text, plain):
    assert read_layout(text) == read_layout(plain)


def test_lines():
    text = r"\begin{aligned} a &= \binom12 \\ &= c \\ \end{aligned}"
    assert read_layouts(text) == [read_layout(r"a=\binom12"), read_layout("=c")]


def test_unknown_commands_are_those_that_could_be_taught():
    text = r"\overset{\gimel}{\mathbb{H}} \\beth \left(\mathbb{R}\le\ddot x \begin{cases}\sinh\end{cases}"
    assert unknown_commands(text) == {r"\gimel", r"\mathbb{H}"}


def test_extra_labels():
    assert read_layout(r"\gimel_0", extra_labels={r"\gimel"})[0].label == r"\gimel"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$ $", "no symbol"),
        (r"x+\foo", r"character 3: \\foo is not"),
        ("a{b", "character 2: { is never closed"),
        ("ab}", "character 3: } closes nothing"),
        (r"\frac{a}", "lacks an argument"),
        (r"\frac{}{2}", "empty argument"),
        (r"\overset a{\hat x}", "already taken"),
        (r"\sqrt[3{x}", r"\[ is never closed"),
        ("^2", "no symbol before"),
        ("x^2^3", "a second"),
        (r"\mathbb{H}", "not a symbol"),
        (r"a\\b", "2 lines"),
        (r"\begin{pmatrix}1&2", "never closed"),
        (r"\begin{pmatrix}&\end{pmatrix}", "empty cells"),
        (r"\begin{matrix}1&2\end{matrix}", "opening bracket"),
        (r"\begin{aligned}x", "never closed"),
        ("{" * 10_000, f"limit of {MAX_DEPTH}"),
        (r"\sqrt" * 1000 + " x", f"limit of {MAX_DEPTH}"),
        (r"a\over " * 1000, f"limit of {MAX_DEPTH}"),
        ("x" * (MAX_CHARACTERS + 1), "longer than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(PenmathError, match=message):
        read_layout(text)
