r"""Python's regular syntax, with `\L<name>` and limits on errors, parsed by recursive descent."""

import re
import sys
import unicodedata

from penmath.patterns import error_limits
from penmath.patterns.accents import cluster_end, composed
from penmath.patterns.charsets import (
    EVERYTHING,
    NEWLINE,
    POSIX_CLASSES,
    CharSet,
    category,
    either_case,
    posix_class,
)
from penmath.patterns.syntax import (
    ANYTHING,
    Alternation,
    Anchor,
    Approximate,
    Characters,
    Concatenation,
    ErrorLimits,
    Group,
    Neighbour,
    Node,
    Pattern,
    PatternError,
    Repeat,
    Words,
)

MAX_LENGTH = 100_000
"""Characters in a pattern. Anything longer is a word list."""
MAX_DEPTH = 100
"""Brackets within brackets; it keeps every walk over the tree inside Python's own limit on recursion."""
MAX_LARGE_CLASSES = 1_000
"""Bracketed classes of more than a thousand characters, each of which takes a millisecond to build."""

_CONTROLS = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_HEX_DIGITS = {"x": 2, "u": 4, "U": 8}
_REFUSED_BRACKETS = {
    "?P=": "a back-reference is not regular",
    "?=": "look-ahead is not regular syntax",
    "?!": "look-ahead is not regular syntax",
    "?<=": "look-behind is not regular syntax",
    "?<!": "look-behind is not regular syntax",
    "?(": "a conditional group is not regular",
    "?R": "recursion is not regular",
    "?>": "an atomic group is not regular syntax: it depends on the order of backtracking",
}
_COUNTS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_QUANTIFIER = re.compile(r"[*+?]|\{(?=[0-9,])([0-9]*)(,?)([0-9]*)\}")
_FLAGS = re.compile(r"\?([aimsux]*)(?:-([imsx]+))?([:)])")
_COMMENT = re.compile(r"\(\?#[^)]*\)")
_LAYOUT = re.compile(r"[ \t\n\r\f\v]+|#[^\n]*")
_OCTAL = re.compile(r"0[0-7]{0,2}|[0-7]{3}")
_OCTAL_IN_CLASS = re.compile(r"[0-7]{1,3}")
_GROUP_NAME = re.compile(r"\?P?<([^>]*)>")
_LIST_NAME = re.compile(r"L<([^>]+)>")
_POSIX_CLASS = re.compile(r"\[:(\^?)([a-z]+):\]")
_FOREIGN_IN_CLASS = re.compile(r"&&\[|--\[|\[=\w=\]|\[\.\w+\.\]")
"""Other dialects' operations on sets, which Python's `re` would take for so many plain characters."""
_CHARACTER_NAME = re.compile(r"\{([^}]*)\}")


