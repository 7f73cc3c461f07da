"""A line of ink with its text, and lines cut from annotated formulas or joined from words."""

import string
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from penmath.decoding.frames import line_measures
from penmath.evaluation.corpus import Example
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout, Link, Symbol
from penmath.notation.symbols import FUNCTIONS

CHARACTERS = " " + string.digits + string.ascii_letters + "+-=×÷±/()[]<>≤≥.,:!%$£" + "'\"?;&*#@"
"""The network's labels, but for the blank, which comes last."""

LABELS = {"×": r"\times", "÷": r"\div", "±": r"\pm", "≤": r"\leq", "≥": r"\geq", "%": r"\%"}
"""The characters that have another name as symbols of a formula."""
_TEXTS = {LABELS.get(character, character): character for character in CHARACTERS}
_TEXTS |= FUNCTIONS | {r"\ldots": "..."}

_WIDTHS = dict.fromkeys("iljI.,:;!'()[]1", 0.55) | dict.fromkeys("mwMW@", 1.5)
"""Of characters, beside that of most."""


@dataclass(frozen=True, eq=False)
class TextLine:
    text: str
    strokes: list[Points]
    owners: list[str] | None = None
    """The characters that each stroke is a part of, where that is known."""

    def likely_spans(self) -> np.ndarray:
        """(characters, 2): the least and greatest x at which each can be, judging by the text alone."""
        widths = np.array([_WIDTHS.get(character, 1.0) for character in self.text])
        centres, total = np.cumsum(widths) - widths / 2, widths.sum()
        # The guess is exact at both ends of the line, and its errors add up towards the middle.
        slack = widths / 2 + 0.7 + 0.45 * np.sqrt(np.minimum(centres, total - centres))
        xs = np.concatenate(self.strokes)[:, 0]
        spans: np.ndarray = (
            xs.min() + np.ptp(xs) * np.column_stack([centres - slack, centres + slack]) / total
        )
        return spans


def whole_line(example: Example) -> TextLine | None:
    """The example, if it stands on one baseline and has only symbols that the network knows."""
    runs = _runs(example.layout)
    is_whole = runs and len(runs[0]) == len(example.layout) and example.complete
    return line_of(runs[0], example.strokes) if is_whole else None


def real_lines(example: Example, fewest: int = 1) -> Iterator[TextLine]:
    """The longest runs of known symbols that stand side by side in a formula, unless they are too short."""
    for run in _runs(example.layout):
        if len(run) >= min(fewest, len(example.layout)):
            yield line_of(run, example.strokes)


def line_of(symbols: Iterable[Symbol], strokes: Sequence[Points]) -> TextLine:
    text, own, owners = "", [], []
    for symbol in symbols:
        text += _TEXTS[symbol.label]
        own += [strokes[index] for index in sorted(symbol.strokes)]
        owners += [_TEXTS[symbol.label]] * len(symbol.strokes)
    return TextLine(text, own, owners)


def _runs(layout: Layout) -> list[list[Symbol]]:
    carrying = {symbol.parent for symbol in layout if symbol.link not in (None, Link.RIGHT)}
    runs: list[list[Symbol]] = []
    ending_at: dict[int | None, list[Symbol]] = {}
    for position, symbol in enumerate(layout):
        if symbol.label in _TEXTS and symbol.strokes and position not in carrying:
            if symbol.link is not Link.RIGHT or (run := ending_at.get(symbol.parent)) is None:
                runs.append(run := [])
            run.append(symbol)
            ending_at[position] = run
    return runs


def in_line_heights(word: TextLine) -> TextLine:
    """The word at the scale and the height at which it can stand beside others."""
    height, middle = line_measures(word.strokes)
    return TextLine(word.text, [(stroke - (0, middle)) / height for stroke in word.strokes], word.owners)


def joined(words: Sequence[TextLine], space: float, random: Random) -> TextLine:
    """Words from left to right, about `space` apart."""
    strokes, x = [], 0.0
    for word in words:
        xs = np.concatenate(word.strokes)[:, 0]
        strokes += [stroke + np.array([x - xs.min(), 0]) for stroke in word.strokes]
        x += np.ptp(xs) + space * random.lognormvariate(0, 0.17)
    owners = [owner for word in words for owner in word.owners or ()]
    return TextLine(" ".join(word.text for word in words), strokes, owners or None)
