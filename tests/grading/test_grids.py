import numpy as np
import pytest

from penmath.grading.features import boxes, trace
from penmath.grading.grids import with_columns
from penmath.grading.interface import Group
from penmath.notation.layout import Link
from penmath.synthesis.typed import ink_from_latex


def certain(layout, count):
    links = np.zeros((len(Link), count, count), np.float32)
    for symbol in layout:
        if symbol.parent is not None:
            parent = list(layout[symbol.parent].strokes)
            links[symbol.link][np.ix_(parent, list(symbol.strokes))] = 1 / len(parent)
    return links


def redivided(written, believed):
    """The links for ink of one formula that the network took for another of the same symbols."""
    strokes, layout = ink_from_latex(written)
    groups = [Group(tuple(symbol.strokes), {symbol.label: 0.0}) for symbol in layout]
    links = certain(ink_from_latex(believed)[1], len(strokes))
    return with_columns(links, boxes(trace(strokes)), groups), certain(layout, len(strokes))


@pytest.mark.parametrize(
    ("written", "believed"),
    [
        (r"\begin{pmatrix}1&2&3\end{pmatrix}", "(123)"),
        (r"v=\begin{bmatrix}x_1&2y&-3\end{bmatrix}^T", "v=[x_1 2y-3]^T"),
        (r"\begin{pmatrix}a&\frac12\end{pmatrix}", r"(a\frac12)"),
        (r"\begin{pmatrix}a&b&c\end{pmatrix}", r"(a_b c)"),
    ],
)
def test_wide_gaps_in_brackets_are_column_edges(written, believed):
    links, true = redivided(written, believed)
    assert links == pytest.approx(true, abs=0.06)


@pytest.mark.parametrize(
    ("written", "believed"),
    [
        (r"a&+b&1\\c&d&2", r"a+b&1\\c&d&2"),
        (r"x&y\\1&2\\u&v", r"xy\\12\\u&v"),
        (r"abc&y\\12&3\\uvw&z", r"abc&y\\1&2&3\\uvw&z"),
    ],
)
@pytest.mark.parametrize("kind", ["pmatrix", "vmatrix"])
def test_rows_of_unequal_length_are_cut_where_white_space_runs_through_all(written, believed, kind):
    links, true = redivided(*(rf"\begin{{{kind}}}{rows}\end{{{kind}}}" for rows in (written, believed)))
    assert links == pytest.approx(true, abs=0.06)


ORDINARY = ["(123)", "(x^{10}y-2z)", "[a,b]", "(a(bc)d)", "(ab", "()", r"\binom nk", "|ab|", "(a-b)"]


@pytest.mark.parametrize("text", [*ORDINARY, r"\begin{pmatrix}1&2&3\\4&5\\6\end{pmatrix}"])
def test_other_brackets_are_left_alone(text):
    links, true = redivided(text, text)
    assert np.array_equal(links, true)
