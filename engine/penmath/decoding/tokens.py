"""How toolkits write tokens: their names for the blank, and their ways to mark where words part."""

import re
from collections.abc import Callable, Sequence

BLANK_NAME = "<blank>"
BLANK_NAMES = (BLANK_NAME, "<blk>", "[blank]", "<ctc>", "<pad>", "[pad]", "<eps>", "")
"""The earlier name wins: in a list with both `<blank>` and `<pad>`, the blank is `<blank>`."""
SPACE_NAMES = ("<space>", "[space]", "<sp>")
SPACE_MARK = "▁"
"""SentencePiece's sign for a space."""

_SPECIAL = re.compile(r"<.+>|\[.+\]")

# Each convention of word pieces: what gives it away in a token, and the text of a token under it.
_WORD_PIECES: list[tuple[re.Pattern[str], Callable[[str], str]]] = [
    (re.compile("▁.+|.+▁"), lambda token: token.replace(SPACE_MARK, " ")),  # SentencePiece
    (re.compile(".*</w>"), lambda token: token.replace("</w>", " ")),  # BPE that marks a word's end
    (
        re.compile(r"##\w+"),
        lambda token: token[2:] if token[:2] == "##" and token[2:] else f" {token}",
    ),  # BERT
    (re.compile(r"\w+@@"), lambda token: token[:-2] if token[-2:] == "@@" and token[:-2] else f"{token} "),
]


def is_special(token: str) -> bool:
    """Whether a token is a name in brackets, such as `<unk>` or `[PAD]`."""
    return bool(_SPECIAL.fullmatch(token))


def spell_pieces(tokens: Sequence[str]) -> list[str] | None:
    """The text of each token if they are word pieces: " the" for "▁the". None if they are not."""
    for sign, spell in _WORD_PIECES:
        if any(map(sign.fullmatch, tokens)):
            return [token and spell(token) for token in tokens]
    return None


def spell(tokens: Sequence[str]) -> tuple[list[str], bool]:
    """The text of each token, and whether their toolkit drops the spaces at the ends of a joined text."""
    labels = [" " if token.lower() in SPACE_NAMES else token for token in tokens]
    if pieces := spell_pieces(labels):
        return pieces, True
    # A list of printable characters for OCR has | among its other signs, and means no space by it.
    bar_is_text = {"{", "}"} <= set(labels) and not any(map(is_special, labels))
    for mark in [SPACE_MARK] if bar_is_text else [SPACE_MARK, "|"]:
        if mark in labels and " " not in labels:
            return [" " if label == mark else label for label in labels], True
    return labels, False
