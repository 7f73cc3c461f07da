"""The writer's corrections (section 4.4), as plain data.

The paper's locks apply where their strokes happen to be one cell. These hold in every reading,
and let the writer go on round them: "a+b" may be locked and then become the start of "a+bc".
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

from penmath.errors import PenmathError
from penmath.notation.layout import Layout, Link, Symbol

Placing = tuple[str, frozenset[int] | None, Link | None]
"""A symbol's label, the strokes of the symbol that it hangs from, and the link."""


@dataclass(frozen=True)
class Lock:
    """A correction that every later reading keeps.

    An expression lock fixes the symbols of `layout` and the links among them. A semantic lock has
    a `kind`, and fixes only that the smallest part holding all its strokes is of that kind.
    """

    layout: Layout
    kind: str | None = None

    def __post_init__(self) -> None:
        if not self.layout or not all(symbol.strokes for symbol in self.layout):
            raise PenmathError("a lock needs symbols, each with strokes")
        if len(self.strokes) != sum(len(symbol.strokes) for symbol in self.layout):
            raise PenmathError("a lock has a stroke in two symbols")
        if len(reading_order(self.layout)) != len(self.layout):
            raise PenmathError("a lock's symbols must hang from one another as a tree")

    @cached_property
    def strokes(self) -> frozenset[int]:
        return frozenset[int]().union(*(symbol.strokes for symbol in self.layout))

    @cached_property
    def _placings(self) -> dict[frozenset[int], Placing]:
        return {
            s.strokes: (s.label, None if s.parent is None else self.layout[s.parent].strokes, s.link)
            for s in self.layout
        }


def placings(locks: Iterable[Lock]) -> dict[frozenset[int], Placing]:
    """What the expression locks say of each of their symbols."""
    found: dict[frozenset[int], Placing] = {}
    for lock in locks:
        if lock.kind is None:
            for strokes, placing in lock._placings.items():
                if strokes not in found or placing[1] is not None:
                    found[strokes] = placing
    return found


def contradicts(new: Lock, old: Lock) -> bool:
    """Whether `old` must go, as far as that can be told without parsing."""
    if new.strokes.isdisjoint(old.strokes):
        return False
    if new.kind is not None or old.kind is not None:
        return new.strokes == old.strokes and None not in (new.kind, old.kind)
    if new.strokes == old.strokes:
        return True
    taken = {placing[1:]: strokes for strokes, placing in old._placings.items() if placing[1]}
    for strokes, (label, parent, link) in new._placings.items():
        if parent and taken.get((parent, link), strokes) != strokes:
            return True
        if not strokes.isdisjoint(old.strokes):
            was = old._placings.get(strokes)
            if was is None or was[0] != label or (parent and was[1] and was[1:] != (parent, link)):
                return True
    return False


def restricted(layout: Layout, strokes: Collection[int]) -> Layout:
    """The symbols that lie wholly in `strokes`, and the links among them."""
    kept = [n for n, symbol in enumerate(layout) if all(stroke in strokes for stroke in symbol.strokes)]
    position = {old: new for new, old in enumerate(kept)}
    return tuple(
        Symbol(s.label, s.strokes, position[s.parent], s.link)
        if s.parent in position
        else Symbol(s.label, s.strokes)
        for s in (layout[n] for n in kept)
    )


def within(locks: Iterable[Lock], strokes: Collection[int]) -> tuple[Lock, ...]:
    """What the locks say of just these strokes."""
    found = []
    for lock in locks:
        if all(stroke in strokes for stroke in lock.strokes):
            found.append(lock)
        elif lock.kind is None and (layout := restricted(lock.layout, strokes)):
            found.append(Lock(layout))
    return tuple(found)


def _ties(lock: Lock) -> list[set[int]]:
    """The sets of strokes that must be parsed together for the lock to hold: one for each of its lines."""
    found: dict[int, set[int]] = {}
    for root, symbol in enumerate(lock.layout):
        while (parent := lock.layout[root].parent) is not None:
            root = parent
        found.setdefault(root, set()).update(symbol.strokes)
    return list(found.values())


def clusters(parts: Iterable[Collection[int]], locks: Iterable[Lock]) -> list[list[int]]:
    """Disjoint sets of strokes, merged where a lock ties them."""
    merged = [sorted(part) for part in parts]
    for tie in (tie for lock in locks for tie in _ties(lock)):
        first, *others = (n for n, part in enumerate(merged) if not tie.isdisjoint(part))
        for other in reversed(others):
            merged[first] = sorted(merged[first] + merged.pop(other))
    return merged


SCRIPT_ORDERS = ((Link.SUBSCRIPT, Link.SUPERSCRIPT), (Link.SUPERSCRIPT, Link.SUBSCRIPT))
"""A grammar may attach either script first."""


def reading_order(layout: Layout, scripts: tuple[Link, Link] = SCRIPT_ORDERS[0]) -> list[int]:
    """The positions of the symbols that hang from a root, such that every part's are consecutive."""
    before = (Link.ABOVE, Link.INDEX)
    after = (Link.INSIDE, Link.BELOW, *scripts, Link.RIGHT, Link.COLUMN, Link.ROW)
    hanging: dict[tuple[int | None, Link | None], list[int]] = {}
    for position, symbol in enumerate(layout):
        hanging.setdefault((symbol.parent, symbol.link), []).append(position)

    def unopened(parent: int | None, links: Iterable[Link | None]) -> list[tuple[int, bool]]:
        return [(position, False) for link in links for position in hanging.get((parent, link), [])]

    order, waiting = [], unopened(None, [None])[::-1]
    while waiting:
        position, opened = waiting.pop()
        if opened:
            order.append(position)
        else:
            waiting += reversed([*unopened(position, before), (position, True), *unopened(position, after)])
    return order
