"""A writer's own samples of symbols, and the versioned JSON file that keeps them."""

import json
import re
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from penmath._support.saving import data_folder, write_atomically
from penmath._support.textfiles import MAX_FILE_BYTES, MEGABYTE, check_json_size, parse_json, read_text
from penmath.errors import PenmathError, located
from penmath.grading.groups import MAX_GROUP
from penmath.ink.strokes import Points, as_points
from penmath.notation.latex_names import unknown_commands
from penmath.notation.latex_reader import read_layout
from penmath.notation.symbols import TEXT

FORMAT = "penmath samples"
VERSION = 1
MAX_SAMPLES = 2_000
"""Each costs a run of the network when a grader is first made."""
MAX_CONTEXT = 24
"""Of the other strokes on a sample's line, only so many, the nearest, are kept."""

ROLES = {
    "letter": "a letter or a variable",
    "constant": "a constant",
    "relation-sign": "a relation, like =",
    "additive-sign": "an operator like +",
    "product-sign": "an operator like ×",
    "sum-sign": "a large operator, like ∑",
    "function-name": "a function, like sin",
}
"""The rules of the `math` grammar that a new symbol usually joins, and how to say them."""

_COMMAND = re.compile(r"\\[A-Za-z]{1,40}|\\mathbb\{[A-Z]\}")
_FRAKTUR = (r"\Re", r"\Im")
"""Typed, each is two letters. A writer who draws the one sign can teach it."""


@dataclass(frozen=True, eq=False)
class Sample:
    """One symbol in this writer's hand."""

    id: str
    label: str
    strokes: tuple[Points, ...]
    role: str | None = None
    """For a label that was outside the vocabulary when it was taught, the grammar's rule that it joins."""
    context: tuple[Points, ...] = ()
    """The ink round it, in the same coordinates. That tells a small x from a capital."""


def make_sample(
    label: str, strokes: Iterable[ArrayLike], role: str | None = None, context: Iterable[ArrayLike] = ()
) -> Sample:
    """A checked sample. Synonyms such as \\le become the vocabulary's labels, which need no role."""
    label = _checked_label(label.strip())
    own, kept = _checked_ink(strokes, context)
    if label not in TEXT and not role:
        raise PenmathError(f"{label} is a new symbol, so it needs a role, such as letter or relation-sign")
    return Sample(uuid.uuid4().hex, label, own, None if label in TEXT else role, kept)


def _checked_ink(
    strokes: Iterable[ArrayLike], context: Iterable[ArrayLike]
) -> tuple[tuple[Points, ...], tuple[Points, ...]]:
    """A sample's own strokes, and the nearest of those round it."""
    own = tuple(map(as_points, strokes))
    if not 1 <= len(own) <= MAX_GROUP:
        raise PenmathError(f"a sample must have from 1 to {MAX_GROUP} strokes, not {len(own)}")
    others = tuple(map(as_points, context))
    centre = own[0].mean(axis=0)
    nearest = sorted(range(len(others)), key=lambda i: abs(others[i].mean(axis=0) - centre).sum())
    return own, tuple(others[i] for i in sorted(nearest[:MAX_CONTEXT]))


def _checked_label(label: str) -> str:
    if label in TEXT or label in _FRAKTUR:
        return label
    try:
        labels = [symbol.label for symbol in read_layout(label)]
    except PenmathError:
        is_new = _COMMAND.fullmatch(label) and label in unknown_commands(label)
        labels = [label] if is_new else []
    if len(labels) != 1:
        raise PenmathError(f"{label or 'an empty label'} is not one symbol: give a command such as \\lozenge")
    return labels[0]


class SampleStore:
    """The samples in one file. Each change is made to the file as it is then, so windows can share it."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or data_folder() / "samples.json"
        self.samples: tuple[Sample, ...] = ()
        """Oldest first, as last read or written."""
        self.reload()

    def reload(self) -> None:
        """Read the file. Samples that were read before stay the same objects."""
        known = {sample.id: sample for sample in self.samples}
        found = _parse(read_text(self.path), str(self.path)) if self.path.exists() else []
        self.samples = tuple(known.get(sample.id, sample) for sample in found)

    def add(self, *samples: Sample) -> None:
        self.reload()
        if len(self.samples) + len(samples) > MAX_SAMPLES:
            raise PenmathError(f"the limit is {MAX_SAMPLES:,} taught samples; delete some first")
        self._save((*self.samples, *samples))

    def delete(self, *ids: str) -> None:
        self.reload()
        self._save(tuple(sample for sample in self.samples if sample.id not in ids))

    def _save(self, samples: tuple[Sample, ...]) -> None:
        text = _text(samples)
        # A file that could not be read again would lose every sample.
        with located(f"{self.path} is full; delete some samples first"):
            if len(text) > MAX_FILE_BYTES:
                raise PenmathError(f"the limit is {MAX_FILE_BYTES // MEGABYTE} MB")
            check_json_size(text)
        write_atomically(self.path, text.encode(), make_folder=True)
        self.samples = samples


def _text(samples: Sequence[Sample]) -> str:
    entries = [
        {
            "id": sample.id,
            "label": sample.label,
            "role": sample.role,
            "strokes": [stroke.tolist() for stroke in sample.strokes],
            "context": [stroke.tolist() for stroke in sample.context],
        }
        for sample in samples
    ]
    return json.dumps({"format": FORMAT, "version": VERSION, "samples": entries}, separators=(",", ":"))


def _parse(text: str, name: str) -> list[Sample]:
    with located(name):
        fields = parse_json(text)
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise PenmathError(f"{name}: not a file of taught samples")
    if fields.get("version") != VERSION:
        raise PenmathError(f"{name}: not in format {VERSION}, which this penmath reads; update penmath")
    entries = fields.get("samples")
    if not isinstance(entries, list) or len(entries) > MAX_SAMPLES:
        raise PenmathError(f'{name}: "samples" must be a list of at most {MAX_SAMPLES:,}')
    samples = []
    for number, entry in enumerate(entries, 1):
        with located(f"{name}, sample {number}"):
            samples.append(_sample(entry))
    return samples


def _sample(entry: Any) -> Sample:
    kinds = {"id": str, "label": str, "role": str | None, "strokes": list, "context": list}
    for key, kind in kinds.items():
        if not isinstance(entry, dict) or not isinstance(entry.get(key), kind):
            raise PenmathError(f'"{key}" is missing or of the wrong kind')
    label, role = entry["label"], entry.get("role")
    if role and _COMMAND.fullmatch(label):
        # The command may since have become a symbol or a synonym of penmath's own. It keeps its name and
        # its role all the same, as the locks in the writer's documents depend on both.
        own, context = _checked_ink(entry["strokes"], entry["context"])
        return Sample(entry["id"], label, own, role, context)
    return replace(make_sample(label, entry["strokes"], role, entry["context"]), id=entry["id"])
