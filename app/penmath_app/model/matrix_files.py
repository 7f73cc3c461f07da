"""Another network's matrices as they lie on disk, with their alphabet and their truth."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from penmath.decoding.inspection import (
    Matrix,
    MatrixFile,
    Truths,
    find_matrices,
    read_alphabet,
    read_truths,
)
from penmath.errors import PenmathError

ALPHABET_NAMES = ("vocab.json", "tokens.txt", "dict.ltr.txt", "alphabet.txt")
TRUTH_NAMES = ("truth.tsv", "truth.txt")
"""Files of these names are taken up when they lie beside a matrix."""


@dataclass(frozen=True, eq=False)
class Legend:
    """What the columns of the open files mean, and what the files should read."""

    tokens: Sequence[str] | None = None
    """None leaves each file its own alphabet."""
    blank: int | None = None
    truths: Truths | None = None
    alphabet_file: Path | None = None
    truth_file: Path | None = None

    def with_alphabet(self, path: Path) -> "Legend":
        return replace(self, tokens=read_alphabet(path), alphabet_file=path)

    def with_truth(self, path: Path) -> "Legend":
        return replace(self, truths=read_truths(path), truth_file=path)

    def moved_to(self, folder: Path, needs_alphabet: bool) -> tuple["Legend", list[str]]:
        """The legend for files in another folder, and what is wrong with any alphabet or truth there.

        What the folder lacks stays as it was, so that two runs of a network are quickly compared.
        """
        legend = self if needs_alphabet else replace(self, tokens=None, blank=None, alphabet_file=None)
        problems = []
        try:
            if needs_alphabet and (path := _new_file(folder, ALPHABET_NAMES, self.alphabet_file)):
                legend = replace(legend.with_alphabet(path), blank=None)
        except PenmathError as error:
            legend = replace(legend, tokens=None, blank=None, alphabet_file=None)
            problems.append(str(error))
        try:
            if path := _new_file(folder, TRUTH_NAMES, self.truth_file):
                legend = legend.with_truth(path)
        except PenmathError as error:
            legend = replace(legend, truths=None, truth_file=None)
            problems.append(str(error))
        return legend, problems

    def matrix_of(self, content: MatrixFile) -> Matrix:
        if self.tokens is None and content.tokens is None:
            raise PenmathError(f"Choose the alphabet of this matrix, whose shape is {content.values.shape}.")
        return content.matrix(self.tokens, self.blank)

    def truth_of(self, path: Path) -> str | None:
        return self.truths.of(path) if self.truths else None

    def is_made_of(self, path: Path) -> bool:
        """An alphabet in JSON, or a truth in TSV, has the suffix of a matrix."""
        files = (file for file in (self.alphabet_file, self.truth_file) if file and file.name == path.name)
        return any(os.path.realpath(file) == os.path.realpath(path) for file in files)


def _new_file(folder: Path, names: Sequence[str], chosen: Path | None) -> Path | None:
    """The first of these names in the folder, unless the user has chosen another file there."""
    if chosen and chosen.parent == folder and chosen.name not in names:
        return None
    return next((folder / name for name in names if os.path.isfile(folder / name)), None)  # noqa: PTH113


def matrix_files_in(folder: Path, suffixes: Sequence[str]) -> list[Path]:
    """The matrices in a folder and below it, as `penmath decode` finds them, but never its ink."""
    found: list[Path] = []
    with suppress(PenmathError):  # It holds no ink either.
        found = [Path(source.name) for source in find_matrices(folder)]
    if paths := [path for path in found if path.suffix.lower() in suffixes and path.name not in TRUTH_NAMES]:
        return paths
    raise PenmathError(f"{folder}: a folder opens as a list of matrices, and this one has none")
