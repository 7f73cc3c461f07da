"""The shared parse forest (section 4.1): the part of a parse table that complete trees use."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.parsing.table import EDGES, NODES, NONE, PAIRS, SETS, Edge, Node, Pair, Rows, Table


@dataclass(frozen=True, eq=False)
class Forest:
    """All trees of one line, copied out of the table so that no later edit touches them. It holds no grades.

    Every node comes after the nodes that its edges use. The last one is the root: it has an edge
    with no step to each class of the start symbol's cell. `invariants.check_forest` has the rest.
    """

    members: NDArray[np.bool_]
    """(set, stroke): which strokes each set holds."""
    nodes: Rows
    """Each node's set, and the set of its first baseline symbol: the columns Node.SET and Node.HEAD."""
    starts: Rows
    """Each node's first edge; the next node's start ends them."""
    edges: Rows
    """With the columns of `Edge`."""
    pairs: Rows
    """With the columns of `Pair`."""
    names: tuple[str, ...]
    """The labels that terminal edges name."""

    def meeting(self, strokes: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Which sets hold any of some strokes."""
        return self.members @ strokes


@kernel
def live_part(table: Table, root: int) -> tuple[Rows, Rows, Rows, Rows, Rows]:
    """The sets, nodes, starts, edges and pairs under the cell whose first node is `root`, renumbered."""
    edges, end = table.edges, table.nodes[root, Node.END]
    edge_counts = np.zeros(table.used[NODES], np.int32)
    node_used = np.zeros(table.used[NODES], np.bool_)
    pair_used = np.zeros(table.used[PAIRS], np.bool_)
    set_used = np.zeros(table.used[SETS], np.bool_)
    for node in range(root, end):
        node_used[node] = True
    for edge in range(table.used[EDGES] - 1, -1, -1):
        node, first, second = edges[edge, Edge.NODE], edges[edge, Edge.FIRST], edges[edge, Edge.SECOND]
        if node_used[node]:
            edge_counts[node] += 1
            set_used[table.nodes[node, Node.SET]] = True
            if first != NONE:
                node_used[first] = True
            if second != NONE:
                node_used[second] = pair_used[edges[edge, Edge.DETAIL]] = True
    old_nodes, new_node = _renumber(node_used)
    old_pairs, new_pair = _renumber(pair_used)
    old_sets, new_set = _renumber(set_used)

    nodes = np.empty((len(old_nodes) + 1, 2), np.int32)
    starts = np.zeros(len(old_nodes) + 2, np.int32)
    for node in range(len(nodes)):
        old = old_nodes[min(node, len(old_nodes) - 1)]
        nodes[node, Node.SET] = new_set[table.nodes[old, Node.SET]]
        nodes[node, Node.HEAD] = new_set[table.nodes[old, Node.HEAD]]
        starts[node + 1] = starts[node] + (edge_counts[old] if node < len(old_nodes) else end - root)

    kept = np.empty((starts[-1], 5), np.int32)
    for edge in range(table.used[EDGES]):
        old, first, second = edges[edge, Edge.NODE], edges[edge, Edge.FIRST], edges[edge, Edge.SECOND]
        if node_used[old]:
            row, detail = starts[new_node[old] + 1] - edge_counts[old], edges[edge, Edge.DETAIL]
            edge_counts[old] -= 1
            kept[row, Edge.NODE], kept[row, Edge.STEP] = new_node[old], edges[edge, Edge.STEP]
            kept[row, Edge.FIRST] = NONE if first == NONE else new_node[first]
            kept[row, Edge.SECOND] = NONE if second == NONE else new_node[second]
            kept[row, Edge.DETAIL] = detail if second == NONE else new_pair[detail]
    for node in range(root, end):
        row = starts[-2] + node - root
        kept[row, Edge.NODE], kept[row, Edge.FIRST] = len(old_nodes), new_node[node]
        kept[row, Edge.STEP] = kept[row, Edge.SECOND] = kept[row, Edge.DETAIL] = NONE

    pairs = np.empty((len(old_pairs), Pair.EARLIER), np.int32)
    for pair in range(len(pairs)):
        for column in range(pairs.shape[1]):
            value = table.pairs[old_pairs[pair], column]
            pairs[pair, column] = new_set[value] if Pair.PARENT <= column <= Pair.SECOND else value
    return old_sets, nodes, starts, kept, pairs


@kernel
def _renumber(used: NDArray[np.bool_]) -> tuple[Rows, Rows]:
    """The old number of each row in use, and the new number of each old row."""
    old, new, count = np.empty(len(used), np.int32), np.empty(len(used), np.int32), 0
    for row in range(len(used)):
        old[count], new[row] = row, count
        count += used[row]
    return old[:count], new
