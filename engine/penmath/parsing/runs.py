"""Runs: symbols that share their strokes, as the letters of a joined-up word do.

The parser and the locks give each stroke to one symbol. So for them a run is *fused* into one symbol, whose
label holds the run's own layout. `spelling_out.py` undoes that before anyone sees a reading.
"""

import json
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate

from penmath.notation.layout import FROM_TAIL, Layout, Link, Symbol

_PREFIX = "run:"
"""It is followed by JSON: for each symbol its label and, but for the first, its parent and its link."""
_OUTSIDE = FROM_TAIL | {Link.ABOVE, Link.BELOW, Link.ROW}
"""The links that a run can have as a whole. What hangs from it by another is taken into it."""


def fused(layout: Layout) -> Layout:
    """The layout with one symbol for each run, so that no two symbols share a stroke."""
    while len({symbol.strokes for symbol in layout}) < len(layout):
        tied = [n for n in range(len(layout)) if _is_tied(layout, n)]
        heads = [parent for n in tied if (parent := layout[n].parent) is not None and parent not in tied]
        if not heads:
            break
        layout = _with_run(layout, heads[0])
    return layout


def _is_tied(layout: Layout, position: int) -> bool:
    symbol = layout[position]
    return symbol.parent is not None and layout[symbol.parent].strokes == symbol.strokes


def as_whole_runs(layout: Layout) -> Layout:
    """The layout with each of its lines as one symbol."""
    roots = []
    for root in range(len(layout)):
        while (parent := layout[root].parent) is not None:
            root = parent
        roots.append(root)
    held = dict.fromkeys(roots, frozenset[int]())
    for root, symbol in zip(roots, layout, strict=True):
        held[root] |= symbol.strokes
    return fused(tuple(replace(s, strokes=held[root]) for root, s in zip(roots, layout, strict=True)))


def _with_run(layout: Layout, head: int) -> Layout:
    """The layout with the run that begins at `head` fused, together with what cannot hang from it as a whole.

    In a joined-up a²b the 2 hangs from the middle of the run, and so becomes a part of it.
    """
    run = {head}
    while True:
        children = [(n, s) for n, s in enumerate(layout) if s.parent in run and n not in run]
        tail = _tail(layout, head, run)
        more = {n for n, _ in children if _is_tied(layout, n)} or {
            n
            for n, s in children
            if s.link not in _OUTSIDE or s.parent != (tail if s.link in FROM_TAIL else head)
        }
        if not more:
            break
        run |= more

    own = [head]
    for parent in own:  # It grows, and so has each symbol after its parent.
        own += [n for n in sorted(run) if layout[n].parent == parent]
    entries = [
        [s.label] if n == head or s.link is None else [s.label, own.index(s.parent or 0), s.link.name.lower()]
        for n, s in ((n, layout[n]) for n in own)
    ]
    label = _PREFIX + json.dumps(entries, separators=(",", ":"), ensure_ascii=False)
    whole = replace(
        layout[head], label=label, strokes=frozenset[int]().union(*(layout[n].strokes for n in run))
    )
    kept = [n for n in range(len(layout)) if n == head or n not in run]
    position = {n: kept.index(head if n in run else n) for n in range(len(layout))}
    symbols = (whole if n == head else layout[n] for n in kept)
    return tuple(s if s.parent is None else replace(s, parent=position[s.parent]) for s in symbols)


def _tail(layout: Layout, head: int, run: set[int]) -> int:
    """The last symbol on a run's own baseline."""
    following = {layout[n].parent: n for n in run if layout[n].link is Link.RIGHT}
    while head in following:
        head = following[head]
    return head


@lru_cache(maxsize=1024)
def run_of(label: str) -> Layout:
    """The symbols that a label holds. Empty if it is no run's: a document's lock may have any text."""
    if not label.startswith(_PREFIX):
        return ()
    try:
        (first,), *others = json.loads(label.removeprefix(_PREFIX))
        layout = (
            Symbol(first),
            *(Symbol(name, parent=parent, link=Link[link.upper()]) for name, parent, link in others),
        )
        is_tree = all(type(s.parent) is int and 0 <= s.parent <= n for n, s in enumerate(layout[1:]))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return ()
    places = {(symbol.parent, symbol.link) for symbol in layout if isinstance(symbol.label, str)}
    return layout if is_tree and len(places) == len(layout) else ()


def stand_in(label: str) -> str:
    """The label whose rules a symbol is parsed by. Joined letters and digits go where their first would."""
    run = run_of(label)
    return run[0].label if run and all(symbol.label.isalnum() for symbol in run) else label


def unfused(layout: Layout) -> Layout:
    """The inverse of `fused`, but for the order of the symbols."""
    while any(run_of(symbol.label) for symbol in layout):  # A run may have taken in another.
        layout = _opened(layout)
    return layout


def _opened(layout: Layout) -> Layout:
    runs = [run_of(symbol.label) or (Symbol(symbol.label),) for symbol in layout]
    heads = list(accumulate(map(len, runs), initial=0))
    found = []
    for symbol, (first, *others), head in zip(layout, runs, heads, strict=False):
        parent = symbol.parent
        if parent is not None:
            run = runs[parent]
            parent = heads[parent] + (_tail(run, 0, set(range(len(run)))) if symbol.link in FROM_TAIL else 0)
        found.append(Symbol(first.label, symbol.strokes, parent, symbol.link))
        found += [Symbol(s.label, symbol.strokes, head + (s.parent or 0), s.link) for s in others]
    return tuple(found)
