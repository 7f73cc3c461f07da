"""Fonts, words, variants and every sign of amsmath and amssymb come back as they went in."""

import re
import shutil
import subprocess
from itertools import islice
from pathlib import Path
from xml.etree import ElementTree

import pytest
from typesetters import assert_well_formed

from penmath import PenmathError, Recognizer, read_latex
from penmath.grammar import load_grammar, parse_grammar
from penmath.notation import labels
from penmath.notation.layout import Symbol
from penmath.parsing.fallback import ParserChain
from penmath.synthesis.typed import ink_from_latex

KEPT = r"""
\mathbf{v}+\boldsymbol{\varphi}             :: ADD(v, \phi)
\mathcal{L}\mathcal{X}                      :: MULTIPLY(\mathcal{L}, \mathcal{X})
\mathbb{E}[X]                               :: CALL(\mathbb{E}, X)
\mathbf{F}(x)                               :: CALL(F, x)
\mathbb{RP}^{2}                             :: MULTIPLY(\mathbb{R}, POWER(\mathbb{P}, 2))
\mathfrak{su}(2)                            :: MULTIPLY(MULTIPLY(\mathfrak{s}, \mathfrak{u}), 2)
\mathbf{AB}=\mathbf{A}\mathbf{B}            :: EQUAL(MULTIPLY(A, B), MULTIPLY(A, B))
\mathbf{10}                                 :: 10
5\,\mathrm{kg}                              :: MULTIPLY(MULTIPLY(5, k), g)
\int x\,\mathrm{d}x                         :: INTEGRAL(x, x, MISSING, MISSING)
x_{\mathrm{max}}                            :: SUBSCRIPT(x, max)
\hat{\mathbf{n}}                            :: HAT(n)
\operatorname{tr}A                          :: APPLY(tr, A)
\operatorname{tr}x                          :: APPLY(tr, x)
\operatorname{Spec}(R)                      :: APPLY(Spec, R)
\operatorname*{arg\,max}_{x}f               :: arg max(f, x, MISSING)
\hom(A,B)                                   :: APPLY(hom, LIST(A, B))
\Re z                                       :: APPLY(Re, z)
2\ln                                        :: MULTIPLY(2, APPLY(ln, MISSING))
x=2\text{ or }x=3                           :: OR(EQUAL(x, 2), EQUAL(x, 3))
x>0\text{ for all }x\in A                   :: REMARK(GREATER(x, 0), TEXT(for all), IN(x, A))
5\textbf{ \% of <b>}                        :: MULTIPLY(5, TEXT(% of <b>))
q\equiv1(\text{mod}p)                       :: MODULO(IDENTICAL(q, 1), p)
\varepsilon\leqslant\vartheta               :: AT_MOST(\epsilon, \theta)
a\prec b\boxplus c                          :: \prec(a, \boxplus(b, c))
A\not\subset B                              :: \not\subset(A, B)
\bigcup_{i}A\bigcup B                       :: UNION(BIG_UNION(A, i, MISSING), B)
\coprod_{i}A                                :: \coprod(A, i, MISSING)
\lVert x\rVert+\lvert y\rvert               :: ADD(NORM(x), ABS(y))
\left\lvert\frac{1}{2}\right\rvert          :: ABS(DIVIDE(1, 2))
P\left(\frac{1}{2}\mid B\right)             :: CALL(P, GIVEN(DIVIDE(1, 2), B))
\frac{x}{2}\mid_{0}                         :: EVALUATED(DIVIDE(x, 2), 0, MISSING)
A\overset{f}{\longrightarrow}B              :: LABELLED_TO(A, B, MISSING, f)
\check{x}+\overleftarrow{AB}                :: ADD(\check(x), \overleftarrow(MULTIPLY(A, B)))
\binom{x}{y}                                :: BINOMIAL(GRID(ROW(x), ROW(y)))
\begin{pmatrix}n \\ k\end{pmatrix}          :: MATRIX(GRID(ROW(n), ROW(k)))
\begin{cases}1 & \text{if }x>0 \\ 0 & \text{otherwise}\end{cases} :: CASES(GRID(ROW(1, GREATER(x, 0)), ROW(0, OTHERWISE)))
"""  # noqa: E501
CASES = [tuple(map(str.strip, line.split("::"))) for line in KEPT.strip().splitlines()]


