"""The parse table and its seeds, as the flat arrays that the kernels share."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import columns
from penmath.parsing.bits import SLOTS, WORDS, BitRows

Rows: TypeAlias = NDArray[np.int32]

NONE = -1
# What a cell holds in place of its first node.
EMPTY, UNKNOWN, RULED_OUT = -1, -2, -3
# How much of each array is in use; FULL is set when one runs out.
SETS, SPLITS, NODES, EDGES, PAIRS, CELLS, VISITS, FULL = range(8)


@columns
class Set:
    """Columns of a rectangular set."""

    OPEN = 0  # Whether its cells and splits are valid.
    SPLITS, SPLITS_END = 1, 2  # NONE until they are needed.
    SIZE = 3
    SEEN = 4  # The last visit that cut it off a larger set.
    LINKS = 5  # The links of all its splits.


@columns
class Split:
    """Columns of a partition into two sets."""

    FIRST, SECOND = 0, 1
    LINKS = 2  # A bit for each link that passed the relation test.
    KIND = 3  # The non-terminal that a semantic lock demands here, or NONE.
    PAIRS = 4  # The latest pair of this split.


@columns
class Node:
    """Columns of an OR node: a cell's trees of one relational class."""

    SET = 0
    HEAD, TAIL = 1, 2  # The sets of its first and last baseline symbols.
    NEAR, SHAPE = 3, 4  # The part that a relation into it is measured to: its first, if it is a rest.
    END = 5  # In a cell's first node: one past its last.


@columns
class Edge:
    """Columns of an AND node: one step of the grammar on nodes that were made before its own."""

    NODE, STEP, FIRST, SECOND = 0, 1, 2, 3
    DETAIL = 4  # The label's name in a terminal step, the pair in a two-part one.


@columns
class Pair:
    """Columns of a relation to be graded, as in `grading.interface.Pairs`."""

    LINK, PARENT, CHILD, FIRST, SECOND, FIRST_SHAPE, SECOND_SHAPE = range(7)
    EARLIER = 7  # The pair before it in the same split.


@columns
class Label:
    """Columns of a group's label."""

    COLUMN, NAME, SHAPE = range(3)


class Seeds(NamedTuple):
    """Which symbols and links may be used, by slot. Grades are no part of it."""

    groups: BitRows
    label_starts: Rows
    labels: Rows
    derives: NDArray[np.bool_]
    """(group, item): like the next two, the grammar's `Milestones` for any of the group's labels."""
    opens: NDArray[np.bool_]
    closes: NDArray[np.bool_]
    followers: BitRows
    """For each group, the strokes whose only possible place is as its right neighbour."""
    member_starts: Rows
    """Where in `memberships` the groups of each slot begin."""
    memberships: Rows
    parents: BitRows
    """Row link * SLOTS + slot: the strokes that it can hang from by that link."""
    any_parents: BitRows
    any_children: BitRows
    right_children: BitRows
    orders: Rows
    """The slots, sorted in each way that may give a cut."""
    locks: BitRows
    kinds: Rows
    """The non-terminal of each semantic lock in `locks`."""


class Table(NamedTuple):
    used: NDArray[np.int64]
    bits: BitRows
    """Each set's strokes."""
    heads: BitRows
    """The strokes of the symbols that can begin each set's baseline; none if it can be no expression."""
    tails: BitRows
    """Those of the symbols that can end it."""
    places: Rows
    """An open-addressed hash table from strokes to their set."""
    sets: Rows
    cells: Rows
    """(set, item)."""
    splits: Rows
    nodes: Rows
    edges: Rows
    pairs: Rows
    stack: Rows
    """The (set, item) cells that wait to be filled."""
    order: Rows
    """Scratch: one set's slots in one order."""
    sides: BitRows
    """Scratch: the strokes before and after each cut."""
    orphans: BitRows
    """Scratch: the orphans of each of those."""
    whole: NDArray[np.bool_]
    """Scratch: whether each of those can be one expression."""
    closed: NDArray[np.bool_]
    """Scratch: the items that can be one set's row of symbols, to judge by its end."""
    tried: BitRows
    """Scratch: for each number of strokes, the last side of that size that was cut off."""


def new_table(sets: int, items: int) -> Table:
    """A table for a power of two of sets. Its size is the cap on the parser's work."""
    return Table(
        used=np.zeros(8, np.int64),
        bits=np.empty((sets, WORDS), np.uint64),
        heads=np.empty((sets, WORDS), np.uint64),
        tails=np.empty((sets, WORDS), np.uint64),
        places=np.full(2 * sets, NONE, np.int32),
        sets=np.empty((sets, Set.LINKS + 1), np.int32),
        cells=np.empty((sets, items), np.int32),
        splits=np.empty((16 * sets, Split.PAIRS + 1), np.int32),
        nodes=np.empty((24 * sets, Node.END + 1), np.int32),
        edges=np.empty((48 * sets, Edge.DETAIL + 1), np.int32),
        pairs=np.empty((16 * sets, Pair.EARLIER + 1), np.int32),
        stack=np.empty((16 * sets, 2), np.int32),
        order=np.empty(SLOTS, np.int32),
        sides=np.empty((2 * SLOTS, WORDS), np.uint64),
        orphans=np.empty((2 * SLOTS, WORDS), np.uint64),
        whole=np.empty(2 * SLOTS, np.bool_),
        closed=np.empty(items, np.bool_),
        tried=np.empty((SLOTS, WORDS), np.uint64),
    )
