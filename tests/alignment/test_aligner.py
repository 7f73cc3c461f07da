from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from penmath.alignment import align
from penmath.alignment.aligner import MAX_SIZE
from penmath.errors import PenmathError
from penmath.evaluation.comparison import plain_label
from penmath.evaluation.corpus import read_corpus
from penmath.evaluation.tokens import read_label
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Symbol
from penmath.synthesis.typed import ink_from_latex


def strokes_of(layout):
    return [symbol.strokes for symbol in layout]


@pytest.mark.parametrize(
    "latex",
    [
        r"x_1^2+x_2^2=1",
        r"\frac{1+1}{\sqrt[3]{11}}",
        r"\sum_{i=1}^n\bar{x}_i",
        r"\begin{pmatrix}1&0\\0&1\end{pmatrix}",
    ],
)
def test_each_symbol_gets_its_own_strokes_in_any_pen_order(latex):
    strokes, truth = ink_from_latex(latex)
    found = align(strokes, read_layout(latex))
    assert (found.layout, found.strays) == (truth, frozenset())
    assert found.confidence > 0.9

    backwards = align(strokes[::-1], read_layout(latex)).layout
    assert [{len(strokes) - 1 - stroke for stroke in own} for own in strokes_of(backwards)] == strokes_of(
        truth
    )


@pytest.mark.parametrize("typed", [r"\alpha+q=k^7", "a+b=c_2", r"a\boxplus b\lhd c^2"])
def test_a_label_that_the_network_does_not_believe_is_aligned_at_a_lower_grade(typed):
    strokes, truth = ink_from_latex("a+b=c^2")
    found = align(strokes, read_label(typed)[0])
    assert strokes_of(found.layout) == strokes_of(truth)
    assert found.grade < align(strokes, truth).grade


def test_joined_up_letters_share_their_strokes():
    strokes, truth = ink_from_latex("2+un=7")
    joined = sorted(truth[2].strokes | truth[3].strokes)
    strokes = [
        *strokes[: joined[0]],
        np.concatenate([strokes[n] for n in joined]),
        *strokes[joined[-1] + 1 :],
    ]
    found = align(strokes, truth).layout
    assert found[2].strokes == found[3].strokes == {joined[0]}
    assert sum(map(len, strokes_of(found))) == len(strokes) + 1


def test_a_name_in_letters_takes_the_strokes_of_the_name():
    strokes, (name, x) = ink_from_latex(r"\sin x")
    found = strokes_of(align(strokes, read_layout("sinx")).layout)
    assert (frozenset.union(*found[:3]), found[3]) == (name.strokes, x.strokes)


@pytest.mark.parametrize(("written", "typed"), [("1", r"\frac{a+b}{c}"), ("a+b+c+d+e+f=10", "x")])
def test_any_ink_can_be_aligned_with_any_label(written, typed):
    strokes, layout = ink_from_latex(written)[0], read_layout(typed)
    found = align(strokes, layout)
    assert tuple(replace(symbol, strokes=frozenset()) for symbol in found.layout) == layout
    assert all(strokes_of(found.layout))
    assert sorted(n for own in set(strokes_of(found.layout)) for n in own) == list(range(len(strokes)))
    assert bool(found.strays) == (len(layout) == 1)
    assert found.grade < 0.1


def test_two_equal_assignments_share_the_confidence():
    """With nothing to tell two dots apart, either may be either."""
    assert align([np.zeros((1, 2))] * 2, read_layout("..")).confidence < 0.9


@pytest.mark.parametrize(
    ("strokes", "layout", "message"),
    [
        (0, read_layout("x"), "no strokes"),
        (1, (), "no symbols"),
        (MAX_SIZE + 1, read_layout("x"), "301 strokes are more than the limit"),
        (1, read_layout("x" * (MAX_SIZE + 1)), "301 symbols are more than the limit"),
        (2, (Symbol("x"), Symbol("y")), "2 lines"),
    ],
)
def test_what_cannot_be_aligned_is_refused(strokes, layout, message):
    with pytest.raises(PenmathError, match=message):
        align([np.zeros((1, 2))] * strokes, layout)


def test_real_symbols_get_their_true_strokes(data):
    true, found = Counter(), Counter()
    for example in islice(read_corpus(data / "crohme/dev-2013.zip"), 0, None, 3):
        if example.layout and example.latex:
            aligned = align(example.strokes, read_label(example.latex)[0]).layout
            for counts, layout in ((true, example.layout), (found, aligned)):
                counts.update((example.name, plain_label(symbol.label), symbol.strokes) for symbol in layout)
    assert (true & found).total() >= 0.98 * true.total()
