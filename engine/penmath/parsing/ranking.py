"""Best-first extraction by relational class (section 4.3.3), over a forest with weighted edges.

Trees of one node are interchangeable, so a node's next tree differs from an earlier one in the
rank of just one part. Trees are ranked only when a parent asks for them.

Each edge also has a *signature*, and a tree's is the sum of its edges'. A node passes over a tree
whose signature it has already given, so that the many derivations of one layout count once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import columns, kernel, subroutine
from penmath.parsing.references import refer
from penmath.parsing.table import NONE, Edge, Rows

NOT_YET = -2
"""In place of a tree that nobody has asked for."""


@columns
class Tree:
    """Columns of a tree. Tree n, for each node n, is that node's best."""

    EDGE, FIRST, SECOND = 0, 1, 2
    NEXT = 3  # The node's next tree in rank, NONE or NOT_YET.
    WAITING = 4  # The next tree in the node's queue.


@columns
class Queue:
    """Columns of a node's queue."""

    WAITING = 0  # Its first tree, NONE or NOT_YET.
    TAKEN = 1  # The tree last taken, whose successors are still to be queued.
    LAST = 2  # The tree last ranked.
    ASKED_BY = 3  # The node that waits for this one.


class Ranks(NamedTuple):
    starts: Rows
    edges: Rows
    weights: NDArray[np.float64]
    marks: NDArray[np.uint64]
    """Each edge's signature."""
    queues: Rows
    trees: Rows
    scores: NDArray[np.float64]
    signatures: NDArray[np.uint64]
    used: NDArray[np.int64]
    """One number: how many rows of the last three hold trees."""


@kernel
def rank_first(arrays: Ranks) -> None:
    """Find each node's best tree. Of equal ones the first wins, which no history of edits can change."""
    ranks = refer(arrays)
    edges = ranks.edges
    for node in range(len(ranks.queues)):
        best, most = ranks.starts[node], -np.inf
        for edge in range(ranks.starts[node], ranks.starts[node + 1]):
            score = _score(ranks, edge, edges[edge, Edge.FIRST], edges[edge, Edge.SECOND])
            if score > most:
                best, most = edge, score
        _write(ranks, node, best, edges[best, Edge.FIRST], edges[best, Edge.SECOND])
        ranks.queues[node, Queue.WAITING] = NOT_YET
        ranks.queues[node, Queue.TAKEN] = ranks.queues[node, Queue.LAST] = node
    ranks.used[0] = len(ranks.queues)


@subroutine
def _score(ranks: Ranks, edge: int, first: int, second: int) -> float:
    parts = (0.0 if first == NONE else ranks.scores[first]) + (
        0.0 if second == NONE else ranks.scores[second]
    )
    return float(ranks.weights[edge] + parts)


@subroutine
def _write(ranks: Ranks, tree: int, edge: int, first: int, second: int) -> None:
    ranks.trees[tree, Tree.EDGE], ranks.trees[tree, Tree.NEXT] = edge, NOT_YET
    ranks.trees[tree, Tree.FIRST], ranks.trees[tree, Tree.SECOND] = first, second
    ranks.scores[tree] = _score(ranks, edge, first, second)
    ranks.signatures[tree] = ranks.marks[edge]
    if first != NONE:
        ranks.signatures[tree] += ranks.signatures[first]
    if second != NONE:
        ranks.signatures[tree] += ranks.signatures[second]


@kernel
def rank_next(arrays: Ranks, root: int) -> bool:
    """Set NEXT of the root's last tree. False if the arrays must grow first; nothing is lost then."""
    ranks = refer(arrays)
    trees, queues = ranks.trees, ranks.queues
    node = root
    queues[root, Queue.ASKED_BY] = NONE
    while node != NONE:
        if ranks.used[0] + ranks.starts[node + 1] - ranks.starts[node] + 2 > len(trees):
            return False
        part = _unranked_part(ranks, queues[node, Queue.TAKEN])
        if part != NONE:
            queues[part, Queue.ASKED_BY] = node
            node = part
            continue
        _queue_successors(ranks, node)
        tree = queues[node, Queue.TAKEN] = _take_best(ranks, node)
        if tree == NONE or _is_new(ranks, node, tree):
            trees[queues[node, Queue.LAST], Tree.NEXT] = tree
            queues[node, Queue.LAST] = tree
            node = queues[node, Queue.ASKED_BY]
    return True


