"""One imagined writer's formulas and words, made of real people's symbols, formulas and words.

Words are written in the formulas' own letters as well as taken from UNIPEN, and formulas are written in
UNIPEN's letters too. Otherwise a network could tell the two apart by their corpus's device.
"""

import gzip
import json
import string
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from penmath.errors import PenmathError
from penmath.evaluation.corpus import Example
from penmath.grading.features import Floats
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP, stroke_boxes, typical_size
from penmath.ink.strokes import Points
from penmath.notation import symbols
from penmath.notation.latex_reader import read_row
from penmath.notation.layout import Layout
from penmath.notation.rows import Atom, Row, atoms, nest
from penmath.pages.stroke_graph import page_traces
from penmath.synthesis.composer import compose
from penmath.synthesis.style import Style
from penmath.training.haste import hasten
from penmath.training.labelled import LabelledInk
from penmath.training.regions.patch import Patch, in_a_row
from penmath.training.regions.phrases import draw_large_operator, draw_name, draw_term, draw_words
from penmath.training.synthetic.measures import place
from penmath.training.synthetic.sampler import Sampler

_ROLES = (
    string.digits,
    string.ascii_lowercase,
    string.ascii_uppercase,
    [*symbols.GREEK, *symbols.LETTERLIKE],
    [*symbols.FUNCTIONS, *symbols.LIGATURES],
    "=",
    symbols.RELATIONS,
    "-",
    symbols.OPERATORS,
    symbols.LARGE_OPERATORS,
    ["(", "[", r"\{", r"\langle"],
    symbols.BRACKETS,
    symbols.LABELS,
)
"""Sorts of symbol. A label has the first that holds it."""
ROLES = len(_ROLES)
_ROLE_OF_LABEL = np.array(
    [next(n for n, sort in enumerate(_ROLES) if label in list(sort)) for label in symbols.LABELS]
)

_TALL = frozenset(string.ascii_uppercase + string.digits + "bdfhklt!?()")
_DEEP = frozenset("fgjpqy()")


class Word(NamedTuple):
    text: str
    strokes: list[Points]


class Sources:
    """The real ink that writers draw on."""

    def __init__(self, examples: Sequence[Example], sampler: Sampler, data: Path) -> None:
        self.examples, self.sampler = examples, sampler
        by_writer = defaultdict(list)
        for name in ("words", "lines"):
            for line in _records(data / "text" / f"unipen-{name}.jsonl.gz"):
                # Parsing all the points would take longer than making the pages.
                by_writer[name, json.loads(line[: line.index(',"strokes"')] + "}")["writer"]].append(line)
        self.words = [lines for (name, _), lines in by_writer.items() if name == "words"]
        self.lines = [lines for (name, _), lines in by_writer.items() if name == "lines"]
        """Each UNIPEN writer's records."""
        self.ampersands = [
            line for line in _records(data / "symbols" / "unipen.jsonl.gz") if '"&"' in line[:15]
        ]


def _records(path: Path) -> Iterator[str]:
    if not path.is_file():
        raise PenmathError(f"{path} is missing: training needs UNIPEN")
    with gzip.open(path, "rt", encoding="utf-8") as file:
        yield from file


def _words_of(record: str) -> list[Word]:
    """The words of one of UNIPEN's records, parted at its widest gaps. Digits and signs make no word."""
    sample = json.loads(record)
    texts, strokes = sample["label"].split(), [np.array(s, np.float64) for s in sample["strokes"]]
    boxes = stroke_boxes(strokes)
    order = np.argsort(boxes[:, LEFT])
    gaps = boxes[order[1:], LEFT] - np.maximum.accumulate(boxes[order, RIGHT])[:-1]
    if not texts or np.count_nonzero(gaps > 0) < len(texts) - 1:
        return []
    cuts = np.sort(np.argsort(-gaps)[: len(texts) - 1]) + 1
    return [
        Word(text, [strokes[n] for n in sorted(own)])
        for text, own in zip(texts, np.split(order, cuts), strict=True)
        if text.strip(".,:'").isalpha() and len(text) > 1
    ]


def _on_axis(word: Word) -> Patch:
    """A word at the size and height that its tall and deep letters suggest."""
    rise, fall = 0.9 * (not _TALL.isdisjoint(word.text)), 0.9 * (not _DEEP.isdisjoint(word.text))
    rise = max(rise, 0.5 * ("i" in word.text))
    patch = Patch.drawn("text", word.strokes)
    patch = patch.scaled((1 + rise + fall) / max(patch.height, patch.width / len(word.text) / 2.5, 1.0))
    return patch.centred(0.0, (fall - rise) / 2)


