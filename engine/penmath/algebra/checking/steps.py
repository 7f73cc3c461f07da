"""The shape of a line of working: its steps, the sides of its chains, and its lists of solutions."""

from collections.abc import Sequence
from itertools import pairwise

import sympy

from penmath.algebra.checking.claims import ORDERS
from penmath.algebra.expressions import translate
from penmath.algebra.lines import MISSING, free_names, items, name_of
from penmath.algebra.scope import Scope
from penmath.notation.templates import Node

EQUALS = ("EQUAL", "IDENTICAL", "APPROXIMATELY")
CHAINS = (*EQUALS, *ORDERS, "SIMILAR", "TO", "LABELLED_TO", "LABELLED_SIMILAR")
_FOLLOWS = ("IMPLIES", "EQUIVALENT", "THEREFORE")


def steps_of(line: Node, is_linked: bool = False) -> list[tuple[Node, bool]]:
    """The statements that arrows join, each with whether an arrow leads to it."""
    if line.head == "DIVIDES" and line.arguments[0].head in (*EQUALS, *ORDERS):
        return steps_of(line.arguments[0], is_linked)  # 2x + 3 = 7 | −3 says what will be done next.
    if line.head in _FOLLOWS:
        premise, conclusion = line.arguments
        return [
            *(steps_of(premise, is_linked) if premise != MISSING else ()),
            *(steps_of(conclusion, True) if conclusion != MISSING else ()),
        ] or [(MISSING, False)]
    sides, links = chain_of(line)
    arrows = [place for place, link in enumerate(links) if link.head == "TO"]
    if arrows and arrows[-1] < len(links) - 1 and links[arrows[-1] + 1].head in (*EQUALS, *ORDERS):
        rest = sides[arrows[-1] + 1]  # A single arrow before an equation is a ⇒.
        for link, side in zip(links[arrows[-1] + 1 :], sides[arrows[-1] + 2 :], strict=True):
            rest = Node(link.head, (rest, side), link.strokes)
        premise = links[arrows[-1]].arguments[0]
        return [*(steps_of(premise, is_linked) if premise != MISSING else ()), (rest, premise == MISSING)]
    return [(line, is_linked)]


def chain_of(tree: Node) -> tuple[list[Node], list[Node]]:
    """The sides of a = b ≤ c, and the relation that ends at each side but the first."""
    links = []
    while tree.head in CHAINS:
        links.append(tree)
        tree = tree.arguments[0]
    return [tree, *(link.arguments[1] for link in reversed(links))], links[::-1]


def edge_of(tree: Node, side: int) -> Node:
    """The first or the last operand of a line's sums and relations."""
    while tree.head in (*CHAINS, "ADD", "SUBTRACT", "MULTIPLY"):
        tree = tree.arguments[side]
    return tree


def breaks_off(line: Node) -> bool:
    return edge_of(line, 1) == MISSING and chain_of(line)[0][-1] != MISSING


def as_alternatives(tree: Node, unknowns: set[str]) -> Node:
    """x₁ = 2, x₂ = 3 and x = 2, 3 both say that x = 2 or x = 3. Every ≈ becomes an =."""
    entries: list[Node] = []
    for entry in items(tree, tree.head if tree.head in ("LIST", "OR", "AND") else "LIST"):
        sides, links = chain_of(entry)
        if not links and entries and entries[-1].head == "EQUAL" and entry.head != "IN":
            sides, links = [entries[-1].arguments[0], entry], [entries[-1]]
        if links and links[0].head in EQUALS:
            left = sides[0]
            if (
                left.head == "SUBSCRIPT"
                and name_of(left) not in unknowns
                and {name_of(left.arguments[0])} == unknowns
            ):
                left = left.arguments[0]
            entry = Node("EQUAL", (left, sides[1]), entry.strokes)
        entries.append(entry)
    names = [free_names(entry) - {"e", "i", "pi"} for entry in entries]
    is_one_unknown = len(names[0]) == 1 and all(a == b for a, b in pairwise(names))
    is_choice = is_one_unknown and (
        all(entry.head == "EQUAL" for entry in entries) or (tree.head == "LIST" and _are_rays_apart(entries))
    )
    head = "OR" if tree.head == "OR" or is_choice else "LIST"
    return entries[0] if len(entries) == 1 else Node(head, tuple(entries), tree.strokes)


def _are_rays_apart(entries: Sequence[Node]) -> bool:
    """As in x < 1, x > 3, which no number satisfies together."""
    if not all(entry.head in ORDERS for entry in entries):
        return False
    return bool(sympy.And(*(translate(entry, Scope()) for entry in entries)).as_set().is_empty)
