"""Annotated InkML: strokes with their LaTeX and, in CROHME's dialect, their true symbols and layout."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath

import numpy as np

from penmath._support.textfiles import AnyPath
from penmath.errors import PenmathError
from penmath.evaluation.truth import read_truth
from penmath.formats.contents import ink_text
from penmath.formats.inkml import parse_inkml
from penmath.formats.sources import find_sources
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout

TRAINING_SETS = ("train", "train-2012", "train-2016", "matrices-train")
"""The CROHME sets that may be trained on."""
_LATEX_NOTES = ("normalizedLabel", "truth", "label")
"""The annotations that may hold the LaTeX, best first. CROHME has the second, and MathWriting the others."""


@dataclass(frozen=True, eq=False)
class Example:
    """One annotated expression."""

    name: str
    writer: str
    strokes: tuple[Points, ...]
    layout: Layout
    """The truth by the file's MathML, over positions in `strokes`. Empty where that is missing or faulty."""
    latex: str
    """The truth by the file's LaTeX, without dollar signs. Empty where there is none."""
    literal: Layout = ()
    """As `layout`, but with limits, primes and dots just as the MathML has them."""

    @property
    def complete(self) -> bool:
        """Whether the layout holds each stroke exactly once."""
        held = sorted(stroke for symbol in self.layout for stroke in symbol.strokes)
        return held == list(range(len(self.strokes)))


def fingerprint(example: Example) -> bytes:
    """A key that is equal for two files with the same ink, whatever the order of its strokes."""
    return np.sort(np.ravel([stroke[0] for stroke in example.strokes])).round(2).tobytes()


def read_corpus(path: AnyPath) -> Iterator[Example]:
    """The examples of a folder or a zip, by name. Files that cannot be read are left out."""
    for source in find_sources([path]):
        with suppress(PenmathError):
            yield read_example(source.read(), source.name)


def read_crohme(data: Path, name: str) -> Iterator[Example]:
    """The examples of one of CROHME's sets, which must be in the folder of corpora."""
    path = data / "crohme" / f"{name}.zip"
    if not path.exists():
        raise PenmathError(f"{path} is missing: training needs the CROHME sets")
    return read_corpus(path)


def read_example(data: bytes, name: str) -> Example:
    """The example in the bytes of an InkML file."""
    file = parse_inkml(ink_text(data, name), name)
    strokes = tuple(stroke.points for stroke in file.ink.strokes)
    notes = {note.get("type"): (note.text or "").strip() for note in file.root.findall("annotation")}
    path = PurePath(name)
    truth = read_truth(file.root, file.positions, strokes)
    return Example(
        name=path.name,
        # Where no writer is named, the name without its running number stands for one sitting.
        writer=notes.get("writer") or re.sub(r"[-_]?\d+$", "", path.stem),
        strokes=strokes,
        layout=truth.settled,
        latex=next(filter(None, map(notes.get, _LATEX_NOTES)), "").strip("$ "),
        literal=truth.literal,
    )