def squeezed(latex):
    return re.sub(r"(?<=[a-z]) (?=[0-9])", "", latex)


def holding(latex, grammar="math"):
    recognizer = Recognizer(grammar)
    for points in ink_from_latex(latex)[0]:
        recognizer.add_stroke(points)
    return recognizer


def locked(label):
    return ParserChain(load_grammar("math")).read_layout((Symbol(label, frozenset({0})),))


@pytest.mark.parametrize(("latex", "tree"), CASES)
def test_typed_latex_comes_back_with_its_meaning(latex, tree):
    reading = read_latex(latex)
    assert (squeezed(reading.latex), reading.tree) == (latex, tree)


def test_all_of_it_compiles_part_by_part(tmp_path):
    assert_well_formed(tmp_path, [part for latex, _ in CASES for part in read_latex(latex).walk()])


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("φ ≺ 𝐯", r"\varphi\prec\mathbf{v}"),
        (r"{\bf x}+{\cal L}+\bm\mu", r"\mathbf{x}+\mathcal{L}+\boldsymbol{\mu}"),
        (r"\mathbf{x_i+\sin y}", r"\mathbf{x}_{\mathbf{i}}+\sin\mathbf{y}"),
        (r"\mathrm{H_2O}", r"\mathrm{H}_{2}\mathrm{O}"),
        (r"a\quad\text{and}\quad b", r"a\text{ and }b"),
        (r"\text{if $x>0$ then}", r"\text{if }x>0\text{ then}"),
        (r"a\text{ }b\text{{c}~d}", r"ab\text{c d}"),
        (r"\text{für φ ≤ 1}", r"\text{für }\varphi\leq\text{ 1}"),
        (r"a\lt b", "a<b"),
        (r"\binom12\begin{pmatrix}2\\1\end{pmatrix}", r"\binom{1}{2}\begin{pmatrix}2 \\ 1\end{pmatrix}"),
    ],
)
def test_other_spellings(typed, written):
    assert read_latex(typed).latex == written


def test_the_other_notations_keep_them_too():
    reading = read_latex(r"\mathbf{v}\preceq\varphi\text{ or }\operatorname{Spec}\mathfrak{g}")
    assert "".join(ElementTree.fromstring(reading.mathml).itertext()) == "𝐯⪯φ\xa0or\xa0Spec𝔤"
    assert reading.typst == 'bold(upright(v)) ⪯ phi "or" op("Spec") frak(g)'
    assert reading.asciimath == 'bb(v) ⪯ varphi " or " "Spec" fr(g)'
    assert reading.unicode == "𝐯 ⪯ φ or Spec 𝔤"
    pairs = read_latex(r"\binom nk\begin{pmatrix}x\\y\end{pmatrix}\nleqslant\textbf{b}")
    assert pairs.typst == 'binom(n, k) mat(x; y) ⩽\u0338 bold("b")'


def test_every_sign_comes_back_and_compiles(tmp_path):
    signs = iter(labels.SIGNS)
    readings = []
    while batch := list(islice(signs, 12)):
        readings.append(read_latex("".join(f"{sign} x" for sign in batch)))
        assert re.findall(r"\\[A-Za-z]+|\\.", re.sub(r"\\(left|right)\b", "", readings[-1].latex)) == batch
    assert_well_formed(tmp_path, readings)
    formulas = [*readings, *(read_latex(latex) for latex, _ in CASES)]
    pytest.importorskip("typst").compile("\n".join(f"$ {each.typst} $" for each in formulas).encode())


