"""Labels that a pen writes just as it writes other labels, or a run of them."""

from collections.abc import Iterator, Sequence
from functools import cache

from penmath.notation import symbols
from penmath.notation.layout import Layout, Link

_WRITTEN_AS = {
    r"\Sigma": r"\sum",
    r"\Pi": r"\prod",
    r"\top": "T",
    r"\ldots": ". . .",
    r"\cdots": ". . .",
    r"\ll": "< <",
    r"\gg": "> >",
    r"\iint": r"\int \int",
}


def pen_spelling(label: str) -> tuple[str, ...]:
    """The plainest labels that look like it: s, i and n for \\sin, and T for \\top."""
    if label in _WRITTEN_AS:
        return tuple(_WRITTEN_AS[label].split())
    return tuple(symbols.FUNCTIONS.get(label) or symbols.LIGATURES.get(label) or [label])


def look_alike_runs(layout: Layout, labels: Sequence[str]) -> Iterator[tuple[list[int], int]]:
    """Each run of a baseline's symbols that one of `labels` looks like, with that label's number.

    Both are positions. In "sinh x" the labels \\sin and \\sinh have a run, and so has each letter.
    """
    numbers = _by_spelling(tuple(labels))
    longest = max(map(len, numbers))
    following = {s.parent: position for position, s in enumerate(layout) if s.link is Link.RIGHT}
    for start in range(len(layout)):
        run: list[int] = []
        spelled: tuple[str, ...] = ()
        position: int | None = start
        while position is not None and len(spelled) < longest:
            run = [*run, position]
            spelled += _level(layout[position].label)
            yield from ((run, number) for number in numbers.get(spelled, ()))
            position = following.get(position)


def _level(label: str) -> tuple[str, ...]:
    """A dot is the same shape at any height."""
    return (".",) if label == r"\cdot" else pen_spelling(label)


@cache
def _by_spelling(labels: tuple[str, ...]) -> dict[tuple[str, ...], list[int]]:
    numbers: dict[tuple[str, ...], list[int]] = {}
    for number, label in enumerate(labels):
        numbers.setdefault(_level(label), []).append(number)
    return numbers
