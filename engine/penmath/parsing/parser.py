"""Incremental parsing (section 4.2.3): one table, kept up to date with the candidates."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, count

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import DEBUGGING, kernel
from penmath.grammar.analysis import Analysis
from penmath.notation.layout import Link
from penmath.parsing import bits, unger
from penmath.parsing.bits import SLOTS, WORDS
from penmath.parsing.candidates import Candidates
from penmath.parsing.forest import Forest, live_part
from penmath.parsing.invariants import check_forest, check_table
from penmath.parsing.rectangles import close_sets
from penmath.parsing.runs import stand_in
from penmath.parsing.table import CELLS, EDGES, FULL, NONE, SETS, Label, Seeds, new_table

FIRST_SETS = 1024
MAX_SETS = 16384
"""The cap on one parse. It is a count, so that a result never depends on the machine's speed."""
_NO_LIMIT, _BRIEF, _BRIEFEST = 2**62, 80_000, 16_000
"""How many cells and edges a parse may make. Each takes under a microsecond."""
_MAX_CHANGES = 400
"""Past this many changed candidates, starting afresh is quicker than finding what they touch."""


class TooManySets(Exception):
    """The candidates allow more than the table holds, or than the parser may fill."""


@dataclass(frozen=True)
class Work:
    """What one parse added to the table, in the terms of section 6.1.4."""

    sets: int = 0
    cells: int = 0
    links: int = 0


