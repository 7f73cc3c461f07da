"""What a page has said once it tends to say again, as each line of working repeats the one above.

A *pair* is two linked symbols that the writer corrected or confirmed, such as an a with the subscript 2. Ink
that may be the same pair grows likelier to be so, in both its labels and in its link.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from penmath.grading.features import Floats
from penmath.grading.similarity import biased, log_total
from penmath.notation.layout import Link

_GAIN = 3.0
"""A pair becomes 1 + so many times likelier. On the notes' pages any value from 2 to 5 does about as well."""


class Pair(NamedTuple):
    parent: str
    link: Link
    child: str


class Recurrence:
    def __init__(self, pairs: Iterable[Pair]) -> None:
        self._pairs = frozenset(pairs)

    def weigh(self, scores: Floats, labels: Sequence[str], links: Floats) -> tuple[Floats, Floats]:
        """The labels' new log probabilities, and a factor for each link.

        `scores` is (symbols, labels), and `links` has probabilities as (link, parent, child). Each of a
        pair's three parts is weighed by how likely the other two are.
        """
        columns = {label: column for column, label in enumerate(labels)}
        gains = np.zeros((len(Link), len(labels), len(labels)), np.float32)
        for parent, link, child in self._pairs:
            if parent in columns and child in columns:
                gains[link, columns[parent], columns[child]] = _GAIN
        chances = np.exp(scores - log_total(scores))
        for_child, for_parent = chances @ gains, chances @ gains.transpose(0, 2, 1)
        as_child = (links.transpose(0, 2, 1) @ for_child).sum(axis=0)
        bias = np.log1p(as_child) + np.log1p(links @ for_parent).sum(axis=0)
        return biased(scores, bias), 1 + for_child @ chances.T
