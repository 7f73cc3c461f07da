"""Synthetic formulas with words in them, each in the hand of one of UNIPEN's writers.

A word is that writer's own if the corpus has it, and is otherwise put together from their single letters.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from penmath.ink.strokes import Points
from penmath.synthesis.typed import ink_from_latex
from penmath.training.synthetic.collections import read_records
from penmath.training.text.unipen import is_held_out

_VALUES = "0 1 x -x x^2 2x n+1 3 -1 y 2a 5t a-b k 12".split()  # noqa: SIM905
_RELATIONS = r"x=2 x=-3 x>0 x<1 n=0 t\geq5 a=b y=4x k\leq7 y=x+1 2x=6 b<0".split()  # noqa: SIM905
_SIDES = {"V": _VALUES, "R": _RELATIONS, "N": ["5", "12", "3.5", "40", "250"], "L": list("xvTFEa")}
_FRAMES = {
    "between": (["R W R"], ["or", "and", "for", "if", "when", "where"]),
    "cases": (
        [r"y=\begin{cases}V&W R\\V&O\end{cases}", r"\begin{cases}V&W R\\V&W R\end{cases}"],
        ["if", "for"],
    ),
    "subscript": (["L_{W}=V", "y=L_{W}"], ["max", "min", "total", "out", "new", "old"]),
    "unit": (["L=N W", "N W"], ["cm", "kg", "km", "mm", "mol", "hours"]),
}
KINDS = tuple(_FRAMES)
_SPACE = r"\square"
"""It is set beside a word and then rubbed out, since the composer writes no spaces."""

_Hand = dict[str, list[list[Points]]]


class Trial(NamedTuple):
    kind: str
    latex: str
    strokes: list[Points]
    words: dict[tuple[int, int], str]
    """Each word, by the position of its first stroke and of the one after its last."""
    is_whole: bool
    """Whether its first word was written as a word, and not letter by letter."""


def read_hands(data: Path, held_out: bool) -> tuple[list[_Hand], _Hand]:
    """Each writer's letters and digits, and all these writers' samples of each word."""
    hands: dict[str, _Hand] = defaultdict(lambda: defaultdict(list))
    words: _Hand = defaultdict(list)
    wanted = {"else", "otherwise"}.union(*(own for _, own in _FRAMES.values()))
    for name in ("symbols/unipen", "text/unipen-words"):
        for record in read_records(data / f"{name}.jsonl.gz"):
            label = record["label"]
            if is_held_out(record["writer"]) == held_out and (label in wanted or re.fullmatch(r"\w", label)):
                samples = words[label] if label in wanted else hands[record["writer"]][label]
                if len(samples) < (200 if label in wanted else 2):
                    samples.append([np.array(stroke, np.float64) for stroke in record["strokes"] if stroke])
    return [hand for hand in hands.values() if all(map(hand.get, "acdefghiklmnorstuwx"))], words


def trials(hands: list[_Hand], words: _Hand, count: int, random: Random) -> Iterator[Trial]:
    for number in range(count):
        kind = KINDS[number % len(KINDS)]
        frames, choices = _FRAMES[kind]
        chosen = {"W": random.choice(choices), "O": random.choice(["otherwise", "else"])}
        parts = [
            chosen.get(part) or random.choice(_SIDES[part]) if n % 2 else part
            for n, part in enumerate(re.split("([VRNLWO])", random.choice(frames)))
        ]
        yield _written(kind, parts, set(chosen.values()), random.choice(hands), words, random)


def _written(
    kind: str, parts: list[str], chosen: set[str], hand: _Hand, words: _Hand, random: Random
) -> Trial:
    latex = "".join(rf"\text{{{part}}}" if part in chosen else part for part in parts)
    spaced = "".join(f"{_SPACE} " if part == " " else part.replace("& ", "&") for part in parts)
    shapes = {label: random.choice(samples) for label, samples in hand.items() if samples}
    ink, layout = ink_from_latex(spaced, seed=random.randrange(1 << 30), shapes=shapes)
    symbols = [(s.label, [ink[n] for n in sorted(s.strokes)]) for s in layout]
    labels = "".join(label if len(label) == 1 else " " for label, _ in symbols)
    places = {
        found.start(): found[0] for found in re.finditer("|".join(sorted(chosen, reverse=True)), labels)
    }

    strokes: list[Points] = []
    spans, is_whole, position, shift = {}, [], 0, 0.0
    while position < len(symbols):
        word = places.get(position, "")
        own = [stroke for _, some in symbols[position : position + (len(word) or 1)] for stroke in some]
        if word:
            is_whole.append(bool(words.get(word)) and random.random() < 0.7)
            own = _in_place_of(own, random.choice(words[word])) if is_whole[-1] else _closed_up(own, random)
            spans[len(strokes), len(strokes) + len(own)] = word
        if symbols[position][0] != _SPACE:
            strokes += [stroke - (shift, 0.0) for stroke in own]
        else:
            closer = random.uniform(0.2, 1.0) * float(np.ptp(np.concatenate(own)[:, 0]))
            if kind == "cases":  # The word moves, so that the rows stay one under another.
                start, stop = max(spans)
                strokes[start:stop] = [stroke + np.array([closer, 0.0]) for stroke in strokes[start:stop]]
            else:
                shift += closer
        position += len(word) or 1
    return Trial(kind, latex, strokes, spans, is_whole[0])


def _in_place_of(letters: list[Points], word: list[Points]) -> list[Points]:
    """A written word, as high as some letters and in their place, but no wider."""
    old, new = np.concatenate(letters), np.concatenate(word)
    scales = np.ptp(old, axis=0) / np.maximum(np.ptp(new, axis=0), 1e-9)
    scale = np.array([min(scales[0] * 1.1, scales[1]), min(scales[0] * 1.5, scales[1])])
    centres = [(points.min(axis=0) + points.max(axis=0)) / 2 for points in (old, new)]
    return [(stroke - centres[1]) * scale + centres[0] for stroke in word]


def _closed_up(letters: list[Points], random: Random) -> list[Points]:
    """The letters a little closer together, as they are in a word."""
    xs = np.concatenate(letters)[:, 0]
    middle, closer = (xs.min() + xs.max()) / 2, random.uniform(0.0, 0.2)
    return [stroke - (closer * (stroke[:, 0].mean() - middle), 0.0) for stroke in letters]
