"""What a match reports: its edits, the corrected text, the span and the groups."""

from typing import NamedTuple

from penmath.patterns.accents import original_positions
from penmath.patterns.approximate.edit_graph import ERRORS, Kind, Route
from penmath.patterns.automaton import Event
from penmath.patterns.syntax import Pattern

_NAMES = {kind: kind.name.lower() for kind in ERRORS}
_DELETION, _OPENS, _CLOSES = Kind.DELETION, Event.GROUP_OPENS, Event.GROUP_CLOSES
_make = tuple.__new__
"""Builds a named tuple in half the time of its constructor, which for a short line is most of the work."""


class Edit(NamedTuple):
    kind: str
    """An "insertion" is a character too many in the text, a "deletion" one too few; or "substitution"."""
    position: int
    found: str
    """The text's character at `position`; empty for a deletion."""
    expected: str
    """One character that the pattern would take; empty for an insertion."""

    def __str__(self) -> str:
        if self.found and self.expected:
            return f"{self.found!r} at {self.position} should be {self.expected!r}"
        if self.found:
            return f"{self.found!r} at {self.position} is extra"
        return f"{self.expected!r} is missing at {self.position}"


class Capture(NamedTuple):
    """What a group last matched."""

    text: str
    start: int
    end: int
    corrected: str


class Match(NamedTuple):
    errors: int
    cost: int
    edits: tuple[Edit, ...]
    corrected: str
    """The text within `span` after the edits."""
    span: tuple[int, int]
    groups: dict[str, Capture]
    """By name, or else by number as a string. A group that took no part is absent."""


class Outline(NamedTuple):
    """A match without its text. All texts of one length that take the same route share one."""

    cost: int
    edits: list[tuple[str, int, int, str]]
    """Each with its kind, the start and the end of what it replaces, and what it puts there."""
    span: tuple[int, int]
    groups: list[tuple[str, int, int, int, int]]
    """Each with its key, its start and end in the text, and the same in the corrected text."""


def describe(route: Route, text: str, pattern: Pattern) -> Match:
    """The match that `route` makes of `text`."""
    return fill(outline(route, len(text), pattern), text)


def outline(route: Route, length: int, pattern: Pattern) -> Outline:
    edits, cost, span = [], 0, (0, length)
    shift = 0  # From a position in the text to the same place in the corrected text.
    opened: dict[int, tuple[int, int]] = {}
    closed: dict[int, tuple[str, int, int, int, int]] = {}
    for position, (kind, _, price, _, mark, example) in route:
        if mark is None:
            replaced = kind is not _DELETION
            edits.append((_NAMES[kind], position, position + replaced, example))
            shift += len(example) - replaced
            cost += price
        elif mark.event is _OPENS:
            if mark.number == 0:  # The match of a search, which is where the corrected text begins.
                shift = -position
            opened[mark.number] = position, position + shift
        elif mark.event is _CLOSES:
            start, corrected_start = opened[mark.number]
            if mark.number == 0:
                span = start, position
            else:
                key = pattern.groups[mark.number - 1]
                closed[mark.number] = key, start, position, corrected_start, position + shift
    return _make(
        Outline, (cost, edits, span, [closed[number] for number in sorted(closed)] if closed else [])
    )


def fill(outline: Outline, text: str) -> Match:
    cost, changes, span, places = outline
    copied, end = span
    corrected = ""
    edits: list[Edit] = []
    for kind, start, stop, expected in changes:
        edits.append(_make(Edit, (kind, start, text[start:stop], expected)))
        corrected += text[copied:start] + expected
        copied = stop
    corrected += text[copied:end]
    groups = {}
    for key, start, stop, corrected_start, corrected_stop in places:
        groups[key] = _make(
            Capture, (text[start:stop], start, stop, corrected[corrected_start:corrected_stop])
        )
    return _make(Match, (len(edits), cost, tuple(edits), corrected, span, groups))


def in_original(match: Match, text: str) -> Match:
    """A match of `text` with its accents composed, with positions that count in `text` as it was given."""
    at = original_positions(text)
    return match._replace(
        edits=tuple(edit._replace(position=at[edit.position]) for edit in match.edits),
        span=(at[match.span[0]], at[match.span[1]]),
        groups={
            key: Capture(text[at[start] : at[end]], at[start], at[end], corrected)
            for key, (_, start, end, corrected) in match.groups.items()
        },
    )
