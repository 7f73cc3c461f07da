"""How well the regions of pages are found, and how fast pages are read: the tables of docs/pages.md.

    python benchmarks/pages.py "$PENMATH_DATA" [PART...]

The parts are regions, alone, lines, notes, growth, stroke, scribbles, replay and memory; the default is all.
Times are CPU time on one core, after the models and kernels have loaded.
"""

import json
import sys
import time
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from lines import PAGES, SPACINGS, compose_page

from penmath.evaluation.corpus import read_corpus
from penmath.formats.xournal import read_xournal
from penmath.pages.clustering import partition
from penmath.pages.page_model import PageModel
from penmath.pages.regions import KINDS
from penmath.transcription.reader import PageReader

UNSEEN_WRITERS = ("gravity", "linear-algebra", "number-theory")
"""The notes by people of whose ink the model was trained on none."""
GPL_WRITERS = ("linear-algebra", "number-theory")
EDITS = 10_000
SHARED = 0.9
"""A formula is found if a math region and it share so much of their joint strokes."""


def row(what, result):
    print(f"| {what} | {result} |", flush=True)


def seconds(action, *arguments):
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


@cache
def notebook(path):
    return [[stroke.points for stroke in sheet.strokes] for sheet in read_xournal(path)]


def labelled_pages(data):
    """(writer, strokes, true regions) for each labelled page."""
    for path in sorted((data / "notes" / "labels").glob("*.json")):
        label = json.loads(path.read_text(encoding="utf-8"))
        strokes = notebook(data / "notes" / "files" / label["file"])[label["page"] - 1]
        yield Path(label["file"]).parent.name, strokes, label["regions"]


def regions_of(strokes):
    """(kind, strokes) for each region, unread."""
    firsts, kinds = partition(PageModel().score(dict(enumerate(strokes))))
    return [
        (KINDS[kinds[first]], set(np.flatnonzero(firsts == first).tolist())) for first in np.unique(firsts)
    ]


def warm_reader(data):
    reader = PageReader()
    for _, strokes, _ in list(labelled_pages(data))[4:6]:
        reader.read(dict(enumerate(strokes)))
    reader.read({})
    return reader


def regions(data):
    counts = []
    for writer, strokes, truth in labelled_pages(data):
        known = {
            n: region["kind"] for region in truth if region["kind"] != "unsure" for n in region["strokes"]
        }
        found = [(kind, own & known.keys()) for kind, own in regions_of(strokes)]
        formulas = [set(region["strokes"]) for region in truth if region["kind"] == "math"]
        hits = sum(
            any(kind == "math" and len(own & formula) >= SHARED * len(own | formula) for kind, own in found)
            for formula in formulas
        )
        right = sum(known[n] == kind for kind, own in found for n in own)
        counts.append((writer, Counter(right=right, strokes=len(known), hits=hits, formulas=len(formulas))))
    for name, writers in (("All", None), ("Unseen", UNSEEN_WRITERS), ("GPL", GPL_WRITERS)):
        total = sum((count for writer, count in counts if not writers or writer in writers), Counter())
        kinds, hits = total["right"] / total["strokes"], total["hits"] / total["formulas"]
        row(f"{name} writers", f"right kind {kinds:.1%}; found {hits:.1%} of {total['formulas']} formulas")


def alone(data):
    for name in ("crohme/dev-2013.zip", "mathwriting/dev.zip", "crohme/test-2014.zip"):
        inks = [example.strokes for example in read_corpus(data / name)]
        whole = sum([kind for kind, _ in regions_of(strokes)] == ["math"] for strokes in inks)
        row(
            f"{name}, each alone on a page",
            f"{whole} of {len(inks)} are one math region ({whole / len(inks):.1%})",
        )


def lines(data):
    """On the very pages of benchmarks/lines.py."""
    random = np.random.default_rng(0)
    inks = [example.strokes for example in read_corpus(data / "crohme" / "dev-2013.zip")]
    for name, spacing in SPACINGS.items():
        right = 0
        for _ in range(PAGES):
            page = compose_page(inks, random.integers(2, 6), spacing, random)
            starts = np.cumsum([0, *map(len, page)])
            found = [own for _, own in regions_of([stroke for line in page for stroke in line])]
            right += found == [set(range(start, end)) for start, end in pairwise(starts)]
        row(f"Pages of 2 to 5 lines, {name}", f"{right} of {PAGES} right ({right / PAGES:.1%})")


