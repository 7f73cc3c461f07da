"""The document format, and the model that edits a page."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from penmath import PenmathError
from penmath.formats.document import document_text, parse_document, parse_noted_document
from penmath.formats.document_reader import MAX_STROKES
from penmath.formats.images import png
from penmath.formats.registry import read_page
from penmath.ink.strokes import Stroke, as_points
from penmath.notation.layout import Link, Symbol
from penmath.pages.page import Attachment, Page, TypedItem
from penmath.pages.regions import KINDS, Apart, Together, Word
from penmath.pages.sheet import Image, Sheet, TexBox, TextBox
from penmath.parsing.locks import Lock
from penmath_app.model.document import Document

FORMAT_1 = Path(__file__).with_name("format-1.penmath")
numbers = st.floats(-1e9, 1e9)


@st.composite
def strokes(draw):
    points = draw(st.lists(st.tuples(numbers, numbers), min_size=1, max_size=4))
    channel = st.none() | st.lists(numbers, min_size=len(points), max_size=len(points)).map(np.array)
    looks = draw(st.none() | st.just("#0050c8")), draw(st.none() | st.floats(0.01, 99))
    return Stroke(as_points(points), draw(channel), draw(channel), *looks)


@st.composite
def layouts(draw, ids):
    symbols = []
    for id in draw(st.lists(st.sampled_from(ids), min_size=1, unique=True)):
        hanging = (draw(st.integers(0, len(symbols) - 1)), draw(st.sampled_from(Link))) if symbols else ()
        symbols.append(Symbol(draw(st.text(max_size=3)), frozenset({id}), *hanging))
    return tuple(symbols)


@st.composite
def pages(draw):
    ids = sorted(draw(st.sets(st.integers(0, 50), min_size=1, max_size=5)))
    locks = st.lists(st.builds(Lock, layouts(ids), st.none() | st.text(max_size=3)), max_size=2)
    typed = st.lists(st.builds(TypedItem, st.text(max_size=5), layouts(ids)), max_size=1)
    some, text = st.frozensets(st.sampled_from(ids), min_size=1), st.text(max_size=5)
    said = st.builds(Together, some, st.sampled_from([None, *KINDS])) | st.builds(Word, some, text)
    said |= st.just(Apart(frozenset(ids[:1]), frozenset(ids[1:]))) if ids[1:] else st.nothing()
    attachments = st.builds(
        Attachment, text, some, st.dictionaries(text, st.lists(numbers | text, max_size=2))
    )
    return Page(
        {id: draw(strokes()) for id in ids},
        tuple(draw(locks)),
        tuple(draw(typed)),
        draw(text),
        tuple(draw(st.lists(said, max_size=3))),
        tuple(draw(st.lists(attachments, max_size=1))),
        draw(st.booleans()),
    )


def contents(page):
    page = page.renumbered()
    channels = [(s.points, s.times, s.pressures) for s in page.strokes.values()]
    listed = [[None if values is None else values.tolist() for values in stroke] for stroke in channels]
    looks = [(stroke.colour, stroke.width) for stroke in page.strokes.values()]
    return listed, looks, vars(replace(page, strokes={}))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(pages())
def test_a_page_reads_back_exactly(page):
    assert contents(parse_document(document_text(page), "page")) == contents(page)


def test_sheets_read_back_with_their_paper_and_what_was_typed_on_it():
    box = (1.0, 2.0, 30.0, 40.0)
    inserts = TextBox("a\nb", box), TexBox(r"\input x", box), Image(png(np.zeros((1, 1, 3), np.uint8)), box)
    first = Sheet(
        Page(), inserts, (600.0, 800.0), "#181818", left_out=frozenset({"PDF backgrounds"}), scale=4.5
    )
    sheets, _ = parse_noted_document(document_text([first, Sheet(read_page(FORMAT_1))]), "two")
    assert vars(replace(sheets[0], page=first.page)) == vars(first)
    assert contents(sheets[1].page) == contents(read_page(FORMAT_1))


def test_a_document_of_format_1_still_opens():
    page = read_page(FORMAT_1)
    assert json.loads(FORMAT_1.read_text())["version"] == 1
    assert page.all_math
    assert [item.latex.replace(" ", "") for item in page.typed] == ["a+b"]
    assert [(lock.kind, [s.label for s in lock.layout]) for lock in page.locks] == [
        (None, ["z"]),
        ("fraction", ["a", "+", "b", "-", "z"]),
    ]
    written = page.ink.strokes[-1]
    assert len(written.points) == len(written.times) == len(written.pressures) > 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_document_survives_an_editor(tmp_path, encoding):
    path = tmp_path / "Übung 1.PENMATH"
    path.write_text("\n" + FORMAT_1.read_text(), encoding, newline="\r\n")
    assert contents(read_page(path)) == contents(read_page(FORMAT_1))


def test_whole_numbers_may_have_a_point(tmp_path):
    path = tmp_path / "page.penmath"
    path.write_text(json.dumps(json.loads(FORMAT_1.read_text(), parse_int=float)))
    assert document_text(read_page(path)) == document_text(read_page(FORMAT_1))


def test_text_before_a_document_is_named_as_the_cause(tmp_path):
    path = tmp_path / "page.penmath"
    path.write_text("// from Anna\n" + FORMAT_1.read_text())
    with pytest.raises(PenmathError, match="remove what stands before it"):
        read_page(path)


DOT = {"x": [1], "y": [2]}
X = {"label": "x", "strokes": [0]}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"version": 3}, "newer penmath, in format 3"),
        ({"version": "1"}, '"version" must be a whole number'),
        ({"format": "other"}, "not a penmath document"),
        ({"strokes": [7]}, "stroke 0: an object"),
        ({"strokes": [DOT, {"x": [1, 2], "y": [1]}]}, 'stroke 1: "y" must hold one number for each'),
        ({"strokes": [{"x": [], "y": []}]}, "one or more"),
        ({"strokes": [DOT | {"x": [float("nan")]}]}, "NaN"),
        ({"strokes": [DOT | {"time": [10**400]}]}, "too large"),
        ({"strokes": [DOT | {"pressure": ["hard"]}]}, '"pressure" must hold one number'),
        ({"strokes": [0] * (MAX_STROKES + 1)}, "limit of 50,000"),
        ({"locks": [{"symbols": [X | {"strokes": [1]}]}]}, "strokes that are on the page"),
        ({"locks": [{"symbols": [X, X]}]}, "in two symbols"),
        ({"locks": [{"symbols": [X | {"parent": 0, "link": "right"}]}]}, "as a tree"),
        ({"locks": [{"symbols": [X | {"parent": 0, "link": "behind"}]}]}, "unknown parent or link"),
        ({"typed": [{"symbols": [X]}]}, '"latex" must be text'),
    ],
)
def test_a_bad_document_is_refused_with_its_cause(fields, cause):
    text = json.dumps({"format": "penmath", "version": 1, "strokes": [DOT]} | fields)
    with pytest.raises(PenmathError, match=rf"^bad\.penmath: .*{cause}"):
        parse_document(text, "bad.penmath")


BOX = {"box": [0, 0, 1, 1]}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"size": [0, 5]}, "above 0"),
        ({"size": [1e300, 5]}, '"size" must be 2 numbers'),
        ({"scale": 0}, '"scale" must be a number'),
        ({"paper": "red"}, '"paper" must be a colour'),
        ({"all_math": 1}, "true or false"),
        ({"strokes": [DOT | {"width": float("nan")}]}, '"width" must be a number'),
        ({"regions": [{"strokes": [1]}]}, "strokes that are on the page"),
        ({"regions": [{"strokes": [0], "kind": "music"}]}, "no region is of the kind"),
        ({"regions": [{"strokes": [0], "apart": [0]}]}, "apart from itself"),
        ({"attachments": [{"kind": "plot", "strokes": []}]}, "an attachment must name strokes"),
        (
            {"attachments": [{"kind": "", "strokes": [0], "data": {"a": json.loads("[" * 30 + "]" * 30)}}]},
            "nested",
        ),
        ({"inserts": [{"box": [5, 0, 1, 1], "text": ""}]}, "in that order"),
        ({"inserts": [BOX]}, "an insert must have"),
        ({"inserts": [BOX | {"image": "é"}]}, "a whole PNG or JPEG"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_number_and_cause(fields, cause):
    sheets = [{"strokes": []}, {"strokes": [DOT]} | fields]
    with pytest.raises(PenmathError, match=rf"^bad\.penmath: sheet 2: .*{cause}"):
        parse_document(json.dumps({"format": "penmath", "version": 2, "sheets": sheets}), "bad.penmath")


@pytest.mark.parametrize(
    "text", ['{"format": "penm', "[" * 100_000, '{"version": ' + "9" * 5000 + "}"], ids=len
)
def test_damaged_json_is_refused(text):
    with pytest.raises(PenmathError, match=r"^bad\.penmath: damaged JSON"):
        parse_document(text, "bad.penmath")


def test_undo_and_redo_retrace_any_run_of_edits():
    random, document = np.random.default_rng(0), Document()
    seen = [document.page]
    for _ in range(200):
        some = [id for id in document.page.strokes if random.random() < 0.2]
        lock = [Lock((Symbol("x", frozenset(some)),))] if some else []
        match random.integers(8):
            case 0:
                document.erase(some)
            case 1:
                document.move(some, 3, 4)
            case 2:
                document.change_locks(lock, document.page.locks[:1], "Lock")
            case 3 if random.random() < 0.2:
                document.clear()
            case _:
                document.add_stroke(Stroke(as_points(random.random((2, 2)))))
        assert list(document.page.strokes) == sorted(document.page.strokes)
        assert all(lock.strokes <= document.page.strokes.keys() for lock in document.page.locks)
        if document.page is not seen[-1]:
            seen.append(document.page)
    for page in seen[-2::-1]:
        document.undo()
        assert document.page is page
    for page in seen[1:]:
        document.redo()
        assert document.page is page
