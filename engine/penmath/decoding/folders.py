"""Finding the matrices in a folder."""

import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from penmath._support.textfiles import AnyPath, read_bytes
from penmath.decoding.matrix_files import MAX_MATRIX_BYTES, SUFFIXES
from penmath.formats.sources import Source, find_sources, is_hidden

_TOKENIZER_FILES = ("vocab", "tokenizer", "tokenizer_config", "added_tokens", "special_tokens_map", "config")
"""The JSON files that Hugging Face saves beside one another. None is a matrix."""


def find_matrices(name: AnyPath, besides: Iterable[AnyPath] = ()) -> list[Source]:
    """One file, the ink in a zip, or the matrices in a folder. A folder without any gives its ink.

    `besides` are files that may lie in the folder and are no matrices, such as the alphabet and the truth.
    """
    path, others = Path(name), {os.path.realpath(other) for other in besides}
    try:
        files = [file for file in sorted(path.rglob("*")) if _is_matrix(file, path)]
    except OSError:
        files = []  # Reading it will say why.
    if files := [file for file in files if os.path.realpath(file) not in others]:
        return [Source(str(file), partial(read_bytes, file, MAX_MATRIX_BYTES)) for file in files]
    if path.suffix.lower() == ".zip" or os.path.isdir(name):  # noqa: PTH112 (never raises)
        return find_sources([name])
    return [Source(os.fspath(name), partial(read_bytes, name, MAX_MATRIX_BYTES))]


def _is_matrix(file: Path, folder: Path) -> bool:
    if is_hidden(file.relative_to(folder)) or (file.suffix == ".json" and file.stem in _TOKENIZER_FILES):
        return False
    return file.suffix.lower() in (*SUFFIXES, ".tsv") and file.is_file()
