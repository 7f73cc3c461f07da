"""The sheets being written, which of them is on show, and the undo history."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from penmath.facade.pages import (
    Apart,
    Attachment,
    Lock,
    Page,
    RegionLock,
    Sheet,
    Sheets,
    Stroke,
    Together,
    as_points,
    region_locks_within,
)
from penmath.facade.readings import Layout

UNDO_STEPS = 1000


@dataclass(eq=False)
class Origin:
    """The file that a document belongs to. All its states share it, so undo never undoes a save."""

    path: Path | None = None
    saved: Sheets | None = None
    """The sheets as they were when last read from, or written to, that file."""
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
    sheets: Sheets
    origin: Origin
    place: int
    """The sheet to show after the step."""
    place_back: int
    """The sheet to show when the step is taken back."""


class Document(QObject):
    """Sheets are immutable: an edit makes a new one, and undo goes back to the old.

    Edits apply to the page of the sheet on show. One emits the three signals in this order.
    """

    page_left = Signal()
    """For whoever must secure the old sheets before anything acts on the new ones."""
    page_replaced = Signal()
    """For the rest of the model, so that it is consistent by the time that the widgets hear."""
    changed = Signal()
    """The sheets, the one on show, their file or the undo history has changed."""

    def __init__(self) -> None:
        super().__init__()
        self.sheets: Sheets = (Sheet(),)
        self.page = self.sheets[0].page
        """Of the sheet on show. Unlike `sheet`, any thread may look at it."""
        self.place = 0
        """Of the sheet on show, from 0."""
        self.origin = Origin()
        self._announced: tuple[Sheets, Page] = self.sheets, self.page
        self._undo: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._redo: list[_Step] = []
        self._put_down: deque[frozenset[int]] = deque(maxlen=UNDO_STEPS)
        self._next_id = 0

    @property
    def sheet(self) -> Sheet:
        return self.sheets[self.place]

    @property
    def modified(self) -> bool:
        if self.origin.path is None and are_blank(self.sheets):
            return False
        return self.sheets is not self.origin.saved

    @property
    def undo_name(self) -> str | None:
        return self._undo[-1].name if self._undo else None

    @property
    def redo_name(self) -> str | None:
        return self._redo[-1].name if self._redo else None

    def add_stroke(self, stroke: Stroke) -> None:
        self.insert(Page({0: stroke}), "Stroke")

    def insert(self, addition: Page, name: str, joining: Collection[int] = ()) -> frozenset[int]:
        """Add another page's strokes, locks and typed items, and return their new ids.

        They are held to be one formula with any strokes that they are `joining`.
        """
        addition = self._with_fresh_ids(addition)
        if line := frozenset(joining) & self.page.strokes.keys():
            together = Together(frozenset(line).union(addition.strokes), "math")
            addition = replace(addition, region_locks=(*addition.region_locks, together))
        self._edit(name, self.page.with_added(addition))
        return frozenset(addition.strokes)

    def put_down(self, addition: Page, name: str) -> frozenset[int]:
        """Like `insert`, for what was pasted or typed. It joins no older region until it is moved."""
        addition = self._with_fresh_ids(addition)
        new, lines = frozenset(addition.strokes), [item.strokes for item in addition.typed]
        older, locks = frozenset(self.page.strokes), list(addition.region_locks)
        for piece in lines if sum(map(len, lines)) == len(new) else [new]:
            locks += [Apart(piece, older)] if older else []
            self._put_down.append(piece)
            older |= piece
        self._edit(name, self.page.with_added(replace(addition, region_locks=tuple(locks))))
        return new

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
        self._edit("Turn into Type", self._without(old).with_added(addition))

    def erase(self, strokes: Collection[int], name: str = "Erase") -> None:
        """Remove strokes, with the typed items and the locks that they are part of."""
        if not self.page.strokes.keys().isdisjoint(strokes):
            page = self._without(strokes)
            self._edit(name, page if page.strokes else Page(grammar=page.grammar))

    def clear(self) -> None:
        self.erase(self.page.strokes.keys(), "Clear")

    def move(self, strokes: Collection[int], dx: float, dy: float) -> None:
        moved = {
            id: replace(stroke, points=as_points(stroke.points + (dx, dy)))  # noqa: RUF005
            for id in self.whole(strokes)
            if (stroke := self.page.strokes.get(id))
        }
        if moved:
            said = (lock for lock in self.page.region_locks if not self._ends_by_moving(lock, moved))
            strokes = {**self.page.strokes, **moved}
            self._edit("Move", replace(self.page, strokes=strokes, region_locks=tuple(said)))

    def change_locks(self, added: Collection[Lock], removed: Collection[Lock], name: str) -> None:
        """Add and release locks. A typed item whose lock is released becomes plain ink.

        Ink that is corrected as mathematics is no longer held to be words or a drawing.
        """
        page = self.page
        kept = [lock for lock in page.locks if lock not in removed]
        new = [lock for lock in added if lock not in kept and lock.strokes <= page.strokes.keys()]
        locks = (*kept, *new)
        typed = tuple(item for item in page.typed if Lock(item.layout) not in removed)
        if (locks, typed) != (page.locks, page.typed):
            others = frozenset(page.strokes).difference(*(lock.strokes for lock in new if not lock.confirms))
            said = tuple(
                part
                for lock in page.region_locks
                for part in region_locks_within([lock], lock.strokes if _allows_math(lock) else others)
            )
            self._edit(name, replace(page, locks=locks, typed=typed, region_locks=said))

    def note_confirmations(self, added: Collection[Lock], removed: Collection[Lock]) -> None:
        """Copying is no edit: Undo passes over this, and a saved document still counts as saved."""
        page, sheets = self.page, list(self.sheets)
        kept = (lock for lock in page.locks if not (lock.confirms and lock in removed))
        new = (lock for lock in added if lock.confirms and lock.strokes <= page.strokes.keys())
        sheets[self.place] = replace(self.sheet, page=replace(page, locks=(*kept, *new)))
        was_saved = self.origin.saved is self.sheets
        self.sheets, self.page = tuple(sheets), sheets[self.place].page
        if was_saved:
            self.origin.saved = self.sheets
        self._announce()

    def change_regions(self, page: Page, name: str) -> None:
        """Take over what another state of the page says of regions, for the strokes that are still here."""
        said = page.only(self.page.strokes)
        new = replace(self.page, locks=said.locks, region_locks=said.region_locks, all_math=said.all_math)
        if any(getattr(new, key) != getattr(self.page, key) for key in ("locks", "region_locks", "all_math")):
            self._edit(name, new)

    def change_attachments(
        self, added: Collection[Attachment], removed: Collection[Attachment], name: str
    ) -> None:
        page = self.page
        kept = [each for each in page.attachments if each not in removed]
        new = [each for each in added if each.strokes and each.strokes <= page.strokes.keys()]
        if (attachments := (*kept, *new)) != page.attachments:
            self._edit(name, replace(page, attachments=attachments))

    def set_grammar(self, grammar: str) -> None:
        if grammar != self.page.grammar:
            self._edit("Grammar", replace(self.page, grammar=grammar))

    def turn_to(self, place: int) -> None:
        """Show another sheet. That is no edit, and Undo passes over it."""
        if place != self.place and 0 <= place < len(self.sheets):
            self.place, self.page = place, self.sheets[place].page
            self._announce()

    def add_sheet(self) -> None:
        """A blank one of the same paper, after the one on show."""
        like, after = self.sheet, self.place + 1
        blank = Sheet(Page(grammar=like.page.grammar), size=like.size, paper=like.paper, scale=like.scale)
        self._take("New Sheet", (*self.sheets[:after], blank, *self.sheets[after:]), after)

    def delete_sheet(self) -> None:
        """The last one that is left stays."""
        if others := self.sheets[: self.place] + self.sheets[self.place + 1 :]:
            self._take("Delete Sheet", others, min(self.place, len(others) - 1))

    def move_sheet(self, step: int) -> None:
        sheets, place = list(self.sheets), self.place + step
        if 0 <= place < len(sheets):
            sheets.insert(place, sheets.pop(self.place))
            self._take("Move Sheet", tuple(sheets), place)

    def replace_sheets(self, sheets: Sheets, name: str, origin: Origin | None = None, place: int = 0) -> None:
        """Put another document in this one's place. Undo brings this one back, with its file."""
        fresh = tuple(replace(sheet, page=self._with_fresh_ids(sheet.page)) for sheet in sheets)
        origin = origin or Origin()
        if origin.saved is sheets:
            origin.saved = fresh
        self._take(name, fresh, place, origin)

    def replace_page(self, page: Page, name: str) -> None:
        self.replace_sheets((Sheet(page),), name)

    def mark_saved(self, path: Path, stamp: str) -> None:
        self.origin.path, self.origin.saved, self.origin.stamp = path, self.sheets, stamp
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

    def _ends_by_moving(self, lock: RegionLock, moved: Collection[int]) -> bool:
        """Whether a lock is one of `put_down`'s, and not the writer's, on ink that is now being placed."""
        if not isinstance(lock, Apart) or lock.strokes.isdisjoint(moved) or lock.strokes.issubset(moved):
            return False
        return any(lock.one <= piece and lock.other.isdisjoint(piece) for piece in self._put_down)

    def _without(self, strokes: Collection[int]) -> Page:
        return self.page.only(self.page.strokes.keys() - self.whole(strokes))

    def _with_fresh_ids(self, page: Page) -> Page:
        """Ids are never used twice, so a late answer about old strokes cannot be taken for new ones."""
        page = page.renumbered(self._next_id)
        self._next_id += len(page.strokes)
        return page

    def _edit(self, name: str, page: Page) -> None:
        sheets = list(self.sheets)
        sheets[self.place] = replace(self.sheet, page=page)
        self._take(name, tuple(sheets), self.place)

    def _take(self, name: str, sheets: Sheets, place: int, origin: Origin | None = None) -> None:
        self._undo.append(self._go_to(_Step(name, sheets, origin or self.origin, place, self.place)))
        self._redo.clear()
        self._announce()

    def _go_to(self, step: _Step) -> _Step:
        """Take a step, and return the one that leads back."""
        back = _Step(step.name, self.sheets, self.origin, step.place_back, step.place)
        self.sheets, self.origin, self.place = step.sheets, step.origin, step.place
        self.page = self.sheet.page
        return back

    def _announce(self) -> None:
        (sheets, page), self._announced = self._announced, (self.sheets, self.page)
        if self.sheets is not sheets:
            self.page_left.emit()
        if self.page is not page:
            self.page_replaced.emit()
        self.changed.emit()


def are_blank(sheets: Sequence[Sheet]) -> bool:
    return all(sheet.is_blank for sheet in sheets)


def _allows_math(lock: RegionLock) -> bool:
    return isinstance(lock, Apart) or lock.kind in (None, "math")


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
