"""What context changes, and where it must not apply."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
from fixed_grades import FixedGrades, row_of_strokes

from penmath import PenmathError, Recognizer, read_latex
from penmath.grading.context.model import read_context, save_context, shipped_context
from penmath.grading.context.surroundings import Slot, surroundings
from penmath.grading.learned import LearnedGrader
from penmath.grammar import load_grammar, parse_grammar
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Link
from penmath.synthesis.typed import ink_from_latex


class Scripted(LearnedGrader):
    """Grades of the network's type for rows of one-stroke symbols. Each length has its labels' log grades."""

    def __init__(self, *rows, links=None):
        super().__init__()
        self.rows, self.extra = {len(row): row for row in rows}, links or {}

    def grade(self, strokes):
        count = len(strokes)
        row = [{each: 0.0} if isinstance(each, str) else each for each in self.rows.get(count, "a" * count)]
        links = {(Link.RIGHT, n - 1, n): 0.0 for n in range(1, count)} | self.extra
        fixed, real = (
            FixedGrades(count, {(n,): each for n, each in enumerate(row)}, links),
            super().grade(strokes),
        )
        outputs = real.outputs._replace(links=np.exp(fixed.links))
        return replace(real, groups=fixed.groups, links=fixed.links, roots=fixed.roots, outputs=outputs)


def written(row, grammar="math", links=None):
    recognizer = Recognizer(grammar, Scripted(row, links=links))
    for points in row_of_strokes(len(row)):
        recognizer.add_stroke(points)
    return recognizer


def close(first, second):
    """The ink prefers the first label, but barely."""
    return {first: -0.6, second: -0.8}


def users_copy_of_math():
    return parse_grammar((files("penmath.grammars") / "math.grammar").read_text("utf-8"), "mine.grammar")


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["y", "=", close("z", "2"), "x", "+", "1"], "y=2x+1"),
        (["|", "0", close(")", r"\rangle")], r"|0\rangle"),
        (["|", "x", "-", "y", close("1", "|"), "<", "3"], "|x-y|<3"),
        ([{"x": 0.0, "X": -5.0}, "+", "3", close("X", "x"), "=", "8"], "x+3x=8"),
        ([{"X": 0.0, "x": -5.0}, "=", "A", close("x", "X")], "X=AX"),
    ],
)
def test_context_settles_a_close_call(row, expected):
    assert written(row).best().latex == expected


def test_clear_ink_may_say_what_is_unusual():
    assert written(["y", "=", {"z": 0.0, "2": -5.0}, "x"]).best().latex == "y=zx"


def test_a_script_pays_for_each_symbol_that_it_swallows():
    def loss(rest):
        links = {(Link.RIGHT, 0, 1): -np.inf, (Link.SUPERSCRIPT, 0, 1): 0.0}
        links |= {(Link.RIGHT, 0, 2): 0.0, (Link.RIGHT, 1, 2): -0.5}
        best, swallowed = written([*"x2", *rest], links=links).alternatives()
        assert (best.latex, swallowed.latex) == (f"x^{{2}}{rest}", f"x^{{2{rest}}}")
        return np.log(best.probability / swallowed.probability)

    assert loss("+a") + 0.2 < loss("+a+b") < loss("+a+b+c") - 0.2


def test_a_users_grammar_has_no_context_and_a_taught_symbol_keeps_it():
    row = ["y", "=", close("z", "2"), "x", "+", "1"]
    assert written(row, users_copy_of_math()).best().latex == "y=zx+1"
    taught = load_grammar("math").with_symbol(r"\heartsuit", "letter")
    assert written(row, taught).best().latex == "y=2x+1"
    assert written([close(r"\heartsuit", "x")], taught).best().grade == pytest.approx(np.exp(-0.6), rel=0.05)


def test_locked_and_typed_symbols_are_certain():
    recognizer = written(["y", "=", close("2", "z"), "x"])
    recognizer.lock(next(each for each in recognizer.alternatives() if each.latex == "y=zx"))
    assert [(each.latex, each.probability) for each in recognizer.alternatives()] == [("y=zx", 1.0)]
    typed = read_latex("y=zX+x")
    assert (typed.latex, typed.probability) == ("y=zX+x", 1.0)


def test_a_selection_and_the_doubts_have_the_same_context_as_the_line():
    recognizer = written(["y", "=", close("z", "2"), "x", "+", "1"])
    assert [each.latex for each in recognizer.alternatives({2})] == ["2", "z"]
    assert written(["y", "=", close("z", "2"), "x", "+", "1"], users_copy_of_math()).doubts() == [{2}]


def test_only_earlier_lines_vote_and_not_where_they_were_corrected():
    shapes = {label: ink_from_latex(label)[0][0] for label in "23"}
    shapes = {label: (s - s.min(axis=0)) / np.ptp(s, axis=0).max() * 20 for label, s in shapes.items()}
    grader = Scripted([{"a": 0.0, "q": -9.0}] * 3, ["3", close("q", "a")])

    def page(*lines):
        recognizer = Recognizer(grades=grader)
        for y, line in enumerate(lines):
            for x, label in enumerate(line):
                recognizer.add_stroke(shapes[label] + (22 * x, 200 * y))
        return recognizer

    def odds(recognizer, stroke):
        chances = {each.latex: each.probability for each in recognizer.alternatives({stroke})}
        return chances["a"] / chances["q"]

    alone, after = odds(page("32"), 1), page("222", "32")
    assert odds(page("32", "222"), 1) == pytest.approx(alone)
    assert odds(after, 4) > 2 * alone
    apart = page("32")
    apart.earlier = page("222").voters()
    assert odds(apart, 1) == pytest.approx(odds(after, 4), rel=0.01)
    for stroke in range(3):
        after.force({stroke}, "b")
    assert odds(after, 4) == pytest.approx(alone, rel=0.01)


def test_surroundings_name_neighbours_and_open_brackets_but_never_the_symbol_itself():
    layout = read_layout(r"[(a)+b^{2}]")
    slots = surroundings(layout, range(1, len(layout) + 1))
    b, two = slots[5], slots[6]
    assert [b[slot] for slot in (Slot.LEFT, Slot.RIGHT, Slot.UNCLOSED, Slot.UNOPENED)] == [5, 8, 1, 8]
    assert (b[Slot.SUPERSCRIPT], two[Slot.HOLDER], two[Slot.LEFT]) == (7, 6, 0)
    formulas, other = shipped_context().formulas, read_layout(r"[(a)+|^{2}]")
    assert formulas.log_probabilities(layout)[5] == pytest.approx(
        formulas.log_probabilities(other)[5], abs=1e-3
    )


def test_the_file_opens_whole_and_a_damaged_one_is_named(tmp_path):
    model, path = shipped_context(), tmp_path / "context.npz"
    save_context(model, path)
    again = read_context(path.read_bytes())
    assert (again.calibration, again.weights.tolist()) == (model.calibration, model.weights.tolist())
    assert np.array_equal(again.formulas.slots, model.formulas.slots)
    for data in (b"", b"text", path.read_bytes()[:5000]):
        with pytest.raises(PenmathError, match="not a context model"):
            read_context(data)
