"""The most likely text of a CTC matrix that matches a pattern."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from numpy.typing import ArrayLike

from penmath.decoding import searches, strings, viterbi
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.graph import Graph, Integers, build_graph
from penmath.decoding.matrices import ROUNDING, LogProbs, as_numbers, normalise, wrong_size
from penmath.decoding.results import Decoding
from penmath.errors import PenmathError
from penmath.patterns.automaton import Automaton
from penmath.patterns.charsets import CharSet
from penmath.patterns.collector import collector_paused
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.syntax import Approximate, Characters, PatternError, walk

METHODS: dict[str, Callable[[Graph, LogProbs], Integers | None]] = {
    "fast": viterbi.fast_path,
    "exact": viterbi.exact_path,
    "astar": searches.astar_path,
    "beam": searches.beam_path,
    "strings": strings.string_by_string_path,
}
MAX_ALTERNATIVES = 1_000

ANY_TEXT = "(?s).*"


def keyword_pattern(word: str) -> str:
    """A line that holds `word` as a whole word, with the paper's groups for it and the signs round it."""
    if not word:
        raise PenmathError("the keyword is empty")
    literal = re.escape(unicodedata.normalize("NFC", word))
    return rf"(?:.*?(?P<pre>\W))??(?P<keyword>{literal})(?:(?P<post>\W).*)?"


class Decoder:
    r"""A pattern, compiled for one alphabet. Without a pattern any text matches.

    `alphabet` is a string of characters or a list of tokens. The blank is the token that says so, such as
    `<blank>`, or else one more column, at `blank` or last. `words` holds the lists that `\L<name>` names.
    """

    @collector_paused()
    def __init__(
        self,
        pattern: str | Automaton | None,
        alphabet: Sequence[str] | Alphabet,
        blank: int | None = None,
        method: str = "fast",
        words: Mapping[str, Iterable[str]] | None = None,
    ) -> None:
        if method not in METHODS:
            raise PenmathError(f"there is no method {method!r}; choose from {', '.join(METHODS)}")
        self.method = method
        self.alphabet = alphabet if isinstance(alphabet, Alphabet) else Alphabet.of(alphabet, blank)
        if not isinstance(pattern, Automaton):
            pattern = compile_pattern(ANY_TEXT if pattern is None else pattern, words)
        self._automaton = pattern
        for node in walk(self._automaton.pattern.tree):
            if isinstance(node, Approximate):
                raise PatternError("limits on errors are for matching text, not for decoding", *node.span)
        self._graph = build_graph(self._automaton, self.alphabet)
        if not self._graph.final.any():
            raise _unspellable(self._automaton, self.alphabet)

    def decode(self, log_probs: ArrayLike) -> Decoding | None:
        """The best matching path through a (frames, labels) array; None where no path matches."""
        checked = self._checked(log_probs)
        path = METHODS[self.method](self._graph, checked)
        return None if path is None else Decoding(path, checked, self.alphabet, self._automaton)

    def alternatives(self, log_probs: ArrayLike, count: int) -> list[Decoding]:
        """The `count` distinct matching texts with the best paths, best first. Exact, whatever the method."""
        if not 1 <= count <= MAX_ALTERNATIVES:
            raise PenmathError(
                f"the number of alternatives must be from 1 to the limit of {MAX_ALTERNATIVES:,}"
            )
        checked = self._checked(log_probs)
        wanted = count
        while True:
            paths = strings.best_paths(self._graph, checked, wanted)
            by_text: dict[str, Decoding] = {}
            for path in paths:
                found = Decoding(path, checked, self.alphabet, self._automaton)
                by_text.setdefault(found.text, found)
            if len(by_text) >= count or len(paths) < wanted or wanted > 4 * MAX_ALTERNATIVES:
                return list(by_text.values())[:count]
            wanted *= 4  # Word pieces spell one text in several ways.

    def warm_up(self) -> None:
        """Load the method's compiled code now, so that the first `decode` takes as long as any other."""
        Decoder(None, "a", method=self.method).decode([[0.0, -1.0]])

    def _checked(self, log_probs: ArrayLike) -> LogProbs:
        values = as_numbers(log_probs)
        if values.shape[1:] != (len(self.alphabet.labels),):
            raise wrong_size(values.shape, self.alphabet)
        # What cannot be log-probabilities is probabilities, logits, or a fault that `normalise` names.
        return values if not values.size or values.max() <= ROUNDING else normalise(values)[0]


def _unspellable(automaton: Automaton, alphabet: Alphabet) -> PenmathError:
    """Why no text of the alphabet matches."""
    known = CharSet.of("".join(alphabet.labels))
    needed = _first_unknown(automaton, known)
    if needed is None:
        return PenmathError("the pattern matches no text that the alphabet can spell")
    for node in walk(automaton.pattern.tree):
        if isinstance(node, Characters) and node.characters == needed:
            written = next(iter(needed)) if len(needed) == 1 else automaton.pattern.text[slice(*node.span)]
            return PatternError(f"it needs {written!r}, which is not in the alphabet", *node.span)
    return PenmathError(
        f"the pattern or its word list needs {needed.example()!r}, which is not in the alphabet"
    )


def _first_unknown(automaton: Automaton, known: CharSet) -> CharSet | None:
    """The first characters outside `known` on a way to acceptance that needs the fewest such."""
    seen = set()
    spellable = cache(known.__and__)
    level: list[tuple[int, CharSet | None]] = [(automaton.start, None)]
    while level:
        beyond: list[tuple[int, CharSet | None]] = []
        for state, unknown in level:
            if state == automaton.accept:
                return unknown
            if state not in seen:
                seen.add(state)
                for target, characters, _ in automaton.arcs[state]:
                    if characters is None or spellable(characters):
                        level.append((target, unknown))
                    else:
                        beyond.append((target, unknown or characters))
        level = beyond
    return None