@subroutine
def _unranked_part(ranks: Ranks, tree: int) -> int:
    """A node that must rank one more tree before this tree's successors are known."""
    for part in (ranks.trees[tree, Tree.FIRST], ranks.trees[tree, Tree.SECOND]):
        if part != NONE and ranks.trees[part, Tree.NEXT] == NOT_YET:
            return int(ranks.edges[ranks.trees[part, Tree.EDGE], Edge.NODE])
    return NONE


@subroutine
def _queue_successors(ranks: Ranks, node: int) -> None:
    trees, edges, taken = ranks.trees, ranks.edges, ranks.queues[node, Queue.TAKEN]
    edge, first, second = trees[taken, Tree.EDGE], trees[taken, Tree.FIRST], trees[taken, Tree.SECOND]
    if ranks.queues[node, Queue.WAITING] == NOT_YET:
        ranks.queues[node, Queue.WAITING] = NONE
        for other in range(ranks.starts[node], ranks.starts[node + 1]):
            if other != edge:
                _queue(ranks, node, np.int32(other), edges[other, Edge.FIRST], edges[other, Edge.SECOND])
    if second != NONE and trees[second, Tree.NEXT] != NONE:
        _queue(ranks, node, edge, first, trees[second, Tree.NEXT])
    # The first part advances only beside the second's best, so no two trees share a successor.
    if first != NONE and trees[first, Tree.NEXT] != NONE and second == edges[edge, Edge.SECOND]:
        _queue(ranks, node, edge, trees[first, Tree.NEXT], second)


@subroutine
def _queue(ranks: Ranks, node: int, edge: np.int32, first: int, second: int) -> None:
    tree = ranks.used[0]
    _write(ranks, tree, int(edge), first, second)
    if ranks.scores[tree] > -np.inf:
        ranks.trees[tree, Tree.WAITING] = ranks.queues[node, Queue.WAITING]
        ranks.queues[node, Queue.WAITING] = tree
        ranks.used[0] += 1


@subroutine
def _take_best(ranks: Ranks, node: int) -> int:
    """Queues are short, so a list serves better than a heap."""
    trees = ranks.trees
    best = before_best = before = NONE
    tree = ranks.queues[node, Queue.WAITING]
    while tree != NONE:
        if best == NONE or ranks.scores[tree] >= ranks.scores[best]:
            best, before_best = tree, before
        before, tree = tree, trees[tree, Tree.WAITING]
    if before_best != NONE:
        trees[before_best, Tree.WAITING] = trees[best, Tree.WAITING]
    elif best != NONE:
        ranks.queues[node, Queue.WAITING] = trees[best, Tree.WAITING]
    return best


@subroutine
def _is_new(ranks: Ranks, node: int, tree: int) -> bool:
    earlier = node
    while earlier != NOT_YET and ranks.signatures[earlier] != ranks.signatures[tree]:
        earlier = ranks.trees[earlier, Tree.NEXT]
    return earlier == NOT_YET


@kernel
def best_through(arrays: Ranks) -> NDArray[np.float64]:
    """For each edge, the score of the best whole tree that uses it."""
    ranks = refer(arrays)
    edges = ranks.edges
    around = np.full(len(ranks.queues), -np.inf)
    around[-1] = 0.0
    through = np.empty(len(edges))
    for edge in range(len(edges) - 1, -1, -1):
        first, second = edges[edge, Edge.FIRST], edges[edge, Edge.SECOND]
        through[edge] = around[edges[edge, Edge.NODE]] + _score(ranks, edge, first, second)
        for part in (first, second):
            if part != NONE and through[edge] > -np.inf:
                around[part] = max(around[part], through[edge] - ranks.scores[part])
    return through
