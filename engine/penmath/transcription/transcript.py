"""The pages of a file as records: what `penmath transcribe --format jsonl` prints."""

import time
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from penmath._support.textfiles import AnyPath
from penmath.errors import PenmathError, located
from penmath.formats.registry import read_sheets
from penmath.grading.interface import Grader
from penmath.pages.regions import Block, Box, Region, Together
from penmath.pages.sheet import Image, Sheet, TexBox, TextBox
from penmath.recognizer import GrammarSource
from penmath.transcription.inserts import with_inserts
from penmath.transcription.reader import PageReader
from penmath.transcription.tex_boxes import checked_tex

Record: TypeAlias = dict[str, Any]

_GRADE_DIGITS = 4


def transcribe(
    path: AnyPath,
    pages: Iterable[int] | None = None,
    *,
    words: Iterable[str] = (),
    grammar: GrammarSource = "math",
    grades: str | Grader = "learned",
) -> list[Record]:
    """A record for each page of an ink file, or for those of the given numbers, which count from 1.

    `words` are the writer's own, which reading leans to as it does to common ones.
    """
    if isinstance(words, str):
        raise PenmathError("words must be a list of words, not one string")
    sheets = read_sheets(path)
    numbers = range(1, len(sheets) + 1) if pages is None else list(pages)
    with located(path):
        for number in numbers:
            check_page_number(number, len(sheets))
    reader = PageReader(grammar, grades, words, adapt=grades != "paper")
    warm_up(reader)
    return [page_record(reader, sheets[n - 1], str(path), n) for n in sorted(set(numbers))]


def check_page_number(number: int, count: int) -> None:
    if not 1 <= number <= count:
        raise PenmathError(f"there is no page {number}; it has {count:,} {'page' if count == 1 else 'pages'}")


def warm_up(reader: PageReader) -> None:
    """Load the models and the kernels, which is start-up and no part of the first page's time."""
    strokes = {n: [(n, 0), (n, 1)] for n in range(3)}
    reader.read(strokes, (), [Together(frozenset({0, 1}), "math"), Together(frozenset({2}), "text")])


def page_record(reader: PageReader, sheet: Sheet, file: str, number: int) -> Record:
    start = time.perf_counter()
    with located(f"{file}, page {number}"):
        blocks = reader.read_page(sheet.page)
    milliseconds = round(1000 * (time.perf_counter() - start), 1)
    regions = region_records(sheet, blocks)
    return {
        "file": file,
        "page": number,
        "strokes": len(sheet.strokes),
        "ms": milliseconds,
        "regions": regions,
    }


def region_records(sheet: Sheet, blocks: Sequence[Block]) -> list[Record]:
    """In reading order, with what was typed. Pasted pictures are for documents alone."""
    records = []
    for item in with_inserts(blocks, sheet.inserts):
        if isinstance(item, Block):
            records += [_written(region, sheet) for region in item.regions]
        elif not isinstance(item, Image):
            records.append(_typed(item) | {"typed": True})
    return records


def _written(region: Region, sheet: Sheet) -> Record:
    positions = region.strokes if sheet.positions is None else [sheet.positions[id] for id in region.strokes]
    record = _record(region.kind, sorted(positions), region.box)
    if region.reading is not None:
        grade = float(f"{region.reading.grade:.{_GRADE_DIGITS}g}")
        return record | {"latex": region.reading.latex, "grade": grade}
    return record | {"text": region.text} if region.kind == "text" else record


def _typed(insert: TextBox | TexBox) -> Record:
    if isinstance(insert, TextBox):
        return _record("text", [], insert.box) | {"text": insert.text}
    try:
        return _record("math", [], insert.box) | {"latex": checked_tex(insert.source).latex, "grade": 1.0}
    except PenmathError:
        return _record("text", [], insert.box) | {"text": insert.source}


def _record(kind: str, strokes: list[int], box: Box) -> Record:
    return {"kind": kind, "strokes": strokes, "box": list(box)}
