"""All that `penmath train context` makes, and its file."""

import io
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from penmath._support.saving import write_atomically
from penmath.errors import PenmathError
from penmath.grading.context.calibration import Calibration
from penmath.grading.context.features import Feature, LineContext
from penmath.grading.context.formula_model import FormulaModel
from penmath.grading.context.votes import Voter, votes
from penmath.grading.interface import Grades
from penmath.grading.stages import LearnedGrades
from penmath.notation.layout import Layout

FILE_NAME = "context.npz"
FORMAT_VERSION = 1
"""It changes with the slots, the features and the links."""
_MATRICES = ("slots", "topics", "outputs", "biases")


@dataclass(frozen=True, eq=False)
class ContextModel:
    formulas: FormulaModel
    weights: NDArray[np.float64]
    """One for each `Feature`."""
    calibration: Calibration
    """For the readings of a whole line."""
    selection_calibration: Calibration

    def of_line(self, grades: Grades, first: Layout, earlier: Sequence[Voter]) -> LineContext | None:
        """The context of a line that reads as `first` by its ink. None unless a network graded it.

        The weights were fitted to the network's grades, and would mean nothing beside others.
        """
        if not isinstance(grades, LearnedGrades):
            return None
        offered = {group.strokes: group.labels for group in grades.groups}
        return LineContext(self.formulas, self.weights, first, offered, votes(grades, earlier))


def save_context(model: ContextModel, path: Path) -> None:
    stream, formulas = io.BytesIO(), model.formulas
    np.savez_compressed(
        stream,
        version=FORMAT_VERSION,
        labels=formulas.labels,
        link_counts=formulas.link_counts,
        features=[feature.name for feature in Feature],
        weights=model.weights,
        calibrations=[model.calibration, model.selection_calibration],
        **{name: getattr(formulas, name).astype(np.float16) for name in _MATRICES},
    )
    write_atomically(path, stream.getvalue())


def read_context(data: bytes) -> ContextModel:
    try:
        return _read(data)
    except (ValueError, KeyError, TypeError, EOFError, BadZipFile, zlib.error) as error:
        raise PenmathError("not a context model") from error


def _read(data: bytes) -> ContextModel:
    with np.load(io.BytesIO(data)) as stored:
        if stored["version"] != FORMAT_VERSION:
            raise PenmathError(f"not a context model of version {FORMAT_VERSION}")
        matrices = {name: stored[name].astype(np.float32) for name in _MATRICES}
        formulas = FormulaModel(
            tuple(stored["labels"].tolist()), link_counts=stored["link_counts"], **matrices
        )
        weights = dict(zip(stored["features"].tolist(), stored["weights"], strict=True))
        whole, selection = (Calibration(*row) for row in stored["calibrations"].tolist())
        return ContextModel(
            formulas, np.array([weights[feature.name] for feature in Feature]), whole, selection
        )


@cache
def shipped_context() -> ContextModel:
    return read_context(files("penmath.resources").joinpath(FILE_NAME).read_bytes())
