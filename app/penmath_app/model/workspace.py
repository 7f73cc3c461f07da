"""The state that the canvas, the result and the panels share, and the only way they change it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from penmath._support.cancellation import cancelled_when
from penmath.grammar.reader import SHIPPED
from penmath.pages.page import Page
from penmath.parsing.locks import Lock
from penmath_app.model import typed
from penmath_app.model.document import Document
from penmath_app.model.marks import InkPoint, Note, Tint
from penmath_app.model.recognition import MakeRecognizer, Recognition, Result, default_recognizer
from penmath_app.model.selection import line_at, reading_of
from penmath_app.model.settings import Settings
from penmath_app.model.worker import Worker

if TYPE_CHECKING:
    from penmath.grading.samples import Sample, SampleStore
    from penmath.notation.layout import Layout
    from penmath.notation.reading import Reading
    from penmath.recognizer import Recognizer
    from penmath.synthesis.stand_ins import Shapes

T = TypeVar("T")

QUICKLY_READ = 100
"""Strokes. Work on a larger page that is no longer on show would hold up the page that is."""


class Workspace(QObject):
    """One window's document, reading and selection. Strokes go by the same ids in all three."""

    page_changed = Signal()
    reading_changed = Signal()
    """The reading has caught up with the page. It follows the last of any run of changes."""
    selection_changed = Signal()
    preview_changed = Signal()
    placed = Signal(object)
    """The strokes of a typed item that has just been put on the page."""
    corrected = Signal(object)
    """The symbols that a new lock has changed."""
    pointer_changed = Signal()
    writing = Signal(bool)
    """The pen has touched down to write, or has lifted."""
    samples_changed = Signal()
    marks_changed = Signal()
    theme_changed = Signal()
    grammar_changed = Signal()
    """A grammar file has come into use, or gone out of it."""
    warned = Signal(str)
    """A message that is no failure, but that the user must have time to read."""
    notified = Signal(str, bool)
    """A message for the user, and whether it tells of a failure."""
    copy_form_added = Signal(QAction)
    """An action for the Copy As menu, which its maker keeps alive."""
    closing = Signal()
    """The moment to end any process or timer that a panel has started."""

    def __init__(self, make_recognizer: MakeRecognizer = default_recognizer) -> None:
        super().__init__()
        self.settings = Settings(self)
        self.document = Document()
        self.result = Result(self.document.page)
        self.selection: frozenset[int] = frozenset()
        self.preview: Result | None = None
        """What the result would be with the alternative that is being pointed at."""
        self.pointer: InkPoint | None = None
        """The ink under the pointer, while it hovers."""
        self.samples: tuple[Sample, ...] = ()
        self.tints: dict[Hashable, tuple[Tint, ...]] = {}
        self.notes: dict[Hashable, tuple[Note, ...]] = {}
        self._seen = self.document.page
        self._grammar_texts: dict[str, str] = {}
        self._recognition = Recognition(make_recognizer)
        # Two threads, so that a panel's long job never holds up the reading.
        self._reader = Worker("recognition", self)
        self._helper = Worker("panels", self)
        self.document.observers.append(self._follow_document)

    @property
    def page(self) -> Page:
        return self.document.page

    @property
    def reading(self) -> Reading | None:
        """The latest reading. It is of `result.page`, which trails `page` by a moment."""
        return self.result.reading

    @property
    def grammar(self) -> str:
        """The grammar that the page is read by, which is the default while its own cannot be used."""
        name = self.page.grammar
        return name if name in SHIPPED or name in self._grammar_texts else Page.grammar

    @property
    def in_question(self) -> frozenset[int]:
        """What corrections apply to: the selection, or else the line that was written on last."""
        if self.selection or self.reading is None:
            return self.selection
        # The reading may be of ink that has just been erased.
        return line_at(self.reading).strokes.intersection(self.page.strokes)

    # Selection and marks

    def select(self, strokes: Iterable[int]) -> None:
        selection = frozenset(id for id in strokes if id in self.page.strokes)
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def point_at(self, pointer: InkPoint | None) -> None:
        if pointer != self.pointer:
            self.pointer = pointer
            self.pointer_changed.emit()

    def tint(self, owner: Hashable, tints: Iterable[Tint]) -> None:
        """Replace `owner`'s tints. A panel that is their owner loses them when it is hidden."""
        self._mark(self.tints, owner, tuple(tints))

    def annotate(self, owner: Hashable, notes: Iterable[Note]) -> None:
        """Replace `owner`'s notes."""
        self._mark(self.notes, owner, tuple(notes))

    def _mark(self, marks: dict[Hashable, tuple[T, ...]], owner: Hashable, new: tuple[T, ...]) -> None:
        old = marks.pop(owner, ())
        if new:
            marks[owner] = new
        if new != old:
            self.marks_changed.emit()

    # The window round the page

    def notify(self, message: str) -> None:
        self.notified.emit(message, False)

    def warn(self, message: str) -> None:
        self.warned.emit(message)

    def complain(self, message: str) -> None:
        self.notified.emit(message, True)

    # Background jobs

    def run(
        self,
        channel: Hashable | None,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Call `work` in the background and then `done` here, unless a newer job has taken the channel.

        `work` must touch no widget. If it raises, `failed` gets the message; by default the user does.
        """
        self._helper.submit(channel, work, done, failed or self.complain)

    def ask(
        self,
        channel: Hashable | None,
        work: Callable[[Recognizer], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        """Like `run`, with the recogniser, which holds the page as it is now. Keep such jobs short."""
        page = self.page
        # A job with no channel is a command, such as Copy, which must be carried out whatever follows.
        may_lapse = channel is not None and len(page.strokes) > QUICKLY_READ

        def answer() -> T:
            with cancelled_when(lambda: may_lapse and self._has_gone(page)):
                return work(self._recognition.of(page))

        self._reader.submit(channel, answer, done, failed or self.complain)

    def read_aside(self, page: Page, done: Callable[[str], object]) -> None:
        """Find the LaTeX of a page that is not on show, if that is quickly done."""
        if len(page.strokes) <= QUICKLY_READ:
            self._reader.submit(
                None, lambda: reading_of(self._recognition.of(page)).latex, done, lambda _: None
            )

    def cancel(self, channel: Hashable) -> None:
        self._reader.cancel(channel)
        self._helper.cancel(channel)

    def set_writing(self, writing: bool) -> None:
        """Answers wait for the end of a stroke: showing one in the middle would jolt the ink."""
        self.writing.emit(writing)
        self._reader.hold(writing)
        self._helper.hold(writing)

    def settle(self) -> None:
        """Wait until all jobs, and those that they lead to, are done."""
        while not (self._reader.idle and self._helper.idle):
            self._reader.settle()
            self._helper.settle()

    def close(self, timeout: float | None = None) -> bool:
        """End the threads, and say whether they ended in time."""
        self.closing.emit()
        return all([self._reader.stop(timeout), self._helper.stop(timeout)])

    # Edits that need the recogniser

    def change_locks(self, change: Callable[[Recognizer], object], name: str = "Correction") -> None:
        """Let `change` lock and unlock on the recogniser, and keep the outcome as one step of undo."""

        def work(recognizer: Recognizer) -> tuple[list[Lock], list[Lock]]:
            before = recognizer.locks
            change(recognizer)
            after = recognizer.locks
            return [new for new in after if new not in before], [old for old in before if old not in after]

        def keep(changes: tuple[list[Lock], list[Lock]]) -> None:
            read = {
                (symbol.label, symbol.strokes) for symbol in (self.reading.symbols if self.reading else ())
            }
            symbols = [symbol for lock in changes[0] for symbol in lock.labelled]
            self.document.change_locks(*changes, name)
            self.corrected.emit([symbol for symbol in symbols if (symbol.label, symbol.strokes) not in read])

        self.ask(None, work, keep)

    def lock(self, reading: Reading, *, semantic: bool = False) -> None:
        """Keep a reading's kind or, if not `semantic`, what it changes on the page."""
        self.change_locks(lambda r: r.lock(reading, semantic=True) if semantic else r.choose(reading))

    def try_out(self, alternative: Reading | None) -> None:
        """Preview the page as it would read with this alternative chosen; with None, stop."""
        page = self.page

        def work(chosen: Reading, recognizer: Recognizer) -> Result:
            return Result.of(page, recognizer.preview(chosen))

        if alternative:
            self.ask(
                "preview", partial(work, alternative), self._show_preview, lambda _: self._show_preview(None)
            )
        else:
            self.cancel("preview")
            self._show_preview(None)

    def _show_preview(self, preview: Result | None) -> None:
        if preview is not self.preview:
            self.preview = preview
            self.preview_changed.emit()

    @property
    def taught_shapes(self) -> Shapes:
        """A sample of each symbol that this writer has added to the vocabulary."""
        return {sample.label: sample.strokes for sample in self.samples if sample.role}

    def place_latex(self, latex: str) -> None:
        """Set LaTeX in type on a line below the rest of the page."""
        work = partial(typed.below, self.page, latex, self.taught_shapes)
        self.run(None, work, lambda items: self.placed.emit(self.document.insert(items, "Type")))

    def turn_into_type(self, strokes: Collection[int]) -> None:
        page, whole, shapes = self.page, self.document.whole(strokes), self.taught_shapes

        def work(recognizer: Recognizer) -> tuple[Layout, Page]:
            reading = reading_of(recognizer, whole)
            return reading.symbols, typed.in_place(page, reading, shapes)

        self.ask(None, work, lambda found: self.document.replace_by_type(*found))

    def prepare(self, done: Callable[[], object]) -> None:
        """Load the models, the kernels and the font now, so that the first stroke does not wait for them."""

        def failed(message: str) -> None:
            self.complain(f"The recogniser could not start. {message}")
            done()

        grammar = self.page.grammar
        self._reader.submit(None, lambda: self._recognition.warm_up(grammar), lambda _: done(), failed)

    def change_samples(self, change: Callable[[SampleStore], object], news: str = "") -> None:
        """Let `change` add to or delete from the writer's samples, and read the page again with them."""

        def follow(samples: tuple[Sample, ...]) -> None:
            if samples != self.samples:
                self.samples = samples
                self.samples_changed.emit()
                self._read()
            if news:
                self.notify(news)

        self._reader.submit(None, lambda: self._recognition.change_samples(change), follow, self.complain)

    def use_grammar(self, path: str, text: str) -> None:
        """Read the pages that name this file by this text, to which the writer has agreed."""

        def failed(message: str) -> None:
            if self._grammar_texts.get(path) == text:
                self.drop_grammar(path, message)

        if self._grammar_texts.get(path) != text:
            self._grammar_texts[path] = text
            self._change_grammar(partial(self._recognition.use_grammar, path, text), failed)

    def drop_grammar(self, path: str, reason: str = "") -> None:
        """Read the pages that name this file by the default grammar."""
        if self._grammar_texts.pop(path, None) is not None:
            self._change_grammar(partial(self._recognition.drop_grammar, path), self.complain)
        if reason:
            self.complain(f"The page is read as mathematics, since its grammar cannot be used. {reason}")

    def _change_grammar(self, change: Callable[[], None], failed: Callable[[str], object]) -> None:
        self._reader.submit(None, change, lambda _: self._read(), failed)
        self.grammar_changed.emit()

    def _has_gone(self, page: Page) -> bool:
        """Whether most of a page is no longer on show. Any thread may ask.

        After a lesser change its work is worth finishing, since the lines that stay are not read again.
        """
        shown = self.page
        if shown is page:
            return False
        left = len(page.strokes.keys() & shown.strokes.keys())
        return 2 * left < len(page.strokes) or shown.grammar != page.grammar

    def _follow_document(self) -> None:
        changed, self._seen = self.page is not self._seen, self.page
        if changed:
            self._read()
            self.point_at(None)
            self.select(self.selection)
        self.page_changed.emit()

    def _read(self) -> None:
        page = self.page

        def failed(message: str) -> None:
            self._show(Result(page))
            self.complain(f"The page could not be read, but your ink is kept. {message}")

        def read() -> Result:
            with cancelled_when(lambda: self._has_gone(page)):
                return self._recognition.read(page)

        self._reader.submit("reading", read, self._show, failed, urgent=True)

    def _show(self, result: Result) -> None:
        self.result = result
        self.try_out(None)
        self.reading_changed.emit()
