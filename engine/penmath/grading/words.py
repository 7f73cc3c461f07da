r"""Grades for the words of a formula, such as "if", "or" and "cm", which the grammar names as terminals.

`word_runs.py` proposes runs of strokes, and the CTC network reads the likely ones under the grammar's words.
A word that it finds becomes one more group, labelled `\text{ or }`. It competes with the letters that the
same strokes might be, so the grammar still decides whether a word can stand there.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.grading.features import Floats
from penmath.grading.interface import Grades, Group, Pairs
from penmath.grading.stages import LearnedGrades, log_of, relate_by
from penmath.grading.word_runs import IS_SPELLED, runs_apart
from penmath.ink.strokes import Points
from penmath.notation.labels import Role, describe, meaning_of
from penmath.notation.layout import Link
from penmath.notation.symbols import LABELS

Grading: TypeAlias = Callable[[Mapping[int, Points]], Grades]
ReadWord: TypeAlias = Callable[[Sequence[Points], tuple[str, ...]], tuple[str, float] | None]
"""Gives the likeliest of some words for some strokes, and its log probability."""

# Fitted by `scripts/fit_words.py`.
_LOOKS = np.array([-22.08, 4.78, 7.52, -7.21, -0.42, 1.35, 0.51, 2.42, 0.19, 6.42, 2.09, -1.18, -4.2, 6.29])
"""The weights of a run's features in the log odds that it is a word."""
_READS = np.array([0.93, 0.64, 2.74, 1.5])
"""The weights of `evidence` in the log odds that it is the word which was read."""
WORTH_READING = -1.5
"""The least log odds, by its looks, of a run that the CTC network is asked about."""
_WORTH_PARSING, _SURE = -1.0, 4.0
"""The least log odds of a word that the parser is offered, and the most that are believed."""
_MOST_READ = 8
"""Runs of one line, which bounds the cost of a sentence that is taken for a formula."""


class _Word(NamedTuple):
    strokes: tuple[int, ...]
    label: str
    odds: float


@dataclass(frozen=True, eq=False)
class WordGrades(LearnedGrades):
    """Grades in which some groups are words. A word has links of its own, unlike those of its letters."""

    words: NDArray[np.bool_]
    """(words, strokes)."""
    word_links: Floats
    """As the network's links, had it taken each word for one symbol."""

    def relate(self, pairs: Pairs) -> NDArray[np.float64]:
        is_word = (pairs.members[:, None] == self.words).all(axis=2).any(axis=1)
        of_words = is_word[pairs.parent] | is_word[pairs.child]
        return np.where(of_words, relate_by(self.word_links, pairs), super().relate(pairs))


def evidence(looks: float, word: str, log_prob: float) -> tuple[float, ...]:
    """The features of a run that has these log odds by its looks, and was read as this word."""
    return 1.0, min(looks, 4.0), -np.sqrt(max(-log_prob, 0.0)), min(len(word), 5)


def with_words(grades: Grades, strokes: Sequence[Points], labels: tuple[str, ...], read: ReadWord) -> Grades:
    """The grades of a line, with a group for each of these words that it holds. Most lines hold none."""
    # The weights were fitted to the present vocabulary, which a model of an earlier release lacks.
    if not labels or not isinstance(grades, LearnedGrades) or grades.outputs.labels.shape[1] != len(LABELS):
        return grades
    words = _found(grades, strokes, labels, read)
    if not words:
        return grades
    members = np.zeros((len(words), len(strokes)), np.bool_)
    links, roots = grades.outputs.links.copy(), grades.outputs.roots.copy()
    for row, word in zip(members, words, strict=True):
        row[list(word.strokes)] = True
        _join(links, roots, row)
    estimates = np.full_like(grades.links, -np.inf)
    for row in members:
        estimates[:, :, row] = log_of(links[:, :, row])
        estimates[:, row] = log_of(links[:, row].sum(axis=1, keepdims=True))
    return WordGrades(
        _with_groups(grades.groups, words),
        np.maximum(grades.links, estimates),
        np.maximum(grades.roots, log_of(roots)),
        grades.outputs,
        members,
        links,
    )


def _found(
    grades: LearnedGrades, strokes: Sequence[Points], labels: tuple[str, ...], read: ReadWord
) -> list[_Word]:
    """The words of a line. Of overlapping ones, the likeliest."""
    by_text = _by_text(labels)
    texts = tuple(by_text)
    runs, features = runs_apart(grades, texts)
    looks = features @ _LOOKS
    found = []
    for n in sorted(np.flatnonzero(looks > WORTH_READING).tolist(), key=looks.item)[-_MOST_READ:]:
        start, stop = runs[n]
        if reading := read(strokes[start:stop], texts):
            label, odds = by_text[reading[0]], float(_READS @ evidence(looks.item(n), *reading))
            # The grammar puts a function's name together from its letters, if those were read.
            is_needless = features[n, IS_SPELLED] and (seen := describe(label)) and seen.role is Role.NAME
            if odds > _WORTH_PARSING and not is_needless:
                found.append((odds, _Word(tuple(range(start, stop)), label, min(odds, _SURE))))
    kept: list[_Word] = []
    for _, word in sorted(found, reverse=True):
        if all(set(word.strokes).isdisjoint(other.strokes) for other in kept):
            kept.append(word)
    return kept


@lru_cache(maxsize=8)
def _by_text(labels: tuple[str, ...]) -> dict[str, str]:
    return {meaning_of(label): label for label in labels}


def _with_groups(groups: Sequence[Group], words: Sequence[_Word]) -> list[Group]:
    """The groups, whose strokes share the log probability of being no word, and the words after them."""
    against = {n: -np.logaddexp(0, w.odds) / len(w.strokes) for w in words for n in w.strokes}
    offered = {}
    for group in groups:
        loss = float(sum(against.get(n, 0.0) for n in group.strokes)) / len(group.strokes)
        offered[group.strokes] = {label: grade + loss for label, grade in group.labels.items()}
    for strokes, label, odds in words:
        own = offered.get(strokes, {}) | {label: float(-np.logaddexp(0, -odds)) / len(strokes)}
        offered[strokes] = dict(sorted(own.items(), key=lambda pair: -pair[1]))
    return [Group(strokes, labels) for strokes, labels in offered.items()]


def _join(links: Floats, roots: Floats, word: NDArray[np.bool_]) -> None:
    """Make the links those of one symbol: it takes the parents that its strokes had outside it."""
    parents = links[:, :, word].sum(axis=2, keepdims=True)
    parents[:, word] = 0
    root = roots[word].sum() + np.float32(1e-9)
    total = parents.sum() + root
    links[:, :, word], roots[word] = parents / total, root / total
    # The network takes a letter's ascender or tail for a base, and what follows the word for its script.
    for script in (Link.SUPERSCRIPT, Link.SUBSCRIPT):
        links[Link.RIGHT][word] += links[script][word] / 2
        links[script][word] /= 2
    # It also takes the space after an "if" for the end of a cell.
    links[Link.RIGHT][word] += links[Link.COLUMN][word]
