"""The collections of single symbols, under the vocabulary's labels."""

import gzip
import json
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from penmath.errors import PenmathError
from penmath.ink.strokes import Points
from penmath.notation import symbols
from penmath.notation.latex_names import SYNONYMS
from penmath.synthesis.glyphs import metrics

Sample = tuple[str, list[Points]]

ISOLATED = ("detexify", "mathnote")
"""Symbols that were drawn one at a time."""
EVERYDAY = ("mathwriting",)
"""Symbols that were cut from formulas."""
HELD_OUT_PERCENT = 15
"""Of both kinds, chosen by a checksum of each sample. Training never sees them."""
_MOST_STROKES = 5
"""Samples with more are nearly all doodles."""
_MOST_OF_A_LETTER = 8
"""From one of UNIPEN's writers. Their prose has hundreds of e's."""

_UNLIKE = {r"\imath", r"\jmath", r"\varkappa", r"\leqq", r"\geqq", r"\sqrt", r"\intercal", r"\subsetneqq"}
"""Names whose samples do not look like the label that they are typed for."""
_DOTS = (".", r"\cdot")
"""The collections do not record a sample's size, and without that a dot looks like any scribble."""
_LABELS = (
    {name: label for name, label in SYNONYMS.items() if name not in _UNLIKE and label not in _DOTS}
    | {rf"\up{label[1:]}": label for label in symbols.GREEK if label.islower()}
    | {rf"\Up{label[1:].lower()}": label for label in symbols.GREEK if not label.islower()}
    | {rf"\upvar{name}": f"\\{name}" for name in ("epsilon", "phi", "rho", "theta")}
    | {label.replace("mathbb", "mathds"): label for label in symbols.BLACKBOARD}
    | {rf"\mathcal{{{letter}}}": letter for letter in "JKQUWZ"}
    | {
        r"\bigtriangledown": r"\nabla",
        r"\triangledown": r"\nabla",
        r"\rightleftarrows": r"\rightleftharpoons",
    }
    | {accent: label for accent, label in symbols.ACCENTS.items() if label not in _DOTS}
    | {r"\overline": "-", r"\underline": "-", r"\frac": "-", r"\not\equiv": r"\not\equiv"}
)
_KEYBOARD = {"{": r"\{", "}": r"\}", "%": r"\%", "#": r"\#", "~": r"\sim", "^": r"\wedge", "'": r"\prime"}
_KEYBOARD |= {"\\": r"\setminus"}
"""UNIPEN's labels are characters, not LaTeX."""


def read_collections(data: Path, held_out: bool = False, names: tuple[str, ...] = ISOLATED) -> list[Sample]:
    """The labelled samples of some collections, each once: those for training, or those held out."""
    training: dict[tuple[str, bytes], Sample] = {}
    held: dict[tuple[str, bytes], Sample] = {}
    for line in (line for name in names for line in _lines(data, name)):
        sample = json.loads(line)
        if (label := _LABELS.get(sample["label"])) and (strokes := _strokes(sample, label)):
            part = held if zlib.crc32(line.strip()) % 100 < HELD_OUT_PERCENT else training
            part[label, np.concatenate(strokes).tobytes()] = (label, strokes)
    if not held_out:
        return list(training.values())
    # The collections repeat some samples, and a repeat of a training sample is no test.
    seen = {points for _, points in training}
    return [sample for (_, points), sample in held.items() if points not in seen]


def read_hands(data: Path) -> dict[str, dict[str, list[list[Points]]]]:
    """UNIPEN's digits, letters and signs, by writer and label."""
    hands: dict[str, dict[str, list[list[Points]]]] = defaultdict(dict)
    for line in _lines(data, "unipen"):
        sample = json.loads(line)
        label, hand = _KEYBOARD.get(sample["label"]) or _LABELS.get(sample["label"]), hands[sample["writer"]]
        if not label or len(hand.get(label, ())) == _MOST_OF_A_LETTER:
            continue
        strokes = _strokes(sample, label)
        # In prose an l or an I may be a plain bar. Few would write one so in a formula.
        if strokes and (label not in "lI" or not _is_bar(strokes) or zlib.crc32(line) % 8 == 0):
            hand.setdefault(label, []).append(strokes)
    return hands


def read_currency_signs(data: Path) -> dict[str, list[list[Points]]]:
    """Samples of $ and £, which text has and the vocabulary of formulas does not."""
    signs: dict[str, list[list[Points]]] = defaultdict(list)
    for sample in read_records(data / "symbols" / "detexify.jsonl.gz"):
        sign = {r"\$": "$", r"\mathdollar": "$", r"\pounds": "£"}.get(sample["label"])
        if sign and (strokes := _strokes(sample, sign)):
            signs[sign].append(strokes)
    return signs


def read_records(path: Path) -> Iterator[dict[str, Any]]:
    """The samples of a file with one JSON object a line."""
    return map(json.loads, _file_lines(path))


def _lines(data: Path, name: str) -> Iterator[bytes]:
    return _file_lines(data / "symbols" / f"{name}.jsonl.gz")


def _file_lines(path: Path) -> Iterator[bytes]:
    if not path.is_file():
        raise PenmathError(f"{path} is missing: training needs the collections of symbols and words")
    with gzip.open(path) as file:
        yield from file


def _strokes(sample: dict[str, Any], label: str) -> list[Points]:
    """A sample's strokes; None for a doodle, or if it has no extent where its symbol has one."""
    if not 0 < len(sample["strokes"]) <= _MOST_STROKES or not all(sample["strokes"]):
        return []
    strokes = [np.array(stroke, dtype=np.float64) for stroke in sample["strokes"]]
    points = np.concatenate(strokes)
    width, height = (points.max(axis=0) - points.min(axis=0)).tolist()
    if label == "-":
        return strokes if len(strokes) == 1 and width > 2 * height else []
    is_sound = height > 0.25 * width if metrics(label).upright else max(width, height) > 0
    return strokes if is_sound else []


def _is_bar(strokes: list[Points]) -> bool:
    length = sum(np.linalg.norm(np.diff(stroke, axis=0), axis=1).sum() for stroke in strokes)
    return bool(length < 1.15 * np.linalg.norm(np.ptp(np.concatenate(strokes), axis=0)))
