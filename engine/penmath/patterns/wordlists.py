"""Word lists, and their minimal acyclic automata (Daciuk and others' construction from sorted words)."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from penmath._support.textfiles import AnyPath, read_text
from penmath.errors import PenmathError
from penmath.patterns.accents import composed

MAX_CHARACTERS = 10_000_000
"""In one list: ten times a full English dictionary."""
MAX_LIST_STATES = 250_000
"""Of one list's automaton: several times a full English dictionary's."""
MAX_WORD = 1_000
"""Characters in a word. A longer line means that the file is not a word list."""


class WordState(NamedTuple):
    final: bool
    arcs: tuple[tuple[str, int], ...]
    """Each a character and the index of the state that it leads to."""


def read_words(path: AnyPath) -> tuple[str, ...]:
    """The distinct words of a file with one a line, sorted and with their accents composed."""
    lines = read_text(path, limit=4 * MAX_CHARACTERS).split("\n")
    return _tidy(filter(None, map(str.strip, lines)), str(path))


def minimal_automaton(words: Iterable[str], name: str) -> tuple[WordState, ...]:
    """The smallest deterministic automaton of `words`. Arcs lead to earlier states; the last is the start."""
    if isinstance(words, str):
        raise PenmathError(f"the word list {name} must be a list of words, not one string")
    return _minimise(_tidy(words, f"the word list {name}"))


def _tidy(words: Iterable[str], name: str) -> tuple[str, ...]:
    distinct = set(words)
    if not distinct:
        raise PenmathError(f"{name} has no words")
    if max(map(len, distinct)) > MAX_WORD:
        raise PenmathError(f"{name} has a word longer than the limit of {MAX_WORD:,} characters")
    if sum(map(len, distinct)) > MAX_CHARACTERS:
        raise PenmathError(f"{name} is longer than the limit of {MAX_CHARACTERS:,} characters")
    return tuple(sorted({composed(word) for word in distinct}))


@lru_cache(maxsize=4)  # A pattern that is being typed is compiled again and again with the same lists.
def _minimise(words: tuple[str, ...]) -> tuple[WordState, ...]:
    register: dict[WordState, int] = {}
    # Only the states along the latest word can still gain arcs. As the words are sorted, a state that the
    # next word does not pass through is finished, and is merged with any equal one in the register.
    finals = [False]
    arcs: list[list[tuple[str, int]]] = [[]]

    def close(word: str, length: int) -> None:
        for character in reversed(word[length:]):
            state = WordState(finals.pop(), tuple(arcs.pop()))
            arcs[-1].append((character, register.setdefault(state, len(register))))

    for previous, word in pairwise(("", *words)):
        shared = next((at for at, old in enumerate(previous) if old != word[at]), len(previous))
        close(previous, shared)
        for _ in word[shared:]:
            finals.append(False)
            arcs.append([])
        finals[-1] = True
        if len(register) > MAX_LIST_STATES:
            raise PenmathError(f"a word list needs more states than the limit of {MAX_LIST_STATES:,}")
    close(words[-1], 0)
    return (*register, WordState(finals[0], tuple(arcs[0])))
