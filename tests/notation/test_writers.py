"""Typst, AsciiMath, Unicode and OMML, from the MathML of any grammar."""

import random
import unicodedata
from collections import Counter
from xml.etree import ElementTree

import pytest
import typst
from derivations import Derivations

from penmath import PenmathError, read_latex
from penmath.grammar import parse_grammar
from penmath.notation.symbol_output import symbol_mathml
from penmath.notation.symbols import LABELS
from penmath.notation.writers.asciimath import write_asciimath
from penmath.notation.writers.omml import write_omml
from penmath.notation.writers.typst import write_typst
from penmath.notation.writers.unicode import write_unicode

# LaTeX, Typst, AsciiMath and Unicode, with a blank line after each formula.
WRITTEN = r"""
\frac{-b\pm\sqrt{b^2-4ac}}{2a}
(- b plus.minus sqrt(b^2 - 4 a c))/(2 a)
(- b +- sqrt(b^2 - 4 a c))/(2 a)
(−b ± √(b² − 4ac))/(2a)

xx+pi<-1
x x + p i < - 1
x x + p i < - 1
xx + pi < −1

\frac12x+\sqrt2x+\sqrt[n]{x}
1/2 x + sqrt(2) x + root(n, x)
1/2 x + sqrt(2) x + root(n)(x)
(1/2)x + √(2)x + ⁿ√x

\sin\frac{x}{2}+x^fy_b^{(n)}z_bc
sin x/2 + x^f y_b^((n)) z_b c
sin frac(x)(2) + x^(f) y_b^((n)) z_b c
sin (x/2) + xᶠy_b⁽ⁿ⁾z_b c

\sum_{i=1}^{n}\alpha_i\in\mathbb{R}
sum_(i = 1)^n alpha_i in RR
sum_(i = 1)^n alpha_i in RR
∑ᵢ₌₁ⁿ αᵢ ∈ ℝ

\sup_x\mathcal{L}/f''(x,y)
sup_x cal(L) \/ f'' (x, y)
"sup"_x cc(L) // f''(x, y)
supₓ ℒ/f′′(x, y)

\sqrt{a,b}+|0\rangle+\|\hat{x}\|
sqrt(a\, b) + lr(| 0 \⟩) + norm(hat(x))
sqrt(a, b) + {:"|" 0>> + norm(hat(x))
√(a, b) + |0⟩ + ‖x̂‖

\left[\begin{array}{cc|c}1&2&3\\4&&6\end{array}\right]
mat(delim: #"[", augment: #(vline: (2,)), 1, 2, 3; 4, "", 6)
[(1, 2, |, 3), (4, "", |, 6)]
[1, 2 | 3; 4,  | 6]

\begin{cases}1&x\\0&y\end{cases}
cases(1 & quad x, 0 & quad y)
{(1, x), (0, y):}
{1, x; 0, y

\binom{n}{k}=((1,2),(3,4))
binom(n, k) = ((1, 2), (3, 4))
((n), (k)) = ((1, 2), (3, 4) "")
(n; k) = ((1, 2), (3, 4))

2x=4\\x=2
2 x &= 4 \ x &= 2
{:(2 x, = 4), (x, = 2):}
2x = 4; x = 2

A\overset{f}{\rightarrow}(x+
A limits(->)^f \( x +
A overset(f)(->) "(" x +
A →┴f (x +
"""
FOREIGN = {
    "<mfenced open='[' separators=';'><mi>a</mi><mi>b</mi></mfenced>": "[a; b)",
    "<mmultiscripts><mi>C</mi><mn>2</mn><none/><mprescripts/><mn>6</mn><mn>14</mn></mmultiscripts>": "₆¹⁴C₂",
    "<mstyle mathvariant='bold'><mrow><mi>v</mi><mi mathvariant='fraktur'>H</mi></mrow></mstyle>": "𝐯ℌ",
    "<mi>f</mi><mo>&#x2061;</mo><mo>(</mo><mi>x</mi><msup><mo>)</mo><mn>2</mn></msup>": "f(x)²",
    "<mo>(</mo><mfrac linethickness='0'><mi>n</mi><mi>k</mi></mfrac><mo>)</mo>": "(n; k)",
    "<semantics><mi>x</mi><annotation>y</annotation></semantics><mphantom><mi>z</mi></mphantom>": "x",
    "<menclose notation='box'><mi>a</mi></menclose><menclose notation='radical'><mi>b</mi></menclose>": "a⃞√b",
    "<mover><mrow><mi>a</mi><mi>b</mi></mrow><mo>⏞</mo></mover>": "(ab)⏞",
    "<mi>x</mi><mtext> if </mtext><mi>y</mi>": "x if y",
    "<msup><mi>a</mi><mi>b</mi><mi>c</mi></msup><mfrac><mi>d</mi></mfrac>": "aᵇc(d/())",
    "<unknown>loose<mi>x</mi></unknown><mtable/>": "loose x",
}
MARKUP = [
    '#panic("a")',
    '" #panic() "',
    "$ #panic() $",
    "\\",
    "a\\",
    "// a",
    "/* a",
    "<b>&",
    "@a `",
    *"#$\"&_^'\\/,;",
]


