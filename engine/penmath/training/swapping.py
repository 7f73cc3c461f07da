"""Swapping an ink's symbols for other writers' samples, of the same label or one of the same build.

All of an ink's x's become the same thing by the same hand, so the ink stays consistent, while the
few thousand formulas of the corpus stop being worth learning by heart.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from random import Random

import numpy as np

from penmath.grading.features import Floats, trace
from penmath.ink.geometry import X, Y
from penmath.notation.symbols import ACCENTS, LABELS, LIGATURES
from penmath.synthesis.glyphs import Font
from penmath.training.labelled import LABEL_NUMBERS, LabelledInk, extent

_LETTERS = (
    r"a c e m n o r s u v w x z \alpha \sigma \pi \epsilon \iota \kappa \nu \tau \upsilon \omega",
    r"""A B C D E F G H I J K L M N O P Q R S T U V W X Y Z b d h k l t \theta \lambda \delta \Delta \Gamma
        \Theta \Lambda \Xi \Pi \Upsilon \Phi \Psi \Omega \partial \nabla \hbar \ell \emptyset
        \mathbb{N} \mathbb{Z} \mathbb{Q} \mathbb{R} \mathbb{C} \mathbb{E} \mathbb{F} \mathbb{P}
        \mathcal{A} \mathcal{B} \mathcal{D} \mathcal{F} \mathcal{H} \mathcal{L} \mathcal{M} \mathcal{O}""",
    r"g p q y \mu \gamma \eta \rho \chi",
    r"f j \beta \phi \psi \xi \zeta",
    "0 1 2 3 4 5 6 7 8 9",
)
_SIGNS = (
    r"+ \times \div \pm \mp \ast \oplus \otimes \cup \cap \wedge \vee \odot \ominus \boxtimes",
    r"""= < > \leq \geq \neq \in \approx \equiv \propto \ll \gg \perp \notin \subset \subseteq \supset
        \simeq \cong \doteq \supseteq \ni \vdash \models""",
    r"\rightarrow \leftarrow \mapsto \Rightarrow \Leftrightarrow \leftrightarrow \hookrightarrow",
    r"\sin \cos \tan \log",
    r"\sum \prod",
    r"\int \oint",
)
_TALL = r"i ( ) [ ] \{ \} | ! \int \oint \sum \prod"
_FITTED_BY_HEIGHT = {label for labels in (*_LETTERS, _TALL) for label in labels.split()}
_NEVER_SWAPPED = {r"\sqrt", "-", ".", r"\cdot", r"\ldots", r"\cdots"}
"""Their size or place is all there is to them."""
_RENAMED = 0.5
"""The share of swaps that may change the label."""
_SAME_SHAPE = {capital: capital.lower() for capital in "CPSUVWXZ"} | {"o": "0", "O": "0"}
"""Rare labels, and common ones of the same shape. Lent samples leave size and context to tell them apart."""


class Swapper:
    """`weights` say how often each label takes another's place."""

    def __init__(self, weights: Mapping[str, float]) -> None:
        self._stand_ins: dict[str, tuple[list[str], list[float]]] = {}
        for build in map(str.split, _LETTERS + _SIGNS):
            totals = list(accumulate(weights.get(label, 0.0) for label in build))
            self._stand_ins |= dict.fromkeys(build if totals[-1] else (), (build, totals))

    def swap(self, ink: LabelledInk, font: Font, share: float, lent: float, random: Random) -> LabelledInk:
        """The ink with about `share` of its labels written in `font`.

        With the chance `lent`, a label is written with the samples of another that has its shape.
        """
        labels = ink.labels.copy()
        swapped: dict[int, Floats] = {}
        for number in sorted(set(ink.labels.tolist())):
            old = LABELS[number]
            is_swapped = random.random() < share and old not in _NEVER_SWAPPED and old not in LIGATURES
            new = self._stand_in(old, random) if is_swapped and random.random() < _RENAMED else old
            is_lent = new in _SAME_SHAPE and random.random() < lent
            for symbol in np.flatnonzero(ink.labels == number).tolist() if is_swapped or is_lent else ():
                sample = trace(font(_SAME_SHAPE[new] if is_lent else new).strokes)
                fitted = _fit(new, sample, ink.traces[ink.symbols == symbol])
                if fitted is not None:
                    swapped[symbol], labels[symbol] = fitted, LABEL_NUMBERS[new]
        return _with_symbols(replace(ink, labels=labels), swapped) if swapped else ink

    def _stand_in(self, label: str, random: Random) -> str:
        if label not in self._stand_ins or label in ACCENTS.values():
            return label
        build, totals = self._stand_ins[label]
        return random.choices(build, cum_weights=totals)[0]


def _fit(label: str, sample: Floats, old: Floats) -> Floats | None:
    """The sample in the place of the `old` traces, or None where there is no room for it."""
    (centre, size), (middle, own) = extent(old), extent(sample)
    own = np.maximum(own, 1e-3)
    if label in _FITTED_BY_HEIGHT:
        scale = size[Y] / own[Y]
        room = size[X] + 0.3 * size[Y]
    else:
        scale = np.sqrt(size.max() / own.max() * size.sum() / own.sum())
        room = 1.2 * size.max()
    if not 0 < 0.7 * scale * own[X] < room:
        return None
    fitted: Floats = (sample - middle) * np.array([min(scale, room / own[X]), scale], np.float32) + centre
    return fitted


def _with_symbols(ink: LabelledInk, swapped: dict[int, Floats]) -> LabelledInk:
    """The ink with each swapped symbol's new traces where its first old one was."""
    traces: list[Floats] = []
    symbols: list[int] = []
    for stroke, symbol in enumerate(ink.symbols.tolist()):
        if symbol not in swapped:
            traces.append(ink.traces[stroke : stroke + 1])
            symbols.append(symbol)
        elif symbol not in symbols:
            traces.append(swapped[symbol])
            symbols += [symbol] * len(swapped[symbol])
    return replace(ink, traces=np.concatenate(traces), symbols=np.array(symbols))
