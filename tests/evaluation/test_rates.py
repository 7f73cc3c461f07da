import json
from dataclasses import replace

import numpy as np
import pytest
from fixed_grades import FixedGrader, RowGrader

from penmath import Recognizer
from penmath.evaluation import corrections
from penmath.evaluation.comparison import look
from penmath.evaluation.corpus import Example
from penmath.evaluation.corrections import Category, Corrections, Order
from penmath.evaluation.perfect import PerfectSymbols
from penmath.evaluation.rates import Score, correction_rates, recognition_rates, score
from penmath.ink import Ink, Stroke, write_inkml
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Link, Symbol
from penmath.synthesis.typed import ink_from_latex


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        (r"\sum\limits_i^n", r"\Sigma_i^n", True),
        (r"a\cdot b", "a.b", True),
        (r"f_1^{\prime 2}", r"f'^2_1", True),
        ("x^2", "x_2", False),
        ("x^{23}", "x^23", False),
        (r"\frac12", "-_2^1", False),
        ("x", "X", False),
    ],
)
def test_what_counts_as_the_same(first, second, same):
    assert (look(read_layout(first)) == look(read_layout(second))) == same


def test_a_ligature_counts_as_its_letters():
    joined = (
        Symbol(r"\tanh"),
        Symbol("2", parent=0, link=Link.SUPERSCRIPT),
        Symbol("dx", parent=0, link=Link.RIGHT),
    )
    assert look(joined) == look(read_layout(r"\tanh^2dx"))


def example(latex):
    """One stroke for each symbol, in a row."""
    layout = tuple(replace(s, strokes=frozenset({n})) for n, s in enumerate(read_layout(latex)))
    strokes = tuple(np.array([[10.0 * n, 0], [10.0 * n + 8, 8]]) for n in range(len(layout)))
    return Example("a", "", strokes, layout, latex)


def scored(latex, grader):
    """The score without its tokens, which have their own tests."""
    found = score(example(latex), Recognizer(grades=grader), corrections=True)
    return replace(found, tokens=0, token_errors=0)


@pytest.mark.parametrize(
    ("offered", "expected"),
    [
        (["ax", "+", "cC"], Score(1, 3, 3, 3, Corrections(Category.CORRECT))),
        (["a", "+", "Cc"], Score(2, 3, 3, 2, Corrections(Category.ATTAINABLE, terminal=1))),
        (["xyza", "+", "CKLc"], Score(None, 3, 3, 1, Corrections(Category.ATTAINABLE, terminal=2))),
        (["a", "+", "CK"], Score(None, 3, 3, 2, Corrections(Category.INFEASIBLE))),
    ],
)
def test_wrong_symbols_cost_one_correction_each(offered, expected):
    assert scored("a+c", RowGrader(offered)) == expected


def test_the_writer_looks_no_further_than_its_patience(monkeypatch):
    monkeypatch.setattr(corrections, "PATIENCE", 2)
    assert scored("a+c", RowGrader(["a", "+", "CKc"])).corrections == Corrections(Category.INCORRECT)


def test_a_wrong_relation_and_a_wrong_symbol_in_it_are_counted_apart():
    symbols = {(0,): {"x": 0.9}, (1,): {"z": 0.9, "2": 0.3}}
    grader = FixedGrader(symbols, {(Link.RIGHT, 0, 1): 0.9, (Link.SUPERSCRIPT, 0, 1): 0.1})
    assert scored("x^2", grader).corrections == Corrections(Category.ATTAINABLE, terminal=1, structural=1)


@pytest.mark.parametrize(("order", "clicks"), [("inside-out", 3), ("outside-in", 1), ("random", None)])
def test_the_writer_gets_there_in_any_order(order, clicks):
    recognizer = Recognizer(grades=RowGrader(["xa", "+", "Cc", "+", "Kk"]))
    found = score(example("a+c+k"), recognizer, corrections=True, order=Order(order)).corrections
    assert found.category is Category.ATTAINABLE
    assert clicks in (None, found.terminal + found.structural)


def test_perfect_symbols_leave_only_the_relations_to_the_grader():
    symbols = {(0,): {"y": 0.9}, (1,): {"z": 0.9}, (0, 1): {"k": 1.0}}
    grader = FixedGrader(symbols, {(Link.SUBSCRIPT, 0, 1): 0.9, (Link.SUPERSCRIPT, 0, 1): 0.3})
    found = scored("x^2", PerfectSymbols(grader, example("x^2")))
    assert found == Score(2, 2, 2, 2, Corrections(Category.ATTAINABLE, structural=1))


def test_rates_count_every_file_and_average_corrections_over_the_attainable():
    scores = [
        Score(1, 4, 4, 4, Corrections(Category.CORRECT), strict=True, tokens=6, probability=0.95),
        Score(3, 4, 3, 2, Corrections(Category.ATTAINABLE, 2, 1), tokens=4, token_errors=3, probability=0.91),
        Score(None, 2, 1, 0, Corrections(Category.INFEASIBLE)),
        Score(),
    ]
    assert recognition_rates(scores) == {
        **{"expression": 25, "strict": 25, "top5": 50},
        **{"segmentation": 80, "symbol": 60, "token_errors": 30},
        **{"confident": 50, "confident_right": 50},
    }
    assert correction_rates(scores) == {
        **{"correct": 25, "attainable": 50, "incorrect": 25, "infeasible": 25},
        **{"corrections": 1.5, "terminal_corrections": 1, "structural_corrections": 0.5},
    }


def test_the_command_counts_a_broken_file_as_wrong(penmath_command, tmp_path):
    ink = Ink(tuple(map(Stroke, ink_from_latex("2+3")[0])))
    (tmp_path / "right.inkml").write_text(write_inkml(ink, {"truth": "$2+3$"}))
    (tmp_path / "wrong.inkml").write_text(write_inkml(ink, {"truth": "$y$"}))
    (tmp_path / "bare.inkml").write_text(write_inkml(ink))
    (tmp_path / "broken.inkml").write_text("<ink>")
    status, output, errors = penmath_command("evaluate", tmp_path, "--corrections", "--format", "json")
    assert {"files": 4, "failed": 2, "expression": 25, "correct": 25}.items() <= json.loads(output).items()
    assert (status, errors.count("bare.inkml"), errors.count("broken.inkml")) == (1, 1, 1)
    assert "expression 25.00%" in " ".join(penmath_command("evaluate", tmp_path)[1].split())


def test_a_label_alone_gives_a_rank_and_token_errors():
    labelled = replace(example("a+c"), layout=(), latex=r"a+\mathrm{c}")
    found = score(labelled, Recognizer(grades=RowGrader(["a", "+", "Cc"])))
    assert found == Score(2, tokens=3, token_errors=1)


def test_token_errors_are_at_most_the_labels_length():
    labelled = replace(example("a+c"), layout=(), latex=r"\boxplus")
    assert score(labelled, Recognizer(grades=RowGrader(["a", "+", "c"]))) == Score(tokens=1, token_errors=1)


def test_the_command_takes_ink_with_only_a_label(penmath_command, tmp_path):
    ink = Ink(tuple(map(Stroke, ink_from_latex("2+3")[0])))
    (tmp_path / "a.inkml").write_text(write_inkml(ink, {"label": "y", "normalizedLabel": "2+3"}))
    (tmp_path / "b.inkml").write_text(write_inkml(ink, {"label": r"2\boxplus3"}))
    status, output, _ = penmath_command("evaluate", tmp_path)
    assert status == 0
    assert " ".join(output.split()).startswith(
        "files 2 expression 50.00% top5 50.00% token errors 16.67% confident"
    )
