"""Questions about the page, each with the lines that it was made from, and acting on their notes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from penmath.algebra.doubts import TOPICS, Doubts
from penmath.algebra.lines import definitions, letter_of, letters_of
from penmath.algebra.meaning import interpret
from penmath.algebra.picked import attachment_of, picked_on
from penmath.algebra.questions import Choice, Node, Note, Operation, Question, Rival, trees
from penmath.algebra.rivals import other_readings
from penmath.errors import PenmathError
from penmath.facade.readings import Reading
from penmath_app.model.marks import Offer
from penmath_app.model.selection import StrokeIds, lines_of
from penmath_app.model.workspace import Workspace

if TYPE_CHECKING:
    from penmath.facade.recognition import Recognizer

CONVENTIONS = ("angle", "log", "decimal mark")
"""The topics that a setting of the same name can fix."""
_REMEMBERED_LINES = 512


@dataclass(frozen=True)
class Inquiry:
    """While it stays equal, so does its answer."""

    question: Question
    lines: tuple[Reading, ...] = field(compare=False)
    """Those of the question's `above`, and then of its own `lines`."""
    ink: tuple[tuple[StrokeIds, str], ...]
    """Each line's strokes and LaTeX. Trees are equal whatever their strokes are, and answers are not."""
    doubtful: tuple[int, ...]
    """The places in `lines` of those that have a doubtful symbol and may bear on the answer."""

    @property
    def own_lines(self) -> tuple[Reading, ...]:
        return self.lines[len(self.question.above) :]

    @property
    def strokes(self) -> StrokeIds:
        return StrokeIds().union(*(line.strokes for line in self.own_lines))


class Inquirer:
    """The page as it is read at one moment. It is made on the interface's thread, and may be used on any."""

    def __init__(self, workspace: Workspace) -> None:
        self.lines = lines_of(workspace.reading)
        self._doubts = StrokeIds().union(*workspace.result.doubts)
        self._picked = tuple(picked_on(workspace.page))
        stored = ((topic, workspace.settings.get(topic, "")) for topic in CONVENTIONS)
        self._settings = tuple(Choice(topic, value) for topic, value in stored if value in TOPICS[topic][1])

    def about(self, own: Sequence[Reading], operation: Operation, variable: str | None = None) -> Inquiry:
        """A question about some lines, or a part of one, under the definitions in the lines above."""
        first = next((place for place, line in enumerate(self.lines) if line.strokes & own[0].strokes), 0)
        above = [line for line in self.lines[:first] if _defined_by(line)]
        lines = (*above, *own)
        strokes = StrokeIds().union(*(line.strokes for line in lines))
        question = Question(
            operation,
            tuple(map(_tree, own)),
            tuple(map(_tree, above)),
            variable,
            choices=(*self._settings, *(choice for choice in self._picked if choice.strokes & strokes)),
        )
        doubtful = (n for n in sorted(_in_use(above, own)) if lines[n].strokes & self._doubts)
        return Inquiry(question, lines, tuple((line.strokes, line.latex) for line in lines), tuple(doubtful))


@lru_cache(maxsize=_REMEMBERED_LINES)
def _tree(line: Reading) -> Node:
    return trees(line)[0]


@lru_cache(maxsize=_REMEMBERED_LINES)
def _defined_by(line: Reading) -> frozenset[str]:
    """The letters of the names that a line defines. The grammar's own tree takes p(x) for a product."""
    if not any(symbol.label.endswith(("=", "eqq", "mapsto")) for symbol in line.symbols):
        return frozenset()
    try:
        (meant,) = interpret([_tree(line)], Doubts())
    except RecursionError:
        return frozenset()
    return frozenset(letter_of(each.name) for each in definitions(meant))


def _in_use(above: Sequence[Reading], own: Sequence[Reading]) -> Iterator[int]:
    """The places of the question's own lines, and of the definitions that they lead to."""
    yield from range(len(above), len(above) + len(own))
    unused, used = dict(enumerate(above)), list(own)
    while used:
        letters = letters_of(_tree(used.pop()))
        for place in [place for place, line in unused.items() if _defined_by(line) & letters]:
            used.append(unused.pop(place))
            yield place


def offer_of(note: Note, inquiry: Inquiry, workspace: Workspace) -> Offer | None:
    """The one click that takes a note's other meaning or reading. Either is a step of undo."""
    if isinstance(note.other, Rival):
        return Offer(note.label, partial(_read_as, note.other, inquiry, workspace))
    if note.other:
        choice = replace(note.other, strokes=note.other.strokes or inquiry.strokes)
        return Offer(note.label, partial(_pick, choice, workspace))
    return None


def _pick(choice: Choice, workspace: Workspace) -> None:
    overruled = [
        attachment_of(old)
        for old in picked_on(workspace.page)
        if old.topic == choice.topic and old.strokes <= choice.strokes
    ]
    workspace.document.change_attachments([attachment_of(choice)], overruled, "Other Meaning")


def _read_as(rival: Rival, inquiry: Inquiry, workspace: Workspace) -> None:
    line = inquiry.lines[rival.line]

    def choose(recognizer: Recognizer) -> None:
        for reading, _ in other_readings(recognizer, line, whole_line=rival.doubtful is None):
            if reading.latex == rival.latex:
                recognizer.choose(reading)
                return
        raise PenmathError("The line has changed since that reading was offered.")

    workspace.corrections.change(choose, strokes=line.strokes)
