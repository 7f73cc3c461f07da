"""The matrix that the CTC, pattern and lattice panels share, and the decoding chosen for it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from penmath.decoding.inspection import (
    Capture,
    Decoding,
    Matrix,
    MatrixFile,
    find_matrices,
    read_alphabet,
    read_matrix_file,
)
from penmath.decoding.network import InkMatrix, read_line
from penmath.errors import PenmathError
from penmath.facade.pages import Stroke
from penmath_app.model.workspace import Workspace

NO_INK = "Write a line, or open a matrix file."


@dataclass(frozen=True, eq=False)
class ShownMatrix:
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


def matrix_files_in(folder: Path, suffixes: Sequence[str]) -> list[Path]:
    """The matrices in a folder and below it, as `penmath decode` finds them, but never its ink."""
    found: list[Path] = []
    with suppress(PenmathError):  # It holds no ink either.
        found = [Path(source.name) for source in find_matrices(folder)]
    if paths := [path for path in found if path.suffix.lower() in suffixes]:
        return paths
    raise PenmathError(f"{folder}: a folder opens as a list of matrices, and this one has none")


class DecodingState(QObject):
    """There is one for each workspace, made when a panel first asks for it with `of`."""

    shown_changed = Signal()
    decoding_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.file: OpenFile | None = None
        """While a file is open, the ink is not followed."""
        self.shown: ShownMatrix | None = None
        self.why_empty = NO_INK
        """Why no matrix is shown."""
        self.decoding: Decoding | None = None
        """The matrix's best path under the pattern."""
        self._followed: dict[int, Stroke] | None = None
        self._own_selection: frozenset[int] = frozenset()

    @classmethod
    def of(cls, workspace: Workspace) -> "DecodingState":
        return workspace.findChild(cls) or cls(workspace)

    def follow(self) -> None:
        """Read the selection, or else the current region, unless its matrix is shown already."""
        if self.file:
            return
        workspace = self._workspace
        strokes = {id: workspace.page.strokes[id] for id in sorted(self._ids_to_follow())}
        if strokes == self._followed:
            return
        self._followed = strokes
        if not strokes:
            workspace.jobs.cancel(self)
            self._show_nothing(NO_INK)
            return

        def read() -> ShownMatrix:
            ink = read_line([stroke.points for stroke in strokes.values()])
            return ShownMatrix(ink.matrix, ink, tuple(strokes))

        workspace.jobs.run(self, read, self._show, self._show_nothing)

    def _ids_to_follow(self) -> Iterable[int]:
        workspace = self._workspace
        page, selection = workspace.page, workspace.selection
        if selection and selection != self._own_selection:
            return selection
        if selection and self._followed and selection <= self._followed.keys():
            return self._followed.keys() & page.strokes.keys()
        if workspace.reading and workspace.reading.lines and (region := workspace.focus.region):
            return page.strokes.keys() & region.strokes
        return page.strokes

    def select(self, strokes: Iterable[int]) -> None:
        """Select part of the matrix's ink. Unlike other selections, this does not narrow the matrix to it."""
        self._own_selection = frozenset(strokes)
        self._workspace.focus.select(self._own_selection)

    def open(self, path: Path) -> None:
        """Show a matrix file. The alphabet chosen for the file before it stays, unless it has its own."""
        before = self.file

        def opened(content: MatrixFile) -> None:
            if before and content.tokens is None:
                self._interpret(replace(before, path=path, content=content))
            else:
                self._interpret(OpenFile(path, content))

        self._workspace.jobs.run((self, "file"), lambda: read_matrix_file(path), opened)

    def choose_alphabet(self, path: Path) -> None:
        def chosen(tokens: Sequence[str]) -> None:
            if self.file:
                self._interpret(replace(self.file, tokens=tokens))

        self._workspace.jobs.run((self, "alphabet"), lambda: read_alphabet(path), chosen)

    def choose_blank(self, blank: int | None) -> None:
        if self.file:
            self._interpret(replace(self.file, blank=blank))

    def close_file(self) -> None:
        self.file = self._followed = None
        self.follow()

    def _interpret(self, file: OpenFile) -> None:
        self.file = file

        def interpret() -> ShownMatrix:
            if file.tokens is None and file.content.tokens is None:
                raise PenmathError(
                    f"Choose the alphabet of this matrix, whose shape is {file.content.values.shape}."
                )
            return ShownMatrix(file.content.matrix(file.tokens, file.blank))

        self._workspace.jobs.run(self, interpret, self._show, self._show_nothing)

    def _show_nothing(self, reason: str) -> None:
        self.why_empty = reason
        self._show(None)

    def _show(self, shown: ShownMatrix | None) -> None:
        self.shown, self.decoding = shown, None
        self.shown_changed.emit()

    def choose_decoding(self, decoding: Decoding | None) -> None:
        self.decoding = decoding
        self.decoding_changed.emit()

    def groups(self) -> list[tuple[str, Capture]]:
        """The decoding's groups by name, outer before inner. A group's place here gives it its colour."""
        return list(self.decoding.groups.items()) if self.decoding else []
