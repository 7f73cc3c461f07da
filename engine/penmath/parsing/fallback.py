"""The parse tables of one grammar, and those that stand in where it finds no parse."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from penmath.grading.context.model import ContextModel, shipped_context
from penmath.grading.interface import BOX
from penmath.grammar import Grammar, load_grammar
from penmath.grammar.analysis import analyse
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout
from penmath.notation.reading import Reading, ranked, score_of, wrapped
from penmath.notation.templates import plain_form
from penmath.parsing.bits import SLOTS
from penmath.parsing.known import EmptyGrades
from penmath.parsing.locks import Lock
from penmath.parsing.parser import Parser
from penmath.parsing.search import search

_UNPARSED = plain_form("unparsed", tree="UNPARSED(%1)")
_UNPARSED_PENALTY = 4.0
_NOWHERE = np.zeros((1, 2))


def unparsed(reading: Reading) -> Reading:
    """Mark a reading that the chosen grammar's start symbol does not derive."""
    return wrapped(reading, _UNPARSED, _UNPARSED_PENALTY)


def is_unparsed(reading: Reading) -> bool:
    return _UNPARSED in reading._forms


class ParserChain:
    """A grammar's own parsers, and then those to fall back on."""

    def __init__(self, grammar: Grammar, shape: Callable[[str], int] = lambda _: BOX) -> None:
        self.analysis, self._shape = analyse(grammar), shape
        self.known = self.analysis.known
        """The labels to which a group's other labels give way; None for all."""

    def preferring(self, labels: frozenset[str]) -> "ParserChain":
        """New parsers of the same grammar, which know only some of its labels."""
        chain = ParserChain(self.analysis.grammar, self._shape)
        chain.known = labels if self.known is None else labels & self.known
        return chain

    @cached_property
    def context(self) -> ContextModel | None:
        """The context model, for the default grammar alone. Another says for itself what is likely."""
        grammar = self.analysis.grammar
        is_default = grammar.name == "math" and grammar.rules[0] == load_grammar("math").rules[0]
        return shipped_context() if is_default else None

    @cached_property
    def writing(self) -> Parser:
        return Parser(self.analysis, self._shape)

    @cached_property
    def asking(self) -> Parser:
        """For questions about a selection, which so leave the table of the writing alone."""
        return Parser(self.analysis, self._shape)

    @cached_property
    def _loose(self) -> list[Parser]:
        """The default grammar's, unless this grammar already has its rules."""
        loose = load_grammar("math")
        if self.analysis.grammar.rules[: len(loose.rules)] == loose.rules:
            return []
        return [Parser(analyse(loose), self._shape)]

    def to_try(
        self, locks: Sequence[Lock], strokes: int, asking: bool = False, failures: int = 0
    ) -> Iterator[Parser]:
        """After each failure of a larger piece the parser gives up sooner, or a drawing would take seconds.

        Ink with locks is always parsed to the end, so that no correction is given up.
        """
        if failures and not locks:
            brief = self.writing.briefer()
            yield brief if failures == 1 else brief.briefer()
        else:
            yield self.asking if asking else self.writing
        kinds = [(lock.kind, lock) for lock in locks if lock.kind and lock.kind in self.analysis.items]
        # The kinds of one grammar mean nothing to another.
        if not kinds:
            yield from self._loose
        for kind, lock in kinds:
            if len(lock.strokes) == strokes:
                yield Parser(analyse(self.analysis.grammar.starting_at(kind)), self._shape)

    def read_layout(
        self, layout: Layout, semantic: Sequence[Lock] = (), ink: Mapping[int, Points] | None = None
    ) -> Reading | None:
        """What a given layout means, under some semantic locks. Only its `ink` can show blank cells."""
        lock = Lock(layout)
        strokes = {name: ink[name] if ink else _NOWHERE for name in sorted(lock.strokes)}
        for parser in self.to_try(semantic, len(strokes), asking=True) if len(strokes) <= SLOTS else ():
            if trees := search(parser, strokes, EmptyGrades(len(strokes)), (*semantic, lock)):
                reading = trees.reading(next(iter(trees)))
                reading = ranked(reading, score_of(reading), probability=1.0)
                return reading if parser is self.asking else unparsed(reading)
        return None
