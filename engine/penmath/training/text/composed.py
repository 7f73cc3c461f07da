"""Synthetic print: made-up texts, set by the composer of formulas in real writers' symbols."""

import string
from dataclasses import replace
from random import Random

from penmath.notation.rows import Atom
from penmath.synthesis.composer import compose
from penmath.synthesis.glyphs import Font
from penmath.synthesis.style import Style
from penmath.training.text.lines import CHARACTERS, LABELS, TextLine, joined, line_of

_SIGNS = CHARACTERS[1 : CHARACTERS.index("£") + 1]
"""Those of which there are single samples."""
_ENGLISH = "eeeeeetttttaaaaooooiiiinnnnssshhhrrrddllccuummwwffggyyppbbvkjxqz"


def printed(text: str, font: Font, gap: float, random: Random) -> TextLine:
    """`text` in a font, with its characters about `gap` heights of a small x apart."""
    style = replace(Style.drawn(random), gap=gap, operator_gap=gap + 0.1, relation_gap=gap + 0.2, pauses=0.0)
    style = replace(style, slash_step=0.0, slope=0.0)
    words = []
    for word in text.split():
        strokes, layout = compose([Atom(LABELS.get(each, each)) for each in word], font, style, random)
        words.append(line_of(layout, strokes))
    return joined(words, random.uniform(0.8, 1.8) + 1.5 * gap, random)


def random_text(random: Random) -> str:
    """Numbers, dates, amounts, made-up words and sums. They keep the network from leaning on spelling."""

    def digits(least: int, most: int) -> str:
        return "".join(random.choices(string.digits, k=random.randint(least, most)))

    def word() -> str:
        letters = "".join(random.choices(_ENGLISH, k=random.randint(1, 8)))
        return random.choice((letters, letters, letters, letters.capitalize(), letters.upper()))

    def date() -> str:
        sizes = random.choice(((1, 2, 4), (2, 2, 4), (2, 2, 2), (4, 2, 2), (2, 2)))
        return random.choice("./-:").join(digits(size, size) for size in sizes)

    def amount() -> str:
        group, point = random.choice((",.", ",.", ".,"))
        whole = group.join([digits(1, 3), *[digits(3, 3)] * random.randint(0, 1)])
        return (
            random.choice(("$", "$", "£", "-", ""))
            + whole
            + random.choice(("", "%", *[point + digits(2, 2)] * 3))
        )

    def signs() -> str:
        return "".join(random.choices(_SIGNS, k=random.randint(1, 8)))

    def equation() -> str:
        terms = [random.choice((digits(1, 3), digits(0, 1) + random.choice("abcnxyz"))) for _ in range(3)]
        return terms[0] + random.choice("+-×÷/±") + terms[1] + random.choice("===<>≤≥") + terms[2]

    def part() -> str:
        return random.choices(
            (lambda: digits(1, 10), word, date, amount, signs, equation), (6, 7, 2, 2, 2, 1)
        )[0]()

    return random.choice((" ", " ", " ", ", ")).join(part() for _ in range(random.choice((1, 1, 1, 2, 3))))
