"""What the grades network is shown: the corpus, cut, swapped, stacked and distorted at random."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from penmath.evaluation.corpus import TRAINING_SETS, Example, fingerprint, read_crohme
from penmath.notation.rows import atoms, flatten, nest, rows_of
from penmath.training.aligned import mended_examples, note_examples
from penmath.training.distortion import distort
from penmath.training.labelled import LabelledInk, crop, prefix, stack
from penmath.training.swapping import Swapper
from penmath.training.synthetic.measures import place
from penmath.training.synthetic.sampler import Sampler

MAX_STROKES = 128
"""Longer inks are cut short, as their cost grows with the square of their length."""
_STACKED_STROKES = 52

# Shares of the inks.
_UNFINISHED = 0.06
_CROPPED = 0.15
_STACKED = 0.03
_HASTY_SYNTHETIC, _HASTY_REAL = 0.85, 0.4
_LENT = 0.2
"""How often a capital is written with the samples of the small letter that has its shape."""
_NOTES_WEIGHT = 5
"""The notes' few formulas are the only real ink of their kind, so each is drawn this many times as often."""


def training_examples(data: Path) -> list[Example]:
    """CROHME's fully annotated training inks, each once, but for those that test-2011 has too."""
    seen = {fingerprint(example) for example in read_crohme(data, "test-2011")}
    examples = []
    for name in TRAINING_SETS:
        for example in read_crohme(data, name):
            if example.complete and fingerprint(example) not in seen:
                seen.add(fingerprint(example))
                examples.append(example)
    return examples


def tuning_inks(data: Path) -> list[LabelledInk]:
    examples = read_crohme(data, "dev-2013")
    return [LabelledInk.of(example.strokes, example.layout) for example in examples if example.complete]


def _with_raised_dots(example: Example) -> Example:
    """CROHME has one label for an ellipsis, wherever it stands."""
    if all(symbol.label != r"\ldots" for symbol in example.layout):
        return example
    main = nest(example.layout)
    for placed in (each for row in rows_of(main) for each in place(row, example.strokes, fewest_gauges=1)):
        if placed.atom.label == r"\ldots" and placed.lowered < -0.2:
            placed.atom.label = r"\cdots"
    return replace(example, layout=flatten(main))


class Material:
    """An endless source of training inks."""

    def __init__(self, data: Path) -> None:
        examples = list(map(_with_raised_dots, training_examples(data)))
        aligned = [*map(_with_raised_dots, mended_examples(data)), *list(note_examples(data)) * _NOTES_WEIGHT]
        self._real = [LabelledInk.of(example.strokes, example.layout) for example in examples + aligned]
        self._sampler = Sampler(examples, data)
        # Rare symbols go into real expressions too, or the network would expect them in synthetic ink only.
        random = Random(0)
        counts = Counter(
            atom.label for _ in range(3000) for atom in atoms(self._sampler.formulas.draw(random))
        )
        self._swapper = Swapper({label: count**0.7 for label, count in counts.items()})

    def inks(self, synthetic: float, rng: np.random.Generator) -> Iterator[LabelledInk]:
        """Inks, of which a share is `synthetic`."""
        random = Random(int(rng.integers(1 << 62)))
        while True:
            is_synthetic = rng.random() < synthetic
            if rng.random() < _STACKED:
                lines = [self._line(is_synthetic, rng, random) for _ in range(2 + (rng.random() < 0.25))]
                ink = stack([prefix(line, _STACKED_STROKES // len(lines)) for line in lines], rng)
            else:
                ink = self._line(is_synthetic, rng, random)
            ink = prefix(ink, MAX_STROKES) if len(ink.traces) > MAX_STROKES else ink
            yield distort(ink, rng, _HASTY_SYNTHETIC if is_synthetic else _HASTY_REAL)

    def _line(self, is_synthetic: bool, rng: np.random.Generator, random: Random) -> LabelledInk:
        if is_synthetic:
            ink = LabelledInk.of(*self._sampler.sample(int(rng.integers(1 << 62))))
        else:
            ink = self._real[rng.integers(len(self._real))]
        cut = rng.random()
        if cut < _UNFINISHED:
            ink = prefix(ink, int(rng.integers(len(ink.traces))) + 1)
        elif cut < _UNFINISHED + _CROPPED and not is_synthetic:
            ink = crop(ink, rng)
        share = 0.0 if is_synthetic else 0.3 * random.randrange(4)
        return self._swapper.swap(ink, self._sampler.bank.font(random), share, _LENT, random)