def parse(text: str) -> Pattern:
    """The syntax tree of the pattern `text`, or a PatternError that points at the mistake."""
    if len(text) > MAX_LENGTH:
        raise PatternError(f"longer than the limit of {MAX_LENGTH:,} characters", MAX_LENGTH, len(text))
    parser = _Parser(text)
    tree = parser.alternation(depth=0)
    if parser.take(")"):
        raise parser.mistake("this ) closes no bracket", parser.at - 1)
    return Pattern(text, tree, tuple(parser.groups), parser.stars, tuple(parser.limits))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self.flags: set[str] = set()
        self.flags_end = 0  # Flags for the whole pattern may stand only here.
        self.groups: list[str] = []
        self.names: set[str] = set()  # Of the groups that can take part together with the next one.
        self.stars = 0
        self.large_classes = 0
        self.limits: list[ErrorLimits] = []

    def peek(self) -> str:
        return self.text[self.at : self.at + 1]

    def take(self, expected: str) -> bool:
        found = self.text.startswith(expected, self.at)
        self.at += len(expected) * found
        return found

    def scan(self, token: re.Pattern[str]) -> re.Match[str] | None:
        if found := token.match(self.text, self.at):
            self.at = found.end()
        return found

    def mistake(self, reason: str, start: int) -> PatternError:
        return PatternError(reason, start, max(self.at, start + 1))

    def skip_comments(self) -> None:
        at_head = self.at == self.flags_end
        while self.scan(_COMMENT) or ("x" in self.flags and self.scan(_LAYOUT)):
            pass
        if at_head:
            self.flags_end = self.at

    def alternation(self, depth: int) -> Node:
        outer_names = set(self.names)
        options = [self.concatenation(depth)]
        while self.take("|"):
            # Options exclude each other, so each may have a group of the same name.
            earlier_names, self.names = self.names, set(outer_names)
            options.append(self.concatenation(depth))
            self.names |= earlier_names
        return options[0] if len(options) == 1 else Alternation(tuple(options))

    def concatenation(self, depth: int) -> Node:
        parts: list[Node] = []
        self.skip_comments()
        while self.peek() not in ("", "|", ")"):
            if anchor := self.anchor():
                parts.append(anchor)
            elif atom := self.atom(depth):
                parts.append(self.quantified(atom))
            self.skip_comments()
        return parts[0] if len(parts) == 1 else Concatenation(tuple(parts))

    def atom(self, depth: int) -> Node | None:
        """The next thing that can be repeated; None for flags, which match nothing."""
        start = self.at
        if self.scan(_QUANTIFIER) or self.scan(error_limits.BRACES):
            raise self.mistake("there is nothing to repeat here; a repeat of a repeat needs brackets", start)
        if self.take("("):
            return self.bracket(start, depth + 1)
        if (bare := _POSIX_CLASS.match(self.text, start)) and bare[2] in POSIX_CLASSES:
            raise PatternError(f"a POSIX class goes inside brackets: [{bare[0]}]", *bare.span())
        if self.take("["):
            characters = self.character_class(start)
        elif self.take("."):
            characters = EVERYTHING if "s" in self.flags else ~NEWLINE
        elif self.peek() == "\\" and (name := _LIST_NAME.match(self.text, start + 1)):
            self.at = name.end()
            return Words(name[1], (start, self.at), "i" in self.flags)
        elif letters := self.recomposed():
            parts = tuple(Characters(self.cased(CharSet.of(letter)), (start, self.at)) for letter in letters)
            return parts[0] if len(parts) == 1 else Concatenation(parts)
        else:
            member = self.member(in_class=False)
            characters = self.cased(CharSet.of(member)) if isinstance(member, str) else member
        return Characters(characters, (start, self.at))

    def recomposed(self) -> str:
        """Take the next letter and its accents if they are not in composed form, and give that form."""
        # `re.escape` puts a backslash before signs, and = with a stroke through it composes to ≠.
        start = self.at + (self.peek() == "\\")
        written = self.text[start : cluster_end(self.text, start)]
        if composed(written) == written or (start > self.at and written[0].isalnum()):
            return ""
        self.at = start + len(written)
        return composed(written)

    def quantified(self, body: Node) -> Node:
        self.skip_comments()
        start = self.at
        if braces := self.scan(error_limits.BRACES):
            self.limits.append(error_limits.parse_limits(braces[0], start))
            return Approximate(body, self.limits[-1], len(self.limits) - 1, braces.span())
        if not (sign := self.scan(_QUANTIFIER)):
            return body
        least, most = _COUNTS.get(sign[0]) or self.counts(sign)
        self.stars += sign[0] == "*"
        star = self.stars if sign[0] == "*" else None
        if not self.take("+"):
            return Repeat(body, least, most, self.take("?"), star)

        if not isinstance(body, Characters):
            raise self.mistake("a possessive repeat of more than one character is not regular syntax", start)
        # It stops only where it must: at its limit, or before a character that it cannot take.
        must_stop = Anchor(((ANYTHING, Neighbour(~body.characters, edge=True)),))
        stopped = Concatenation((Repeat(body, least, most, star=star), must_stop))
        return stopped if most is None else Alternation((Repeat(body, most, most), stopped))

    def counts(self, braces: re.Match[str]) -> tuple[int, int | None]:
        low, comma, high = braces.groups()
        if max(len(low), len(high)) > 9:
            raise self.mistake("the count is past the limit of nine digits", braces.start())
        least = int(low or 0)
        most = int(high) if high else None if comma else least
        if most is not None and most < least:
            raise self.mistake("the least count is greater than the greatest", braces.start())
        return least, most

    def bracket(self, start: int, depth: int) -> Node | None:
        if depth > MAX_DEPTH:
            raise self.mistake(f"brackets are nested deeper than the limit of {MAX_DEPTH}", start)
        for opening, reason in _REFUSED_BRACKETS.items():
            if self.take(opening):
                raise self.mistake(reason, start)
        outer_flags, number = self.flags, None
        if flags := self.scan(_FLAGS):
            added = set(flags[1])
            self.flags = (self.flags | added) - set(flags[2] or "") - ({"a"} if "u" in added else set())
            if flags[3] == ")":
                if start != self.flags_end or flags[2] or not added:
                    raise self.mistake("flags go at the pattern's start, or round a part: (?i:part)", start)
                self.flags_end = self.at
                return None
        else:
            number = self.new_group(start)
        body = self.alternation(depth)
        self.flags = outer_flags
        if not self.take(")"):
            raise PatternError("this ( is never closed", start, start + 1)
        return body if number is None else Group(body, number)

    def new_group(self, start: int) -> int:
        number = len(self.groups) + 1
        if name := self.scan(_GROUP_NAME):
            if not name[1].isidentifier():
                raise self.mistake(f"{name[1]!r} cannot be a group's name", start)
            if name[1] in self.names:
                raise self.mistake(f"two groups are named {name[1]}", start)
            self.names.add(name[1])
            if name[1] in self.groups:
                return self.groups.index(name[1]) + 1
        elif self.take("?"):
            raise self.mistake("(? must begin (?:part), (?P<name>part), (?#comment) or flags", start)
        self.groups.append(name[1] if name else str(number))
        return number

    def anchor(self) -> Anchor | None:
        text_edge = Neighbour(CharSet(), edge=True)
        line_edge = Neighbour(NEWLINE, edge=True) if "m" in self.flags else text_edge
        for sign, before, after in (
            ("^", line_edge, ANYTHING),
            ("$", ANYTHING, line_edge),
            (r"\A", text_edge, ANYTHING),
            (r"\Z", ANYTHING, text_edge),
        ):
            if self.take(sign):
                return Anchor(((before, after),))
        if (boundary := self.take(r"\b")) or self.take(r"\B"):
            letters = category("w", "a" in self.flags)
            word, gap = Neighbour(letters, edge=False), Neighbour(~letters, edge=True)
            return Anchor(((word, gap), (gap, word)) if boundary else ((word, word), (gap, gap)))
        return None

    def cased(self, characters: CharSet) -> CharSet:
        return either_case(characters, "a" in self.flags) if "i" in self.flags else characters

    def character_class(self, start: int) -> CharSet:
        negated = self.take("^")
        first = self.at
        ranges: list[tuple[int, int]] = []
        categories: set[CharSet] = set()
        while self.at == first or not self.take("]"):
            if not self.peek():
                raise PatternError("this [ is never closed", start, start + 1)
            range_start = self.at
            if foreign := self.scan(_FOREIGN_IN_CLASS):
                reason = f"{foreign[0]} is another dialect's syntax; list the characters, or write \\["
                raise self.mistake(reason, range_start)
            low = high = self.class_member()
            if self.text[self.at : self.at + 2] not in ("-", "-]") and self.take("-"):
                high = self.class_member()
                if not (isinstance(low, str) and isinstance(high, str) and low <= high):
                    raise self.mistake(f"{self.text[range_start : self.at]} is not a range", range_start)
            if isinstance(low, CharSet):
                categories.add(low)
            elif isinstance(high, str):
                ranges.append((ord(low), ord(high) + 1))
                if low == high and len(normal := composed(low)) == 1:  # The ohm sign is a Greek omega.
                    ranges.append((ord(normal), ord(normal) + 1))
        characters = self.cased(CharSet.from_ranges(ranges))
        for members in categories:
            characters |= members
        self.large_classes += len(characters) > 1000
        if self.large_classes > MAX_LARGE_CLASSES:
            raise self.mistake(f"more large classes than the limit of {MAX_LARGE_CLASSES:,}", start)
        return ~characters if negated else characters

    def class_member(self) -> str | CharSet:
        start = self.at
        if posix := self.scan(_POSIX_CLASS):
            if posix[2] not in POSIX_CLASSES:
                raise self.mistake(f"{posix[0]} is none of the classes {', '.join(POSIX_CLASSES)}", start)
            members = self.cased(posix_class(posix[2], "a" in self.flags))
            return ~members if posix[1] else members
        written = self.text[start : cluster_end(self.text, start)]
        if len(written) > 1 and len(letter := composed(written)) == 1:
            self.at += len(written)
            return letter
        return self.member(in_class=True)

    def member(self, in_class: bool) -> str | CharSet:
        r"""One character, plain or escaped, or a category such as \d."""
        start = self.at
        escaped = self.take("\\")
        if escaped and (octal := self.scan(_OCTAL_IN_CLASS if in_class else _OCTAL)):
            return chr(int(octal[0], 8))
        if not (character := self.peek()):
            raise self.mistake("the pattern ends in a backslash", start)
        self.at += 1
        if not (escaped and character.isascii() and character.isalnum()):
            return character
        if character in _CONTROLS:
            return _CONTROLS[character]
        if character in "dDsSwW":
            return category(character, "a" in self.flags)
        if character in _HEX_DIGITS:
            digits = self.scan(re.compile(f"[0-9a-fA-F]{{{_HEX_DIGITS[character]}}}"))
            if not digits or int(digits[0], 16) > sys.maxunicode:
                count = _HEX_DIGITS[character]
                raise self.mistake(f"\\{character} needs a character's code in {count} hex digits", start)
            return chr(int(digits[0], 16))
        if character == "N" and (name := self.scan(_CHARACTER_NAME)):
            try:
                return chr(ord(unicodedata.lookup(name[1])))
            except (KeyError, TypeError, ValueError):  # A name can also be that of a sequence.
                raise self.mistake(f"no character is named {name[1]!r}", start) from None
        if not in_class and (character.isdigit() or character == "g"):
            raise self.mistake("a back-reference is not regular", start)
        raise self.mistake(f"\\{character} has no meaning here", start)
