"""Real samples of every symbol, ready to be set in formulas."""

import gzip
import json
import math
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random

import numpy as np

from penmath.evaluation.corpus import Example
from penmath.ink.strokes import Points
from penmath.notation import symbols
from penmath.notation.latex_names import SYNONYMS
from penmath.notation.rows import nest, rows_of
from penmath.synthesis.glyphs import Font, Glyph, knee
from penmath.training.synthetic.measures import place

Sample = tuple[str, list[Points]]

HELD_OUT_PERCENT = 15
"""Of the single-symbol collections, chosen by a checksum of each sample. Training never sees them."""
_MOST_STROKES = 5
"""Samples with more are nearly all doodles."""

_UNLIKE = {r"\imath", r"\jmath", r"\varkappa", r"\leqq", r"\geqq", r"\sqrt"}
"""Names whose samples do not look like the label that they are typed for."""
_DOTS = (".", r"\cdot")
"""The collections do not record a sample's size, and without that a dot looks like any scribble."""
_COLLECTION_LABELS = (
    {name: label for name, label in SYNONYMS.items() if name not in _UNLIKE and label not in _DOTS}
    | {rf"\up{label[1:]}": label for label in symbols.GREEK if label.islower()}
    | {rf"\Up{label[1:].lower()}": label for label in symbols.GREEK if not label.islower()}
    | {rf"\upvar{name}": f"\\{name}" for name in ("epsilon", "phi", "rho", "theta")}
    | {rf"\mathds{{{letter}}}": rf"\mathbb{{{letter}}}" for letter in "NZQRC"}
    | {rf"\mathcal{{{letter}}}": letter for letter in "DJKOQUWZ"}
    | {r"\bigtriangledown": r"\nabla"}
)

_SAME_SHAPE = {"O": "o", "U": "u", "W": "w", "Z": "z", r"\Sigma": r"\sum", r"\cdot": "."}
"""Symbols that CROHME lacks, and one of its own that differs only in size or place."""


def read_collections(data: Path, held_out: bool = False) -> list[Sample]:
    """The labelled samples of Detexify and MathNote, each once: those for training, or those held out."""
    training: dict[tuple[str, bytes], Sample] = {}
    held: dict[tuple[str, bytes], Sample] = {}
    for line in _lines(data):
        sample = json.loads(line)
        label = _COLLECTION_LABELS.get(sample["label"])
        if label and 0 < len(sample["strokes"]) <= _MOST_STROKES and all(sample["strokes"]):
            strokes = [np.array(stroke, dtype=np.float64) for stroke in sample["strokes"]]
            part = held if zlib.crc32(line.strip()) % 100 < HELD_OUT_PERCENT else training
            part[label, np.concatenate(strokes).tobytes()] = (label, strokes)
    if not held_out:
        return list(training.values())
    # The collections repeat some samples, and a repeat of a training sample is no test.
    seen = {points for _, points in training}
    return [sample for (_, points), sample in held.items() if points not in seen]


def _lines(data: Path) -> Iterator[bytes]:
    for name in ("detexify", "mathnote"):
        with gzip.open(data / "symbols" / f"{name}.jsonl.gz") as file:
            yield from file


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
    """Samples by label: from annotated expressions, by writer, and from the single-symbol collections.

    With `held_out` the collections give the samples kept from training instead.
    """

    def __init__(self, examples: Iterable[Example], data: Path, held_out: bool = False) -> None:
        self.written: dict[str, list[tuple[str, Glyph]]] = defaultdict(list)
        """Each label's samples from expressions, with their writers."""
        self.collected: dict[str, list[list[Points]]] = defaultdict(list)
        self._by_writer: dict[tuple[str, str], list[Glyph]] = defaultdict(list)
        self._writers: list[str] = []
        self._held_out = held_out
        for example in examples:
            self._writers.append(example.writer)
            for label, glyph in _glyphs(example):
                self.written[label].append((example.writer, glyph))
                self._by_writer[example.writer, label].append(glyph)
        for label, strokes in read_collections(data, held_out):
            self.collected[label].append(strokes)

    def samples(self, label: str) -> list[list[Points]]:
        """All samples of a label; for the product's dot, which has few, those of the full stop too."""
        written = self.written[label] + (self.written["."] if label == r"\cdot" else [])
        return [glyph.strokes for _, glyph in written] + self.collected[label]

    def font(self, random: Random) -> Font:
        """One writer's symbols. For each that the writer never wrote, one other source stands in."""
        writer = random.choice(self._writers)
        chosen: dict[str, list[Glyph]] = {}

        def glyph(label: str) -> Glyph:
            if label not in chosen:
                chosen[label] = self._samples(label, writer, random)
            return random.choice(chosen[label])

        return glyph

    def _samples(self, label: str, writer: str, random: Random) -> list[Glyph]:
        written, collected = self.written.get(label, []), self.collected.get(label, [])
        twins = self.written.get(_SAME_SHAPE.get(label, ""), [])
        if twins and (not collected or (not self._held_out and random.random() < 0.3)):
            return [self._varied(label, random.choice(twins)[1].strokes, random)]
        # Common symbols come from the collections too, or the network would take their look for rarity.
        share = max(len(collected) / (len(collected) + 3 * len(written) + 1), 0.04)
        if collected and (not written or (not self._held_out and random.random() < share)):
            return [self._varied(label, random.choice(collected), random)]
        if (writer, label) not in self._by_writer or random.random() < 0.1:
            writer = random.choice(written)[0]
        return self._by_writer[writer, label]

    @staticmethod
    def _varied(label: str, strokes: list[Points], random: Random) -> Glyph:
        """A sample without a size of its own, bent a little since there are few of its kind."""
        turn, shear = random.gauss(0.0, 0.05), random.gauss(0.03, 0.1)
        bend = np.array([[math.exp(random.gauss(-0.05, 0.12)), turn], [-turn - shear, 1.0]])
        enlarged, lowered = random.lognormvariate(0.0, 0.12), random.gauss(0.0, 0.09)
        return Glyph.of(label, [stroke @ bend for stroke in strokes], enlarged, lowered)
