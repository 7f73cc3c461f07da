"""Rates of recognition on annotated ink."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

from penmath.errors import PenmathError
from penmath.evaluation.comparison import is_strictly_right, look, plain_label, true_looks
from penmath.evaluation.corpus import Example
from penmath.evaluation.corrections import Category, Corrections, Order, count_corrections
from penmath.evaluation.tokens import edit_distance, pen_tokens, row_tokens
from penmath.notation.reading import Reading
from penmath.notation.rows import nest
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


class Truth:
    """An example's true tokens. A reading's layout is compared with true symbols, its LaTeX with a label."""

    def __init__(self, example: Example) -> None:
        self.looks, self._has_symbols = true_looks(example), bool(example.layout)
        if self._has_symbols:
            spellings = sorted(list(row_tokens(nest(each))) for each in self.looks)
        else:
            spellings = [pen_tokens(example.latex)]
        self.spellings = list(filter(None, spellings))
        """Any of them will do. There is none if the truth cannot be read."""

    def compare(self, reading: Reading) -> tuple[int, int]:
        """The edit distance from the nearest spelling, and that spelling's length, which is also the most."""
        if self._has_symbols:
            read = list(row_tokens(nest(look(reading.symbols))))
        else:
            read = pen_tokens(reading.latex)
        errors, tokens = min((edit_distance(true, read), len(true)) for true in self.spellings)
        return min(errors, tokens), tokens

    def errors(self, reading: Reading) -> int:
        return self.compare(reading)[0]


def score(
    example: Example, recognizer: Recognizer, *, corrections: bool = False, order: Order = Order.INSIDE_OUT
) -> Score:
    """Write the example on a recogniser that has seen no ink, so that stroke ids are positions."""
    truth = Truth(example)
    if not truth.spellings:
        raise PenmathError("has no truth, as MathML or as LaTeX, that penmath can read")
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
        count_corrections(recognizer, example.layout, truth.looks, order)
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
