"""The decoded text above a heat map, with each character as near to its frames as there is room for."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

TYPE_SIZES = (15, 13, 11)
"""In pixels. The largest at which all characters fit is used."""
MAX_SHIFT = 16.0
"""Pixels by which a character may be moved from its frames, to make room for its neighbours."""
LONGEST_EXCERPT = 12
"""Tokens. Text without spaces is sampled in pieces of this length."""
HEIGHT = 22


class Placed(NamedTuple):
    left: float
    text: str


def spread(centres: Sequence[float], widths: Sequence[float]) -> list[float]:
    """Left edges for boxes in a row, so that none overlap and the squared shifts from `centres` are least.

    This is isotonic regression by pooling adjacent violators: boxes that would overlap are joined into a
    block, which stands at the mean of the places that its boxes ask for.
    """
    offsets, taken = [], 0.0
    blocks: list[tuple[float, int]] = []  # The sum of the places asked for, and how many boxes asked.
    for centre, width in zip(centres, widths, strict=True):
        total, count = centre - width / 2 - taken, 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            earlier_total, earlier_count = blocks.pop()
            total, count = total + earlier_total, count + earlier_count
        blocks.append((total, count))
        offsets.append(taken)
        taken += width
    places = (total / count for total, count in blocks for _ in range(count))
    return [place + offset for place, offset in zip(places, offsets, strict=True)]


def every_token(
    centres: Sequence[float], tokens: Sequence[str], measure: Callable[[str], float], room: float
) -> list[Placed] | None:
    """All tokens, each over its frames; None if they are too crowded for that."""
    if len(tokens) > room:
        return None
    widths = [measure(token) for token in tokens]
    lefts = spread(centres, widths)
    shifts = (
        abs(left + width / 2 - centre) for left, width, centre in zip(lefts, widths, centres, strict=True)
    )
    return list(map(Placed, lefts, tokens)) if max(shifts, default=0) <= MAX_SHIFT else None


def excerpts(
    centres: Sequence[float], tokens: Sequence[str], measure: Callable[[str], float]
) -> list[Placed]:
    """As many words as there is room for, each beginning over its first frame. … stands for those between."""
    placed, start = [], 0
    while start < len(tokens):
        stop = _next_word(tokens, start + 1)
        left, word = centres[start] - measure(tokens[start]) / 2, "".join(tokens[start:stop]).rstrip()
        start = _next_word(tokens, max(stop, bisect_left(centres, left + measure(word + " n"))))
        if start > stop and "".join(tokens[stop:start]).strip():
            word += "…"
            start = _next_word(tokens, max(start, bisect_left(centres, left + measure(word + " n"))))
        placed.append(Placed(left, word))
    return placed


def _next_word(tokens: Sequence[str], start: int) -> int:
    """The first token from `start` on that begins a word, if one does soon."""
    for at in range(start, min(start + LONGEST_EXCERPT, len(tokens))):
        if tokens[at].strip() and (tokens[at - 1].endswith(" ") or tokens[at].startswith(" ")):
            return at
    return min(start + LONGEST_EXCERPT, len(tokens))


class FrameText(pg.GraphicsWidget):  # type: ignore[misc]
    """It has the width of the heat map's cells, and stands directly above them."""

    def __init__(self) -> None:
        super().__init__()
        self.placed: list[Placed] = []
        self.tokens: Sequence[str] = ()
        self.colour = QColor()
        self._centres: Sequence[float] = ()
        self._font = QFont()
        self.setFixedHeight(HEIGHT)

    def set_text(self, centres: Sequence[float], tokens: Sequence[str], colour: QColor) -> None:
        """`centres` are the middles of the tokens' frames."""
        self._centres, self.tokens, self.colour = centres, tokens, colour

    def place(self, first: float, last: float, room: float) -> None:
        """Lay out the tokens between two frames, which are `room` pixels apart."""
        start, stop = bisect_left(self._centres, first), bisect_right(self._centres, last)
        centres = [(centre - first) * room / (last - first) for centre in self._centres[start:stop]]
        tokens = self.tokens[start:stop]
        for size in TYPE_SIZES:
            self._font.setPixelSize(size)
            measure = QFontMetricsF(self._font).horizontalAdvance
            if (placed := every_token(centres, tokens, measure, room)) is not None:
                break
        self.placed = excerpts(centres, tokens, measure) if placed is None else placed
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setFont(self._font)
        painter.setPen(self.colour)
        for left, text in self.placed:
            painter.drawText(QPointF(left, HEIGHT - 6), text)
