"""Typed LaTeX, parsed by the same grammar as ink."""

import re
from collections.abc import Collection

from penmath.errors import PenmathError
from penmath.ink.strokes import as_points
from penmath.notation.latex_reader import placed_layouts
from penmath.notation.reading import Reading
from penmath.notation.typed_reader import ExactReader
from penmath.parsing.fallback import ParserChain, is_unparsed


def read_lines(text: str, parsers: ParserChain) -> list[Reading]:
    r"""The reading of each line. Each symbol counts as one stroke, and a lock on them keeps the LaTeX.

    A name is first read letter by letter, as ink would give it. Where the grammar does not put it
    together again, as in `\ln` with no argument, each name is read as one symbol instead.
    """
    taught = parsers.analysis.grammar.added
    reader = ExactReader(text, taught)
    lines = _parsed(reader, parsers)
    latex = " ".join(line.latex for line in lines) if reader.spelled else ""
    if all(_occurrences(name, latex) >= count for name, count in reader.spelled.items()):
        return lines
    whole = _parsed(ExactReader(text, taught, reader.spelled), parsers)
    # Another grammar may know the letters and not the name.
    return whole if _count_unparsed(whole) <= _count_unparsed(lines) else lines


def _parsed(reader: ExactReader, parsers: ParserChain) -> list[Reading]:
    lines = []
    for layout, places in placed_layouts(reader.page()):
        line = parsers.read_layout(layout, ink={name: as_points(place) for name, place in places.items()})
        if line is None:
            raise PenmathError(f"a line of {len(layout):,} symbols is too long or too tangled to parse")
        lines.append(line)
    return lines


def _occurrences(command: str, latex: str) -> int:
    return len(re.findall(re.escape(command) + "(?![A-Za-z])" * command[-1].isalpha(), latex))


def _count_unparsed(lines: Collection[Reading]) -> int:
    return sum(map(is_unparsed, lines))
