"""What a match reports: its edits, the corrected text, the span and the groups."""

from typing import NamedTuple

from penmath.patterns.approximate.edit_graph import ERRORS, Kind, Route
from penmath.patterns.automaton import Event
from penmath.patterns.syntax import Pattern

_NAMES = {kind: kind.name.lower() for kind in ERRORS}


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


def describe(route: Route, text: str, pattern: Pattern) -> Match:
    """The match that `route` makes of `text`."""
    edits: list[Edit] = []
    cost = 0
    # A place is a position in the text and the count of the edits before it.
    opened = {0: (0, 0)}
    captures: dict[int, Capture] = {}

    def capture(number: int, end: int) -> Capture:
        start, first_edit = opened[number]
        return Capture(text[start:end], start, end, _correct(text, start, end, edits[first_edit:]))

    for position, (kind, _, price, _, mark, example) in route:
        if mark is None:
            found = "" if kind is Kind.DELETION else text[position]
            edits.append(Edit(_NAMES[kind], position, found, example))
            cost += price
        elif mark.event is Event.GROUP_OPENS:
            opened[mark.number] = position, len(edits)
        elif mark.event is Event.GROUP_CLOSES:
            captures[mark.number] = capture(mark.number, position)

    if not captures:
        return Match(len(edits), cost, tuple(edits), _correct(text, 0, len(text), edits), (0, len(text)), {})
    whole = captures.pop(0) if 0 in captures else capture(0, len(text))
    groups = {pattern.groups[number - 1]: captures[number] for number in sorted(captures)}
    return Match(len(edits), cost, tuple(edits), whole.corrected, (whole.start, whole.end), groups)


def _correct(text: str, start: int, end: int, edits: list[Edit]) -> str:
    corrected = ""
    for _, position, found, expected in edits:
        corrected += text[start:position] + expected
        start = position + len(found)
    return corrected + text[start:end]
