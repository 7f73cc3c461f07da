"""The best-first readings of a whole whose parts were parsed apart."""

import heapq
from collections.abc import Iterable, Iterator, Sequence

from penmath.notation.reading import Reading, score_of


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
