"""Documents of several sheets, note files, the first format, and exporting all of them."""

import gzip
import json
import re
import shutil
import zipfile
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QProgressDialog

from penmath import recognize
from penmath.facade.files import data_folder
from penmath.formats.document import document_text
from penmath.formats.registry import read_sheets
from penmath.formats.xournal_writer import write_xopp
from penmath.ink.strokes import Stroke, as_points
from penmath.pages.page import Page
from penmath.pages.sheet import Sheet, TextBox
from penmath.synthesis.typed import ink_from_latex
from penmath_app.canvas.printing import _cuts
from penmath_app.model import history
from penmath_app.model.transcribing import Transcribing

LETTER = (612.0, 792.0)


def page_of(*formulas, size=8, **looks):
    ink = [points for latex, place in formulas for points in ink_from_latex(latex, place, size, seed=3)[0]]
    return Page({id: Stroke(as_points(points), **looks) for id, points in enumerate(ink)})


def counts(sheets):
    return [len(sheet.strokes) for sheet in sheets]


def page_sizes(pdf):
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf.read_bytes())
    return [(round(float(width)), round(float(height))) for width, height in boxes]


@pytest.fixture
def notes(tmp_path):
    """A notebook as Xournal++ saves it, with a blank page between two written ones."""
    sheets = [
        Sheet(page_of(("a+b=4", (90, 120)), colour="#ff0000"), (TextBox.at("Week #1", 80, 40, 12),), LETTER),
        Sheet(size=LETTER),
        Sheet(page_of(("y=2", (90, 700))), size=LETTER),
    ]
    path = tmp_path / "notes.xopp"
    path.write_bytes(gzip.compress(gzip.decompress(write_xopp(sheets)).replace(b'"penmath"', b'"xournalpp"')))
    return path


# Sheets


def test_each_sheet_is_read_alone_and_undo_turns_to_the_sheet_that_it_changes(hand):
    document = hand.workspace.document
    hand.write("a+b")
    hand.press("Ctrl+Shift+N")
    assert (hand.strokes, hand.workspace.reading, hand.desk.source.text()) == ([], None, "")
    hand.write("y=2")
    both = counts(document.sheets)
    hand.press("PgUp")
    assert (hand.latex, hand.window.sheet_bar.number.text()) == ("a+b", "1 / 2")
    hand.press("Ctrl+Z")
    assert (document.place, counts(document.sheets)) == (1, [both[0], both[1] - 1])
    hand.window.sheet_bar.number.setValue(1)
    hand.press("Ctrl+Shift+Z")
    assert (document.place, hand.latex) == (1, "y=2")
    assert history.entries() == []


def test_sheets_are_saved_moved_and_restored_on_the_one_that_was_on_show(hand, launch, tmp_path):
    hand.write("a+b")
    hand.choose("new sheet")
    hand.write("y=2")
    hand.choose("sheet earlier")
    hand.window.files.save_to(path := tmp_path / "two.penmath")
    assert counts(read_sheets(path)) == counts(hand.workspace.document.sheets)
    hand.choose("next sheet")
    assert not hand.workspace.document.modified
    hand.window.close()
    again = launch()
    assert (again.latex, again.workspace.document.place, again.workspace.document.modified) == (
        "a+b",
        1,
        False,
    )


@pytest.mark.parametrize(("command", "kept"), [("delete sheet", [1]), ("clear", [1]), ("new", [0, 1])])
def test_whatever_leaves_a_document_of_several_sheets_is_in_the_history(hand, command, kept):
    hand.write("a+b")
    hand.choose("new sheet")
    hand.write("y=2+1")
    before = counts(hand.workspace.document.sheets)
    hand.choose(command)
    (entry,) = history.entries()
    assert counts(entry.sheets) == [before[place] for place in kept]
    hand.press("Ctrl+Z")
    assert hand.latex == "y=2+1"


