"""How a production is written out: its LaTeX, MathML and semantic tree (section 3.5).

In a template `%2` stands for the second part and `%1.2` for the second part of the first.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TypeAlias
from xml.etree import ElementTree

from penmath.errors import PenmathError
from penmath.notation import ams_signs, tables
from penmath.notation.layout import Link

Path: TypeAlias = tuple[int, ...]
"""The way to a part, by positions from 0."""

_PART = re.compile(r"(?<!\\)%([0-9]{1,5}(?:\.[0-9]{1,5})*)")
_CONTROL_WORD = re.compile(r"\\[A-Za-z]+$")
_TALL = re.compile(r"\\(?:frac|binom|sum|(?:co)?prod|i*int|oint|big[a-z]+|begin)(?![A-Za-z])")
_FIXED_BAR = re.compile(r"\\(?:short)?mid(?![A-Za-z])")
"""A bar that LaTeX cannot stretch."""
_SIZING = re.compile(r"\\(?:left|right)(?![A-Za-z])\.?")
_OPTIONAL_ARGUMENTS = (r"\sqrt[", r"\xrightarrow[", r"\xleftarrow[")
_BARE_ACCENTS = tuple(f"{accent}{{}}" for accent in ams_signs.ACCENTS)
"""Alone, an accent is written over nothing. In `%1{%2}` it is given its base."""
_STACKS = (r"\underset", r"\overset")
_DIGITS = re.compile(r"<mrow>(?:<mn>[^<]*</mn>){2,}</mrow>")
_TREE_TOKEN = re.compile(r"\.\.\.|[(),]|(?:%[0-9]{1,5}(?:\.[0-9]{1,5})*|[^\s(),%.]|\.(?!\.\.))+|\S")
MAX_TREE_DEPTH = 20
MAX_TEXT = 10_000_000
"""Characters in a filled template. One that repeats a part doubles them at every level."""


@dataclass(frozen=True)
class Node:
    """A semantic tree: an operation on its arguments, or a name or number with none."""

    head: str
    arguments: tuple["Node", ...] = ()
    strokes: frozenset[int] = field(default=frozenset(), compare=False)
    _text: str = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        # Made here, from the arguments' own, so that a long row needs no recursion.
        inner = ", ".join(map(str, self.arguments))
        object.__setattr__(self, "_text", _bounded(f"{self.head}({inner})") if inner else self.head)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Form:
    """One production as its readings see it."""

    kind: str
    """The left side."""
    text: str
    links: tuple[Link, ...]
    """What joins each part to the next."""
    latex: str
    mathml: str
    tree: str
    alone: tuple[str, str] | None = None
    """LaTeX and MathML to put round a part that cannot stand by itself, such as a grid's row."""

    @cached_property
    def idle(self) -> bool:
        """Whether it hands on its one part unchanged."""
        return self.latex == self.mathml == self.tree == "%1"


@dataclass(frozen=True)
class _Term:
    """A parsed tree template."""

    head: str
    arguments: tuple["_Term", ...] = ()
    spliced: bool = False


@lru_cache(maxsize=4096)
def _pieces(template: str) -> tuple[str | Path, ...]:
    split = enumerate(_PART.split(template))
    return tuple(tuple(int(n) - 1 for n in text.split(".")) if i % 2 else text for i, text in split if text)


def paths(template: str) -> list[Path]:
    """The parts that a template refers to."""
    return [piece for piece in _pieces(template) if not isinstance(piece, str)]


def renumbered(template: str, kept: list[int], omitted: str) -> str:
    """The template for a production that has only the parts at `kept`."""

    def replace(found: re.Match[str]) -> str:
        first, dot, rest = found[1].partition(".")
        return f"%{kept.index(int(first) - 1) + 1}{dot}{rest}" if int(first) - 1 in kept else omitted

    return _PART.sub(replace, template)


def fill_latex(template: str, part: Callable[[Path], str]) -> str:
    r"""Fill a LaTeX template. Its `\left` and `\right` stay only round something tall."""
    if r"\left" in template:
        texts = (template, *map(part, paths(template)))
        if not any(map(_TALL.search, texts)) or any(map(_FIXED_BAR.match, texts)):
            template = _SIZING.sub("", template)
    if tables.BAR_BETWEEN in template:
        return _bounded(tables.augmented_latex(template, lambda piece: _fill_latex(piece, part)))
    return _fill_latex(template, part)


def _fill_latex(template: str, part: Callable[[Path], str]) -> str:
    text = last = ""
    for piece in _pieces(template):
        more = piece if isinstance(piece, str) else part(piece)
        # MathJax takes what is stacked on a sign for its script, and refuses a second.
        if last.startswith(_STACKS) and more.startswith(("_", "^", "'")):
            text = f"{text.removesuffix(last)}{{{last}}}"
        last = "" if isinstance(piece, str) else more
        if not isinstance(piece, str) and "]" in more and text.endswith(_OPTIONAL_ARGUMENTS):
            more = f"{{{more}}}"
        if isinstance(piece, str) and piece.startswith("{") and text.endswith(_BARE_ACCENTS):
            text = text.removesuffix("{}")
        if more[:1].isalnum() and _CONTROL_WORD.search(text[-40:]):
            text += " "
        text += more
    return _bounded(text)


def _bounded(text: str) -> str:
    if len(text) > MAX_TEXT:
        raise PenmathError(f"the grammar's templates write more than the limit of {MAX_TEXT:,} characters")
    return text


