from random import Random

import numpy as np
import pytest

from penmath.notation.layout import Link
from penmath.notation.symbols import LABELS, LIGATURES
from penmath.synthesis.prototypes import neat_glyphs
from penmath.synthesis.typed import ink_from_latex
from penmath.training.haste import draw_dots, hasten, join_letters, loosen
from penmath.training.labelled import ROOT, LabelledInk
from penmath.training.synthetic.compounds import COMPOUNDS, assemble, draw_plan


def page_of(latex):
    return LabelledInk.of(*ink_from_latex(latex))


def labels_of(ink):
    return [LABELS[label] for label in ink.labels]


@pytest.mark.parametrize("label", LIGATURES)
def test_joined_letters_become_one_symbol_that_keeps_their_scripts_and_neighbours(label):
    ink = page_of(rf"2+\operatorname{{{LIGATURES[label]}}}^3=4")
    variants = [join_letters(ink, np.random.default_rng(seed)) for seed in range(12)]
    assert any(label in labels_of(variant) for variant in variants)
    for variant in variants:
        if label not in labels_of(variant):
            assert labels_of(variant) == labels_of(ink)
            continue
        assert labels_of(variant) == ["2", "+", label, "3", "=", "4"]
        assert variant.parents.tolist() == [ROOT, 0, 1, 2, 2, 4]
        assert variant.links[3] == Link.SUPERSCRIPT
        assert len(variant.traces) < len(ink.traces)


@pytest.mark.parametrize("latex", ["d^2x", "l_1n", r"d\bar{x}", r"\frac{d}{x}"])
def test_letters_that_something_parts_or_marks_are_not_joined(latex):
    ink = page_of(latex)
    for seed in range(10):
        assert labels_of(join_letters(ink, np.random.default_rng(seed))) == labels_of(ink)


def test_drawn_dots_stay_in_place_and_other_ink_is_untouched():
    ink = page_of(r"3.5+\dot{x}")
    is_dot = np.array([LABELS[label] == "." for label in ink.labels[ink.symbols]])
    sizes = []
    for seed in range(30):
        traces = draw_dots(ink, np.random.default_rng(seed)).traces
        assert np.array_equal(traces[~is_dot], ink.traces[~is_dot])
        assert traces.mean(axis=1) == pytest.approx(ink.traces.mean(axis=1), abs=0.1)
        sizes.append(np.ptp(traces[is_dot], axis=1).max())
    assert min(sizes) < 0.06 and 0.2 < max(sizes) < 0.6


def test_loose_strokes_move_a_little_and_only_in_symbols_of_several():
    ink = page_of("k=2")
    is_alone = np.bincount(ink.symbols)[ink.symbols] == 1
    assert is_alone.any() and not is_alone.all()
    for seed in range(20):
        moved = np.abs(loosen(ink, np.random.default_rng(seed)).traces - ink.traces).max(axis=(1, 2))
        assert not moved[is_alone].any()
        assert moved[~is_alone].min() > 0 and moved.max() < 0.3


def test_haste_leaves_every_symbol_some_ink_where_it_was():
    ink = page_of(r"k=\frac{4x}{\pi}+8")
    for seed in range(40):
        variant = hasten(ink, np.random.default_rng(seed))
        assert labels_of(variant) == labels_of(ink)
        for symbol in range(len(ink.labels)):
            before, after = (p.traces[p.symbols == symbol].mean(axis=(0, 1)) for p in (ink, variant))
            assert after == pytest.approx(before, abs=0.35)


def test_every_compound_can_be_put_together():
    random = Random(0)
    assert set(LABELS) >= COMPOUNDS
    for label in sorted(COMPOUNDS) * 10:
        points = np.concatenate(assemble(draw_plan(label, random), neat_glyphs().get, random))
        assert 0.5 < np.ptp(points, axis=0).max() < 4.5, label
