"""Rectangular sets and their partitions (sections 4.2.1 and 4.3.2).

A set is cut where one of the orders allows, and a cut is kept if it passes the spatial relation test.
The test uses *orphans*: the strokes of a set that can have no parent within it. In an expression only the
first symbol of the baseline, its *head*, has its parent outside. So all orphans of one side of a cut must
belong to one candidate symbol, whose parent is on the other side. That parent is the other side's head
or its *tail*, the last symbol of its baseline, as the link requires.

Whatever is worked out for a set depends only on the seeds among its own strokes. That is why it
stays valid while the rest of the page changes.
"""

import numpy as np

from penmath._support.compiled import kernel, subroutine
from penmath.grammar.analysis import Steps
from penmath.notation.layout import BACKWARD, FROM_TAIL, Link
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
TAIL_LINKS = sum(1 << link for link in FROM_TAIL)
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
    """Reset a set's cells, ruling out the items that cannot begin or end with its symbols, or need more."""
    strokes = load(table.bits, here)
    orphans, waiting = NOTHING, strokes
    while waiting != NOTHING:
        slot = lowest(waiting)
        waiting = without(waiting, only(slot))
        if not meets(load(seeds.any_parents, slot), strokes):
            orphans = union(orphans, only(slot))
    cells, size = table.cells[here], table.sets[here, Set.SIZE]
    for item in range(len(cells)):
        cells[item] = RULED_OUT
    heads = tails = NOTHING
    for group in range(len(seeds.groups)):
        head = load(seeds.groups, group)
        if not (within(orphans, head) and within(head, strokes)):
            continue
        # Strokes that can only be each other's parents are no orphans, and yet no head reaches them.
        if _reached(seeds.any_children, head, strokes) == strokes:
            heads, tails = union(heads, head), union(tails, _find_tails(table, seeds, group, strokes))
            possible = seeds.derives[group] if head == strokes else seeds.opens[group]
            for item in range(len(cells)):
                fits = possible[item] & table.closed[item] & (grammar.least[item] <= size)
                cells[item] = UNKNOWN if fits else cells[item]
    _store(table.heads, here, heads)
    _store(table.tails, here, tails)
    table.sets[here, Set.OPEN] = True
    table.sets[here, Set.SPLITS] = NONE


@subroutine
def _find_tails(table: Table, seeds: Seeds, head: int, strokes: Bits) -> Bits:
    """The symbols that can end a head's baseline. The items that can end so are left in `table.closed`."""
    first, closed = load(seeds.groups, head), table.closed
    rest = without(strokes, first)
    can_end = not meets(load(seeds.followers, head), rest)
    for item in range(len(closed)):
        closed[item] = can_end
    tails, later = (
        first if can_end else NOTHING,
        without(_reached(seeds.right_children, first, strokes), first),
    )
    for group in range(len(seeds.groups) if later != NOTHING else 0):
        if within(load(seeds.groups, group), later) and not meets(load(seeds.followers, group), rest):
            tails, closes = union(tails, load(seeds.groups, group)), seeds.closes[group]
            for item in range(len(closed)):
                closed[item] |= closes[item]
    return tails


@subroutine
def _reached(children: BitRows, start: Bits, strokes: Bits) -> Bits:
    """Those of `strokes` that are in `start` or can be its descendants."""
    waiting, unreached = start, without(strokes, start)
    while waiting != NOTHING and unreached != NOTHING:
        slot = lowest(waiting)
        left = without(unreached, load(children, slot))
        waiting, unreached = union(without(waiting, only(slot)), without(unreached, left)), left
    return without(strokes, unreached)


@kernel
def close_sets(table: Table, changes: BitRows) -> None:
    """Invalidate every set that holds all the strokes of a row of `changes`: a changed symbol or link."""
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
    for cut in range(size):
        _store(table.tried, cut, NOTHING)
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
            side = load(table.sides, before)
            # Most orders agree on most cuts.
            if table.whole[before] and table.whole[after] and side != load(table.tried, cut):
                _store(table.tried, cut, side)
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
def can_link(seeds: Seeds, link: int, child: Bits, parent: Bits) -> bool:
    """Whether every stroke of `child` can have some stroke of `parent` as its parent by `link`."""
    while child != NOTHING:
        slot = lowest(child)
        if not meets(load(seeds.parents, link * SLOTS + slot), parent):
            return False
        child = without(child, only(slot))
    return True


@subroutine
def _may_attach(seeds: Seeds, orphans: Bits, parent: Bits) -> bool:
    return orphans == NOTHING or meets(load(seeds.any_parents, lowest(orphans)), parent)


@subroutine
def _links_into(table: Table, seeds: Seeds, child: int, parent: int) -> int:
    """A bit for each link by which the head of one set can be a child of the other's head or tail."""
    links, waiting = 0, load(table.heads, child)
    head, tail = load(table.heads, parent), load(table.tails, parent)
    while waiting != NOTHING:
        slot = lowest(waiting)
        waiting = without(waiting, only(slot))
        if meets(load(seeds.any_parents, slot), union(head, tail)):
            for link in range(LINKS):
                end = tail if TAIL_LINKS >> link & 1 else head
                links |= meets(load(seeds.parents, link * SLOTS + slot), end) << link
    return links


@subroutine
def _try_cut(table: Table, seeds: Seeds, grammar: Steps, before: int, after: int) -> None:
    """Add a cut with either side first: an order says where to cut, the links which way to read."""
    a, b = load(table.sides, before), load(table.sides, after)
    related = _may_attach(seeds, load(table.orphans, after), a) or _may_attach(
        seeds, load(table.orphans, before), b
    )
    kind = _locked_kind(seeds, a, b)
    if not related or kind == _CONFLICT:
        return
    first = find_set(table, seeds, grammar, a, before + 1)
    if (
        first == NONE
        or table.sets[first, Set.SEEN] == table.used[VISITS]
        or load(table.heads, first) == NOTHING
    ):
        return
    second = find_set(table, seeds, grammar, b, after - SLOTS + 1)
    if second != NONE:
        table.sets[first, Set.SEEN] = table.sets[second, Set.SEEN] = table.used[VISITS]
        b_from_a, a_from_b = (
            _links_into(table, seeds, second, first),
            _links_into(table, seeds, first, second),
        )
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
