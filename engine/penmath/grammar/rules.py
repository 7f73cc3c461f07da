"""A grammar as its file states it (section 3.3)."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import heapify, heappop, heappush
from typing import TypeAlias

from penmath.errors import PenmathError
from penmath.notation.labels import PREFERABLE, Role, plain_label
from penmath.notation.layout import Link

RELATIONS = {
    "right": Link.RIGHT,
    "superscript": Link.SUPERSCRIPT,
    "subscript": Link.SUBSCRIPT,
    "below": Link.BELOW,
    "inside": Link.INSIDE,
}
"""The paper's five relations, and the link that each makes from one part to the next."""
TURNED = {"below": Link.ABOVE, "subscript": Link.INDEX, "superscript": Link.PRESUBSCRIPT}
"""The link from the second part to the first, where the second is the one on the baseline."""
_OVERRULED = 1.0
"""The penalty on a symbol's own role, once a writer has given it another."""


@dataclass(frozen=True)
class Terminal:
    label: str

    def __str__(self) -> str:
        return f'"{self.label}"' if "'" in self.label else f"'{self.label}'"


@dataclass(frozen=True)
class Wildcard:
    """Any one symbol, or any of those beyond the vocabulary that have a role."""

    role: Role | None = None

    def __str__(self) -> str:
        return f"any({self.role or ''})"


@dataclass(frozen=True)
class Grid:
    """Rows and columns of `cell`: the paper's MATRIX-INTERNAL."""

    cell: str
    shape: tuple[int, int] | None = None
    ragged: bool = False

    def __str__(self) -> str:
        return f"{'rows' if self.ragged else 'grid'}({', '.join(map(str, (self.cell, *(self.shape or ()))))})"


Part: TypeAlias = str | Terminal | Wildcard | Grid
"""A string names a non-terminal."""


@dataclass(frozen=True)
class Rule:
    """One production."""

    name: str
    parts: tuple[Part, ...]
    relation: str = "right"
    penalty: float = 0.0
    turned: bool = False
    """Whether the second part, not the first, stands on the baseline."""
    templates: Mapping[str, str] = field(default_factory=dict, hash=False)
    line: int = 0

    def __str__(self) -> str:
        arrow = "->" if self.relation == "right" else f"-{self.relation}->"
        parts = (f"@{part}" if self.turned and n == 1 else str(part) for n, part in enumerate(self.parts))
        return " ".join((self.name, arrow, *parts))


@dataclass(frozen=True, eq=False)
class Grammar:
    name: str
    rules: tuple[Rule, ...]
    aligned_at: frozenset[str] = frozenset()
    """The labels at which the lines of a page line up."""
    added: frozenset[str] = frozenset()
    """Labels beyond the vocabulary."""
    variants: Mapping[str, str] = field(default_factory=dict)
    """For a label of the vocabulary, the one that ink is given instead."""

    @property
    def start(self) -> str:
        return self.rules[0].name

    def with_symbol(self, label: str, role: str) -> "Grammar":
        """This grammar, with `label` as one more symbol of the non-terminal `role`.

        If the grammar has other roles for the symbol already, this one comes before them.
        """
        if all(rule.name != role for rule in self.rules):
            raise PenmathError(f"the grammar {self.name} has no rule named {role}")
        new = Rule(role, (Terminal(label),))
        rules = (
            replace(rule, penalty=rule.penalty + _OVERRULED)
            if rule.parts == new.parts and rule.name != role and label not in self.added
            else rule
            for rule in self.rules
        )
        return replace(self, rules=(*rules, new), added=self.added | {label})

    def with_variants(self, variants: Iterable[str]) -> "Grammar":
        r"""This grammar for a writer who prefers some forms: with `\varphi`, ink never reads as `\phi`."""
        chosen = {}
        for label in variants:
            if label not in PREFERABLE:
                raise PenmathError(f"{label} is none of the variants {' '.join(PREFERABLE)}")
            chosen[plain_label(label)] = label
        return replace(self, variants=chosen) if chosen != self.variants else self

    def starting_at(self, name: str) -> "Grammar":
        return replace(self, rules=tuple(sorted(self.rules, key=lambda rule: rule.name != name)))

    def mistake(self, line: int, message: str) -> PenmathError:
        return PenmathError(f"{self.name}, line {line}: {message}")


def nullable(rules: Sequence[Rule]) -> dict[Part, float]:
    """The non-terminals that can derive nothing, each with the least penalty of doing so.

    This is Knuth's generalisation of Dijkstra's method: a rule is ready once all its parts are settled.
    """
    users = defaultdict(list)
    for number, rule in enumerate(rules):
        for part in rule.parts:
            users[part].append(number)
    unsettled = [len(rule.parts) for rule in rules]
    ready = [(rule.penalty, rule.name) for rule in rules if not rule.parts]
    heapify(ready)
    least: dict[Part, float] = {}
    while ready:
        penalty, name = heappop(ready)
        if name in least:
            continue
        least[name] = penalty
        for number in users[name]:
            unsettled[number] -= 1
            if not unsettled[number]:
                rule = rules[number]
                heappush(ready, (rule.penalty + sum(least[part] for part in rule.parts), rule.name))
    return least
