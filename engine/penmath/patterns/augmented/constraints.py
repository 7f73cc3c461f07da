"""Linear equations among star variables, in exact rational arithmetic (definition 3.4)."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm

from penmath.errors import PenmathError

MAX_LENGTH = 10_000
"""Characters in a constraint."""
MAX_DIGITS = 100
"""In one number."""

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_TERM = re.compile(
    rf"""\s*+ (?P<signs> [-+] (?:\s*+-)? )? \s*+
    (?: (?P<factor>{_NUMBER}) (?: \s*+/\s*+ (?P<under>{_NUMBER}) )? )?
    (?: (?(factor) \s*+\*?\s*+ ) [vV]_?(?P<star>[0-9]+)
        (?: \s*+\*\s*+ (?P<times>{_NUMBER}) )? (?: \s*+/\s*+ (?P<over>{_NUMBER}) )? )? \s*+""",
    re.VERBOSE,
)
_TYPESET_SIGNS = str.maketrans("−–×·⋅", "--***")
_CONSTANT = 0


@dataclass(frozen=True)
class Constraint:
    """The equation Σ coefficient × star + constant = 0."""

    text: str
    terms: tuple[tuple[int, Fraction], ...]
    """Each a star's number and its coefficient, never zero. The first is the dependent variable."""
    constant: Fraction

    @property
    def dependent(self) -> int:
        return self.terms[0][0]

    def holds(self, values: Mapping[int, int], tolerance: Fraction) -> bool:
        """Whether the positive and the negative terms differ by at most `tolerance` of the greater sum."""
        constant, factors = self.in_integers
        terms = [constant, *(factor * values[star] for star, factor in factors)]
        difference = abs(sum(terms))
        greater = (sum(map(abs, terms)) + difference) // 2
        return difference * tolerance.denominator <= greater * tolerance.numerator

    @cached_property
    def in_integers(self) -> tuple[int, list[tuple[int, int]]]:
        """The constant and the terms, scaled to whole numbers."""
        scale = lcm(self.constant.denominator, *(factor.denominator for _, factor in self.terms))
        return int(self.constant * scale), [(star, int(factor * scale)) for star, factor in self.terms]


def parse_constraint(text: str, stars: int) -> Constraint:
    """Read an equation such as `v8 = 0.5*v10 + 1/2`, about a pattern with so many stars."""
    if len(text) > MAX_LENGTH:
        raise PenmathError(f"a constraint is longer than the limit of {MAX_LENGTH:,} characters")
    text = text.strip()
    try:
        sides = re.split("==?", unicodedata.normalize("NFKC", text).translate(_TYPESET_SIGNS))
        if len(sides) != 2 or set(text) & set("<>!"):
            raise ValueError("it must be one equation, such as v3 = v1")
        coefficients = _read_side(sides[0], stars)
        for star, coefficient in _read_side(sides[1], stars).items():
            coefficients[star] = coefficients.get(star, 0) - coefficient
        constant = coefficients.pop(_CONSTANT, Fraction(0))
        if not any(coefficients.values()):
            raise ValueError("it says nothing about any star")
    except ValueError as error:
        raise PenmathError(f"constraint {text!r}: {error}") from None
    return Constraint(text, tuple(term for term in coefficients.items() if term[1]), constant)


def _read_side(side: str, stars: int) -> dict[int, Fraction]:
    if not side.strip():
        raise ValueError("one side is empty")
    if re.search(f"[0-9]{{{MAX_DIGITS + 1}}}", side):
        raise ValueError(f"a number is longer than the limit of {MAX_DIGITS} digits")
    coefficients: dict[int, Fraction] = {}
    at = 0
    while at < len(side):
        term = _TERM.match(side, at)
        if not (term and (term["factor"] or term["star"]) and (term["signs"] or at == 0)):
            raise ValueError(f"{side[at:].strip()!r} does not go on a sum of terms such as 2*v1, v2/3 or 0.5")
        factor, times, under, over = (
            Fraction(term[name] or 1) for name in ("factor", "times", "under", "over")
        )
        if not under * over:
            raise ValueError("it divides by zero")
        star = int(term["star"] or _CONSTANT)
        if term["star"] and not 1 <= star <= stars:
            known = {0: "has no *", 1: "has only v1"}.get(stars, f"has v1 to v{stars}")
            raise ValueError(f"there is no v{star}; the pattern {known}")
        sign = -1 if (term["signs"] or "").count("-") % 2 else 1
        coefficients[star] = coefficients.get(star, 0) + sign * factor * times / (under * over)
        at = term.end()
    return coefficients


def equation(dependent: int, terms: Iterable[tuple[int, Fraction]], constant: Fraction) -> Constraint:
    """The constraint that `dependent` equals a linear combination, in the paper's preferred form."""
    used = sorted(term for term in terms if term[1])
    parts = [
        (factor, f"v{star}" if abs(factor) == 1 else f"{_number(factor)}*v{star}") for star, factor in used
    ]
    if constant or not parts:
        parts.append((constant, _number(constant)))
    right = "".join(f" {'-' if value < 0 else '+'} {part}" for value, part in parts)
    text = f"v{dependent} = {'-' if parts[0][0] < 0 else ''}{right[3:]}"
    return Constraint(
        text, ((dependent, Fraction(1)), *((star, -factor) for star, factor in used)), -constant
    )


def _number(value: Fraction) -> str:
    """A number's magnitude as text: a short decimal where that is exact, or else a fraction."""
    whole, thousandths = divmod(abs(value) * 1000, 1000)
    if thousandths and thousandths.denominator == 1:
        return f"{whole}.{int(thousandths):03}".rstrip("0")
    return str(abs(value))
