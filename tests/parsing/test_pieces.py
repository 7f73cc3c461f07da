import numpy as np
import pytest

from penmath import Recognizer
from penmath.grading.learned import LearnedGrader
from penmath.grammar import load_grammar
from penmath.grammar.analysis import analyse
from penmath.parsing.candidates import choose
from penmath.parsing.parser import Parser, TooManySets
from penmath.parsing.search import USUAL
from penmath.synthesis.typed import ink_from_latex


def side_by_side(left, right, gap):
    """A recogniser with two formulas, so many stroke sizes apart."""
    first, second = ink_from_latex(left)[0], ink_from_latex(right)[0]
    size = np.median([np.ptp(stroke, axis=0).max() for stroke in [*first, *second]])
    shift = np.concatenate(first)[:, 0].max() - np.concatenate(second)[:, 0].min() + gap * size
    recognizer = Recognizer()
    recognizer.strokes = dict(enumerate([*first, *(np.add(stroke, (shift, 0)) for stroke in second)]))
    return recognizer


def test_formulas_far_apart_are_each_read_as_if_alone():
    best = side_by_side("a+b=2", "y=3+d", gap=30).best()
    assert best.kind == "pieces"
    assert [part.latex for part in best.children] == ["a+b=2", "y=3+d"]


@pytest.mark.parametrize(("right", "gap"), [("3+4", 2), ("3", 12)], ids=["a wide space", "a lone symbol"])
def test_one_formula_is_not_cut(right, gap):
    assert side_by_side("a+b=", right, gap).best().kind != "pieces"


def test_a_lock_holds_across_any_gap():
    recognizer = side_by_side("a+b=", "3+4", gap=2)
    recognizer.lock(before := recognizer.best())
    for name in before.children[-1].strokes:
        recognizer.move_stroke(name, np.add(recognizer.strokes[name], (5000, 0)))
    assert recognizer.best().tree == before.tree


def test_a_selection_of_clear_ink_does_not_run_out_of_alternatives():
    recognizer = Recognizer()
    recognizer.strokes = dict(enumerate(ink_from_latex("2(10+5)=30")[0]))
    found = [
        reading for reading, _ in zip(recognizer.alternatives(recognizer.strokes), range(8), strict=False)
    ]
    assert len({reading.latex for reading in found}) == 8
    assert [reading.grade for reading in found] == sorted((reading.grade for reading in found), reverse=True)


def test_the_pieces_of_a_tangle_are_given_up_ever_sooner(monkeypatch):
    tried, parse = {}, Parser.parse

    def overflow_unless_short(parser, candidates):
        tried[len(candidates.strokes)] = parser._most_work
        if len(candidates.strokes) > 3:
            raise TooManySets
        return parse(parser, candidates)

    monkeypatch.setattr(Parser, "parse", overflow_unless_short)
    recognizer = Recognizer()
    recognizer.strokes = dict(enumerate(ink_from_latex("2369" * 4)[0]))
    best = recognizer.best()
    assert best.strokes == set(recognizer.strokes)
    assert "UNPARSED" not in best.tree
    assert tried[len(best.strokes)] == max(tried.values())
    assert len(set(tried.values())) == 3


def test_a_parse_that_needs_more_work_than_it_may_do_is_given_up_whatever_came_before():
    strokes = dict(enumerate(ink_from_latex("2a+3b=c")[0]))
    grader, analysis = LearnedGrader(), analyse(load_grammar("math"))

    def candidates(count):
        some = dict(list(strokes.items())[:count])
        return choose(some, grader.grade(list(some.values())), (), USUAL)

    whole, free = candidates(len(strokes)), Parser(analysis, grader.shape)
    assert free.parse(whole)
    needed = free.work.cells + free.work.links
    enough, short = (Parser(analysis, grader.shape, most_work=most) for most in (needed, needed - 1))
    for parser in (enough, short):
        parser.parse(candidates(5))
    assert enough.parse(whole)
    with pytest.raises(TooManySets):
        short.parse(whole)
