"""Real samples of every symbol, ready to be set in formulas."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import TypeAlias, TypeVar

import numpy as np

from penmath.evaluation.corpus import Example
from penmath.ink.strokes import Points
from penmath.notation.rows import nest, rows_of
from penmath.synthesis.glyphs import Font, Glyph, knee
from penmath.training.synthetic.collections import EVERYDAY, ISOLATED, read_collections, read_hands
from penmath.training.synthetic.compounds import COMPOUNDS, assemble, draw_plan
from penmath.training.synthetic.measures import place

T = TypeVar("T")
_Pen: TypeAlias = Callable[[], Glyph]
"""One hand's way to write one label: a glyph for each occurrence."""

_DOTS = (".", r"\cdot")
_SAME_SHAPE = {r"\Sigma": r"\sum", r"\cdot": ".", r"\Pi": r"\prod", r"\prod": r"\Pi", r"\Lambda": r"\wedge"}
_SAME_SHAPE |= {"O": "0", "l": r"\ell"}
"""Symbols, and another that often differs only in size or place."""

_WRITERS = (35, 45, 20)
"""How often a formula is in the hand of one of CROHME's writers, of one of UNIPEN's, or of nobody's."""
_OWN = 0.92
"""How often a writer's own samples are used, where there are any."""
_PLENTY = 500
"""More samples of a label than this make a source no likelier."""
_EVERYDAY_WORTH = 6
"""A sample from an everyday formula counts as so many others."""
_COMPOUND_WORTH = 150
"""Putting a symbol together from parts counts as so many samples."""


def _glyphs(example: Example) -> Iterator[tuple[str, Glyph]]:
    """An example's symbols, each as large and as high in its row as its writer made it."""
    for row in rows_of(nest(example.layout)):
        placed = place(row, example.strokes)
        for index, atom in enumerate(row):
            if atom.is_fraction:
                continue
            enlarged, lowered = 1.0, 0.0
            if placed:
                reach = 0.12 if atom.label in _DOTS else 0.35
                enlarged = min(max(placed[index].enlarged, 0.65), 1.45)
                lowered = min(max(placed[index].lowered, -reach), reach)
            strokes = [example.strokes[stroke] for stroke in sorted(atom.strokes)]
            glyph = Glyph.of(atom.label, strokes, enlarged, lowered)
            if atom.label != r"\sqrt" or _has_level_roof(glyph):
                yield atom.label, glyph


def _has_level_roof(root: Glyph) -> bool:
    corner, roof = knee(root)
    heights = root.points[root.points[:, 0] > corner, 1]
    return 0.1 < corner < 0.65 * root.width and bool(np.abs(heights - roof).max() < 0.2 * root.height)


class SymbolBank:
    """Samples by label: from annotated expressions and from UNIPEN, by writer, and from the collections.

    With `held_out` the collections give the samples kept from training instead, and only for the labels
    that the expressions lack. `without` picks writers of UNIPEN to leave out.
    """

    def __init__(
        self,
        examples: Iterable[Example],
        data: Path,
        held_out: bool = False,
        without: Callable[[str], bool] = lambda writer: False,
    ) -> None:
        self.written: dict[str, list[tuple[str, Glyph]]] = defaultdict(list)
        """Each label's samples from expressions, with their writers."""
        self._by_writer: dict[tuple[str, str], list[Glyph]] = defaultdict(list)
        self._writers: list[str] = []
        self._held_out = held_out
        for example in examples:
            self._writers.append(example.writer)
            for label, glyph in _glyphs(example):
                self.written[label].append((example.writer, glyph))
                self._by_writer[example.writer, label].append(glyph)
        self._isolated, self._everyday = (
            _by_label(read_collections(data, held_out, names)) for names in (ISOLATED, EVERYDAY)
        )
        self._hands = (
            [] if held_out else [hand for writer, hand in read_hands(data).items() if not without(writer)]
        )
        self._in_hands = _by_label((label, hand[label]) for hand in self._hands for label in hand)

    def samples(self, label: str) -> list[list[Points]]:
        """A label's samples, but for UNIPEN's; for the product's dot, those of the full stop too."""
        written = self.written[label] + (self.written["."] if label == r"\cdot" else [])
        return [glyph.strokes for _, glyph in written] + self._isolated[label] + self._everyday[label]

    def font(self, random: Random) -> Font:
        """One writer's symbols. For each that the writer never wrote, one other source stands in."""
        kind = 0 if self._held_out else random.choices(range(3), _WRITERS)[0]
        writer = random.choice(self._writers) if kind == 0 else ""
        hand = random.choice(self._hands) if kind == 1 else {}
        pens: dict[str, _Pen] = {}

        def font(label: str) -> Glyph:
            if label not in pens:
                if random.random() > _OWN or not (label in hand or (writer, label) in self._by_writer):
                    pens[label] = self._borrowed(label, font, random)
                elif label in hand:
                    pens[label] = _varied(label, partial(random.choice, hand[label]), random)
                else:
                    pens[label] = partial(random.choice, self._by_writer[writer, label])
            return pens[label]()

        return font

    def _borrowed(self, label: str, font: Font, random: Random) -> _Pen:
        """Common symbols come from every source too, or the network would take a source's look for rarity."""
        shape = label
        if label in _SAME_SHAPE and (label in _DOTS or (not self._held_out and random.random() < 0.2)):
            shape = _SAME_SHAPE[label]
        written, isolated, everyday = self.written[shape], self._isolated[shape], self._everyday[shape]
        in_hands = self._in_hands[shape]
        worths = [
            min(len(written), _PLENTY),
            min(4 * len(in_hands), _PLENTY),
            min(len(isolated), _PLENTY // 3),
            _EVERYDAY_WORTH * min(len(everyday), 40),
            _COMPOUND_WORTH * (label in COMPOUNDS),
        ]
        if self._held_out and (written or isolated or everyday):
            worths = [1, 0, 0, 0, 0] if written else [0, 0, len(isolated), len(everyday), 0]
        match random.choices(range(len(worths)), worths)[0]:
            case 0:
                glyphs = self._by_writer[random.choice(written)[0], shape]
                if shape == label:
                    return partial(random.choice, glyphs)
                return _varied(label, lambda: random.choice(glyphs).strokes, random)
            case 1:
                return _varied(label, partial(random.choice, random.choice(in_hands)), random)
            case 2 | 3 as source:
                sample = random.choice(isolated if source == 2 else everyday)
                return _varied(label, lambda: sample, random)
            case _:
                plan = draw_plan(label, random)
                # More dots make a longer ellipsis.
                enlarged = max(plan.count(". ") / 3, 1.0) if label.endswith("dots") else 1.0
                return _varied(label, partial(assemble, plan, font, random), random, enlarged)


def _by_label(samples: Iterable[tuple[str, T]]) -> defaultdict[str, list[T]]:
    found: defaultdict[str, list[T]] = defaultdict(list)
    for label, sample in samples:
        found[label].append(sample)
    return found


def _varied(label: str, sample: Callable[[], list[Points]], random: Random, enlarged: float = 1.0) -> _Pen:
    """Samples without a size of their own get one hand's size, place and lean for this label."""
    turn, shear = random.gauss(0.0, 0.05), random.gauss(0.02, 0.09)
    bend = np.array([[math.exp(random.gauss(-0.03, 0.12)), turn], [-turn - shear, 1.0]])
    enlarged *= random.lognormvariate(0.0, 0.15 if label.isalnum() else 0.22)
    lowered = random.gauss(0.0, 0.12)
    return lambda: Glyph.of(label, [stroke @ bend for stroke in sample()], enlarged, lowered)
