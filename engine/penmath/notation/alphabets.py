"""Unicode's mathematical alphabets: bold, script, double-struck and the others."""

import re
import unicodedata

_ALPHABETS = {
    "bold": "BOLD", "bold-italic": "BOLD ITALIC", "double-struck": "DOUBLE-STRUCK", "script": "SCRIPT",
    "fraktur": "FRAKTUR", "sans-serif": "SANS-SERIF", "monospace": "MONOSPACE",
}  # fmt: skip
"""By MathML's mathvariant, what Unicode's names call that alphabet."""


def in_alphabet(character: str, variant: str) -> str:
    """A letter or digit in one of MathML's variants, if Unicode has it: R, double-struck, is ℝ."""
    if variant not in _ALPHABETS or len(character) != 1:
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
