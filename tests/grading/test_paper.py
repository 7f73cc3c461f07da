from functools import cache

import numpy as np
import pytest

from penmath import PenmathError, Recognizer
from penmath.grading.features import boxes, trace
from penmath.grading.paper import PaperGrader
from penmath.grading.paper.grader import MAX_STROKES
from penmath.grading.paper.grouping import stroke_list
from penmath.grading.paper.matching import POINTS, elastic_distance
from penmath.grading.paper.relations import Shape, grade_relations
from penmath.notation.layout import Link
from penmath.synthesis.typed import ink_from_latex


def line(*corners):
    return np.array(corners, float)


def labels_of(strokes, members):
    groups = {group.strokes: group.labels for group in PaperGrader().grade(strokes).groups}
    return groups[tuple(members)]


def relation(link, first, second, shapes=(Shape.DEFAULT, Shape.DEFAULT)):
    numbers = [np.array([number], np.int32) for number in (link, *shapes)]
    return grade_relations(numbers[0], line(first), line(second), *numbers[1:])[0]


@pytest.mark.parametrize(
    "text", [r"a^{2}+b=4", r"\frac{a+3}{b}", r"\sqrt{2y}\leq 7", r"\sum_{n=2}^{8}a_{n}", r"\int_{2}^{3}y\,dy"]
)
def test_neat_ink_is_read(text):
    recognizer = Recognizer(grades="paper")
    for stroke in ink_from_latex(text, seed=1)[0]:
        recognizer.add_stroke(stroke)
    assert recognizer.best().latex == text


@pytest.mark.parametrize("label", ["A", r"\pi", r"\leq", r"\pm", "E", "4"])
def test_strokes_may_be_reordered_and_reversed(label):
    strokes, _ = ink_from_latex(label)
    for written in (strokes, [stroke[::-1] for stroke in reversed(strokes)]):
        best = next(iter(labels_of(written, range(len(strokes))).items()))
        assert best == (label, pytest.approx(0))


def test_a_bar_in_two_strokes_is_merged():
    context, _ = ink_from_latex("ab", origin=(30, -30))
    halves = [line((0, 0), (50, 1)), line((100, 0), (51, 0))]
    assert next(iter(labels_of(halves + context, (0, 1)))) == "-"


def test_the_stroke_list_ignores_time_and_puts_a_dot_after_its_stem():
    stems = [line((x, 0), (x, 1)) for x in (0, 3, 1.5)]
    box = boxes(trace([*stems, line((1.5, -0.5))]))
    centres = (box[:, :2] + box[:, 2:]) / 2
    assert stroke_list(box, np.linalg.norm(centres[:, None] - centres, axis=2)) == [0, 2, 3, 1]


def test_elastic_distance_is_that_of_the_best_matching():
    path, model = np.random.default_rng(0).normal(size=(2, POINTS, 4)).astype(np.float32)

    @cache
    def cost(i, j):
        if min(i, j) < 0 or abs(i - j) > 3:
            return 0 if i == j else np.inf
        step = sum(np.linalg.norm(part) for part in np.split(path[i] - model[j], 2))
        return step + min(cost(i - 1, j), cost(i, j - 1), cost(i - 1, j - 1))

    expected = pytest.approx(cost(POINTS - 1, POINTS - 1) / POINTS, rel=1e-5)
    assert elastic_distance(path, model, False) == expected
    assert elastic_distance(path[::-1] * np.float32([1, 1, -1, -1]), model, True) == expected


@pytest.mark.parametrize(
    ("link", "degrees", "theta"),
    [
        (Link.RIGHT, 0, 1),
        (Link.RIGHT, -45, 0.5),
        (Link.SUPERSCRIPT, -37.5, 1),
        (Link.SUPERSCRIPT, -18.75, 0.5),
        (Link.SUPERSCRIPT, 5, 0),
        (Link.SUBSCRIPT, 35, 1),
        (Link.SUBSCRIPT, 97.5, 0.5),
        (Link.SUBSCRIPT, 7.5, 0.5),
        (Link.BELOW, 90, 1),
        (Link.ABOVE, 135, 0.5),
    ],
)
def test_the_angles_of_table_2(link, degrees, theta):
    x, y = 0.5 * np.cos(np.radians(degrees)), 0.5 * np.sin(np.radians(degrees))
    assert relation(link, (0, 0, 0.1, 0.1), (x, y, x + 0.1, y + 0.1)) == pytest.approx(theta)


def test_distance_and_overlap_lower_a_grade():
    unit, threshold = (0, 0, 1, 1), 5 / 6
    for gap, grade in ((threshold, 1), (2 * threshold, 0.5), (3 * threshold, 0), (-0.5, 0.75)):
        assert relation(Link.RIGHT, unit, (1 + gap, 0, 2 + gap, 1)) == pytest.approx(grade)
    assert relation(Link.INSIDE, (0, 0, 3, 2), (2.25, 1, 3.25, 2)) == pytest.approx(0.75)


def test_the_best_relation_depends_on_the_class():
    """As in figure 2: a shape that is level as a small p is lowered as a capital P."""
    first, second = (0, 0, 1, 1.6), (1.1, 0.7, 1.9, 2.3)
    assert PaperGrader().shape("p") == Shape.DESCENDER and PaperGrader().shape("P") == Shape.DEFAULT
    for shape, best in ((Shape.DESCENDER, Link.RIGHT), (Shape.DEFAULT, Link.SUBSCRIPT)):
        links = (Link.RIGHT, Link.SUPERSCRIPT, Link.SUBSCRIPT)
        assert max(links, key=lambda link: relation(link, first, second, (Shape.DEFAULT, shape))) == best


@pytest.mark.parametrize("strokes", [[line((3, 3))], [line((0, 0), (0, 0))] * 3, [line((0, 0), (0, 5))] * 8])
def test_degenerate_ink_has_finite_grades_for_each_stroke_alone(strokes):
    groups = PaperGrader().grade(strokes).groups
    assert {(n,) for n in range(len(strokes))} <= {group.strokes for group in groups}
    assert all(-np.inf < grade <= 0 for group in groups for grade in group.labels.values())


def test_the_limit_on_strokes_is_named():
    with pytest.raises(PenmathError, match=f"limit of {MAX_STROKES}"):
        PaperGrader().grade([line((0, 0))] * (MAX_STROKES + 1))
