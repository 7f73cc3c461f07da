"""An automaton that ignores the spaces at both ends of a text.

Word pieces carry their spaces with them: "▁the" and "▁cat" spell " the cat", which a toolkit prints as
"the cat". A pattern is about the printed text, so its automaton has to skip that first space.
"""

from functools import cache

from penmath.patterns.automaton import Automaton, Closure, Step
from penmath.patterns.charsets import CharSet

_SPACE = CharSet.of(" ")
_BEFORE_TEXT, _AFTER_TEXT = 0, 1
_FIRST_COPY = 2


class Trimmed:
    """Accepts a text if `automaton` accepts `text.strip(" ")`. It has the same `start` and `closure`.

    Two states skip the spaces before and after the text. Each of the automaton's states has two copies, by
    whether the last character was a space, since the trimmed text cannot end in one.
    """

    start = _BEFORE_TEXT

    def __init__(self, automaton: Automaton) -> None:
        self._automaton = automaton
        self._without_space = cache((~_SPACE).__and__)
        self.closure = cache(self._closure)

    def _closure(self, state: int) -> Closure:
        if state == _AFTER_TEXT:
            return Closure((Step(_SPACE, _AFTER_TEXT, ()),), ())
        begun = state != _BEFORE_TEXT
        original, after_space = divmod(state - _FIRST_COPY, 2) if begun else (self._automaton.start, 0)
        closure = self._automaton.closure(original)
        steps = []
        for characters, target, marks in closure.steps:
            if others := self._without_space(characters):
                steps.append(Step(others, _FIRST_COPY + 2 * target, marks))
            if begun and " " in characters:
                steps.append(Step(_SPACE, _FIRST_COPY + 2 * target + 1, marks))
        ending = None if after_space else closure.ending
        if not begun or ending is not None:
            steps.append(Step(_SPACE, _AFTER_TEXT if begun else _BEFORE_TEXT, ()))
        return Closure(tuple(steps), ending)
