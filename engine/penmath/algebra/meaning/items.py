"""Small questions about the items of a baseline, and ways to join them."""

from collections.abc import Iterable, Sequence

from penmath.algebra.lines import is_number
from penmath.notation.templates import Node

END = Node("END")
BRACKETS = ("ROUND", "SQUARE", "ARGUMENTS")
SCRIPTS = ("SUPER", "SUB", "PRIMES")
POSTFIXES = (*SCRIPTS, "!", "%")
_NO_OPERANDS = ("SIGN", ",", ";", "END", "LIMITS", *POSTFIXES)


def at(items: Sequence[Node], place: int) -> Node:
    """The item at a place, or END outside the baseline."""
    return items[place] if 0 <= place < len(items) else END


def sign_of(item: Node) -> str | None:
    """The head that a sign will give its tree, such as "ADD"; None if the item is no sign."""
    return item.arguments[0].head if item.head == "SIGN" else None


def starts_operand(item: Node) -> bool:
    return item.head not in _NO_OPERANDS


def is_letter(item: Node) -> bool:
    return len(item.head) == 1 and item.head.isalpha()


def is_whole(item: Node) -> bool:
    return is_number(item) and "." not in item.head


def contents(item: Node) -> tuple[Node, ...]:
    """The items inside brackets or a script."""
    inner = item.arguments[0]
    return inner.arguments if inner.head == "BASELINE" else (inner,)


def text_of(node: Node) -> str:
    """The digits or letters of a baseline, run together."""
    inner = node.arguments if node.head == "BASELINE" else (node,)
    return "".join(item.head for item in inner if item.head != "SPACE")


def strokes_of(nodes: Iterable[Node]) -> frozenset[int]:
    return frozenset[int]().union(*(node.strokes for node in nodes))


def joined(head: str, *arguments: Node, also: Iterable[Node] = ()) -> Node:
    """A node over the strokes of its arguments, and of the items that it `also` replaces."""
    return Node(head, arguments, strokes_of((*arguments, *also)))


def refusal(message: str, items: Iterable[Node]) -> Node:
    """A part that has no meaning. It becomes an error only if its value is needed."""
    return Node("REFUSED", (Node(message),), strokes_of(items))
