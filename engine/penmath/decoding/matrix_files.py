"""Matrix files: NumPy's, CSV and JSON, told apart by their content. Nothing is ever unpickled."""

import csv
import io
import json
import math
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from penmath._support.saving import write_atomically
from penmath._support.textfiles import MEGABYTE, AnyPath, parse_json, read_bytes
from penmath.decoding.alphabets import Alphabet, check_tokens
from penmath.decoding.matrices import MAX_VALUES, Matrix, as_numbers, check_size, normalise, wrong_size
from penmath.decoding.tables import names_blank, parse_table
from penmath.decoding.tokens import BLANK_NAME, SPACE_MARK, spell_pieces
from penmath.errors import PenmathError, located
from penmath.formats.contents import ZIP_SIGNATURES, ink_text
from penmath.formats.sources import ZIP_FAULTS

MAX_MATRIX_BYTES = 160 * MEGABYTE
"""The largest matrix in double precision."""
SUFFIXES = (".npz", ".npy", ".csv", ".json")
VERSION = 2
"""Of the `.npz` and JSON files that penmath saves. Version 1 has no `blank` and no `trimmed`."""

_VALUE_KEYS = ("log_probs", "logprobs", "logits", "probs", "probabilities", "emissions", "matrix")
_TOKEN_KEYS = ("alphabet", "labels", "tokens", "vocab")
_MAX_ARRAYS = 100


@dataclass(frozen=True, eq=False)
class MatrixFile:
    """What a file holds, before an alphabet gives it a meaning."""

    values: NDArray[np.float64]
    tokens: Sequence[str] | None = None
    """The alphabet, where the file has its own."""
    saved: Alphabet | None = None
    """The alphabet of a file that penmath saved, in which frames are rows and nothing is left to guess."""
    notes: tuple[str, ...] = ()

    def matrix(self, tokens: Sequence[str] | None = None, blank: int | None = None) -> Matrix:
        """Under `tokens`, or else the file's own. If both have the same labels, the file gives the order."""
        if tokens and self.tokens and blank is None and _labels(tokens) == _labels(self.tokens):
            tokens = None
        if tokens is None and self.saved and blank is None:
            if self.values.shape[1:] != (len(self.saved.labels),) or not self.values.size:
                raise wrong_size(self.values.shape, self.saved)
            return Matrix(normalise(self.values)[0], self.saved)
        if (tokens := self.tokens if tokens is None else tokens) is None:
            raise PenmathError(f"the matrix, of shape {self.values.shape}, needs an alphabet")
        matrix = Matrix.of(self.values, tokens, blank)
        return replace(matrix, notes=self.notes + matrix.notes)


def _labels(tokens: Sequence[str]) -> list[str]:
    return sorted(Alphabet.of(tokens).labels)


def read_matrix_file(path: AnyPath) -> MatrixFile:
    return parse_matrix_file(read_bytes(path, MAX_MATRIX_BYTES), str(path))


