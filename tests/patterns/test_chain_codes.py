import numpy as np
import pytest
from figures import quadrilateral, rectangle, staircase

from penmath.patterns import learn
from penmath.patterns.augmented.chain_codes import TOLERANCE, chain_code, figures, runs

BOX = np.array([(0, 0), (80, 0), (80, 60), (0, 60), (0, 0)], dtype=float)


@pytest.mark.parametrize(
    "points",
    [BOX, BOX[::-1], BOX * 1e-3 - 7, BOX * 1e6, np.array([(40, 0), *BOX[1:], (36, 0)])],
    ids=["plain", "anticlockwise", "tiny", "huge", "begun mid-side and left open"],
)
def test_a_closed_figure_has_one_code(points):
    (up, height), (right, width), *rest = runs(chain_code(points))
    assert (up, right, *(letter for letter, _ in rest)) == tuple("aceg")
    assert (height, width) == pytest.approx((60, 80), abs=1)


def test_dots_and_lines():
    assert chain_code(np.zeros((3, 2))) == ""
    assert chain_code(np.array([(0.0, 0.0), (5.0, 5.0)])) == "d" * 100


def test_strokes_that_meet_are_one_figure():
    left, top, right, bottom = BOX[[0, 3]], BOX[[0, 1]], BOX[[1, 2]], BOX[[3, 2]]
    box, other = figures([left, right, top, bottom, BOX + np.array([80, 60])])
    assert (box.strokes, other.strokes) == ((0, 1, 2, 3), (4,))
    assert chain_code(box.points) == chain_code(other.points)


def test_wobbly_rectangles_teach_rectangles():
    sizes = [(200, 100), (90, 160), (150, 140), (260, 110)]
    learned = learn(
        [chain_code(rectangle(*size, seed)) for seed, size in enumerate(sizes)], tolerance=TOLERANCE
    )
    assert (learned.pattern, learned.where) == ("aa*cc*ee*gg*", ("v3 = v1", "v4 = v2"))
    for seed in range(10, 18):
        assert learned.check(chain_code(rectangle(60 + 15 * seed, 180, seed)))
        assert not learned.check(chain_code(quadrilateral(100, 300, 100, seed)))
        steep = learned.check(chain_code(quadrilateral(140, 200, 160, seed)))
        assert [violation.constraint for violation in steep.violations] == ["v4 = v2"]


def test_wobbly_staircases_teach_even_steps():
    drawn = [staircase([tread] * steps, 40, steps) for steps, tread in [(2, 80), (3, 40), (4, 60), (5, 30)]]
    learned = learn(map(chain_code, drawn), tolerance=TOLERANCE)
    assert learned.check(chain_code(staircase([50] * 6, 50, 7)))
    assert learned.check(chain_code(staircase([30, 90, 50], 40, 8))).violations
