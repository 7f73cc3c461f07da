"""What the CTC network is shown: real words and lines, rows of formulas, and synthetic print."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from penmath.synthesis.glyphs import Font, Glyph
from penmath.training.distortion import distort_writing
from penmath.training.material import training_examples
from penmath.training.synthetic.bank import SymbolBank
from penmath.training.synthetic.collections import read_currency_signs
from penmath.training.text.composed import printed, random_text
from penmath.training.text.lines import TextLine, in_line_heights, joined, real_lines
from penmath.training.text.unipen import is_held_out, read_unipen

_FEWEST_SYMBOLS = 3
"""Of a row that is cut from a larger formula."""
_SHARES = (55, 20, 13, 12)
"""Of the real lines: one word, several of one writer's words, a written line, a row of a formula."""


class TextMaterial:
    """An endless source of training lines."""

    def __init__(self, data: Path) -> None:
        examples = training_examples(data)
        self._rows = [line for example in examples for line in real_lines(example, _FEWEST_SYMBOLS)]
        self._bank, self._currency = (
            SymbolBank(examples, data, without=is_held_out),
            read_currency_signs(data),
        )
        self._lines = [line for lines in read_unipen(data, "lines").values() for line in lines]
        writers = read_unipen(data, "words").values()
        self._words = [(word, by_same_writer) for by_same_writer in writers for word in by_same_writer]

    def lines(self, synthetic: float, rng: np.random.Generator) -> Iterator[TextLine]:
        """Lines, of which a share is `synthetic`."""
        random = Random(int(rng.integers(1 << 62)))
        while True:
            if random.random() < synthetic:
                line = printed(
                    random_text(random), self._font(random), random.triangular(-0.1, 0.8, 0.2), random
                )
            else:
                line = self._real(random)
            line = in_line_heights(line)
            yield replace(line, strokes=distort_writing(line.strokes, rng))

    def _real(self, random: Random) -> TextLine:
        word, by_same_writer = random.choice(self._words)
        match random.choices(range(len(_SHARES)), _SHARES)[0]:
            case 0:
                return word
            case 1:
                words = [word, *random.choices(by_same_writer, k=random.randint(1, 2))]
                # A sign by itself has no size to go by.
                words = [in_line_heights(each) for each in words if any(map(str.isalnum, each.text))]
                return joined(words, random.uniform(0.6, 1.7), random) if words else word
            case kind:
                return random.choice(self._lines if kind == 2 else self._rows)

    def _font(self, random: Random) -> Font:
        hand = self._bank.font(random)
        return lambda label: (
            Glyph.of(label, random.choice(self._currency[label])) if label in self._currency else hand(label)
        )
