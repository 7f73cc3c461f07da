"""Rates of recognition on annotated ink."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from penmath.evaluation.comparison import is_strictly_right, plain_label
from penmath.evaluation.corpus import Example
from penmath.evaluation.corrections import Category, Corrections, Order, count_corrections
from penmath.evaluation.goal import Truth
from penmath.recognizer import Recognizer

TOP = 5
CONFIDENT = 0.9
"""A reading is confident if its probability is over this."""


@dataclass(frozen=True)
class Score:
    """How one expression fared. The default is that of a file which could not be read."""

    rank: int | None = None
    """Of the first right reading among the best few, from 1."""
    symbols: int = 0
    segmented: int = 0
    """True symbols whose strokes the best reading has as one symbol."""
    labelled: int = 0
    """Those of them that also have the right label."""
    corrections: Corrections = Corrections(Category.INCORRECT)  # noqa: RUF009 (immutable)
    strict: bool = False
    """Whether the best reading is right by the strict comparison."""
    tokens: int = 0
    token_errors: int = 0
    """The edit distance from the true tokens to the best reading's, but at most `tokens`."""
    probability: float = field(default=0.0, compare=False)
    """Of the best reading."""


def score(
    example: Example, recognizer: Recognizer, *, corrections: bool = False, order: Order = Order.INSIDE_OUT
) -> Score:
    """Write the example on a recogniser that has seen no ink, so that stroke ids are positions."""
    truth = Truth.needed(example)
    for points in example.strokes:
        recognizer.add_stroke(points)
    readings = list(islice(recognizer.alternatives(), TOP))
    found = {s.strokes: plain_label(s.label) for best in readings[:1] for s in best.symbols}
    errors, tokens = truth.compare(readings[0]) if readings else (min(map(len, truth.spellings)),) * 2
    return Score(
        next((rank for rank, each in enumerate(readings, 1) if not truth.errors(each)), None),
        len(example.layout),
        sum(symbol.strokes in found for symbol in example.layout),
        sum(found.get(symbol.strokes) == plain_label(symbol.label) for symbol in example.layout),
        count_corrections(recognizer, truth.layout if errors else (), truth, order)
        if corrections
        else Score.corrections,
        strict=any(is_strictly_right(best.symbols, example) for best in readings[:1]),
        tokens=tokens,
        token_errors=errors,
        probability=readings[0].probability if readings else 0.0,
    )


def recognition_rates(scores: Sequence[Score]) -> dict[str, float]:
    """Percentages of the expressions, of their symbols and of their tokens."""
    symbols = sum(score.symbols for score in scores)
    confident = [score for score in scores if score.probability > CONFIDENT]
    return {
        "expression": _mean(100 * sum(score.rank == 1 for score in scores), len(scores)),
        "strict": _mean(100 * sum(score.strict for score in scores), len(scores)),
        "top5": _mean(100 * sum(score.rank is not None for score in scores), len(scores)),
        "segmentation": _mean(100 * sum(score.segmented for score in scores), symbols),
        "symbol": _mean(100 * sum(score.labelled for score in scores), symbols),
        "token_errors": _mean(100 * sum(s.token_errors for s in scores), sum(s.tokens for s in scores)),
        "confident": _mean(100 * len(confident), len(scores)),
        "confident_right": _mean(100 * sum(score.rank == 1 for score in confident), len(confident)),
    }


def correction_rates(scores: Sequence[Score]) -> dict[str, float]:
    """Percentages of the four categories, and mean corrections. The attainable include the correct."""
    counts = Counter(score.corrections.category for score in scores)
    counts[Category.ATTAINABLE] += counts[Category.CORRECT]
    terminal = sum(score.corrections.terminal for score in scores)
    structural = sum(score.corrections.structural for score in scores)
    totals = {
        "corrections": terminal + structural,
        "terminal_corrections": terminal,
        "structural_corrections": structural,
    }
    shares = {category.value: _mean(100 * counts[category], len(scores)) for category in Category}
    return shares | {name: _mean(total, counts[Category.ATTAINABLE]) for name, total in totals.items()}


def _mean(total: int, count: int) -> float:
    return round(total / count, 2) if count else 0.0
