"""What a line is for: it may ask for a value, or define a name for the lines below. Needs no SymPy."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from string import ascii_letters

from penmath.notation import labels, symbols
from penmath.notation.templates import Node

MISSING = Node("MISSING")
CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
CAPITAL_T = ("T", r"\mathsf{T}", r"\mathtt{T}")
"""As it is typed for a transpose."""

# SymPy's printers turn these endings back into accents and fonts.
_ACCENTS = {"HAT": "hat", "BAR": "bar", "TILDE": "tilde", "VECTOR": "vec"}
_ACCENTS |= {"DOT": "dot", "DOUBLE_DOT": "ddot", "TRIPLE_DOT": "dddot"}
ALPHABETS = {r"\mathcal": "cal", r"\mathfrak": "frak", r"\mathsf": "sans", r"\mathtt": "mono"}
_COMMANDS = {label: label[1:] for label in (*symbols.GREEK, r"\hbar", r"\ell")}
_IN_ALPHABETS = {
    f"{font}{{{label}}}": _COMMANDS.get(label, label) + ending
    for font, ending in ALPHABETS.items()
    for label in (*ascii_letters, *symbols.GREEK)
}
_LETTERS = _COMMANDS | _IN_ALPHABETS
_WORDS_IN_SUBSCRIPTS = (Node("min"), Node("max"))


@dataclass(frozen=True)
class Definition:
    """A line such as a = 3 or f(x) = x²."""

    name: str
    parameters: tuple[str, ...]
    body: Node


def walk(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting += reversed(node.arguments)


def items(node: Node, head: str = "LIST") -> tuple[Node, ...]:
    """The entries of a list or the factors of a product; of anything else, itself."""
    if node.head != head:
        return (node,)
    return tuple(item for argument in node.arguments for item in items(argument, head))


def is_number(node: Node) -> bool:
    return not node.arguments and re.fullmatch(r"[0-9]+(\.[0-9]+)?", node.head) is not None


def name_of(node: Node) -> str | None:
    """The name of a variable, such as "x", "alpha", "xhat" or "a_12"; None for anything else."""
    match node.head, node.arguments:
        case head, () if head in _LETTERS or (len(head) == 1 and head.isalpha()):
            return _LETTERS.get(head, head)
        case head, (letter,) if head in _ACCENTS and not letter.arguments and (name := name_of(letter)):
            return name + _ACCENTS[head]
        case "INCREMENT", (letter,) if name := name_of(letter):
            return f"Δ{name}"
        case "SUBSCRIPT", (base, script) if name := name_of(base):
            parts = [
                part.head if is_number(part) or part in _WORDS_IN_SUBSCRIPTS else name_of(part)
                for part in items(script, "MULTIPLY")
            ]
            return None if None in parts else f"{name}_{''.join(map(str, parts))}"
    return None


def free_names(node: Node) -> set[str]:
    """The names in a tree, less those that a sum, a limit or a definite integral binds."""
    names: set[str] = set()
    waiting: list[tuple[Node, frozenset[str | None]]] = [(node, frozenset())]
    while waiting:
        node, bound = waiting.pop()
        if (name := name_of(node)) and name not in bound:
            names.add(name)
        if node.head in ("SUM", "PRODUCT", "LIMIT") and node.arguments[1].arguments:
            bound |= {name_of(node.arguments[1].arguments[0])}
        elif node.head == "INTEGRAL" and node.arguments[-1] != MISSING:
            bound |= {name_of(node.arguments[1])}
        if name is None or node.head == "SUBSCRIPT":
            waiting += [(argument, bound) for argument in node.arguments]
    return names


def letters_of(tree: Node) -> set[str]:
    """The `letter_of` each name in a tree, bound or not."""
    return {letter_of(name) for part in walk(tree) if not part.arguments and (name := name_of(part))}


def letter_of(name: str) -> str:
    """What all names that may stand for one another share: a for A, a₁₂ and ā."""
    return name.lstrip("Δ")[:1].lower()


def typed_name(text: str) -> str | None:
    r"""The name of a variable as a person types it: theta, \theta and θ are one, as are x_1 and x_{1}."""
    for label, letter in symbols.GREEK.items():
        text = text.replace(letter, label)
    for label, name in _IN_ALPHABETS.items():
        text = text.replace(label, name).replace(labels.text_of(label), name)
    return re.sub(r"[\\{}\s]", "", text) or None


def asks_value(line: Node) -> bool:
    """Whether a line ends in "="."""
    return line.head == "EQUAL" and line.arguments[1:] == (MISSING,)


def subject(line: Node) -> Node:
    """What there is to calculate in a line: in one that ends in "=", the side before that sign."""
    if not asks_value(line):
        return line
    before = line.arguments[0]
    return before.arguments[-1] if before.head == "EQUAL" else before


def _as_mapping(statement: Node) -> Definition | None:
    """f: x ↦ x², whose colon has been taken for a division."""
    if statement.head != "MAPS_TO" or statement.arguments[0].head != "DIVIDE":
        return None
    (function, variable), body = statement.arguments[0].arguments, statement.arguments[1]
    name, parameters = name_of(function), [name_of(each) for each in items(variable)]
    return Definition(name, tuple(map(str, parameters)), body) if name and None not in parameters else None


def definitions(line: Node) -> Iterator[Definition]:
    """What a line defines. With the name on both sides, as in x = 2x - 3, it is an equation instead."""
    for statement in (part for entry in items(line) for part in items(entry, "AND")):
        if mapping := _as_mapping(statement):
            yield mapping
        sides = [side for side in items(statement, "EQUAL") if side != MISSING]
        if len(sides) < 2 or statement.arguments[0] == MISSING:
            continue
        if len(sides) == 2 and name_of(sides[1]) and is_number(sides[0]):
            sides.reverse()  # 5 = a.
        # In a = b = 2, every name at the start takes the first side that is none.
        count = max(1, len(list(takewhile(name_of, sides[:-1]))))
        yield from filter(None, (_definition(target, sides[count]) for target in sides[:count]))


def _definition(target: Node, body: Node) -> Definition | None:
    parameters: list[str | None] = []
    if target.head == "CALL":
        target, parameters = target.arguments[0], [name_of(p) for p in items(target.arguments[-1])]
    name = name_of(target)
    may_recur = bool(parameters) and body.head == "CASES"
    if name and None not in parameters and (may_recur or name not in map(name_of, walk(body))):
        return Definition(name, tuple(map(str, parameters)), body)
    return None
