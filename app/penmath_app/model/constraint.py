"""A pattern with its word lists and its method, and the decoders that it has been compiled to."""

from dataclasses import dataclass
from functools import lru_cache

from penmath.decoding.inspection import ANY_TEXT, Alphabet, Decoder

WordLists = tuple[tuple[str, tuple[str, ...]], ...]


@dataclass(frozen=True)
class Constraint:
    pattern: str = ""
    """Empty for no constraint."""
    words: WordLists = ()
    method: str = "fast"

    def decoder(self, alphabet: Alphabet) -> Decoder:
        return _decoder(self, alphabet)


FREE = Constraint()


@lru_cache(maxsize=4)
def _decoder(constraint: Constraint, alphabet: Alphabet) -> Decoder:
    pattern, words = constraint.pattern or ANY_TEXT, dict(constraint.words)
    decoder = Decoder(pattern, alphabet, method=constraint.method, words=words)
    decoder.warm_up()
    return decoder
