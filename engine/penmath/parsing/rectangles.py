"""Rectangular sets and their partitions (sections 4.2.1 and 4.3.2).

A set is cut where one of the orders allows, and a cut is kept if it passes the spatial relation
test. Call a stroke an *orphan* of a set if it can hang from no stroke of that set. In an expression
only the head symbol hangs from outside, so its orphans lie in one group, and hang from the other side.

Whatever is worked out for a set depends only on the seeds among its own strokes. That is why it
stays valid while the rest of the page changes.
"""

import numpy as np

from penmath.compiled import kernel, subroutine
from penmath.grammar.analysis import Steps
from penmath.notation.layout import BACKWARD, Link
from penmath.parsing.bits import (
    NOTHING,
    SLOTS,
    WORDS,
    BitRows,
    Bits,
    load,
    lowest,
    meets,
    mix,
    only,
    union,
    within,
    without,
)
from penmath.parsing.table import (
    FULL,
    NONE,
    RULED_OUT,
    SETS,
    SPLITS,
    UNKNOWN,
    VISITS,
    Seeds,
    Set,
    Split,
    Table,
)

LINKS = len(Link)
BACKWARD_LINKS = sum(1 << link for link in BACKWARD)
_CONFLICT = -2


@subroutine
def find_set(table: Table, seeds: Seeds, grammar: Steps, strokes: Bits, size: int) -> int:
    """The set of these strokes, with its cells open; NONE if the table is full."""
    last = len(table.places) - 1
    place = int(np.int64(mix(mix(strokes[0], strokes[1]), mix(strokes[2], strokes[3])) & np.uint64(last)))
    while table.places[place] != NONE and load(table.bits, table.places[place]) != strokes:
        place = (place + 1) & last
    if table.places[place] == NONE:
        if table.used[SETS] == len(table.sets):
            table.used[FULL] = True
            return NONE
        new = table.places[place] = table.used[SETS]
        table.used[SETS] += 1
        _store(table.bits, new, strokes)
        table.sets[new, Set.OPEN] = False
        table.sets[new, Set.SIZE] = size
        table.sets[new, Set.SEEN] = NONE
    found = int(table.places[place])
    if not table.sets[found, Set.OPEN]:
        _open_cells(table, seeds, grammar, found)
    return found


@subroutine
def _store(rows: BitRows, row: int, strokes: Bits) -> None:
    for word in range(WORDS):
        rows[row, word] = strokes[word]


@subroutine
def _open_cells(table: Table, seeds: Seeds, grammar: Steps, here: int) -> None:
    """Rule out the items that fail on terminal milestones or on their minimum length."""
    strokes = load(table.bits, here)
    orphans, waiting = NOTHING, strokes
    while waiting != NOTHING:
        slot = lowest(waiting)
        waiting = without(waiting, only(slot))
        if not meets(load(seeds.any_parents, slot), strokes):
            orphans = union(orphans, only(slot))
    table.sets[here, Set.HEADED] = False
    cells, size = table.cells[here], table.sets[here, Set.SIZE]
    for item in range(len(cells)):
        cells[item] = RULED_OUT
    for group in range(len(seeds.groups)):
        head = load(seeds.groups, group)
        if within(orphans, head) and within(head, strokes) and _reaches_all(seeds, head, strokes):
            table.sets[here, Set.HEADED] = True
            possible = seeds.derives[group] if head == strokes else seeds.opens[group]
            for item in range(len(cells)):
                cells[item] = UNKNOWN if possible[item] & (grammar.least[item] <= size) else cells[item]
    table.sets[here, Set.OPEN] = True
    table.sets[here, Set.SPLITS] = NONE


@subroutine
def _reaches_all(seeds: Seeds, head: Bits, strokes: Bits) -> bool:
    """Strokes that can hang from each other in a ring are no orphans, and yet may hang from no head."""
    waiting, unreached = head, without(strokes, head)
    while waiting != NOTHING and unreached != NOTHING:
        slot = lowest(waiting)
        left = without(unreached, load(seeds.any_children, slot))
        waiting, unreached = union(without(waiting, only(slot)), without(unreached, left)), left
    return unreached == NOTHING


@kernel
def close_sets(table: Table, changes: BitRows) -> None:
    """Drop the cells of every set that holds all the strokes of some change."""
    for here in range(table.used[SETS]):
        if table.sets[here, Set.OPEN]:
            for change in range(len(changes)):
                if within(load(changes, change), load(table.bits, here)):
                    table.sets[here, Set.OPEN] = False
                    break


@subroutine
def find_splits(table: Table, seeds: Seeds, grammar: Steps, here: int) -> None:
    """List the partitions of a set into two that may be related."""
    strokes, size = load(table.bits, here), table.sets[here, Set.SIZE]
    table.used[VISITS] += 1
    table.sets[here, Set.SPLITS] = table.used[SPLITS]
    for order in range(len(seeds.orders)):
        count = 0
        for slot in seeds.orders[order]:
            if meets(only(slot), strokes):
                table.order[count] = slot
                count += 1
        _sweep(table, seeds, size, False)
        _sweep(table, seeds, size, True)
        for cut in range(1, size):
            before, after = cut - 1, SLOTS + size - cut - 1
            if table.whole[before] and table.whole[after]:
                _try_cut(table, seeds, grammar, before, after)
    table.sets[here, Set.SPLITS_END] = table.used[SPLITS]
    table.sets[here, Set.LINKS] = 0
    for split in range(table.sets[here, Set.SPLITS], table.used[SPLITS]):
        table.sets[here, Set.LINKS] |= table.splits[split, Split.LINKS]


