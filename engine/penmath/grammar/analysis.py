"""A grammar in the normal form of section 3.6, as arrays for the parser.

An *item* is what a cell of the parse table can hold: a non-terminal, a terminal inside a longer
production, or the rest of a production after its first parts. Rests turn a production of any
length into a chain of two-part *steps*, so that its partitions are never listed one by one.
"""

from dataclasses import dataclass
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath.grammar.productions import Production, productions
from penmath.grammar.rules import Grammar, Grid, Part, Terminal, Wildcard
from penmath.notation.labels import Role, describe
from penmath.notation.layout import BACKWARD, Link
from penmath.notation.symbols import LABELS

MAX_ITEMS = 2000
"""Every rectangular set has a cell for each item. The `math` grammar has about 600."""

_ROLES = tuple(Role)

NONE = -1
# The columns of a step.
ITEM, FIRST, SECOND, LINK, KIND = range(5)


class Steps(NamedTuple):
    """What the compiled parser reads of a grammar."""

    steps: NDArray[np.int32]
    """One row per step, sorted by ITEM. SECOND is NONE in a one-part step, FIRST too in a terminal one."""
    starts: NDArray[np.int32]
    """Each item's first step that is not a terminal one; the next item's start ends them."""
    terminal: NDArray[np.int32]
    """(item, label): the terminal step that makes the item of that label, or NONE."""
    rest: NDArray[np.bool_]
    """Whether an item is the rest of a production."""
    least: NDArray[np.int32]
    """The fewest symbols that an item derives."""


class Milestones(NamedTuple):
    """The paper's terminal milestones: where in an item a label can stand. Each array is (label, item)."""

    derives: NDArray[np.bool_]
    """Alone."""
    opens: NDArray[np.bool_]
    """First on the baseline of several symbols."""
    closes: NDArray[np.bool_]
    """Last on a baseline that has several."""


@dataclass(frozen=True, eq=False)
class Analysis:
    grammar: Grammar
    arrays: Steps
    items: dict[object, int]
    """The start symbol is item 0."""
    labels: dict[str, int]
    """Each label's column. Then come one column for each `Role`, and one for all other labels."""
    productions: tuple[Production | None, ...]
    """The production that each step completes."""
    penalties: NDArray[np.float64]
    milestones: Milestones
    known: frozenset[str] | None
    """The labels that it can read; None for all."""
    one_column: NDArray[np.bool_]
    """The steps that complete a grid of which the rule says that it has one column."""
    words: tuple[str, ...]
    """The terminals that are texts or names, which are looked for in ink as whole words."""

    def column(self, label: str) -> int:
        if label in self.labels:
            return self.labels[label]
        found = describe(label)
        if found and found.plain in self.labels:
            return self.labels[found.plain]
        return len(self.labels) + (_ROLES.index(found.role) if found and found.role else len(_ROLES))


@lru_cache(maxsize=8)
def analyse(grammar: Grammar) -> Analysis:
    found = productions(grammar)
    _refuse_loops(grammar, found)
    named = {part.label for each in found for part in each.parts if isinstance(part, Terminal)}
    typed = {label: seen for label in named - grammar.added if (seen := describe(label))}
    # A text has one column, whatever its font and the spaces round it.
    keys = {label: seen.plain if seen.role is Role.TEXT else label for label, seen in typed.items()}
    others = grammar.added.union(keys.values()).difference(LABELS)
    labels = {label: column for column, label in enumerate((*LABELS, *sorted(others)))}
    items: dict[object, int] = {grammar.start: 0}
    rows: list[tuple[tuple[int, ...], Production | None]] = []
    terminals: list[tuple[Terminal | Wildcard, Production]] = []

    def item(part: Part | tuple[int, int], line: int) -> int:
        if part not in items:
            if len(items) == MAX_ITEMS:
                raise grammar.mistake(line, f"more names and parts than the limit of {MAX_ITEMS:,} for ink")
            items[part] = len(items)
            if isinstance(part, Terminal | Wildcard):
                terminals.append((part, Production(part, (part,), None, line=line)))
        return items[part]

    for number, production in enumerate(found):
        parts, line = production.parts, production.line
        kind = whole = item(production.name, line)
        if len(parts) == 1 and isinstance(parts[0], Terminal | Wildcard):
            terminals.append((parts[0], production))
        elif len(parts) == 1:
            rows.append(((whole, item(parts[0], line), NONE, NONE, kind), production))
        for n, link in enumerate(production.form.links if production.form else ()):
            rest = item(parts[-1] if n == len(parts) - 2 else (number, n), line)
            rows.append(((whole, item(parts[n], line), rest, link, kind), None if n else production))
            whole = rest

    rows.sort(key=lambda row: row[0][ITEM])
    starts = np.searchsorted([row[ITEM] for row, _ in rows], np.arange(len(items) + 1)).astype(np.int32)
    terminal = np.full((len(items), len(labels) + len(_ROLES) + 1), NONE, np.int32)
    # The cheapest production for a label comes last, and so is the one that stays.
    for part, production in sorted(terminals, key=lambda pair: pair[1].penalty)[::-1]:
        if isinstance(part, Terminal) and part.label in keys:
            part = Terminal(keys[part.label])
        if isinstance(part, Terminal) and part.label not in labels:
            raise grammar.mistake(production.line, f"{part} is not a symbol that can be recognised")
        whole = items[production.name]
        terminal[whole, _columns(part, labels, grammar)] = len(rows)
        rows.append(((whole, NONE, NONE, NONE, whole), production))

    steps = np.array([row for row, _ in rows], np.int32).reshape(-1, 5)
    least, milestones = _closure(steps[: starts[-1]], terminal != NONE)
    if least[0] >= _NEVER:
        raise grammar.mistake(grammar.rules[0].line, f"{grammar.start} derives no expression")
    usable = (terminal != NONE).any(axis=0)
    return Analysis(
        grammar,
        Steps(steps, starts, terminal, np.array([isinstance(key, tuple) for key in items]), least),
        items,
        labels,
        tuple(production for _, production in rows),
        np.array([production.penalty if production else 0.0 for _, production in rows]),
        milestones,
        None if usable[-1] else frozenset(label for label, n in labels.items() if usable[n]).union(typed),
        np.array([_has_one_column(production) for _, production in rows]),
        tuple(sorted(label for label, seen in typed.items() if seen.role in (Role.TEXT, Role.NAME))),
    )


