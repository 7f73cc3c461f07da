"""`Recognizer.correct`, and the runs of symbols that share their strokes."""

import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from penmath import Lock, PenmathError, Recognizer, read_latex
from penmath.evaluation.corpus import read_corpus
from penmath.evaluation.tokens import pen_tokens
from penmath.formats.document import document_text, parse_document
from penmath.ink import Stroke
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Symbol
from penmath.notation.rows import flatten, nest
from penmath.pages.page import Page
from penmath.parsing.runs import fused, run_of, unfused
from penmath.synthesis.typed import ink_from_latex


def written(*lines):
    recognizer = Recognizer()
    for number, latex in enumerate(lines):
        strokes = ink_from_latex(latex)[0]
        height = np.ptp(np.concatenate(ink_from_latex("8")[0])[:, 1])
        for points in strokes:
            recognizer.add_stroke(points + np.array([0, 4 * height * number]))
    return recognizer


@pytest.mark.parametrize(
    ("ink", "typed"),
    [
        ("a_1+L", r"\alpha_{1}+\mathcal{L}"),
        (r"\phi(v)=0", r"\varphi(\mathbf{v})=0"),
        ("x=2orx=3", r"x=2\text{ or }x=3"),
        ("rankA", r"\operatorname{rank}A"),
        ("x2", "x_{2}"),
        ("8", r"\frac{a+b}{\sqrt{c}}"),
        ("2+3=5", "y"),
        ("23", r"\begin{pmatrix}1&0\\0&1\end{pmatrix}"),
    ],
)
def test_the_ink_reads_as_typed(ink, typed):
    recognizer = written(ink)
    lock = recognizer.correct(typed)
    assert lock.strokes == recognizer.strokes.keys()
    assert recognizer.locks == (lock,)
    best, wanted = recognizer.best(), read_latex(typed)
    assert (best.latex, best.tree, best.mathml) == (wanted.latex, wanted.tree, wanted.mathml)
    assert next(recognizer.alternatives()).latex == wanted.latex
    assert recognizer.doubts() == []


def test_each_symbol_gets_its_own_strokes():
    recognizer = written("x=2orx=3")
    recognizer.correct(r"x=2\text{ or }x=3")
    x, equals, two, o, r, *rest = (symbol.strokes for symbol in ink_from_latex("x=2orx=3")[1])
    assert [symbol.strokes for symbol in recognizer.best().symbols] == [x, equals, two, o | r, *rest]


def test_a_selection_is_corrected_and_the_rest_stays_free():
    recognizer, layout = written("2+3=5"), ink_from_latex("2+3=5")[1]
    lock = recognizer.correct(r"\pi", layout[2].strokes)
    assert lock.strokes == layout[2].strokes
    assert recognizer.best().latex.replace(" ", "") == r"2+\pi=5"


def test_lines_are_typed_line_by_line():
    recognizer = written("2+3=5", "4+4=8")
    recognizer.correct(r"z+3=s\\y+y=B")
    assert [line.latex for line in recognizer.best().lines] == ["z+3=s", "y+y=B"]


def test_a_run_outlives_saving_other_corrections_and_writing_on():
    strokes, layout = ink_from_latex("2+3=5")
    recognizer = written("2+3=5")
    recognizer.strokes = {name: strokes[name] for name in layout[0].strokes}
    recognizer.correct("ab^{2}")
    recognizer.strokes = dict(enumerate(strokes))
    recognizer.force(layout[2].strokes, "c")
    assert recognizer.best().tree == "EQUAL(ADD(MULTIPLY(a, POWER(b, 2)), c), 5)"

    recognizer.choose(card := list(islice(recognizer.alternatives(), 2))[1])
    assert recognizer.best().latex == card.latex
    page = Page({name: Stroke(points) for name, points in recognizer.strokes.items()}, recognizer.locks)
    assert parse_document(document_text(page), "page").locks == recognizer.locks

    recognizer.force(layout[0].strokes, "7")
    assert recognizer.best().latex.startswith("7")


@pytest.mark.parametrize(
    ("typed", "strokes", "message"),
    [
        (r"x+\frac{1}", None, "character 3"),
        (r"\input{a}", None, "character 1"),
        (" ", None, "no symbol"),
        ("x", [], "no strokes"),
        ("x", [99], "no stroke 99"),
    ],
)
def test_a_refused_correction_changes_nothing(typed, strokes, message):
    recognizer = written("2+3")
    kept = recognizer.correct("z+3")
    with pytest.raises(PenmathError, match=message):
        recognizer.correct(typed, strokes)
    assert recognizer.locks == (kept,)


@pytest.mark.parametrize(
    "latex", [r"a^2b_1^3c+\frac{de}{\sqrt[3]{f}}g", r"2\begin{pmatrix}ab&c\\d&e\end{pmatrix}^T"]
)
def test_fusing_any_linked_symbols_keeps_the_layout(latex):
    draw, plain = random.Random(0), read_layout(latex)
    for _ in range(200):
        owners = list(range(len(plain)))
        for child, symbol in enumerate(plain):
            if symbol.parent is not None and draw.random() < 0.3:
                owners = [owners[symbol.parent] if own == owners[child] else own for own in owners]
        layout = fused(tuple(replace(s, strokes=frozenset({n})) for s, n in zip(plain, owners, strict=True)))
        assert sorted(stroke for symbol in layout for stroke in symbol.strokes) == sorted(set(owners))
        assert flatten(nest(tuple(replace(s, strokes=frozenset()) for s in unfused(layout)))) == plain


@pytest.mark.parametrize(
    "label",
    [
        "run:",
        "run:[]",
        "run:[[1]]",
        'run:[["a"],["b",1,"right"]]',
        'run:[["a"],["b",0,"far"]]',
        'run:[["a"],["b",0,"right"],["c",0,"right"]]',
    ],
)
def test_a_label_that_only_looks_like_a_run_is_text(label):
    assert run_of(label) == ()


def test_a_run_from_a_document_cannot_hold_a_command():
    recognizer = written("8")
    recognizer.locks = [Lock((Symbol(r'run:[["\\input"],["a",0,"right"]]', frozenset(recognizer.strokes)),))]
    assert r"\input" not in recognizer.best().latex


def test_real_formulas_read_as_their_labels(data):
    for example in islice(read_corpus(data / "mathwriting" / "dev.zip"), 30):
        recognizer = Recognizer()
        recognizer.strokes = dict(enumerate(example.strokes))
        recognizer.correct(example.latex)
        assert pen_tokens(recognizer.best().latex) == pen_tokens(example.latex)
