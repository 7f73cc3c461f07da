"""One form for accented letters. Unicode can write é as one character, or as e and a combining accent.

Texts, patterns, word lists and alphabets are all compared in the composed form, NFC.
"""

from collections.abc import Iterator
from unicodedata import combining, normalize

_LONGEST_CLUSTER = 32
"""Unicode's stream-safe format allows 30 marks on a letter. Sorting many more would take quadratic time."""
_SHORT = 1_000
"""A text that is quick to normalise at once, whatever it holds."""
_FIRST_MARK = "\u0300"


def composed(text: str) -> str:
    """`text` in NFC. It is the same object if nothing had to change."""
    if text.isascii():
        return text
    result = "".join([normalize("NFC", part) for part in _parts(text, _SHORT)])
    return text if result == text else result


def cluster_end(text: str, start: int) -> int:
    """Where the character at `start` ends, together with the marks or Korean jamo that attach to it."""
    end = start + 1
    while end < min(len(text), start + _LONGEST_CLUSTER) and _attaches(text[start:end], text[end]):
        end += 1
    return end


def original_positions(text: str) -> list[int]:
    """For each position in `composed(text)`, its end included, the same place in `text`."""
    positions: list[int] = []
    start = 0
    for cluster in _parts(text, 1):
        positions += [start + min(index, len(cluster) - 1) for index in range(len(composed(cluster)))]
        start += len(cluster)
    return [*positions, len(text)]


def decompositions(character: str) -> list[str]:
    """The longer ways to write a character, shortest first: for ế, ê with an accent, then e with two."""
    parts = normalize("NFD", character)
    return [normalize("NFC", parts[:kept]) + parts[kept:] for kept in range(len(parts) - 1, 0, -1)]


def _parts(text: str, length: int) -> Iterator[str]:
    """`text` in parts of at least `length` characters, which can be normalised one by one."""
    start = 0
    while start < len(text):
        end = cluster_end(text, min(start + length, len(text)) - 1)
        yield text[start:end]
        start = end


def _attaches(cluster: str, character: str) -> bool:
    if character < _FIRST_MARK:
        return False
    apart = normalize("NFC", cluster) + normalize("NFC", character)
    is_final_jamo = "\u11a8" <= character <= "\u11c2"
    return bool(combining(character)) or is_final_jamo or normalize("NFC", cluster + character) != apart
