"""What the shipped grammars make of typed LaTeX."""

import random
import re
from pathlib import Path

import pytest
from derivations import holds, random_layout
from typesetters import assert_well_formed

from penmath import read_latex
from penmath.grammar import load_grammar
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Symbol
from penmath.notation.symbols import LABELS
from penmath.parsing.fallback import ParserChain
from penmath.parsing.locks import Lock

MEANINGS = r"""
8-3-2                       SUBTRACT(SUBTRACT(8, 3), 2)
8\div4\div2                 DIVIDE(DIVIDE(8, 4), 2)
1+2\times3                  ADD(1, MULTIPLY(2, 3))
-2^{2}                      NEGATE(POWER(2, 2))
2^{3^{2}}                   POWER(2, POWER(3, 2))
23^{2}                      POWER(23, 2)
1/2x                        DIVIDE(1, MULTIPLY(2, x))
3.14r                       MULTIPLY(3.14, r)
3{,}14                      3.14
1,2,3                       LIST(1, 2, 3)
(1,2)                       LIST(1, 2)
[0,1)                       INTERVAL(0, 1, CLOSED, OPEN)
a<b\leq{c}                  AT_MOST(LESS(a, b), c)
x_{i}^{2}                   POWER(SUBSCRIPT(x, i), 2)
\sin2x\cos{y}               MULTIPLY(APPLY(sin, MULTIPLY(2, x)), APPLY(cos, y))
\sin(x)y                    MULTIPLY(APPLY(sin, x), y)
\sin^{2}x                   APPLY(POWER(sin, 2), x)
\log_{2}8                   APPLY(SUBSCRIPT(log, 2), 8)
\ln{x}+\arcsin{y}           ADD(APPLY(ln, x), APPLY(arcsin, y))
\tanh{x}                    APPLY(tanh, x)
f(x)+a(x)                   ADD(CALL(f, x), MULTIPLY(a, x))
f''(x)                      CALL(PRIME(f, 2), x)
\sqrt[3]{x}                 ROOT(x, 3)
|a-|b||                     ABS(SUBTRACT(a, ABS(b)))
2n!                         MULTIPLY(2, FACTORIAL(n))
\lfloor{x}\rfloor           FLOOR(x)
\hat{x}\vec{v}              MULTIPLY(HAT(x), VECTOR(v))
\overline{AB}               BAR(MULTIPLY(A, B))
\binom{n}{k}                BINOMIAL(GRID(ROW(n), ROW(k)))
\frac{dy}{dx}               DERIVATIVE(y, x)
\frac{d}{dx}x^{2}+1         ADD(DERIVATIVE(POWER(x, 2), x), 1)
\int_{0}^{1}x+1\,dx         INTEGRAL(ADD(x, 1), x, 0, 1)
\sum_{i=1}^{n}2i+1          ADD(SUM(MULTIPLY(2, i), EQUAL(i, 1), n), 1)
\lim_{x\rightarrow0}x       LIMIT(x, TO(x, 0), MISSING)
\{x\mid{x}>0\}              SET_WHERE(x, GREATER(x, 0))
p\wedge{q}\Rightarrow{r}    IMPLIES(AND(p, q), r)
\forall{x},x=x              FOR_ALL(x, EQUAL(x, x))
\ddot{x}+\dddot{y}          ADD(DOUBLE_DOT(x), TRIPLE_DOT(y))
\underline{v}=\bar{\bar{x}} EQUAL(UNDERLINE(v), BAR(BAR(x)))
A\xrightarrow{f}B           LABELLED_TO(A, B, MISSING, f)
y:=2x                       EQUAL(y, MULTIPLY(2, x))
|0\rangle\langle1|          MULTIPLY(KET(0), BRA(1))
\langle\phi|A|\psi\rangle   BRAKET(\phi, A, \psi)
\|x\|_{2}                   SUBSCRIPT(NORM(x), 2)
x^{2}|_{0}^{1}              EVALUATED(POWER(x, 2), 0, 1)
\bigcup_{i=1}^{n}A_{i}      BIG_UNION(SUBSCRIPT(A, i), EQUAL(i, 1), n)
\Gamma_{ij}^{k}             POWER(SUBSCRIPT(\Gamma, MULTIPLY(i, j)), k)
{}_{6}^{14}C                PRESCRIPTS(C, 6, 14)
30^{\circ},A^{\dagger}      LIST(POWER(30, \circ), POWER(A, \dagger))
\operatorname{Var}(X)+\operatorname{tr}A ADD(APPLY(Var, X), APPLY(tr, A))
a\equiv{b}\pmod{n}          MODULO(IDENTICAL(a, b), n)
\left[\begin{array}{c|c}1&3\\4&6\end{array}\right] AUGMENTED(GRID(ROW(1), ROW(4)), GRID(ROW(3), ROW(6)))
\begin{bmatrix}1&0\\&\ddots\end{bmatrix} MATRIX(GRID(ROW(1, 0), ROW(BLANK, \ddots)))
x=1,                        EQUAL(x, 1)
=2x                         EQUAL(MISSING, MULTIPLY(2, x))
\therefore{x}=1             THEREFORE(MISSING, EQUAL(x, 1))
\sup_{n}a_{n}               APPLY(SUBSCRIPT(sup, n), SUBSCRIPT(a, n))
\dim\ker{A}                 APPLY(dim, APPLY(ker, A))
\Rightarrow{x}=1            IMPLIES(MISSING, EQUAL(x, 1))
1+2=                        EQUAL(ADD(1, 2), MISSING)
(x+                         UNCLOSED(ADD(x, MISSING))
\begin{vmatrix}a&b\\c&d\end{vmatrix}    DETERMINANT(GRID(ROW(a, b), ROW(c, d)))
\begin{cases}1&x\\0&y\end{cases}        CASES(GRID(ROW(1, x), ROW(0, y)))
"""


