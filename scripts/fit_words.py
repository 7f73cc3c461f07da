"""Fits the weights in grading/words.py, by logistic regression.

python scripts/fit_words.py

The words are those of UNIPEN's training writers, in synthetic formulas. All other runs of those formulas,
and the runs of CROHME's dev-2013, are no words.
"""

import os
from pathlib import Path
from random import Random

import numpy as np

from penmath.decoding.keywords import read_keyword
from penmath.evaluation.corpus import read_corpus
from penmath.grading.learned import LearnedGrader
from penmath.grading.word_runs import runs_apart
from penmath.grading.words import WORTH_READING, evidence
from penmath.grammar import load_grammar
from penmath.grammar.analysis import analyse
from penmath.notation.labels import meaning_of
from penmath.training.text.in_formulas import read_hands, trials

TRIALS = 500
RIDGE = 0.1
WORDS = tuple(map(meaning_of, analyse(load_grammar("math")).words))


def logistic(features, truth):
    """The weights of the log odds, by Newton's method."""
    weights = np.zeros(features.shape[1])
    for _ in range(25):
        chances = 1 / (1 + np.exp(-features @ weights))
        curvature = (features.T * chances * (1 - chances)) @ features + RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, features.T @ (truth - chances) - RIDGE * weights)
    return weights


def labelled_runs(data):
    """Each run's strokes, its features, and its word or None; and how many words there were in all."""
    inks = [(t.strokes, t.words) for t in trials(*read_hands(data, held_out=False), TRIALS, Random(0))]
    inks += [(example.strokes, {}) for example in read_corpus(data / "crohme" / "dev-2013.zip")]
    grader, found = LearnedGrader(), []
    for strokes, words in inks:
        for (start, stop), features in zip(*runs_apart(grader.grade(strokes), WORDS), strict=True):
            found.append((strokes[start:stop], features, words.get((start, stop))))
    return found, sum(len(words) for _, words in inks)


def fit(runs, total):
    features, is_word = np.array([run[1] for run in runs]), np.array([run[2] is not None for run in runs])
    by_looks = logistic(features, is_word)
    looks = features @ by_looks
    likely = np.flatnonzero(looks > WORTH_READING)
    print(
        f"Of {total} words, {is_word.sum()} are runs and {is_word[likely].sum()} are among {len(likely)} read"
    )
    print("_LOOKS", by_looks.round(2).tolist())

    read = [(n, reading) for n in likely if (reading := read_keyword(runs[n][0], WORDS))]
    features = np.array([evidence(looks[n], *reading) for n, reading in read])
    is_right = np.array([reading[0] == runs[n][2] for n, reading in read])
    weights = logistic(features, is_right)
    taken = features @ weights > 0
    print(f"{is_right.sum()} are right; {taken[is_right].sum()} taken, and {taken[~is_right].sum()} others")
    print("_READS", weights.round(2).tolist())


if __name__ == "__main__":
    fit(*labelled_runs(Path(os.environ["PENMATH_DATA"])))
