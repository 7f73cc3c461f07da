"""What must hold of a parse table and a forest. The parser asserts it whenever kernels are debugged."""

import numpy as np
from numpy.typing import NDArray

from penmath.grammar.analysis import FIRST, ITEM, LINK, SECOND, Analysis
from penmath.parsing import bits
from penmath.parsing.forest import Forest
from penmath.parsing.table import EDGES, NODES, NONE, SETS, SPLITS, Edge, Node, Pair, Rows, Set, Split, Table


def check_table(table: Table, analysis: Analysis) -> None:
    """Assert the invariants of a table that is not full."""
    members = bits.unpack(table.bits[: table.used[SETS]])
    sets, nodes = table.sets[: len(members)], table.nodes[: table.used[NODES]]
    assert len({row.tobytes() for row in members}) == len(members), "each set of strokes is stored once"
    assert (members.sum(axis=1) == sets[:, Set.SIZE]).all(), "a set knows its size"
    for here in np.flatnonzero(sets[:, Set.OPEN]).tolist():
        if sets[here, Set.SPLITS] != NONE:
            splits = table.splits[: table.used[SPLITS]][sets[here, Set.SPLITS] : sets[here, Set.SPLITS_END]]
            sides = members[splits[:, Split.FIRST]], members[splits[:, Split.SECOND]]
            assert _is_partition(*sides, members[here]), "a split divides its set in two"
        firsts = table.cells[here][table.cells[here] >= 0]
        ends = nodes[firsts, Node.END]
        assert (ends > firsts).all(), "a filled cell has a node"
        assert (nodes[[firsts, ends - 1], Node.SET] == here).all(), "a cell's nodes cover its set"
    _check_edges(table.edges[: table.used[EDGES]], nodes, members, table.pairs, analysis)


def check_forest(forest: Forest, analysis: Analysis) -> None:
    """Assert a forest's invariants."""
    edges, root = forest.edges, len(forest.nodes) - 1
    counts = np.diff(forest.starts)
    assert (counts > 0).all(), "every node has an edge"
    assert np.array_equal(edges[:, Edge.NODE], np.repeat(range(root + 1), counts)), "edges are sorted by node"
    assert forest.members[forest.nodes[root, Node.SET]].all(), "the root covers all strokes"
    parts = edges[:, [Edge.FIRST, Edge.SECOND]]
    assert np.array_equal(np.unique(parts[parts != NONE]), range(root)), "every node but the root is used"
    _check_edges(edges[: forest.starts[root]], forest.nodes, forest.members, forest.pairs, analysis)


def _check_edges(
    edges: Rows, nodes: Rows, members: NDArray[np.bool_], pairs: Rows, analysis: Analysis
) -> None:
    strokes = members[nodes[:, Node.SET]]
    assert (members[nodes[:, Node.HEAD]] <= strokes).all(), "a node's head is among its strokes"
    node, first, second = edges[:, [Edge.NODE, Edge.FIRST, Edge.SECOND]].T
    assert (np.maximum(first, second) < node).all(), "a node comes after its parts"

    steps = analysis.arrays.steps[edges[:, Edge.STEP]]
    items = np.zeros(len(nodes), np.int32)
    items[node] = steps[:, ITEM]
    assert (items[node] == steps[:, ITEM]).all(), "all edges of a node derive one item"
    for part, column in ((first, FIRST), (second, SECOND)):
        found = np.where(part == NONE, NONE, items[part])
        assert (found == steps[:, column]).all(), "an edge's parts are the items that its step asks for"

    one, two = (first != NONE) & (second == NONE), second != NONE
    assert (strokes[first[one]] == strokes[node[one]]).all(), "a lone part covers its node"
    assert _is_partition(strokes[first[two]], strokes[second[two]], strokes[node[two]]), "two parts divide it"
    links = pairs[edges[two, Edge.DETAIL], Pair.LINK]
    assert (links == steps[two, LINK]).all(), "the pair that is graded has the step's link"


def _is_partition(first: NDArray[np.bool_], second: NDArray[np.bool_], whole: NDArray[np.bool_]) -> bool:
    """Whether each row of `first` and of `second` are disjoint, and together make up `whole`."""
    return bool(((first | second) == whole).all() and not (first & second).any())