@pytest.mark.parametrize(("latex", "tree"), [line.split(None, 1) for line in MEANINGS.strip().splitlines()])
def test_math_gives_the_meaning_and_writes_back_the_same_layout(latex, tree):
    reading = read_latex(latex)
    assert reading.tree == tree
    assert read_layout(reading.latex) == read_layout(latex)


@pytest.mark.parametrize(
    ("grammar", "latex", "tree"),
    [
        (
            "math",
            r"\left[\begin{array}{c|c}1&3\\4&6\end{array}\right]",
            "AUGMENTED(GRID(ROW(1), ROW(4)), GRID(ROW(3), ROW(6)))",
        ),
        ("arithmetic", "8-3-2", "SUBTRACT(SUBTRACT(8, 3), 2)"),
        ("arithmetic", r"\frac{1.5}{2}=\sqrt{4}", "EQUAL(DIVIDE(1.5, 2), SQRT(4))"),
        ("arithmetic", "2x", "UNPARSED(MULTIPLY(2, x))"),
        ("paper", "a+b+c", "ADD(a, ADD(b, c))"),
        ("paper", r"\int_{0}^{1}x\,dx", "INTEGRAL(BETWEEN(0, 1), x, x)"),
        ("paper", r"\begin{bmatrix}1&2\end{bmatrix}", "MATRIX(GRID(ROW(1, 2)))"),
    ],
)
def test_the_other_grammars(grammar, latex, tree):
    assert read_latex(latex, grammar).tree == tree


def test_the_loose_rules_take_any_layout_and_write_latex_that_compiles(tmp_path):
    parsers, written = ParserChain(load_grammar("math")), []
    for seed in range(400):
        layout = random_layout(random.Random(seed))
        reading = parsers.read_layout(layout)
        assert reading is not None and holds(Lock(layout), reading.symbols), layout
        written += reading.walk()
    assert_well_formed(
        tmp_path, written + [parsers.read_layout((Symbol(label, frozenset({0})),)) for label in LABELS]
    )


def test_the_chart_in_the_manual_is_complete_and_true():
    page = (Path(__file__).parents[2] / "docs" / "notation.md").read_text("utf-8").replace(r"\|", "|")
    assert [label for label in LABELS if not label.isalnum() and f"`{label}`" not in page] == []
    structures = re.findall(r"^\| [^`]+ \| `([^`]+)` \| `([^`]+)` \|$", page, re.MULTILINE)
    assert len(structures) > 30
    assert [(read_latex(latex).latex, read_latex(latex).tree) for latex, _ in structures] == structures
