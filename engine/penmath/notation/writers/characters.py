"""What the writers need to know of single characters."""

import re
import unicodedata

from penmath.notation import symbols

PRIME = "′"
OPENING, CLOSING, BARS = frozenset("([{⟨⌊⌈⟦"), frozenset(")]}⟩⌋⌉⟧"), frozenset("|‖")
INTEGRALS = frozenset("∫∬∭∮∯")
LARGE_OPERATORS = frozenset("∑∏∐⋀⋁⋂⋃⨀⨁⨂⨄⨆") | INTEGRALS
OPERATORS = frozenset(symbols.OPERATORS.values()) - frozenset("∀∃¬/") | frozenset("·⋆⊔⊓⊎⋉⋊")
"""Those that stand between two operands."""
SEPARATORS = frozenset(",;:")

_RELATIONS = frozenset(symbols.RELATIONS.values()) | frozenset("≔∥∣≺≻⪯⪰⩽⩾≲≳≍⊄⊈⊋⊑⊒≮≯≰≱≁≉")
_ARROW = re.compile("[←-⇿⟵-⟿]")

COMBINING = {
    "hat": "\u0302", "tilde": "\u0303", "bar": "\u0304", "overline": "\u0305", "breve": "\u0306",
    "dot": "\u0307", "two dots": "\u0308", "three dots": "\u20db", "arrow": "\u20d7", "left arrow": "\u20d6",
    "acute": "\u0301", "grave": "\u0300", "ring": "\u030a", "check": "\u030c", "underline": "\u0332",
    "overbrace": "⏞", "underbrace": "⏟", "box": "\u20de", "strike": "\u0336",
}  # fmt: skip
"""Each kind of accent, and the character that puts it on another. A brace has only its own character."""

_ALPHABETS = {
    "bold": "BOLD", "bold-italic": "BOLD ITALIC", "double-struck": "DOUBLE-STRUCK", "script": "SCRIPT",
    "fraktur": "FRAKTUR", "sans-serif": "SANS-SERIF", "monospace": "MONOSPACE",
}  # fmt: skip
"""By MathML's mathvariant, what Unicode's names call that alphabet."""


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def pairs(table: str) -> dict[str, str]:
    """The dictionary whose keys and values are a text's words in turn."""
    words = table.split()
    return dict(zip(words[::2], words[1::2], strict=True))


GREEK_NAMES = {character: label[1:] for label, character in symbols.GREEK.items() if "var" not in label}


def is_relation(character: str) -> bool:
    return character in _RELATIONS or _ARROW.fullmatch(character) is not None


def in_alphabet(character: str, variant: str) -> str:
    """A letter or digit in one of MathML's variants, if Unicode has it: R, double-struck, is ℝ."""
    if variant not in _ALPHABETS:
        return character
    alphabet = _ALPHABETS[variant]
    letter = re.sub("^(LATIN|GREEK) | LETTER", "", unicodedata.name(character, "?"))
    # A few letters had been encoded before the whole alphabets were, and keep their older names.
    for start in (f"MATHEMATICAL {alphabet}", alphabet.replace("FRAKTUR", "BLACK-LETTER")):
        try:
            return unicodedata.lookup(f"{start} {letter}")
        except KeyError:
            continue
    return character


def alphabet_of(character: str) -> tuple[str, str]:
    """The inverse of `in_alphabet`: a character's variant, or "" if it has none, and its plain form."""
    plain = unicodedata.normalize("NFKC", character)
    if plain != character and len(plain) == 1:
        for variant in _ALPHABETS:
            if in_alphabet(plain, variant) == character:
                return variant, plain
    return "", character
