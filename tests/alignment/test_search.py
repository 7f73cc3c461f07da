from itertools import combinations

import numpy as np
import pytest

from penmath.alignment import search as searching
from penmath.alignment.search import Problem, search
from penmath.grading.groups import membership


def random_problem(seed):
    """Few enough strokes and symbols to try everything, and grades that hold no hint of one another."""
    rng = np.random.default_rng(seed)
    strokes, symbols = rng.integers(1, 7), rng.integers(1, 6)
    larger = [group for size in (2, 3) for group in combinations(range(strokes), size) if rng.random() < 0.25]
    members = membership([(stroke,) for stroke in range(strokes)] + larger, strokes)

    def grades(*shape):
        return -rng.exponential(3, shape).astype(np.float32)

    overlapping = members @ members.T > 0
    return Problem(
        members,
        parents=[None, *(int(rng.integers(symbol)) for symbol in range(1, symbols))],
        fits=grades(symbols, len(members)),
        links=[
            None,
            *(np.where(overlapping, -np.inf, grades(*overlapping.shape)) for _ in range(1, symbols)),
        ],
        joins=grades(symbols, len(members)) - 4,
        stray=-rng.uniform(2, 10),
    )


def every_assignment(problem, groups=(), free=None, grade=0.0):
    """The definition: each assignment, with its grade."""
    free = set(range(problem.members.shape[1])) if free is None else free
    symbol = len(groups)
    if symbol == len(problem.parents):
        yield groups, grade + problem.stray * len(free)
        return
    parent = problem.parents[symbol]
    if parent is not None:
        joined = grade + problem.joins[symbol, groups[parent]]
        yield from every_assignment(problem, (*groups, groups[parent]), free, joined)
    for group, row in enumerate(problem.members):
        if (held := set(np.flatnonzero(row))) <= free:
            link = 0 if parent is None else problem.links[symbol][group, groups[parent]]
            total = grade + problem.fits[symbol, group] + link
            yield from every_assignment(problem, (*groups, group), free - held, total)


@pytest.mark.parametrize("shortlist", [2, 100])
def test_a_beam_with_room_holds_every_assignment_at_its_true_grade(shortlist, monkeypatch):
    monkeypatch.setattr(searching, "_SHORTLIST", shortlist)
    for seed in range(40):
        problem = random_problem(seed)
        expected = dict(every_assignment(problem))
        found = search(problem, beam=10**6)
        assert sorted(map(tuple, found.groups.tolist())) == sorted(expected)
        assert found.grades == pytest.approx(
            [expected[tuple(each)] for each in found.groups.tolist()], abs=1e-3
        )


def test_the_usual_beam_finds_the_best():
    for seed in range(200):
        problem = random_problem(seed)
        best = max(grade for _, grade in every_assignment(problem))
        assert search(problem).grades[0] == pytest.approx(best, abs=1e-3), seed


def test_moving_the_prices_helps_a_narrow_beam(monkeypatch):
    problems = [random_problem(seed) for seed in range(200)]
    best = np.array([search(problem).grades[0] for problem in problems])

    def misses():
        return np.sum([search(problem, beam=3).grades[0] for problem in problems] < best - 1e-3)

    with_prices = misses()
    monkeypatch.setattr(searching, "_PRICE_ROUNDS", 1)
    assert with_prices < misses() / 2
