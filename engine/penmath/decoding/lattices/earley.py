"""The context-free case (section 4): Earley's method, with one set of items for each vertex of the lattice.

Each item keeps its least penalty and how it got it. Empty rules, which the paper first removes, are stepped
over as they are awaited (Aycock and Horspool). A split is parsed as a row of start symbols, in one pass of n³
steps where the paper takes n⁴.
"""

import math
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.decoding.lattices.dotted_rules import AWAITED, NAME, NOTHING, DottedRules, dotted_rules
from penmath.decoding.lattices.lattice import Lattice, Solution
from penmath.errors import PenmathError
from penmath.grammar.rules import Grammar, Terminal, Wildcard

MAX_ITEMS = 25_000_000
"""About a gigabyte, and enough for a thousand vertices that offer every label at every step."""
_FORECAST_FROM = 1 / 16
"""The share of the limit from which the chart's final size is forecast, so that a refusal comes early."""

_Integers: TypeAlias = NDArray[np.int32]
_Floats: TypeAlias = NDArray[np.float64]

# The columns of an item. It came from the item PREVIOUS by way of CHILD, a complete item, or else of ARC.
DOTTED, ORIGIN, PREVIOUS, CHILD, ARC = range(5)
NONE = -1
# The columns of an arc. SYMBOL is NONE for a label that the grammar lacks, and EMPTY for no label.
SOURCE, SYMBOL, INDEX = range(3)
EMPTY = -2
_ACCEPTING = 1
"""The dotted rule `∅ → S.`"""


class _Chart(NamedTuple):
    """Earley's items: rules that are read up to a dot, from an origin vertex to the vertex that holds them.

    Vertices are filled in order, and each one's items are consecutive. A vertex has at most one item for a
    dotted rule and an origin. Once it is finished, its items and their costs never change.
    """

    items: _Integers
    costs: _Floats
    """The least penalty of each item, from its origin on."""
    first_waiting: _Integers
    """(vertex, symbol): where its entries start in `waiting`. Those of the next symbol follow."""
    waiting: _Integers
    """The items of finished vertices, grouped by vertex and then by the symbol that they await."""
    waiting_costs: _Floats
    waiting_goals: NDArray[np.uint32]
    """For each entry of `waiting`: its cost, and its index in `cheapest` once its dot has moved on.

    They are copies, which the inner loop can read in order instead of jumping about in `items`.
    """
    cheapest: _Floats
    """At dotted rule × vertices + origin, the cost of the present vertex's item; infinite without one."""
    slots: _Integers
    """(dotted rule, origin): the latest such item. It is the present vertex's from `extent[0]` up."""
    unsettled: NDArray[np.bool_]
    """For each origin, whether one of the present vertex's items from there has become cheaper."""
    scratch: _Integers
    """Room for one vertex's items."""
    extent: _Integers
    """The present vertex's first item, and the count of all items."""


class ContextFreeLanguage:
    def __init__(self, grammar: Grammar) -> None:
        self._rules = cache(partial(dotted_rules, grammar))

    def solve(self, lattice: Lattice, split: bool) -> Solution | None:
        rules = self._rules(split)
        arcs, penalties, first_arc = _entering(lattice, rules)
        chart = _empty_chart(lattice.size, rules)
        sizes: list[int] = []  # Of the chart, after each vertex.
        for vertex in range(lattice.size):
            chart = _with_room(chart, len(rules.table) * (vertex + 1))
            entering = slice(first_arc[vertex], first_arc[vertex + 1])
            _scan(chart, arcs[entering], penalties[entering], len(rules.vanishing), rules.symbols[Wildcard()])
            _complete(chart, vertex, rules.table, rules.vanishing)
            _predict(
                chart,
                vertex,
                rules.table,
                rules.vanishing,
                rules.beginnings,
                rules.first_beginning,
                rules.penalties,
            )
            accepting = (
                int(chart.slots[_ACCEPTING, 0]) if chart.slots[_ACCEPTING, 0] >= chart.extent[0] else None
            )
            _finish(chart, vertex, rules.table)
            sizes.append(int(chart.extent[1]))
            if sizes[-1] > _FORECAST_FROM * MAX_ITEMS and _forecast(sizes, lattice.size) > MAX_ITEMS:
                raise _too_large()
        return None if accepting is None else _derivation(chart, accepting, rules.after_piece)


