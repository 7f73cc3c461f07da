from itertools import combinations

import numpy as np
import pytest

from penmath.errors import PenmathError
from penmath.grading.groups import MAX_GROUP, candidates, evidence, membership, partition
from penmath.grading.interface import Pairs
from penmath.grading.learned import MAX_STROKES, LearnedGrader
from penmath.grading.stages import segment, vote
from penmath.notation.layout import Link
from penmath.notation.symbols import LABELS
from penmath.synthesis.typed import ink_from_latex

STROKES, LAYOUT = ink_from_latex(r"\frac{a+1}{\pi}=\sqrt{y^2}")


@pytest.fixture(scope="module")
def grader():
    return LearnedGrader()


def best_labels(grades):
    return {frozenset(group.strokes): next(iter(group.labels)) for group in grades.groups}


def denser(points):
    steps = np.linspace(0, len(points) - 1, 10 * len(points) - 9)
    return np.column_stack([np.interp(steps, range(len(points)), axis) for axis in points.T])


def test_the_shipped_model_knows_the_whole_vocabulary(grader):
    assert grader.labels == LABELS


def test_symbols_and_links_of_clean_ink(grader):
    grades = grader.grade(STROKES)
    assert best_labels(grades).items() >= {symbol.strokes: symbol.label for symbol in LAYOUT}.items()
    members = membership([tuple(symbol.strokes) for symbol in LAYOUT], len(STROKES)).astype(bool)
    link, parent, child = np.indices((len(Link), len(LAYOUT), len(LAYOUT)), np.int32).reshape(3, -1)
    related = grades.relate(Pairs(members, link, parent, child, parent, child, 0 * link, 0 * link))
    assert related.max() <= 0
    for position, symbol in enumerate(LAYOUT):
        best = np.where(child == position, related, -np.inf).argmax()
        if symbol.parent is None:
            assert grades.roots[list(symbol.strokes)].min() > related[best]
        else:
            assert (parent[best], link[best]) == (symbol.parent, symbol.link)


@pytest.mark.parametrize(
    "change",
    [lambda p: p * 2540 + 1e9, lambda p: p * 1e-6 - 3, denser, lambda p: np.repeat(p, 3, axis=0)],
    ids=["himetric and far away", "tiny and negative", "denser", "repeated points"],
)
def test_unit_origin_and_sampling_do_not_matter(grader, change):
    expected, found = grader.run_network(STROKES), grader.run_network([change(points) for points in STROKES])
    np.testing.assert_allclose(found.labels, expected.labels, atol=0.02)
    np.testing.assert_allclose(found.links, expected.links, atol=0.002)


@pytest.mark.parametrize(
    ("strokes", "label"),
    [
        ([[(5, 5)]], "."),
        ([[(5, 5)] * 4], "."),
        ([[(0, 0), (9, 0)]], "-"),
        ([[(0, 0), (9, 0)], [(0, 4), (9, 4)]], "="),
    ],
)
def test_dots_and_level_lines(grader, strokes, label):
    grades = grader.grade([np.array(points, float) for points in strokes])
    assert best_labels(grades)[frozenset(range(len(strokes)))].replace(r"\cdot", ".") == label


@pytest.mark.parametrize("count", [2, 30])
def test_a_heap_of_equal_strokes_still_has_grades(grader, count):
    for points in (np.zeros((1, 2)), np.array([(0.0, 0.0), (0.0, 1.0)])):
        groups = grader.grade([points] * count).groups
        assert {group.strokes for group in groups} >= {(stroke,) for stroke in range(count)}
        assert all(-np.inf < grade <= 0 for group in groups for grade in group.labels.values())


def test_a_very_long_line_is_read_as_well_as_a_short_one(grader):
    strokes, layout = ink_from_latex("+".join(["2a^3", "4b", "7n"] * 18))
    found = best_labels(grader.grade(strokes))
    assert len(strokes) > 200
    assert sum(found.get(symbol.strokes) == symbol.label for symbol in layout) >= 0.98 * len(layout)


def test_too_many_strokes_and_a_wrong_model_are_refused(grader, tmp_path):
    with pytest.raises(PenmathError, match="limit of 1,000"):
        grader.grade(STROKES[:1] * (MAX_STROKES + 1))
    (tmp_path / "model.onnx").write_text("words")
    with pytest.raises(PenmathError, match="not an ONNX model"):
        LearnedGrader(tmp_path / "model.onnx")


def random_odds(seed, count, mean):
    upper = np.triu(np.random.default_rng(seed).normal(mean, 4, (count, count)), 1)
    return (upper + upper.T + 9 * np.eye(count)).astype(np.float32)


@pytest.mark.parametrize("seed", range(10))
def test_a_partitions_evidence_is_the_probability_of_all_its_pairs(seed):
    odds = random_odds(seed, 14, seed - 5)
    groups = partition(odds)
    assert sorted(stroke for group in groups for stroke in group) == list(range(14))
    home = {stroke: group for group in groups for stroke in group}
    expected = sum(
        -np.logaddexp(0, -odds[i, j] if home[i] == home[j] else odds[i, j]) for i, j in combinations(home, 2)
    )
    assert evidence(odds, membership(groups, 14)).sum() == pytest.approx(expected, rel=1e-4)
    offered = candidates(odds, groups)
    assert len(set(offered)) == len(offered)
    assert max(map(len, offered)) <= MAX_GROUP


def test_rivals_include_splits_and_merges_of_strokes_written_apart():
    odds = np.full((5, 5), -20, np.float32)
    for (i, j), value in {(0, 1): 12, (0, 2): 1, (1, 2): 1, (0, 4): -2, (1, 4): -2, (2, 4): -2}.items():
        odds[i, j] = odds[j, i] = value
    best = partition(odds)
    assert best == [(0, 1, 2), (3,), (4,)]
    offered = candidates(odds, best)
    assert {(0, 1), (2,), (0, 1, 2, 4)} <= set(offered)
    assert not any(3 in group for group in offered if group != (3,))


def test_a_doubtful_symbol_takes_the_label_of_its_sure_look_alike(grader):
    strokes, _ = ink_from_latex("2 7 2 3")
    outputs = grader.run_network(strokes)
    labels = outputs.labels.copy()
    for stroke in (0, len(strokes) - 1):
        labels[stroke] = -30
        labels[stroke, [LABELS.index("z"), LABELS.index("2")]] = np.log([0.6, 0.4])
    line = vote(segment(outputs._replace(labels=labels)))
    twin, stranger = (line.scores[line.groups.index((stroke,))] for stroke in (0, len(strokes) - 1))
    assert (LABELS[twin.argmax()], LABELS[stranger.argmax()]) == ("2", "z")
    assert np.exp(twin).sum() == pytest.approx(1, abs=1e-4)
