"""The syntax tree of a pattern. Flags are already applied, and brackets that capture nothing are gone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from penmath.errors import PenmathError
from penmath.patterns.charsets import EVERYTHING, CharSet


class PatternError(PenmathError):
    """A mistake in a pattern, at `pattern[start:end]`."""

    def __init__(self, reason: str, start: int, end: int) -> None:
        super().__init__(reason, start, end)
        self.reason, self.start, self.end = reason, start, end

    def __str__(self) -> str:
        return f"pattern, position {self.start}: {self.reason}"


@dataclass(frozen=True)
class Characters:
    """Any one character of a set."""

    characters: CharSet
    span: tuple[int, int] = (0, 0)
    """Where it stands in the pattern."""


@dataclass(frozen=True)
class Concatenation:
    """Parts one after another; with none, the empty text."""

    parts: tuple[Node, ...]


@dataclass(frozen=True)
class Alternation:
    """One of several options, the first preferred."""

    options: tuple[Node, ...]


@dataclass(frozen=True)
class Repeat:
    body: Node
    least: int
    most: int | None
    lazy: bool = False
    star: int | None = None
    """For a repeat written with `*`, its place among the pattern's `*` signs, from 1."""


@dataclass(frozen=True)
class Group:
    body: Node
    number: int


@dataclass(frozen=True)
class Words:
    r"""Any word of the list that `\L<name>` names."""

    name: str
    span: tuple[int, int]
    ignore_case: bool = False


@dataclass(frozen=True)
class ErrorLimits:
    """How far a text may be from one part of a pattern. None is no limit.

    As in the `regex` package, an insertion is a character too many in the text and a deletion one too few.
    """

    insertions: int | None = None
    deletions: int | None = None
    substitutions: int | None = None
    errors: int | None = None
    costs: tuple[int, int, int] = (1, 1, 1)
    """Of an insertion, a deletion and a substitution."""
    cost: int | None = None


@dataclass(frozen=True)
class Approximate:
    """A part that tolerates errors."""

    body: Node
    limits: ErrorLimits
    index: int
    """Its place in `Pattern.limits`."""
    span: tuple[int, int]
    """Where its braces stand in the pattern."""


class Neighbour(NamedTuple):
    """What may stand on one side of a place in the text."""

    characters: CharSet
    edge: bool
    """Whether the text may begin or end there instead."""


ANYTHING = Neighbour(EVERYTHING, edge=True)


@dataclass(frozen=True)
class Anchor:
    r"""A place between characters, such as `^` or `\b`, where one of `cases` holds: (before, after)."""

    cases: tuple[tuple[Neighbour, Neighbour], ...]


Node: TypeAlias = Characters | Concatenation | Alternation | Repeat | Group | Words | Approximate | Anchor


@dataclass(frozen=True)
class Pattern:
    text: str
    tree: Node
    groups: tuple[str, ...]
    """The key of group n at n - 1: its name, or else its number as a string."""
    stars: int
    limits: tuple[ErrorLimits, ...]


def walk(node: Node) -> Iterator[Node]:
    """`node` and all beneath it, each before its parts."""
    yield node
    match node:
        case Concatenation(parts) | Alternation(parts):
            for part in parts:
                yield from walk(part)
        case Repeat(body) | Group(body) | Approximate(body):
            yield from walk(body)
