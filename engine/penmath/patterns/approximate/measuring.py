"""The second method: the least cost of errors, with no bound.

A search over (state, characters read) is memoised, and the memo is filled in order from the text's
end: `table[position, node]` is the least cost of accepting the rest of the text from the node. The most
preferred of the cheapest paths then needs no backtracking over the text.
"""

from itertools import accumulate
from math import isqrt
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.errors import PenmathError
from penmath.patterns.approximate.edit_graph import CONSUMING, ERRORS, EditGraph, Kind, Route

MAX_CELLS = 2_000_000_000
"""Characters of a line times nodes of the graph: some tens of seconds."""
BLOCK_CELLS = 4_000_000
"""A larger table is held one block of rows at a time, and each block is filled twice."""

UNREACHABLE = 1 << 60
_ACCEPT = EditGraph.ACCEPT

Table: TypeAlias = NDArray[np.int64]
_Integers: TypeAlias = NDArray[np.int32]

# The columns of a move. SET is the index of what a READ accepts, and 0, the set of everything, for an error.
# SHOWN says that the move belongs in a route.
SOURCE, TARGET, COST, CONSUMES, SET, SHOWN = range(6)


class FlatGraph(NamedTuple):
    """An edit graph in arrays that kernels can read."""

    moves: _Integers
    """One row for each move, with the columns above. A move costs something if and only if it is an error."""
    first_move: _Integers
    """Node n's moves are moves[first_move[n]:first_move[n + 1]], most preferred first."""
    bounds: _Integers
    first_bound: _Integers
    """Set s has the `CharSet.bounds` bounds[first_bound[s]:first_bound[s + 1]]."""


def flatten(graph: EditGraph) -> FlatGraph:
    sets: dict[tuple[int, ...], int] = {(0,): 0}
    rows = []
    for source, moves in enumerate(graph.moves):
        for kind, target, cost, characters, mark, _ in moves:
            assert (cost > 0) == (kind in ERRORS), "kernels tell errors by their cost"
            bounds = characters.bounds if characters and kind is Kind.READ else (0,)
            number = sets.setdefault(bounds, len(sets))
            rows.append((source, target, cost, kind in CONSUMING, number, bool(cost or mark)))
    return FlatGraph(
        np.array(rows, dtype=np.int32).reshape(-1, SHOWN + 1),
        _offsets([len(moves) for moves in graph.moves]),
        np.array([bound for bounds in sets for bound in bounds], dtype=np.int32),
        _offsets([len(bounds) for bounds in sets]),
    )


class Measure:
    """Finds the least cost of a text's errors, and the route through the edit graph that has it."""

    def __init__(self, graph: EditGraph, block_cells: int = BLOCK_CELLS) -> None:
        self._nodes, self._block_cells = len(graph.moves), block_cells
        self._moves = [move for moves in graph.moves for move in moves]
        self._table_of_moves, self._first_move, self._bounds, self._first_bound = flatten(graph)

        consuming = self._table_of_moves[:, CONSUMES] == 1
        self._consuming = self._table_of_moves[consuming]
        empty = self._table_of_moves[~consuming]
        self._empty = empty[np.argsort(_postorder(graph)[empty[:, SOURCE]], kind="stable")]
        self._end = np.full(self._nodes, UNREACHABLE, dtype=np.int64)
        self._end[_ACCEPT] = 0
        _relax_empty_moves(self._end, self._empty)

    def table(self, text: str) -> Table:
        """The whole table at once, of (characters + 1) × nodes."""
        return self._rows(_codes(text), self._end)

    def distance(self, text: str) -> int | None:
        _, table = self._backwards(self._blocks(text))
        return int(table[0, EditGraph.START]) if table[0, EditGraph.START] < UNREACHABLE else None

    def route(self, text: str) -> Route | None:
        """The most preferred of the cheapest ways to accept `text`."""
        blocks = self._blocks(text)
        last_rows, table = self._backwards(blocks)
        if table[0, EditGraph.START] >= UNREACHABLE:
            return None
        route: Route = []
        node, offset = EditGraph.START, 0
        for index, codes in enumerate(blocks):
            if index:
                table = self._rows(codes, last_rows[index])
            node, taken = _walk(
                table,
                codes,
                node,
                index == len(blocks) - 1,
                self._table_of_moves,
                self._first_move,
                self._bounds,
                self._first_bound,
            )
            route += [(offset + position, self._moves[move]) for position, move in taken]
            offset += len(codes)
        return route

    def _blocks(self, text: str) -> list[_Integers]:
        codes = _codes(text)
        if len(text) * self._nodes <= self._block_cells:
            return [codes]
        if len(text) * self._nodes > MAX_CELLS:
            raise PenmathError(
                f"{len(text):,} characters times the pattern's {self._nodes:,} states "
                f"is past the limit of {MAX_CELLS:,}"
            )
        size = max(self._block_cells // self._nodes, isqrt(len(text)))
        return [codes[start : start + size] for start in range(0, len(codes), size)]

    def _backwards(self, blocks: list[_Integers]) -> tuple[list[Table], Table]:
        """The last row of every block, and all the rows of the first."""
        last_rows = [self._end]
        for codes in blocks[:0:-1]:
            last_rows.append(self._rows(codes, last_rows[-1])[0].copy())
        return last_rows[::-1], self._rows(blocks[0], last_rows[-1])

    def _rows(self, codes: _Integers, last_row: Table) -> Table:
        return _fill(codes, last_row, self._consuming, self._empty, self._bounds, self._first_bound)


def _codes(text: str) -> _Integers:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), dtype="<i4")


