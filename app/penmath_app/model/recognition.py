"""The recognition thread's side of the workspace. Everything here runs on that thread."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from penmath.grammar.reader import SHIPPED, load_grammar, parse_grammar
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath_app.widgets.formula import Formula, typeset_reading

if TYPE_CHECKING:
    from penmath.grading.interface import Grader
    from penmath.grading.samples import Sample, SampleStore
    from penmath.grading.teaching import TaughtGrader
    from penmath.grammar import Grammar
    from penmath.notation.reading import Reading
    from penmath.recognizer import Recognizer

MakeRecognizer: TypeAlias = Callable[["Grammar", "Grader"], "Recognizer"]

_ONE_PLUS_ONE = ([(0, 0), (0, 40)], [(20, 20), (50, 20)], [(35, 5), (35, 35)], [(70, 0), (70, 40)])
_UNUSED_ID = 2**40


@dataclass(frozen=True)
class Result:
    """What was made of one page."""

    page: Page
    reading: Reading | None = None
    formula: Formula | None = None
    latex: str = ""
    doubts: tuple[frozenset[int], ...] = ()

    @staticmethod
    def of(page: Page, reading: Reading, doubts: Iterable[frozenset[int]] = ()) -> Result:
        """Writing a full page out takes long enough to hold up the pen, so it is done here."""
        return Result(page, reading, typeset_reading(reading), reading.latex, tuple(doubts))


def default_recognizer(grammar: Grammar, grader: Grader) -> Recognizer:
    from penmath.recognizer import Recognizer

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
        samples = self._store.samples if self._store else ()
        grammar = self._grammar(page.grammar)
        if self._recognizer is None or self._made_for != (grammar, samples):
            self._recognizer = self._make(grammar, samples)
            self._made_for = grammar, samples
        self._recognizer.strokes = {id: stroke.points for id, stroke in page.strokes.items()}
        self._recognizer.locks = page.all_locks
        return self._recognizer

    def read(self, page: Page) -> Result:
        if not page.strokes:
            return Result(page)
        recognizer = self.of(page)
        reading = recognizer.best()
        assert reading is not None
        return Result.of(page, reading, recognizer.doubts())

    def warm_up(self, grammar: str) -> None:
        strokes = {id: Stroke(as_points(points)) for id, points in enumerate(_ONE_PLUS_ONE, _UNUSED_ID)}
        self.read(Page(strokes, grammar=grammar))

    def change_samples(self, change: Callable[[SampleStore], object]) -> tuple[Sample, ...]:
        from penmath.grading.samples import SampleStore

        self._store = self._store or SampleStore()
        change(self._store)
        return self._store.samples

    def use_grammar(self, path: str, text: str) -> None:
        from penmath.grammar.analysis import analyse

        self.drop_grammar(path)
        grammar = parse_grammar(text, path)
        analyse(grammar)  # Some mistakes show only here.
        self._grammar_files[path] = grammar

    def drop_grammar(self, path: str) -> None:
        self._grammar_files.pop(path, None)

    def _grammar(self, name: str) -> Grammar:
        return self._grammar_files.get(name) or load_grammar(name if name in SHIPPED else Page.grammar)

    def _make(self, grammar: Grammar, samples: tuple[Sample, ...]) -> Recognizer:
        from penmath.grading.teaching import TaughtGrader, taught_grammar

        self._grader = (self._grader or TaughtGrader()).with_samples(samples)
        return self._make_recognizer(taught_grammar(grammar, samples), self._grader)
