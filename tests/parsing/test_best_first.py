"""Lists of readings are the best under the grades that they show, and their probabilities agree."""

from itertools import islice, pairwise

import numpy as np
import pytest
from fixed_grades import FixedGrader, row_of_strokes

from penmath import Recognizer
from penmath.grading.learned import LearnedGrader
from penmath.grammar import load_grammar
from penmath.notation.layout import Link
from penmath.notation.reading import score_of
from penmath.parsing.fallback import ParserChain
from penmath.parsing.parsed_line import ParsedLine
from penmath.parsing.ranked_line import RankedLine
from penmath.parsing.thresholds import Beam
from penmath.synthesis.typed import ink_from_latex

FORMULAS = ("2x+1", "a_1", r"\frac{1}{z}", "(s)", "x^2=0", r"\sqrt{5}", "|c|", "9-g")
EVERYTHING = Beam(1e3, 1e3, 12, 20)


def written(strokes, grades="learned"):
    recognizer = Recognizer(grades=grades)
    for points in strokes:
        recognizer.add_stroke(points)
    return recognizer


def test_the_best_five_are_those_of_a_search_that_prunes_next_to_nothing():
    grader, parsers, agreed = LearnedGrader(), ParserChain(load_grammar("math")), 0
    for latex in FORMULAS:
        strokes = dict(enumerate(ink_from_latex(latex, seed=1)[0]))
        line = RankedLine(ParsedLine(strokes, (), parsers, lambda some: grader.grade([*some.values()])))
        trees = line.parsed.search_again((), EVERYTHING, line.context)
        losses = [line.trees.best_score - trees.score(tree) for tree in islice(trees, 5)]
        shown = [score_of(line.best) - score_of(each) for each in islice(line.readings(), 5)]
        agreed += shown == pytest.approx(losses, abs=1e-4)
    assert agreed >= len(FORMULAS) - 1


def test_a_score_in_context_is_the_weighted_sum_of_the_features_that_are_fitted():
    grader, parsers = LearnedGrader(), ParserChain(load_grammar("math"))
    for latex in FORMULAS:
        strokes = dict(enumerate(ink_from_latex(latex, seed=2)[0]))
        line = RankedLine(ParsedLine(strokes, (), parsers, lambda some: grader.grade([*some.values()])))
        scores = line.trees.graded.features(line.context) @ line.context.weights
        for tree in islice(line.trees, 10):
            assert line.trees.score(tree) == pytest.approx(scores[line.trees.edges(tree)].sum(), abs=1e-3)


def test_a_pruned_label_comes_before_two_changes_that_together_lose_more():
    symbols = {(0,): {"a": 1, "b": np.exp(-4), "c": np.exp(-7)}, (1,): {"x": 1, "y": np.exp(-5)}}
    recognizer = written(row_of_strokes(2), FixedGrader(symbols, {(Link.RIGHT, 0, 1): 1}))
    readings = list(recognizer.alternatives())
    assert [each.latex for each in readings] == ["ax", "bx", "ay", "cx", "by", "cy"]
    assert [score_of(readings[0]) - score_of(each) for each in readings] == pytest.approx(
        [0, 4, 5, 7, 9, 12], abs=1e-4
    )


@pytest.mark.parametrize("latex", FORMULAS)
def test_grades_and_probabilities_fall_and_the_probabilities_leave_room(latex):
    strokes = ink_from_latex(latex, seed=3)[0]
    below = [np.add(points, (0, 6 * np.ptp(np.concatenate(strokes)[:, 1]))) for points in strokes]
    for recognizer in (written(strokes), written([*strokes, *below])):
        for selection in (None, recognizer.best().symbols[0].strokes, recognizer.best().strokes):
            readings = list(islice(recognizer.alternatives(selection), 12))
            for first, second in pairwise(readings):
                assert 1 >= first.grade >= second.grade > 0
                assert first.probability >= second.probability * (1 - 1e-9) > 0
            assert sum(each.probability for each in readings) <= 1
        assert next(recognizer.alternatives()).probability == recognizer.best().probability


def test_selecting_a_whole_long_line_offers_what_the_page_offers():
    recognizer = written(ink_from_latex(r"\frac{a+1}{b}=3x^2-5y", seed=1)[0])
    own, selected = (
        [each.latex for each in islice(recognizer.alternatives(strokes), 6)]
        for strokes in (None, recognizer.strokes)
    )
    assert selected == own and own[0] == recognizer.best().latex
