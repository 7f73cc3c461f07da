"""Symbol shapes, sized and placed as they stand in a row.

Row coordinates have the height of a small x as their unit, and y = 0 through its middle.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np

from penmath.ink.strokes import Points


class Metrics(NamedTuple):
    """A symbol's usual place and size in row coordinates."""

    centre: float
    size: float
    """The height of an upright symbol, and the longer side of any other."""
    upright: bool


_METRICS = (
    (Metrics(0.0, 1.0, True), r"a c e m n o r s u v w x z \alpha \epsilon \iota \kappa \nu \sigma \tau"),
    (Metrics(0.0, 1.0, True), r"\upsilon \omega \cos \varpi"),
    (Metrics(-0.05, 1.15, True), r"\pi"),
    (Metrics(-0.25, 1.5, True), r"i t \sin \Delta \nabla \theta \lambda \exists \forall \emptyset \%"),
    (Metrics(-0.35, 1.75, True), r"b d h k l \delta \partial \hbar \ell \tan \lim !"),
    (Metrics(0.38, 1.72, True), r"g p q y \gamma \eta \mu \rho \chi \varsigma"),
    (Metrics(0.15, 2.2, True), r"j \beta \zeta \xi \psi \log"),
    (Metrics(-0.1, 2.45, True), r"f"),
    (Metrics(-0.12, 2.1, True), r"\phi / \setminus \nmid \dagger \uparrow \downarrow"),
    (Metrics(-0.2, 1.45, True), r"0 1 2 3 4 5 6 7 8 9"),
    (Metrics(-0.2, 2.2, True), r"( ) | \langle \rangle"),
    (Metrics(-0.2, 2.55, True), r"[ ] \{ \} \lfloor \rfloor \lceil \rceil"),
    (Metrics(-0.25, 2.45, True), r"\sum \prod \sqrt"),
    (Metrics(-0.3, 3.9, True), r"\int \iint \oint"),
    (Metrics(-0.03, 0.85, False), r"-"),
    (Metrics(-0.03, 1.0, False), r"+ = \times \neg"),
    (Metrics(-0.1, 1.2, False), r"< > \wedge \vee"),
    (Metrics(-0.05, 1.2, False), r"\cup \cap \in \subset \supset \sim \approx \equiv \perp \oplus \otimes"),
    (Metrics(-0.1, 1.55, False), r"\div \pm \mp \leq \geq \neq \subseteq \propto \ll \gg"),
    (Metrics(-0.12, 1.75, False), r"\infty \notin \rightarrow \leftarrow \Rightarrow"),
    (Metrics(-0.05, 2.2, False), r"\mapsto \Leftrightarrow"),
    (Metrics(0.35, 1.8, False), r"\ldots"),
    (Metrics(-0.05, 1.8, False), r"\cdots \vdots \ddots \Leftarrow \hookrightarrow \rightleftharpoons"),
    (Metrics(-0.05, 2.2, False), r"\leftrightarrow \rightsquigarrow"),
    (Metrics(-0.05, 1.2, False), r"\odot \ominus \boxtimes \simeq \doteq \ni \square \therefore \because"),
    (Metrics(-0.15, 1.4, False), r"\cong \vdash \Vdash \models \top \angle \supseteq \#"),
    (Metrics(-0.15, 1.8, False), r"\not\equiv \subsetneq \triangleq"),
    (Metrics(0.0, 0.42, False), r"\bullet"),
    (Metrics(-0.05, 0.85, False), r"\ast"),
    (Metrics(-0.05, 0.5, False), r"\circ"),
    (Metrics(0.0, 0.13, False), r"\cdot"),
    (Metrics(0.43, 0.13, False), r"."),
    (Metrics(0.6, 0.7, False), r","),
    (Metrics(0.0, 0.8, True), r":"),
    (Metrics(0.25, 1.3, True), r";"),
    (Metrics(0.0, 1.0, False), r"\prime"),
)
_BY_LABEL = {label: metrics for metrics, labels in _METRICS for label in labels.split()}
_CAPITAL = Metrics(-0.3, 1.7, True)

_WIDEST = 4.0
"""In heights: a flatter sample of an upright symbol is sized by its width."""


def metrics(label: str) -> Metrics:
    """Medians of the CROHME training writers, rounded by class. Unlisted symbols are as capitals."""
    return _BY_LABEL.get(label, _CAPITAL)


def measured_size(label: str, width: float, height: float) -> float:
    """The length of a sample that `Metrics.size` speaks of."""
    return max(height, width / _WIDEST if metrics(label).upright else width)


@dataclass(frozen=True, eq=False)
class Glyph:
    """One way to write a symbol, in row coordinates with its left edge at x = 0."""

    points: Points
    """Those of all its strokes, in pen order."""
    lengths: tuple[int, ...]
    """The number of points in each stroke."""
    width: float
    top: float
    bottom: float

    @classmethod
    def of(
        cls, label: str, strokes: Sequence[Points], enlarged: float = 1.0, lowered: float = 0.0
    ) -> "Glyph":
        """Set strokes of any size at their label's usual size and place, or so far from those."""
        points = np.concatenate(strokes)
        low = points.min(axis=0)
        width, height = (points.max(axis=0) - low).tolist()
        centre, size, _ = metrics(label)
        scale = enlarged * size / (measured_size(label, width, height) or 1.0)
        top = centre + lowered - scale * height / 2
        points = (points - low) * scale + (0.0, top)
        return cls(points, tuple(map(len, strokes)), scale * width, top, top + scale * height)

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def strokes(self) -> list[Points]:
        ends = accumulate(self.lengths)
        return [self.points[end - length : end] for end, length in zip(ends, self.lengths, strict=True)]

    def lengthened(self, width: float, shaft: tuple[float, float]) -> "Glyph":
        """Made wider by stretching only the part between two shares of its width, as an arrow's shaft."""
        start, end = (share * self.width for share in shaft)
        x, y = self.points.T
        moved = np.interp(x, (0.0, start, end, self.width), (0.0, start, end + width - self.width, width))
        return replace(self, points=np.column_stack((moved, y)), width=width)


Font: TypeAlias = Callable[[str], Glyph]
"""Gives a glyph for each occurrence of a label."""


def knee(root: Glyph) -> tuple[float, float]:
    """Where a root sign's hook ends, and the height at which its roof runs."""
    x, y = root.points.T
    rising = np.flatnonzero(x >= x[y.argmax()])
    corner = float(x[rising[(x + 1.5 * y)[rising].argmin()]])
    roof = y[x >= (corner + root.width) / 2]
    return corner, float(np.median(roof)) if len(roof) else root.top
