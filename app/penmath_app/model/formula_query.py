"""What the Pattern panel asks of a formula: those of the parser's readings whose LaTeX matches."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING

from penmath.errors import PenmathError
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.syntax import PatternError
from penmath_app.model.constraint import WordLists
from penmath_app.model.pattern_query import READINGS
from penmath_app.typesetting.formula import Formula
from penmath_app.typesetting.typesetter import typeset_reading

if TYPE_CHECKING:
    from penmath.facade.readings import Reading
    from penmath.facade.recognition import Recognizer


@dataclass(frozen=True, eq=False)
class FormulaMatch:
    reading: Reading
    formula: Formula
    groups: dict[str, str] = field(default_factory=dict)
    """The LaTeX that each group matched."""


@dataclass(frozen=True, eq=False)
class FormulaResult:
    matches: tuple[FormulaMatch, ...] = ()
    free: str = ""
    """The LaTeX of the best reading with no pattern."""
    problem: str = ""
    span: tuple[int, int] | None = None
    """The part of the pattern that the problem is with."""


def find_matches(pattern: str, words: WordLists, recognizer: Recognizer) -> FormulaResult:
    """An empty pattern takes every reading."""
    try:
        automaton = compile_pattern(pattern, dict(words))
        readings = list(islice(recognizer.matching(pattern or None, words=dict(words)), READINGS))
    except PatternError as error:
        return FormulaResult(problem=error.reason, span=(error.start, error.end))
    except PenmathError as error:
        return FormulaResult(problem=str(error))

    def described(reading: Reading) -> FormulaMatch:
        spans = automaton.group_spans(automaton.trace(reading.latex) or [])
        groups = {key: reading.latex[start:end] for key, (start, end) in spans.items()}
        return FormulaMatch(reading, typeset_reading(reading), groups)

    best = recognizer.best()
    return FormulaResult(tuple(map(described, readings)), best.latex if best else "")