class Writer:
    """Writes one synthetic page's formulas and words, all in one random style."""

    def __init__(self, sources: Sources, random: Random) -> None:
        self._sources, self._random = sources, random
        self._rng = np.random.default_rng(random.getrandbits(62))
        self._font, self.style = sources.sampler.bank.font(random), Style.drawn(random)
        self.style = replace(self.style, slope=self.style.slope / 2)
        self._copied = random.choice((0.0, 0.0, 0.15, 0.6))
        """The share of the formulas that are CROHME's own."""
        self._unipen = self._unipen_words() if random.random() < 0.5 else None
        self._word_size = random.lognormvariate(-0.05, 0.15)
        self._capitals = random.random() < 0.12
        self._joining = 0.0 if self._capitals else random.choice((0.0, 0.15, 0.4, 0.7, 0.9))
        self._letter_gap = min(self.style.gap, 0.5) * random.uniform(0.2, 1.0)
        self.space = max(random.lognormvariate(0.6, 0.42), 2.2 * self._letter_gap)
        """Between words."""

    def write(self, formula: "Row | str", **habits: float) -> Patch:
        """A formula, in this hand but for some `habits` of its style."""
        row = read_row(formula) if isinstance(formula, str) else formula
        return self._hastened(*compose(row, self._font, replace(self.style, **habits), self._random))

    def _hastened(self, strokes: Sequence[Points], layout: Layout) -> Patch:
        ink, plain = LabelledInk.of(strokes, layout), Patch.drawn("math", strokes)
        if len(ink.traces) > 3 and self._random.random() < 0.7:
            # Haste works in the ink's own unit and about its centre, which are then undone.
            first = Patch.of("math", ink.traces)
            factor = (plain.width + plain.height) / (first.width + first.height or 1.0)
            ink = hasten(ink, self._rng)
            plain = Patch.of("math", ink.traces * np.float32(factor)).moved(
                plain.box[LEFT] - first.box[LEFT] * factor, plain.box[TOP] - first.box[TOP] * factor
            )
        return Patch.of("math", plain.traces, _ROLE_OF_LABEL[ink.labels[ink.symbols]])

    def formula(self, most: int = 45, is_statement: bool = False) -> Patch:
        """Any formula of at most so many symbols. A statement has a relation, and starts with none."""
        is_copied = self._random.random() < self._copied
        while True:
            example = self._random.choice(self._sources.examples)
            row = nest(example.layout) if is_copied else self._sources.sampler.formulas.draw(self._random)
            relations = [atom.label in symbols.RELATIONS for atom in row]
            if sum(1 for _ in atoms(row)) > most or (is_statement and (relations[0] or not any(relations))):
                continue
            with suppress(PenmathError):  # A few formulas stack more than the composer can set.
                return self.copy(example) if is_copied else self.write(row)

    def tall_formula(self) -> Patch:
        """A long fraction, root or sum. Textbooks have few, and their parts look like lines of their own."""
        random = self._random

        def terms(fewest: int, most: int) -> str:
            return " + ".join(draw_term(random) for _ in range(random.randint(fewest, most)))

        def operators() -> str:
            return " ".join(draw_large_operator(random) for _ in range(random.choice((1, 1, 1, 2, 3))))

        forms = (
            lambda: rf"\frac{{{terms(2, 7)}}}{{{terms(1, 4)}}}",
            lambda: rf"\frac{{{terms(1, 2)}}}{{{terms(2, 5)}}}",
            lambda: rf"\sqrt{{{terms(2, 6)}}}",
            lambda: f"{operators()} {draw_name(random)} ({terms(1, 3)})",
        )
        parts = [random.choices(forms, (4, 1, 1, 3))[0]() for _ in range(random.choice((1, 1, 2)))]
        start = random.choice(("", "=", f"{draw_name(random)} =", f"{draw_term(random)} ="))
        stack_gap = self.style.stack_gap * random.uniform(1.0, 2.2)
        return self.write(f"{start} {random.choice('+-=').join(parts)}", stack_gap=stack_gap)

    def copy(self, example: Example) -> Patch:
        """A real formula, at this hand's size."""
        patch = self._hastened(example.strokes, example.layout)
        if placed := place(nest(example.layout), example.strokes, fewest_gauges=2):
            axis, unit = placed[0].axis, placed[0].unit
        else:
            axis, unit = (patch.box[TOP] + patch.box[BOTTOM]) / 2, typical_size(patch.boxes) / 1.3
        return patch.moved(-patch.box[LEFT], -axis).scaled(1 / unit)

    def words(self, count: int) -> Patch:
        """A run of words."""
        random = self._random
        if self._unipen and random.random() < 0.75:
            words = [_on_axis(next(self._unipen)).scaled(self._word_size) for _ in range(count)]
        else:
            words = [self.spell(word) for word in draw_words(count, random)]
        return in_a_row(words, (self.space * random.lognormvariate(0, 0.25) for _ in words)).as_one("text")

    def _unipen_words(self) -> Iterator[Word]:
        random = self._random
        while True:
            records = random.choice(self._sources.lines if random.random() < 0.6 else self._sources.words)
            for _ in range(60):
                yield from _words_of(random.choice(records))

    def spell(self, word: str) -> Patch:
        """A word in the letters that the formulas have."""
        random, gap = self._random, self._letter_gap
        if word == "&":
            strokes = [
                np.array(s, float) for s in json.loads(random.choice(self._sources.ampersands))["strokes"]
            ]
            sign = Patch.drawn("text", strokes)
            return sign.scaled(random.uniform(1.3, 2.4) / max(sign.height, sign.width, 1.0)).centred(
                0.0, -0.3
            )
        row = [Atom(letter) for letter in (word.upper() if self._capitals else word)]
        style = replace(self.style, gap=gap, operator_gap=gap, relation_gap=gap, pauses=0.0, slope=0.0)
        strokes, layout = compose(row, self._font, style, random)
        paths: list[list[Points]] = []
        for letter, symbol in zip(word, layout, strict=True):
            first, *others = (strokes[n] for n in sorted(symbol.strokes))
            if paths and letter.isalpha() and random.random() < self._joining and _can_go_on(paths[-1][-1]):
                paths[-1].append(first)
            else:
                paths.append([first])
            paths += [[other] for other in others]
        traces = _rounded(page_traces([np.concatenate(path) for path in paths]).astype(np.float32))
        return Patch.of("text", traces).scaled(self._word_size * (0.75 if self._capitals else 1.0))


def _can_go_on(stroke: Points) -> bool:
    """The pen does not run on from a dot."""
    return bool(np.ptp(stroke, axis=0).max() > 0.4)


def _rounded(traces: Floats) -> Floats:
    traces[:, 1:-1] = (traces[:, :-2] + 4 * traces[:, 1:-1] + traces[:, 2:]) / 6
    return traces
