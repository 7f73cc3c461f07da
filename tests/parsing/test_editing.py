"""Whatever the history of edits, the result is that of a fresh parse, and every lock holds."""

import random
from itertools import islice

import pytest
from derivations import holds
from fixed_grades import RandomGrader, RowGrader, random_stroke, row_of_strokes

from penmath import Recognizer
from penmath.synthesis.typed import ink_from_latex, lines_from_latex

LABELS = ["a", "f", "2", "+", "-", "=", "(", ")", r"\sqrt", r"\sum"]


def summary(recognizer):
    return [(r.symbols, r.tree, r.grade) for r in islice(recognizer.alternatives(), 3)]


def assert_locks_hold(recognizer):
    best = recognizer.best()
    for lock in recognizer.locks:
        if lock.kind is None:
            assert holds(lock, best.symbols)
        elif lock.kind not in ("symbol", "lines", "pieces"):
            assert next(part for part in best.walk() if lock.strokes <= part.strokes).kind == lock.kind


def play(seed, grader, new_stroke, steps, most):
    draw, recognizer, locked = random.Random(seed), Recognizer(grades=grader), 0
    for _ in range(steps):
        names, action = sorted(recognizer.strokes), draw.random()
        if len(names) < 2 or (action < 0.45 and len(names) < most):
            recognizer.add_stroke(new_stroke(draw))
        elif action < 0.55:
            recognizer.remove_stroke(draw.choice(names))
            # A semantic lock may have needed that stroke to get round another lock.
            for lock in recognizer._broken(recognizer.locks):
                recognizer.unlock(lock)
        elif action < 0.62 and recognizer.locks:
            recognizer.unlock(draw.choice(recognizer.locks))
        elif action < 0.68:
            recognizer.force(draw.sample(names, draw.randint(1, 2)), draw.choice(LABELS))
        else:
            part = draw.choice(list(recognizer.best().walk())).strokes
            selection = part if draw.random() < 0.7 else draw.sample(names, 2)
            choice = draw.choice(list(islice(recognizer.alternatives(selection), 4)))
            assert choice.strokes == frozenset(selection)
            if (how := draw.random()) < 0.6:
                assert recognizer.lock(choice, semantic=how < 0.3) in recognizer.locks
            else:
                assert set(recognizer.choose(choice)) <= set(recognizer.locks)
        fresh = Recognizer(grades=grader)
        fresh.strokes = {name: points.copy() for name, points in recognizer.strokes.items()}
        fresh.locks = recognizer.locks
        assert summary(recognizer) == summary(fresh)
        assert recognizer.best().strokes == set(recognizer.strokes)
        assert_locks_hold(recognizer)
        locked += len(recognizer.locks)
    assert locked


@pytest.mark.parametrize("seed", range(8))
def test_random_edits_under_grades_that_change_with_context(seed):
    play(seed, RandomGrader(LABELS, density=0.2, context=True), random_stroke, steps=30, most=7)


@pytest.mark.parametrize("seed", range(3))
def test_random_edits_under_the_learned_grades(seed):
    strokes, _ = ink_from_latex(r"\frac{a+1}{2}=x^2-\sqrt{y}+f(t)-3b+4c", seed=seed)
    waiting = iter(strokes)
    play(seed, "learned", lambda _: next(waiting), steps=25, most=len(strokes) - 5)


def test_a_new_stroke_reuses_the_table():
    text = "2a+3b-4c+5d-6e+7f+8g-9h"
    stepwise, fresh = (Recognizer(grades=RowGrader(text)) for _ in range(2))
    for points in row_of_strokes(len(text)):
        stepwise.best()
        stepwise.add_stroke(points)
        fresh.add_stroke(points)
    assert stepwise.best().latex == fresh.best().latex == text
    added, whole = (recognizer._parsers.writing.work.cells for recognizer in (stepwise, fresh))
    assert 0 < added < whole / 3


def test_writing_on_one_line_leaves_the_others_alone():
    recognizer = Recognizer()
    *strokes, last = [points for line, _ in lines_from_latex(r"x+1=4 \\ 2x=6 \\ x=3+0") for points in line]
    for points in strokes:
        recognizer.add_stroke(points)
    before = recognizer.best().lines
    recognizer.add_stroke(last)
    after = recognizer.best().lines
    assert [a is b for a, b in zip(before, after, strict=True)] == [True, True, False]
