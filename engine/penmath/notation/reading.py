"""Readings: parse trees with a grade, which write themselves out."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from penmath.notation import templates
from penmath.notation.labels import meaning_of, with_shared_braces
from penmath.notation.layout import BACKWARD, FROM_TAIL, Layout, Link, Symbol
from penmath.notation.mathml_core import with_cell_styles
from penmath.notation.symbol_output import symbol_latex, symbol_mathml
from penmath.notation.symbols import LIGATURES
from penmath.notation.tables import is_tabular
from penmath.notation.templates import Form, Node, Path
from penmath.notation.writers.asciimath import write_asciimath
from penmath.notation.writers.typst import write_typst
from penmath.notation.writers.unicode import write_unicode

Text = TypeVar("Text")

_MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML" display="block">{}</math>'
_FIRST_TAG = re.compile(r"<\w+(?=[^>]*>)(?![^>]* id=)")
_LATEX, _MATHML = range(2)
_UNTURNED = {Link.ABOVE: Link.BELOW, Link.INDEX: Link.SUBSCRIPT, Link.PRESUBSCRIPT: Link.SUPERSCRIPT}
_LEAST_LOG_GRADE = -700.0  # Its exponential is still above 0.


@dataclass(frozen=True, eq=False, repr=False)
class Reading:
    """One way to read some strokes. Immutable: it outlives edits to the page."""

    strokes: frozenset[int]
    children: tuple["Reading", ...]
    """The readings of its parts; none for a symbol."""
    _forms: tuple[Form, ...]
    """The production that joins the parts, then the one-part productions above it that change its text."""
    _score: float
    """The sum of its strokes' log grades, less penalties."""
    _label: str | None = None
    _probability: float | None = None

    def __repr__(self) -> str:
        return f"<Reading {self.latex} ({self.grade:.3f})>"

    @property
    def grade(self) -> float:
        """The geometric mean of its symbols' and relations' grades, in (0, 1]."""
        return math.exp(min(0.0, max(_LEAST_LOG_GRADE, self._score / (2 * len(self.strokes) - 1))))

    @property
    def probability(self) -> float:
        """The chance that this is what the writer meant, calibrated on real ink.

        A mere part of a reading was compared with no rivals, and gives the product of its grades instead.
        """
        return math.exp(min(0.0, self._score)) if self._probability is None else self._probability

    @property
    def kind(self) -> str:
        """The non-terminal that says what it is, such as "sum" or "fraction"."""
        return self._forms[0].kind if self._forms else "symbol"

    @property
    def rule(self) -> str:
        return self._forms[0].text if self._forms else f"'{self._label}'"

    @property
    def relation(self) -> str | None:
        """What joins its parts, such as "right" or "superscript"."""
        links = self._forms[0].links if self._forms else ()
        if not links:
            return None
        return _UNTURNED.get(links[0], links[0]).name.lower()

    @property
    def lines(self) -> tuple["Reading", ...]:
        """The readings of its lines, if it has several."""
        return self.children if len(self.children) > 1 and self.relation is None else ()

    @cached_property
    def latex(self) -> str:
        text = self._write(symbol_latex, lambda _, f, part: templates.fill_latex(f.latex, part), "")
        return with_shared_braces(self._standing_alone(text, _LATEX) if is_tabular(text) else text)

    @cached_property
    def mathml(self) -> str:
        return with_cell_styles(self._mathml(lambda _, text: text))

    @property
    def typst(self) -> str:
        """Typst's mathematics, without the dollar signs."""
        return write_typst(self.mathml)

    @property
    def asciimath(self) -> str:
        return write_asciimath(self.mathml)

    @property
    def unicode(self) -> str:
        """Plain text on one line, such as "x² + 1"."""
        return write_unicode(self.mathml)

    @cached_property
    def semantics(self) -> Node:
        def fill(reading: Reading, form: Form, part: Callable[[Path], Node]) -> Node:
            return templates.fill_tree(form.tree, part, reading.strokes)

        def place(reading: Reading, node: Node) -> Node:
            return node if node.strokes else replace(node, strokes=reading.strokes)

        return self._write(lambda label: Node(meaning_of(label)), fill, Node("NOTHING"), place)

    @property
    def tree(self) -> str:
        """The semantic tree as text, such as "POWER(x, 2)"."""
        return str(self.semantics)

    def marked_mathml(self) -> tuple[str, dict[str, "Reading"]]:
        """MathML in which each part that has an element of its own has an id, and the part for each id."""
        parts: dict[str, Reading] = {}

        def mark(reading: Reading, text: str) -> str:
            tag = _FIRST_TAG.match(text)
            if tag is None:
                return text
            name = f"p{len(parts)}"
            parts[name] = reading
            return f'{tag[0]} id="{name}"{text[tag.end() :]}'

        mathml = self._mathml(mark)
        return mathml, {name: part for name, part in parts.items() if f' id="{name}"' in mathml}

    @cached_property
    def symbols(self) -> Layout:
        """Its symbols in reading order, each with its place in the layout."""
        leaves: list[Reading] = []
        hangs: dict[int, tuple[int, Link]] = {}
        ends: dict[Reading, tuple[int, int]] = {}  # Each part's first and last baseline symbols.
        for reading in self.walk():
            if not reading.children:
                ends[reading] = (len(leaves), len(leaves))
                leaves.append(reading)
                continue
            parts, links = [ends[child] for child in reading.children], reading._forms[0].links
            for (first, second), link in zip(pairwise(parts), links, strict=False):
                parent, child = (second, first) if link in BACKWARD else (first, second)
                hangs[child[0]] = (parent[link in FROM_TAIL], link)
            head, tail = parts[bool(links) and links[0] in BACKWARD]
            ends[reading] = (head, parts[-1][1] if links[:1] == (Link.RIGHT,) else tail)
        return tuple(
            Symbol(leaf._label or "", leaf.strokes, *hangs.get(position, (None, None)))
            for position, leaf in enumerate(leaves)
        )

    def walk(self) -> Iterator["Reading"]:
        """Every part at any depth in reading order, each after its own parts, and so this one last."""
        found, waiting = [], [self]
        while waiting:
            found.append(waiting.pop())
            waiting += found[-1].children
        return reversed(found)

    def _mathml(self, mark: Callable[["Reading", str], str]) -> str:
        def fill(_: Reading, form: Form, part: Callable[[Path], str]) -> str:
            return templates.fill_mathml(form.mathml, part)

        return _MATH.format(self._standing_alone(self._write(symbol_mathml, fill, "<mrow/>", mark), _MATHML))

    def _standing_alone(self, text: str, notation: int) -> str:
        """Wrap a part that needs it, such as a grid's row. `notation` is a position in `Form.alone`."""
        alone = self._forms[-1].alone if self._forms else None
        return templates.fill_latex(alone[notation], lambda _: text) if alone else text

    def _write(
        self,
        symbol: Callable[[str], Text],
        fill: Callable[["Reading", Form, Callable[[Path], Text]], Text],
        missing: Text,
        finish: Callable[["Reading", Text], Text] = lambda _, text: text,
    ) -> Text:
        """Fill the templates from the symbols upward, without recursion: a long row is a deep tree."""
        written: dict[Reading, Text] = {}

        def part(path: Path) -> Text:
            found = reading
            if below is not None:
                if len(path) == 1:
                    return below
                path = path[1:]
            for position in path:
                if position >= len(found.children):
                    # The parts of a ligature are its letters.
                    letter = LIGATURES.get(found._label or "", "")[position : position + 1]
                    return symbol(letter) if letter else missing
                found = found.children[position]
            return written[found]

        for reading in self.walk():
            # The text so far, which a one-part form wraps. None until a form has joined the children.
            below = None if reading._label is None else finish(reading, symbol(reading._label))
            for form in reading._forms:
                if below is None or not form.idle:
                    below = fill(reading, form, part)
            written[reading] = finish(reading, missing if below is None else below)
        return written[self]


def score_of(reading: Reading) -> float:
    """The sum by which readings of the same strokes are ranked."""
    return reading._score


def ranked(reading: Reading, score: float, probability: float) -> Reading:
    """`reading` as it stands among its rivals."""
    return replace(reading, _score=score, _probability=probability)


def wrapped(reading: Reading, form: Form, penalty: float) -> Reading:
    """`reading` under one more one-part production."""
    return replace(reading, _forms=(*reading._forms, form), _score=reading._score - penalty)


def joined(form: Form, parts: Sequence[Reading]) -> Reading:
    """Parts that were parsed apart, as one reading."""
    strokes = frozenset[int]().union(*(part.strokes for part in parts))
    score, probability = sum(part._score for part in parts), math.prod(part.probability for part in parts)
    return Reading(strokes, tuple(parts), (form,), score, None, probability)


def is_plain_row(reading: Reading) -> bool:
    """Whether its LaTeX is that of its parts, one after another, with nothing round them."""
    if reading.relation != "right":
        return False
    row, *above = reading._forms
    parts = "".join(f"%{n + 1}" for n in range(len(reading.children)))
    return row.latex == parts and all(form.latex == "%1" for form in above)
