"""Patterns for an alphabet in which an accent is a label of its own, as in some for Vietnamese and Korean."""

from functools import cache

from penmath.decoding.alphabets import Alphabet
from penmath.patterns.accents import cluster_end
from penmath.patterns.automaton import Arc, Automaton
from penmath.patterns.charsets import CharSet

_LARGEST_CLASS = 1_000
"""A larger class, such as `.`, is not gone through. It reads a letter and its accent one after the other."""


def with_separate_accents(automaton: Automaton, alphabet: Alphabet) -> Automaton:
    """`automaton`, but also reading e and an accent for é where the alphabet has no other way to spell it."""
    if not any(cluster_end(f"a{character}", 0) > 1 for character in alphabet.characters):
        return automaton
    arcs = list(automaton.arcs)

    @cache
    def spellings(characters: CharSet | None) -> list[str]:
        if characters is None or len(characters) > _LARGEST_CLASS:
            return []
        return [spelling for spelling in map(alphabet.spelling, characters) if spelling and len(spelling) > 1]

    def chain(text: str, target: int) -> Arc:
        """An arc for the first character, with new states for the rest."""
        if len(text) > 1:
            arcs.append((chain(text[1:], target),))
            target = len(arcs) - 1
        return Arc(target, CharSet.of(text[0]))

    for state, leaving in enumerate(automaton.arcs):
        added = [chain(text, arc.target) for arc in leaving for text in spellings(arc.characters)]
        arcs[state] = (*leaving, *added)
    return Automaton(automaton.pattern, tuple(arcs), automaton.start, automaton.accept)
