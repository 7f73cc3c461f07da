"""Finds the runs of a formula's strokes that may be a word, cheaply enough to try on every line.

A run is consecutive in pen order, and has wider gaps round it than within. Its features say how much it
looks like a word, so that the CTC network is asked about few runs.
"""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.features import Floats, boxes
from penmath.grading.interface import Group
from penmath.grading.stages import LearnedGrades
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, X, Y
from penmath.notation import symbols
from penmath.notation.layout import Link

MAX_STROKES = 16
"""The most strokes in one word. A printed "otherwise" has about twelve."""
_NEAR = 3
"""How many strokes on either side, in pen order, bear on the gap between two."""
_LEAST_GAP, _WIDE_GAP = 0.15, 1.0
"""The least gap beside a word, and one beyond which more says nothing, in typical stroke sizes."""
_SCRIPT_GAP = 0.5
"""The gap that the start of a subscript counts for, since a script stands close to its base."""

FEATURES = 14
IS_SPELLED = FEATURES - 1
"""The feature that is 1 if the likeliest labels of a run's symbols spell one of the words."""
# What is known of each stroke: the chances that it is a letter's and that its label is wrong, and its length.
_LETTER, _DOUBT, _LENGTH = range(3)


def runs_apart(grades: LearnedGrades, words: tuple[str, ...]) -> tuple[list[list[int]], NDArray[np.float64]]:
    """Each run's first position and the one after its last, and a row of features for each."""
    outputs = grades.outputs
    box = boxes(outputs.traces)
    facts = _stroke_facts(outputs.traces, outputs.labels, _are_letters())
    found, features = _runs(box, _gaps(box, outputs.links[Link.SUBSCRIPT]), facts)
    runs = found.tolist()
    for run in _spelling(grades.groups, len(box), words):
        if run in runs:
            features[runs.index(run), IS_SPELLED] = 1
    return runs, features


def _spelling(groups: Sequence[Group], strokes: int, words: tuple[str, ...]) -> list[list[int]]:
    """The runs in which the likeliest partition, which comes first among the groups, reads as a word."""
    text, owners = "", list[tuple[int, ...]]()
    for group in groups:
        if (strokes := strokes - len(group.strokes)) < 0:
            break
        letters = symbols.TEXT.get(next(iter(group.labels)), "?")
        text += letters
        owners += [group.strokes] * len(letters)
    spans = (found.span(1) for found in _pattern(words).finditer(text))
    return [[owners[start][0], owners[stop - 1][-1] + 1] for start, stop in spans]


@cache
def _pattern(words: tuple[str, ...]) -> re.Pattern[str]:
    """A pattern that finds the longest word at each place, overlapping or not."""
    return re.compile(f"(?=({'|'.join(map(re.escape, sorted(words, key=len, reverse=True)))}))")


@cache
def _are_letters() -> NDArray[np.bool_]:
    """Which of the vocabulary's labels are made of Latin letters."""
    return np.array([text.isascii() and text.isalpha() for text in symbols.TEXT.values()])


@kernel
def _stroke_facts(traces: Floats, labels: Floats, are_letters: NDArray[np.bool_]) -> NDArray[np.float64]:
    facts = np.zeros((len(traces), 3))
    for stroke in range(len(traces)):
        best = -np.inf
        for label in range(len(are_letters)):
            best = max(best, labels[stroke, label])
            if are_letters[label]:
                facts[stroke, _LETTER] += np.exp(labels[stroke, label])
        facts[stroke, _DOUBT] = 1 - np.exp(best)
        for point in range(1, traces.shape[1]):
            for axis in (X, Y):
                facts[stroke, _LENGTH] += abs(traces[stroke, point, axis] - traces[stroke, point - 1, axis])
    return facts


@kernel
def _gaps(box: Floats, subscripts: Floats) -> NDArray[np.float64]:
    """The white space before each stroke, and after the last. At the ends of the line it is infinite."""
    count = len(box)
    gaps = np.full(count + 1, np.inf)
    for gap in range(1, count):
        for a in range(max(gap - _NEAR, 0), gap):
            for b in range(gap, min(gap + _NEAR, count)):
                across = max(box[b, LEFT] - box[a, RIGHT], box[a, LEFT] - box[b, RIGHT], 0.0)
                down = max(box[b, TOP] - box[a, BOTTOM], box[a, TOP] - box[b, BOTTOM], 0.0)
                # Height counts for half, or the dot of an i would stand apart from its word.
                gaps[gap] = min(gaps[gap], across + down / 2)
        starts_script = 0.0
        for parent in range(count):
            starts_script += subscripts[parent, gap] - subscripts[parent, gap - 1]
        gaps[gap] += _SCRIPT_GAP * max(starts_script, 0.0)
    return gaps


@kernel
def _runs(
    box: Floats, gaps: NDArray[np.float64], facts: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Runs nest, and so there are fewer than twice as many as strokes."""
    runs, features, used = np.empty((2 * len(box), 2), np.int64), np.zeros((2 * len(box), FEATURES)), 0
    for start in range(len(box)):
        left = top = np.inf
        right = bottom = -np.inf
        inner = letters = doubts = most_doubt = length = 0.0
        least_letter = 1.0
        for last in range(start, min(start + MAX_STROKES, len(box))):
            left, right = min(left, box[last, LEFT]), max(right, box[last, RIGHT])
            top, bottom = min(top, box[last, TOP]), max(bottom, box[last, BOTTOM])
            letters, least_letter = letters + facts[last, _LETTER], min(least_letter, facts[last, _LETTER])
            doubts, most_doubt = doubts + facts[last, _DOUBT], max(most_doubt, facts[last, _DOUBT])
            length += facts[last, _LENGTH]
            if min(gaps[start], gaps[last + 1]) > max(inner, _LEAST_GAP):
                count, height = last + 1 - start, bottom - top + 0.1
                row = (
                    1.0,
                    min(gaps[start], _WIDE_GAP),
                    min(gaps[last + 1], _WIDE_GAP),
                    min(inner, _WIDE_GAP),
                    min((right - left) / height, 2.0),
                    min(length / height, 6.0),
                    min(height, 3.0),
                    letters / count,
                    least_letter,
                    doubts / count,
                    most_doubt,
                    1.0 * (count == 1),
                    1.0 * (count == len(box)),
                )
                for column, value in enumerate(row):
                    features[used, column] = value
                runs[used, 0], runs[used, 1] = start, last + 1
                used += 1
            inner = max(inner, gaps[last + 1])
    return runs[:used], features[:used]
