"""How many items must be inserted, deleted or replaced to turn one sequence into another."""

from collections.abc import Hashable, Sequence

import numpy as np


def edit_distance(first: Sequence[Hashable], second: Sequence[Hashable]) -> int:
    """Levenshtein's distance, a row of the table at a time, which is quick enough for an hour's speech."""
    numbers: dict[Hashable, int] = {}
    codes = np.array([numbers.setdefault(item, len(numbers)) for item in second], np.int64)
    steps = np.arange(len(second) + 1)
    row = steps.copy()
    for item in first:
        row[1:] = np.minimum(row[1:] + 1, row[:-1] + (codes != numbers.get(item, -1)))
        row[0] += 1
        # A cell can also be reached from any to its left, at a cost of one for each step.
        row = np.minimum.accumulate(row - steps) + steps
    return int(row[-1])
