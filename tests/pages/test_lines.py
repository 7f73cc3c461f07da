import numpy as np
import pytest

from penmath.grading.learned import LearnedGrader
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP
from penmath.pages.lines import find_lines
from penmath.pages.neighbours import NOBODY, neighbours
from penmath.synthesis.typed import ink_from_latex, lines_from_latex


def found(strokes, graded=None):
    def grade(names):
        if graded is not None:
            graded.append(names)
        return LearnedGrader().grade([strokes[name] for name in names])

    return find_lines(strokes, grade)


def page(text):
    """Strokes by id, and the ids of each line."""
    strokes, lines = {}, []
    for line, _ in lines_from_latex(text, seed=2):
        lines.append([3 * (len(strokes) + n) for n in range(len(line))])
        strokes |= zip(lines[-1], line, strict=True)
    return strokes, lines


@pytest.mark.parametrize(
    "text",
    [
        r"\frac{1}{2}",
        r"\frac{\frac{a+b}{c}}{\frac{x_1}{\frac{2}{y^2}}}",
        r"\frac{a}{b}+\frac{c}{d}=\frac{ad+bc}{bd}",
        r"\sum_{i=1}^{n}",
        r"\lim_{x\to\infty}\frac{1}{x}",
        r"\int\limits_0^1 x dx",
        r"\hat{x}",
        r"\vec{v}+\overline{AB}",
        r"2^{2^{2^n}}",
        r"x_i^2",
        "=",
        "i",
        r"\begin{pmatrix}1&0&2\\3&4&5\\6&7&8\\9&1&2\end{pmatrix}",
        r"f(x)=\begin{cases}1&x>0\\0&x\leq0\end{cases}",
    ],
)
def test_one_line_is_not_cut(text):
    strokes, lines = page(text)
    assert found(strokes) == lines


@pytest.mark.parametrize("slope", [0.0, -0.1, 0.1])
@pytest.mark.parametrize(
    "text",
    [
        r"3x+4=19\\3x=15\\x=5",
        r"y=\frac{a+1}{b}\\=\frac{2}{b}+c\\\sum_{i=1}^n i^2=k",
        r"A=\begin{bmatrix}1&2\\3&4\end{bmatrix}\\\det A=-2",
    ],
)
def test_lines_are_found_at_a_slope_and_in_any_unit(text, slope):
    strokes, lines = page(text)
    turn = np.array([[1, slope], [-slope, 1]]) / 1000
    assert found({name: points @ turn - 7 for name, points in strokes.items()}) == lines


def test_lines_come_top_down_whichever_was_written_first():
    strokes, (upper, lower) = page(r"a+b=c\\x-y=2")
    assert found({name: strokes[name] for name in lower + upper}) == [upper, lower]


def test_a_late_addition_joins_its_own_line():
    strokes, (upper, lower) = page(r"a+b=c^2\\x-y=2")
    assert found({name: strokes[name] for name in upper[:-1] + lower + upper[-1:]}) == [upper, lower]


def test_an_ordinary_line_needs_no_grades():
    strokes, lines = page(r"x^2+\frac{1}{2}y_1=\sqrt{3}")
    graded = []
    assert found(strokes, graded) == lines
    assert not graded


def test_a_long_page_is_never_graded_whole():
    strokes, lines = page(r"\\".join([r"\sum_{i=1}^n x_i=a+b+c+d+e+f+g+h+k+m+n+p"] * 30))
    graded = []
    assert found(strokes, graded) == lines
    assert max(map(len, graded), default=0) < 50 < len(strokes) / 20


def test_no_ink_and_ink_without_size():
    dot = np.zeros((1, 2))
    assert found({}) == []
    assert found({4: dot, 9: dot}) == [[4, 9]]
    assert found(dict(enumerate(ink_from_latex(r"\ldots")[0]))) == [[0, 1, 2]]


def test_neighbours_agree_with_comparing_every_pair():
    rng = np.random.default_rng(0)
    corners = rng.uniform(0, 15, (60, 2))
    box = np.hstack([corners, corners + rng.uniform(0.01, 1, (60, 2))])
    nearest, distances = neighbours(box, 2.5)
    centres, heights = (box[:, :2] + box[:, 2:]) / 2, box[:, BOTTOM] - box[:, TOP]
    for one in range(len(box)):
        apart = np.hypot(*np.maximum(np.maximum(box[:, :2] - box[one, 2:], box[one, :2] - box[:, 2:]), 0).T)
        x, y = (centres - centres[one]).T
        level = np.abs(y) <= np.maximum(np.maximum(heights, heights[one]) / 2, 0.25)
        near = ~level & (apart <= 2.5)
        sides = {LEFT: level & (x < 0), RIGHT: level & (x > 0), TOP: near & (y < 0), BOTTOM: near & (y > 0)}
        for side, there in sides.items():
            assert distances[one, side] == pytest.approx(apart[there].min(initial=np.inf))
            assert there[nearest[one, side]] if there.any() else nearest[one, side] == NOBODY


def test_a_numerator_that_touches_its_bar_does_not_cut_off_a_denominator_that_came_late():
    def letter(x, y):
        return np.array([[x, y], [x + 0.8, y + 1.0]])

    numerator = [letter(x, -1.5) for x in range(40)]
    numerator[-1] = letter(39, -1.01)
    bar = np.array([[0.0, 0.0], [40.0, 0.0]])
    after = [letter(x, -0.5) for x in range(41, 46)]
    denominator = [letter(x, 0.5) for x in range(5, 35)]
    strokes = dict(enumerate([*numerator, bar, *after, *denominator]))
    assert found(strokes) == [list(strokes)]
