"""The writer's corrections (section 4.4), as plain data.

The paper's locks apply where their strokes happen to be one cell. These hold in every reading,
and let the writer go on round them: "a+b" may be locked and then become the start of "a+bc".
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from penmath.errors import PenmathError
from penmath.notation.layout import BACKWARD, Layout, Link, Symbol
from penmath.parsing.runs import fused


@dataclass
class Facts:
    """What expression locks say, one statement at a time. A symbol is named by its strokes."""

    labels: dict[frozenset[int], str] = field(default_factory=dict)
    anchors: set[frozenset[int]] = field(default_factory=set)
    """The symbols whose label is not fixed, but only the one that they had when they were locked."""
    links: dict[frozenset[int], tuple[frozenset[int], Link]] = field(default_factory=dict)
    """For a symbol, the one that it hangs from, and how."""

    @classmethod
    def of(cls, locks: Iterable["Lock"]) -> "Facts":
        """All that some locks say, which must not contradict each other."""
        facts = cls()
        for lock in locks:
            if lock.kind is None and not lock.confirms:
                facts.add(lock.facts)
        return facts

    def add(self, other: "Facts") -> None:
        for strokes, label in other.labels.items():
            if strokes not in other.anchors:
                self.labels[strokes] = label
                self.anchors.discard(strokes)
            elif strokes not in self.labels:
                self.labels[strokes] = label
                self.anchors.add(strokes)
        self.links |= other.links

    def lock(self) -> "Lock | None":
        """The lock that says just this; None if this is nothing."""
        ends = {*self.links, *(parent for parent, _ in self.links.values())}
        kept = [strokes for strokes in self.labels if strokes in ends or strokes not in self.anchors]
        position = {strokes: n for n, strokes in enumerate(kept)}
        hangs = {child: (position[parent], link) for child, (parent, link) in self.links.items()}
        layout = tuple(Symbol(self.labels[own], own, *hangs.get(own, (None, None))) for own in kept)
        anchors = frozenset(position[strokes] for strokes in kept if strokes in self.anchors)
        return Lock(layout, anchors=anchors) if layout else None


@dataclass(frozen=True)
class Lock:
    """A correction that every later reading keeps.

    An expression lock fixes the symbols of `layout` and the links among them. A semantic lock has
    a `kind`, and fixes only that the smallest part holding all its strokes is of that kind.
    Linked symbols that are given with the same strokes become one symbol of `layout`: see `runs.py`.
    """

    layout: Layout
    kind: str | None = None
    anchors: frozenset[int] = frozenset()
    """The positions in `layout` of symbols that are there only as the ends of links.

    An anchor's strokes stay in one symbol, which may take any label and more strokes: a minus whose
    place was corrected can still be crossed into a plus.
    """
    confirms: bool = False
    """Whether it only records that the writer took this reading as it was, as by copying it.

    Such a lock fixes nothing. It is evidence about the writer's hand, for a recogniser that adapts.
    """

    def __post_init__(self) -> None:
        if not self.layout or not all(symbol.strokes for symbol in self.layout):
            raise PenmathError("a lock needs symbols, each with strokes")
        if len(reading_order(self.layout)) != len(self.layout):
            raise PenmathError("a lock's symbols must hang from one another as a tree")
        if not self.anchors:
            object.__setattr__(self, "layout", fused(self.layout))
        if len(self.strokes) != sum(len(symbol.strokes) for symbol in self.layout):
            raise PenmathError("a lock has a stroke in two symbols")
        if not self.anchors.issubset(range(len(self.layout))):
            raise PenmathError("a lock's anchors must be positions among its symbols")

    @cached_property
    def strokes(self) -> frozenset[int]:
        return frozenset[int]().union(*(symbol.strokes for symbol in self.layout))

    @cached_property
    def facts(self) -> Facts:
        """Shared by all who ask, and so not to be changed."""
        layout = self.layout
        return Facts(
            {symbol.strokes: symbol.label for symbol in layout},
            {layout[position].strokes for position in self.anchors},
            {
                s.strokes: (layout[s.parent].strokes, s.link)
                for s in layout
                if s.parent is not None and s.link is not None
            },
        )

    @property
    def labelled(self) -> list[Symbol]:
        """The symbols whose labels it fixes."""
        is_binding = self.kind is None and not self.confirms
        return [s for n, s in enumerate(self.layout) if is_binding and n not in self.anchors]

    def only(self, strokes: Collection[int]) -> "Lock | None":
        """What an expression lock says of just these strokes."""
        facts = self.facts
        labels = {own: label for own, label in facts.labels.items() if all(n in strokes for n in own)}
        links = {own: place for own, place in facts.links.items() if own in labels and place[0] in labels}
        part = Facts(labels, facts.anchors, links).lock()
        return part and replace(part, confirms=self.confirms)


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
        elif lock.kind is None and (part := lock.only(strokes)):
            found.append(part)
    return tuple(found)


def trees_of(lock: Lock) -> list[set[int]]:
    """The sets of strokes that must be parsed together for the lock to hold: those that its links join."""
    found: dict[int, set[int]] = {}
    for root, symbol in enumerate(lock.layout):
        while (parent := lock.layout[root].parent) is not None:
            root = parent
        found.setdefault(root, set()).update(symbol.strokes)
    return list(found.values())


def clusters(parts: Iterable[Collection[int]], locks: Iterable[Lock]) -> list[list[int]]:
    """Disjoint sets of strokes, merged where a lock ties them."""
    merged = [sorted(part) for part in parts]
    for tie in (tie for lock in locks for tie in trees_of(lock)):
        first, *others = (n for n, part in enumerate(merged) if not tie.isdisjoint(part))
        for other in reversed(others):
            merged[first] = sorted(merged[first] + merged.pop(other))
    return merged


SCRIPT_ORDERS = ((Link.SUBSCRIPT, Link.SUPERSCRIPT), (Link.SUPERSCRIPT, Link.SUBSCRIPT))
"""A grammar may attach either script first."""


def reading_order(layout: Layout, scripts: tuple[Link, Link] = SCRIPT_ORDERS[0]) -> list[int]:
    """The positions of the symbols that hang from a root, such that every part's are consecutive."""
    before = sorted(BACKWARD)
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