def _fill(template: str, part: Callable[[Path], str]) -> str:
    return _bounded("".join(piece if isinstance(piece, str) else part(piece) for piece in _pieces(template)))


def fill_mathml(template: str, part: Callable[[Path], str]) -> str:
    """Fill a MathML template. A row of nothing but digits becomes one number."""
    if tables.MATHML_BAR_BETWEEN in template:
        return _bounded(tables.augmented_mathml(template, lambda piece: _fill(piece, part)))
    text = _fill(template, part)
    return f"<mn>{re.sub('<[^>]*>', '', text)}</mn>" if _DIGITS.fullmatch(text) else text


def fill_tree(template: str, part: Callable[[Path], Node], strokes: frozenset[int]) -> Node:
    def build(term: _Term) -> Node:
        pieces = _pieces(term.head)
        if not term.arguments and len(pieces) == 1 and not isinstance(pieces[0], str):
            return part(pieces[0])
        head = _fill(term.head, lambda path: part(path).head)
        arguments: list[Node] = []
        for argument in term.arguments:
            node = build(argument)
            arguments += node.arguments if argument.spliced and node.head == head else [node]
        return Node(head, tuple(arguments), strokes)

    return build(_parse_tree(template))


@lru_cache(maxsize=4096)
def _parse_tree(template: str) -> _Term:
    tokens = ["", *reversed(_TREE_TOKEN.findall(template))]

    def take(token: str) -> bool:
        return tokens[-1] == token and bool(tokens.pop())

    def term(depth: int) -> _Term:
        if depth > MAX_TREE_DEPTH:
            raise PenmathError(f"the tree template nests deeper than the limit of {MAX_TREE_DEPTH}")
        if tokens[-1] in ("", "(", ")", ",", "...", "%"):
            raise PenmathError("the tree template lacks a name or a part")
        head, arguments = tokens.pop(), []
        if take("("):
            arguments.append(term(depth + 1))
            while take(","):
                arguments.append(term(depth + 1))
            if not take(")"):
                raise PenmathError("the tree template lacks a closing bracket")
        return _Term(head, tuple(arguments), take("..."))

    whole = term(0)
    if tokens[-1]:
        raise PenmathError(f"the tree template goes on after its end, at {tokens[-1]}")
    return whole


def check(notation: str, template: str, parts: int) -> None:
    """Refuse a template that could not give well-formed output for a production of so many parts."""
    for path in paths(template):
        if min(path) < 0 or path[0] >= parts:
            name = ".".join(str(position + 1) for position in path)
            raise PenmathError(f"the {notation} template uses %{name}, but the parts are 1 to {parts}")
    bare = _PART.sub("", template)
    if notation == "tree":
        _parse_tree(template)
    elif notation == "mathml":
        try:
            ElementTree.fromstring(f"<math>{_PART.sub('<mi/>', template)}</math>")
        except ElementTree.ParseError as error:
            raise PenmathError("the mathml template is not well-formed XML") from error
    else:
        unescaped = re.sub(r"\\.", "", bare)
        if unescaped.count("{") != unescaped.count("}"):
            raise PenmathError("the latex template's braces do not match")


# In these, @ is the earlier part and # all that follows it.
_LATEX = {
    Link.RIGHT: "@#",
    Link.SUPERSCRIPT: "{@}^{#}",
    Link.SUBSCRIPT: "{@}_{#}",
    Link.ABOVE: r"\overset{@}{#}",
    Link.BELOW: r"\underset{#}{@}",
    Link.INSIDE: "@{#}",
    Link.INDEX: "{}^{@}#",
    Link.PRESUBSCRIPT: "{}_{@}#",
}
_MATHML = {
    Link.SUPERSCRIPT: "<msup>@#</msup>",
    Link.SUBSCRIPT: "<msub>@#</msub>",
    Link.ABOVE: "<mover>#@</mover>",
    Link.BELOW: "<munder>@#</munder>",
    Link.INSIDE: "<mrow>@#</mrow>",
    Link.INDEX: "<mrow><msup><mrow/>@</msup>#</mrow>",
    Link.PRESUBSCRIPT: "<mrow><msub><mrow/>@</msub>#</mrow>",
}


def defaults(kind: str, links: tuple[Link, ...]) -> dict[str, str]:
    """Templates for a production that states none: the parts as they lie."""
    parts = [f"%{n + 1}" for n in range(len(links) + 1)]
    if not links:
        return dict.fromkeys(("latex", "mathml", "tree"), "%1")
    tree = f"{kind.upper()}({', '.join(parts)})"
    if set(links) == {Link.RIGHT}:
        return {"latex": "".join(parts), "mathml": f"<mrow>{''.join(parts)}</mrow>", "tree": tree}
    latex = mathml = parts[-1]
    for first, link in reversed(list(zip(parts, links, strict=False))):
        latex = _LATEX[link].replace("@", first).replace("#", latex)
        mathml = _MATHML[link].replace("@", first).replace("#", mathml)
    return {"latex": latex, "mathml": mathml, "tree": tree}


def plain_form(kind: str, links: tuple[Link, ...] = (), **stated: str) -> Form:
    """A form that no grammar's rule stands behind."""
    written = defaults(kind, links) | stated
    return Form(kind, kind, links, written["latex"], written["mathml"], written["tree"])
