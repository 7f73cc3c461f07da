"""Swapping a page's symbols for other writers' samples, of the same label or one of the same build.

All of a page's x's become the same thing by the same hand, so the page stays consistent, while the
few thousand formulas of the corpus stop being worth learning by heart.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from penmath.grading.features import Floats, X, Y
from penmath.notation.symbols import ACCENTS, LABELS
from penmath.training.pages import LABEL_NUMBERS, Page, extent

_LETTERS = (
    r"a c e m n o r s u v w x z \alpha \sigma \pi \epsilon \iota \kappa \nu \tau \upsilon \omega",
    r"""A B C D E F G H I J K L M N O P Q R S T U V W X Y Z b d h k l t \theta \lambda \delta \Delta \Gamma
        \Theta \Lambda \Xi \Pi \Upsilon \Phi \Psi \Omega \partial \nabla \hbar \ell \emptyset
        \mathbb{N} \mathbb{Z} \mathbb{Q} \mathbb{R} \mathbb{C}""",
    r"g p q y \mu \gamma \eta \rho \chi",
    r"f j \beta \phi \psi \xi \zeta",
    "0 1 2 3 4 5 6 7 8 9",
)
_SIGNS = (
    r"+ \times \div \pm \mp \ast \oplus \otimes \cup \cap \wedge \vee",
    r"""= < > \leq \geq \neq \in \approx \equiv \propto \ll \gg \perp \notin \subset \subseteq \supset""",
    r"\rightarrow \leftarrow \mapsto \Rightarrow \Leftrightarrow",
    r"\sin \cos \tan \log",
    r"\sum \prod",
    r"\int \oint",
)
_TALL = r"i ( ) [ ] \{ \} | ! \int \oint \sum \prod"
_FITTED_BY_HEIGHT = {label for labels in (*_LETTERS, _TALL) for label in labels.split()}
_NEVER_SWAPPED = {r"\sqrt", "-", ".", r"\cdot"}
"""Their size or place is all there is to them."""
_RENAMED = 0.5
"""The share of swaps that may change the label."""
_TWINS = {capital: capital.lower() for capital in "CPSUVWXZ"} | {"o": "0", "O": "0"}
"""Rare labels, and common ones of the same shape. Lent samples leave size and context to tell them apart."""
_OFTEN_MISTAKEN = frozenset("CPSVX")


@dataclass(frozen=True, eq=False)
class Glyph:
    """One sample of a symbol, centred on the origin."""

    label: int
    writer: str
    traces: Floats
    size: Floats

    @classmethod
    def of(cls, label: int, writer: str, traces: Floats) -> "Glyph":
        centre, size = extent(traces)
        return cls(label, writer, traces - centre, np.maximum(size, 1e-3))


def glyphs_of(page: Page, writer: str) -> Iterator[Glyph]:
    for symbol, label in enumerate(page.labels.tolist()):
        yield Glyph.of(label, writer, page.traces[page.symbols == symbol])


class Swapper:
    """A store of samples to swap in. `lent` is how often a label takes the samples of its twin."""

    def __init__(self, glyphs: Iterable[Glyph], lent: float) -> None:
        self._lent = lent
        self._by_label: dict[int, list[Glyph]] = defaultdict(list)
        self._by_hand: dict[tuple[int, str], list[Glyph]] = defaultdict(list)
        for glyph in glyphs:
            self._by_label[glyph.label].append(glyph)
            self._by_hand[glyph.label, glyph.writer].append(glyph)
        # Per label, the labels that may take its place: the commoner, the more often listed.
        self._stand_ins: dict[int, list[int]] = {}
        for build in _LETTERS + _SIGNS:
            labels = [LABEL_NUMBERS[label] for label in build.split()]
            lots = [label for label in labels for _ in range(self._lots(label))]
            self._stand_ins |= dict.fromkeys(labels, lots)

    def swap(self, page: Page, share: float, rng: np.random.Generator) -> Page:
        """The page with about `share` of its labels written by other hands, and some twins lent."""
        labels = page.labels.copy()
        swapped: dict[int, Floats] = {}
        for old in sorted(set(page.labels.tolist())):
            is_swapped = rng.random() < share and LABELS[old] not in _NEVER_SWAPPED
            new = self._stand_in(old, rng) if is_swapped and rng.random() < _RENAMED else old
            is_lent = LABELS[new] in _TWINS and rng.random() < self._lent
            samples = self._by_label[LABEL_NUMBERS[_TWINS[LABELS[new]]] if is_lent else new]
            if not samples or not (is_swapped or is_lent):
                continue
            model = samples[rng.integers(len(samples))]
            hand = self._by_hand[model.label, model.writer] if model.writer else [model]
            for symbol in np.flatnonzero(page.labels == old).tolist():
                fitted = _fit(hand[rng.integers(len(hand))], page.traces[page.symbols == symbol])
                if fitted is not None:
                    swapped[symbol], labels[symbol] = fitted, new
        return _with_symbols(replace(page, labels=labels), swapped) if swapped else page

    def _lots(self, label: int) -> int:
        samples = len(self._by_label[label])
        return round(math.sqrt(samples)) * (3 if self._lent and LABELS[label] in _OFTEN_MISTAKEN else 1)

    def _stand_in(self, label: int, rng: np.random.Generator) -> int:
        lots = self._stand_ins.get(label)
        return lots[rng.integers(len(lots))] if lots and LABELS[label] not in ACCENTS.values() else label


def _fit(glyph: Glyph, old: Floats) -> Floats | None:
    """The glyph in the place of the `old` traces, or None where there is no room for it."""
    centre, size = extent(old)
    if LABELS[glyph.label] in _FITTED_BY_HEIGHT:
        scale = size[Y] / glyph.size[Y]
        room = size[X] + 0.3 * size[Y]
    else:
        scale = np.sqrt(size.max() / glyph.size.max() * size.sum() / glyph.size.sum())
        room = 1.2 * size.max()
    if not 0 < 0.7 * scale * glyph.size[X] < room:
        return None
    fitted: Floats = glyph.traces * np.array([min(scale, room / glyph.size[X]), scale], np.float32) + centre
    return fitted


def _with_symbols(page: Page, swapped: dict[int, Floats]) -> Page:
    """The page with each swapped symbol's new traces where its first old one was."""
    traces: list[Floats] = []
    symbols: list[int] = []
    for stroke, symbol in enumerate(page.symbols.tolist()):
        if symbol not in swapped:
            traces.append(page.traces[stroke : stroke + 1])
            symbols.append(symbol)
        elif symbol not in symbols:
            traces.append(swapped[symbol])
            symbols += [symbol] * len(swapped[symbol])
    return replace(page, traces=np.concatenate(traces), symbols=np.array(symbols))
