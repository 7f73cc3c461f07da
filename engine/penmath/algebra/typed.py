"""Typed LaTeX for calculation, with the distinctions that a layout of symbols would lose."""

import re
import unicodedata
from collections import defaultdict

from penmath.algebra.written import BOLD_FONTS, Typing
from penmath.errors import PenmathError
from penmath.grammar import load_grammar
from penmath.ink.strokes import as_points
from penmath.notation import latex_names as names
from penmath.notation.latex_reader import read_origins, read_placed_layouts
from penmath.notation.latex_tokens import Tokens, environment_begun
from penmath.notation.layout import Symbol
from penmath.notation.reading import Reading
from penmath.notation.stacking import stacked
from penmath.notation.templates import Node
from penmath.parsing.fallback import ParserChain
from penmath.parsing.locks import Lock

_PER_CENT = re.compile(r"(?<=[0-9)}])%|(?<=[0-9] )%(?! *(?!of\b)[A-Za-z]{2})")
"""A % straight after a number is no comment. After a space it is one only if words follow."""
_ALPHABETS = (r"\mathfrak", r"\mathsf", r"\mathtt", r"\mathscr", r"\mathcal", r"\mathbb")
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_DOUBLE_BARS = re.compile(r"\\(begin|end)\{Vmatrix\}")
_COMMENT = re.compile(r"(?<!\\)%.*")
_SPACE_AT_END = re.compile(r"(\s|~|\\[,;: ]|\\q?quad)$")


class _Source(Tokens):
    def offset(self, place: int) -> int:
        return self._tokens[place][1]


def read_typed(text: str) -> tuple[Reading, Typing]:
    """As `read_latex`, but a pmatrix is never a binomial, and 15% is a percentage."""
    text = _PER_CENT.sub(r"\\%", text).replace(r"\$", "$")  # The reader passes over a bare $.
    text = _DOUBLE_BARS.sub(_as_norm, _VULGAR_FRACTION.sub(_as_fraction, text))
    grammar = load_grammar("math")
    layouts = read_placed_layouts(text, grammar.added)
    source, origins = _Source(text), read_origins(text, grammar.added)
    matrices = {n for n, places in enumerate(origins) if places and environment_begun(source[places[0]])}
    parsers, lines = ParserChain(grammar), []
    for layout, places in layouts:
        ink = {stroke: as_points(place) for stroke, place in places.items()}
        line = parsers.read_layout(layout, ink=ink)
        if line is None:
            raise PenmathError(f"a line of {len(layout):,} symbols is too long or too tangled to parse")
        mistaken = [p for p in line.walk() if p.kind == "binomial" and max(p.strokes) in matrices]
        locks = [Lock(part.symbols, "matrix") for part in mistaken]
        lines.append((locks and parsers.read_layout(layout, locks, ink)) or line)
    symbols = [symbol for layout, _ in layouts for symbol in layout]
    _check_alphabets(source, symbols, origins)
    return stacked(lines, grammar.aligned_at), _typing(text, source, symbols, origins)


def _check_alphabets(source: _Source, symbols: list[Symbol], origins: list[list[int]]) -> None:
    """A layout keeps few alphabets, so two names that differ only in theirs would be taken for one."""
    alphabets: dict[str, str] = {}
    for symbol, places in zip(symbols, origins, strict=True):
        own = next((source[place] for place in places if source[place] in _ALPHABETS), "")
        if symbol.label.isalpha() and (other := alphabets.setdefault(symbol.label, own)) != own:
            first, second = (f"{font}{{{symbol.label}}}" if font else symbol.label for font in (other, own))
            raise PenmathError(f"{first} and {second} cannot be told apart in a calculation; rename one")


def _as_fraction(character: re.Match[str]) -> str:
    numerator, denominator = unicodedata.normalize("NFKD", character[0]).split("\N{FRACTION SLASH}")
    return rf"\frac{{{numerator}}}{{{denominator}}}"


def _as_norm(edge: re.Match[str]) -> str:
    """The inner bars of a Vmatrix would be taken for a determinant."""
    return r"\|\begin{bmatrix}" if edge[1] == "begin" else r"\end{bmatrix}\|"


def comments(text: str) -> list[str]:
    """What LaTeX's per cent sign hides from calculation."""
    return _COMMENT.findall(_PER_CENT.sub(r"\\%", text))


def _typing(text: str, source: _Source, symbols: list[Symbol], origins: list[list[int]]) -> Typing:
    spaced, braced, binomials, bold = set(), set(), set(), set()
    letters: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    words_ended = 0
    for stroke, (symbol, places) in enumerate(zip(symbols, origins, strict=True)):
        if symbol.label == "(" and (not places or source[places[0]] in (*names.BINOMIALS, "{")):
            binomials.add(stroke)
        if not places:
            continue
        start = source.offset(places[0])
        if _SPACE_AT_END.search(text, max(0, start - 8), start):
            spaced.add(stroke)
        if text[max(0, start - 1) : start + 2] == "{,}":
            braced.add(stroke)
        if any(source[place] in BOLD_FONTS for place in places):
            bold.add(stroke)
            continue
        commands = [p for p in places if source[p] in names.UPRIGHT or source[p] in names.SEQUENCES]
        is_letter = symbol.label.lstrip("\\").isalpha()
        words_ended += stroke in spaced or not is_letter
        if commands and is_letter:
            letters[commands[0], words_ended].append(stroke)
    words = {
        stroke: Node("".join(symbols[n].label.lstrip("\\") for n in word), (), frozenset(word))
        for word in letters.values()
        for stroke in word
    }
    return Typing(frozenset(spaced), frozenset(braced), frozenset(binomials), words, frozenset(bold))
