"""Sets of characters, kept as ranges so that a negated or Unicode class costs no more than a letter."""

import re
import string
import sys
import unicodedata
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache

_END = sys.maxunicode + 1
_LAST_CASED = 0x1FFFF
"""Unicode has no letters with case beyond its second plane."""


@dataclass(frozen=True, slots=True)
class CharSet:
    """An immutable set of characters."""

    bounds: tuple[int, ...] = ()
    """Rising code points: the set holds bounds[0] up to but not including bounds[1], and so on in pairs."""
    _hash: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_hash", hash(self.bounds))  # Once, as \w has over a thousand bounds.

    def __hash__(self) -> int:
        return self._hash

    @staticmethod
    def of(characters: Iterable[str]) -> "CharSet":
        return CharSet.from_ranges((ord(character), ord(character) + 1) for character in characters)

    @staticmethod
    def from_ranges(ranges: Iterable[tuple[int, int]]) -> "CharSet":
        """The union of ranges of code points, each with its end excluded."""
        bounds: list[int] = []
        for low, high in sorted(ranges):
            if bounds and low <= bounds[-1]:
                bounds[-1] = max(bounds[-1], high)
            elif low < high:
                bounds += low, high
        return CharSet(tuple(bounds))

    def ranges(self) -> Iterator[tuple[int, int]]:
        return zip(self.bounds[::2], self.bounds[1::2], strict=True)

    def __contains__(self, character: str) -> bool:
        return bisect_right(self.bounds, ord(character)) % 2 == 1

    def __iter__(self) -> Iterator[str]:
        return (chr(code) for low, high in self.ranges() for code in range(low, high))

    def __len__(self) -> int:
        return sum(self.bounds[1::2]) - sum(self.bounds[::2])

    def __bool__(self) -> bool:
        return bool(self.bounds)

    def __or__(self, other: "CharSet") -> "CharSet":
        return CharSet.from_ranges([*self.ranges(), *other.ranges()])

    def __invert__(self) -> "CharSet":
        return CharSet(tuple(sorted({0, _END}.symmetric_difference(self.bounds))))

    def __and__(self, other: "CharSet") -> "CharSet":
        if len(self.bounds) > len(other.bounds):
            return other & self
        bounds: list[int] = []
        for low, high in self.ranges():
            # An odd index means that this end of the range lies within `other`.
            first, last = bisect_right(other.bounds, low), bisect_left(other.bounds, high)
            bounds += [low] * (first % 2) + [*other.bounds[first:last]] + [high] * (last % 2)
        return CharSet(tuple(bounds))

    def example(self) -> str:
        """A member to show for the whole set, which must not be empty: a plain one where there is one."""
        return next((character for character in _PLAIN if character in self), chr(self.bounds[0]))


_PLAIN = "".join(sorted(map(chr, range(0x20, 0x7F)), key=lambda c: (not c.islower(), not c.isalnum())))

EVERYTHING = ~CharSet()
NEWLINE = CharSet.of("\n")


@cache
def category(letter: str, ascii_only: bool) -> CharSet:
    r"""The class \d, \s or \w, or its capital's complement, exactly as `re` has it."""
    if letter.isupper():
        return ~category(letter.lower(), ascii_only)
    codes = array("I", range(0x80 if ascii_only else _END))
    characters = codes.tobytes().decode(f"utf-32-{sys.byteorder[0]}e", "surrogatepass")
    runs = re.finditer(rf"\{letter}+", characters, re.ASCII if ascii_only else re.UNICODE)
    return CharSet.from_ranges(run.span() for run in runs)


POSIX_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": lambda character: character.isalpha() or character in string.digits,
    "alpha": str.isalpha,
    "blank": " \t".__contains__,
    "cntrl": lambda character: character < " " or "\x7f" <= character <= "\x9f",
    "digit": string.digits.__contains__,
    "graph": lambda character: character.isprintable() and character != " ",
    "lower": str.islower,
    "print": str.isprintable,
    "punct": lambda character: character.isprintable() and unicodedata.category(character)[0] in "PS",
    "space": str.isspace,
    "upper": str.isupper,
    "xdigit": string.hexdigits.__contains__,
}
"""The tests for `[[:digit:]]` and the like. Letters are Unicode's and digits ASCII's, as in grep."""


@cache
def posix_class(name: str, ascii_only: bool) -> CharSet:
    return CharSet.of(filter(POSIX_CLASSES[name], map(chr, range(0x80 if ascii_only else _END))))


@lru_cache(maxsize=4096)
def either_case(characters: CharSet, ascii_only: bool) -> CharSet:
    """`characters` together with their other cases."""
    families = _case_families(ascii_only)
    candidates = characters if len(characters) < len(families) else filter(characters.__contains__, families)
    return characters | CharSet.of("".join(families.get(character, "") for character in candidates))


@cache
def _case_families(ascii_only: bool) -> dict[str, str]:
    """For each character that has case, all those that equal it when case is ignored."""
    by_capital: dict[str, str] = {}
    for character in map(chr, range(0x80 if ascii_only else _LAST_CASED)):
        if character.lower() != character.upper():
            capital = character.lower()[0].upper()
            by_capital[capital] = by_capital.get(capital, "") + character
    return {character: family for family in by_capital.values() for character in family}