def _columns(part: Terminal | Wildcard, labels: dict[str, int], grammar: Grammar) -> list[int] | slice:
    """A symbol that a rule names keeps its role. One that a writer has taught has the role it was given."""
    if isinstance(part, Terminal):
        return [labels[part.label]]
    if part.role is None:
        return slice(None)
    named = ((describe(label), n) for label, n in labels.items() if label not in grammar.added)
    return [
        len(labels) + _ROLES.index(part.role),
        *(n for found, n in named if found and found.role is part.role),
    ]


def _has_one_column(production: Production | None) -> bool:
    grid = production and production.name
    return isinstance(grid, Grid) and grid.shape is not None and grid.shape[1] == 1


_NEVER = 1 << 20


def _closure(steps: NDArray[np.int32], terminal: NDArray[np.bool_]) -> tuple[NDArray[np.int32], Milestones]:
    """Each item's least length, and the labels that can stand at its ends."""
    least = [1 if row.any() else _NEVER for row in terminal]
    # Sets of labels, as the bits of integers.
    derives = [int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little") for row in terminal]
    opens, closes, tails = [0] * len(least), [0] * len(least), derives.copy()
    rows, before = steps[::-1].tolist(), None
    while before != (state := (*least, *derives, *opens, *closes, *tails)):
        before = state
        for item, first, second, link, _ in rows:
            head = second if link in BACKWARD else first
            opens[item] |= opens[head]
            if second == NONE:
                least[item] = min(least[item], least[first])
                derives[item] |= derives[first]
            else:
                least[item] = min(least[item], least[first] + least[second])
                opens[item] |= derives[head]
            tails[item] |= tails[second if link == Link.RIGHT else head]
            closes[item] |= tails[second] if link == Link.RIGHT else closes[head]

    def by_label(sets: list[int]) -> NDArray[np.bool_]:
        width = terminal.shape[1]
        packed = np.frombuffer(b"".join(bits.to_bytes(width // 8 + 1, "little") for bits in sets), np.uint8)
        by_item = np.unpackbits(packed.reshape(len(sets), -1), axis=1, count=width, bitorder="little")
        return np.ascontiguousarray(by_item.T, np.bool_)

    return np.array(least, np.int32), Milestones(*map(by_label, (derives, opens, closes)))


def _refuse_loops(grammar: Grammar, found: list[Production]) -> None:
    """A non-terminal that derives itself with no more ink would give one layout endlessly many trees."""
    single = [production for production in found if len(production.parts) == 1]
    order: TopologicalSorter[Part] = TopologicalSorter()
    for production in single:
        order.add(production.name, production.parts[0])
    try:
        order.prepare()
    except CycleError as error:
        loop = error.args[1][::-1]
        line = max(p.line for p in single if p.name in loop and p.parts[0] in loop)
        raise grammar.mistake(
            line, f"{' -> '.join(map(str, loop))} goes round without reading any ink"
        ) from None
