"""The paper's examples of sections 4.1 and 4.4, from fixed grades."""

import pytest
from fixed_grades import FixedGrader, RowGrader, row_of_strokes

from penmath import Lock, PenmathError, Recognizer
from penmath.grammar import parse_grammar
from penmath.notation.layout import Link, Symbol

TOY = parse_grammar("""
    ST -> ADD | TRM
    ADD -> TRM '+' ST
    TRM -> MUL | SUP | CHR
    MUL -> SUP TRM | CHR TRM
    SUP -superscript-> CHR ST
        latex: %1^{%2}
    CHR -> VAR | NUM
    VAR -> 'a'..'z' | 'A'..'Z'
    NUM -> '0'..'9'
""")
FIGURE_1 = FixedGrader(
    {(0,): {"A": 0.9}, (1,): {"x": 0.8, "X": 0.6}, (2,): {"t": 0.7, "+": 0.6}, (3,): {"b": 0.9, "6": 0.5}},
    {
        (Link.SUPERSCRIPT, 0, 1): 0.8,
        (Link.RIGHT, 0, 1): 0.5,
        (Link.RIGHT, 0, 2): 0.9,
        (Link.RIGHT, 1, 2): 0.7,
        (Link.RIGHT, 2, 3): 1.0,
    },
)


def page(grammar, grader, count):
    recognizer = Recognizer(grammar, grader)
    for points in row_of_strokes(count):
        recognizer.add_stroke(points)
    return recognizer


def row(*labels):
    return page("math", RowGrader(labels), len(labels))


def pick(recognizer, strokes, latex):
    return next(r for r in recognizer.alternatives(strokes) if r.latex == latex)


@pytest.fixture
def figure():
    return page(TOY, FIGURE_1, 4)


def test_the_toy_grammar_gives_the_readings_of_figure_3(figure):
    readings = {reading.latex: reading.grade for reading in figure.alternatives()}
    assert list(readings)[:2] == ["A^{x}tb", "A^{x}+b"]
    assert {"Ax+b", "AX+6", "A^{x}+6"} < set(readings)
    assert list(readings.values()) == sorted(readings.values(), reverse=True)


def test_the_grade_is_equation_3(figure):
    assert figure.best().grade == pytest.approx((0.9 * 0.8 * 0.7 * 0.9 * 0.8 * 0.9 * 1.0) ** (1 / 7))


def test_the_story_of_section_4_4(figure):
    as_sum = figure.lock(pick(figure, None, "A^{x}+b"), semantic=True)
    assert {reading.kind for reading in figure.alternatives()} == {"ADD"}
    figure.lock(pick(figure, {1}, "X"))
    assert figure.best().latex == "A^{X}+b"
    figure.unlock(as_sum)
    assert figure.best().latex == "A^{X}tb"


def test_a_preview_changes_nothing(figure):
    assert figure.preview(pick(figure, {3}, "6")).latex == "A^{x}t6"
    assert (figure.best().latex, figure.locks) == ("A^{x}tb", ())


def test_a_choice_can_be_changed(figure):
    figure.lock(pick(figure, {1}, "X"))
    second = figure.lock(pick(figure, {1}, "x"))
    assert figure.locks == (second,)


def test_locks_nest_and_a_contradiction_trims(figure):
    inner = figure.lock(pick(figure, {1}, "X"))
    outer = figure.lock(pick(figure, {0, 1}, "AX"))
    assert figure.locks == (inner, outer)
    forced = figure.force({0}, "B")
    assert (figure.locks[0], figure.locks[2], figure.best().latex) == (inner, forced, "BXtb")
    figure.unlock(forced)
    figure.force({0}, "C")
    assert figure.best().latex == "CXtb"


def test_an_expression_lock_replaces_a_semantic_one_that_it_rules_out(figure):
    figure.lock(pick(figure, None, "A^{x}+b"), semantic=True)
    forced = figure.force({2}, "t")
    assert figure.locks == (forced,)


def test_a_semantic_lock_settles_meanings_that_look_alike():
    recognizer = row("u", "(", "x", "+", "y", ")")
    product, call = recognizer.alternatives(meanings=True)
    assert (product.tree, call.tree) == ("MULTIPLY(u, ADD(x, y))", "CALL(u, ADD(x, y))")
    assert len(list(recognizer.alternatives())) == 1
    recognizer.lock(call, semantic=True)
    assert recognizer.best().tree == call.tree


def test_a_run_that_the_parse_splits_can_be_locked_without_changing_precedence():
    recognizer = row("a", "+", ["6", "b"], [r"\times"], "c")
    recognizer.lock(pick(recognizer, {0, 1, 2}, "a+b"))
    assert recognizer.best().tree == "ADD(a, MULTIPLY(b, c))"


def test_alternatives_fit_their_context():
    recognizer = row("(", "a", "+", "b", ["1", ")"])
    assert [reading.latex for reading in recognizer.alternatives({4})] == [")", "1"]


def test_the_pages_alternatives_go_on_past_the_usual_thresholds():
    recognizer = page("math", FixedGrader({(0,): {"x": 0.99, "y": 1e-4, "z": 1e-5}}, {}), 1)
    assert [reading.latex for reading in recognizer.alternatives()] == ["x", "y", "z"]


def test_erasing_releases_only_the_locks_on_that_stroke():
    recognizer = row("a", "b", "c")
    kept, _ = recognizer.force({0}, "x"), recognizer.force({2}, "y")
    recognizer.remove_stroke(2)
    assert recognizer.locks == (kept,)


def test_doubt_marks_close_runners_up_until_they_are_settled():
    recognizer = row(["x", "X"], "+", "1")
    assert recognizer.doubts() == [{0}]
    recognizer.force({0}, "x")
    assert recognizer.doubts() == []


def test_a_symbol_that_the_grammar_lacks_still_gives_a_reading(figure):
    figure.force({2}, r"\otimes")
    assert figure.best().tree == r"UNPARSED(TENSOR_PRODUCT(POWER(A, x), b))"


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda r: r.remove_stroke(9), "no stroke 9"),
        (lambda r: r.alternatives({9}), "no stroke 9"),
        (lambda r: r.force({0}, r"\input"), "not a symbol"),
        (lambda r: r.force((), "x"), "each with strokes"),
        (lambda r: r.add_stroke([(0, float("nan"))]), "NaN"),
        (lambda _: Lock((Symbol("x", frozenset({0}), 0, Link.RIGHT),)), "as a tree"),
        (lambda _: Recognizer(grades="best"), "learned and paper"),
    ],
)
def test_mistakes_are_named(figure, mistake, message):
    with pytest.raises(PenmathError, match=message):
        mistake(figure)
