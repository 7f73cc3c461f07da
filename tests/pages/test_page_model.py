from random import Random

import numpy as np
import pytest

from penmath._support.cancellation import Cancelled, cancelled_when
from penmath.ink.geometry import DOT
from penmath.pages.page_model import PageModel
from penmath.pages.stroke_graph import NOBODY, SPAN, Geometry, Slot, find_neighbours, local_units, page_traces
from penmath.synthesis.typed import ink_from_latex, lines_from_latex

WORKING = r"2(x+3)=4x-8 \\ \frac{x+1}{2}=\sqrt{y} \\ \begin{pmatrix}1&2\\3&4\end{pmatrix}=A \\ a+b=c"


def working(copies=1):
    lines = lines_from_latex(r" \\ ".join([WORKING] * copies), seed=1)
    return [stroke for strokes, _ in lines for stroke in strokes]


def assert_same(scores, other, tolerance=1e-3):
    assert scores.ids == other.ids
    np.testing.assert_array_equal(scores.neighbours, other.neighbours)
    np.testing.assert_allclose(scores.kinds, other.kinds, atol=tolerance)
    np.testing.assert_allclose(scores.links, other.links, atol=tolerance)


@pytest.mark.parametrize("seed", range(3))
def test_edits_give_the_scores_of_a_new_model(seed):
    random, ink, model = Random(seed), working(3), PageModel()
    page = {n: stroke for n, stroke in enumerate(ink) if random.random() < 0.9}
    for _ in range(40):
        n = random.choice((0, len(ink) - 1, *random.sample(range(len(ink)), 6)))
        match random.randrange(4):
            case 0:
                page[n] = ink[n] + np.array([random.gauss(0, 300), random.gauss(0, 300)])
            case 1:
                page[max(page) + 1] = ink[n] * np.array([1.0, random.uniform(1.0, 1.1)]) + 7
            case 2:
                page = {name: s for name, s in page.items() if not n <= name < n + random.choice((1, 9))}
            case _:
                page[n] = ink[n]
        assert_same(model.score(page), PageModel().score(page))


def test_a_page_can_be_emptied_and_filled_again():
    page, model = dict(enumerate(working())), PageModel()
    first = model.score(page)
    assert model.score({}).ids == []
    assert_same(model.score(page), first)


def test_one_more_stroke_rescores_as_few_on_a_long_page_as_on_a_short_one():
    counts = []
    for copies in (2, 12):
        *ink, last = working(copies)
        model = PageModel()
        model.score(dict(enumerate(ink)))
        model.score(dict(enumerate(ink)))
        assert model.rescored == 0
        model.score(dict(enumerate([*ink, last])))
        counts.append(model.rescored)
    assert 0 < counts[1] < 1.5 * counts[0] < 100


def test_a_cancelled_run_leaves_the_model_as_it_was():
    page, model = dict(enumerate(working())), PageModel()
    model.score({n: page[n] for n in range(20)})
    answers = iter([False, False, True])
    with pytest.raises(Cancelled), cancelled_when(lambda: next(answers)):
        model.score(page)
    assert_same(model.score(page), PageModel().score(page))


@pytest.mark.parametrize(("scale", "origin"), [(1e-6, 0.0), (2540.0, -3e7), (1.0, 1e9)])
def test_unit_and_origin_do_not_matter(scale, origin):
    ink = working()
    moved = PageModel().score({n: stroke * scale + origin for n, stroke in enumerate(ink)})
    assert_same(moved, PageModel().score(dict(enumerate(ink))), tolerance=0.02)


@pytest.mark.parametrize(
    "strokes", [[[[3, 4]]], [[[3, 4]]] * 40, [[[0, 0], [9, 0]]], [[[n, 0]] for n in range(3)]]
)
def test_dots_and_level_lines_have_finite_scores(strokes):
    scores = PageModel().score({n: np.array(stroke, float) for n, stroke in enumerate(strokes)})
    assert np.isfinite(scores.kinds).all()
    assert np.isfinite(scores.links).all()


def test_units_are_medians_of_a_sliding_window():
    heights = np.random.default_rng(0).choice([0.01, 0.8, 1.0, 1.3, 2.0, 9.0], 90)
    boxes = np.column_stack([np.zeros((90, 3)), heights])
    for n, unit in enumerate(local_units(boxes)):
        end = min(max(n + 5, 32), 90)
        window = np.sort(heights[end - 32 : end])
        kept = window[window >= DOT * window[24]]
        assert unit == kept[len(kept) // 2]


def test_a_cell_of_a_matrix_sees_both_brackets():
    strokes, layout = ink_from_latex(r"\begin{pmatrix}1&6&0\\3&8&9\\6&0&3\end{pmatrix}")
    (opening,), (middle,), (closing,) = (s.strokes for label in "(8)" for s in layout if s.label == label)
    _, boxes, units = Geometry.of(page_traces(strokes))
    (found,) = find_neighbours(boxes, units, np.array([middle]))
    assert (found[Slot.TALL_LEFT], found[Slot.TALL_RIGHT]) == (opening, closing)
    assert found[SPAN - 1 : SPAN + 1].tolist() == [middle - 1, middle + 1]
    assert found[Slot.WIDE_ABOVE] == NOBODY
