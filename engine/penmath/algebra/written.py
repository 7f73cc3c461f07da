"""A reading's tree as it was written: each baseline is again a flat run of operands and signs.

The grammar must choose a tree without seeing the page. It cannot know that p is a function, or that
the commas of 1,5 + 2,5 are decimal, and its tree drops brackets and the difference between · and ×.
So what the grammar is sure of is kept (fractions, scripts, names, paired brackets), and precedence
is left to `penmath.algebra.meaning`. 2(x + 1)² becomes BASELINE(2, ROUND(…), SUPER(2)).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import groupby

from penmath.algebra.lines import ALPHABETS, MISSING, is_number, name_of
from penmath.notation.labels import BINOMIAL, COLUMN, GOES_ON, plain_label, text_of
from penmath.notation.layout import Symbol
from penmath.notation.reading import Reading
from penmath.notation.templates import Node


@dataclass(frozen=True)
class Typing:
    """What typed LaTeX says and ink could not, by stroke."""

    spaced: frozenset[int] = frozenset()
    """The symbols that have a space before them."""
    braced: frozenset[int] = frozenset()
    """Commas typed as {,}, which are part of a number."""
    parentheses: frozenset[int] = frozenset()
    """Each ( that was typed as such. Unlike that of a pmatrix, it may begin a binomial."""


class Level(IntEnum):
    """How tightly a construct holds its operands."""

    LIST = 0
    IMPLICATION = 1
    OR = 2
    AND = 3
    RELATION = 4
    SUM = 5
    PRODUCT = 6
    SIGNED = 7
    SIDE_BY_SIDE = 8
    ATOM = 9


IMPLICATIONS = ("IMPLIES", "EQUIVALENT", "IMPLIED_BY", "THEREFORE")
ORDERS = ("LESS", "GREATER", "AT_MOST", "AT_LEAST")
RELATIONS = (
    *("EQUAL", "UNEQUAL", "IDENTICAL", "NOT_IDENTICAL", "APPROXIMATELY", *ORDERS, "IN", "NOT_IN"),
    *("SIMILAR", "TO", "MAPS_TO", "FROM", "CORRESPONDS", "DIVIDES", "LABELLED_TO", "LABELLED_SIMILAR"),
)
ADDITIONS = ("ADD", "SUBTRACT", "PLUS_MINUS", "MINUS_PLUS")
SIGN_OF_ONE = {
    "NEGATE": "SUBTRACT",
    "POSITIVE": "ADD",
    "PLUS_MINUS": "PLUS_MINUS",
    "MINUS_PLUS": "MINUS_PLUS",
}
"""For each head of one operand, the head that the same sign has between two."""

_INFIXES = (
    dict.fromkeys(IMPLICATIONS, Level.IMPLICATION)
    | {"OR": Level.OR, "AND": Level.AND}
    | dict.fromkeys((*RELATIONS, "COLON"), Level.RELATION)
    | dict.fromkeys(ADDITIONS, Level.SUM)
)
_PRODUCT_SIGNS = {r"\times": "CROSS_PRODUCT", r"\cdot": "DOT_PRODUCT", r"\bullet": "DOT_PRODUCT"}
_PRODUCT_SIGNS |= {"/": "SLASH", r"\div": "DIVIDE"}
_SCRIPTS = {"POWER": "SUPER", "SUBSCRIPT": "SUB", "PRIME": "PRIMES", "PRIMED_NUMBER": "PRIMES"}
_MARKS = {"FACTORIAL": "!", "PERCENT": "%"}
_STRAYS = {r"\%": "%", "!": "!", ".": ".", ",": ","}
_BRACKETS = {("(", ")"): "ROUND", ("[", "]"): "SQUARE"}
_IN_NUMBERS = frozenset("0123456789.,")
_BOLD_FONTS = (r"\mathbf", r"\boldsymbol")
PARTIAL = Node("PARTIAL")
"""The argument of a derivative's sign, if it is written with ∂."""


def trees(reading: Reading, typing: Typing | None = None) -> tuple[Node, ...]:
    """Each line as it was written."""
    return tuple(_Flattener(line, typing or Typing()).line() for line in reading.lines or (reading,))


def sign(head: str, *labels: Node) -> Node:
    """A sign in a baseline. Its head is that of the tree which it will make."""
    return Node("SIGN", (Node(head), *labels))


class _Flattener:
    def __init__(self, line: Reading, typing: Typing) -> None:
        self._reading, self._typing = line, typing
        self._words = dict(_upright_words(line))
        self._parts = {part.strokes: part for part in line.walk()}
        self._brackets = {
            part.children[1].strokes: Node(head, (), part.strokes)
            for part in line.walk()
            if len(part.children) == 3 and (head := _BRACKETS.get(_ends(part)))
        }

    def line(self) -> Node:
        return self._baseline(self._reading.semantics, frozenset())

    def _baseline(self, node: Node, around: frozenset[int], *, words: bool = True) -> Node:
        """`around` is the strokes of the node's parent, whose brackets are not to be counted twice."""
        items = self._operand(node, around, Level.LIST)
        return Node("BASELINE", tuple(self._with_words(items) if words else items), node.strokes)

    def _operand(self, node: Node, around: frozenset[int], least: Level) -> list[Node]:
        """A node's items. One that binds more loosely than `least` stays whole, as if in brackets."""
        if node.strokes != around and (brackets := self._brackets.get(node.strokes)):
            return [Node(brackets.head, (self._baseline(node, node.strokes),), brackets.strokes)]
        level, items = self._items(node)
        return items if level >= least else [Node("BASELINE", tuple(items), node.strokes)]

    def _items(self, node: Node) -> tuple[Level, list[Node]]:
        head, strokes, part = node.head, node.strokes, self._parts.get(node.strokes)

        def operand(place: int, least: int) -> list[Node]:
            return self._operand(node.arguments[place], strokes, Level(least))

        def inner(*nodes: Node) -> tuple[Node, ...]:
            return tuple(each if each == MISSING else self._baseline(each, strokes) for each in nodes)

        def between(level: Level, item: Node) -> tuple[Level, list[Node]]:
            right = level if level is Level.IMPLICATION else level + 1
            return level, [*operand(0, level), item, *operand(1, right)]

        if part is None:
            return Level.ATOM, [node]
        middle = part.children[1] if len(part.children) > 1 else part
        match head, node.arguments:
            case _, () if is_number(node) or head.endswith("."):
                return Level.ATOM, self._digits(node, part)
            case _, () if name_of(node) and len(part.symbols) == 1:
                return Level.ATOM, [_in_its_font(node, part.symbols[0].label)]
            case "TEXT", (words,):
                return Level.SIDE_BY_SIDE, [
                    Node("WORD", (Node(word, (), strokes),), strokes) for word in words.head.split()
                ]
            case "LIST", _ if len(part.children) == 3 and middle.latex in (",", ";"):
                first, last = (self._operand(p.semantics, strokes, Level.LIST) for p in part.children[::2])
                return Level.LIST, [*first, self._mark(middle.latex, middle.strokes), *last]
            case "INTERVAL", (_, _, left, right) if left.head == right.head == "CLOSED":
                comma = self._mark(part.children[2].latex, part.children[2].strokes)
                ends = Node("BASELINE", (*operand(0, Level.LIST), comma, *operand(1, Level.LIST)), strokes)
                return Level.ATOM, [Node("SQUARE", (ends,), strokes)]
            case _, (_, _, *labels) if head in _INFIXES:
                return between(_INFIXES[head], sign(head, *inner(*labels)))
            case _, (_,) if head in SIGN_OF_ONE:
                return Level.SIGNED, [sign(SIGN_OF_ONE[head]), *operand(0, Level.PRODUCT)]
            case "MULTIPLY", (_, _) if len(part.children) == 3 and middle.latex == ".":
                return between(Level.PRODUCT, self._mark(".", middle.strokes))
            case "MULTIPLY", (_, _) if len(part.children) == 3 or _starts_with_sign(part):
                return between(Level.PRODUCT, sign(_PRODUCT_SIGNS.get(plain_label(middle.latex), head)))
            case "MULTIPLY", (_, _):
                return Level.SIDE_BY_SIDE, [*operand(0, Level.SIDE_BY_SIDE), *operand(1, Level.SIDE_BY_SIDE)]
            case "DIVIDE", (_, _) if part.relation == "right":
                slash = sign(_PRODUCT_SIGNS.get(plain_label(middle.latex), head))
                return between(Level.PRODUCT, replace(slash, strokes=middle.strokes))
            case "DIVIDE", (_, _):
                return Level.ATOM, [Node("FRACTION", inner(*node.arguments), strokes)]
            case "MODULO", (_, _) if not _is_congruence(node, middle):
                return Level.RELATION, [*operand(0, Level.RELATION), sign(head), *operand(1, Level.SUM)]
            case _, (_, script) if head in _SCRIPTS:
                item = Node(_SCRIPTS[head], (self._baseline(script, strokes, words=False),), strokes)
                return Level.SIDE_BY_SIDE, [*operand(0, Level.SIDE_BY_SIDE), item]
            case _, (_,) if head in _MARKS:
                return Level.SIDE_BY_SIDE, [*operand(0, Level.SIDE_BY_SIDE), Node(_MARKS[head], (), strokes)]
            case "CALL", (_, argument):
                brackets = self._brackets.get(argument.strokes, argument)
                arguments = Node("ARGUMENTS", (self._baseline(argument, argument.strokes),), brackets.strokes)
                return Level.SIDE_BY_SIDE, [*operand(0, Level.SIDE_BY_SIDE), arguments]
            case "APPLY", (function, _):
                return Level.SIDE_BY_SIDE, [*self._function(function), *operand(1, Level.SIGNED)]
            case "STRAY", (symbol,) if symbol.head in _STRAYS:
                return Level.ATOM, [self._mark(_STRAYS[symbol.head], strokes)]
            case "STRAY", (symbol,) if symbol.head in (r"\sin", r"\cos", r"\tan"):
                return Level.ATOM, self._function(Node(symbol.head[1:], (), strokes))
            case "SUM" | "PRODUCT" | "LIMIT" | "DERIVATIVE", (_, *limits) if part.relation == "right":
                is_partial = any(symbol.label == r"\partial" for symbol in part.children[0].symbols)
                kind = Node(head, (PARTIAL,) * is_partial)
                large = Node("OPERATOR", (kind, *inner(*limits)), part.children[0].strokes)
                return Level.SIDE_BY_SIDE, [large, *operand(0, Level.PRODUCT)]
            case "EVALUATED", (_, lower, upper):
                return Level.PRODUCT, [
                    *operand(0, Level.PRODUCT),
                    Node("LIMITS", inner(lower, upper), strokes),
                ]
            case "BINOMIAL" | "MATRIX", (grid,) if part.symbols[0].label == BINOMIAL:
                return Level.ATOM, [Node("BINOMIAL", inner(grid), strokes)]
            case "BINOMIAL" | "MATRIX", (grid,) if head == "BINOMIAL" or self._may_be_binomial(part):
                return Level.ATOM, [Node("TWO_ROWS", inner(grid), strokes)]
            case "RECURRING", _:
                return Level.ATOM, [node]
        return Level.ATOM, [Node(head, inner(*node.arguments), strokes)]

    def _may_be_binomial(self, matrix: Reading) -> bool:
        bracket = matrix.symbols[0]
        return bracket.label == COLUMN and bracket.strokes <= self._typing.parentheses

    def _digits(self, number: Node, part: Reading) -> list[Node]:
        """One item for each digit and mark, as the grammar's numbers may end in the wrong places."""
        if not _IN_NUMBERS.issuperset(symbol.label for symbol in part.symbols):
            return [number]
        items = []
        for symbol in part.symbols:
            if not symbol.strokes.isdisjoint(self._typing.spaced):
                items.append(Node("SPACE"))
            items.append(self._mark(symbol.label, symbol.strokes))
        return items

    def _mark(self, label: str, strokes: frozenset[int]) -> Node:
        return Node(label if strokes.isdisjoint(self._typing.braced) else "{,}", (), strokes)

    def _function(self, name: Node) -> list[Node]:
        if name.head in _SCRIPTS:
            base, script = name.arguments
            item = Node(_SCRIPTS[name.head], (self._baseline(script, name.strokes),), name.strokes)
            return [*self._function(base), item]
        return [Node("FUNCTION", (name,), name.strokes)]

    def _with_words(self, items: list[Node]) -> Iterator[Node]:
        def word_of(item: Node) -> Node | None:
            word = self._words.get(min(item.strokes, default=-1))
            return word if word and item.strokes <= word.strokes else None

        for word, group in groupby(items, word_of):
            letters = list(group)
            yield from [Node("WORD", (word,), word.strokes)] if word and len(letters) > 1 else letters


def _in_its_font(letter: Node, label: str) -> Node:
    """A font makes another name than the plain letter's, unless it is only upright or italic."""
    font = label.partition("{")[0]
    if font in _BOLD_FONTS and letter.head != "I":
        return Node("VECTOR", (letter,), letter.strokes)
    if font in ALPHABETS and not letter.head.startswith(font):
        return replace(letter, head=f"{font}{{{letter.head}}}")
    return letter


def _upright_words(line: Reading) -> Iterator[tuple[int, Node]]:
    """Each stroke of the letters that were typed within one pair of braces, such as kg, with that word."""
    runs: list[list[Symbol]] = []
    for symbol in line.symbols:
        if runs and symbol.label.startswith(rf"\mathrm{{{GOES_ON}"):
            runs[-1].append(symbol)
        else:
            runs.append([symbol])
    for run in runs:
        text = "".join(text_of(symbol.label) for symbol in run)
        if len(run) > 1 and text.isalpha():
            word = Node(text, (), frozenset[int]().union(*(symbol.strokes for symbol in run)))
            yield from ((stroke, word) for stroke in word.strokes)


def _ends(part: Reading) -> tuple[str, str]:
    first, last = part.children[0], part.children[-1]
    return ("", "") if first.children or last.children else (first.latex, last.latex)


def _starts_with_sign(product: Reading) -> bool:
    """Whether it is a product that lacks an operand, such as 2 × or × 2."""
    return any(not child.children and child.latex in _PRODUCT_SIGNS for child in product.children)


def _is_congruence(node: Node, modulus: Reading) -> bool:
    """In 17 = 2 mod 5 the modulus belongs to the whole relation; in r = 17 mod 5, to the right side."""
    left = node.arguments[0]
    if left.head != "EQUAL":
        return left.head in RELATIONS
    return (
        modulus.latex.startswith(r"\pmod")
        or not left.arguments[0].head.isalpha()
        or bool(left.arguments[0].arguments)
    )
