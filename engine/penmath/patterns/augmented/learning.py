"""Learning an augmented regular expression from examples (section 5, algorithm 2)."""

import re
from collections.abc import Iterable, Sequence

from penmath._support.textfiles import MEGABYTE
from penmath.errors import PenmathError
from penmath.patterns.accents import composed
from penmath.patterns.augmented.arden import MAX_LENGTH, to_pattern
from penmath.patterns.augmented.expression import AugmentedExpression, as_tolerance
from penmath.patterns.augmented.induction import induce, induce_roughly
from penmath.patterns.augmented.inference import infer
from penmath.patterns.parser import parse
from penmath.patterns.syntax import PatternError

MAX_CHARACTERS = 1_000_000
"""In all examples together, negative ones included."""
MAX_BYTES = 8 * MEGABYTE
"""In a file of examples."""
MAX_STARS = 100
"""Of an expression whose constraints are induced. The linear systems grow with the cube."""


class CannotLearnError(PenmathError):
    """No expression was found that accepts the examples and rejects the negative ones."""


def split_examples(text: str) -> list[str]:
    """The lines that are not blank. Spaces in them are letters like any other."""
    return [line for line in text.split("\n") if line.strip()]


def learn(
    examples: Iterable[str],
    negatives: Iterable[str] = (),
    *,
    pattern: str | None = None,
    tolerance: float = 0,
) -> AugmentedExpression:
    """An expression that accepts `examples` and rejects `negatives`, with all the constraints that they show.

    Given a `pattern`, only the constraints are induced. Given a `tolerance`, they need hold only within it.
    """
    if isinstance(examples, str) or isinstance(negatives, str):
        raise PenmathError("examples must be a list of strings, not one string")
    examples, negatives = sorted(set(map(composed, examples))), sorted(set(map(composed, negatives)))
    if not examples:
        raise PenmathError("there are no examples to learn from")
    if sum(map(len, examples + negatives)) > MAX_CHARACTERS:
        raise PenmathError(f"the examples are longer than the limit of {MAX_CHARACTERS:,} characters")
    if both := set(examples) & set(negatives):
        raise CannotLearnError(f"{_quoted(min(both))} is both an example and a negative example")

    if pattern is not None:
        expression = _constrained(pattern, examples, tolerance)
        if (accepted := next(filter(expression.check, negatives), None)) is not None:
            raise CannotLearnError(
                f"no constraints on this pattern that the examples meet reject {_quoted(accepted)}"
            )
        return expression

    # A negative example goes to regular inference only once the constraints have failed to reject it.
    conflicts: list[str] = []
    while True:
        expression = _constrained(_infer_pattern(examples, conflicts), examples, tolerance)
        newly_accepted = list(filter(expression.check, negatives))
        if not newly_accepted:
            return expression
        conflicts += newly_accepted


def _infer_pattern(examples: Sequence[str], negatives: Sequence[str]) -> str:
    for acceptor in infer(examples, negatives):
        pattern = to_pattern(acceptor)
        try:
            if pattern is not None and parse(pattern).stars <= MAX_STARS:
                return pattern
        except PatternError:  # nested past the parser's limit
            continue
    if len(listing := "|".join(map(re.escape, examples))) <= MAX_LENGTH:
        return f"({listing})"
    raise CannotLearnError(
        "the examples have too little in common for an expression within the limits on size; give a pattern"
    )


def _constrained(pattern: str, examples: Sequence[str], tolerance: float) -> AugmentedExpression:
    plain, share = AugmentedExpression(pattern), as_tolerance(tolerance)
    if len(plain.tree.variables) > MAX_STARS:
        raise PenmathError(f"the pattern has more stars than the limit of {MAX_STARS} for learning")
    parses = []
    for example in examples:
        if (found := plain.parse(example)) is None:
            raise CannotLearnError(f"the pattern does not match the example {_quoted(example)}")
        parses.append(found)
    constraints = induce_roughly(plain.tree, parses, share) if share else induce(plain.tree, parses)
    return AugmentedExpression(pattern, [constraint.text for constraint in constraints], tolerance=tolerance)


def _quoted(example: str) -> str:
    return repr(example if len(example) <= 60 else example[:59] + "…")
