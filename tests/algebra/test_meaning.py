"""Notation means what a textbook means, and where that is in doubt the answer says so."""

import json
import pickle
import runpy
from dataclasses import replace
from pathlib import Path

import pytest
import sympy

from penmath import PenmathError, Recognizer, read_latex
from penmath.algebra import calculus
from penmath.algebra.operations import answer
from penmath.algebra.patience import attempt
from penmath.algebra.picked import attachment_of
from penmath.algebra.questions import DECIMAL_MARKS, DEGREES, Choice, Operation, Question, Rival, trees
from penmath.algebra.rivals import rivals_of
from penmath.algebra.typed import read_typed
from penmath.facade.files import document_bytes
from penmath.facade.pages import Lock, Page, Stroke, as_points
from penmath.synthesis.typed import ink_from_latex

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "calculations.py"))
ask, outcome = BENCHMARK["ask"], BENCHMARK["outcome"]

CASES = [json.loads(line) for line in Path(__file__).with_name("calculations.jsonl").read_text().splitlines()]
IN_SYMPY = {
    "(-oo, -3) and (3, oo)": "Union(Interval.open(-oo, -3), Interval.open(3, oo))",
    "every x but 2": "Complement(Complexes, {2})",
    "3 (over the reals)": "3",
    "-21/10 and 1/10": "-21/10; 1/10",
    "the transpose": "Matrix([[1, 3], [2, 4]])",
    "4 or 5": "message: many norms",
    "message: undefined (f jumps at 1)": "message: undefined, as the function jumps at 1",
    "sign(x): this is penmath's own LaTeX for d|x|/dx": "sign(x)",
}
"""The right results that the cases give in words."""


@pytest.mark.parametrize("case", CASES, ids=[f"{case['kind']}-{n}" for n, case in enumerate(CASES)])
def test_reported_case(case):
    right = case["right"].split(", or a")[0].split(", with a note")[0]
    right, question = IN_SYMPY.get(right, right), [option.lstrip("-") for option in case["options"]]
    if right.startswith("message: "):
        with pytest.raises(PenmathError, match=right.removeprefix("message: ")):
            ask(case["latex"], *question)
        return
    found = ask(case["latex"], *question)
    assert [sympy.sympify(value.sympy) for value in found.values] == [
        sympy.sympify(r) for r in right.split(";")
    ]
    assert found.notes or "with a note" not in case["right"]


@pytest.mark.parametrize("case", list(BENCHMARK["textbook"]()), ids=lambda case: case[0])
def test_textbook_calculation(case):
    assert outcome(*case)[0] == "right"


def neighbours():
    return BENCHMARK["listed"](Path(__file__).with_name("neighbours.txt"))


@pytest.mark.parametrize("case", list(neighbours()), ids=lambda case: case[0])
def test_neighbour_of_a_reported_case(case):
    assert outcome(*case)[0] == "right"


@pytest.mark.parametrize("seed", range(60))
def test_a_random_formula_is_never_silently_wrong(seed):
    assert outcome(*BENCHMARK["Formulas"](seed)())[0] in ("right", "noted")


def results(found):
    return [value.sympy for value in found.values]


@pytest.mark.parametrize(
    ("latex", "taken", "other"),
    [
        (r"\sin 30+\cos 60", "cos(60) + sin(30)", "1"),
        (r"\sin 30^0", "1/2", "sin(1)"),
        (r"\arctan 1", "pi/4", "45"),
        ("1,250+0.5", "2501/2", "7/4"),
        (r"6\div 2(1+2)", "1", "9"),
        (r"200+15\%", "4003/20", "230"),
        (r"3+17\bmod 5", "0", "5"),
        (r"\sum_{k=1}^{3}k+1", "7", "9"),
        (r"3\left(\begin{array}{c}4\\2\end{array}\right)", "18", "Matrix([[12], [6]])"),
        ("p(3)", "3*p", "p(3)"),
        ("10,000+1", "10001", "11"),
        ("1.250+1", "9/4", "1251"),
        ("1.2(34)", "204/5", "611/495"),
        ("2x3", "6", "6*x"),
        (r"y=x^3 \\ Dy=", "3*x**2", "D*x**3"),
        (r"A=\begin{bmatrix}1&2\\3&4\end{bmatrix} \\ A(1,2)=", "2", "Matrix([[5], [11]])"),
        (r"y=x^2 \\ y(3)=", "9", "3*x**2"),
        (r"f(x)=x+1 \\ f^2(3)=", "16", "5"),
    ],
)
def test_a_note_leads_to_the_other_meaning_and_back(latex, taken, other):
    question = Question(Operation.EVALUATE, trees(*read_typed(latex)))
    for expected in (taken, other, taken):
        found = pickle.loads(pickle.dumps(answer(question)))
        assert [sympy.sympify(text) for text in results(found)] == [sympy.sympify(expected)]
        question = question.taking(found.notes[0].other)


@pytest.mark.parametrize(
    "latex", [r"\sin 30^\circ", r"\log 1", r"\log_2 8", r"\gcd(12,18)", r"2\frac12", "1,5+2"]
)
def test_no_note_where_the_answer_is_not_in_doubt(latex):
    assert ask(latex).notes == ()


