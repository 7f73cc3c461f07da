"""A page: its strokes, corrections and typed items."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from penmath.ink.strokes import Ink, Stroke
from penmath.notation.layout import Layout
from penmath.parsing.locks import Lock


@dataclass(frozen=True)
class TypedItem:
    """Typed LaTeX on the page: strokes that stand in for its symbols, and their known layout."""

    latex: str
    layout: Layout

    @property
    def strokes(self) -> frozenset[int]:
        return frozenset().union(*(symbol.strokes for symbol in self.layout))


@dataclass(frozen=True, eq=False)
class Page:
    """All that a document holds. Locks and typed items name only strokes that are on the page."""

    strokes: Mapping[int, Stroke] = field(default_factory=dict)
    """By id. Ids ascend in the order of writing."""
    locks: tuple[Lock, ...] = ()
    typed: tuple[TypedItem, ...] = ()
    grammar: str = "math"

    @property
    def ink(self) -> Ink:
        return Ink(tuple(self.strokes.values()))

    @property
    def all_locks(self) -> tuple[Lock, ...]:
        """What a recogniser must hold: the typed symbols, then the writer's corrections."""
        return (*(Lock(item.layout) for item in self.typed), *self.locks)

    def only(self, strokes: Collection[int]) -> "Page":
        """The page with just these strokes, and the locks and typed items that lie wholly among them."""
        kept = frozenset(strokes)
        return replace(
            self,
            strokes={id: stroke for id, stroke in self.strokes.items() if id in kept},
            locks=tuple(lock for lock in self.locks if lock.strokes <= kept),
            typed=tuple(item for item in self.typed if item.strokes <= kept),
        )

    def renumbered(self, first: int = 0) -> "Page":
        """The same page with consecutive ids."""
        new = {old: id for id, old in enumerate(self.strokes, first)}

        def moved(layout: Layout) -> Layout:
            return tuple(replace(s, strokes=frozenset(new[id] for id in s.strokes)) for s in layout)

        return replace(
            self,
            strokes={new[id]: stroke for id, stroke in self.strokes.items()},
            locks=tuple(replace(lock, layout=moved(lock.layout)) for lock in self.locks),
            typed=tuple(replace(item, layout=moved(item.layout)) for item in self.typed),
        )
