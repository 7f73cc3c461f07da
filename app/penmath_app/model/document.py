"""The page being written, and its undo history."""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from penmath.facade.pages import Lock, Page, Stroke, as_points
from penmath.facade.readings import Layout

UNDO_STEPS = 1000


@dataclass(eq=False)
class Origin:
    """The file that a page belongs to. All states of one page share it, so undo never undoes a save."""

    path: Path | None = None
    saved: Page | None = None
    """The page as it was when last read from, or written to, that file."""
    stamp: str | None = None
    """A digest of the file then, by which another program's change to it shows."""
    imported: Path | None = None
    """The file that it came from, if that is no document and so is never saved to."""

    @property
    def file(self) -> Path | None:
        return self.path or self.imported


@dataclass(frozen=True)
class _Step:
    name: str
    page: Page
    origin: Origin


class Document(QObject):
    """Pages are immutable: an edit makes a new one, and undo goes back to the old.

    An edit emits the three signals in this order.
    """

    page_left = Signal()
    """For whoever must secure the old page before anything acts on the new one."""
    page_replaced = Signal()
    """For the rest of the model, so that it is consistent by the time that the widgets hear."""
    changed = Signal()
    """The page, its file or its undo history has changed."""

    def __init__(self) -> None:
        super().__init__()
        self.page = Page()
        self.origin = Origin()
        self._announced = self.page
        self._undo: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._redo: list[_Step] = []
        self._next_id = 0

    @property
    def modified(self) -> bool:
        if self.origin.path is None and not self.page.strokes:
            return False
        return self.page is not self.origin.saved

    @property
    def undo_name(self) -> str | None:
        return self._undo[-1].name if self._undo else None

    @property
    def redo_name(self) -> str | None:
        return self._redo[-1].name if self._redo else None

    def add_stroke(self, stroke: Stroke) -> None:
        self.insert(Page({0: stroke}), "Stroke")

    def insert(self, addition: Page, name: str) -> frozenset[int]:
        """Add another page's strokes, locks and typed items, and return their new ids."""
        addition = self._with_fresh_ids(addition)
        self._edit(name, _joined(self.page, addition))
        return frozenset(addition.strokes)

    def replace_by_type(self, written: Layout, typed: Page) -> None:
        """Put typed items in the place of the same symbols in ink, unless that is gone.

        Locks that say more than the items do, such as what the symbols mean, pass to the new strokes.
        """
        old = Lock(written).strokes
        if not old <= self.page.strokes.keys():
            return
        typed = self._with_fresh_ids(typed)
        new = (symbol.strokes for item in typed.typed for symbol in item.layout)
        successors = dict(zip((symbol.strokes for symbol in written), new, strict=True))
        touched = (lock for lock in self.page.locks if not old.isdisjoint(lock.strokes))
        passed = [_passed_on(lock, old, successors) for lock in touched if lock.kind or lock.strokes - old]
        addition = replace(typed, locks=tuple(filter(None, passed)))
        self._edit("Turn into Type", _joined(self._without(old), addition))

    def erase(self, strokes: Collection[int], name: str = "Erase") -> None:
        """Remove strokes, with the typed items and the locks that they are part of."""
        if not self.page.strokes.keys().isdisjoint(strokes):
            self._edit(name, self._without(strokes))

    def clear(self) -> None:
        self.erase(self.page.strokes.keys(), "Clear")

    def move(self, strokes: Collection[int], dx: float, dy: float) -> None:
        moved = {
            id: replace(stroke, points=as_points(stroke.points + (dx, dy)))  # noqa: RUF005
            for id in self.whole(strokes)
            if (stroke := self.page.strokes.get(id))
        }
        if moved:
            self._edit("Move", replace(self.page, strokes={**self.page.strokes, **moved}))

    def change_locks(self, added: Collection[Lock], removed: Collection[Lock], name: str) -> None:
        """Add and release locks. A typed item whose lock is released becomes plain ink."""
        page = self.page
        kept = [lock for lock in page.locks if lock not in removed]
        new = [lock for lock in added if lock not in kept and lock.strokes <= page.strokes.keys()]
        locks = (*kept, *new)
        typed = tuple(item for item in page.typed if Lock(item.layout) not in removed)
        if (locks, typed) != (page.locks, page.typed):
            self._edit(name, replace(page, locks=locks, typed=typed))

    def set_grammar(self, grammar: str) -> None:
        if grammar != self.page.grammar:
            self._edit("Grammar", replace(self.page, grammar=grammar))

    def replace_page(self, page: Page, name: str, origin: Origin | None = None) -> None:
        """Put another page in this one's place. Undo brings this one back, with its file."""
        fresh = self._with_fresh_ids(page)
        origin = origin or Origin()
        if origin.saved is page:
            origin.saved = fresh
        self._edit(name, fresh, origin)

    def mark_saved(self, path: Path, stamp: str) -> None:
        self.origin.path, self.origin.saved, self.origin.stamp = path, self.page, stamp
        self._announce()

    def forget_history(self) -> None:
        self._undo.clear()
        self._redo.clear()
        self._announce()

    def undo(self) -> None:
        if self._undo:
            self._redo.append(self._go_to(self._undo.pop()))
            self._announce()

    def redo(self) -> None:
        if self._redo:
            self._undo.append(self._go_to(self._redo.pop()))
            self._announce()

    def whole(self, strokes: Collection[int]) -> frozenset[int]:
        """These strokes and the rest of each typed item among them, which moves and goes as one."""
        items = (item.strokes for item in self.page.typed)
        return frozenset(strokes).union(*(item for item in items if not item.isdisjoint(strokes)))

    def _without(self, strokes: Collection[int]) -> Page:
        return self.page.only(self.page.strokes.keys() - self.whole(strokes))

    def _with_fresh_ids(self, page: Page) -> Page:
        """Ids are never used twice, so a late answer about old strokes cannot be taken for new ones."""
        page = page.renumbered(self._next_id)
        self._next_id += len(page.strokes)
        return page

    def _edit(self, name: str, page: Page, origin: Origin | None = None) -> None:
        self._undo.append(self._go_to(_Step(name, page, origin or self.origin)))
        self._redo.clear()
        self._announce()

    def _go_to(self, step: _Step) -> _Step:
        """Take a step, and return the one that leads back."""
        back = _Step(step.name, self.page, self.origin)
        self.page, self.origin = step.page, step.origin
        return back

    def _announce(self) -> None:
        if self.page is not self._announced:
            self._announced = self.page
            self.page_left.emit()
            self.page_replaced.emit()
        self.changed.emit()


def _joined(page: Page, addition: Page) -> Page:
    strokes = {**page.strokes, **addition.strokes}
    return Page(strokes, page.locks + addition.locks, page.typed + addition.typed, page.grammar)


def _passed_on(
    lock: Lock, old: frozenset[int], successors: Mapping[frozenset[int], frozenset[int]]
) -> Lock | None:
    """A lock on handwriting, moved to the typed strokes that replace it.

    `successors` maps each old symbol's strokes to its new ones. None if the lock groups the old strokes
    into other symbols than those.
    """
    if any(symbol.strokes & old and symbol.strokes not in successors for symbol in lock.layout):
        return None
    layout = tuple(replace(s, strokes=successors.get(s.strokes, s.strokes)) for s in lock.layout)
    return replace(lock, layout=layout)
