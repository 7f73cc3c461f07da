from collections import Counter
from random import Random

import numpy as np
import pytest

from penmath.ink.geometry import X, Y
from penmath.notation.layout import Link
from penmath.notation.symbols import LABELS
from penmath.synthesis.prototypes import neat_glyphs
from penmath.synthesis.typed import ink_from_latex
from penmath.training.distortion import distort
from penmath.training.labelled import ROOT, UNKNOWN, LabelledInk, crop, prefix, stack
from penmath.training.recipe import Stage
from penmath.training.swapping import Swapper


def page_of(latex):
    return LabelledInk.of(*ink_from_latex(latex))


def edges(ink):
    """Each symbol as (its parent's label or what stands for none, link, label)."""
    return Counter(
        (parent, None, LABELS[label]) if parent < 0 else (LABELS[ink.labels[parent]], link, LABELS[label])
        for label, parent, link in zip(ink.labels, ink.parents, ink.links, strict=True)
    )


def test_a_prefix_keeps_whole_symbols():
    ink = page_of("2=3")
    cut = prefix(ink, 2)
    assert edges(cut) == Counter([(ROOT, None, "2"), ("2", Link.RIGHT, "=")])
    assert len(cut.traces) == 3


@pytest.mark.parametrize(
    ("kept", "expected"), [("b", [(ROOT, None, "b")]), ("ab", [(ROOT, None, "a"), (UNKNOWN, None, "b")])]
)
def test_a_symbol_whose_parent_is_not_written_may_hang_anywhere(kept, expected):
    ink = page_of(r"a+\frac{b}{c}")
    assert edges(ink.only(np.array([LABELS[label] in kept for label in ink.labels]))) == Counter(expected)


def test_a_crop_is_one_tree_of_the_page_and_never_half_a_fraction_or_grid():
    ink = page_of(r"a+\frac{b^2}{c}\begin{pmatrix}p&q\\r&s\end{pmatrix}")
    rng = np.random.default_rng(0)
    for _ in range(100):
        part = crop(ink, rng)
        labels = {LABELS[label] for label in part.labels}
        assert [edge[0] for edge in (edges(part) - edges(ink)).elements()] in ([], [ROOT])
        assert "-" not in labels or labels >= set("b2c")
        assert "(" not in labels or labels >= set("pqrs")


def test_stacked_lines_keep_their_trees_and_do_not_touch():
    upper, lower = page_of("x^2=1"), page_of(r"\frac{a}{b}")
    ink = stack([upper, lower], np.random.default_rng(0))
    assert edges(ink) == edges(upper) + edges(lower)
    assert ink.traces[: len(upper.traces), :, Y].max() < ink.traces[len(upper.traces) :, :, Y].min()


def test_distortion_keeps_each_symbols_ink_with_it():
    ink = page_of(r"\frac{1+2+3}{4}=\sqrt{5+6}")
    order = [LABELS.index(digit) for digit in "12356"]
    rng, counts = np.random.default_rng(0), set()
    for _ in range(150):
        variant = distort(ink, rng)
        assert edges(variant) == edges(ink)
        assert np.isfinite(variant.traces).all()
        places = [variant.traces[variant.labels[variant.symbols] == label, :, X].mean() for label in order]
        assert places == sorted(places)
        counts.add(len(variant.traces))
    assert max(counts) > len(ink.traces)


def test_a_swap_renames_a_letter_everywhere_and_keeps_its_height():
    ink = page_of("x+x=2")
    swapper = Swapper(dict.fromkeys("anu", 1))
    random, seen = Random(0), set()
    for _ in range(30):
        swapped = swapper.swap(ink, neat_glyphs().get, 1.0, 0.0, random)
        seen.add("".join(LABELS[label] for label in swapped.labels))
        before, after = (np.ptp(p.traces[p.symbols == 0, :, Y]) for p in (ink, swapped))
        assert after == pytest.approx(before, rel=1e-4)
    assert seen == {f"{letter}+{letter}=2" for letter in "xanu"}


def test_the_rate_rises_stays_and_falls_to_zero():
    stage = Stage(rounds=10, round_size=300, rate=1.0, steady=0.5)
    assert [stage.rate_at(strokes) for strokes in (0, 50, 100, 1500, 2250, 3000, 3100)] == [
        0, 0.5, 1, 1, 0.5, 0, 0
    ]  # fmt: skip