def test_the_scroll_bar_reaches_all_the_ink_and_follows_the_view(hand):
    hand.workspace.document.insert(page_of(("a", (80, 80)), ("b", (80, 3000)), size=30), "Write")
    first, *_, last = ({id} for id in hand.workspace.page.strokes)
    bar = hand.desk.scroller.down
    bar.setValue(bar.maximum())
    assert (hand.sees(first), hand.sees(last)) == (False, True)
    at_end = bar.value()
    hand.choose("scroll up")
    assert at_end - bar.value() == pytest.approx(hand.canvas.height() / 4, abs=1)
    bar.setValue(bar.minimum())
    assert (hand.sees(first), hand.desk.scroller.across.isVisible()) == (True, False)


# Format 1


@pytest.fixture
def old_page():
    """Two formulas side by side, which the first release read as one."""
    page = page_of(("2x=6", (80, 150)), ("3k=9", (440, 150)), size=22)
    strokes = [{"x": s.points[:, 0].tolist(), "y": s.points[:, 1].tolist()} for s in page.strokes.values()]
    fields = {"format": "penmath", "version": 1, "strokes": strokes, "notes": {"latex": "as it was"}}
    return json.dumps(fields), recognize(page.ink).latex


@pytest.mark.parametrize("folder", ["documents", "pages", "history"])
def test_format_1_reads_as_all_mathematics_wherever_it_is_and_after_saving(
    launch, old_page, folder, tmp_path
):
    text, latex = old_page
    (path := data_folder() / folder / "old.penmath").parent.mkdir(parents=True)
    path.write_text(text)
    hand = launch(path if folder == "documents" else None)
    if folder == "history":
        hand.choose("history")
        hand.dialog._open()
        hand.come_back()
    assert hand.latex == latex == "2x=63k=9"
    hand.window.files.save_to(saved := tmp_path / "new.penmath")
    assert json.loads(saved.read_text())["version"] == 2
    hand.window.files.open(saved)
    assert hand.latex == latex
    hand.choose("all math")
    assert [region.reading.latex for region in hand.workspace.result.regions] == ["2x=6", "3k=9"]


def test_an_entry_of_format_1_is_not_rewritten_nor_kept_twice(no_leaks, old_page):
    (path := data_folder() / "history" / "old.penmath").parent.mkdir(parents=True)
    path.write_text(old_page[0])
    (entry,) = history.entries()
    history.keep(entry.sheets, "")
    (entry,) = history.entries()
    assert (entry.latex, entry.path.read_text()) == ("as it was", old_page[0])


def test_a_gesture_on_a_page_of_format_1_leaves_its_other_lines_alone(hand, tmp_path):
    page = page_of(("2x=6", (80, 150)), ("3k=9", (440, 150)), ("y=1", (80, 260)), size=22)
    (path := tmp_path / "old.penmath").write_text(document_text(Page(page.strokes, all_math=True)))
    hand.window.files.open(path)
    hand.wait()
    hand.press("Ctrl+7")
    assert (hand.latex, hand.workspace.page.all_math) == ("2x=63k=9", False)
    assert [region.kind for region in hand.workspace.result.regions] == ["math", "drawing"]


# Note files


def test_a_notebook_opens_a_sheet_at_a_time_in_its_colours(launch, notes):
    hand = launch(notes)
    assert (hand.latex, hand.window.windowTitle()) == ("a+b=4", "notes.xopp – penmath")
    assert hand.sees(hand.workspace.page.strokes)
    x, y = hand.points_of(hand.workspace.page.strokes)[3].round().astype(int)
    shown = hand.canvas.grab().toImage().pixelColor(x, y)
    assert shown.red() > shown.blue() + 60
    hand.press("PgDown")
    hand.press("PgDown")
    assert (hand.latex, hand.workspace.document.modified) == ("y=2", False)
    assert hand.sees(hand.workspace.page.strokes)


