"""The best-first readings of a whole whose parts were parsed apart."""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat

from penmath.notation.reading import Reading, ranked, score_of


def combinations(parts: Sequence[Iterable[Reading]]) -> Iterator[list[Reading]]:
    """One reading from each part, by falling total. Each part gives its own best first."""
    sources = [iter(part) for part in parts]
    drawn: list[list[Reading]] = [[] for _ in parts]

    def has(part: int, rank: int) -> bool:
        if rank == len(drawn[part]) and (reading := next(sources[part], None)):
            drawn[part].append(reading)
        return rank < len(drawn[part])

    if not all(has(part, 0) for part in range(len(parts))):
        return
    # Only parts from the last one advanced onward may advance, so each choice is reached one way.
    queue = [(0.0, (0,) * len(parts), 0)]
    while queue:
        loss, ranks, last = heapq.heappop(queue)
        yield [readings[rank] for readings, rank in zip(drawn, ranks, strict=True)]
        for part, rank in enumerate(ranks[last:], last):
            if has(part, rank + 1):
                more = score_of(drawn[part][rank]) - score_of(drawn[part][rank + 1])
                heapq.heappush(queue, (loss + more, (*ranks[:part], rank + 1, *ranks[part + 1 :]), part))


def either(one: Iterator[Reading], other: Iterator[Reading]) -> Iterator[Reading]:
    """The readings of two parses of the same strokes. Their best scores divide the probability."""
    firsts = [(first, rest) for rest in (one, other) if (first := next(rest, None))]
    top = max((score_of(first) for first, _ in firsts), default=0.0)
    odds = [math.exp(score_of(first) - top) for first, _ in firsts]
    ways = [
        zip(chain([first], rest), repeat(own / sum(odds)))
        for (first, rest), own in zip(firsts, odds, strict=True)
    ]
    for reading, share in heapq.merge(*ways, key=lambda pair: -score_of(pair[0])):
        yield ranked(reading, score_of(reading), share * reading.probability)


def falling(readings: Iterable[Reading]) -> Iterator[Reading]:
    """The readings, none more probable than one before it, as parts that were calibrated apart could be."""
    most = 1.0
    for reading in readings:
        yield reading if reading.probability <= most else ranked(reading, score_of(reading), most)
        most = min(most, reading.probability)