@pytest.mark.parametrize(
    ("latex", "remark"),
    [
        (r"\frac{d}{dx}y^2", "y is taken as not depending on x."),
        (r"y=x^2 \\ dy=", "d is taken as a letter"),
        (r"x=2 \\ x=x+1 \\ x=", "Line 2 is an equation"),
        (r"\int\frac{dx}{x}", "take its absolute value"),
        (r"f(x)=\sqrt{x} \\ f(-4)=", "no real even root"),
        (r"A=\begin{bmatrix}1&2\\3&4\end{bmatrix} \\ AB-BA=", "B is taken as a number"),
    ],
)
def test_an_assumption_with_no_other_meaning_is_remarked_on(latex, remark):
    (note,) = ask(latex).notes
    assert remark in note.text


def test_a_document_keeps_the_meaning_that_was_picked(tmp_path, penmath_command):
    strokes = {n: Stroke(as_points(points)) for n, points in enumerate(ink_from_latex(r"\sin 30")[0])}
    picked = attachment_of(Choice("angle", "degrees", frozenset(strokes)))
    unknown = [
        replace(picked, data=data) for data in ({}, {"topic": ["angle"]}, {"topic": "log", "meaning": 3})
    ]
    page = Page(strokes, (Lock(ink_from_latex(r"\sin 30")[1]),), attachments=(picked, *unknown))
    (tmp_path / "page.penmath").write_bytes(document_bytes(page))
    assert penmath_command("compute", tmp_path / "page.penmath")[:2] == (0, "1/2\n")


def test_settings_decide_without_a_note():
    found = ask(r"1.500\sin x=750", "solve", choices=(DEGREES, DECIMAL_MARKS["comma"]))
    assert results(found) == ["30", "150"]
    assert [note.text for note in found.notes] == ["Adding any multiple of 360 gives further solutions."]


@pytest.mark.parametrize(
    ("latex", "message"),
    [
        (r"\operatorname{foo}(3)", "“foo”"),
        (r"5\text{ cm}", "“cm”"),
        ("3 apples", "“apples”"),
        (r"\operatorname{sinc}(1)", "“sinc”"),
        ("(p,q)>(r,s)", "no order"),
        ("3.4.5", "points and commas"),
        (r"\vec{a}\times\vec{b}", "components"),
        (r"\mathbf{a}\times\mathbf{b}", "components"),
        (r"\begin{Vmatrix}1&2\\3&4\end{Vmatrix}", "many norms"),
        (r"\sum_{k=1}^{\infty}\frac{1}{(k-3)^2}", "undefined"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(latex, message):
    with pytest.raises(PenmathError, match=message):
        ask(latex)


@pytest.mark.parametrize(
    ("latex", "name"),
    [
        (r"3\,\mathrm{kg}", "“kg”"),
        (r"\operatorname{foo}(2)", "“foo”"),
        (r"x=1\text{ since }y=2", "“since”"),
        (r"\mathbb{E}+1", "𝔼"),
        (r"a\prec b", "prec"),
        (r"\mathbf{a}\times\mathbf{b}", "components"),
    ],
)
def test_what_is_typed_on_a_page_and_not_understood_is_refused_by_name(latex, name):
    with pytest.raises(PenmathError, match=name):
        answer(Question(Operation.EVALUATE, trees(read_latex(latex))))


@pytest.mark.parametrize(
    ("latex", "why"),
    [("x=x+1", "there is no solution"), ("e^x=-1", "there is no real solution"), ("e^x=x", "none found")],
)
def test_no_solution_is_said_only_where_it_is_known(latex, why):
    assert ask(latex, "solve").why_empty.startswith(why)


def test_solutions_that_sympy_misses_are_found_by_numbers():
    assert [float(sympy.sympify(x)) for x in results(ask("2^x=x^2", "solve"))] == pytest.approx(
        [-0.7666647, 2, 4]
    )


def test_a_false_result_of_sympy_is_not_passed_on(monkeypatch):
    monkeypatch.setattr(sympy, "integrate", lambda *_: sympy.Integer(7))
    monkeypatch.setattr(sympy, "limit", lambda *_: sympy.Integer(7))
    monkeypatch.setattr(calculus, "manualintegrate", lambda *_: sympy.Integer(7))
    assert results(ask(r"\int_0^1 x\,dx")) == ["0.5"]
    for latex in (r"\int x\,dx", r"\lim_{x\to 1}x"):
        with pytest.raises(PenmathError, match="was found"):
            ask(latex)


def test_an_answer_that_rests_on_a_doubtful_symbol_says_so(monkeypatch):
    recognizer, (strokes, layout) = Recognizer(), ink_from_latex("23+4")
    recognizer.strokes = dict(enumerate(strokes))
    monkeypatch.setattr(recognizer, "doubts", lambda: [layout[1].strokes])
    lines = [recognizer.best()]
    question = Question(Operation.EVALUATE, trees(lines[0]), rivals=rivals_of(recognizer, lines))
    (note,) = answer(question).notes
    assert note.text.startswith("This rests on a doubtful symbol, read as 3")
    assert note.strokes == layout[1].strokes


def test_a_doubtful_symbol_that_changes_nothing_gets_no_note():
    rival = Rival(0, trees(read_latex("a=7"))[0], "a=7", frozenset({2}), "1")
    for latex, count in (("a+1", 1), ("b+1", 0)):
        question = Question(
            Operation.EVALUATE, trees(read_latex(latex)), trees(read_latex("a=1")), rivals=(rival,)
        )
        assert len(answer(question).notes) == count


def test_an_endless_attempt_is_given_up():
    with pytest.raises(TimeoutError):
        attempt(lambda: sum(1 for _ in iter(int, 1)), 0.01)