@pytest.mark.parametrize("command", ["save", "save as", "ink .xopp", "transcribe markdown"])
def test_a_note_file_is_never_written_over(launch, notes, answer_with, command):
    suffix = {"ink .xopp": ".xopp", "transcribe markdown": ".md"}.get(command, ".penmath")
    path = notes.rename(notes.with_suffix(suffix))
    before, hand = path.read_bytes(), launch(path)
    hand.write("1")
    answer_with(path)
    hand.choose(command)
    assert path.read_bytes() == before
    assert "never written over" in hand.notice


def test_a_notebook_is_saved_whole_as_a_document_and_exported_at_its_own_size(
    launch, notes, answer_with, tmp_path
):
    hand = launch(notes)
    answer_with(saved := tmp_path / "notes.penmath")
    hand.choose("save")
    hand.window.files.open(saved)
    answer_with(exported := tmp_path / "again.xopp")
    for _ in range(2):  # Its own export may be replaced.
        hand.choose("ink .xopp")
        assert hand.notice == "Exported again.xopp"
    for old, new in zip(read_sheets(notes), read_sheets(exported), strict=True):
        assert new.size == pytest.approx(old.size)
        assert [box.text for box in new.inserts] == [box.text for box in old.inserts]
        for one, other in zip(old.strokes, new.strokes, strict=True):
            assert np.allclose(one.points, other.points, atol=0.01)
            assert (one.colour, one.width) == (other.colour, pytest.approx(other.width))


def test_a_real_notebook_opens_and_its_regions_can_be_selected_and_copied(hand, data, tmp_path):
    warnings, failures = [], []
    hand.workspace.messages.warned.connect(warnings.append)
    hand.workspace.messages.complained.connect(failures.append)
    notes = data / "notes/files/linear-algebra/section5-2-filled.xopp"
    hand.window.files.open(shutil.copy(notes, tmp_path / "a.xopp"))
    hand.wait()
    assert "PDF backgrounds" in warnings[0]
    for region in hand.workspace.result.regions[:12]:
        hand.workspace.focus.select(region.strokes[:2])
        hand.choose("copy")
    assert failures == []


# Export


@pytest.mark.parametrize(
    ("format", "suffix", "parts"),
    [
        ("markdown", ".md", [r"Week \#1", "$$\na+b=4\n$$", "$$\ny=2\n$$"]),
        ("latex", ".tex", [r"Week \#1", "\\[\na+b=4\n\\]", "\\[\ny=2\n\\]"]),
        ("typst", ".typ", [r"Week \#1", "$ a + b = 4 $", "$ y = 2 $"]),
        ("docx", ".docx", ["Week #1", "<m:oMath>", ">y<"]),
    ],
)
def test_every_sheet_is_exported_with_progress(launch, notes, answer_with, format, suffix, parts):
    hand, steps = launch(notes), []
    answer_with(path := notes.with_suffix(suffix))
    hand.window.menus[f"transcribe {format}"].trigger()
    progress = hand.window.findChild(QProgressDialog)
    progress.findChild(Transcribing).progressed.connect(lambda _: steps.append(progress.value()))
    hand.wait()
    text = zipfile.ZipFile(path).read("word/document.xml").decode() if format == "docx" else path.read_text()
    places = [text.index(part) for part in parts]
    assert (places, steps, hand.notice) == (sorted(places), [1, 2, 3], f"Exported {path.name}")


def test_a_cancelled_export_writes_nothing(launch, notes, answer_with):
    hand = launch(notes)
    answer_with(path := notes.with_suffix(".md"))
    hand.window.menus["transcribe markdown"].trigger()
    hand.window.findChild(QProgressDialog).canceled.emit()
    hand.wait()
    assert not path.exists()


def test_handwriting_is_exported_on_its_own_paper(launch, notes, answer_with):
    hand = launch(notes)
    for suffix in (".pdf", ".png"):
        answer_with(notes.with_suffix(suffix))
        hand.choose(f"ink {suffix}")
    assert page_sizes(notes.with_suffix(".pdf")) == [LETTER] * 3
    picture, zoom = QImage(notes.with_suffix(".png")), 200 / 72
    assert picture.size().toTuple() == pytest.approx((1700, 2200), abs=1)
    x, y = (read_sheets(notes)[0].strokes[0].points[3] * zoom).round().astype(int)
    assert picture.pixelColor(x, y).red() > picture.pixelColor(x, y).blue() + 60


