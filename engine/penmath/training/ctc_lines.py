"""Lines of ink with their texts, for the CTC network: cut from real expressions, or composed from symbols."""

import gzip
import json
import string
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from penmath.evaluation.corpus import Example
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout, Link, Symbol
from penmath.notation.symbols import FUNCTIONS
from penmath.synthesis.glyphs import Glyph

CHARACTERS = " " + string.digits + string.ascii_letters + "+-=×÷±/()[]<>≤≥.,:!%$£"
"""The network's labels, but for the blank, which comes last."""

_SPELLED = {r"\times": "×", r"\div": "÷", r"\pm": "±", r"\leq": "≤", r"\geq": "≥", r"\%": "%"}
_LABELS = {character: label for label, character in _SPELLED.items()}
_TEXTS = (
    {character: character for character in CHARACTERS}
    | _SPELLED
    | FUNCTIONS
    | {r"\ldots": "...", r"\colon": ":", r"\$": "$", r"\mathdollar": "$", r"\pounds": "£"}
)

_SAME_SHAPES = ("cC", "oO0", "sS", "uU", "vV", "wW", "xX", "zZ", "pP")
"""Only size and place tell these apart, so the rare ones borrow from the common."""
_RARE = 400
_ENGLISH = "eeeeeetttttaaaaooooiiiinnnnssshhhrrrddllccuummwwffggyyppbbvkjxqz"


class Written(NamedTuple):
    """One symbol of a line, or a space, which has no strokes."""

    text: str
    strokes: list[Points]


Line = list[Written]


def text_of(line: Line) -> str:
    return "".join(symbol.text for symbol in line)


def whole_line(example: Example) -> Line | None:
    """The example, if it stands on one baseline and has only symbols that the network knows."""
    lines = list(real_lines(example))
    return lines[0] if lines and len(lines[0]) == len(example.layout) and example.complete else None


def real_lines(example: Example) -> Iterator[Line]:
    """The longest runs of known symbols that stand side by side in an expression."""
    for run in _runs(example.layout):
        yield [_written(symbol, example) for symbol in run]


def _written(symbol: Symbol, example: Example) -> Written:
    return Written(_TEXTS[symbol.label], [example.strokes[index] for index in sorted(symbol.strokes)])


def _runs(layout: Layout) -> list[list[Symbol]]:
    carrying = {symbol.parent for symbol in layout if symbol.link not in (None, Link.RIGHT)}
    runs: list[list[Symbol]] = []
    ending_at: dict[int | None, list[Symbol]] = {}
    for position, symbol in enumerate(layout):
        if symbol.label in _TEXTS and symbol.strokes and position not in carrying:
            if symbol.link is not Link.RIGHT or (run := ending_at.get(symbol.parent)) is None:
                runs.append(run := [])
            run.append(symbol)
            ending_at[position] = run
    return runs


@dataclass(frozen=True)
class Samples:
    """Ways to write each character."""

    glyphs: dict[str, list[Glyph]]

    @classmethod
    def collect(cls, examples: Iterable[Example], symbol_files: Iterable[Path] = ()) -> "Samples":
        found: dict[str, list[list[Points]]] = defaultdict(list)
        for example in examples:
            for symbol in example.layout:
                if symbol.label in _TEXTS and symbol.strokes:
                    found[_TEXTS[symbol.label]].append(_written(symbol, example).strokes)
        for path in symbol_files:
            with gzip.open(path, "rt", encoding="utf-8") as records:
                for record in map(json.loads, records):
                    if text := _TEXTS.get(record["label"]):
                        found[text].append([np.array(s, float) for s in record["strokes"] if s])
        lent = {
            c: [s for other in family for s in found[other][:_RARE]]
            for family in _SAME_SHAPES
            for c in family
        }
        glyphs = {}
        for character in CHARACTERS.strip():
            borrowing = character.isalpha() and len(found[character]) < _RARE
            ways = lent.get(character, found[character]) if borrowing else found[character]
            glyphs[character] = [Glyph.of(_LABELS.get(character, character), way) for way in ways]
        return cls(glyphs)

    def compose(self, text: str, gap: float, random: Random) -> Line:
        """`text` in symbols drawn at random, about `gap` heights of a small x apart."""
        line = []
        x = 0.0
        wobble = random.uniform(0.3, 1.3)
        stretch = random.uniform(1.0, 1.2)  # Digits stand lower in formulas than in running text.
        space = random.uniform(0.9, 1.8) + gap
        for character in text:
            if character == " ":
                line.append(Written(" ", []))
                x += space * random.uniform(0.85, 1.2)
                continue
            glyph = random.choice(self.glyphs[character])
            height = random.lognormvariate(0, 0.09 * wobble) * (stretch if character.isdigit() else 1)
            width = height * random.lognormvariate(0, 0.12)
            shear = random.gauss(0, 0.08)
            points = glyph.points @ ((width, random.gauss(0, 0.04)), (shear, height))
            left, right = points[:, 0].min(), points[:, 0].max()
            # Narrow signs keep clear of their neighbours even in close writing.
            margin = max(0.0, 0.45 - (right - left)) / 2
            points += (x + margin - left, 0.5 * (1 - height) + random.gauss(0, 0.09 * wobble))
            x += right - left + 2 * margin + gap + random.gauss(0, 0.06 + 0.2 * abs(gap)) * wobble
            ends = np.cumsum(glyph.lengths).tolist()
            line.append(Written(character, [points[a:b] for a, b in zip([0, *ends], ends, strict=False)]))
        return line


def random_text(random: Random) -> str:
    """Numbers, dates, amounts, made-up words and sums. No real words, so the network learns no spelling."""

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
        return "".join(random.choices(CHARACTERS.strip(), k=random.randint(1, 8)))

    def equation() -> str:
        terms = [random.choice((digits(1, 3), digits(0, 1) + random.choice("abcnxyz"))) for _ in range(3)]
        return terms[0] + random.choice("+-×÷/±") + terms[1] + random.choice("===<>≤≥") + terms[2]

    def part() -> str:
        return random.choices(
            (lambda: digits(1, 10), word, date, amount, signs, equation), (6, 7, 2, 2, 2, 1)
        )[0]()

    return random.choice((" ", " ", " ", ", ")).join(part() for _ in range(random.choice((1, 1, 1, 2, 3))))


def distort(line: Line, random: Random) -> Line:
    """The line in another hand: slanted, sloping, wider or narrower, with a few strokes drawn backwards."""
    shape = np.array([[random.lognormvariate(0, 0.14), random.gauss(0, 0.03)], [random.gauss(0, 0.13), 1]])
    return [
        Written(text, [(stroke[::-1] if random.random() < 0.04 else stroke) @ shape for stroke in strokes])
        for text, strokes in line
    ]
