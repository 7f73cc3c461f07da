"""What the readers of lattice files share: lines of fields, and a lattice as a file writes it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from penmath.errors import PenmathError

_FIELD = re.compile(r"[^ \t]+")
_STATE = re.compile(r"[0-9]{1,18}")
NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
_MAX_LINE = 1_000_000
"""Characters. Kaldi lists an arc's frames on its line, and that is a few thousand at most."""


class Line(NamedTuple):
    number: int
    text: str
    fields: list[str]
    after_gap: bool
    """Whether it is the first, or follows an empty one."""

    def mistake(self, reason: object) -> PenmathError:
        return PenmathError(f"line {self.number}: {reason}")

    def state(self, index: int) -> int:
        if not _STATE.fullmatch(self.fields[index]):
            raise self.mistake(
                f"{self.fields[index][:40]!r} is not a state's number; an arc is FROM TO LABEL [PENALTY]"
            )
        return int(self.fields[index])

    def value(self, text: str, what: str) -> float:
        if not NUMBER.fullmatch(text := text.replace("−", "-")):
            raise self.mistake(f"{what} {text[:40]!r} is not a number")
        return float(text)


class Scales(NamedTuple):
    """The factors of a recogniser's two scores. None is the file's own, or else 1."""

    acoustic: float | None
    language: float | None


@dataclass
class Written:
    """A lattice with its labels as they stand in the file."""

    form: str
    name: str | None = None
    start: int = 0
    arcs: list[tuple[int, int, str, float]] = field(default_factory=list)
    finals: dict[int, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def split_lines(text: str) -> Iterator[Line]:
    """The lines that are neither empty nor comments."""
    after_gap = True
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > _MAX_LINE:
            raise PenmathError(f"line {number}: longer than the limit of {_MAX_LINE:,} characters")
        if not line.strip():
            after_gap = True
        elif not (fields := _FIELD.findall(line))[0].startswith("#"):
            yield Line(number, line, fields, after_gap)
            after_gap = False


def scaled(*terms: tuple[float, float]) -> float:
    """The sum of (scale, cost) pairs. An infinite cost rules its arc out at any scale, even 0."""
    return math.inf if any(cost == math.inf for _, cost in terms) else sum(s * cost for s, cost in terms)
