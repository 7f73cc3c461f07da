"""Parse tables and forests as text, for debugging. docs/walkthrough.md shows how to read them."""

import numpy as np
from numpy.typing import NDArray

from penmath.grammar.analysis import ITEM, Analysis
from penmath.notation.layout import Link
from penmath.parsing import bits
from penmath.parsing.forest import Forest
from penmath.parsing.table import NONE, SETS, Edge, Node, Pair, Set, Split, Table


def dump_table(table: Table, analysis: Analysis) -> str:
    """Each valid set by its strokes' slots, with its splits and the items that it has trees for."""
    members, names, lines = bits.unpack(table.bits[: table.used[SETS]]), _item_names(analysis), []
    for here in np.flatnonzero(table.sets[: len(members), Set.OPEN]).tolist():
        found = [names[item] for item in np.flatnonzero(table.cells[here] >= 0)]
        lines.append(f"{_braced(members[here])}: {', '.join(found) or 'no tree'}")
        start, end = table.sets[here, [Set.SPLITS, Set.SPLITS_END]]
        for split in table.splits[start:end] if start != NONE else ():
            links = " or ".join(link.name for link in Link if split[Split.LINKS] >> link & 1)
            first, second = (_braced(members[split[side]]) for side in (Split.FIRST, Split.SECOND))
            lines.append(f"    split {first} {links} {second}")
    return "\n".join(lines)


def dump_forest(forest: Forest, analysis: Analysis) -> str:
    """Each node with its number, item and strokes, and after the arrow each way to derive it."""
    names, lines = _item_names(analysis), []
    for number, node in enumerate(forest.nodes):
        edges = forest.edges[forest.starts[number] : forest.starts[number + 1]]
        step = edges[0, Edge.STEP]
        item = "root" if step == NONE else names[analysis.arrays.steps[step, ITEM]]
        ways = " | ".join(_derivation(forest, edge) for edge in edges)
        lines.append(f"#{number} {item} {_braced(forest.members[node[Node.SET]])} -> {ways}")
    return "\n".join(lines)


def _derivation(forest: Forest, edge: NDArray[np.int32]) -> str:
    first, second, detail = edge[[Edge.FIRST, Edge.SECOND, Edge.DETAIL]].tolist()
    if first == NONE:
        return f"'{forest.names[detail]}'"
    return (
        f"#{first}" if second == NONE else f"#{first} {Link(forest.pairs[detail, Pair.LINK]).name} #{second}"
    )


def _item_names(analysis: Analysis) -> list[str]:
    """The rest of a production has no name of its own, so it goes by its number."""
    return [f"rest-{n}" if isinstance(item, tuple) else str(item) for item, n in analysis.items.items()]


def _braced(members: NDArray[np.bool_]) -> str:
    return "{" + " ".join(map(str, np.flatnonzero(members))) + "}"
