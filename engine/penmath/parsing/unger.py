"""The tabular variant of Unger's method (section 4.2.2).

Cells are filled top-down and once each. A cell waits on the stack until the cells of its parts
are known, and then becomes one node for each relational class among its trees.
"""

from penmath._support.compiled import kernel, subroutine
from penmath.grading.interface import BOX
from penmath.grammar.analysis import FIRST, ITEM, KIND, LINK, SECOND, Steps
from penmath.notation.layout import Link
from penmath.parsing.bits import BitRows, Bits, load, lowest, within
from penmath.parsing.rectangles import BACKWARD_LINKS, TAIL_LINKS, can_link, find_set, find_splits
from penmath.parsing.references import refer
from penmath.parsing.table import (
    CELLS,
    EDGES,
    EMPTY,
    FULL,
    NODES,
    NONE,
    PAIRS,
    RULED_OUT,
    UNKNOWN,
    Edge,
    Label,
    Node,
    Pair,
    Seeds,
    Set,
    Split,
    Table,
)

_RIGHT = int(Link.RIGHT)
_START = 0


@kernel
def parse(table: Table, seeds: Seeds, grammar: Steps, page: BitRows, most_work: int) -> int:
    """Fill the start symbol's cell on all strokes, and give its first node; negative if it has none."""
    return _parse(refer(table), refer(seeds), refer(grammar), load(page, 0), most_work)


@subroutine
def _parse(table: Table, seeds: Seeds, grammar: Steps, page: Bits, most_work: int) -> int:
    root = find_set(table, seeds, grammar, page, seeds.orders.shape[1])
    if root == NONE:
        return EMPTY
    depth = _push(table, 0, root, _START)
    while depth and not table.used[FULL]:
        here, item = table.stack[depth - 1, 0], table.stack[depth - 1, 1]
        if table.cells[here, item] != UNKNOWN:
            depth -= 1
            continue
        deeper = _push_parts(table, seeds, grammar, depth, here, item)
        if deeper == depth:
            _fill(table, seeds, grammar, here, item)
            table.used[FULL] |= table.used[CELLS] + table.used[EDGES] > most_work
        depth = deeper
    return int(table.cells[root, _START])


@subroutine
def _push(table: Table, depth: int, here: int, item: int) -> int:
    if table.cells[here, item] != UNKNOWN:
        return depth
    if depth == len(table.stack):
        table.used[FULL] = True
        return depth
    table.stack[depth, 0], table.stack[depth, 1] = here, item
    return depth + 1


@subroutine
def _splits(table: Table, grammar: Steps, here: int, step: int) -> range:
    """A set's splits; none if no split has the step's link, as holds for most steps on a long row."""
    start, linked = table.sets[here, Set.SPLITS], table.sets[here, Set.LINKS] >> grammar.steps[step, LINK] & 1
    return range(start, table.sets[here, Set.SPLITS_END] if linked else start)


@subroutine
def _suits(table: Table, grammar: Steps, split: int, step: int) -> bool:
    """Whether a split has the step's link, and no semantic lock forbids the step there."""
    kind = table.splits[split, Split.KIND]
    related = table.splits[split, Split.LINKS] >> grammar.steps[step, LINK] & 1
    return bool(related and (kind == NONE or kind == grammar.steps[step, KIND]))


@subroutine
def _push_parts(table: Table, seeds: Seeds, grammar: Steps, depth: int, here: int, item: int) -> int:
    """Ask for the cells that this one needs: a split's smaller part first, its larger only if that parses."""
    for step in range(grammar.starts[item], grammar.starts[item + 1]):
        if grammar.steps[step, SECOND] == NONE:
            depth = _push(table, depth, here, grammar.steps[step, FIRST])
            continue
        if table.sets[here, Set.SPLITS] == NONE:
            find_splits(table, seeds, grammar, here)
        for split in _splits(table, grammar, here, step):
            if not _suits(table, grammar, split, step):
                continue
            small = table.splits[split, Split.FIRST], grammar.steps[step, FIRST]
            large = table.splits[split, Split.SECOND], grammar.steps[step, SECOND]
            if table.sets[small[0], Set.SIZE] > table.sets[large[0], Set.SIZE]:
                small, large = large, small
            if table.cells[large] != RULED_OUT:
                needed = large if table.cells[small] >= 0 else small
                depth = _push(table, depth, needed[0], needed[1])
    return depth


@subroutine
def _fill(table: Table, seeds: Seeds, grammar: Steps, here: int, item: int) -> None:
    """Make a cell's nodes and edges. The cells of its parts are all filled by now."""
    start = table.used[NODES]
    _add_terminals(table, seeds, grammar, start, here, item)
    for step in range(grammar.starts[item], grammar.starts[item + 1]):
        first_item, second_item = grammar.steps[step, FIRST], grammar.steps[step, SECOND]
        if second_item == NONE:
            for part in _nodes(table, here, first_item):
                ends = table.nodes[part, Node.HEAD], table.nodes[part, Node.TAIL]
                node = _node(table, start, here, ends[0], ends[1], here, table.nodes[part, Node.SHAPE])
                _add_edge(table, node, step, part, NONE, NONE)
            continue
        for split in _splits(table, grammar, here, step):
            if _suits(table, grammar, split, step):
                for first in _nodes(table, table.splits[split, Split.FIRST], first_item):
                    for second in _nodes(table, table.splits[split, Split.SECOND], second_item):
                        _join(table, seeds, grammar, start, here, split, step, first, second)
    table.used[CELLS] += 1
    table.cells[here, item] = EMPTY
    if table.used[NODES] > start:
        table.cells[here, item] = start
        table.nodes[start, Node.END] = table.used[NODES]


