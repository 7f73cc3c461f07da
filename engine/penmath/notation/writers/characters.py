"""What the writers need to know of single characters."""

import re

from penmath.notation import ams_signs, symbols

PRIME = "′"
OPENING, CLOSING, BARS = frozenset("([{⟨⌊⌈⟦"), frozenset(")]}⟩⌋⌉⟧"), frozenset("|‖")
INTEGRALS = frozenset("∫∬∭⨌∮∯")
LARGE_OPERATORS = frozenset("∑∏∐⋀⋁⋂⋃⨀⨁⨂⨄⨆") | INTEGRALS
OPERATORS = frozenset(symbols.OPERATORS.values()) - frozenset("∀∃¬/") | {"·", *ams_signs.OPERATORS.values()}
"""Those that stand between two operands."""
SEPARATORS = frozenset(",;:")

_RELATIONS = frozenset(symbols.RELATIONS.values()) | {*ams_signs.RELATIONS.values(), *"≔∣⩽⩾≦≧⫋⊄⊅∌≄≉"}
_ARROW = re.compile("[←-⇿⟵-⟿]")

COMBINING = {
    "hat": "\u0302", "tilde": "\u0303", "bar": "\u0304", "overline": "\u0305", "breve": "\u0306",
    "dot": "\u0307", "two dots": "\u0308", "three dots": "\u20db", "arrow": "\u20d7", "left arrow": "\u20d6",
    "acute": "\u0301", "grave": "\u0300", "ring": "\u030a", "check": "\u030c", "underline": "\u0332",
    "overbrace": "⏞", "underbrace": "⏟", "box": "\u20de", "strike": "\u0336",
}  # fmt: skip
"""Each kind of accent, and the character that puts it on another. A brace has only its own character."""


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def pairs(table: str) -> dict[str, str]:
    """The dictionary whose keys and values are a text's words in turn."""
    words = table.split()
    return dict(zip(words[::2], words[1::2], strict=True))


GREEK_NAMES = {character: label[1:] for label, character in symbols.GREEK.items() if "var" not in label}


def is_relation(character: str) -> bool:
    return character in _RELATIONS or _ARROW.fullmatch(character) is not None
