"""The shipped shapes of every symbol: means of clusters of samples, never a sample itself."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.errors import PenmathError
from penmath.synthesis.glyphs import Glyph

FILE_NAME = "prototypes.npz"
FORMAT_VERSION = 1
POINTS = 32
"""Of each stroke, evenly spaced along it."""


class Prototype(NamedTuple):
    """One way in which people write a symbol."""

    label: str
    strokes: NDArray[np.float32]
    """(strokes, POINTS, 2), centred, with the longer side of their box about 1."""
    members: int
    """The number of samples of which it is the mean."""


def save_prototypes(prototypes: Sequence[Prototype], path: Path) -> None:
    with path.open("wb") as file:
        np.savez_compressed(
            file,
            version=FORMAT_VERSION,
            labels=[prototype.label for prototype in prototypes],
            members=[prototype.members for prototype in prototypes],
            counts=[len(prototype.strokes) for prototype in prototypes],
            strokes=np.concatenate([prototype.strokes for prototype in prototypes]).astype(np.float16),
        )


@cache
def shipped_prototypes() -> tuple[Prototype, ...]:
    """All prototypes. The first of each label is its clearest."""
    with files("penmath.resources").joinpath(FILE_NAME).open("rb") as file, np.load(file) as stored:
        if stored["version"] != FORMAT_VERSION:
            raise PenmathError(f"{FILE_NAME} is not of version {FORMAT_VERSION}")
        shapes = np.split(stored["strokes"].astype(np.float32), np.cumsum(stored["counts"])[:-1])
        return tuple(map(Prototype, stored["labels"].tolist(), shapes, stored["members"].tolist()))


@cache
def neat_glyphs() -> dict[str, Glyph]:
    """Each label's clearest prototype."""
    clearest = {prototype.label: prototype.strokes for prototype in reversed(shipped_prototypes())}
    # Upright, these two would look alike and like a small 1.
    for label in (",", r"\prime"):
        clearest[label] = clearest[label] @ np.array([[1.0, 0.0], [-0.35, 1.0]], np.float32)
    return {label: Glyph.of(label, list(strokes.astype(np.float64))) for label, strokes in clearest.items()}
