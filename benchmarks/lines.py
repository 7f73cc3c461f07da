"""How well the lines of a page are found, and how often one line is wrongly cut.

python benchmarks/lines.py "$PENMATH_DATA/crohme/dev-2013.zip" "$PENMATH_DATA/crohme/test-2014.zip"

Pages are synthetic: real expressions of the first set, one under the other. The second set is
only given to the finder as it is.
"""

import sys
import time
from functools import cache
from pathlib import Path

import numpy as np

from penmath.evaluation.corpus import read_corpus
from penmath.grading.learned import LearnedGrader
from penmath.pages.lines import find_lines

PAGES = 300
SPACINGS = {"irregular (0.3 to 2)": (0.3, 2.0), "close (0.1 to 0.5)": (0.1, 0.5)}
"""The least distance between lines, in stroke sizes. Tall parts may reach into the next line's gaps."""


def unit_sized(strokes):
    sizes = np.array([np.ptp(stroke, axis=0).max() for stroke in strokes])
    unit = np.median(sizes[sizes > 0.2 * np.median(sizes)])
    corner = np.concatenate(strokes).min(axis=0)
    return [(stroke - corner) / unit for stroke in strokes]


def lowest_clearance(upper, lower):
    """How far `lower` stands under the strokes of `upper` that are within two stroke sizes across."""
    above, below = (np.array([[*s.min(axis=0), *s.max(axis=0)] for s in line]) for line in (upper, lower))
    across = np.maximum(above[:, None, 0] - below[:, 2], below[:, 0] - above[:, None, 2])
    return (below[:, 1] - above[:, None, 3])[across <= max(2.0, across.min())].min()


def compose_page(inks, count, spacing, random):
    """Lines of uneven size, slope, indent and spacing, on a page that is itself askew."""
    lines, slope = [], random.normal(0, 0.03)
    for number in random.choice(len(inks), count, replace=False):
        turn, scale = slope + random.normal(0, 0.015), random.lognormal(0, 0.1)
        rotation = scale * np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        indent = np.array([random.uniform(0, 2), 0])
        line = [stroke @ rotation + indent for stroke in unit_sized(inks[number])]
        if lines:
            written = [stroke for earlier in lines for stroke in earlier]
            drop = random.uniform(*spacing) - lowest_clearance(written, line)
            line = [stroke + np.array([0, drop]) for stroke in line]
        lines.append(line)
    return lines


def found_lines(strokes, grader):
    grade = cache(lambda names: grader.grade([strokes[name] for name in names]))
    return find_lines(dict(enumerate(strokes)), grade)


def is_right(lines, grader):
    found = found_lines([stroke for line in lines for stroke in line], grader)
    starts = np.cumsum([0, *map(len, lines)])
    return found == [
        list(range(start, start + len(line))) for start, line in zip(starts, lines, strict=False)
    ]


class Remembering:
    """Grades each set of strokes once, as the recogniser's cache does."""

    def __init__(self, grader):
        self._grader, self._known = grader, {}

    def grade(self, strokes):
        key = tuple(map(id, strokes))
        if key not in self._known:
            self._known[key] = self._grader.grade(strokes)
        return self._known[key]


def milliseconds(strokes, grader):
    """CPU time of the finder itself, with the grades that it asks for at hand."""
    remembering = Remembering(grader)
    found_lines(strokes, remembering)
    start = time.thread_time()
    found_lines(strokes, remembering)
    return 1000 * (time.thread_time() - start)


def main(page_set, single_set):
    grader, random = LearnedGrader(), np.random.default_rng(0)
    inks = [example.strokes for example in read_corpus(Path(page_set))]
    for name, spacing in SPACINGS.items():
        pages = (compose_page(inks, random.integers(2, 6), spacing, random) for _ in range(PAGES))
        right = sum(is_right(page, grader) for page in pages)
        print(f"pages of 2 to 5 lines, {name}: {right} of {PAGES} right ({right / PAGES:.1%})")

    singles = [example.strokes for example in read_corpus(Path(single_set))]
    cut = sum(len(found_lines(strokes, grader)) > 1 for strokes in singles)
    print(f"single expressions cut: {cut} of {len(singles)} ({cut / len(singles):.2%})")
    print(f"median time on one: {np.median([milliseconds(strokes, grader) for strokes in singles]):.2f} ms")
    long_page = [stroke for line in compose_page(inks, 200, (0.3, 2.0), random) for stroke in line]
    print(f"200 lines, {len(long_page):,} strokes: {milliseconds(long_page, grader):.0f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
