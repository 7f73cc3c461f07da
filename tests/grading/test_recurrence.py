import numpy as np
import pytest

from penmath.grading.recurrence import _GAIN, Pair, Recurrence
from penmath.notation.layout import Link

LABELS = ("a", "2", "z")


def test_without_pairs_nothing_changes():
    scores = np.log(np.array([[0.5, 0.3, 0.1], [0.2, 0.2, 0.6]], np.float32))
    weighed, factors = Recurrence([]).weigh(scores, LABELS, np.full((len(Link), 2, 2), 0.04, np.float32))
    assert weighed == pytest.approx(scores, abs=1e-6)
    assert (factors == 1).all()


@pytest.mark.parametrize("seed", range(10))
def test_two_symbols_get_the_marginals_of_the_joint_distribution(seed):
    random = np.random.default_rng(seed)
    chances = random.dirichlet(np.ones(3), 2)
    links = np.zeros((len(Link), 2, 2))
    links[:, 0, 1] = random.dirichlet(np.ones(len(Link)))
    pairs = {Pair("a", Link.SUBSCRIPT, "2"), Pair("z", Link.RIGHT, "a"), Pair("a", Link.RIGHT, "absent")}

    joint = np.einsum("a,l,b->alb", chances[0], links[:, 0, 1], chances[1])
    for a, link, b in np.ndindex(joint.shape):
        joint[a, link, b] *= 1 + _GAIN * (Pair(LABELS[a], Link(link), LABELS[b]) in pairs)
    joint /= joint.sum()

    scores, factors = Recurrence(pairs).weigh(np.log(chances), LABELS, links)
    assert np.exp(scores) == pytest.approx(
        np.array([joint.sum(axis=(1, 2)), joint.sum(axis=(0, 1))]), abs=1e-5
    )
    relinked = links[:, 0, 1] * factors[:, 0, 1]
    assert relinked / relinked.sum() == pytest.approx(joint.sum(axis=(0, 2)), abs=1e-5)
