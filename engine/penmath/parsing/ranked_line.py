"""A parsed line's readings in their context, best first, each with its probability.

The line is first read by its ink alone. That reading gives the context, the context gives the weights, and
the best reading, its runners-up, a selection's alternatives and the margins of doubt all use those weights.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from operator import attrgetter
from typing import NamedTuple

from penmath.grading.context.calibration import RIVALS, Calibration
from penmath.grading.context.features import LineContext
from penmath.grading.context.model import shipped_context
from penmath.grading.context.votes import Voter
from penmath.notation.layout import Link
from penmath.notation.reading import Reading, joined, ranked
from penmath.notation.templates import plain_form
from penmath.parsing.combining import combinations
from penmath.parsing.extraction import Extraction
from penmath.parsing.fallback import unparsed
from penmath.parsing.locks import Lock, restricted, within
from penmath.parsing.parsed_line import ParsedLine
from penmath.parsing.search import FEW, further, round_selection

_PIECES = plain_form("pieces", (Link.RIGHT,))
_MOST_OVERLOOKED = 1000
_BY_LOSS = attrgetter("loss")


class _Tree(NamedTuple):
    loss: float
    """How much lower its score is than the best reading's."""
    trees: Extraction
    tree: int


class RankedLine:
    """A line after some earlier ones. It never changes."""

    def __init__(self, line: ParsedLine, earlier: tuple[Voter, ...] = ()) -> None:
        self.parsed, self.earlier = line, earlier
        self._pieces = [RankedLine(piece, earlier) for piece in line.pieces]

    @cached_property
    def context(self) -> LineContext | None:
        line = self.parsed
        if line.trees is None or line.parsers.context is None:
            return None
        first = line.trees.graded.layout(line.trees.best_edges)
        return line.parsers.context.of_line(line.grades, first, self.earlier)

    @cached_property
    def trees(self) -> Extraction:
        """Ranked in context. A line that was cut into pieces has none."""
        by_ink = self.parsed.trees
        assert by_ink is not None
        return by_ink if self.context is None else Extraction(by_ink.graded, context=self.context)

    @cached_property
    def best(self) -> Reading:
        return next(self.readings())

    @cached_property
    def margins(self) -> dict[frozenset[int], float]:
        """For each symbol of the best reading, what reading it otherwise would cost."""
        if not self._pieces:
            return self.trees.margins()
        return {symbol: margin for piece in self._pieces for symbol, margin in piece.margins.items()}

    def readings(self) -> Iterator[Reading]:
        """Best first, one for each layout."""
        if self._pieces:
            return _side_by_side([piece.readings() for piece in self._pieces])
        line, calibration = self.parsed, self._calibrations[0]
        found = ((loss, trees.reading(tree)) for loss, trees, tree in self._from_both_beams())
        readings = _graded(found, self.trees, calibration, _open_strokes(line.strokes, line.locks))
        return readings if line.is_grammatical else map(unparsed, readings)

    def alternatives(self, selection: frozenset[int], meanings: bool = False) -> Iterator[Reading]:
        """The readings of some of the strokes as one part, ranked by how well the whole line then reads."""
        line = self.parsed
        if self._pieces:
            parts = ((piece, selection.intersection(piece.parsed.strokes)) for piece in self._pieces)
            yield from _side_by_side([piece.alternatives(names, meanings) for piece, names in parts if names])
            return
        locks, beam = (
            _loosened(line.locks, selection, meanings),
            round_selection(len(selection), len(line.strokes)),
        )
        if len(selection) == len(line.strokes) > FEW and locks == line.locks and not meanings:
            yield from self.readings()
            return
        trees = line.search_again(locks, beam, self.context, selection, meanings)
        if trees is None:
            yield from RankedLine(line.part(selection, locks), self.earlier).readings()
            return
        kinds = [lock for lock in locks if lock.kind is not None and lock.strokes <= selection]

        def part(tree: int) -> Reading | None:
            return trees.selected_part(tree) or line.parsers.read_layout(
                restricted(trees.reading(tree).symbols, selection), kinds, line.strokes
            )

        found = ((trees.loss(tree), reading) for tree in trees if (reading := part(tree)))
        calibration = self._calibrations[len(selection) < len(line.strokes)]
        yield from _graded(found, trees, calibration, _open_strokes(selection, locks))

    @property
    def _calibrations(self) -> tuple[Calibration, Calibration]:
        model = self.parsed.parsers.context or shipped_context()
        return model.calibration, model.selection_calibration

    def _from_both_beams(self) -> Iterator[_Tree]:
        """The trees, best first. The wider beam is parsed only if more than the best is asked for."""
        usual, line = self._trees_in(self.trees), self.parsed
        yield (best := next(usual))
        seen = {self.trees.signature(best.tree)}
        wider = line.search_again(line.locks, further(len(line.strokes)), self.context)
        for each in heapq.merge(usual, _behind_the_best(self._trees_in(wider)), key=_BY_LOSS):
            if (signature := each.trees.signature(each.tree)) not in seen:
                seen.add(signature)
                yield each

    def _trees_in(self, trees: Extraction | None) -> Iterator[_Tree]:
        if trees is not None:
            yield from (_Tree(self.trees.best_score - trees.score(tree), trees, tree) for tree in trees)


def _behind_the_best(trees: Iterator[_Tree]) -> Iterator[_Tree]:
    """The trees with no loss below 0, which keeps a list in order without making ties.

    The usual beam can, rarely, prune a tree that beats its best. It is put as far behind as it was ahead.
    """
    overlooked: list[_Tree] = []
    rest: Iterable[_Tree] = ()
    for each in islice(trees, _MOST_OVERLOOKED):
        if each.loss >= 0:
            rest = chain([each], trees)
            break
        overlooked.append(each._replace(loss=-each.loss))
    return heapq.merge(reversed(overlooked), rest, key=_BY_LOSS)


def _graded(
    found: Iterable[tuple[float, Reading]], trees: Extraction, calibration: Calibration, open_strokes: int
) -> Iterator[Reading]:
    """Readings, each given with its loss against the best tree, with their scores and probabilities.

    The best has its score by ink alone, so that context moves readings only against one another.
    """
    first = calibration.first_probability(trees.best_scores(RIVALS), trees.ink_score, open_strokes)
    left = most = 1.0
    for loss, reading in found:
        probability = min(first * calibration.odds(loss), most)
        # Not all readings were counted as rivals, so each must leave something for those after it.
        left -= probability
        most = 0.9 * left
        yield ranked(reading, trees.ink_score - loss, probability)


def _open_strokes(strokes: Iterable[int], locks: Sequence[Lock]) -> int:
    """How many of the strokes have no locked label."""
    return len(set(strokes).difference(*(symbol.strokes for lock in locks for symbol in lock.labelled)))


def _side_by_side(parts: Sequence[Iterator[Reading]]) -> Iterator[Reading]:
    return (joined(_PIECES, chosen) if len(chosen) > 1 else chosen[0] for chosen in combinations(parts))


def _loosened(locks: Sequence[Lock], selection: frozenset[int], meanings: bool) -> tuple[Lock, ...]:
    """The locks, without what a choice for the selection would replace."""
    kept: list[Lock] = []
    for lock in locks:
        if lock.strokes < selection or lock.strokes.isdisjoint(selection):
            kept.append(lock)
        elif lock.kind is None:
            kept += within([lock], lock.strokes - selection)
            kept += within([lock], selection) if selection - lock.strokes else ()
        elif lock.strokes != selection or not meanings:
            kept.append(lock)
    return tuple(kept)
