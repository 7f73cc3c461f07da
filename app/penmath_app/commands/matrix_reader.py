"""Reading the commands' matrices, or the ink that stands for one, under the chosen alphabet."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, field

from penmath.decoding.alphabet_files import read_alphabet
from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import parse_matrix_file
from penmath.decoding.network import ink_alphabet, read_line
from penmath.errors import PenmathError
from penmath.formats.registry import holds_ink, parse_page
from penmath_app.console import complain


@dataclass(frozen=True)
class MatrixReader:
    tokens: Sequence[str] | None
    blank: int | None
    _noted: set[str] = field(default_factory=set)
    """What has been said about an earlier file is not said again."""

    @classmethod
    def chosen(cls, arguments: Namespace) -> "MatrixReader":
        return cls(None if arguments.alphabet is None else read_alphabet(arguments.alphabet), arguments.blank)

    def read(self, data: bytes, name: str) -> Matrix:
        """The matrix in a file, or the one that the network makes of the ink in it."""
        if holds_ink(data):
            return read_line([stroke.points for stroke in parse_page(data, name).strokes.values()]).matrix
        file = parse_matrix_file(data, name)
        tokens = self.tokens
        if tokens is None and file.tokens is None:
            if file.values.shape[1:] != (len(ink_alphabet().labels),):
                raise PenmathError(
                    f"the matrix, of shape {file.values.shape}, needs its labels: give --alphabet FILE"
                )
            complain(f"{name}: no --alphabet; taking that of penmath's network, which has as many labels")
            tokens = ink_alphabet().tokens
        matrix = file.matrix(tokens, self.blank)
        for note in matrix.notes:
            if note not in self._noted:
                self._noted.add(note)
                complain(f"{name}: note: {note}")
        if doubt := matrix.doubt_about_blank():
            complain(f"{name}: warning: {doubt}; see --blank")
        return matrix
