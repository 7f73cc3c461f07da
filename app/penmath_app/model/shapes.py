"""Drawn figures and typed strings, judged by a learned augmented expression."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from penmath.errors import PenmathError
from penmath.ink.strokes import Points
from penmath.patterns import AugmentedExpression
from penmath.patterns.augmented.chain_codes import ARROWS, LETTERS, chain_code, figures, runs

MAX_FIGURES = 40
"""The latest on the page are listed."""
_AS_ARROWS = str.maketrans(LETTERS, ARROWS)


@dataclass(frozen=True, eq=False)
class Sample:
    """A drawn figure, or a typed string."""

    code: str
    strokes: frozenset[int] = frozenset()
    points: Points | None = None
    fits: bool | None = None
    reason: str = ""

    @property
    def key(self) -> frozenset[int] | str:
        return self.strokes or self.code

    def __str__(self) -> str:
        if not self.strokes:
            return self.code
        return " ".join(f"{letter.translate(_AS_ARROWS)}{length}" for letter, length in runs(self.code))


def judge(
    strokes: Mapping[int, Points], typed: Sequence[str], learned: AugmentedExpression | None
) -> list[Sample]:
    ids = list(strokes)
    drawn = [
        (chain_code(figure.points), frozenset(ids[index] for index in figure.strokes), figure.points)
        for figure in figures(list(strokes.values()))[-MAX_FIGURES:]
    ]
    entries = [*drawn, *((text, frozenset[int](), None) for text in typed)]
    return [Sample(code, members, points, *_fit(code, learned)) for code, members, points in entries if code]


def _fit(code: str, learned: AugmentedExpression | None) -> tuple[bool | None, str]:
    if learned is None:
        return None, ""
    try:
        verdict = learned.check(code)
    except PenmathError as error:
        return None, str(error)
    if not verdict:
        return False, f"Does not fit: {verdict}."
    values = {
        name: [str(value) for row in rows for value in row if value >= 0]
        for name, rows in verdict.stars.items()
    }
    facts = "; ".join(f"{name} = {', '.join(found)}" for name, found in values.items() if found)
    return True, f"Fits: {facts}." if facts else "Fits."


def sketch(pattern: str) -> str:
    """A learned pattern in arrows, with each star by its name: `aa*cc*` is "↑v1 →v2"."""
    stars = count(1)
    named = re.sub(r"(?:(\w)\1?)?\*", lambda star: f"{star[1] or '×'}v{next(stars)} ", pattern)
    return named.translate(_AS_ARROWS).replace(" )", ")").strip()
