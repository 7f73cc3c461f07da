from random import Random

import numpy as np
import pytest

from penmath.errors import PenmathError
from penmath.notation.latex_reader import read_layout
from penmath.notation.layout import Link
from penmath.notation.rows import atoms, nest
from penmath.notation.symbols import LABELS, LIGATURES
from penmath.synthesis.prototypes import shipped_prototypes
from penmath.synthesis.typed import ink_from_latex, lines_from_latex
from penmath.training.synthetic.templates import Templates


def generated(count):
    templates, random = Templates(), Random(0)
    for _ in range(count):
        text = templates.draw(random)
        try:
            yield text, read_layout(text)
        except PenmathError as error:
            assert "a second" in str(error), text


def bounds(strokes, members):
    points = np.concatenate([strokes[index] for atom in members for index in atom.strokes])
    return (*points.min(axis=0), *points.max(axis=0))


def test_every_label_has_prototypes_that_are_means():
    assert {prototype.label for prototype in shipped_prototypes()} == set(LABELS) - set(LIGATURES)
    assert min(prototype.members for prototype in shipped_prototypes()) >= 3


def test_templates_use_every_symbol_and_link():
    layouts = [layout for _, layout in generated(4000)]
    templates, random = Templates(), Random(0)
    added = [templates.draw(random, rule) for rule in ("fancy", "oddrel", "oddop", "opening") * 400]
    layouts += map(read_layout, added)
    assert {symbol.label for layout in layouts for symbol in layout} == set(LABELS) - set(LIGATURES)
    assert {symbol.link for layout in layouts for symbol in layout} == {None, *Link}


@pytest.mark.parametrize("seed", [None, 1])
def test_ink_keeps_the_layout_and_gives_each_stroke_one_symbol(seed):
    for text, typed in generated(200):
        strokes, layout = ink_from_latex(text, seed=seed)
        assert [(s.label, s.parent, s.link) for s in layout] == [(s.label, s.parent, s.link) for s in typed]
        assert sorted(index for symbol in layout for index in symbol.strokes) == list(range(len(strokes)))
        assert all(np.isfinite(stroke).all() for stroke in strokes)


def test_neat_parts_stand_where_their_links_say():
    for text, _ in generated(300):
        strokes, layout = ink_from_latex(text)
        for atom in atoms(nest(layout)):
            left, top, right, bottom = bounds(strokes, [atom])
            for link, part in atom.parts.items():
                part_left, part_top, part_right, part_bottom = bounds(strokes, atoms(part))
                middle = (part_top + part_bottom) / 2
                holds = {
                    Link.ABOVE: part_bottom < top,
                    Link.BELOW: part_top > bottom,
                    Link.SUPERSCRIPT: part_right > right and middle < (top + bottom) / 2,
                    Link.SUBSCRIPT: part_left > left and middle > (top + bottom) / 2,
                    Link.INSIDE: left < part_left and part_right < right and top < part_top,
                    Link.PRESUBSCRIPT: part_right < left and middle > (top + bottom) / 2,
                    Link.INDEX: part_top < (top + bottom) / 2 and part_left < (left + right) / 2,
                }
                assert holds[link], (text, atom.label, link)


def test_brackets_grow_round_a_grid_whose_cells_line_up():
    strokes, layout = ink_from_latex(r"\begin{pmatrix}1&x+y\\\frac12&4\\5&6\end{pmatrix}")
    opening, closing = nest(layout)
    cells = np.array([[bounds(strokes, atoms(cell)) for cell in row] for row in opening.grid])
    assert cells[:, 0, 2].max() < cells[:, 1, 0].min()
    assert (cells[:-1, :, 3].max(axis=1) < cells[1:, :, 1].min(axis=1)).all()
    for bracket in (opening, closing):
        _, top, _, bottom = bounds(strokes, [bracket])
        assert top <= cells[..., 1].min() and cells[..., 3].max() <= bottom


def test_origin_and_size_place_a_small_x():
    strokes, _ = ink_from_latex("x", origin=(100, 50), size=30)
    points = np.concatenate(strokes)
    assert [points[:, 0].min(), points[:, 1].min(), points[:, 1].max()] == pytest.approx([100, 35, 65])


def test_a_given_shape_writes_a_new_symbol():
    strokes, layout = ink_from_latex(r"\aleph_0", shapes={r"\aleph": [np.array([[0.0, 0], [1, 1]])] * 3})
    assert (layout[0].label, layout[0].strokes, len(strokes)) == (r"\aleph", {0, 1, 2}, 4)


def test_lines_do_not_touch():
    upper, lower = (np.concatenate(strokes) for strokes, _ in lines_from_latex(r"\frac12 \\ \sum^n x"))
    assert upper[:, 1].max() < lower[:, 1].min()


def test_blank_cells_keep_their_columns_and_a_divider_stands_between_its_halves():
    strokes, layout = ink_from_latex(r"\left[\begin{array}{cc|c}1&2&3\\&4&5\end{array}\right]")
    box = {symbol.label: bounds(strokes, [symbol]) for symbol in layout}
    assert box["1"][2] < box["4"][0]
    assert max(box["2"][2], box["4"][2]) < box["|"][0] < box["|"][2] < min(box["3"][0], box["5"][0])
    assert box["|"][1] <= box["3"][1] and box["5"][3] <= box["|"][3]


def test_an_arrow_is_as_long_as_its_label():
    strokes, layout = ink_from_latex(r"\xrightarrow{a+b+c}")
    (arrow,) = nest(layout)
    left, _, right, _ = bounds(strokes, [arrow])
    label_left, _, label_right, _ = bounds(strokes, arrow.parts[Link.ABOVE])
    assert left < label_left and label_right < right
