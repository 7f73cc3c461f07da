"""Synthetic training ink: new formulas in the symbols and the manner of real writers."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from random import Random

from penmath.errors import PenmathError
from penmath.evaluation.corpus import Example
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout
from penmath.synthesis.composer import compose
from penmath.synthesis.style import Style
from penmath.training.synthetic.bank import SymbolBank
from penmath.training.synthetic.formulas import Formulas


class Sampler:
    """Makes ink from annotated `examples` and the symbols and formulas in the folder `data`."""

    def __init__(self, examples: Iterable[Example], data: Path, held_out: bool = False) -> None:
        complete = [example for example in examples if example.complete]
        self.bank = SymbolBank(complete, data, held_out)
        self.formulas = Formulas((example.layout for example in complete), data)

    def sample(self, seed: int) -> tuple[list[Points], Layout]:
        """One formula's strokes in pen order, and its layout over their positions."""
        random = Random(seed)
        while True:
            with suppress(PenmathError):  # A few formulas stack more than the composer can set.
                return compose(
                    self.formulas.draw(random), self.bank.font(random), Style.drawn(random), random
                )
