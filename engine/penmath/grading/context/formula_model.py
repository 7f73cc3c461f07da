"""The model of formulas: which symbol to expect in some surroundings, and which links between two.

It has seen printed formulas only, and knows nothing of ink.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from penmath.grading.context.surroundings import NOTHING, Slot, surroundings
from penmath.grading.features import Floats
from penmath.notation.layout import Layout

UNKNOWN = NOTHING + 1
"""The number of every label that the model has no opinion of, such as one that a writer has taught."""
FIRST_LABEL = UNKNOWN + 1
_SLOTS = np.arange(len(Slot))
_MOST = 4.0
"""The greatest association, for or against, in nats. Clear ink must be able to say what no book does."""
_PSEUDOCOUNT = 30.0
"""A distribution that was counted from so many examples is mixed half and half with a more general one."""


@dataclass(frozen=True, eq=False)
class FormulaModel:
    """A network with one hidden layer that predicts a hidden symbol, and counts of links."""

    labels: tuple[str, ...]
    """They are numbered from FIRST_LABEL."""
    slots: Floats
    """(slot, value, hidden unit): what each value of each slot adds to the hidden layer."""
    topics: Floats
    """(label, hidden unit): their mean over all the formula's other symbols is added too."""
    outputs: Floats
    """(hidden unit, label)."""
    biases: Floats
    link_counts: NDArray[np.uint32]
    """(link, parent's label, child's label)."""

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.labels, FIRST_LABEL)}

    def numbers(self, labels: Iterable[str]) -> list[int]:
        known = self._numbers
        return [known.get(label, UNKNOWN) for label in labels]

    @cached_property
    def log_priors(self) -> Floats:
        """The log probability of each label, whatever its surroundings."""
        counts = self.link_counts.sum(axis=(0, 1)) + _PSEUDOCOUNT
        logs: Floats = np.log(counts / counts.sum()).astype(np.float32)
        return logs

    def log_probabilities(self, layout: Layout) -> Floats:
        """(symbols, labels): what the model expects in each symbol's place, seeing only the others."""
        numbers = self.numbers(symbol.label for symbol in layout)
        topics = self.topics[numbers]
        hidden = self.slots[_SLOTS, surroundings(layout, numbers)].sum(axis=1)
        hidden += (topics.sum(axis=0) - topics) / max(len(layout) - 1, 1)
        logits = np.maximum(hidden, 0) @ self.outputs + self.biases
        logits -= logits.max(axis=1, keepdims=True)
        logs: Floats = logits - np.log(np.exp(logits).sum(axis=1, keepdims=True))
        return logs

    def label_associations(self, layout: Layout) -> Floats:
        """(symbols, labels): the log of how many times likelier its surroundings make each label."""
        associations: Floats = np.clip(self.log_probabilities(layout) - self.log_priors, -_MOST, _MOST)
        associations[:, UNKNOWN] = 0
        return associations

    @cached_property
    def link_associations(self) -> Floats:
        """(link, parent's label, child's label): log P(link, child | parent) − log P(child)."""

        def smoothed(counts: Floats, general: Floats, axis: int) -> Floats:
            total = counts.sum(axis=axis, keepdims=True)
            mixed: Floats = (counts + _PSEUDOCOUNT * general) / (total + _PSEUDOCOUNT)
            return mixed

        counts, priors = self.link_counts.astype(np.float32), np.exp(self.log_priors)
        by_link = counts.sum(axis=(1, 2), keepdims=True) + 1
        links = smoothed(counts.sum(axis=2, keepdims=True), by_link / by_link.sum(), axis=0)
        children = smoothed(counts, smoothed(counts.sum(axis=1, keepdims=True), priors, axis=2), axis=2)
        associations: Floats = np.clip(np.log(links * children / priors), -2 * _MOST, _MOST)
        return associations
