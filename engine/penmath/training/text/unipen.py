"""UNIPEN's words and lines, in print and in joined-up writing."""

import re
import zlib
from collections import defaultdict
from pathlib import Path

import numpy as np

from penmath.training.synthetic.collections import read_records
from penmath.training.text.lines import CHARACTERS, TextLine

# Some contributors set every sign apart in their labels, though the writers did not.
_UNWRITTEN_SPACE = re.compile(r" (?=[.,;:!?)\]%])|(?<=[(\[$]) ")
_SPELLED_OUT = re.compile(r"\b\d \d \d\b| ['\"] | [\"']$|^[\"'] ")


def read_unipen(data: Path, kind: str, held_out: bool = False) -> dict[str, list[TextLine]]:
    """The "words" or the "lines", by writer: those for training, or the tenth of writers kept out of it.

    Those for training have tidied labels, and only characters that the network knows.
    """
    by_writer = defaultdict(list)
    for record in read_records(data / "text" / f"unipen-{kind}.jsonl.gz"):
        text = record["label"]
        if is_held_out(record["writer"]) != held_out:
            continue
        if not held_out:
            text = _UNWRITTEN_SPACE.sub("", " ".join(text.split()))
            if _SPELLED_OUT.search(text) or not set(text) <= set(CHARACTERS):
                continue
        if text and (strokes := [np.array(stroke, np.float64) for stroke in record["strokes"] if stroke]):
            by_writer[record["writer"]].append(TextLine(text, strokes))
    return by_writer


def is_held_out(writer: str) -> bool:
    return zlib.crc32(writer.encode()) % 10 == 0
