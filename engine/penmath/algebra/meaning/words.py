"""Runs of letters that are words. A word is understood or refused, and never multiplied out."""

from collections.abc import Sequence

from penmath.algebra.lines import CIRCULAR, is_number, name_of
from penmath.algebra.meaning.context import Context
from penmath.algebra.meaning.items import (
    BRACKETS,
    at,
    contents,
    is_letter,
    joined,
    refusal,
    sign_of,
    starts_operand,
    strokes_of,
)
from penmath.algebra.written import RELATIONS, sign
from penmath.notation.templates import Node

_SYNONYMS = {
    "cot": "cotan cotg ctg",
    "csc": "cosec",
    "tan": "tg",
    "sinh": "sh",
    "cosh": "ch",
    "arctan": "arctg",
    "gcd": "gcf hcf GCD GCF HCF ggT pgcd",
    "lcm": "LCM kgV ppcm",
    "ceil": "ceiling",
    "tr": "trace",
    "rank": "rk",
    "mean": "avg",
    "lb": "ld",
}
_OWN_NAMES = ("lg", "abs", "sqrt", "cbrt", "floor", "conj", "cis", "rref", "median", "Arg", "Log")
_FUNCTIONS = (
    {name: name for name in _OWN_NAMES}
    | {word: name for name, words in _SYNONYMS.items() for word in (name, *words.split()) if word != "tr"}
    | {f"{prefix}{name}": f"arc{name}" for name in CIRCULAR for prefix in ("a", "arc")}
    | {f"{prefix}{name}h": f"ar{name}h" for name in CIRCULAR for prefix in ("a", "ar", "arc")}
)
"""The names of functions that the grammar takes for letters, and what each is called in `tables`."""
_ONLY_TYPED = ("sh", "ch", "rk", "ld", "lb")
_NO_FUNCTIONS = ("sinc", "cosc", "erfc", "erfi", "logit", "expm", "argmax", "argmin")
"""These begin with a function that the grammar knows, and must not be taken for it."""
_CONDITIONS = ("if", "for", "when", "where")
_OTHERWISE = ("otherwise", "else", "elsewhere")
_CONNECTIVES = {"or": "OR", "and": "AND"}
_LONGEST = max(map(len, _OTHERWISE))


def with_words(items: Sequence[Node], context: Context) -> list[Node]:
    result: list[Node] = []
    place = 0
    while place < len(items):
        length, replacement = _word_at(items, place, context)
        result += replacement
        place += length
    return result


def _spelling(item: Node) -> str:
    if item.head in ("FUNCTION", "WORD"):
        return item.arguments[0].head
    return item.head if is_letter(item) else ""


def _word_at(items: Sequence[Node], start: int, context: Context) -> tuple[int, list[Node]]:
    """How many items make the word that starts here, and what takes their place."""
    first = items[start]
    if first.head == "WORD":
        word = _spelling(first)
        known = _known(word, items, start, start + 1)
        return 1, [_unknown(word, [first])] if known is None else known
    end = start
    while _spelling(at(items, end)) and items[end].head != "WORD":
        end += 1
    for stop in range(min(end, start + _LONGEST), start + 1, -1):
        letters = items[start:stop]
        word = "".join(map(_spelling, letters))
        known = None if word in _ONLY_TYPED else _known(word, items, start, stop)
        if known is not None and _is_meant(word, letters, at(items, stop), context):
            return stop - start, known
    letters = items[start:end]
    if not is_letter(at(items, start - 1)) and _looks_like_word(letters, at(items, end), context):
        return end - start, [_unknown("".join(map(_spelling, letters)), letters)]
    if first.head == "FUNCTION" and _spelling(first) in _FUNCTIONS:  # Typed as one symbol.
        return 1, [joined("FUNCTION", joined(_FUNCTIONS[_spelling(first)], also=[first]))]
    return 1, [first]


def _known(word: str, items: Sequence[Node], start: int, stop: int) -> list[Node] | None:
    """What a word stands for at this place, if anything."""
    own, before, after = items[start:stop], at(items, start - 1), at(items, stop)
    has_relation_before, has_relation_after = (
        any(sign_of(item) in RELATIONS for item in side) for side in (items[:start], items[stop:])
    )
    if word in _FUNCTIONS and (starts_operand(after) or after.head in ("SUPER", "SUB")):
        return [joined("FUNCTION", joined(_FUNCTIONS[word], also=own))]
    if word in _NO_FUNCTIONS and after.head in BRACKETS:
        return [_unknown(word, own)]
    if word in _CONNECTIVES and has_relation_before and has_relation_after and sign_of(before) is None:
        return [sign(_CONNECTIVES[word])] if after.head != "END" and sign_of(after) not in RELATIONS else None
    if word in _CONDITIONS and before.head in ("END", ",") and has_relation_after:
        return [] if sign_of(after) not in RELATIONS else None
    if word in _OTHERWISE:
        return [joined("OTHERWISE", also=own)]
    if word == "of" and before.head in ("%", "FRACTION") and starts_operand(after):
        return [sign("MULTIPLY")]
    return None


def _is_meant(word: str, letters: Sequence[Node], after: Node, context: Context) -> bool:
    """Whether plain letters that spell a word are that word: lg x may be l · g · x."""
    if word not in _FUNCTIONS:
        return True
    if any(context.is_value(name_of(letter)) for letter in letters):
        return False
    starts_with_factor = letters[0].head == "a" and letters[1].head == "FUNCTION"
    if starts_with_factor:  # a sin x is far more common than asin x.
        return context.doubts.choose("letters", strokes_of(letters), "product", "name", False) == "name"
    if len(word) > 3 or is_number(after):
        return True
    return context.doubts.choose("letters", strokes_of(letters), "name", "product") == "name"


def _looks_like_word(letters: Sequence[Node], after: Node, context: Context) -> bool:
    """Products are short, as in mgh, or in the alphabet's order, as in abcd, and have their number first."""
    if len(letters) < 3 or not all(map(is_letter, letters)):
        return False
    word = "".join(letter.head for letter in letters)
    if any(letter in context.names.kinds for letter in word) or word.isupper():
        return False
    inside = contents(after) if after.head in BRACKETS else None
    if is_number(after) or (inside is not None and not any(map(sign_of, inside[1:]))):
        return list(word) != sorted(word)
    has_vowel = any(letter in "aeiou" for letter in word)
    return (
        len(word) > 3
        and has_vowel
        and word[1:].islower()
        and list(word) != sorted(word)
        and "d" not in word[-2]
    )


def _unknown(word: str, items: Sequence[Node]) -> Node:
    return refusal(f"penmath cannot calculate with “{word}”", items)