def test_ink_without_paper_is_exported_on_pages_of_a4(hand, answer_with, tmp_path):
    hand.workspace.document.insert(page_of(*(("x=1", (0, 400 * n)) for n in range(10)), size=30), "Write")
    answer_with(path := tmp_path / "page.pdf")
    hand.choose("ink .pdf")
    assert page_sizes(path) == [(595, 842)] * 2


@pytest.mark.parametrize("seed", range(20))
def test_pages_hold_all_the_ink_and_end_between_lines_where_they_can(seed):
    random = np.random.default_rng(seed)
    tops = np.sort(random.uniform(0, 1000, random.integers(1, 200)))
    spans = list(zip(tops, tops + random.uniform(1, 40, len(tops)), strict=True))
    pages = list(_cuts(spans, 100))
    assert all(0 < bottom - top <= 100.001 for top, bottom in pages)
    for y in np.concatenate([np.linspace(*span, 9) for span in spans]):
        assert any(top <= y <= bottom for top, bottom in pages)
    for (top, cut), _ in pairwise(pages):
        assert is_free(cut, spans) or not any(is_free(y, spans) for _, y in spans if top < y < cut)


def is_free(y, spans):
    return not any(top <= y < bottom for top, bottom in spans)


@pytest.mark.parametrize(
    ("form", "text"),
    [("markdown", "$$a^{2}$$"), ("typst", "a^2"), ("asciimath", "a^2"), ("unicode", "a²"), ("word", "<math")],
)
def test_the_user_chooses_what_ctrl_c_gives_and_other_copies_do_not_change_it(hand, form, text):
    hand.write("a^2")
    hand.choose(f"wrapping {form}")
    hand.choose("copy inline")
    assert QApplication.clipboard().text() == "$a^{2}$"
    hand.press("Ctrl+C")
    assert QApplication.clipboard().text().startswith(text)


def test_a_long_page_opens_at_a_legible_size_where_it_was_written_on_last(launch, tmp_path):
    page = page_of(*(("x=1", (0, 400 * n)) for n in range(10)), size=30)
    (path := tmp_path / "long.penmath").write_text(document_text(page))
    hand = launch(path)
    assert (hand.canvas.viewport.zoom, hand.sees({max(hand.workspace.page.strokes)})) == (1, True)


@pytest.mark.parametrize(
    "sheet",
    [
        {"size": [1e15, 1e-12], "scale": 1e-15},
        {"size": [1e-300, 1e-300], "scale": 1e15, "strokes": []},
        {"strokes": [{"x": [-1e15, 1e15], "y": [1e15, -1e15], "width": 1e15}]},
        {"strokes": [], "inserts": [{"box": [0, 0, 0, 0], "text": "<b>\u0000"}]},
        {"inserts": [{"box": [0, 0, 1e15, 1], "tex": "\\input{x}"}, {"box": [0, 0, 9, 9], "tex": "x^2"}]},
    ],
)
def test_a_sheet_of_absurd_size_is_shown_and_exported_or_refused(
    launch, answer_with, tmp_path, sheet, caplog
):
    sheets = [{"strokes": [{"x": [0, 0], "y": [0, 40]}]} | sheet]
    (path := tmp_path / "a.penmath").write_text(
        json.dumps({"format": "penmath", "version": 2, "sheets": sheets})
    )
    hand = launch(path)
    assert not hand.window.grab().isNull()
    for suffix in (".pdf", ".png", ".xopp") * hand.window.menus["ink .pdf"].isEnabled():
        answer_with(path.with_suffix(suffix))
        hand.choose(f"ink {suffix}")
        assert path.with_suffix(suffix).exists() or "limit" in hand.notice
    assert caplog.records == []