@subroutine
def _nodes(table: Table, here: int, item: int) -> range:
    start = table.cells[here, item]
    return range(start, table.nodes[start, Node.END] if start >= 0 else start)


@subroutine
def _add_terminals(table: Table, seeds: Seeds, grammar: Steps, start: int, here: int, item: int) -> None:
    strokes = load(table.bits, here)
    slot = lowest(strokes)
    for membership in range(seeds.member_starts[slot], seeds.member_starts[slot + 1]):
        group = seeds.memberships[membership]
        if load(seeds.groups, group) != strokes or _locked_otherwise(seeds, strokes, item):
            continue
        for label in range(seeds.label_starts[group], seeds.label_starts[group + 1]):
            step = grammar.terminal[item, seeds.labels[label, Label.COLUMN]]
            if step != NONE:
                node = _node(table, start, here, here, here, here, seeds.labels[label, Label.SHAPE])
                _add_edge(table, node, step, NONE, NONE, seeds.labels[label, Label.NAME])


@subroutine
def _locked_otherwise(seeds: Seeds, symbol: Bits, item: int) -> bool:
    other = False
    for lock in range(len(seeds.locks)):
        other |= within(load(seeds.locks, lock), symbol) and seeds.kinds[lock] != item
    return other


@subroutine
def _join(
    table: Table,
    seeds: Seeds,
    grammar: Steps,
    start: int,
    here: int,
    split: int,
    step: int,
    first: int,
    second: int,
) -> None:
    """Add the edge that joins two nodes, if the link between their symbols is a candidate."""
    nodes, link = table.nodes, grammar.steps[step, LINK]
    anchor, other = (second, first) if BACKWARD_LINKS >> link & 1 else (first, second)
    parent = nodes[anchor, Node.TAIL] if TAIL_LINKS >> link & 1 else nodes[anchor, Node.HEAD]
    child = nodes[other, Node.HEAD]
    if not can_link(seeds, link, load(table.bits, child), load(table.bits, parent)):
        return
    tail = nodes[second if link == _RIGHT else anchor, Node.TAIL]
    near, shape = here, BOX
    if grammar.rest[grammar.steps[step, ITEM]]:
        near, shape = nodes[first, Node.SET], nodes[first, Node.SHAPE]
    node = _node(table, start, here, nodes[anchor, Node.HEAD], tail, near, shape)
    parts = (
        nodes[first, Node.SET],
        nodes[second, Node.NEAR],
        nodes[first, Node.SHAPE],
        nodes[second, Node.SHAPE],
    )
    _add_edge(table, node, step, first, second, _pair(table, split, (link, parent, child, *parts)))


@subroutine
def _node(table: Table, start: int, here: int, head: int, tail: int, near: int, shape: int) -> int:
    """The node of this relational class in the cell that is being filled."""
    nodes, row = table.nodes, table.used[NODES]
    for node in range(start, row):
        ends = nodes[node, Node.HEAD] == head and nodes[node, Node.TAIL] == tail
        if ends and nodes[node, Node.NEAR] == near and nodes[node, Node.SHAPE] == shape:
            return node
    if row == len(nodes):
        table.used[FULL] = True
        return NONE
    nodes[row, Node.SET], nodes[row, Node.HEAD], nodes[row, Node.TAIL] = here, head, tail
    nodes[row, Node.NEAR], nodes[row, Node.SHAPE] = near, shape
    table.used[NODES] += 1
    return int(row)


@subroutine
def _pair(table: Table, split: int, columns: tuple[int, ...]) -> int:
    """The one row for this pair: many steps share it, and it is graded once."""
    pair = table.splits[split, Split.PAIRS]
    while pair != NONE:
        same = True
        for column in range(len(columns)):
            same &= table.pairs[pair, column] == columns[column]
        if same:
            return int(pair)
        pair = table.pairs[pair, Pair.EARLIER]
    row = table.used[PAIRS]
    if row == len(table.pairs):
        table.used[FULL] = True
        return NONE
    for column in range(len(columns)):
        table.pairs[row, column] = columns[column]
    table.pairs[row, Pair.EARLIER] = table.splits[split, Split.PAIRS]
    table.splits[split, Split.PAIRS] = row
    table.used[PAIRS] += 1
    return int(row)


@subroutine
def _add_edge(table: Table, node: int, step: int, first: int, second: int, detail: int) -> None:
    edges, row = table.edges, table.used[EDGES]
    if row == len(edges):
        table.used[FULL] = True
        return
    edges[row, Edge.NODE], edges[row, Edge.STEP], edges[row, Edge.DETAIL] = node, step, detail
    edges[row, Edge.FIRST], edges[row, Edge.SECOND] = first, second
    table.used[EDGES] += 1
