"""The writer's word on regions: their kinds, their bounds and their words. Each is one step of undo."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from penmath.errors import PenmathError
from penmath.facade.pages import Apart, Kind, Page, RegionLock, Together, Word, region_locks_within, within
from penmath_app.model.document import Document
from penmath_app.model.focus import Focus
from penmath_app.model.jobs import Jobs
from penmath_app.model.page_result import PageResult, StrokeIds, strokes_of
from penmath_app.model.recognition import Recognition

KIND_NAMES: dict[Kind, str] = {"math": "Maths", "text": "Words", "drawing": "Drawing"}

_Say = Callable[[Recognition, PageResult, StrokeIds], Sequence[RegionLock]]
"""From the page's reading and the strokes that the writer means, to what is said of them."""


class Regions:
    """Each command is about the selection, or else the region that was touched last."""

    def __init__(self, document: Document, focus: Focus, jobs: Jobs) -> None:
        self._document, self._focus, self._jobs = document, focus, jobs

    @property
    def strokes(self) -> StrokeIds:
        region = self._focus.touched
        return self._focus.selection or frozenset(region.strokes if region else ())

    @property
    def kind(self) -> Kind | None:
        """None if they are of several."""
        kinds = {region.kind for region in self._focus.result.touched_by(self.strokes)}
        return kinds.pop() if len(kinds) == 1 else None

    @property
    def can_join(self) -> bool:
        return len(self._focus.result.touched_by(self._focus.selection)) > 1

    @property
    def can_part(self) -> bool:
        selection = self._focus.selection
        return selection < strokes_of(self._focus.result.touched_by(selection))

    @property
    def can_release(self) -> bool:
        strokes = self.strokes
        return any(lock.strokes & strokes for lock in self._document.page.region_locks)

    def set_kind(self, kind: Kind) -> None:
        """Each line of the strokes becomes one formula or one run of words; or all become one drawing."""

        def say(recognition: Recognition, result: PageResult, strokes: StrokeIds) -> list[Together]:
            page, regions = result.page, result.touched_by(strokes)
            if kind != "math":
                strokes = strokes.difference(*(item.strokes for item in page.typed))
                if not strokes:
                    raise PenmathError("Typed LaTeX is always mathematics.")
            if kind == "drawing":
                return [Together(strokes, kind)]
            if len(regions) > 1 and any(region.kind != kind for region in regions):
                ink = Page({id: page.strokes[id] for id in sorted(strokes)}, all_math=True)
                regions = list(recognition.read_other(ink).regions)
            return [Together(line, kind) for r in regions if (line := strokes.intersection(r.strokes))]

        self._say(say, KIND_NAMES[kind])

    def join(self) -> None:
        """The regions become one: mathematics if any of them is, or else words if any is."""

        def say(_: Recognition, result: PageResult, strokes: StrokeIds) -> list[Together]:
            regions = result.touched_by(strokes)
            kind = next(kind for kind in KIND_NAMES if any(region.kind == kind for region in regions))
            return [Together(strokes_of(regions), kind)]

        self._say(say, "Join")

    def part(self) -> None:
        """The strokes leave the regions that they are in."""

        def say(_: Recognition, result: PageResult, strokes: StrokeIds) -> list[Apart]:
            wholes = (frozenset(region.strokes) for region in result.touched_by(strokes))
            return [Apart(whole & strokes, whole - strokes) for whole in wholes if whole - strokes]

        self._say(say, "Part")

    def choose_word(self, word: Word) -> None:
        page = self._document.page
        if word.strokes <= page.strokes.keys():
            self._document.change_regions(_told(page, [word]), "Correction")

    def release(self, lock: RegionLock | None = None) -> None:
        """Drop one lock, or else all that has been said of the strokes."""
        page, strokes = self._document.page, self.strokes
        if lock:
            kept = tuple(other for other in page.region_locks if other != lock)
        else:
            whole = (
                each for each in page.region_locks if not (isinstance(each, Apart) and each.strokes & strokes)
            )
            kept = tuple(region_locks_within(whole, frozenset(page.strokes.keys() - strokes)))
        self._document.change_regions(replace(page, region_locks=kept), "Release Lock")

    def set_all_math(self, all_math: bool) -> None:
        self._document.change_regions(replace(self._document.page, all_math=all_math), "All Mathematics")

    def _say(self, say: _Say, name: str) -> None:
        selection, anchor = self._document.whole(self._focus.selection), self._focus.anchor

        def work(recognition: Recognition, page: Page) -> list[RegionLock]:
            result = recognition.read(page)
            region = result.region_near(anchor)
            if region is None:
                return []
            # The other lines of a page that was all mathematics stay as they are.
            lines = [Together(frozenset(r.strokes), "math") for r in result.regions if page.all_math]
            return [*lines, *say(recognition, result, selection or frozenset(region.strokes))]

        def keep(locks: list[RegionLock]) -> None:
            page = self._document.page
            if locks := list(region_locks_within(locks, frozenset(page.strokes))):
                self._document.change_regions(replace(_told(page, locks), all_math=False), name)
                self._focus.select(())

        self._jobs.ask_about_page(None, work, keep)


def _told(page: Page, new: Sequence[RegionLock]) -> Page:
    """The page with newer locks, and without what they make void."""
    locks, said = page.locks, list(page.region_locks)
    for lock in new:
        said = [*(old for old in said if not _supersedes(lock, old)), lock]
        if not isinstance(lock, Apart) and lock.kind != "math":
            locks = within(locks, page.strokes.keys() - lock.strokes)
    return replace(page, locks=locks, region_locks=tuple(said))


def _supersedes(new: RegionLock, old: RegionLock) -> bool:
    if isinstance(new, Apart):
        return new == old
    if isinstance(old, Word):
        return bool(old.strokes & new.strokes) and (isinstance(new, Word) or new.kind != "text")
    return isinstance(new, Together) and old.strokes <= new.strokes
