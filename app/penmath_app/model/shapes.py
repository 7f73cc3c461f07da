"""Drawn figures and typed strings, judged by a learned augmented expression."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from penmath.errors import PenmathError
from penmath.facade.pages import Points
from penmath.patterns import AugmentedExpression, learn
from penmath.patterns.augmented.chain_codes import ARROWS, LETTERS, TOLERANCE, chain_code, figures, runs

MAX_FIGURES = 40
"""The latest on the page are listed."""
EXAMPLE_LESSONS = 3
_AS_ARROWS = str.maketrans(LETTERS, ARROWS)


@dataclass(frozen=True, eq=False)
class Specimen:
    """A drawn figure, or a typed string."""

    code: str
    """The typed string, or the figure's chain code."""
    strokes: frozenset[int] = frozenset()
    points: Points | None = None
    fits: bool | None = None
    reason: str = ""

    @property
    def key(self) -> frozenset[int] | str:
        return self.strokes or self.code

    def __str__(self) -> str:
        if self.points is None:
            return self.code
        return " ".join(f"{letter.translate(_AS_ARROWS)}{length}" for letter, length in runs(self.code))


def judge(
    strokes: Mapping[int, Points], typed: Sequence[str], learned: AugmentedExpression | None
) -> list[Specimen]:
    """The page's figures and the typed strings, each with its verdict if a rule has been learned."""
    ids = list(strokes)
    drawn = [
        (chain_code(figure.points), frozenset(ids[index] for index in figure.strokes), figure.points)
        for figure in figures(list(strokes.values()))[-MAX_FIGURES:]
    ]
    entries = [*drawn, *((text, frozenset[int](), None) for text in typed)]
    return [
        Specimen(code, members, points, *_fit(code, learned)) for code, members, points in entries if code
    ]


def worked_example() -> tuple[AugmentedExpression, list[Specimen]]:
    """Four rectangles and a trapezium, judged by a rule learned from the first `EXAMPLE_LESSONS`."""
    # The top's length, the bottom's, and the height.
    sizes = [(200, 200, 100), (90, 90, 160), (150, 150, 130), (260, 260, 70), (130, 200, 160)]
    outlines = [
        np.array([(-top, 0), (top, 0), (bottom, 2 * height), (-bottom, 2 * height), (-top, 0)], dtype=float)
        for top, bottom, height in sizes
    ]
    codes = [chain_code(outline) for outline in outlines]
    learned = learn(codes[:EXAMPLE_LESSONS], tolerance=TOLERANCE)
    return learned, [
        Specimen(code, frozenset(), outline, *_fit(code, learned))
        for code, outline in zip(codes, outlines, strict=True)
    ]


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
