"""Tables of numbers in text, as programs and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.decoding.matrices import MAX_FRAMES, check_size, sum_errors, sums_to_one
from penmath.decoding.tokens import BLANK_NAMES
from penmath.errors import PenmathError

_MEASURED = re.compile(r"\s*[-−]?[0-9]+[.,][0-9]+(e[-+]?[0-9]+)?\s*|\s*[-−][0-9]+\s*", re.IGNORECASE)
"""A decimal or negative number. A row that holds one is data, and cannot be a header."""
_TIME_TITLE = re.compile(r"\W*(time|frame|step|index|sec|ms\b|t\s*[(\[/_])", re.IGNORECASE)
_MAX_TITLES = 100
_MAX_LINE = 32 * MAX_FRAMES
"""Characters: room for a label's value in every frame."""


class Table(NamedTuple):
    values: NDArray[np.float64]
    header: list[str]
    """A title for each column, or none."""
    notes: tuple[str, ...] = ()


def parse_table(text: str) -> Table:
    """Rows of numbers under any titles, parted by commas, semicolons, tabs or spaces."""
    check_size(0, text.count("\n") - _MAX_TITLES)
    lines = [
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;") and not line.startswith("# ")
    ]
    above: list[tuple[int, list[str]]] = []
    rows: list[NDArray[np.float64]] = []
    for line, cells in _cells(lines):
        try:
            row = np.array([_number(cell) for cell in cells])
        except ValueError:
            if len(above) == _MAX_TITLES:
                break
            if rows:
                raise _not_numbers(line, cells) from None
            above.append((line, cells))
            continue
        if rows and len(row) != len(rows[0]):
            raise PenmathError(f"line {line} has {len(row)} values, and those before it have {len(rows[0])}")
        rows.append(row)
        check_size((len(lines) - len(above)) * len(row), len(row))
    width = len(rows[0]) if rows else 0
    for line, cells in above:
        # A first frame with a mistake in it must not pass for a title.
        if len(cells) >= width - 1 and any(map(_MEASURED.fullmatch, cells)):
            raise _not_numbers(line, cells)
    if not rows:
        raise PenmathError("there are no rows of numbers; a matrix is .npy, .npz, CSV or JSON")

    values = np.array(rows)
    # Under the row of labels may stand another, such as their units.
    headers = [cells for _, cells in reversed(above) if len(cells) == width]
    header = next(filter(names_blank, headers), headers[0] if headers else [])
    # Data frames number their columns and rows.
    if not header and _counts(values[0]) and (values[1:] % 1 > 0).any():
        values = values[1:]
    if header and _counts(values[:, 0], fewest=1 if not header[0] else 3):
        values, header = values[:, 1:], header[1:]
    for column in (0, values.shape[1] - 1):
        if _is_time(values, column, header[column] if header else ""):
            title = f" ({header[column].strip()})" if header else ""
            note = f"column {column}{title} is taken as the frames' times, and left out"
            return Table(np.delete(values, column, axis=1), header[:column] + header[column + 1 :], (note,))
    return Table(values, header)


def names_blank(header: list[str]) -> bool:
    return any(title.strip() and title.strip().lower() in (*BLANK_NAMES, "blank") for title in header)


def _is_time(values: NDArray[np.float64], column: int, title: str) -> bool:
    """Whether a column says when each frame is. It must rise, and its title or the rows' sums must agree."""
    times = values[:, column]
    if values.shape[1] < 3 or not np.isfinite(times).all() or times[0] < 0 or (times[1:] <= times[:-1]).any():
        return False
    rest = np.delete(values, column, axis=1)
    # A word piece may be "time" too. Then the rows sum to 1 with it, better than without it.
    if sums_to_one(values) and sum_errors(values).max() <= sum_errors(rest).max():
        return False
    return bool(_TIME_TITLE.match(title)) or (
        len(times) >= 3 and sums_to_one(rest) and not sums_to_one(values)
    )


def _cells(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    """Each numbered line's cells. The last line, which is no title, shows what the separator is."""
    last = lines[-1][1].strip() if lines else ""
    spaced = re.search(r"\w +[-−+\w]", last)
    separator = ";" if ";" in last else "\t" if "\t" in last else None if spaced else ","
    for number, line in lines:
        if len(line) > _MAX_LINE:
            raise PenmathError(f"line {number} is longer than the limit of {_MAX_LINE:,} characters")
        try:
            cells = next(csv.reader([line], delimiter=separator)) if separator else line.split()
        except csv.Error as error:
            raise PenmathError(f"line {number}: {error}") from error
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _number(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-"))


def _counts(values: NDArray[np.float64], fewest: int = 3) -> bool:
    """Whether the values are 0, 1, 2… or 1, 2, 3…"""
    steps = np.arange(len(values))
    return len(values) >= fewest and (np.array_equal(values, steps) or np.array_equal(values, steps + 1))


def _not_numbers(line: int, cells: list[str]) -> PenmathError:
    for column, cell in enumerate(cells, 1):
        try:
            _number(cell)
        except ValueError:
            return PenmathError(f"line {line}, value {column}: {cell[:40]!r} is not a number")
    raise AssertionError("every cell is a number")
