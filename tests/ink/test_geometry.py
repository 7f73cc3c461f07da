import numpy as np
import pytest

from penmath.ink.geometry import stroke_boxes, typical_size


def strokes(*sizes, pitch=30):
    return [np.array([[n * pitch, 0], [n * pitch + size / 2, size]]) for n, size in enumerate(sizes)]


def test_boxes_hold_each_stroke():
    ink = [np.array([[3, 1], [0, 5], [2, 2]]), np.array([[7, 8]])]
    assert stroke_boxes(ink).tolist() == [[0, 1, 3, 5], [7, 8, 7, 8]]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ((20, 26, 30), 26),
        ((26, 2.6, 2.6, 2.6, 26), 26),
        ((26, 0, 0, 0, 0, 0, 0, 0), 26),
        ((20, 26, 26, 26, 30, 900), 26),
        ((0, 0, 0), 60),
        ((0,), 1),
    ],
)
def test_neither_dots_nor_a_long_bar_set_the_typical_size(sizes, expected):
    assert typical_size(stroke_boxes(strokes(*sizes))) == expected


def test_letters_under_a_very_long_bar_are_not_taken_for_dots():
    letters = [np.array([[x, 0.0], [x + 0.8, 1.0]]) for x in range(80)]
    assert typical_size(stroke_boxes([*letters, np.array([[0.0, 2.0], [80.0, 2.0]])])) == 1
