"""Rates of recognition on annotated ink."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from penmath.errors import PenmathError
from penmath.evaluation.comparison import look, plain_label, true_looks
from penmath.evaluation.corpus import Example
from penmath.evaluation.corrections import Category, Corrections, count_corrections
from penmath.recognizer import Recognizer

TOP = 5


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


def score(example: Example, recognizer: Recognizer, *, corrections: bool = False) -> Score:
    """Write the example on a recogniser that has seen no ink, so that stroke ids are positions."""
    looks = true_looks(example)
    if not looks:
        raise PenmathError("has no truth, as MathML or as LaTeX, that penmath can read")
    for points in example.strokes:
        recognizer.add_stroke(points)
    readings = list(islice(recognizer.alternatives(), TOP))
    found = {s.strokes: plain_label(s.label) for best in readings[:1] for s in best.symbols}
    return Score(
        next((rank for rank, reading in enumerate(readings, 1) if look(reading.symbols) in looks), None),
        len(example.layout),
        sum(symbol.strokes in found for symbol in example.layout),
        sum(found.get(symbol.strokes) == plain_label(symbol.label) for symbol in example.layout),
        count_corrections(recognizer, example.layout, looks) if corrections else Score.corrections,
    )


def recognition_rates(scores: Sequence[Score]) -> dict[str, float]:
    """Percentages of the expressions, and of their symbols."""
    symbols = sum(score.symbols for score in scores)
    return {
        "expression": _mean(100 * sum(score.rank == 1 for score in scores), len(scores)),
        "top5": _mean(100 * sum(score.rank is not None for score in scores), len(scores)),
        "segmentation": _mean(100 * sum(score.segmented for score in scores), symbols),
        "symbol": _mean(100 * sum(score.labelled for score in scores), symbols),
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
