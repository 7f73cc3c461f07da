"""The most likely text of a CTC matrix that matches a pattern."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice

from numpy.typing import ArrayLike

from penmath.decoding import searches, strings, viterbi
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.graph import Graph, Integers, build_graph, free_graph
from penmath.decoding.matrices import ROUNDING, LogProbs, as_numbers, normalise, wrong_size
from penmath.decoding.prefix_beam import likely_texts
from penmath.decoding.results import Decoding
from penmath.decoding.runners_up import RunnersUp
from penmath.decoding.separate_accents import with_separate_accents
from penmath.decoding.spellings import spelling_graph
from penmath.errors import PenmathError
from penmath.patterns.accents import composed
from penmath.patterns.automaton import Automaton
from penmath.patterns.charsets import CharSet
from penmath.patterns.collector import collector_paused
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.syntax import Approximate, Characters, PatternError, walk
from penmath.patterns.trimming import Trimmed

METHODS: dict[str, Callable[[Graph, LogProbs], Integers | None]] = {
    "fast": viterbi.fast_path,
    "exact": viterbi.exact_path,
    "astar": searches.astar_path,
    "beam": searches.beam_path,
    "strings": strings.string_by_string_path,
}
RANKINGS = ("path", "total")
"""Texts are ranked by the probability of their best path, or of all their paths together."""
MAX_ALTERNATIVES = 1_000
_SPARE_CANDIDATES = 5
"""The beam underestimates totals, so this many more texts than were asked for are scored in full."""

ANY_TEXT = "(?s).*"


def keyword_pattern(word: str) -> str:
    """A line that holds `word` as a whole word, with the paper's groups for it and the signs round it."""
    if not word:
        raise PenmathError("the keyword is empty")
    literal = re.escape(composed(word))
    return rf"(?:.*?(?P<pre>\W))??(?P<keyword>{literal})(?:(?P<post>\W).*)?"


class Decoder:
    r"""A pattern, compiled for one alphabet. Without a pattern any text matches.

    `alphabet` is a string of characters or a list of tokens. The blank is at `blank`, or else the token that
    says so, such as `<blank>`, or else one more column at the end. `words` holds the lists that
    `\L<name>` names.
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
        self._automaton = with_separate_accents(pattern, self.alphabet)
        for node in walk(self._automaton.pattern.tree):
            if isinstance(node, Approximate):
                raise PatternError("limits on errors are for matching text, not for decoding", *node.span)
        if pattern.pattern.text == ANY_TEXT:
            self._graph = free_graph(self.alphabet)
        else:
            automaton = Trimmed(self._automaton) if self.alphabet.trimmed else self._automaton
            self._graph = build_graph(automaton, self.alphabet)
        if not self._graph.final.any():
            raise _unspellable(self._automaton, self.alphabet)

    def decode(self, log_probs: ArrayLike) -> Decoding | None:
        """The best matching path through a (frames, labels) array; None where no path matches."""
        checked = self._checked(log_probs)
        path = METHODS[self.method](self._graph, checked)
        return None if path is None else Decoding(path, checked, self.alphabet, self._automaton)

    def alternatives(self, log_probs: ArrayLike, count: int, rank: str = "path") -> list[Decoding]:
        """The `count` best distinct matching texts, best first, whatever the method.

        By "path" they are exactly those with the best paths. By "total" they are those whose paths together
        are the most likely, among these and what a prefix beam search finds.
        """
        if not 1 <= count <= MAX_ALTERNATIVES:
            raise PenmathError(
                f"the number of alternatives must be from 1 to the limit of {MAX_ALTERNATIVES:,}"
            )
        if rank not in RANKINGS:
            raise PenmathError(f"there is no ranking {rank!r}; choose from {', '.join(RANKINGS)}")
        checked = self._checked(log_probs)
        if rank == "path":
            return list(islice(self.texts(checked), count))
        likely = likely_texts(self._graph, self.alphabet, checked)[: count + _SPARE_CANDIDATES]
        by_text = {found.text: found for found in islice(self.texts(checked), count)}
        for text in likely:
            if text not in by_text and (
                found := _best_spelling(text, self.alphabet, checked, self._automaton)
            ):
                by_text[text] = found
        return sorted(by_text.values(), key=lambda found: -found.total_log_prob)[:count]

    def texts(self, log_probs: ArrayLike) -> Iterator[Decoding]:
        """Each matching text once, lazily, in the order of their best paths. Raises at its limit on work."""
        checked = self._checked(log_probs)
        search, given = RunnersUp(self._graph, checked), set()
        for labels in search:
            # Word pieces spell one text in several ways.
            if (text := self.alphabet.join(labels)) not in given:
                given.add(text)
                search.spend(4 * len(labels) * len(checked))  # What the alignment takes.
                path = viterbi.align(list(labels), self.alphabet.blank, checked)
                assert path is not None, "the search has found a path for these labels"
                yield Decoding(path, checked, self.alphabet, self._automaton)

    def warm_up(self) -> None:
        """Load the method's compiled code now, so that the first `decode` takes as long as any other."""
        Decoder(None, "a", method=self.method).decode([[0.0, -1.0]])

    def _checked(self, log_probs: ArrayLike) -> LogProbs:
        values = as_numbers(log_probs)
        if values.shape[1:] != (len(self.alphabet.labels),):
            raise wrong_size(values.shape, self.alphabet)
        # What cannot be log-probabilities is probabilities, logits, or a fault that `normalise` names.
        return values if not values.size or values.max() <= ROUNDING else normalise(values)[0]


def force(text: str, alphabet: Alphabet, log_probs: LogProbs) -> Decoding | None:
    """The forced alignment of `text`: the best path that spells it. None where there is no such path."""
    text = composed(text).strip(" ") if alphabet.trimmed else composed(text)
    spellings = {character: alphabet.spelling(character) for character in text}
    if unknown := [repr(character) for character, spelling in spellings.items() if spelling is None]:
        raise PenmathError(f"the alphabet has no {', '.join(unknown[:10])}{'…' * (len(unknown) > 10)}")
    spelled = "".join([spellings[character] or "" for character in text])
    return _best_spelling(spelled, alphabet, log_probs, compile_pattern(ANY_TEXT))


def _best_spelling(
    text: str, alphabet: Alphabet, log_probs: LogProbs, automaton: Automaton
) -> Decoding | None:
    path = viterbi.exact_path(spelling_graph(text, alphabet), log_probs)
    return None if path is None else Decoding(path, log_probs, alphabet, automaton)


def _unspellable(automaton: Automaton, alphabet: Alphabet) -> PenmathError:
    """The error that says why no text of the alphabet matches."""
    known = CharSet.of(alphabet.characters)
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