@subroutine
def _sweep(table: Table, seeds: Seeds, size: int, backward: bool) -> None:
    """Grow a set along the order, noting each time whether it can be one expression."""
    side = covered = orphans = NOTHING
    for count in range(size):
        slot = table.order[size - 1 - count if backward else count]
        orphans = without(orphans, load(seeds.any_children, slot))
        if not meets(load(seeds.any_parents, slot), side):
            orphans = union(orphans, only(slot))
        side = union(side, only(slot))
        for membership in range(seeds.member_starts[slot], seeds.member_starts[slot + 1]):
            group = load(seeds.groups, seeds.memberships[membership])
            if within(group, side):
                covered = union(covered, group)
        row = SLOTS * backward + count
        table.whole[row] = covered == side and _in_one_group(seeds, orphans, side)
        _store(table.sides, row, side)
        _store(table.orphans, row, orphans)


@subroutine
def _in_one_group(seeds: Seeds, orphans: Bits, side: Bits) -> bool:
    slot = lowest(orphans)
    if slot == NONE:
        return True
    for membership in range(seeds.member_starts[slot], seeds.member_starts[slot + 1]):
        group = load(seeds.groups, seeds.memberships[membership])
        if within(orphans, group) and within(group, side):
            return True
    return False


@subroutine
def hangs(seeds: Seeds, link: int, child: Bits, parent: Bits) -> bool:
    """Whether every stroke of `child` can hang by `link` from some stroke of `parent`."""
    while child != NOTHING:
        slot = lowest(child)
        if not meets(load(seeds.parents, link * SLOTS + slot), parent):
            return False
        child = without(child, only(slot))
    return True


@subroutine
def _links_into(seeds: Seeds, child: Bits, orphans: Bits, parent: Bits) -> int:
    """A bit for each link by which the head of `child` may hang from `parent`."""
    links = 0
    if orphans != NOTHING:
        for link in range(LINKS):
            links |= hangs(seeds, link, orphans, parent) << link
        return links
    while child != NOTHING:
        slot = lowest(child)
        child = without(child, only(slot))
        if meets(load(seeds.any_parents, slot), parent):
            for link in range(LINKS):
                links |= meets(load(seeds.parents, link * SLOTS + slot), parent) << link
    return links


@subroutine
def _try_cut(table: Table, seeds: Seeds, grammar: Steps, before: int, after: int) -> None:
    """Add a cut with either side first: an order says where to cut, the links which way to read."""
    a, b = load(table.sides, before), load(table.sides, after)
    b_from_a = _links_into(seeds, b, load(table.orphans, after), a)
    a_from_b = _links_into(seeds, a, load(table.orphans, before), b)
    kind = _locked_kind(seeds, a, b)
    if not (b_from_a | a_from_b) or kind == _CONFLICT:
        return
    first = find_set(table, seeds, grammar, a, before + 1)
    if (
        first == NONE
        or table.sets[first, Set.SEEN] == table.used[VISITS]
        or not table.sets[first, Set.HEADED]
    ):
        return
    second = find_set(table, seeds, grammar, b, after - SLOTS + 1)
    if second != NONE and table.sets[second, Set.HEADED]:
        table.sets[first, Set.SEEN] = table.sets[second, Set.SEEN] = table.used[VISITS]
        _add_split(table, first, second, b_from_a & ~BACKWARD_LINKS | a_from_b & BACKWARD_LINKS, kind)
        _add_split(table, second, first, a_from_b & ~BACKWARD_LINKS | b_from_a & BACKWARD_LINKS, kind)


@subroutine
def _locked_kind(seeds: Seeds, a: Bits, b: Bits) -> int:
    """The kind of the semantic locks that this cut is the first to divide."""
    kind = NONE
    for lock in range(len(seeds.locks)):
        locked = load(seeds.locks, lock)
        if within(locked, union(a, b)) and meets(locked, a) and meets(locked, b):
            if kind != NONE and kind != seeds.kinds[lock]:
                return _CONFLICT
            kind = seeds.kinds[lock]
    return kind


@subroutine
def _add_split(table: Table, first: int, second: int, links: int, kind: int) -> None:
    row = table.used[SPLITS]
    if row == len(table.splits):
        table.used[FULL] = True
    elif links:
        table.splits[row, Split.FIRST] = first
        table.splits[row, Split.SECOND] = second
        table.splits[row, Split.LINKS] = links
        table.splits[row, Split.KIND] = kind
        table.splits[row, Split.PAIRS] = NONE
        table.used[SPLITS] += 1
