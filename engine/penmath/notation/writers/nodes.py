"""A formula as it is laid out, with no trace of how its MathML was nested."""

from dataclasses import dataclass
from typing import TypeAlias

from penmath.notation.writers.characters import LARGE_OPERATORS, OPERATORS, PRIME, is_relation

Row: TypeAlias = "tuple[Node, ...]"
"""What stands side by side on one baseline."""


@dataclass(frozen=True)
class Character:
    """A letter or a sign."""

    text: str
    upright: bool = False


@dataclass(frozen=True)
class Number:
    """Digits, with any decimal points or commas."""

    text: str


@dataclass(frozen=True)
class Name:
    """A function's name in upright letters, such as "sin" or "lim sup"."""

    text: str


@dataclass(frozen=True)
class Words:
    """Any text at all. A writer must keep it from being taken for markup."""

    text: str
    font: str = ""
    """Its mathvariant, such as "bold"."""


@dataclass(frozen=True)
class Space:
    ems: float


@dataclass(frozen=True)
class Fenced:
    """Brackets that grow with what they hold. Either may be "", as the second is after cases."""

    opening: str
    body: Row
    closing: str


@dataclass(frozen=True)
class Fraction:
    numerator: Row
    denominator: Row


@dataclass(frozen=True)
class Root:
    radicand: Row
    index: Row = ()


@dataclass(frozen=True)
class Scripts:
    """A base with a subscript, a superscript or both. The base is empty for scripts that stand before."""

    base: Row
    below: Row = ()
    above: Row = ()
    stacked: bool = False
    """Whether they stand under and over the base, as limits do, and not beside it."""


@dataclass(frozen=True)
class Accent:
    base: Row
    kind: str
    """One of `characters.COMBINING`."""


@dataclass(frozen=True)
class Table:
    rows: tuple[tuple[Row, ...], ...]
    """The cells. There is at least one, and all rows are equally long."""
    rules: tuple[int, ...] = ()
    """For each vertical rule, the number of columns to its left."""
    is_lines: bool = False
    """Whether these are lines of working. Their cells then meet where the lines are aligned."""
    is_binomial: bool = False


Node: TypeAlias = (
    Character | Number | Name | Words | Space | Fenced | Fraction | Root | Scripts | Accent | Table
)


def sign(node: Node | None) -> str:
    """The text of a character, and "" for any other node."""
    return node.text if isinstance(node, Character) else ""


def only(row: Row) -> Node | None:
    """A row's node, if it has just one."""
    return row[0] if len(row) == 1 else None


def nucleus(node: Node | None) -> Node | None:
    """A node without its scripts: ∑ with limits is ∑."""
    while isinstance(node, Scripts) and len(node.base) == 1:
        node = node.base[0]
    return node


def is_infix(node: Node | None) -> bool:
    """Whether it is a relation, or an operator that stands between its operands."""
    text = sign(nucleus(node))
    return text in OPERATORS or is_relation(text)


def is_large_operator(node: Node | None) -> bool:
    return sign(nucleus(node)) in LARGE_OPERATORS


def primes(row: Row) -> int:
    """The length of a row that holds nothing but primes, and 0 for any other."""
    return len(row) if all(sign(node) == PRIME for node in row) else 0


def neighbours(row: Row) -> "zip[tuple[Node | None, Node, Node | None]]":
    """Each node with the one before it and the one after."""
    return zip((None, *row), row, (*row[1:], None), strict=False)
