"""What goes to the algebra process and what comes back: plain data, so that callers need no SymPy."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from penmath.algebra.written import trees as trees
from penmath.errors import PenmathError
from penmath.notation.reading import Reading
from penmath.notation.templates import Node as Node


class Operation(StrEnum):
    TRANSLATE = "translate"
    """The expression as SymPy holds it, with sums, limits and integrals left undone."""
    EVALUATE = "evaluate"
    NUMERIC = "numeric"
    SIMPLIFY = "simplify"
    EXPAND = "expand"
    FACTOR = "factor"
    SOLVE = "solve"
    DIFFERENTIATE = "differentiate"
    INTEGRATE = "integrate"
    PLOT = "plot"
    CHECK = "check"
    """Whether each line follows from those before it."""


@dataclass(frozen=True)
class Choice:
    """The meaning to give some notation that has several. `penmath.algebra.doubts` lists them."""

    topic: str
    meaning: str
    strokes: frozenset[int] = frozenset()
    """Where it holds. With none it is a setting: it holds everywhere, and the topic gets no more notes."""


DEGREES, RADIANS = Choice("angle", "degrees"), Choice("angle", "radians")
LOG_BASES = {base: Choice("log", base) for base in ("e", "10", "2")}
DECIMAL_MARKS = {mark: Choice("decimal mark", mark) for mark in ("point", "comma")}


@dataclass(frozen=True)
class Rival:
    """Another likely reading of a line of ink."""

    line: int
    """The line's position among a question's `above` and then its `lines`, from 0."""
    tree: Node
    latex: str
    strokes: frozenset[int]
    """Those of the symbols that it reads or places differently."""
    doubtful: str | None = None
    """The doubtful symbol that it replaces, if that is why it is offered."""
    text: str = ""
    """The line in Unicode."""

    @property
    def shown(self) -> str:
        """For a sentence."""
        return self.text or self.latex


@dataclass(frozen=True)
class Note:
    """An assumption that an answer rests on."""

    text: str
    """A sentence of plain text."""
    strokes: frozenset[int] = frozenset()
    """What it is about, where that is known."""
    other: Choice | Rival | None = None
    """The other meaning or reading, for `Question.taking`."""
    label: str = ""
    """A few words for a button that takes `other`, such as "in degrees"."""


@dataclass(frozen=True)
class Question:
    operation: Operation
    lines: tuple[Node, ...]
    """Solved together as a system; under any other operation, answered one by one."""
    above: tuple[Node, ...] = ()
    """Earlier lines, of which only the definitions matter."""
    variable: str | None = None
    """By default the expression's only one, or else x, y, z or t."""
    span: tuple[float, float] = (-10.0, 10.0)
    """Of a plot."""
    choices: tuple[Choice, ...] = ()
    """Settings, and meanings that the writer has picked. A later one overrules an earlier."""
    rivals: tuple[Rival, ...] = ()

    def taking(self, other: Choice | Rival) -> Self:
        """The same question under another meaning, or with another reading of a line."""
        if isinstance(other, Choice):
            return replace(self, choices=(*self.choices, other))
        page = [*self.above, *self.lines]
        page[other.line], split = other.tree, len(self.above)
        rivals = tuple(rival for rival in self.rivals if rival.line != other.line)
        return replace(self, above=tuple(page[:split]), lines=tuple(page[split:]), rivals=rivals)


@dataclass(frozen=True)
class Value:
    sympy: str
    """Text that `sympy.sympify` reads back."""
    latex: str
    decimal: str | None = None
    """In LaTeX, where the value is a number and this says something more."""
    exact_decimal: bool = False
    strokes: frozenset[int] = frozenset()
    """Those of the lines that it answers."""

    @property
    def full_latex(self) -> str:
        """Exact and decimal."""
        sign = "=" if self.exact_decimal else r"\approx"
        return f"{self.latex} {sign} {self.decimal}" if self.decimal else self.latex


@dataclass(frozen=True, eq=False)
class Curve:
    variable: str
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    """NaN where the function has no real value, and in the gap at each pole or jump."""


class Verdict(StrEnum):
    START = "start"
    """The line begins a new piece of working."""
    OK = "ok"
    WRONG = "wrong"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Finding:
    """What checking says of one line."""

    verdict: Verdict
    why: str = ""
    """Plain text: the witness against a wrong line, or a remark on another."""
    notes: tuple[Note, ...] = ()
    """The meanings that the verdict assumes, or the reading that would make the line right."""


@dataclass(frozen=True)
class Answer:
    values: tuple[Value, ...] = ()
    curve: Curve | None = None
    notes: tuple[Note, ...] = ()
    why_empty: str = ""
    """Where solving gives no value: whether there is no solution, or only none was found."""
    findings: tuple[Finding, ...] = ()
    """Of a check, one for each line."""

    @property
    def latex(self) -> str:
        """Every value, exact and decimal."""
        return r";\quad ".join(value.full_latex for value in self.values)

    @property
    def exact_latex(self) -> str:
        return r";\quad ".join(value.latex for value in self.values)


class MeaningError(PenmathError):
    """A part of an expression is unfinished or has no value."""

    def __init__(self, message: str, strokes: frozenset[int] = frozenset()) -> None:
        super().__init__(message)
        self.strokes = strokes
        self.notes: tuple[Note, ...] = ()
        """The other meanings or readings under which there would be an answer."""


def explain(error: PenmathError, reading: Reading) -> str:
    """An error's message, with the LaTeX of the part that it is about."""
    strokes = error.strokes if isinstance(error, MeaningError) else frozenset()
    part = next((part for part in reading.walk() if strokes and strokes <= part.strokes), None)
    return f"{error}: {part.latex}" if part else str(error)