def notes(data):
    reader, times = warm_reader(data), []
    for path in sorted((data / "notes" / "files").glob("*/*.xo*")):
        times += [seconds(reader.read, dict(enumerate(strokes))) for strokes in notebook(path) if strokes]
    row(
        f"The {len(times)} pages of the notes", f"median {np.median(times):.2f} s, longest {max(times):.2f} s"
    )


def stacked_copies(strokes, count):
    height = 1.05 * np.ptp(np.concatenate(strokes)[:, 1])
    return dict(enumerate(stroke + np.array([0, n * height]) for n in range(count) for stroke in strokes))


def growth(data):
    reader, (_, strokes, _) = warm_reader(data), list(labelled_pages(data))[7]
    reader.read(stacked_copies(strokes, 1))
    one = np.mean([seconds(reader.read, stacked_copies(strokes, 1)) for _ in range(3)])
    ten = seconds(reader.read, stacked_copies(strokes, 10))
    row(
        f"{len(strokes)} strokes, and ten times as many",
        f"{one:.2f} s and {ten:.2f} s: {ten / one:.1f} times",
    )


def stroke(data):
    """Each page's middling formulas are written again under it, and on an empty page, turn about."""
    readers, totals, count = (warm_reader(data), warm_reader(data)), np.zeros(2), 0
    for _, strokes, truth in labelled_pages(data):
        formulas = sorted((r["strokes"] for r in truth if r["kind"] == "math"), key=len)
        gap = np.median([np.ptp(points, axis=0).max() for points in strokes])
        foot = np.concatenate(strokes)[:, 1].max() + gap
        for formula in formulas[len(formulas) // 2 :][:2]:
            drop = np.array([0, foot - min(strokes[n][:, 1].min() for n in formula)])
            pages = ({}, dict(enumerate(strokes)))
            for reader, page in zip(readers, pages, strict=True):
                reader.read(page)
            for n in formula:
                for which, (reader, page) in enumerate(zip(readers, pages, strict=True)):
                    page[len(page)] = strokes[n] + drop
                    totals[which] += seconds(reader.read, page)
                count += 1
    empty, full = 1000 * totals / count
    row(
        "One more stroke",
        f"{empty:.1f} ms on an empty page, {full:.1f} ms on a full one: {full / empty:.2f} times",
    )


def scribbles(data):
    reader, random, along = warm_reader(data), np.random.default_rng(0), np.linspace(0, 1, 30)[:, None]
    manners = {
        "random walks": lambda: random.normal(0, 3, (20, 2)).cumsum(axis=0),
        "random points": lambda: random.uniform(0, 20, (8, 2)),
        "loops": lambda: 8 * np.sin(along * random.uniform(2, 14, 2) + random.uniform(0, 7, 2)),
    }
    for name, scribble in manners.items():
        page = {n: scribble() + random.uniform(0, (1000, 1400)) for n in range(3000)}
        row(f"3,000 scribbles: {name}", f"{seconds(reader.read, page):.2f} s")


def replay(data):
    """Each labelled page is written again, a stroke at a time."""
    reader, times = warm_reader(data), []
    for _, strokes, _ in labelled_pages(data):
        page = {}
        for n, points in enumerate(strokes):
            page[n] = points
            times.append(1000 * seconds(reader.read, page))
    median, high, longest = np.percentile(times, [50, 95, 100])
    row(
        f"A stroke to its reading, of {len(times):,}",
        f"median {median:.1f} ms, 95th percentile {high:.1f} ms, longest {longest:.0f} ms",
    )


def memory(data):
    """Strokes of a full page are erased, put back and moved. It needs Linux."""
    reader, (_, strokes, _) = warm_reader(data), list(labelled_pages(data))[11]
    page, random, sizes = dict(enumerate(strokes)), np.random.default_rng(0), []
    for edit in range(EDITS):
        if edit % 2 == 0:
            n = int(random.integers(len(strokes)))
            del page[n]
        else:
            page[n] = strokes[n] + random.normal(0, 0.3, 2)
        reader.read(page)
        if (edit + 1) % (EDITS // 4) == 0:
            status = Path("/proc/self/status").read_text(encoding="ascii")
            sizes.append(f"{int(status.split('VmRSS:')[1].split()[0]) / 1024:.0f}")
    row(f"Memory after each quarter of {EDITS:,} edits on {len(strokes)} strokes", f"{', '.join(sizes)} MB")


PARTS = {
    part.__name__: part for part in (regions, alone, lines, notes, growth, stroke, scribbles, replay, memory)
}

if __name__ == "__main__":
    for name in sys.argv[2:] or PARTS:
        PARTS[name](Path(sys.argv[1]))
