"""The habits of a hand: spacing, the size and place of scripts, slant and unsteadiness."""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class Style:
    """Lengths are in heights of a small x. The defaults are a neat, steady hand."""

    gap: float = 0.3
    """Between neighbours in a row."""
    operator_gap: float = 0.65
    """On either side of an operator or a relation."""
    script_size: float = 0.6
    script_gap: float = 0.15
    superscript_rise: float = 0.25
    """Of a superscript's middle over the top of its base."""
    subscript_drop: float = 0.2
    """Of a subscript's middle under the foot of its base."""
    fraction_size: float = 0.9
    stack_gap: float = 0.4
    """Between a bar or a sign and what stands above or below it."""
    overhang: float = 0.3
    """Of a bar or a roof past what it covers."""
    bracket_reach: float = 1.0
    """The share of their contents' height that brackets cover."""
    column_gap: float = 1.9
    row_gap: float = 0.9
    slant: float = 0.0
    """The shear of upright strokes; positive leans right."""
    slope: float = 0.0
    """The rise of the baseline per unit of length."""
    wobble: float = 0.0
    """How far each single size, gap and place strays: 1 is as much as in real writing."""

    @classmethod
    def drawn(cls, random: Random) -> "Style":
        """Someone's hand, with roughly the medians and spreads of the CROHME training writers."""

        def around(median: float, spread: float) -> float:
            return median * random.lognormvariate(0.0, spread)

        spacing = around(1.0, 0.42)
        return cls(
            gap=spacing * around(0.42, 0.25),
            operator_gap=spacing * around(0.74, 0.25),
            script_size=min(around(0.55, 0.2), 0.9),
            script_gap=spacing * random.gauss(0.22, 0.13),
            superscript_rise=random.gauss(0.3, 0.22),
            subscript_drop=random.gauss(0.05, 0.17),
            fraction_size=min(around(0.84, 0.13), 1.05),
            stack_gap=around(0.37, 0.35),
            overhang=random.gauss(0.3, 0.22),
            bracket_reach=random.uniform(0.75, 1.15),
            column_gap=spacing**0.6 * around(2.1, 0.25),
            row_gap=around(0.95, 0.33),
            slant=random.gauss(0.0, 0.07),
            slope=random.gauss(0.005, 0.025),
            wobble=random.uniform(0.5, 1.3),
        )