def parse_matrix_file(data: bytes, name: str) -> MatrixFile:
    if data.startswith((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")):
        raise PenmathError(f"{name}: this is a pickle, which could run code; save the matrix as .npy")
    text = None if data.startswith((npy.MAGIC_PREFIX, *ZIP_SIGNATURES)) else ink_text(data, name)
    with located(name):
        if text is not None:
            return _parse_json(text) if text.lstrip().startswith(("[", "{")) else _parse_csv(text)
        if data.startswith(ZIP_SIGNATURES):
            return _from_fields(_unpack(data))
        return MatrixFile(as_numbers(_read_array(io.BytesIO(data))))


def _read_array(stream: IO[bytes]) -> NDArray[Any]:
    """One `.npy` array. Its header is checked first, since NumPy would allocate whatever that asks for."""
    try:
        with warnings.catch_warnings(action="ignore"):
            wide = npy.read_magic(stream) != (1, 0)
            shape, _, dtype = (npy.read_array_header_2_0 if wide else npy.read_array_header_1_0)(stream)
            if dtype.hasobject:
                raise PenmathError(
                    "the array holds pickled objects, which could run code; save plain numbers"
                )
            values = math.prod(max(1, side) for side in shape)
            check_size(values * max(1, dtype.itemsize // 8), max(shape, default=0))
            stream.seek(0)
            return npy.read_array(stream, allow_pickle=False)
    except (ValueError, TypeError, SyntaxError, TokenError, OverflowError, RecursionError) as error:
        raise PenmathError(f"a damaged NumPy file ({error})") from error


def _unpack(data: bytes) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            if not members:
                raise PenmathError("the archive holds no NumPy arrays; save a tensor with numpy.save")
            if len(members) > _MAX_ARRAYS or sum(member.file_size for member in members) > MAX_MATRIX_BYTES:
                raise PenmathError(
                    f"unpacks to more than the limit of {MAX_VALUES:,} values in {_MAX_ARRAYS} arrays"
                )
            if any(
                member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members
            ):
                raise PenmathError("packed by a method that NumPy does not use")
            arrays = {member.filename[:-4]: _read_array(archive.open(member)) for member in members}
    except ZIP_FAULTS as error:
        raise PenmathError(f"a damaged .npz file ({error})") from error
    # As JSON would give them, but for the arrays that may be large.
    return {
        key: array.tolist() if array.ndim == 0 or (array.ndim == 1 and key in _TOKEN_KEYS) else array
        for key, array in arrays.items()
    }


def _parse_json(text: str) -> MatrixFile:
    check_size(text.count(","))
    content = parse_json(text)
    return _from_fields(content) if isinstance(content, dict) else MatrixFile(_numbers(content))


def _numbers(rows: list[Any] | NDArray[Any]) -> NDArray[np.float64]:
    """Strict JSON has no infinity, so JavaScript and penmath write the logarithm of zero as null."""
    if isinstance(rows, np.ndarray):
        return as_numbers(rows)
    # Left to choose the type, NumPy would make every cell as long as the longest text among them.
    cells = np.array(rows, dtype=object)
    values = [-math.inf if cell is None else cell for cell in cells.ravel().tolist()]
    if not set(map(type, values)) <= {int, float}:
        raise PenmathError("a matrix must be rows of numbers, all of one length")
    return as_numbers(np.array(values).reshape(cells.shape))


def _from_fields(fields: Mapping[str, Any]) -> MatrixFile:
    version = fields.get("penmath_matrix")
    if version is not None and (not isinstance(version, int) or not 1 <= version <= VERSION):
        raise PenmathError(
            f"saved in version {version} of the format, and this penmath reads up to version {VERSION}"
        )
    arrays = [key for key, value in fields.items() if isinstance(value, list | np.ndarray)]
    candidates = [key for key in _VALUE_KEYS if key in arrays] or [k for k in arrays if k not in _TOKEN_KEYS]
    if not candidates or (len(candidates) > 1 and candidates[0] not in _VALUE_KEYS):
        found = ", ".join(candidates[:10]) or "none"
        raise PenmathError(f"expected one array, or one named log_probs, logits or probs; found {found}")
    tokens = next((fields[key] for key in _TOKEN_KEYS if _is_tokens(fields.get(key))), None)
    saved = _saved_alphabet(fields, tokens) if version and isinstance(tokens, list) and "" in tokens else None
    return MatrixFile(_numbers(fields[candidates[0]]), saved.tokens if saved else tokens, saved)


def _saved_alphabet(fields: Mapping[str, Any], labels: list[str]) -> Alphabet:
    check_tokens(labels)
    blank, trimmed = fields.get("blank", labels.index("")), fields.get("trimmed", False)
    if not (isinstance(blank, int) and 0 <= blank < len(labels) > 1 and labels[blank] == ""):
        raise PenmathError("`blank` must be the column of an empty label, among others")
    return Alphabet(tuple(labels), blank, trimmed is True)


def _is_tokens(value: object) -> bool:
    return isinstance(value, str | list) and all(isinstance(token, str) for token in value)


def _parse_csv(text: str) -> MatrixFile:
    values, header, notes = parse_table(text)
    if not names_blank(header):
        return MatrixFile(values, notes=notes)
    tokens = [BLANK_NAME if title.strip().lower() == "blank" else title.strip() or title for title in header]
    if spell_pieces(tokens) is None:  # Then the mark is how `_header` writes a plain space.
        tokens = [" " if token == SPACE_MARK else token for token in tokens]
    return MatrixFile(values, tokens, notes=notes)


def _header(alphabet: Alphabet) -> list[str]:
    """Titles that read back as the same alphabet. A cell cannot be trusted to keep a space."""
    titles = [token.replace(" ", SPACE_MARK) for token in alphabet.tokens]
    if alphabet.trimmed and spell_pieces(titles) is None and "|" not in titles:
        return ["|" if title == SPACE_MARK else title for title in titles]
    return titles


def write_matrix(path: AnyPath, matrix: Matrix) -> None:
    """Save log-probabilities in the format of the path's suffix. All but `.npy` keep the alphabet."""
    suffix = Path(path).suffix.lower()
    labels, log_probs = matrix.alphabet.labels, matrix.log_probs
    fields: dict[str, Any] = {"penmath_matrix": 1, "alphabet": labels}
    if matrix.alphabet.trimmed or labels.count("") > 1:  # Otherwise earlier releases can read it too.
        fields |= {"penmath_matrix": 2, "blank": matrix.alphabet.blank, "trimmed": matrix.alphabet.trimmed}
    buffer, text = io.BytesIO(), io.StringIO()
    if suffix == ".npy":
        np.save(buffer, log_probs)
    elif suffix == ".npz":
        np.savez_compressed(buffer, log_probs=log_probs, **fields)
    elif suffix == ".json":
        rows = [[None if value == -math.inf else value for value in row] for row in log_probs.tolist()]
        json.dump(fields | {"log_probs": rows}, text, ensure_ascii=False)
    elif suffix == ".csv":
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows([_header(matrix.alphabet), *log_probs.tolist()])
    else:
        raise PenmathError(f"{path}: a matrix is saved as {', '.join(SUFFIXES)}")
    write_atomically(Path(path), buffer.getvalue() or text.getvalue().encode())
