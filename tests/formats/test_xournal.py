import gzip
import json

import pytest

from penmath._support.textfiles import MAX_FILE_BYTES
from penmath.errors import PenmathError
from penmath.formats import xournal
from penmath.formats.xournal import parse_xournal, read_xournal

NOTEBOOK = """<?xml version="1.0" standalone="no"?>
<xournal creator="Xournal++ 1.1.0" fileversion="4">
<title>Übung 3</title>
<page width="595" height="842"><background type="solid" style="plain"/>
<layer>
<stroke tool="pen" color="#000000ff" width="1.41 0.9">1 2 3.5 4</stroke>
<stroke tool="highlighter" width="8">0 0 9 9</stroke>
<text x="1" y="2">5 6 7 8</text>
</layer>
<layer><stroke tool="eraser">0 0 1 1</stroke><stroke tool="pen">
-5 6e1
</stroke><stroke tool="pen"/></layer>
</page>
<page><layer/></page>
<page><layer><stroke tool="pen">7 8 9 10</stroke></layer></page>
</xournal>
"""


def page(*strokes):
    inside = "".join(f'\n<stroke tool="pen">{stroke}</stroke>' for stroke in strokes)
    return f"<xournal><page><layer>{inside}</layer></page></xournal>".encode()


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress(NOTEBOOK.encode()),
        NOTEBOOK.encode(),
        NOTEBOOK.encode("utf-16"),
        NOTEBOOK.encode("cp1252"),
        ("\n" + NOTEBOOK).replace("\n", "\r\n").encode("utf-8-sig"),
        NOTEBOOK.replace("3.5", "3,5").encode(),
    ],
    ids=["gzip", "plain", "utf-16", "code page", "windows", "decimal comma"],
)
def test_only_pen_strokes_are_read_and_empty_pages_count(saved):
    pages = [[stroke.points.tolist() for stroke in ink.strokes] for ink in parse_xournal(saved, "a.xopp")]
    assert pages == [[[[1, 2], [3.5, 4]], [[-5, 60]]], [], [[[7, 8], [9, 10]]]]


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (b"", "the file is empty"),
        (gzip.compress(NOTEBOOK.encode())[:-30], "a damaged gzip file"),
        (NOTEBOOK[:300].encode(), "not well-formed XML"),
        (b"%PDF-1.4", "this is a PDF"),
        (b"<ink/>", "the root <ink>, so not a Xournal notebook"),
        (b'<!DOCTYPE xournal [<!ENTITY a "1 2">]>' + page("&a;"), "declares XML entities"),
        (page("1 2", "1 2 3"), "line 3: page 1: a stroke's last point has an x and no y"),
        (page("1 two"), "line 2: page 1: a stroke has 'two' where"),
        (page("1 nan"), "NaN or infinite"),
        (b"<xournal>" + b"<a>" * 99, "limit of 20 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_its_fault(saved, message):
    with pytest.raises(PenmathError, match=f"^a.xopp.*{message}"):
        parse_xournal(saved, "a.xopp")


def test_unpacking_is_bounded():
    with pytest.raises(PenmathError, match="unpacked: larger than the limit"):
        parse_xournal(gzip.compress(b" " * (MAX_FILE_BYTES + 1), 1), "a.xopp")


@pytest.mark.parametrize(
    ("limit", "allowed"),
    [("MAX_PAGES", 3), ("MAX_STROKES", 2), ("MAX_NOTEBOOK_STROKES", 3), ("MAX_POINTS", 5)],
)
def test_each_limit_holds(limit, allowed, monkeypatch):
    monkeypatch.setattr(xournal, limit, allowed)
    parse_xournal(NOTEBOOK.encode(), "a.xopp")
    monkeypatch.setattr(xournal, limit, allowed - 1)
    with pytest.raises(PenmathError, match=f"more than the limit of {allowed - 1} "):
        parse_xournal(NOTEBOOK.encode(), "a.xopp")


@pytest.mark.parametrize(
    "name", ["gravity-prism-p1", "linear-algebra-section1-5-filled-p2", "topology-examples-p3"]
)
def test_strokes_are_counted_as_the_labels_of_real_notes_count_them(name, data):
    labels = json.loads((data / "notes/labels" / f"{name}.json").read_text(encoding="utf-8"))
    ink = read_xournal(data / "notes/files" / labels["file"])[labels["page"] - 1]
    assert len(ink.strokes) == 1 + max(max(region["strokes"]) for region in labels["regions"])