def math(content):
    return f"<math>{content}</math>"


def compile_typst(formulas):
    """Each is laid out and dropped, which finds every error and writes no pages."""
    source = "\n".join(f"#context {{ let _ = measure($ {write_typst(mathml)} $) }}" for mathml in formulas)
    _, warnings = typst.compile_with_warnings(source.encode(), format="svg", ignore_system_fonts=True)
    assert [warning.message for warning in warnings] == []


def omml(mathml):
    return ElementTree.fromstring(f'<a xmlns:m="m" xmlns:w="w">{write_omml(mathml)}</a>')[0]


def letters(text):
    return Counter(c for c in unicodedata.normalize("NFKD", text) if c.isalnum() and c != "ˇ")  # An accent.


@pytest.fixture(scope="module")
def everything():
    """Every symbol, every production of the shipped grammars, and MathML that only a user would write."""
    derived = [
        reading.mathml
        for grammar in ("math", "paper", "arithmetic")
        for reading in Derivations(grammar).of_each_production(random.Random(0))
    ]
    assert len(derived) > 1000
    return sorted({*derived, *(math(symbol_mathml(label)) for label in LABELS)})


@pytest.mark.parametrize("case", WRITTEN.strip().split("\n\n"), ids=lambda case: case.split("\n")[0])
def test_each_notation(case):
    latex, *written = case.split("\n")
    reading = read_latex(latex)
    assert [reading.typst, reading.asciimath, reading.unicode] == written


def test_typst_compiles_everything(everything):
    compile_typst([*everything, *map(math, FOREIGN)])


def test_no_letter_or_digit_is_lost_and_each_formula_is_one_line(everything):
    for mathml in everything:
        own = letters("".join(ElementTree.fromstring(mathml).itertext()))
        assert letters(write_unicode(mathml)) == letters("".join(omml(mathml).itertext())) == own, mathml
        for write in (write_typst, write_asciimath, write_unicode):
            assert len(write(mathml).splitlines()) == 1


@pytest.mark.parametrize(("content", "text"), FOREIGN.items())
def test_mathml_that_no_shipped_grammar_writes(content, text):
    assert write_unicode(math(content)) == text
    assert write_asciimath(math(content)) and len(omml(math(content)))


def test_a_users_grammar_gets_every_notation():
    grammar = parse_grammar("S -> 'a' 'b'\n  mathml: <mfrac>%2<mrow><mtext>per </mtext>%1</mrow></mfrac>")
    reading = read_latex("ab", grammar)
    assert (reading.typst, reading.asciimath, reading.unicode) == (
        'b/("per" a)',
        'b/("per " a)',
        "b/(per a)",
    )


def test_a_users_text_stays_text():
    escaped = [text.replace("&", "&amp;").replace("<", "&lt;") for text in MARKUP]
    tokens = [f"<{tag}>{text}</{tag}>" for text in escaped for tag in ("mi", "mn", "mo", "mtext")]
    compile_typst(math(shape.format(token)) for token in tokens for shape in ("{}", "<msqrt>{0}{0}</msqrt>"))
    for text, content in zip(MARKUP, escaped, strict=True):
        assert "".join(omml(math(f"<mtext>{content}</mtext>")).itertext()) == text
    assert write_asciimath(math('<mtext>a" sqrt</mtext>')) == '{:"a" text(") " sqrt":}'


def test_asciimath_spells_no_bracket_by_accident():
    assert write_asciimath(math("<mover><mo>∴</mo><mo>:</mo></mover>")) == "overset( : )( :. )"


@pytest.mark.parametrize(
    ("latex", "structure"),
    [
        (r"\frac{a}{\sqrt{b}}", "f(num(a) den(rad(deg() e(b))))"),
        (r"\sum_{i}^{n}a_i+b", "nary(sub(i) sup(n) e(sSub(e(a) sub(i)))) + b"),
        (r"\lim_{x}(\hat{y})", "limLow(e(lim) lim(x)) d(e(acc(e(y))))"),
        (
            r"\left[\begin{array}{c|c}1&2\\3&4\end{array}\right]",
            "d(e(m(mr(e(1)) mr(e(3)))) e(m(mr(e(2)) mr(e(4)))))",
        ),
    ],
)
def test_word_gets_real_structure(latex, structure):
    def outline(element):
        if element.tag == "{m}r":
            return "".join(element.itertext())
        inside = " ".join(outline(child) for child in element if not child.tag.endswith("Pr"))
        return f"{element.tag[3:]}({inside})"

    assert outline(omml(read_latex(latex).mathml)) == f"oMath({structure})"


@pytest.mark.parametrize("write", [write_typst, write_asciimath, write_unicode, write_omml])
def test_long_rows_are_written_and_endless_nesting_is_refused(write):
    assert write(math("<mrow>" * 3000 + "<mi>z</mi></mrow>" * 3000)).count("z") == 3000
    assert write(math("<msqrt>" * 60 + "</msqrt>" * 60))
    with pytest.raises(PenmathError, match="nested too deeply"):
        write(math("<msqrt>" * 3000 + "</msqrt>" * 3000))
