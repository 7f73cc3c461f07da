"""Fit the constants of a grading stage to the shipped network, and print them for the source.

    python scripts/fit_stages.py votes      those of grading/stages.py and grading/similarity.py
    python scripts/fit_stages.py samples    those of grading/adaptation.py

The first raises the share of labels that are right, and the second their mean log probability, on the sets
that may be tuned on. Ink that has only a LaTeX label is aligned with it first.
PENMATH_DATA names the folder of corpora.
"""

import os
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from penmath.alignment import align
from penmath.errors import PenmathError
from penmath.evaluation.corpus import read_corpus
from penmath.grading import adaptation, similarity, stages
from penmath.grading.learned import LearnedGrader
from penmath.notation.latex_reader import read_layout

SETS = ("crohme/dev-2013.zip", "mathwriting/dev.zip", "notes/formulas.zip")
STEPS = (1.6, 1.6, 1.25)
"""The factors by which each constant is tried up and down."""


class Line(NamedTuple):
    page: str
    strokes: tuple
    scores: stages.LabelScores
    """Of the true symbols."""
    truth: np.ndarray


def read_lines(names):
    grader = LearnedGrader()
    numbers = {label: number for number, label in enumerate(grader.labels)}
    for example in (each for name in names for each in read_corpus(Path(os.environ["PENMATH_DATA"], name))):
        layout = example.layout
        if not example.complete:
            with suppress(PenmathError):
                layout = align(example.strokes, read_layout(example.latex), grader).layout
        # Joined-up letters share their strokes, and have no label of their own to be right about.
        shared = [s.strokes for s in layout]
        layout = [s for s in layout if s.strokes and s.label in numbers and shared.count(s.strokes) == 1]
        if layout:
            outputs, groups = grader.run_network(example.strokes), [tuple(sorted(s.strokes)) for s in layout]
            scores = stages.LabelScores(outputs, groups, len(groups), stages.label_groups(outputs, groups))
            page = f"{example.writer} {example.name.rpartition('-')[0]}"
            yield Line(page, example.strokes, scores, np.array([numbers[s.label] for s in layout]))


def true_scores(line, scores):
    return scores[np.arange(len(line.truth)), line.truth]


def smoothly_right(line, scores):
    """For each symbol nearly 1 if its best label is true, and nearly 0 if not. Close calls lie between."""
    sharpened = np.exp(4 * (scores - scores.max(axis=1, keepdims=True)))
    return true_scores(line, sharpened) / sharpened.sum(axis=1)


def search(constants, objective, least_gain=1e-5):
    """Coordinate ascent on the constants, which are (module, name) pairs, changed in place."""
    best = objective()
    print(f"before: {best:.4f}", file=sys.stderr)
    for step in STEPS:
        for module, name in constants:
            for factor in (step, 1 / step):
                start = best
                while True:
                    value = getattr(module, name)
                    setattr(module, name, value * factor)
                    if (found := objective()) < best + least_gain:
                        setattr(module, name, value)
                        break
                    best = found
                if best > start:
                    break
    print(f"and after: {best:.4f}", file=sys.stderr)


def votes():
    lines = list(read_lines(SETS))
    weights = [(similarity, name) for name in ("_SHAPE", "_OUTLINE", "_STROKE_COUNT")]
    constants = [*weights, (stages, "_VOTE_SIZE"), (stages, "_VOTE_WEIGHT")]
    search(
        constants,
        lambda: np.concatenate([smoothly_right(x, stages.vote(x.scores).scores) for x in lines]).mean(),
        least_gain=2e-4,  # About two symbols of all the sets: less is chance.
    )
    return constants


def examples_of(line, labels):
    """A line's symbols once it is corrected by cards and copied, and so the misread ones twice."""
    style = adaptation.StyleFeatures.of(line.scores.groups, line.scores.outputs, line.strokes)
    expected, names = np.exp(true_scores(line, line.scores.scores)), np.array(labels)[line.truth]
    everywhere = np.ones(len(names), bool)
    copied = adaptation.Examples(style, tuple(names), expected, everywhere, everywhere)
    misread = line.scores.scores.argmax(axis=1) != line.truth
    own = adaptation.StyleFeatures(*(part[misread] for part in style))
    chosen = adaptation.Examples(
        own, tuple(names[misread]), *(a[misread] for a in (0 * expected, ~everywhere, everywhere))
    )
    return adaptation.Examples.together([copied, chosen]), style


def samples():
    """Each line is read with the lines before it on its page as examples. In CROHME a writer is a page."""
    labels, pages, cases = LearnedGrader().labels, defaultdict(list), []
    for line in read_lines(SETS[::2]):
        (own, style), page = examples_of(line, labels), pages[line.page]
        if page:
            examples = adaptation.Examples.together(page)
            # The labels that are out of the question cost time and change nothing.
            scores = stages.vote(line.scores).scores
            used = {*np.argsort(-scores)[:, :4].ravel(), *line.truth, *map(labels.index, examples.labels)}
            columns = sorted(used)
            given = scores[:, columns], [labels[n] for n in columns], style, examples
            cases.append((line._replace(truth=np.searchsorted(columns, line.truth)), given))
        page.append(own)

    alike = [
        np.array(adaptation.differences(style, examples))[
            :, np.array(names)[line.truth, None] == examples.labels
        ]
        for line, (_, names, style, examples) in cases
    ]
    _, _, context, width, height = np.median(np.concatenate(alike, axis=1), axis=1)
    adaptation._USUAL_CONTEXT, adaptation._USUAL_SIZE = context, (width + height) / 2

    distance = ("_PATH", "_SHAPE", "_CONTEXT", "_WIDTH", "_HEIGHT")
    names = (*distance, "_EXPECTED", "_SURPRISING", "_FOR", "_AGAINST", "_CHANCE")
    constants = [(adaptation, name) for name in names]
    search(
        constants,
        lambda: np.concatenate([true_scores(x, adaptation.adapted(*given)) for x, given in cases]).mean(),
    )
    return [*constants, (adaptation, "_USUAL_CONTEXT"), (adaptation, "_USUAL_SIZE")]


def main():
    stage = {"votes": votes, "samples": samples}.get(" ".join(sys.argv[1:]))
    if stage is None:
        sys.exit(__doc__)
    for module, name in stage():
        print(f"{module.__name__}: {name} = {getattr(module, name):.3g}")


if __name__ == "__main__":
    main()