def _entering(lattice: Lattice, rules: DottedRules) -> tuple[_Integers, _Floats, list[int]]:
    """The arcs sorted by target, their penalties, and where each vertex's start."""
    order = sorted(enumerate(lattice.arcs), key=lambda entry: entry[1].target)
    rows = [
        (arc.source, rules.symbols.get(Terminal(arc.label), NONE) if arc.label else EMPTY, index)
        for index, arc in order
    ]
    first = np.searchsorted([arc.target for _, arc in order], np.arange(lattice.size + 1))
    penalties = np.array([arc.penalty for _, arc in order], dtype=np.float64)
    return np.array(rows, dtype=np.int32).reshape(-1, INDEX + 1), penalties, first.tolist()


def _forecast(sizes: list[int], vertices: int) -> float:
    """The items at the end, if the chart goes on growing by the power of the vertices that it has so far."""
    half = (len(sizes) + 1) // 2
    power = math.log(sizes[-1] / sizes[half - 1], len(sizes) / half) if len(sizes) > 1 else 0.0
    return sizes[-1] * math.pow(vertices / len(sizes), min(power, 2.0))


def _too_large() -> PenmathError:
    return PenmathError(f"this lattice and grammar need more Earley items than the limit of {MAX_ITEMS:,}")


def _empty_chart(vertices: int, rules: DottedRules) -> _Chart:
    if vertices * len(rules.table) > MAX_ITEMS:
        raise _too_large()
    return _Chart(
        items=np.empty((0, ARC + 1), dtype=np.int32),
        costs=np.empty(0),
        first_waiting=np.zeros((vertices, len(rules.symbols) + 1), dtype=np.int32),
        waiting=np.empty(0, dtype=np.int32),
        waiting_costs=np.empty(0),
        waiting_goals=np.empty(0, dtype=np.uint32),
        cheapest=np.full(len(rules.table) * vertices, np.inf),
        slots=np.full((len(rules.table), vertices), NONE, dtype=np.int32),
        unsettled=np.zeros(vertices, dtype=np.bool_),
        scratch=np.empty(len(rules.table) * vertices, dtype=np.int32),
        extent=np.zeros(2, dtype=np.int32),
    )


def _with_room(chart: _Chart, more: int) -> _Chart:
    count = int(chart.extent[1])
    if count + more <= len(chart.costs):
        return chart
    if count + more > MAX_ITEMS:
        raise _too_large()
    size = min(4 * (count + more), MAX_ITEMS)
    grown = {}
    for name in "items", "costs", "waiting", "waiting_costs", "waiting_goals":
        old = getattr(chart, name)
        grown[name] = np.empty_like(old, shape=(size, *old.shape[1:]))
        grown[name][:count] = old[:count]
    return chart._replace(**grown)


def _derivation(chart: _Chart, accepting: int, after_piece: int) -> Solution:
    arcs: list[int] = []
    arcs_after_cuts = []
    pending = [accepting]
    while pending:  # from right to left
        dotted, _, previous, child, arc = chart.items[pending.pop()].tolist()
        if dotted == after_piece:
            arcs_after_cuts.append(len(arcs))
        if arc != NONE:
            arcs.append(arc)
        pending += [item for item in (previous, child) if item != NONE]
    cuts = [len(arcs) - after for after in reversed(arcs_after_cuts)]
    return Solution(float(chart.costs[accepting]), arcs[::-1], cuts)


@kernel
def _offer(chart: _Chart, dotted: int, origin: int, cost: float, previous: int, child: int, arc: int) -> None:
    """Put an item in the present vertex's set, unless it is there as cheaply."""
    item = chart.slots[dotted, origin]
    if item < chart.extent[0]:
        item = chart.slots[dotted, origin] = chart.extent[1]
        chart.extent[1] += 1
    elif chart.costs[item] <= cost:
        return
    chart.costs[item] = chart.cheapest[dotted * len(chart.unsettled) + origin] = cost
    chart.items[item, DOTTED], chart.items[item, ORIGIN] = dotted, origin
    chart.items[item, PREVIOUS], chart.items[item, CHILD], chart.items[item, ARC] = previous, child, arc
    chart.unsettled[origin] = True


@kernel
def _scan(chart: _Chart, arcs: _Integers, penalties: _Floats, first_terminal: int, wildcard: int) -> None:
    """Scanning (rule 2): move the dot over each entering arc's label. An empty arc does not move it."""
    for row in range(len(arcs)):
        symbol, first = np.int64(arcs[row, SYMBOL]), chart.first_waiting[arcs[row, SOURCE]]
        for awaited in range(first_terminal, len(first) - 1):
            if symbol == EMPTY or awaited in (symbol, wildcard):
                for item in chart.waiting[first[awaited] : first[awaited + 1]]:
                    dotted = chart.items[item, DOTTED] + (symbol != EMPTY)
                    cost = chart.costs[item] + penalties[row]
                    _offer(chart, dotted, chart.items[item, ORIGIN], cost, item, NONE, arcs[row, INDEX])