@pytest.mark.skipif(shutil.which("kpsewhich") is None, reason="TeX is not installed")
def test_no_symbol_that_the_packages_declare_is_lacking():
    files = subprocess.check_output(["kpsewhich", "amssymb.sty", "amsfonts.sty", "amsmath.sty"], text=True)
    source = "".join(Path(name).read_text("latin-1") for name in files.split())
    declared = set(re.findall(r"DeclareMath(?:Symbol|Delimiter) *\{(\\[A-Za-z]+)\}", source))
    assert len(declared) > 200
    assert declared - set(labels.searchable()) == set()


@pytest.mark.parametrize(
    "typed", [r"\input{a}", r"\text{\input a}", r"\mathbf{\input}", r"\operatorname{\def}", r"\text{^^5c}"]
)
def test_commands_that_are_not_symbols_are_refused_and_stay_text_in_a_lock(typed):
    with pytest.raises(PenmathError, match="character"):
        read_latex(typed)
    with pytest.raises(PenmathError, match="not a symbol"):
        holding("x").force([0], typed)
    assert not re.search(r"\\(input|def)|\^\^", locked(typed).latex)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (r"a\not", "not a symbol"),
        (r"\text{a", "never closed"),
        (r"\text{$a}", r"\$"),
        (rf"\text{{{'a' * 501}}}", "limit of 500"),
    ],
)
def test_mistakes_in_text_are_named(typed, message):
    with pytest.raises(PenmathError, match=message):
        read_latex(typed)


@pytest.mark.parametrize(
    "label", [r"\varphi", r"\mathbf{v}", r"\beth", r"\text{or}", r"\operatorname{tr}", r"\ln", r"\boxplus"]
)
def test_any_label_can_be_forced_on_ink(label):
    recognizer = holding("2+c")
    recognizer.force([max(recognizer.strokes)], label)
    assert recognizer.best().latex == f"2+{label}"


def test_a_preferred_variant_is_given_to_ink_but_not_to_what_was_typed():
    grammar = load_grammar("math").with_variants([r"\varphi"])
    recognizer = holding(r"\phi+1", grammar)
    best = recognizer.best()
    assert (best.latex, best.tree) == (r"\varphi+1", r"ADD(\phi, 1)")
    recognizer.force(best.symbols[0].strokes, r"\phi")
    assert recognizer.best().latex == read_latex(r"\phi+1", grammar).latex == r"\phi+1"
    with pytest.raises(PenmathError, match="none of the variants"):
        grammar.with_variants([r"\input"])


def test_a_users_grammar_takes_variants_roles_and_words():
    grammar = parse_grammar("s -> 'x' any(relation) '\\phi' '\\text{ok}'\n  tree: %2(%1, %3)")
    reading = read_latex(r"\mathbf{x}\prec\varphi\textit{ ok }", grammar)
    assert (reading.latex, reading.tree) == (r"\mathbf{x}\prec\varphi\textit{ ok }", r"\prec(x, \phi)")


@pytest.mark.parametrize(
    ("latex", "is_column"),
    [
        (r"\binom{n}{k}=\binom{n}{n-k}", False),
        (r"\binom{5}{2}", False),
        (r"\binom{-1}{k}", False),
        (r"\binom{x}{y}=\binom{a}{b}", True),
        (r"\binom{2}{5}", True),
        (r"\binom{3}{-1}", True),
        (r"\binom{a_1}{a_2}", True),
        (r"\begin{pmatrix}1&2\\3&4\end{pmatrix}\binom{6}{5}", True),
    ],
)
def test_two_rows_in_ink_are_a_column_where_no_binomial_is_likely(latex, is_column):
    recognizer = holding(latex)
    _, layout = ink_from_latex(latex)
    best = ParserChain(load_grammar("math")).read_layout(layout, ink=recognizer.strokes)
    assert ("binom" in best.latex, "pmatrix" in best.latex) == (not is_column, is_column)