class Parser:
    """Turns candidate symbols and links into a forest. Reusing earlier work never changes the result."""

    def __init__(self, analysis: Analysis, shape: Callable[[str], int], most_work: int = _NO_LIMIT) -> None:
        self.analysis, self._shape, self._most_work = analysis, shape, most_work
        self.table = new_table(FIRST_SETS, len(analysis.items))
        self._names = dict(analysis.labels)
        self._slots: dict[int, int] = {}
        self._groups: dict[int, tuple[str, ...]] = {}
        self._parents = np.zeros((len(Link), SLOTS, WORDS), np.uint64)
        self._candidates: Candidates | None = None
        self._briefer: Parser | None = None
        self.work = Work()

    def parse(self, candidates: Candidates) -> Forest | None:
        """The forest of all trees over the candidates; None if there is none."""
        slots = self._update(candidates)
        seeds = self._seeds(candidates, slots)
        page = bits.rows_of([sum(1 << slot for slot in slots.tolist())])
        while len(self.table.sets) < min(len(slots) ** 2, MAX_SETS):
            self._grow()
        while True:
            table = self.table
            before = table.used.copy()
            root = unger.parse(table, seeds, self.analysis.arrays, page, self._most_work)
            if not table.used[FULL]:
                break
            is_spent = table.used[CELLS] + table.used[EDGES] > self._most_work
            # Old cells may have taken the room, so only a parse from nothing can show that the cap is passed.
            self._forget()
            if not before[SETS]:
                if is_spent or len(table.sets) == MAX_SETS:
                    raise TooManySets
                self._grow()
        self.work = Work(*(table.used - before)[[SETS, CELLS, EDGES]].tolist())
        if DEBUGGING:
            check_table(table, self.analysis)
        if root < 0:
            return None
        sets, nodes, starts, edges, pairs = live_part(table, root)
        forest = Forest(
            bits.unpack(table.bits[sets])[:, slots], nodes, starts, edges, pairs, tuple(self._names)
        )
        if DEBUGGING:
            check_forest(forest, self.analysis)
        return forest

    def briefer(self) -> "Parser":
        """An emptied parser that gives up sooner, and leaves this one's table alone."""
        if self._briefer is None:
            most_work = _BRIEF if self._most_work > _BRIEF else _BRIEFEST
            self._briefer = Parser(self.analysis, self._shape, most_work)
        self._briefer._forget()
        return self._briefer

    def _grow(self) -> None:
        self.table = new_table(4 * len(self.table.sets), len(self.analysis.items))

    def _forget(self) -> None:
        self.table.used[:] = 0
        self.table.places[:] = NONE

    def _update(self, candidates: Candidates) -> NDArray[np.int32]:
        """Give each stroke its slot, and drop the cells that the changes touch."""
        previous, self._candidates = self._candidates, candidates
        old_points = previous.strokes if previous else {}
        strokes = candidates.strokes
        kept = {name: self._slots[name] for name in strokes if old_points.get(name) is strokes[name]}
        taken = set(kept.values())
        changes = [1 << slot for slot in self._slots.values() if slot not in taken]
        free = (slot for slot in count() if slot not in taken)
        self._slots = {name: kept[name] if name in kept else next(free) for name in strokes}
        slot_of = list(self._slots.values())
        slots = np.array(slot_of, np.int32)

        groups = {
            sum(1 << slot_of[stroke] for stroke in group): tuple(sorted(labels))
            for group, labels in candidates.symbols.items()
        }
        changes += {group for group, _ in groups.items() ^ self._groups.items()}
        members = np.zeros((len(Link), len(slots), SLOTS), np.bool_)
        members[:, :, slots] = candidates.links.transpose(0, 2, 1)
        parents = np.zeros_like(self._parents)
        parents[:, slots] = bits.pack(members)
        if taken:
            old = sorted(taken)
            differs = bits.unpack(np.bitwise_or.reduce(parents[:, old] ^ self._parents[:, old]))[:, old]
            changes += [1 << old[child] | 1 << old[parent] for child, parent in np.argwhere(differs).tolist()]
        self._groups, self._parents = groups, parents

        if not taken or len(changes) > _MAX_CHANGES or not previous or previous.locks != candidates.locks:
            self._forget()
        else:
            close_sets(self.table, bits.rows_of(changes))
        return slots

    def _seeds(self, candidates: Candidates, slots: NDArray[np.int32]) -> Seeds:
        analysis, names = self.analysis, self._names
        labels = np.array(
            [
                (analysis.column(stand_in(label)), names.setdefault(label, len(names)), self._shape(label))
                for group in self._groups.values()
                for label in group
            ],
            np.int32,
        ).reshape(-1, 3)
        label_starts = np.array([0, *accumulate(map(len, self._groups.values()))], np.int32)
        groups = bits.rows_of(self._groups)
        members = bits.unpack(groups)
        member_slots, memberships = np.nonzero(members.T)
        linked = candidates.links.any(axis=0)
        children = np.zeros((2, SLOTS, SLOTS), np.bool_)
        children[:, slots[:, None], slots] = linked, candidates.links[Link.RIGHT]
        any_children, right_children = bits.pack(children)
        outside, followers = ~members[:, slots], np.zeros_like(members)
        # NumPy multiplies matrices of floats many times faster than those of truth values.
        has_parent_outside = outside.astype(np.float32) @ linked > 0
        followers[:, slots] = (
            outside & ~has_parent_outside & ~candidates.links[Link.RIGHT + 1 :].any(axis=(0, 1))
        )
        derives, opens, closes = (
            _by_any_label(by_label, labels, label_starts) for by_label in analysis.milestones
        )
        semantic = [lock for lock in candidates.locks if lock.kind in analysis.items]
        return Seeds(
            groups=groups,
            label_starts=label_starts,
            labels=labels,
            derives=derives,
            opens=opens,
            closes=closes,
            followers=bits.pack(followers),
            member_starts=np.searchsorted(member_slots, np.arange(SLOTS + 1)).astype(np.int32),
            memberships=memberships.astype(np.int32),
            parents=self._parents.reshape(-1, WORDS),
            any_parents=np.bitwise_or.reduce(self._parents),
            any_children=any_children,
            right_children=right_children,
            orders=np.ascontiguousarray(slots[candidates.orders]),
            locks=bits.rows_of(sum(1 << self._slots[name] for name in lock.strokes) for lock in semantic),
            kinds=np.array([analysis.items[lock.kind] for lock in semantic], np.int32),
        )


@kernel
def _by_any_label(
    by_label: NDArray[np.bool_], labels: NDArray[np.int32], label_starts: NDArray[np.int32]
) -> NDArray[np.bool_]:
    """(groups, items): whether a milestone holds for any of a group's labels."""
    found = np.zeros((len(label_starts) - 1, by_label.shape[1]), np.bool_)
    for group in range(len(found)):
        for label in range(label_starts[group], label_starts[group + 1]):
            own = by_label[labels[label, Label.COLUMN]]
            for item in range(len(own)):
                found[group, item] |= own[item]
    return found
