"""What the grades network is shown: the corpus, cut, swapped, stacked and distorted at random."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from penmath.errors import PenmathError
from penmath.evaluation.corpus import Example, read_corpus
from penmath.grading.features import trace
from penmath.training.distortion import distort
from penmath.training.pages import LABEL_NUMBERS, Page, crop, prefix, stack
from penmath.training.recipe import Mix
from penmath.training.swapping import Glyph, Swapper, glyphs_of
from penmath.training.synthetic.sampler import Sampler

MAX_STROKES = 60
"""Longer pages are cut short, as their cost grows with the square of their length."""

# Shares of the pages.
_UNFINISHED = 0.08
_CROPPED = 0.2
_STACKED = 0.04


def training_examples(data: Path) -> list[Example]:
    """CROHME's fully annotated training inks, each once, but for those that test-2011 has too."""
    seen = {_fingerprint(example) for example in read_corpus(_corpus(data, "test-2011"))}
    examples = []
    for name in ("train", "train-2012"):
        for example in read_corpus(_corpus(data, name)):
            if example.complete and _fingerprint(example) not in seen:
                seen.add(_fingerprint(example))
                examples.append(example)
    return examples


def tuning_pages(data: Path) -> list[Page]:
    examples = read_corpus(_corpus(data, "dev-2013"))
    return [Page.of(example.strokes, example.layout) for example in examples if example.complete]


def _corpus(data: Path, name: str) -> Path:
    path = data / "crohme" / f"{name}.zip"
    if not path.is_file():
        raise PenmathError(f"{path} is missing: training needs the CROHME sets")
    return path


def _fingerprint(example: Example) -> bytes:
    return np.sort(np.concatenate([stroke[0] for stroke in example.strokes])).round(2).tobytes()


class Material:
    """An endless source of training pages."""

    def __init__(self, examples: Sequence[Example], data: Path) -> None:
        self._real = [Page.of(example.strokes, example.layout) for example in examples]
        self._sampler = Sampler(examples, data)
        self._written = [
            glyph
            for page, example in zip(self._real, examples, strict=True)
            for glyph in glyphs_of(page, example.writer)
        ]
        # Rare symbols go into real expressions too, or the network would expect them in synthetic ink only.
        self._collected = [
            Glyph.of(LABEL_NUMBERS[label], "", trace(strokes))
            for label, samples in self._sampler.bank.collected.items()
            for strokes in samples
        ]

    def pages(self, mix: Mix, rng: np.random.Generator) -> Iterator[Page]:
        swapper = Swapper(self._written + (self._collected if mix.collections else []), mix.lent)
        while True:
            if rng.random() < _STACKED:
                lines = [self._line(mix, swapper, rng) for _ in range(2 + (rng.random() < 0.25))]
                page = stack([prefix(line, MAX_STROKES // len(lines) - 4) for line in lines], rng)
            else:
                page = self._line(mix, swapper, rng)
            yield distort(prefix(page, MAX_STROKES) if len(page.traces) > MAX_STROKES else page, rng)

    def _line(self, mix: Mix, swapper: Swapper, rng: np.random.Generator) -> Page:
        is_synthetic = rng.random() < mix.synthetic
        if is_synthetic:
            page = Page.of(*self._sampler.sample(int(rng.integers(1 << 62))))
        else:
            page = self._real[rng.integers(len(self._real))]
        cut = rng.random()
        if cut < _UNFINISHED:
            page = prefix(page, int(rng.integers(len(page.traces))) + 1)
        elif cut < _UNFINISHED + _CROPPED and not is_synthetic:
            page = crop(page, rng)
        return swapper.swap(page, 0 if is_synthetic else 0.3 * rng.integers(4), rng)
