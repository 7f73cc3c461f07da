"""Regular, approximate and augmented expressions."""

from penmath.patterns.approximate.matcher import Matcher
from penmath.patterns.augmented.expression import AugmentedExpression
from penmath.patterns.augmented.learning import learn

__all__ = ["AugmentedExpression", "Matcher", "learn"]
