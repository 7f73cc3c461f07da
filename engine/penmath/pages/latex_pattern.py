"""A regular expression that the LaTeX of a page's reading must match, as an answer box demands."""

from collections.abc import Iterable, Iterator, Mapping

from penmath.notation.reading import Reading, score_of
from penmath.notation.symbols import GREEK, LABELS, LETTERLIKE
from penmath.patterns.compiler import compile_pattern

PATIENCE = 500
"""Readings in a row that fail the pattern, after which there are taken to be no more."""
_PLAUSIBLE = -7.0
"""The least log grade of a symbol in a match: about one chance in a thousand."""


class LatexPattern:
    def __init__(self, pattern: str, words: Mapping[str, Iterable[str]] | None = None) -> None:
        self._automaton = compile_pattern(pattern, words)

    def matches(self, reading: Reading) -> bool:
        return self._automaton.trace(reading.latex) is not None

    @property
    def labels(self) -> frozenset[str]:
        """The symbols that a match may hold. A sign may stand for any command, as - does for a fraction."""
        sets = {arc.characters for arcs in self._automaton.arcs for arc in arcs if arc.characters is not None}
        alphabet = {
            character for character in set("".join(LABELS) + "'") if any(character in s for s in sets)
        }

        def is_possible(label: str) -> bool:
            is_sign = not (label.isalnum() or label in GREEK or label in LETTERLIKE)
            return alphabet.issuperset("'" if label == r"\prime" else label) or (is_sign and "\\" in alphabet)

        return frozenset(filter(is_possible, LABELS))

    def among(self, readings: Iterable[Reading]) -> Iterator[Reading]:
        """The readings that match, and whose symbols are all plausible."""
        failures = 0
        for reading in readings:
            symbols = (part for part in reading.walk() if not part.children and part.strokes)
            if self.matches(reading) and all(score_of(s) >= _PLAUSIBLE * len(s.strokes) for s in symbols):
                failures = 0
                yield reading
            elif (failures := failures + 1) == PATIENCE:
                return
