"""An example's truth, as something to compare readings with and to steer a simulated writer by."""

from contextlib import suppress
from functools import cached_property

from penmath._support.edits import edit_distance
from penmath.alignment.lines import aligned
from penmath.errors import PenmathError
from penmath.evaluation.comparison import look, plain_label, plain_row, row_look, true_looks
from penmath.evaluation.corpus import Example
from penmath.evaluation.tokens import layout_tokens, pen_tokens, read_label, row_tokens
from penmath.notation.layout import Layout
from penmath.notation.reading import Reading
from penmath.notation.rows import Row, atoms, flatten, nest
from penmath.parsing.locks import restricted
from penmath.parsing.runs import fused, unfused


class Truth:
    """An example's true tokens. A reading's layout is compared with true symbols, its LaTeX with a label."""

    def __init__(self, example: Example) -> None:
        self._example = example
        self.looks, self._has_symbols = true_looks(example), bool(example.layout)
        if self._has_symbols:
            spellings = sorted(list(row_tokens(nest(each))) for each in self.looks)
        else:
            spellings = [pen_tokens(example.latex)]
        self.spellings = list(filter(None, spellings))
        """Any of them will do. There is none if the truth cannot be read."""

    @classmethod
    def needed(cls, example: Example) -> "Truth":
        truth = cls(example)
        if not truth.spellings:
            raise PenmathError("has no truth, as MathML or as LaTeX, that penmath can read")
        return truth

    def compare(self, reading: Reading) -> tuple[int, int]:
        """The edit distance from the nearest spelling, and that spelling's length, which is also the most."""
        if self._has_symbols:
            read = list(row_tokens(nest(look(reading.symbols))))
        else:
            read = pen_tokens(reading.latex)
        errors, tokens = min((edit_distance(true, read), len(true)) for true in self.spellings)
        return min(errors, tokens), tokens

    def errors(self, reading: Reading) -> int:
        return self.compare(reading)[0]

    @cached_property
    def layout(self) -> Layout:
        """The true symbols with their strokes. A label is aligned with the ink; empty if that cannot be."""
        example = self._example
        if not self._has_symbols:
            with suppress(PenmathError):
                return fused(aligned([dict(enumerate(example.strokes))], read_label(example.latex)))
        return example.layout

    def row(self, layout: Layout) -> Row:
        return plain_row(layout) if self._has_symbols else nest(layout)

    def is_shown(self, part: Row, layout: Layout) -> bool:
        if self._has_symbols:
            labels = {(symbol.strokes, plain_label(symbol.label)) for symbol in layout}
            return _facts(part) <= _facts(plain_row(layout)) | labels
        strokes = frozenset[int]().union(*(atom.strokes for atom in atoms(part)))
        shown = restricted(layout, strokes)
        is_whole = frozenset[int]().union(*(symbol.strokes for symbol in shown)) == strokes
        return is_whole and _tokens(shown) == _tokens(flatten(part))

    def is_offered(self, part: Row, card: Reading) -> bool:
        if self._has_symbols:
            return look(card.symbols) == row_look(part)
        return _tokens(flatten(part)) in (_tokens(card.symbols), pen_tokens(card.latex))


def _facts(row: Row) -> set[tuple[object, ...]]:
    """That some strokes are a symbol with a label, and that one symbol hangs from another by a link."""
    layout = flatten(row)
    links = {(layout[s.parent].strokes, s.link, s.strokes) for s in layout if s.parent is not None}
    return {*links, *((symbol.strokes, symbol.label) for symbol in layout)}


def _tokens(layout: Layout) -> list[str]:
    """Empty for symbols that are not all linked."""
    return layout_tokens(unfused(layout)) if sum(s.parent is None for s in layout) == 1 else []
