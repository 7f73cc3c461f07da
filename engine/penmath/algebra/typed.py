"""Typed LaTeX for calculation, where spaces, braces and per cent signs are part of numbers."""

import re
import unicodedata
from collections.abc import Collection

from penmath.algebra.written import Typing
from penmath.grammar import load_grammar
from penmath.notation.latex_reader import origins_of
from penmath.notation.latex_tokens import Tokens
from penmath.notation.reading import Reading
from penmath.notation.stacking import stacked
from penmath.notation.typed_reader import ExactReader
from penmath.parsing.fallback import ParserChain
from penmath.parsing.typed import read_lines

_PER_CENT = re.compile(r"(?<=[0-9)}])%|(?<=[0-9] )%(?! *(?!of\b)[A-Za-z]{2})")
"""A % straight after a number is no comment. After a space it is one only if words follow."""
_ONE_WORD = re.compile(
    r"\\(?:text(bf|it|sf|tt)|text(?:rm|normal|up)?|[mh]box|operatorname(?=\{[A-Za-z]\}))"
    r"\s*\{(?= *[A-Za-z0-9]+ *\})"
)
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_DOUBLE_BARS = re.compile(r"\\(begin|end)\{Vmatrix\}")
_COMMENT = re.compile(r"(?<!\\)%.*")
_SPACE_AT_END = re.compile(r"(\s|~|\\[,;: ]|\\q?quad)$")


def read_typed(text: str) -> tuple[Reading, Typing]:
    """As `read_latex`, but 15% is a percentage, and the spaces and braces within numbers are noted."""
    text = _PER_CENT.sub(r"\\%", text).replace(r"\$", "$")  # The reader passes over a bare $.
    text = _DOUBLE_BARS.sub(_as_norm, _VULGAR_FRACTION.sub(_as_fraction, text))
    text = _ONE_WORD.sub(_as_letters, text)
    grammar = load_grammar("math")
    reading = stacked(read_lines(text, ParserChain(grammar)), grammar.aligned_at)
    return reading, _typing(text, _origins(text, grammar.added, len(reading.strokes)))


def _as_letters(opening: re.Match[str]) -> str:
    r"""\text{d}x and \text{sin} are mathematics. The length stays, so that a message finds its place."""
    return rf"{{\{opening[1] or 'rm'}".ljust(len(opening[0]))


def _as_fraction(character: re.Match[str]) -> str:
    numerator, denominator = unicodedata.normalize("NFKD", character[0]).split("\N{FRACTION SLASH}")
    return rf"\frac{{{numerator}}}{{{denominator}}}"


def _as_norm(edge: re.Match[str]) -> str:
    """The inner bars of a Vmatrix would be taken for a determinant."""
    return r"\|\begin{bmatrix}" if edge[1] == "begin" else r"\end{bmatrix}\|"


def comments(text: str) -> list[str]:
    """What LaTeX's per cent sign hides from calculation."""
    return _COMMENT.findall(_PER_CENT.sub(r"\\%", text))


def _origins(text: str, taught: Collection[str], symbols: int) -> list[list[int]]:
    """`read_lines` spells all names out or none, and the number of symbols tells which it did."""
    reader = ExactReader(text, taught)
    origins = origins_of(reader)
    return origins if len(origins) == symbols else origins_of(ExactReader(text, taught, reader.spelled))


def _typing(text: str, origins: list[list[int]]) -> Typing:
    tokens = Tokens(text)
    starts = {stroke: tokens.offset(places[0]) for stroke, places in enumerate(origins) if places}
    spaced = (n for n, start in starts.items() if _SPACE_AT_END.search(text, max(0, start - 8), start))
    braced = (n for n, start in starts.items() if text[max(0, start - 1) : start + 2] == "{,}")
    parentheses = (n for n, start in starts.items() if text[start] == "(")
    return Typing(frozenset(spaced), frozenset(braced), frozenset(parentheses))
