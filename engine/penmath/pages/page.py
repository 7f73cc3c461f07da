"""A page: its strokes, corrections, typed items and attachments."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from penmath.ink.strokes import Ink, Stroke
from penmath.notation.layout import Layout
from penmath.pages.regions import Apart, RegionLock, Together
from penmath.parsing.locks import Lock


@dataclass(frozen=True)
class TypedItem:
    """Typed LaTeX on the page: strokes that stand in for its symbols, and their known layout."""

    latex: str
    layout: Layout

    @property
    def strokes(self) -> frozenset[int]:
        return frozenset().union(*(symbol.strokes for symbol in self.layout))


@dataclass(frozen=True)
class Attachment:
    """Something that is kept with some strokes and never read as ink, such as a plot of their formula."""

    kind: str
    """Says who understands the data. Everyone else keeps it as it is."""
    strokes: frozenset[int]
    """At least one. It goes when any of them does."""
    data: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """What JSON can hold. From a file, it may be anything."""


@dataclass(frozen=True, eq=False)
class Page:
    """The ink of a sheet, and what the writer has said of it. All name only strokes that are on the page."""

    strokes: Mapping[int, Stroke] = field(default_factory=dict)
    """By id. Ids ascend in the order of writing."""
    locks: tuple[Lock, ...] = ()
    typed: tuple[TypedItem, ...] = ()
    grammar: str = "math"
    region_locks: tuple[RegionLock, ...] = ()
    """Oldest first."""
    attachments: tuple[Attachment, ...] = ()
    all_math: bool = False
    """Whether all its ink is lines of mathematics, so that no words, drawings or columns are looked for."""

    @property
    def ink(self) -> Ink:
        return Ink(tuple(self.strokes.values()))

    @property
    def all_locks(self) -> tuple[Lock, ...]:
        """What a recogniser must hold: the typed symbols, then the writer's corrections."""
        return (*(Lock(item.layout) for item in self.typed), *self.locks)

    def only(self, strokes: Collection[int]) -> "Page":
        """The page with just these strokes, and the locks, typed items and attachments wholly among them.

        What was said of a region stays true of the rest of it.
        """
        kept = frozenset(strokes)
        return replace(
            self,
            strokes={id: stroke for id, stroke in self.strokes.items() if id in kept},
            locks=tuple(lock for lock in self.locks if lock.strokes <= kept),
            typed=tuple(item for item in self.typed if item.strokes <= kept),
            region_locks=tuple(region_locks_within(self.region_locks, kept)),
            attachments=tuple(each for each in self.attachments if each.strokes <= kept),
        )

    def with_added(self, addition: "Page") -> "Page":
        """This page with all that another holds, whose ids must be higher."""
        return replace(
            self,
            strokes={**self.strokes, **addition.strokes},
            locks=self.locks + addition.locks,
            typed=self.typed + addition.typed,
            region_locks=self.region_locks + addition.region_locks,
            attachments=self.attachments + addition.attachments,
        )

    def renumbered(self, first: int = 0) -> "Page":
        """The same page with consecutive ids."""
        new = {old: id for id, old in enumerate(self.strokes, first)}

        def renamed(strokes: frozenset[int]) -> frozenset[int]:
            return frozenset(new[id] for id in strokes)

        def moved(layout: Layout) -> Layout:
            return tuple(replace(s, strokes=renamed(s.strokes)) for s in layout)

        return replace(
            self,
            strokes={new[id]: stroke for id, stroke in self.strokes.items()},
            locks=tuple(replace(lock, layout=moved(lock.layout)) for lock in self.locks),
            typed=tuple(replace(item, layout=moved(item.layout)) for item in self.typed),
            region_locks=tuple(_with_strokes(lock, renamed) for lock in self.region_locks),
            attachments=tuple(replace(each, strokes=renamed(each.strokes)) for each in self.attachments),
        )


def region_locks_within(locks: Iterable[RegionLock], kept: frozenset[int]) -> Iterator[RegionLock]:
    """What the locks say of just these strokes. A word that lacks a stroke is no longer that word."""
    for lock in locks:
        part = _with_strokes(lock, kept.intersection)
        if lock.strokes <= kept:
            yield lock
        elif (isinstance(part, Together) and part.strokes) or (
            isinstance(part, Apart) and part.one and part.other
        ):
            yield part


def _with_strokes(lock: RegionLock, change: Callable[[frozenset[int]], frozenset[int]]) -> RegionLock:
    if isinstance(lock, Apart):
        return Apart(change(lock.one), change(lock.other))
    return replace(lock, strokes=change(lock.strokes))