def _offsets(sizes: list[int]) -> _Integers:
    return np.array([0, *accumulate(sizes)], dtype=np.int32)


def _postorder(graph: EditGraph) -> NDArray[np.int64]:
    """Each node's place in a depth-first postorder of the moves that read nothing: targets before sources."""
    ranks = [-1] * len(graph.moves)
    finished = 0
    pending = [(node, False) for node in reversed(range(len(graph.moves)))]
    while pending:
        node, expanded = pending.pop()
        if expanded:
            ranks[node] = finished = finished + 1
        elif ranks[node] < 0:
            ranks[node] = 0
            pending.append((node, True))
            pending += [(move.target, False) for move in graph.moves[node] if move.kind not in CONSUMING]
    return np.array(ranks, dtype=np.int64)


@kernel
def _holds(bounds: _Integers, first_bound: _Integers, number: int, code: int) -> bool:
    """Whether set `number` holds a character: an odd count of its bounds are at or below the code."""
    first = low = int(first_bound[number])
    high = int(first_bound[number + 1])
    while low < high:
        middle = (low + high) >> 1
        if bounds[middle] <= code:
            low = middle + 1
        else:
            high = middle
    return (low - first) & 1 == 1


@kernel
def _relax_empty_moves(row: Table, empty: _Integers) -> None:
    """Lower the costs in `row` by the moves that read nothing. In postorder, few sweeps are needed."""
    changed = True
    while changed:
        changed = False
        for move in range(len(empty)):
            cost = row[empty[move, TARGET]] + empty[move, COST]
            if cost < row[empty[move, SOURCE]]:
                row[empty[move, SOURCE]] = cost
                changed = True


@kernel
def _fill(
    codes: _Integers,
    last_row: Table,
    consuming: _Integers,
    empty: _Integers,
    bounds: _Integers,
    first_bound: _Integers,
) -> Table:
    """The table's rows before each of `codes`, followed by `last_row`."""
    table = np.full((len(codes) + 1, len(last_row)), UNREACHABLE, dtype=np.int64)
    for node in range(len(last_row)):
        table[-1, node] = last_row[node]
    # For each set, 0 if it holds the present character and else UNREACHABLE, to be added to a move's cost.
    mismatch = np.empty(len(first_bound) - 1, dtype=np.int64)
    for position in range(len(codes) - 1, -1, -1):
        for number in range(len(mismatch)):
            mismatch[number] = 0 if _holds(bounds, first_bound, number, codes[position]) else UNREACHABLE
        row, following = table[position], table[position + 1]
        for move in range(len(consuming)):
            cost = following[consuming[move, TARGET]] + consuming[move, COST] + mismatch[consuming[move, SET]]
            row[consuming[move, SOURCE]] = min(row[consuming[move, SOURCE]], cost)
        _relax_empty_moves(row, empty)
    return table


@kernel
def _walk(
    table: Table,
    codes: _Integers,
    node: int,
    to_the_end: bool,
    moves: _Integers,
    first_move: _Integers,
    bounds: _Integers,
    first_bound: _Integers,
) -> tuple[int, list[tuple[int, int]]]:
    """Read `codes` from `node` by moves that keep the least cost. Gives the last node and the shown moves.

    Between two characters the search is depth first, since empty moves can lead round a cycle: `trail` holds
    the moves taken since the last character, and `seen` the position at which each node was last entered.
    """
    taken = [(0, 0)][:0]  # An empty list whose type Numba can infer.
    seen = np.full(table.shape[1], -1, dtype=np.int64)
    trail = np.empty(table.shape[1] + 1, dtype=np.int64)
    for position in range(len(codes) + to_the_end):
        depth, move = 0, int(first_move[node])
        seen[node] = position
        while position < len(codes) or node != _ACCEPT:
            if move == first_move[node + 1]:
                depth -= 1
                node, move = int(moves[trail[depth], SOURCE]), trail[depth] + 1
                continue
            target, consumes = int(moves[move, TARGET]), int(moves[move, CONSUMES])
            if consumes:
                possible = position < len(codes) and _holds(
                    bounds, first_bound, moves[move, SET], codes[position]
                )
            else:
                possible = seen[target] != position
            if (
                not possible
                or table[position + consumes, target] + moves[move, COST] != table[position, node]
            ):
                move += 1
                continue
            trail[depth] = move
            depth, node, move = depth + 1, target, int(first_move[target])
            if consumes:
                break
            seen[node] = position
        for step in range(depth):
            if moves[trail[step], SHOWN]:
                taken.append((position, int(trail[step])))
    return node, taken
