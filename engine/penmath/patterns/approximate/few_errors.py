"""A quick way to the edits of a short text with few errors, which is the usual case.

Measuring fills a table for every position and node. When only a few errors are allowed, a depth-first search
that gives up on a path once its budget is spent visits a small part of that table, and finds the same route.
"""

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.patterns.approximate.edit_graph import EditGraph, Route
from penmath.patterns.approximate.measuring import CONSUMES, COST, SET, SHOWN, SOURCE, TARGET, flatten

MAX_CELLS = 1_000_000
"""Characters times nodes. The search keeps a number for each, and longer texts are left to measuring."""

_START, _ACCEPT = EditGraph.START, EditGraph.ACCEPT


class FewErrors:
    """The depth-first search in one edit graph."""

    def __init__(self, graph: EditGraph) -> None:
        self.longest_text = MAX_CELLS // len(graph.moves) - 1
        self._moves = [move for moves in graph.moves for move in moves]
        flat = flatten(graph)
        # Each array that is passed to a kernel costs about as much as the search itself, so they go as one.
        sizes = [len(flat.moves), len(flat.first_move), len(flat.first_bound), flat.moves.shape[1]]
        self._program = np.concatenate(
            [sizes, flat.moves.ravel(), flat.first_move, flat.first_bound, flat.bounds], dtype=np.int32
        )

    def route(self, text: str, least: int, most: int) -> Route | None:
        """The cheapest route, if it costs at most `most`. It must be known to cost at least `least`."""
        steps = _search(self._program, text.encode("utf-32", "surrogatepass"), least, most)
        if steps is None:
            return None
        moves, count = self._moves, len(self._moves)
        return [(step // count, moves[step % count]) for step in steps]


@kernel
def _search(program: NDArray[np.int32], utf32: bytes, least: int, most: int) -> list[int] | None:
    """The most preferred of the cheapest routes, if it costs from `least` to `most`.

    The text is in UTF-32 with a byte-order mark. Each error or mark of the route is returned as one number:
    its position times the number of moves, plus the move's index.
    """
    move_count, width = int(program[0]), int(program[3])
    moves, rest = program[4 : 4 + move_count * width], program[4 + move_count * width :]
    first_move, rest = rest[: program[1]], rest[program[1] :]
    first_bound, bounds = rest[: program[2]], rest[program[2] :]
    codes = np.frombuffer(utf32, np.int32)[1:]
    nodes, cells = len(first_move) - 1, (len(codes) + 1) * (len(first_move) - 1)
    # tried[position * nodes + node] is one more than the largest budget with which the search has been
    # there. Coming again with no more is pointless, which keeps the time linear in the text.
    tried = np.zeros(cells, np.int32)
    trail = np.empty(cells, np.int32)  # The moves from the start to the present node.

    budget = least
    while budget <= most:
        shortfall = most + 1  # The least by which a move was too dear.
        position, node, left, depth, move = 0, _START, budget, 0, int(first_move[_START])
        tried[_START] = budget + 1
        while position < len(codes) or node != _ACCEPT:
            if move == first_move[node + 1]:
                if depth == 0:
                    break
                depth -= 1
                row = width * int(trail[depth])
                position, left = position - int(moves[row + CONSUMES]), left + int(moves[row + COST])
                node, move = int(moves[row + SOURCE]), int(trail[depth]) + 1
                continue
            row, move = width * move, move + 1
            cost, reached = int(moves[row + COST]), position + int(moves[row + CONSUMES])
            if cost > left:
                shortfall = min(shortfall, cost - left)
                continue
            cell = reached * nodes + int(moves[row + TARGET])
            if reached > len(codes) or tried[cell] > left - cost:
                continue
            if reached > position and not cost:
                # A set holds a character if an odd number of its bounds are at or below the code.
                first, high = int(first_bound[moves[row + SET]]), int(first_bound[moves[row + SET] + 1])
                low = first
                while low < high:
                    middle = (low + high) >> 1
                    low, high = (middle + 1, high) if bounds[middle] <= codes[position] else (low, middle)
                if (low - first) & 1 == 0:
                    continue
            trail[depth], tried[cell] = move - 1, left - cost + 1
            position, node, left, depth = reached, int(moves[row + TARGET]), left - cost, depth + 1
            move = int(first_move[node])
        if position == len(codes) and node == _ACCEPT:
            steps, position = [], 0
            for step in range(depth):
                if moves[width * trail[step] + SHOWN]:
                    steps.append(position * move_count + int(trail[step]))
                position += int(moves[width * trail[step] + CONSUMES])
            return steps
        budget += shortfall
    return None
