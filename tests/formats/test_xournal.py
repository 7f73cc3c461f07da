import base64
import gzip
import json
import shutil
import subprocess

import numpy as np
import pytest

from penmath import read_ink
from penmath.errors import PenmathError
from penmath.formats import limits
from penmath.formats.images import png
from penmath.formats.registry import parse_page, parse_sheets
from penmath.formats.sources import find_sources
from penmath.formats.xournal import parse_xournal, read_xournal
from penmath.formats.xournal_writer import write_xopp
from penmath.pages.sheet import Image, TexBox, TextBox

PICTURE = png(np.zeros((2, 3, 3), np.uint8))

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
    return layer(inside)


def layer(inside, background=""):
    return f"<xournal><page>{background}<layer>{inside}</layer></page></xournal>".encode()


def image(data):
    return f'<image left="1" top="2" right="4" bottom="4">{base64.b64encode(data).decode()}</image>'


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
    pages = [[stroke.points.tolist() for stroke in ink.strokes] for ink in parse_sheets(saved, "a.xopp")]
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
        (b"<xournal/>", "no pages"),
        (b"<xournal><page><stroke>1 2</stroke></page></xournal>", "a stroke stands outside the layers"),
        (layer('<text x="1">a</text>'), 'page 1: a text or a picture lacks its "y"'),
        (layer('<text x="1" y="inf">a</text>'), '"y" is NaN, or beyond the limit'),
        (b"<xournal>" + b"<a>" * 99, "limit of 20 levels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_its_fault(saved, message):
    with pytest.raises(PenmathError, match=f"^a.xopp.*{message}"):
        parse_xournal(saved, "a.xopp")


def test_unpacking_is_bounded(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NOTEBOOK_BYTES", 1000)
    with pytest.raises(PenmathError, match="unpacked: larger than the limit"):
        parse_xournal(gzip.compress(b" " * 1001), "a.xopp")


@pytest.mark.parametrize(
    ("limit", "allowed"),
    [
        ("MAX_SHEETS", 3),
        ("MAX_STROKES", 2),
        ("MAX_INSERTS", 1),
        ("MAX_POINTS", 2),
        ("MAX_NOTEBOOK_ITEMS", 4),
        ("MAX_NOTEBOOK_POINTS", 5),
    ],
)
def test_each_limit_holds(limit, allowed, monkeypatch):
    monkeypatch.setattr(limits, limit, allowed)
    parse_xournal(NOTEBOOK.encode(), "a.xopp")
    monkeypatch.setattr(limits, limit, allowed - 1)
    with pytest.raises(PenmathError, match=f"more than the limit of {allowed - 1} "):
        parse_xournal(NOTEBOOK.encode(), "a.xopp")


@pytest.mark.parametrize(
    "name", ["gravity-prism-p1", "linear-algebra-section1-5-filled-p2", "topology-examples-p3"]
)
def test_strokes_are_counted_as_the_labels_of_real_notes_count_them(name, data):
    labels = json.loads((data / "notes/labels" / f"{name}.json").read_text(encoding="utf-8"))
    ink = read_xournal(data / "notes/files" / labels["file"])[labels["page"] - 1]
    assert len(ink.strokes) == 1 + max(max(region["strokes"]) for region in labels["regions"])


@pytest.mark.parametrize(
    ("attributes", "colour", "width", "pressures"),
    [
        ('color="#FF8000ff" width="2"', "#ff8000", 2, None),
        ('color="blue" width="2 1 0.5"', "#3333cc", 2, [0.5, 0.25, 0.25]),
        ('color="mauve" width="2 1 4 2"', None, 4, [0.25, 1, 0.5]),
        ('width="2 nan 1"', None, 2, [0, 0.5, 0.5]),
        ('width="2 -nan(ind) 1"', None, 2, [0, 0.5, 0.5]),
        ('width="2 1"', None, 2, None),
        ("", None, None, None),
    ],
)
def test_colour_and_pressure(attributes, colour, width, pressures):
    (stroke,) = parse_page(layer(f"<stroke {attributes}>0 0 1 1 2 2</stroke>"), "a").strokes.values()
    assert (stroke.colour, stroke.width) == (colour, width)
    assert (stroke.pressures is None) if pressures is None else stroke.pressures.tolist() == pressures


def test_what_was_typed_or_pasted_is_kept():
    inside = (
        '<text x="10" y="20" size="10">a &lt; b\x0c\nc</text><text x="0" y="0"> </text>'
        r'<teximage text="\frac{a}{b}" left="1" top="2" right="3" bottom="4">JVBERi0=</teximage>'
    )
    (sheet,) = parse_sheets(layer(inside + image(PICTURE)), "a")
    assert sheet.inserts == (
        TextBox("a < b\ufffd\nc", (10, 20, 40, 44)),
        TexBox(r"\frac{a}{b}", (1, 2, 3, 4)),
        Image(PICTURE, (1, 2, 4, 4)),
    )
    assert not sheet.left_out


@pytest.mark.parametrize("picture", [PICTURE[:-5], PICTURE.replace(b"IDAT", b"IDAX"), b"GIF89a", b""])
def test_what_cannot_be_carried_over_is_named(picture):
    (sheet,) = parse_sheets(layer(image(picture), '<background type="pdf" pageno="1"/>'), "a")
    assert sheet.left_out == {"PDF backgrounds", "pictures other than whole PNG and JPEG files"}
    assert not sheet.inserts


def test_a_caller_that_takes_one_page_never_loses_another(tmp_path):
    (path := tmp_path / "a.xopp").write_text(NOTEBOOK, encoding="utf-8")
    with pytest.raises(PenmathError, match=r"a.xopp: has 2 written pages.*penmath transcribe"):
        read_ink(path)
    path.write_bytes(page("1 2").replace(b"<page>", b"<page/><page>"))
    assert [stroke.points.tolist() for stroke in read_ink(path).strokes] == [[[1, 2]]]


def test_a_folder_gives_notebooks_of_any_name_but_not_their_backups(tmp_path):
    for name in ("a.xopp", "a.xopp~", ".a.autosave.xopp", "b"):
        (tmp_path / name).write_bytes(gzip.compress(NOTEBOOK.encode()))
    (tmp_path / "c.gz").write_bytes(gzip.compress(b"<html/>"))
    assert [source.name for source in find_sources([tmp_path])] == [
        str(tmp_path / n) for n in ("a.xopp", "b")
    ]


def contents(sheet):
    def rounded(values):
        return None if values is None else np.round(values, 3).tolist()

    strokes = [(rounded(s.points), rounded(s.pressures), s.colour, s.width) for s in sheet.strokes]
    return strokes, sheet.inserts, sheet.size, sheet.paper


WRITTEN = layer(
    '<stroke color="red" width="2 1 0.5">0 0 10 10 20.5 20</stroke><stroke color="black" width="1">3 4 5 6'
    f'</stroke><text x="10" y="20" size="10">Ü &lt; b\nc</text>{image(PICTURE)}',
    '<background type="solid" color="pink"/>',
).replace(b"<page>", b'<page width="100" height="200">')


def test_a_written_notebook_reads_back_the_same():
    sheets = parse_sheets(WRITTEN, "a") * 2
    assert list(map(contents, parse_sheets(write_xopp(sheets), "b"))) == list(map(contents, sheets))


def test_ink_without_paper_is_written_at_the_size_of_handwriting():
    ink = parse_sheets(b"<ink><trace>-9000 0, -8000 0</trace><trace>-9000 500</trace></ink>", "a")
    (sheet,) = parse_sheets(write_xopp(ink), "b")
    assert [s.points.tolist() for s in sheet.strokes] == [[[36, 36], [46, 36]], [[36, 41], [36, 41]]]
    assert sheet.size == (595.276, 841.89)


@pytest.mark.skipif(not shutil.which("xournalpp"), reason="Xournal++ is not installed")
def test_xournal_draws_a_written_notebook(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "a.xopp").write_bytes(write_xopp(parse_sheets(WRITTEN, "a")))
    subprocess.run(["xournalpp", "a.xopp", "--create-img=a.svg"], cwd=tmp_path, check=True, timeout=60)
    assert "rgb(100%,0%,0%)" in (tmp_path / "a.svg").read_text().replace(" ", "")
