"""What the page and the line say about each name: whether it is a function, a number or a matrix."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from penmath.algebra.doubts import Doubts
from penmath.algebra.lines import definitions, free_names, name_of, walk
from penmath.algebra.meaning.items import BRACKETS, SCRIPTS, at, text_of
from penmath.notation.templates import Node

_VECTOR_HEADS = ("MATRIX", "AUGMENTED", "VECTOR", "NORM")
_DECIMAL_POINT = re.compile(
    r"(?<![0-9.,])(0\.[0-9]|[0-9]+\.(?![0-9]{3}(?![0-9]))[0-9]|[0-9]{1,3}(,[0-9]{3}){2})"
)
"""A point that cannot be a thousands mark, or commas that cannot be decimal."""


class Kind(NamedTuple):
    parameters: tuple[str, ...] = ()
    is_matrix: bool = False
    is_formula: bool = False
    """Whether it is given in terms of one letter that has no value, as y is by y = x²."""


@dataclass(frozen=True)
class Names:
    """The names that the page defines."""

    kinds: Mapping[str, Kind] = field(default_factory=dict)

    def after(self, line: Node) -> Self:
        new = {}
        for each in definitions(line):
            letters = free_names(each.body) - self.kinds.keys() - {"e", "i", "pi"}
            new[each.name] = Kind(each.parameters, self.has_matrix(each.body), len(letters) == 1)
        return replace(self, kinds={**self.kinds, **new})

    def has_matrix(self, tree: Node) -> bool:
        return any(
            part.head in _VECTOR_HEADS or self.kinds.get(name_of(part) or "", Kind()).is_matrix
            for part in walk(tree)
        )


@dataclass(frozen=True)
class Context:
    """All that a baseline's meaning depends on, beside its own items."""

    names: Names
    doubts: Doubts
    line: Node
    variables: frozenset[str]
    """Names that stand somewhere in the line with no brackets after them, as h does in h → 0."""
    unknown: str | None
    has_decimal_point: bool
    commas: str = "number"
    """What a comma between digits is more likely to be here: "number", "list", or "only list"."""
    in_subscript: bool = False
    in_angle: bool = False

    @classmethod
    def of(cls, line: Node, names: Names, doubts: Doubts, unknown: str | None) -> Self:
        baselines = [part for part in walk(line) if part.head == "BASELINE"]
        variables = frozenset(name for baseline in baselines for name in _bare_names(baseline))
        has_point = any(_DECIMAL_POINT.search(text_of(baseline)) for baseline in baselines)
        return cls(names, doubts, line, variables, unknown, has_point)

    def parameters(self, name: str | None) -> tuple[str, ...]:
        """Those of a defined function; none for any other name."""
        return self.names.kinds.get(name or "", Kind()).parameters

    def is_value(self, name: str | None) -> bool:
        """Whether the name is known to stand for a number or a matrix."""
        return (
            name is not None
            and (name in self.names.kinds or name == self.unknown)
            and not self.parameters(name)
        )

    def inside(self, commas: str = "number", *, in_subscript: bool = False, in_angle: bool = False) -> Self:
        return replace(self, commas=commas, in_subscript=in_subscript, in_angle=in_angle)


def _bare_names(baseline: Node) -> Iterator[str]:
    items = baseline.arguments
    for place, item in enumerate(items):
        following = place + 1
        while at(items, following).head in SCRIPTS:
            following += 1
        is_modified = at(items, place + 1).head in ("SUB", "PRIMES")
        if (name := name_of(item)) and not is_modified and at(items, following).head not in BRACKETS:
            yield name
