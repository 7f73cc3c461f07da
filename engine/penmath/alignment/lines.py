"""Aligns typed LaTeX of one or several lines with the strokes of a page."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from penmath.alignment.aligner import align
from penmath.ink.strokes import Points
from penmath.notation.labels import written_as
from penmath.notation.layout import FROM_TAIL, Layout, Link, Symbol


def aligned(ink: Sequence[Mapping[int, Points]], typed: Sequence[Layout]) -> Layout:
    """The typed lines as one layout over the ids of the ink's lines. Both go from the top down.

    Where their numbers differ, all the ink is taken for one line, and the typed lines for the rows of a grid.
    """
    if len(ink) != len(typed):
        ink, typed = [{n: points for line in ink for n, points in line.items()}], [_joined(typed, Link.ROW)]
    return _joined([_over_ids(*pair) for pair in zip(ink, typed, strict=True)])


def _over_ids(strokes: Mapping[int, Points], layout: Layout) -> Layout:
    ids, (written, owners) = sorted(strokes), _as_written(layout)
    held = [frozenset[int]() for _ in layout]
    for owner, symbol in zip(owners, align([strokes[name] for name in ids], written).layout, strict=True):
        # A word and its neighbour that share a stroke share them all.
        own = held[owner].union(ids[n] for n in symbol.strokes)
        own = own.union(*(other for other in held if other & own))
        held = [own if n == owner or other & own else other for n, other in enumerate(held)]
    return tuple(replace(symbol, strokes=own) for symbol, own in zip(layout, held, strict=True))


def _as_written(layout: Layout) -> tuple[Layout, list[int]]:
    r"""The layout in the labels that a pen writes, as o and r for `\text{or}`, and the owner of each."""
    spellings = [written_as(symbol.label) for symbol in layout]
    starts = list(accumulate(map(len, spellings), initial=0))
    written = []
    for symbol, (first, *others), start in zip(layout, spellings, starts, strict=False):
        parent = symbol.parent
        if parent is not None:
            parent = starts[parent + 1] - 1 if symbol.link in FROM_TAIL else starts[parent]
        written.append(Symbol(first, parent=parent, link=symbol.link))
        written += [Symbol(label, parent=start + n, link=Link.RIGHT) for n, label in enumerate(others)]
    return tuple(written), [owner for owner, labels in enumerate(spellings) for _ in labels]


def _joined(lines: Sequence[Layout], link: Link | None = None) -> Layout:
    """One layout, in which each line hangs by `link` from the one before it, or else stands alone."""
    whole: Layout = ()
    above = None
    for line in lines:
        start = len(whole)
        whole += tuple(
            replace(s, parent=above, link=None if above is None else link)
            if s.parent is None
            else replace(s, parent=start + s.parent)
            for s in line
        )
        if link is not None:
            above = start + [symbol.parent for symbol in line].index(None)
    return whole
