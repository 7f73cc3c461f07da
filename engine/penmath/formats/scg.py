"""SCG ink: a header, the number of strokes, then for each its number of points and a line per point."""

import re
from collections.abc import Iterator

from penmath.errors import PenmathError
from penmath.formats.contents import ink_text
from penmath.formats.limits import check_size
from penmath.ink.strokes import Ink, Stroke, as_points

HEADER = "SCG_INK"


def parse_scg_file(data: bytes, name: str) -> Ink:
    text = ink_text(data, name)
    lines = _Lines(text, name)
    if lines.take("the header").upper() != HEADER:
        raise lines.error(f"expected {HEADER}")
    count = lines.count("the number of strokes")
    strokes = []
    check_size(name, count, text.count("\n"))  # A point is a line, and counting them is quick.
    for number in range(1, count + 1):
        size = lines.count(f"the number of points of stroke {number}")
        check_size(name, count, size)
        points = [lines.point(f"a point of stroke {number}") for _ in range(size)]
        try:
            strokes += [Stroke(as_points(points))] if points else []
        except PenmathError as error:
            raise lines.error(str(error)) from error
    # An ANNOTATIONS section may follow, but more numbers mean that a count was wrong.
    if (rest := next(lines.rest, "")) and not rest[0].isalpha():
        raise lines.error(f"more ink follows the {count} strokes that were announced")
    return Ink(tuple(strokes))


class _Lines:
    """The lines that are not blank, and the number of the latest."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.number = 0
        self.rest = self._scan(text)

    def _scan(self, text: str) -> Iterator[str]:
        position, self.number = 0, 1
        for line in re.finditer(r"\S[^\n]*", text):
            self.number += text.count("\n", position, line.start())
            position = line.start()
            yield line[0].rstrip()

    def error(self, cause: str) -> PenmathError:
        return PenmathError(f"{self.name}, line {self.number}: {cause}")

    def take(self, what: str) -> str:
        line = next(self.rest, None)
        if line is None:
            raise self.error(f"the file ends before {what}")
        return line

    def count(self, what: str) -> int:
        line = self.take(what)
        if not re.fullmatch(r"[0-9]{1,18}", line):
            raise self.error(f"expected {what}, found {line[:40]!r}")
        return int(line)

    def point(self, what: str) -> tuple[float, float]:
        line = self.take(what)
        try:
            x, y = map(float, line.split(maxsplit=2))
        except ValueError:
            raise self.error(f"expected {what} as two numbers, found {line[:40]!r}") from None
        return x, y