@kernel
def _complete(chart: _Chart, vertex: int, table: _Integers, vanishing: _Floats) -> None:
    """Completion (rule 4). It affects no item with a later origin, so origins are taken latest first."""
    completed = np.empty(len(vanishing))
    for origin in range(vertex - 1, -1, -1):
        if chart.unsettled[origin]:
            completed[:] = np.inf
        while chart.unsettled[origin]:
            chart.unsettled[origin] = False
            for dotted in range(len(table) - 1, -1, -1):
                item = chart.slots[dotted, origin]
                if item < chart.extent[0]:
                    continue
                awaited, name, cost = table[dotted, AWAITED], table[dotted, NAME], chart.costs[item]
                if awaited == NOTHING and cost < completed[name]:
                    completed[name] = cost
                    _advance(
                        chart, chart.first_waiting[origin, name], chart.first_waiting[origin, name + 1], item
                    )
                elif NOTHING < awaited < len(vanishing) and vanishing[awaited] < np.inf:
                    _offer(chart, dotted + 1, origin, cost + vanishing[awaited], item, NONE, NONE)


@kernel
def _advance(chart: _Chart, first: int, end: int, child: int) -> None:
    """Move the dot over `child` in each of `waiting[first:end]`.

    This is the n³ part. Nearly every offer is refused, so a loop without calls looks for those that are not.
    """
    cost, cheapest, scratch = chart.costs[child], chart.cheapest, chart.scratch
    costs, goals = chart.waiting_costs[first:end], chart.waiting_goals[first:end]
    better = 0
    for entry in range(len(costs)):
        if costs[entry] + cost < cheapest[goals[entry]]:
            scratch[better] = entry
            better += 1
    for entry in scratch[:better]:
        parent = chart.waiting[first + entry]
        dotted, origin = chart.items[parent, DOTTED], chart.items[parent, ORIGIN]
        _offer(chart, dotted + 1, origin, costs[entry] + cost, parent, child, NONE)


@kernel
def _predict(
    chart: _Chart,
    vertex: int,
    table: _Integers,
    vanishing: _Floats,
    beginnings: _Integers,
    first_beginning: _Integers,
    penalties: _Floats,
) -> None:
    """Prediction (rules 1 and 3): begin here the rules of each non-terminal that is awaited here."""
    if vertex == 0:
        _offer(chart, 0, 0, 0.0, NONE, NONE, NONE)
    predicted = np.zeros(len(vanishing), dtype=np.bool_)
    item = chart.extent[0]
    while item < chart.extent[1]:
        dotted = chart.items[item, DOTTED]
        awaited = table[dotted, AWAITED]
        if NOTHING < awaited < len(vanishing):
            if not predicted[awaited]:
                predicted[awaited] = True
                for rule in range(first_beginning[awaited], first_beginning[awaited + 1]):
                    _offer(chart, beginnings[rule], vertex, penalties[rule], NONE, NONE, NONE)
            if chart.items[item, ORIGIN] == vertex and vanishing[awaited] < np.inf:
                _offer(chart, dotted + 1, vertex, chart.costs[item] + vanishing[awaited], item, NONE, NONE)
        item += 1
    chart.unsettled[vertex] = False


@kernel
def _finish(chart: _Chart, vertex: int, table: _Integers) -> None:
    """Sort the vertex's items into `waiting` by counting, and leave the chart ready for the next vertex."""
    first, vertices = chart.first_waiting[vertex], len(chart.unsettled)
    for item in range(chart.extent[0], chart.extent[1]):
        awaited = table[chart.items[item, DOTTED], AWAITED]
        if awaited != NOTHING:
            first[awaited] += 1
    first[0] += chart.extent[0]
    for symbol in range(1, len(first)):
        first[symbol] += first[symbol - 1]
    for item in range(chart.extent[0], chart.extent[1]):
        awaited = table[chart.items[item, DOTTED], AWAITED]
        place = chart.items[item, DOTTED] * vertices + chart.items[item, ORIGIN]
        chart.cheapest[place] = np.inf
        if awaited != NOTHING:
            first[awaited] -= 1
            chart.waiting[first[awaited]] = item
            chart.waiting_costs[first[awaited]] = chart.costs[item]
            chart.waiting_goals[first[awaited]] = place + vertices
    chart.extent[0] = chart.extent[1]
