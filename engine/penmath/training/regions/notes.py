"""People's own pages with their regions, as resources/page_labels.md describes them."""

from functools import cache
from importlib.resources import files
from itertools import groupby
from pathlib import Path

import numpy as np

from penmath.errors import PenmathError
from penmath.formats.xournal import read_xournal
from penmath.pages.regions import KINDS
from penmath.pages.stroke_graph import Geometry, page_traces
from penmath.training.regions.patch import UNKNOWN, Patch

_KIND_NUMBERS = {kind: number for number, kind in enumerate(KINDS)} | {"unsure": UNKNOWN}


def read_labels() -> dict[tuple[str, int], list[tuple[str, list[int]]]]:
    """For each notebook and page, the kind and the strokes of each region."""
    table = files("penmath.resources").joinpath("page_labels.tsv").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines()[1:])
    return {
        (file, int(page)): [(kind, _positions(strokes)) for *_, kind, strokes in regions]
        for (file, page), regions in groupby(rows, lambda row: row[:2])
    }


def _positions(ranges: str) -> list[int]:
    ends = (run.split("-") for run in ranges.split())
    return [stroke for run in ends for stroke in range(int(run[0]), int(run[-1]) + 1)]


def labelled_notes(data: Path) -> list[Patch]:
    """The labelled pages, in about the unit of synthetic ones. `data` is the folder of corpora."""
    notebook, pages = cache(read_xournal), []
    for (file, page), regions in read_labels().items():
        strokes = [
            s.points
            for sheet in notebook(data / "notes" / "files" / file)[page - 1 : page]
            for s in sheet.strokes
        ]
        truth = [(n, region, _KIND_NUMBERS[kind]) for region, (kind, own) in enumerate(regions) for n in own]
        positions, numbers, kinds = np.array(sorted(truth)).T
        if positions[-1] >= len(strokes):
            raise PenmathError(f"{file}, page {page}: the labels do not fit the notes")
        traces, _, units = Geometry.of(page_traces([strokes[n] for n in positions]))
        scaled = (traces / np.median(units)).astype(np.float32)
        pages.append(Patch(scaled, numbers, kinds, np.full(len(kinds), UNKNOWN)))
    return pages
