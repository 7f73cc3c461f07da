"""The recognition thread's side of the workspace. Everything here runs on that thread."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from penmath.facade.grammars import SHIPPED, Grammar, checked_grammar, load_grammar
from penmath.facade.pages import Page, Stroke, as_points
from penmath_app.typesetting.formula import Formula
from penmath_app.typesetting.typesetter import typeset_reading

if TYPE_CHECKING:
    from penmath.facade.readings import Reading
    from penmath.facade.recognition import Grader, Recognizer
    from penmath.facade.teaching import Sample, SampleStore, TaughtGrader

MakeRecognizer: TypeAlias = Callable[[Grammar, "Grader"], "Recognizer"]

_ONE_PLUS_ONE = ([(0, 0), (0, 40)], [(20, 20), (50, 20)], [(35, 5), (35, 35)], [(70, 0), (70, 40)])
_UNUSED_ID = 2**40


@dataclass(frozen=True)
class PageResult:
    """A page with its reading, typeset and as LaTeX. An empty or unreadable page has neither."""

    page: Page
    reading: Reading | None = None
    formula: Formula | None = None
    latex: str = ""
    doubts: tuple[frozenset[int], ...] = ()
    """The strokes of each symbol whose runner-up is close."""

    @staticmethod
    def of(page: Page, reading: Reading, doubts: Iterable[frozenset[int]] = ()) -> PageResult:
        """Typesetting a full page takes long enough to hold up the pen, so it is done on this thread."""
        return PageResult(page, reading, typeset_reading(reading), reading.latex, tuple(doubts))


def default_recognizer(grammar: Grammar, grader: Grader) -> Recognizer:
    from penmath.facade.recognition import Recognizer

    return Recognizer(grammar, grader)


class Recognition:
    """Keeps one recogniser in step with the writer's samples, and with whichever page a request is about."""

    def __init__(self, make_recognizer: MakeRecognizer) -> None:
        self._make_recognizer = make_recognizer
        self._store: SampleStore | None = None
        self._grader: TaughtGrader | None = None
        self._recognizer: Recognizer | None = None
        self._made_for: object = None
        self._grammar_files: dict[str, Grammar] = {}
        """Those that the writer has agreed to. A page that names any other is read by the default."""

    def of(self, page: Page) -> Recognizer:
        """The recogniser, holding this page's strokes and locks."""
        samples = self._store.samples if self._store else ()
        grammar = self._grammar(page.grammar)
        if self._recognizer is None or self._made_for != (grammar, samples):
            self._recognizer = self._make(grammar, samples)
            self._made_for = grammar, samples
        self._recognizer.strokes = {id: stroke.points for id, stroke in page.strokes.items()}
        self._recognizer.locks = page.all_locks
        return self._recognizer

    def read(self, page: Page) -> PageResult:
        if not page.strokes:
            return PageResult(page)
        recognizer = self.of(page)
        reading = recognizer.best()
        assert reading is not None
        return PageResult.of(page, reading, recognizer.doubts())

    def warm_up(self, grammar: str) -> None:
        strokes = {id: Stroke(as_points(points)) for id, points in enumerate(_ONE_PLUS_ONE, _UNUSED_ID)}
        self.read(Page(strokes, grammar=grammar))

    def change_samples(self, change: Callable[[SampleStore], object]) -> tuple[Sample, ...]:
        from penmath.facade.teaching import SampleStore

        self._store = self._store or SampleStore()
        change(self._store)
        return self._store.samples

    def use_grammar(self, path: str, text: str) -> None:
        self.drop_grammar(path)
        self._grammar_files[path] = checked_grammar(text, path)

    def drop_grammar(self, path: str) -> None:
        self._grammar_files.pop(path, None)

    def _grammar(self, name: str) -> Grammar:
        return self._grammar_files.get(name) or load_grammar(name if name in SHIPPED else Page.grammar)

    def _make(self, grammar: Grammar, samples: tuple[Sample, ...]) -> Recognizer:
        from penmath.facade.teaching import TaughtGrader, taught_grammar

        self._grader = (self._grader or TaughtGrader()).with_samples(samples)
        return self._make_recognizer(taught_grammar(grammar, samples), self._grader)
