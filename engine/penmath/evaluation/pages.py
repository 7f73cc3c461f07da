"""A simulated writer who works through a page, formula by formula, with or without adaptation.

Each formula is scored as it is first seen. The writer then corrects it by cards, types it if they do not
suffice, and copies it. The next formula is read with all that as evidence, and with nothing that comes later.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from penmath.errors import located
from penmath.evaluation.corpus import Example
from penmath.evaluation.corrections import Category, count_corrections
from penmath.evaluation.goal import Truth
from penmath.ink.strokes import Points
from penmath.parsing.locks import Lock
from penmath.recognizer import Recognizer


@dataclass(frozen=True)
class Effort:
    """What some formulas cost their writer."""

    formulas: int = 0
    tokens: int = 0
    token_errors: int = 0
    """As each formula was first seen."""
    cards: int = 0
    """Cards chosen, in the formulas that cards put right."""
    typed: int = 0
    """Formulas that cards did not put right."""

    def __add__(self, other: "Effort") -> "Effort":
        return Effort(*(own + getattr(other, name) for name, own in vars(self).items()))


def pages_of(examples: Iterable[Example]) -> list[list[Example]]:
    """One writer's files are a page if their names differ only in a last number, which gives their order."""
    pages: dict[tuple[str, str], list[tuple[int, Example]]] = {}
    for example in examples:
        stem = PurePath(example.name).stem
        page = re.sub(r"\d+$", "", stem)
        pages.setdefault((example.writer, page), []).append((int(stem[len(page) :] or 0), example))
    return [[example for _, example in sorted(page, key=lambda pair: pair[0])] for page in pages.values()]


def play(page: Sequence[Example], recognizer: Recognizer, adapt: bool) -> Effort:
    """Write a page on a recogniser that has seen no ink. It reads one formula at a time, as a region."""
    effort, strokes, locks = Effort(), dict[int, Points](), tuple[Lock, ...]()

    def learn() -> None:
        if adapt:
            recognizer.hand = recognizer.hand_of(strokes, (*locks, *recognizer.locks))

    for example in page:
        with located(example.name):
            truth, first = Truth.needed(example), len(strokes)
            recognizer.strokes = dict(enumerate(example.strokes, first))
            strokes.update(recognizer.strokes)
            seen = recognizer.best()
            assert seen is not None
            errors, tokens = truth.compare(seen)
            layout = tuple(
                replace(symbol, strokes=frozenset(first + n for n in symbol.strokes))
                for symbol in (truth.layout if errors else ())
            )
            made = count_corrections(recognizer, layout, truth, after_each=learn)
            must_type = made.category not in (Category.CORRECT, Category.ATTAINABLE)
            if must_type and example.latex:
                recognizer.correct(example.latex)
            if (copied := recognizer.best()) and not truth.errors(copied):
                recognizer.confirm(copied)
            learn()
            effort += Effort(1, tokens, errors, made.terminal + made.structural, must_type)
            recognizer.earlier, locks = recognizer.voters(), (*locks, *recognizer.locks)
    return effort
