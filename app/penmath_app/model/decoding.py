"""The matrix that the CTC, pattern and lattice panels share, and the decoding chosen for it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from penmath.decoding.inspection import (
    Capture,
    Comparison,
    Decoding,
    Matrix,
    MatrixFile,
    compare,
    read_matrix_file,
)
from penmath.decoding.network import InkMatrix, read_line
from penmath.errors import PenmathError
from penmath.facade.pages import Stroke
from penmath_app.model.constraint import FREE, Constraint
from penmath_app.model.matrix_files import Legend, matrix_files_in
from penmath_app.model.workspace import Workspace

NO_INK = "Write a line, or open a matrix file."


@dataclass(frozen=True, eq=False)
class ShownMatrix:
    """A matrix, and the ink that it was read from if it is no file's."""

    matrix: Matrix
    ink: InkMatrix | None = None
    ids: tuple[int, ...] = ()
    """The page's id of each of the ink's strokes."""
    truth: str | None = None

    def strokes_of(self, decoding: Decoding, start: int, end: int) -> list[int]:
        """The ids of the strokes of the characters that begin in these frames."""
        symbols = self.ink.symbols(decoding) if self.ink else []
        return [
            self.ids[stroke] for symbol in symbols if start <= symbol.frame < end for stroke in symbol.strokes
        ]


@dataclass(frozen=True, eq=False)
class OpenFile:
    path: Path
    content: MatrixFile | None
    """None if it cannot be read."""


class DecodingState(QObject):
    """There is one for each workspace, made when a panel first asks for it with `of`."""

    shown_changed = Signal()
    decoding_changed = Signal()
    """The decoding has changed, or its comparison with the truth is ready."""
    legend_changed = Signal()
    constraint_changed = Signal()
    closed = Signal()
    """The file has made way for the ink."""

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
        self.comparison: Comparison | None = None
        """That path, or else the free one, beside the truth."""
        self.legend = Legend()
        self.constraint = FREE
        """The Pattern panel's, under which a folder's files are scored."""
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
        region = workspace.focus.current
        return page.strokes.keys() & region.strokes if region else ()

    def select(self, strokes: Iterable[int]) -> None:
        """Select part of the matrix's ink. Unlike other selections, this does not narrow the matrix to it."""
        self._own_selection = frozenset(strokes)
        self._workspace.focus.select(self._own_selection)

    def open(self, path: Path) -> None:
        """Show a matrix file, with the alphabet and the truth that lie beside it or else the last ones."""
        before = self.legend

        def read() -> tuple[MatrixFile, tuple[Legend, list[str]]]:
            content = read_matrix_file(path)
            return content, before.moved_to(path.parent, content.tokens is None)

        def opened(found: tuple[MatrixFile, tuple[Legend, list[str]]]) -> None:
            self.file = OpenFile(path, found[0])
            self._take_legend(*found[1])

        self._workspace.jobs.run((self, "file"), read, opened)

    def open_folder(self, folder: Path, suffixes: Sequence[str], done: Callable[[list[Path]], None]) -> None:
        """Find a folder's matrices and their legend. `done` gets the files before the legend changes."""
        before = self.legend

        def read() -> tuple[list[Path], tuple[Legend, list[str]]]:
            paths, needs_alphabet = matrix_files_in(folder, suffixes), True
            with suppress(PenmathError):
                needs_alphabet = read_matrix_file(paths[0]).tokens is None
            return paths, before.moved_to(folder, needs_alphabet)

        def opened(found: tuple[list[Path], tuple[Legend, list[str]]]) -> None:
            done(found[0])
            self.file = None
            self._take_legend(*found[1])

        self._workspace.jobs.run((self, "folder"), read, opened)

    def open_listed(self, path: Path) -> None:
        """Show one of the folder's files. The legend stays."""

        def opened(content: MatrixFile) -> None:
            self.file = OpenFile(path, content)
            self._interpret()

        def failed(reason: str) -> None:
            self.file = OpenFile(path, None)
            self._workspace.jobs.cancel(self)
            self._show_nothing(reason)

        self._workspace.jobs.cancel((self, "file"))
        if not (self.file and self.file.path == path):
            self._workspace.jobs.run((self, "file"), lambda: read_matrix_file(path), opened, failed)

    def choose(self, alphabet: Path | None, truth: Path | None, blank: int | None) -> None:
        """Those that are given take effect after any file that is being opened."""
        if alphabet:
            self.choose_alphabet(alphabet)
        if blank is not None:
            self._workspace.jobs.run(None, lambda: blank, self.choose_blank)
        if truth:
            self.choose_truth(truth)

    def choose_alphabet(self, path: Path) -> None:
        def chosen(read: Legend) -> None:
            self._take_legend(replace(self.legend, tokens=read.tokens, alphabet_file=path))

        self._workspace.jobs.run((self, "alphabet"), lambda: Legend().with_alphabet(path), chosen)

    def choose_truth(self, path: Path) -> None:
        def chosen(read: Legend) -> None:
            self._take_legend(replace(self.legend, truths=read.truths, truth_file=path))

        self._workspace.jobs.run((self, "truth"), lambda: Legend().with_truth(path), chosen)

    def choose_blank(self, blank: int | None) -> None:
        self._take_legend(replace(self.legend, blank=blank))

    def close_file(self) -> None:
        self.file = self._followed = None
        self.closed.emit()
        self.follow()

    def _take_legend(self, legend: Legend, problems: Sequence[str] = ()) -> None:
        self.legend = legend
        for problem in problems:
            self._workspace.messages.complain(problem)
        self._interpret()
        self.legend_changed.emit()

    def _interpret(self) -> None:
        if not (self.file and self.file.content):
            return
        legend, path, content = self.legend, self.file.path, self.file.content

        def interpret() -> ShownMatrix:
            return ShownMatrix(legend.matrix_of(content), truth=legend.truth_of(path))

        self._workspace.jobs.run(self, interpret, self._show, self._show_nothing)

    def _show_nothing(self, reason: str) -> None:
        self.why_empty = reason
        self._show(None)

    def _show(self, shown: ShownMatrix | None) -> None:
        self.shown, self.decoding = shown, None
        self._compare()
        self.shown_changed.emit()

    def choose_decoding(self, decoding: Decoding | None) -> None:
        if decoding is not self.decoding:
            self.decoding = decoding
            self._compare()
            self.decoding_changed.emit()

    def constrain(self, constraint: Constraint) -> None:
        if constraint != self.constraint:
            self.constraint = constraint
            self.constraint_changed.emit()

    def _compare(self) -> None:
        shown, decoding, channel = self.shown, self.decoding, (self, "comparison")
        self.comparison = None
        self._workspace.jobs.cancel(channel)
        if shown is None or shown.truth is None:
            return
        matrix, truth = shown.matrix, shown.truth

        def work() -> Comparison:
            return compare(matrix, decoding or FREE.decoder(matrix.alphabet).decode(matrix.log_probs), truth)

        def compared(comparison: Comparison) -> None:
            self.comparison = comparison
            self.decoding_changed.emit()

        self._workspace.jobs.run(channel, work, compared)

    def groups(self) -> list[tuple[str, Capture]]:
        """The decoding's groups by name, outer before inner. A group's place here gives it its colour."""
        return list(self.decoding.groups.items()) if self.decoding else []
