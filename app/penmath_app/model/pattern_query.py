"""What the pattern panel asks of a matrix, and how its answer becomes locks on the page."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from penmath.decoding.alphabets import Alphabet
from penmath.decoding.decoder import ANY_TEXT, Decoder
from penmath.decoding.results import Decoding
from penmath.errors import PenmathError
from penmath.notation.layout import Link, Symbol
from penmath.notation.symbols import TEXT
from penmath.parsing.locks import Lock
from penmath.patterns import Matcher
from penmath.patterns.approximate.matches import Match
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.parser import parse
from penmath.patterns.syntax import PatternError
from penmath_app.model.decoding import Subject

READINGS = 5
"""The best, and its runners-up."""

WordLists = tuple[tuple[str, tuple[str, ...]], ...]

_LABELS: Mapping[str, str] = {text: label for label, text in TEXT.items()} | {"-": "-"}


@dataclass(frozen=True)
class Query:
    pattern: str
    """Empty for no constraint."""
    words: WordLists = ()
    method: str = "fast"
    errors: int = 0


@dataclass(frozen=True, eq=False)
class Answer:
    readings: tuple[Decoding, ...] = ()
    """The method's, and then the runners-up."""
    milliseconds: float | None = None
    free: Decoding | None = None
    tolerant: bool = False
    """Whether errors are allowed, so that `match` was sought."""
    match: Match | None = None
    """How the free reading can be corrected to fit the pattern."""
    problem: str = ""
    span: tuple[int, int] | None = None
    """The part of the pattern that the problem is with."""


def answer(query: Query, subject: Subject | None) -> Answer:
    """Without a subject, the pattern is only checked."""
    try:
        if subject is None:
            compile_pattern(query.pattern, dict(query.words))
            return Answer()
        return _decode(query, subject)
    except PatternError as error:
        return Answer(problem=error.reason, span=(error.start, error.end))
    except PenmathError as error:
        return Answer(problem=str(error))


def _decode(query: Query, subject: Subject) -> Answer:
    alphabet, log_probs = subject.matrix.alphabet, subject.matrix.log_probs
    free = _decoder(ANY_TEXT, (), "fast", alphabet).decode(log_probs)
    limited = bool(parse(query.pattern).limits)
    tolerant = bool(query.pattern) and (limited or query.errors > 0)
    match = _matcher(query.pattern, query.words, query.errors).match(free.text) if free and tolerant else None
    if limited:
        return Answer(free=free, tolerant=True, match=match)

    decoder = _decoder(query.pattern or ANY_TEXT, query.words, query.method, alphabet)
    start = time.perf_counter()
    found = decoder.decode(log_probs)
    milliseconds = 1000 * (time.perf_counter() - start)
    readings, problem = [found] if found else [], ""
    if found:
        try:
            others = [
                other for other in decoder.alternatives(log_probs, READINGS) if other.text != found.text
            ]
            readings += others[: READINGS - 1]
        except PenmathError as error:
            problem = str(error)
    for reading in readings:
        _ = reading.groups, reading.total_log_prob  # Computed here, off the interface's thread.
    return Answer(tuple(readings), milliseconds, free, tolerant, match, problem)


@lru_cache(maxsize=4)
def _decoder(pattern: str, words: WordLists, method: str, alphabet: Alphabet) -> Decoder:
    decoder = Decoder(pattern, alphabet, method=method, words=dict(words))
    decoder.warm_up()
    return decoder


@lru_cache(maxsize=1)
def _matcher(pattern: str, words: WordLists, errors: int) -> Matcher:
    return Matcher(pattern, errors or None, words=dict(words))


def locks_for(subject: Subject, decoding: Decoding) -> tuple[list[Lock], list[str]]:
    """Locks that set the decoded symbols in a row; and the texts that are no symbol of mathematics."""
    rows: list[list[Symbol]] = [[]]
    unknown = []
    for text, strokes, _ in subject.ink.symbols(decoding) if subject.ink else ():
        row, ids = rows[-1], frozenset(subject.ids[stroke] for stroke in strokes)
        if text in _LABELS:
            row.append(
                Symbol(_LABELS[text], ids, len(row) - 1, Link.RIGHT) if row else Symbol(_LABELS[text], ids)
            )
        else:
            unknown.append(text)
            rows.append([])
    return [Lock(tuple(row)) for row in rows if row], unknown
