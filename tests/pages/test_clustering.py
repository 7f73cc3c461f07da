from itertools import combinations
from random import Random

import numpy as np
import pytest

from penmath.errors import PenmathError
from penmath.pages.clustering import partition
from penmath.pages.page_model import Scores
from penmath.pages.regions import KINDS, Apart, Together, Word
from penmath.pages.stroke_graph import NOBODY, SLOTS, Geometry


def scored(kinds, odds):
    """Strokes in a row, with the first letters of their kinds, and the log odds of some pairs."""
    count = len(kinds)
    neighbours, links = np.full((count, SLOTS), NOBODY), np.zeros((count, SLOTS), np.float32)
    for (one, other), value in odds.items():
        neighbours[one, other], links[one, other] = other, value
    chances = np.array([[0.9 if kind[0] == own else 0.05 for kind in KINDS] for own in kinds], np.float32)
    boxes = np.array([[2.0 * n, 0, 2 * n + 1, 1] for n in range(count)])
    return Scores(list(range(count)), Geometry(None, boxes, None), neighbours, np.log(chances), links, None)


def regions(scores, *locks):
    firsts, kinds = partition(scores, locks)
    return [KINDS[kinds[n]][0] + "".join(map(str, np.flatnonzero(firsts == n))) for n in np.unique(firsts)]


def together(strokes, kind=None):
    return Together(frozenset(map(int, strokes)), kind)


def apart(one, other):
    return Apart(frozenset(map(int, one)), frozenset(map(int, other)))


FORMULA = scored("mmmmm", dict.fromkeys(combinations(range(5), 2), 5))
TWO = scored("mmtt", {(0, 1): 5, (2, 3): 5, (1, 2): -5})


def test_one_mistaken_pair_does_not_join_two_lines():
    odds = {(0, 1): 9, (2, 3): 9, (1, 2): 3, (0, 2): -2, (1, 3): -2}
    assert regions(scored("mmmm", odds)) == ["m01", "m23"]


def test_one_doubtful_pair_does_not_cut_a_formula():
    odds = {(0, 1): 9, (2, 3): 9, (1, 2): -3, (0, 2): 2, (1, 3): 2}
    assert regions(scored("mmmm", odds)) == ["m0123"]


def test_words_are_parted_at_the_formulas_among_them_unless_the_writer_ties_them():
    scores = scored("ttmtmt", {(0, 1): 5, (1, 3): 5, (3, 5): 5})
    assert regions(scores) == ["t01", "m2", "t3", "m4", "t5"]
    assert regions(scores, together("13")) == ["t013", "m2", "m4", "t5"]


def test_correcting_a_word_that_looks_like_a_formula_leaves_its_line_whole():
    scores = scored("ttmtt", dict.fromkeys(combinations(range(5), 2), 5))
    assert regions(scores, Word(frozenset({2}), "is")) == regions(scores) == ["t01234"]


def test_a_region_has_the_kind_of_most_of_its_strokes():
    assert regions(scored("tmt", {(0, 1): 4, (1, 2): 4})) == ["t012"]


@pytest.mark.parametrize(
    ("scores", "locks", "expected"),
    [
        (TWO, [together("12", "math")], ["m012", "t3"]),
        (TWO, [together("0123", "drawing")], ["d0123"]),
        (TWO, [together("23", "math")], ["m01", "m23"]),
        (FORMULA, [apart("01", "234")], ["m01", "m234"]),
        (FORMULA, [together("2", "text")], ["m01", "t2", "m34"]),
        (FORMULA, [together("2", "drawing")], ["m0134", "d2"]),
        (FORMULA, [together("12", "math")], ["m01234"]),
        # The newer wins, and the older keeps what it can.
        (FORMULA, [apart("01", "234"), together("01234")], ["m01234"]),
        (FORMULA, [together("01234", "text"), apart("01", "234")], ["t01", "t234"]),
        (FORMULA, [together("01234", "text"), together("34", "math")], ["t012", "m34"]),
        (TWO, [together("01", "drawing"), together("0123")], ["d0123"]),
        (TWO, [together("")], ["m01", "t23"]),
    ],
)
def test_the_writer_overrules_the_model(scores, locks, expected):
    assert regions(scores, *locks) == expected


@pytest.mark.parametrize("seed", range(60))
def test_the_newest_lock_holds_whatever_came_before(seed):
    random = Random(seed)
    odds = {pair: random.gauss(1, 4) for pair in combinations(range(9), 2) if random.random() < 0.5}
    locks = []
    for _ in range(4):
        some = random.sample(range(9), random.randint(2, 6))
        kind = random.choice((None, *KINDS))
        locks.append(together(some, kind) if random.random() < 0.5 else apart(some[::2], some[1::2]))
    firsts, kinds = partition(scored(random.choices("mtd", k=9), odds), locks)
    if isinstance(last := locks[-1], Apart):
        assert set(firsts[list(last.one)]).isdisjoint(firsts[list(last.other)])
    else:
        assert len(set(firsts[list(last.strokes)])) == 1
        assert last.kind in (None, KINDS[kinds[min(last.strokes)]])


@pytest.mark.parametrize("seed", range(20))
def test_no_two_regions_are_left_that_would_gain_by_merging(seed):
    random = Random(seed)
    odds = {pair: random.gauss(0, 4) for pair in combinations(range(12), 2) if random.random() < 0.4}
    firsts, _ = partition(scored("m" * 12, odds))
    for two in combinations(set(firsts), 2):
        assert sum(value for pair, value in odds.items() if set(firsts[list(pair)]) == set(two)) <= 0


def test_impossible_locks_are_refused():
    with pytest.raises(PenmathError, match="no region is of the kind 'table'"):
        together("1", "table")
    with pytest.raises(PenmathError, match="stroke 2 cannot be kept apart from itself"):
        apart("12", "23")
