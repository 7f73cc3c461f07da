"""The matrix that the CTC, pattern and lattice panels share, and the decoding chosen for it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor

from penmath.decoding.alphabets import read_alphabet
from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import MatrixFile, read_matrix_file
from penmath.decoding.network import InkMatrix, read_line
from penmath.decoding.results import Capture, Decoding
from penmath.errors import PenmathError
from penmath.ink.strokes import Stroke
from penmath_app.model.selection import line_at
from penmath_app.model.workspace import Workspace
from penmath_app.widgets import theme

NO_INK = "Write a line, or open a matrix file."


@dataclass(frozen=True, eq=False)
class Subject:
    """A matrix, and the ink that it was read from if it is no file's."""

    matrix: Matrix
    ink: InkMatrix | None = None
    ids: tuple[int, ...] = ()
    """The page's id of each of the ink's strokes."""

    def strokes_of(self, decoding: Decoding, start: int, end: int) -> list[int]:
        """The ids of the strokes of the characters that begin in these frames."""
        symbols = self.ink.symbols(decoding) if self.ink else []
        return [
            self.ids[stroke] for symbol in symbols if start <= symbol.frame < end for stroke in symbol.strokes
        ]


@dataclass(frozen=True, eq=False)
class OpenFile:
    """A matrix file, and what the user has said of its columns."""

    path: Path
    content: MatrixFile
    tokens: Sequence[str] | None = None
    blank: int | None = None


class DecodingState(QObject):
    subject_changed = Signal()
    decoding_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.file: OpenFile | None = None
        """While a file is open, the ink is not followed."""
        self.subject: Subject | None = None
        self.absence = NO_INK
        """Why there is no subject."""
        self.decoding: Decoding | None = None
        """The subject's path under the pattern."""
        self._followed: dict[int, Stroke] | None = None
        self._own_selection: frozenset[int] = frozenset()

    @classmethod
    def of(cls, workspace: Workspace) -> "DecodingState":
        return workspace.findChild(cls) or cls(workspace)

    def follow(self) -> None:
        """Read the selection, or else the line last written on, unless that is the subject already."""
        if self.file:
            return
        workspace = self._workspace
        strokes = {id: workspace.page.strokes[id] for id in sorted(self._ids_to_follow())}
        if strokes == self._followed:
            return
        self._followed = strokes
        if not strokes:
            workspace.cancel(self)
            self._lack(NO_INK)
            return

        def read() -> Subject:
            ink = read_line([stroke.points for stroke in strokes.values()])
            return Subject(ink.matrix, ink, tuple(strokes))

        workspace.run(self, read, self._show, self._lack)

    def _ids_to_follow(self) -> Iterable[int]:
        workspace = self._workspace
        page, selection = workspace.page, workspace.selection
        if selection and selection != self._own_selection:
            return selection
        if selection and self._followed and selection <= self._followed.keys():
            return self._followed.keys() & page.strokes.keys()
        if workspace.reading and workspace.reading.lines:
            return page.strokes.keys() & line_at(workspace.reading).strokes
        return page.strokes

    def select(self, strokes: Iterable[int]) -> None:
        """Select part of the subject's ink, without making that part the subject."""
        self._own_selection = frozenset(strokes)
        self._workspace.select(self._own_selection)

    def open(self, path: Path) -> None:
        """Show a matrix file. The alphabet chosen for the file before it stays, unless it has its own."""
        before = self.file

        def opened(content: MatrixFile) -> None:
            if before and content.tokens is None:
                self._interpret(replace(before, path=path, content=content))
            else:
                self._interpret(OpenFile(path, content))

        self._workspace.run((self, "file"), lambda: read_matrix_file(path), opened)

    def choose_alphabet(self, path: Path) -> None:
        def chosen(tokens: Sequence[str]) -> None:
            if self.file:
                self._interpret(replace(self.file, tokens=tokens))

        self._workspace.run((self, "alphabet"), lambda: read_alphabet(path), chosen)

    def choose_blank(self, blank: int | None) -> None:
        if self.file:
            self._interpret(replace(self.file, blank=blank))

    def close_file(self) -> None:
        self.file = self._followed = None
        self.follow()

    def _interpret(self, file: OpenFile) -> None:
        self.file = file

        def interpret() -> Subject:
            if file.tokens is None and file.content.tokens is None:
                raise PenmathError(
                    f"Choose the alphabet of this matrix, whose shape is {file.content.values.shape}."
                )
            return Subject(file.content.matrix(file.tokens, file.blank))

        self._workspace.run(self, interpret, self._show, self._lack)

    def _lack(self, reason: str) -> None:
        self.absence = reason
        self._show(None)

    def _show(self, subject: Subject | None) -> None:
        self.subject, self.decoding = subject, None
        self.subject_changed.emit()

    def choose_decoding(self, decoding: Decoding | None) -> None:
        self.decoding = decoding
        self.decoding_changed.emit()

    def coloured_groups(self) -> list[tuple[str, Capture, QColor]]:
        """The decoding's groups, outer before inner, each in the colour that it has everywhere."""
        series = theme.current().series
        groups = self.decoding.groups.items() if self.decoding else ()
        return [(key, capture, series[rank % len(series)]) for rank, (key, capture) in enumerate(groups)]
