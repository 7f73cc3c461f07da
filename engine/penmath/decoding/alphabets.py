"""Alphabets: which text each column of a CTC matrix stands for, and which column is the blank."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from penmath._support.textfiles import MEGABYTE, AnyPath, parse_json, read_text
from penmath.errors import PenmathError, located

MAX_ALPHABET_BYTES = 8 * MEGABYTE
"""Room for the largest vocabularies of word pieces."""
MAX_TOKEN = 1_000
"""Characters in a token. A longer line means that the file is not an alphabet."""

BLANK_NAME = "<blank>"
BLANK_NAMES = (BLANK_NAME, "<blk>", "[blank]", "<ctc>", "<pad>", "[pad]", "<eps>", "")
"""The earlier name wins: in a list with both `<blank>` and `<pad>`, the blank is `<blank>`."""

_PLACEHOLDERS = ("-", "_", "*", "∅", "ε")
"""What people write for the blank in a string of characters."""
_SPACE_NAMES = ("<space>", "[space]", "<sp>")
_WORD_START = "▁"  # SentencePiece's
_SURROGATE = re.compile("[\ud800-\udfff]")
_NUMBERED = re.compile(r"(.+?)[ \t]([0-9]{1,9})\s*")


@dataclass(frozen=True)
class Alphabet:
    labels: tuple[str, ...]
    """Each column's text, which may be several characters; empty for the blank alone."""
    blank: int

    @classmethod
    def of(cls, tokens: Sequence[str], blank: int | None = None, sizes: Sequence[int] = ()) -> "Alphabet":
        """The alphabet of a string of characters or a list of tokens.

        The blank is the token that says so. Otherwise it is one more column, at `blank` or last. `sizes`, the
        sides of a matrix, can show that a placeholder such as "-" holds the blank's place already.
        """
        check_tokens(tokens)
        labels = [unicodedata.normalize("NFC", token) for token in tokens]
        lowered = [label.lower() for label in labels]
        named = [lowered.index(name) for name in BLANK_NAMES if name in lowered]
        if blank is None:
            blank = named[0] if named else -1
        # Whether the blank is among the tokens, and not one more column.
        listed = bool(named) or (
            len(labels) in sizes
            and len(labels) + 1 not in sizes
            and -len(labels) <= blank < len(labels)
            and labels[blank] in _PLACEHOLDERS
        )
        columns = len(labels) + (not listed)
        if columns < 2:
            raise PenmathError("the alphabet has no characters")
        if not -columns <= blank < columns:
            raise PenmathError(f"the blank cannot be column {blank}: the alphabet makes {columns} columns")
        blank %= columns
        if named and blank not in named:
            raise PenmathError(f"the alphabet has its blank in column {named[0]}, not in column {blank}")
        if listed:
            del labels[blank]
        if "" in labels:
            raise PenmathError("the alphabet has an empty token besides the blank")
        if not isinstance(tokens, str):
            labels = _spell_spaces(labels)
        return cls((*labels[:blank], "", *labels[blank:]), blank)

    @property
    def tokens(self) -> list[str]:
        """The labels, with a name for the blank."""
        return [label or BLANK_NAME for label in self.labels]


def check_tokens(tokens: Sequence[str]) -> None:
    if not all(isinstance(token, str) for token in tokens):
        raise PenmathError("an alphabet must be a string of characters or a list of strings")
    if max(map(len, tokens), default=0) > MAX_TOKEN:
        raise PenmathError(f"the alphabet has a token longer than the limit of {MAX_TOKEN:,} characters")
    if any(map(_SURROGATE.search, tokens)):
        raise PenmathError("the alphabet has half of a UTF-16 pair, which is not a character")


def _spell_spaces(tokens: list[str]) -> list[str]:
    """Lists of tokens cannot show a space, so they have signs for it."""
    labels = [" " if token.lower() in _SPACE_NAMES else token.replace(_WORD_START, " ") for token in tokens]
    return labels if " " in labels else [" " if label == "|" else label for label in labels]


def read_alphabet(path: AnyPath) -> Sequence[str]:
    """The tokens of a file: one string of characters, one token a line, or a JSON list or object."""
    text = read_text(path, MAX_ALPHABET_BYTES)
    if re.match(r'\s*[\[{]\s*"[^\n]*"\s*[,:\]]', text):
        return _json_tokens(text, str(path))
    lines = [line for line in text.split("\n") if line]
    written = [line for line in lines if line.strip()]
    if not written:
        raise PenmathError(f"{path}: the alphabet is empty")
    if len(written) == 1:
        characters = unicodedata.normalize("NFC", written[0])
        # Where the space is a label already, more spaces at the end were left there by accident.
        return characters.rstrip(" ") if " " in characters.rstrip(" ") else characters
    numbered = [found for line in written if (found := _NUMBERED.fullmatch(line))]
    if len(numbered) == len(written):
        return _in_order([(found[1].strip() or " ", int(found[2])) for found in numbered], str(path))
    return [line.strip() or " " for line in lines]


def _json_tokens(text: str, name: str) -> list[str]:
    with located(name):
        tokens = parse_json(text)
    if isinstance(tokens, list) and all(isinstance(token, str) for token in tokens):
        return tokens
    if isinstance(tokens, dict) and all(isinstance(index, int) for index in tokens.values()):
        return _in_order(list(tokens.items()), name)
    raise PenmathError(f"{name}: a JSON alphabet is a list of strings, or an object from tokens to columns")


def _in_order(numbered: list[tuple[str, int]], name: str) -> list[str]:
    """Tokens by their columns. One column that has no token is the blank's."""
    tokens = {column: token for token, column in numbered}
    columns = max(tokens) + 1
    if len(tokens) < len(numbered) or min(tokens) < 0 or columns > len(tokens) + 1:
        raise PenmathError(f"{name}: the tokens' columns must run from 0 up, each used once")
    return [tokens.get(column, BLANK_NAME) for column in range(columns)]
