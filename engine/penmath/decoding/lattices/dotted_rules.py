"""A string grammar as the flat tables that Earley's method reads."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from penmath.decoding.lattices.lattice import PIECE_PENALTY
from penmath.errors import PenmathError
from penmath.grammar.rules import Grammar, Grid, Part, Rule, Terminal, Wildcard, nullable

# The columns of a dotted rule. Moving the dot on adds one to the rule's number.
AWAITED, NAME = range(2)
NOTHING = -1
"""What a complete rule awaits."""

# The names of the rules that are added round the grammar. The space keeps them from any in a grammar file.
_TOP, _PIECES, _END = " top", " pieces", Terminal("")


@dataclass(frozen=True, eq=False)
class DottedRules:
    """Symbols are numbered with the non-terminals first. Dotted rule 0 is the paper's `∅ → .S`."""

    symbols: dict[Part, int]
    table: NDArray[np.int32]
    beginnings: NDArray[np.int32]
    """The dotted rule that begins each rule, sorted by non-terminal."""
    first_beginning: NDArray[np.int32]
    """Where each non-terminal's entries start in `beginnings`, and one more for the end."""
    penalties: NDArray[np.float64]
    """One for each of `beginnings`."""
    vanishing: NDArray[np.float64]
    """For each non-terminal, the least penalty of deriving nothing; infinite where it cannot."""
    after_piece: int
    """For a split, the dotted rule that says a piece has just ended."""


def dotted_rules(grammar: Grammar, split: bool) -> DottedRules:
    """The grammar's left-to-right rules. For a split, the new start is a row of the old one."""
    rules = [
        rule
        for rule in grammar.rules
        if rule.relation == "right" and not any(isinstance(part, Grid) for part in rule.parts)
    ]
    if all(rule.name != grammar.start for rule in rules):
        raise PenmathError(f"{grammar.name}: the start symbol {grammar.start} has no left-to-right rule")
    # Only items that await a terminal cross an empty arc, as those into the lattice's end are. So the top
    # rule ends in a terminal that never comes.
    top = Rule(_TOP, (_PIECES if split else grammar.start, _END))
    one_more = Rule(_PIECES, (_PIECES, grammar.start), penalty=PIECE_PENALTY)
    rules = [top, one_more, Rule(_PIECES, ()), *rules]

    parts = [*(rule.name for rule in rules), *(part for rule in rules for part in rule.parts), Wildcard()]
    names = list(dict.fromkeys(part for part in parts if isinstance(part, str)))
    symbols = {part: number for number, part in enumerate(dict.fromkeys([*names, *parts]))}
    rules.sort(key=lambda rule: symbols[rule.name])
    table: list[tuple[int, int]] = []
    beginnings = []
    for rule in rules:
        beginnings.append(len(table))
        table += [
            (awaited, symbols[rule.name]) for awaited in (*map(symbols.__getitem__, rule.parts), NOTHING)
        ]
    first = np.searchsorted([symbols[rule.name] for rule in rules], np.arange(len(names) + 1))
    vanishing = nullable(rules)
    return DottedRules(
        symbols,
        np.array(table, dtype=np.int32),
        np.array(beginnings, dtype=np.int32),
        first.astype(np.int32),
        np.array([rule.penalty for rule in rules], dtype=np.float64),
        np.array([vanishing.get(name, math.inf) for name in names]),
        beginnings[rules.index(one_more)] + len(one_more.parts),
    )
