"""The habits of a hand: spacing, the size and place of scripts, slant and unsteadiness."""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class Style:
    """Lengths are in heights of a small x. The defaults are a neat, steady hand."""

    gap: float = 0.3
    """Between neighbours in a row."""
    operator_gap: float = 0.65
    """On either side of an operator."""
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
    subscript_size: float = 0.6
    level_subscripts: float = 0.0
    """How often a short subscript stands on the baseline, so that only its size sets it apart."""
    relation_gap: float = 0.65
    """On either side of a relation or an arrow."""
    pauses: float = 0.0
    """How often a gap is several times as wide, at a relation or at punctuation."""
    bracket_size: float = 1.0
    operator_size: float = 1.0
    """Of sums, integrals and the like, as a multiple of the usual size."""
    accent_size: float = 1.0
    accent_gap: float = 0.35
    accent_shift: float = 0.0
    """Of an accent's middle to the right of its letter's."""
    arrow_length: float = 1.0
    slash_step: float = 0.0
    """How far a slash's operands are raised before it and lowered after it."""
    slant: float = 0.0
    """The shear of upright strokes; positive leans right."""
    slope: float = 0.0
    """The rise of the baseline per unit of length."""
    wobble: float = 0.0
    """How far each single size, gap and place strays: 1 is as much as in careful writing."""

    @classmethod
    def drawn(cls, random: Random) -> "Style":
        """Someone's hand. The medians and spreads cover what `benchmarks/habits.py` measures in real ink."""

        def around(median: float, spread: float) -> float:
            return median * random.lognormvariate(0.0, spread)

        spacing = around(1.15, 0.45)
        script_size = min(around(0.57, 0.22), 0.95)
        operator_gap = spacing * around(0.72, 0.3)
        return cls(
            gap=spacing * around(0.4, 0.25),
            operator_gap=operator_gap,
            relation_gap=operator_gap * around(1.15, 0.25),
            pauses=random.choice((0.0, 0.05, 0.3)),
            script_size=script_size,
            subscript_size=min(script_size * around(1.0, 0.15), 1.0),
            level_subscripts=random.choices((0.0, 0.25, 0.8), (78, 15, 7))[0],
            script_gap=spacing * random.gauss(0.23, 0.12),
            superscript_rise=random.gauss(0.2, 0.3),
            subscript_drop=random.gauss(0.08, 0.25),
            fraction_size=min(around(0.84, 0.16), 1.1),
            stack_gap=around(0.37, 0.42),
            overhang=random.gauss(0.25, 0.25),
            bracket_reach=random.uniform(0.7, 1.2),
            column_gap=spacing**0.6 * around(2.1, 0.35),
            row_gap=around(0.95, 0.4),
            bracket_size=around(0.92, 0.16),
            operator_size=around(1.05, 0.22),
            accent_size=around(0.95, 0.22),
            accent_gap=around(0.4, 0.4),
            accent_shift=random.gauss(0.05, 0.15),
            arrow_length=max(around(1.15, 0.35), 1.0),
            slash_step=random.choice((0.0, random.uniform(0.1, 0.8))),
            slant=random.gauss(0.03, 0.09),
            slope=random.gauss(0.005, 0.025),
            wobble=random.uniform(0.4, 1.3),
        )
