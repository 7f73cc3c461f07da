"""Trace groups and trace views (W3C InkML, section 3.3): which points of which traces are on the page."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias
from xml.etree.ElementTree import Element

from penmath.errors import PenmathError
from penmath.formats.inkml_contexts import MAX_DEPTH, Context, Definitions

INK_DATA = ("trace", "traceGroup", "traceView")
MAX_PARTS = 500_000
"""Traces and groups that views may select, each counted as often as it is selected."""


class Piece(NamedTuple):
    """Points `start` to `stop` of a trace, as in a slice."""

    trace: Element
    context: Context
    start: int = 0
    stop: int | None = None


_Tree: TypeAlias = "Piece | list[_Tree]"
"""What an element stands for. A view's range counts within the tree of the element that it refers to."""


class Views:
    def __init__(self, root: Element, definitions: Definitions) -> None:
        self._definitions = definitions
        self._defined: set[Element] = set()
        for block in root.iter("definitions"):
            if block not in self._defined:
                self._defined.update(block.iter())
        self._trees: dict[Element, tuple[Context, _Tree]] = {}
        self._given: set[tuple[Element, int, int | None]] = set()
        self._parts = 0

    def pieces(self, element: Element, context: Context) -> Iterator[Piece]:
        """The ink under an element, without the pieces that have been given before."""
        pending = [self._tree(element, context, 0)]
        while pending:
            tree = pending.pop()
            if isinstance(tree, list):
                self._count(len(tree))
                pending += reversed(tree)
            elif (key := (tree.trace, tree.start, tree.stop)) not in self._given:
                self._given.add(key)
                yield tree

    def _tree(self, element: Element, context: Context, depth: int) -> _Tree:
        if depth > MAX_DEPTH:
            raise PenmathError(f"trace groups and views nest more than the limit of {MAX_DEPTH} deep")
        if element not in self._trees or self._trees[element][0] is not context:
            self._count(1 + len(element) if element in self._trees else 0)
            self._trees[element] = context, self._resolve(element, context, depth)
        return self._trees[element][1]

    def _resolve(self, element: Element, context: Context, depth: int) -> _Tree:
        reference = element.get("traceDataRef")
        if reference is None:
            context = self._definitions.context_of(element, context)
            if element.tag == "trace":
                return Piece(element, context)
            return [self._tree(child, context, depth + 1) for child in element if child.tag in INK_DATA]
        target = self._definitions.get(reference)
        # A view of ink that is on the page anyway only groups it, as annotations do.
        if target is None or target not in self._defined or target.tag not in INK_DATA:
            return []
        whole = self._tree(target, self._definitions.context_of(element, context), depth + 1)
        return self._cut(whole, _path(element.get("from", "")), _path(element.get("to", "")))

    def _cut(self, tree: _Tree, first: list[int], last: list[int]) -> _Tree:
        """The part from `first` to `last`, both included. [2, 15] is the 15th point of the second child."""
        if not (first or last):
            return tree
        start, stop = first[0] - 1 if first else 0, last[0] if last else None
        if isinstance(tree, Piece):
            stops = [end for end in (tree.stop, stop and tree.start + stop) if end is not None]
            return tree._replace(start=tree.start + start, stop=min(stops, default=None))
        children = tree[start:stop]
        self._count(len(children))
        # The end is cut first, since cutting the beginning renumbers what is left.
        if children and stop is not None and stop <= len(tree):
            children[-1] = self._cut(children[-1], [], last[1:])
        if children:
            children[0] = self._cut(children[0], first[1:], [])
        return children

    def _count(self, parts: int) -> None:
        self._parts += parts
        if self._parts > MAX_PARTS:
            raise PenmathError(f"its views select more than the limit of {MAX_PARTS:,} parts")


def _path(text: str) -> list[int]:
    """The numbers of a `from` or a `to`, such as 2:15."""
    fields = [field.strip() for field in text.split(":", MAX_DEPTH)] if text.strip() else []
    if not all(field.isdecimal() and len(field) < 10 and int(field) > 0 for field in fields):
        raise PenmathError(f"a trace view's range is {text[:40]!r}, not numbers from 1 such as 2:15")
    return [int(field) for field in fields]
