"""Alphabets: which text each column of a CTC matrix stands for, and which column is the blank."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from penmath.decoding.alphabet_files import read_alphabet
from penmath.decoding.tokens import BLANK_NAME, BLANK_NAMES, SPACE_NAMES, is_special, spell
from penmath.errors import PenmathError
from penmath.patterns.accents import composed, decompositions

__all__ = ["Alphabet", "Fit", "check_tokens", "fits", "read_alphabet"]

MAX_TOKEN = 1_000
"""Characters in a token. A longer line means that the file is not an alphabet."""

_PLACEHOLDERS = ("-", "_", "*", "∅", "ε")
"""What people write for the blank in a string of characters."""
_SURROGATE = re.compile("[\ud800-\udfff]")
_DISAMBIGUATION = re.compile("#[0-9]+")


@dataclass(frozen=True)
class Alphabet:
    labels: tuple[str, ...]
    """Each column's text, which may be several characters. It is empty for the blank, and for a token that
    its toolkit does not print, such as Keras's unknown character."""
    blank: int
    trimmed: bool = False
    """Whether a text loses the spaces at its ends, as it does where tokens only mark the bounds of words."""

    @classmethod
    def of(cls, tokens: Sequence[str], blank: int | None = None) -> "Alphabet":
        """The alphabet of a string of characters or a list of tokens, with no matrix to go by.

        The blank is at `blank`, or else the token that says so, or else one more column at the end.
        """
        return next(fits(tokens, blank)).alphabet

    @property
    def tokens(self) -> list[str]:
        """The labels, with a name for the blank."""
        return [BLANK_NAME if column == self.blank else label for column, label in enumerate(self.labels)]

    def join(self, columns: Iterable[int]) -> str:
        """The text of a sequence of labels, as their toolkit prints it."""
        text = "".join([self.labels[column] for column in columns])
        return text.strip(" ") if self.trimmed else text

    @cached_property
    def characters(self) -> frozenset[str]:
        return frozenset("".join(self.labels))

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        """The columns that have each label, without the blank."""
        columns: dict[str, list[int]] = {}
        for column, label in enumerate(self.labels):
            if column != self.blank:
                columns.setdefault(label, []).append(column)
        return columns

    @cached_property
    def label_lengths(self) -> frozenset[int]:
        return frozenset(map(len, self.columns))

    def spelling(self, character: str) -> str | None:
        """The character, or its letter and accents where the alphabet has only those; None if neither."""
        if character in self.characters:
            return character
        return next(filter(self.characters.issuperset, decompositions(character)), None)


class Fit(NamedTuple):
    """One way in which a list of tokens may describe a matrix's columns."""

    alphabet: Alphabet
    note: str | None = None
    """What had to be assumed beyond the tokens and the choice of the blank."""


def fits(tokens: Sequence[str], blank: int | None = None) -> Iterator[Fit]:
    """The alphabets that `tokens` may stand for, the plainest first. The matrix's width decides."""
    check_tokens(tokens)
    names = [composed(token) for token in tokens]
    lowered = [name.lower() for name in names]
    named = next((lowered.index(name) for name in BLANK_NAMES if name in lowered), None)
    if len(names) - (named is not None) < 1:
        raise PenmathError("the alphabet has no characters")
    if blank is not None and not -len(names) - 1 <= blank <= len(names):
        raise PenmathError(f"the blank cannot be column {blank}: the alphabet has {len(names)} tokens")

    def build(names: list[str], column: int, listed: bool) -> Alphabet:
        """The blank takes the place of a token if it is `listed`, and otherwise is one more column."""
        column %= len(names) + (not listed)
        labels, trimmed = [*names[:column], *names[column + listed :]], False
        if not isinstance(tokens, str):
            labels, trimmed = spell(labels)
        return Alphabet((*labels[:column], "", *labels[column:]), column, trimmed)

    column = blank if blank is not None else named if named is not None else -1
    there = names[column] if -len(names) <= column < len(names) else None
    names_blank = there is not None and there.lower() in BLANK_NAMES
    # fairseq's <s> is its blank, though <pad> stands beside it.
    listed = names_blank or (there is not None and named is not None and is_special(there))
    yield Fit(build(names, column, listed))

    if listed and blank is not None:
        yield Fit(build(names, column, False), f"the blank is taken as one more column, beside {there!r}")
    elif there in _PLACEHOLDERS and not listed:
        yield Fit(build(names, column, True))
    elif there and blank is not None and (named is not None or len(there) > 1 or not there.isalnum()):
        yield Fit(build(names, column, True), f"the token {there!r} is taken as the blank")
    if isinstance(tokens, str):
        return
    for completed, note in _completions(names, blank):
        if (column % len(names) if listed else column) < len(completed):
            yield Fit(build(completed, column % len(names) if listed else column, listed), note)


def _completions(names: list[str], blank: int | None) -> Iterator[tuple[list[str], str]]:
    """Some toolkits' networks have more or fewer columns than their files have tokens."""
    lowered = {name.lower() for name in names}
    if lowered & {"<pad>", "[pad]"} and not lowered & {"<s>", "</s>"}:
        yield (
            [*names, "<s>", "</s>"],
            "the last two columns are taken as <s> and </s>, which Hugging Face adds to a vocab.json",
        )
    if blank == 0 and not lowered & {" ", *SPACE_NAMES, *BLANK_NAMES}:
        yield [*names, " "], "the last column is taken as the space, which PaddleOCR adds to its dictionary"
    kept = len(names)
    while kept > 2 and _DISAMBIGUATION.fullmatch(names[kept - 1]):
        kept -= 1
    if kept < len(names):
        yield names[:kept], f"{names[kept]} and the tokens after it are left out, as disambiguation symbols"


def check_tokens(tokens: Sequence[str]) -> None:
    if not all(isinstance(token, str) for token in tokens):
        raise PenmathError("an alphabet must be a string of characters or a list of strings")
    if max(map(len, tokens), default=0) > MAX_TOKEN:
        raise PenmathError(f"the alphabet has a token longer than the limit of {MAX_TOKEN:,} characters")
    if any(map(_SURROGATE.search, tokens)):
        raise PenmathError("the alphabet has half of a UTF-16 pair, which is not a character")
