"""The parse table and its input, as the flat arrays that the kernels share.

The table has a *cell* for each rectangular set of strokes and each item of the grammar. A filled cell is
a run of *nodes*, one for each relational class among its trees. An *edge* is one way to derive a node.
`invariants.py` states what holds between the arrays, and `dump.py` prints them.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import columns
from penmath.parsing.bits import SLOTS, WORDS, BitRows

Rows: TypeAlias = NDArray[np.int32]

NONE = -1
# What a cell holds in place of its first node: it has no tree; it is not filled yet; it need not be tried.
EMPTY, UNKNOWN, RULED_OUT = -1, -2, -3
# How much of each array is in use; FULL is set when one runs out.
SETS, SPLITS, NODES, EDGES, PAIRS, CELLS, VISITS, FULL = range(8)


@columns
class Set:
    """The columns of `Table.sets`, which has a row for each set of strokes that splitting has reached."""

    OPEN = 0  # Whether its cells and splits are valid. An edit that touches the set closes it.
    SPLITS, SPLITS_END = 1, 2  # NONE until they are needed.
    SIZE = 3  # The number of its strokes.
    SEEN = 4  # The last call of `find_splits` that made it one side of a split, to avoid repeats.
    LINKS = 5  # A bit for each link that any of its splits has.


@columns
class Split:
    """Columns of a partition into two sets."""

    FIRST, SECOND = 0, 1  # The two sets.
    LINKS = 2  # A bit for each link that passed the relation test.
    KIND = 3  # The non-terminal that a semantic lock demands here, or NONE.
    PAIRS = 4  # The latest of its pairs, which form a linked list.


@columns
class Node:
    """Columns of an OR node: a cell's trees of one relational class."""

    SET = 0
    HEAD, TAIL = 1, 2  # The sets of its first and last baseline symbols.
    # The set and the shape class by which the part before this one judges their relation. That is the
    # node's own set, unless it is the rest of a production: for the "+ b" of "a + b" it is the "+".
    NEAR, SHAPE = 3, 4
    END = 5  # In a cell's first node: one past its last.


@columns
class Edge:
    """Columns of an AND node: one step of the grammar on nodes that were made before its own."""

    NODE, STEP, FIRST, SECOND = 0, 1, 2, 3
    DETAIL = 4  # In a terminal step, the label's position in `Forest.names`; in a two-part one, the pair.


@columns
class Pair:
    """Columns of a relation to be graded, as in `grading.interface.Pairs`."""

    LINK, PARENT, CHILD, FIRST, SECOND, FIRST_SHAPE, SECOND_SHAPE = range(7)
    EARLIER = 7  # The pair before it in the same split.


@columns
class Label:
    """Columns of a group's label: its column in the grammar's tables, its name's number, its shape class."""

    COLUMN, NAME, SHAPE = range(3)


class Seeds(NamedTuple):
    """The parser's input: the candidate symbols (groups) and links, by slot, without their grades."""

    groups: BitRows
    """The strokes of each candidate symbol."""
    label_starts: Rows
    """Where in `labels` each group's labels begin."""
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
    """Row link * SLOTS + slot: the strokes that can be its parent by that link."""
    any_parents: BitRows
    """For each slot, the strokes that can be its parent by any link."""
    any_children: BitRows
    right_children: BitRows
    """For each slot, the strokes that can follow it on its baseline."""
    orders: Rows
    """The slots, sorted in each way that may give a cut."""
    locks: BitRows
    kinds: Rows
    """The non-terminal of each semantic lock in `locks`."""


class Table(NamedTuple):
    """Arrays of a fixed size that fill from the start. Nothing is freed until all is forgotten."""

    used: NDArray[np.int64]
    """Indexed by SETS, SPLITS and so on."""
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
    """(set, item): the cell's first node, or EMPTY, UNKNOWN or RULED_OUT."""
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
    """Scratch: for each of those sides, its strokes that can have no parent within it."""
    whole: NDArray[np.bool_]
    """Scratch: whether each of those can be one expression."""
    closed: NDArray[np.bool_]
    """Scratch: for each item, whether it can end with a symbol that the current set can end with."""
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
