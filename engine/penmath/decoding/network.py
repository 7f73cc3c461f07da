"""The CTC network at work: from a line of ink to a matrix, and from a decoded path back to the ink."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from penmath._support.models import open_model
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.frames import GAP, cut_frames
from penmath.decoding.matrices import Matrix, normalise
from penmath.decoding.results import Decoding
from penmath.errors import PenmathError
from penmath.ink.strokes import Points

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

MODEL_VERSION = "2"
"""Names the features that a model expects."""
MODEL_VERSIONS = ("1", MODEL_VERSION)
MAX_STROKES = 2_000
"""In one line: some twenty times a line of dense writing."""


class Piece(NamedTuple):
    """The points of a stroke from `start` up to `stop`."""

    stroke: int
    start: int
    stop: int


class Written(NamedTuple):
    """A character of a decoded text and its strokes; or several that one stroke runs through."""

    text: str
    strokes: tuple[int, ...]
    frame: int
    """Where its first character begins."""


@dataclass(frozen=True, eq=False)
class InkMatrix:
    """A matrix with the ink that it was read from. Strokes go by their positions in `strokes`."""

    matrix: Matrix
    strokes: Sequence[Points]
    pieces: tuple[Piece | None, ...]
    """Each frame's ink; None for a gap between strokes."""

    def symbols(self, decoding: Decoding) -> list[Written]:
        """The strokes of each character but the spaces.

        A character owns the stroke on which it begins. The strokes between two such are divided at the
        widest gap.
        """
        order = list(dict.fromkeys(piece.stroke for piece in self.pieces if piece))
        ranks = np.cumsum([piece is None for piece in self.pieces]).tolist()
        owned: dict[int, tuple[str, int]] = {}
        for label, start, _ in decoding.runs:
            if character := self.matrix.alphabet.labels[label].strip():
                text, frame = owned.get(ranks[start], ("", start))
                owned[ranks[start]] = text + character, frame
        lefts = np.array([self.strokes[stroke][:, 0].min() for stroke in order])
        reached = np.maximum.accumulate([self.strokes[stroke][:, 0].max() for stroke in order])
        gaps = lefts[1:] - reached[:-1]
        cuts = [0, *(a + 1 + int(gaps[a:b].argmax()) for a, b in pairwise(owned)), len(order)]
        return [
            Written(text, tuple(sorted(order[a:b])), frame)
            for (text, frame), (a, b) in zip(owned.values(), pairwise(cuts), strict=False)
        ]


def check_line(strokes: Sized) -> None:
    if not len(strokes):
        raise PenmathError("there is no ink to read")
    if len(strokes) > MAX_STROKES:
        raise PenmathError(f"{len(strokes):,} strokes are more than the limit of {MAX_STROKES:,} in one line")


def read_line(strokes: Sequence[Points], model: Path | str | None = None) -> InkMatrix:
    """What the shipped network, or the one in the file `model`, reads in one line of ink."""
    check_line(strokes)
    session = _session(model)
    frames = cut_frames(strokes, session.get_modelmeta().custom_metadata_map["penmath.ctc"])
    (outputs,) = session.run(None, {"features": frames.features[None]})
    pieces = tuple(
        None if stroke == GAP else Piece(stroke, *span)
        for stroke, span in zip(frames.strokes.tolist(), frames.spans.tolist(), strict=True)
    )
    log_probs, _ = normalise(outputs[0].astype(np.float64))
    return InkMatrix(Matrix(log_probs, ink_alphabet(model)), strokes, pieces)


@cache
def ink_alphabet(model: Path | str | None = None) -> Alphabet:
    return Alphabet.of(_session(model).get_modelmeta().custom_metadata_map["characters"])


@cache
def _session(model: Path | str | None) -> "InferenceSession":
    return open_model("ctc", MODEL_VERSIONS, model)
