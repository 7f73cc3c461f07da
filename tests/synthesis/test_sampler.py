from itertools import islice

import numpy as np
import pytest

from penmath.evaluation.corpus import read_corpus
from penmath.training.prototypes import FEWEST_MEMBERS, cluster
from penmath.training.synthetic.collections import read_collections
from penmath.training.synthetic.sampler import Sampler


def test_samples_are_whole_and_depend_on_the_seed_alone(data):
    sampler = Sampler(islice(read_corpus(data / "crohme" / "train-2012.zip"), 300), data)
    first = [sampler.sample(seed) for seed in range(60)]
    for seed, (strokes, layout) in reversed(list(enumerate(first))):
        assert sorted(index for symbol in layout for index in symbol.strokes) == list(range(len(strokes)))
        again, same_layout = sampler.sample(seed)
        assert same_layout == layout
        assert np.array_equal(np.concatenate(again), np.concatenate(strokes))


def test_held_out_samples_are_not_for_training(data):
    kept, held = (
        {(label, np.concatenate(strokes).tobytes()) for label, strokes in read_collections(data, held_out)}
        for held_out in (False, True)
    )
    assert len(held) / (len(held) + len(kept)) == pytest.approx(0.15, abs=0.02)
    assert not kept & held


def test_prototypes_are_means_and_a_lone_sample_makes_none():
    rng = np.random.default_rng(0)
    slashes = [[np.array([[0.0, 10], [lean, 0]])] for lean in (4, 5, 6)]
    cross = [np.array([[0.0, 0], [1, 1]]), np.array([[1.0, 0], [0, 1]])]
    (prototype,) = cluster("/", [*slashes, cross], rng)
    assert prototype.members == FEWEST_MEMBERS
    assert prototype.strokes[0, [0, -1]] == pytest.approx(np.array([[-0.25, 0.5], [0.25, -0.5]]))
