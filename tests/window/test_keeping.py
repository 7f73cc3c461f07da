"""The ways in which a page could be lost. All ink is synthetic."""

import json
import os
import shutil
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QLockFile

from penmath._support.saving import data_folder
from penmath.formats import document_reader
from penmath.formats.registry import read_page, read_sheets
from penmath_app.model import history
from penmath_app.window import history_dialog

OTHER = Path(__file__).with_name("format-1.penmath")
OTHERS_LATEX = r"\frac{a+b}{z}"


def kept():
    return [entry.latex.replace(" ", "") for entry in history.entries()]


def autosaved():
    return sorted(len(read_page(path).strokes) for path in data_folder().glob("pages/*.penmath"))


def replace_keeping_its_time(path):
    status = path.stat()
    shutil.copyfile(OTHER, path)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def make_a_pipe(path):
    if not hasattr(os, "mkfifo"):
        pytest.skip("there are no named pipes here")
    path.unlink()
    os.mkfifo(path)


@pytest.fixture
def file(tmp_path, answer_with):
    answer_with(path := tmp_path / "sum.penmath")
    return path


@pytest.fixture
def saved(hand, file):
    hand.write("1+2")
    hand.choose("save")
    return hand


@pytest.mark.parametrize("meddle", [Path.unlink, replace_keeping_its_time, make_a_pipe])
@pytest.mark.parametrize("when", ["before", "after"])
def test_a_page_whose_file_another_program_takes_is_in_the_history(saved, file, meddle, when):
    if when == "after":
        saved.choose("new")
    meddle(file)
    saved.choose("new")
    assert saved.window.close()
    saved.wait()
    assert kept() == ["1+2"]


def test_a_page_that_its_file_still_holds_stays_out_of_the_history(saved):
    saved.choose("new")
    assert saved.window.close()
    assert kept() == []


@pytest.mark.parametrize("command", ["clear", "new"])
def test_on_a_full_disk_the_saved_page_stays_and_quitting_asks(hand, disk, questions, command):
    hand.write("1+2")
    hand.window.autosave.flush()
    before, disk.full = autosaved(), [data_folder()]
    hand.choose(command)
    assert "no space left" in hand.notice
    assert not hand.window.close()
    assert (len(questions.asked), autosaved(), kept()) == (1, before, [])
    disk.full = []
    assert hand.window.close()
    assert (len(questions.asked), autosaved(), kept()) == (1, [], ["1+2"])


def test_a_page_that_the_history_refuses_can_be_opened_and_saved_elsewhere(hand, disk, questions, file):
    disk.full = [data_folder()]
    hand.write("1+2")
    hand.choose("new")
    hand.choose("history")
    assert "Not stored" in hand.dialog.list.rows[0].detail
    hand.press("Return", hand.dialog)
    hand.choose("save")
    assert hand.window.close()
    assert (questions.asked, len(read_page(file).strokes)) == ([], len(hand.strokes))


def test_with_only_the_history_unwritable_a_kill_loses_neither_page(launch, disk):
    hand, disk.full = launch(), [data_folder() / "history"]
    hand.write("1+2")
    hand.choose("new")
    hand.write("a=b")
    hand.window.autosave.flush()
    hand.kill()
    disk.full = []
    assert {launch().latex, *kept()} == {"1+2", "a=b"}


def delete_all(hand):
    hand.choose("select all")
    hand.choose("delete")


def undo_all(hand):
    while hand.strokes:
        hand.choose("undo")


def erase_one_by_one(hand):
    hand.choose("eraser")
    while hand.strokes:
        hand.drag([hand.points_of({min(hand.workspace.page.strokes)})[0]])
    hand.wait()


def delete_most(hand):
    hand.workspace.focus.select(list(hand.workspace.page.strokes)[1:])
    hand.choose("delete")


@pytest.mark.parametrize("remove", [delete_all, undo_all, erase_one_by_one, delete_most])
def test_however_a_page_is_erased_it_is_in_the_history_once(hand, remove):
    hand.write("1+2+3")
    remove(hand)
    assert hand.window.close()
    assert kept() == ["1+2+3"]


def test_erasing_a_symbol_is_only_an_edit(hand):
    *_, (_, strokes) = hand.write("1+2+3")
    hand.workspace.document.erase(strokes)
    hand.wait()
    assert kept() == []


def test_what_was_cleared_from_a_file_and_saved_over_is_in_the_history(launch, file):
    shutil.copyfile(OTHER, file)
    hand = launch(file)
    hand.choose("clear")
    hand.write("1+2")
    hand.choose("save")
    assert (kept(), len(read_page(file).strokes)) == ([OTHERS_LATEX], len(hand.strokes))


def test_the_document_that_save_as_replaces_is_in_the_history(hand, file):
    shutil.copyfile(OTHER, file)
    hand.write("1+2")
    hand.choose("save as")
    assert kept() == [OTHERS_LATEX]


def test_saving_over_the_only_copy_of_a_page_asks(launch, file, disk, questions):
    shutil.copyfile(OTHER, file)
    hand, disk.full = launch(file), [data_folder()]
    hand.choose("clear")
    hand.write("1+2")
    hand.choose("save")
    assert (len(questions.asked), file.read_bytes()) == (1, OTHER.read_bytes())
    questions.answer = True
    hand.choose("save")
    assert len(read_page(file).strokes) == len(hand.strokes)


def test_a_start_with_an_unwritable_folder_shows_the_last_page(launch, disk, questions, monkeypatch):
    hand = launch()
    hand.write("1+2")
    hand.window.close()
    disk.full = [data_folder()]
    monkeypatch.setattr(QLockFile, "tryLock", lambda *_: False)  # A lock is a file too.
    again = launch()
    assert (again.latex, "not being saved" in again.notice) == ("1+2", True)
    assert again.window.close()
    assert (questions.asked, len(autosaved())) == ([], 1)


def test_after_two_windows_are_killed_both_pages_can_be_reached(launch):
    hands = [launch(), launch()]
    for hand, latex in zip(hands, ("1+2", "a=b"), strict=True):
        hand.write(latex)
        hand.window.autosave.flush()
        hand.kill()
    again = launch()
    assert (sorted([again.latex, *kept()]), "History" in again.notice) == (["1+2", "a=b"], True)
    again.window.close()
    assert launch().notice == ""


def test_a_document_that_changed_between_runs_is_shown_as_it_now_is(saved, launch, file):
    saved.window.close()
    replace_keeping_its_time(file)
    again = launch()
    assert (again.latex, again.window.windowTitle()) == (OTHERS_LATEX, "sum.penmath – penmath")
    assert ("changed elsewhere" in again.notice, kept()) == (True, ["1+2"])


@pytest.mark.parametrize(
    ("meddle", "words"), [(Path.unlink, "no such file"), (replace_keeping_its_time, "changed")]
)
def test_unsaved_changes_outlast_a_change_to_their_document(saved, launch, file, meddle, words):
    saved.write("=3", origin=(saved.right_edge + 15, 160))
    latex = saved.latex
    saved.window.close()
    meddle(file)
    again = launch()
    assert (again.latex, again.window.windowTitle()) == (latex, "sum.penmath • – penmath")
    assert words in again.notice


def test_a_kill_just_after_save_shows_what_was_saved(saved, launch):
    saved.drag([(400, 140), (400, 170)])
    saved.window.files.save()
    saved.kill()
    again = launch()
    assert (len(again.strokes), again.window.windowTitle()) == (len(saved.strokes), "sum.penmath – penmath")
    assert again.notice == ""


def test_a_page_that_the_first_release_noted_by_time_saves_without_a_question(launch, file):
    shutil.copyfile(OTHER, file)
    notes = {"modified": "True", "file": str(file), "stamp": str(file.stat().st_mtime_ns)}
    (data_folder() / "pages").mkdir(parents=True)
    left = json.loads(OTHER.read_text()) | {"notes": notes, "locks": []}
    (data_folder() / "pages" / "left.penmath").write_text(json.dumps(left))
    hand = launch()
    assert hand.notice == ""
    hand.window.files.save_as = None
    hand.window.files.save()
    assert read_page(file).locks == ()


def test_a_page_whose_automatic_save_was_deleted_is_saved_again_on_quitting(hand, launch):
    hand.write("1+2")
    hand.window.autosave.flush()
    for path in data_folder().glob("pages/*.penmath"):
        path.unlink()
    assert hand.window.close()
    assert launch().latex == "1+2"


def test_a_page_that_could_not_be_opened_again_is_not_taken_for_saved(saved, file, questions, monkeypatch):
    before = file.read_bytes()
    monkeypatch.setattr(document_reader, "MAX_STROKES", len(saved.strokes))
    saved.drag([(400, 140), (400, 170)])
    saved.choose("save")
    assert ("too large to save" in saved.notice, file.read_bytes()) == (True, before)
    assert not saved.window.close()


def test_copies_never_push_out_a_page_that_was_put_aside(hand, monkeypatch):
    monkeypatch.setattr(history, "KEPT_COPIES", 1)
    monkeypatch.setattr(history_dialog, "BATCH", 1)
    hand.write("1+2")
    hand.choose("new")
    for _, strokes in hand.write("a=b"):
        hand.workspace.focus.select(strokes)
        hand.choose("copy")
    assert (len(kept()), "1+2" in kept()) == (2, True)
    hand.choose("history")
    assert len(hand.dialog.list.rows) == 1
    hand.dialog._older.click()
    hand.wait()
    assert len(hand.dialog.list.rows) == 2


def test_a_page_that_is_put_aside_while_its_copy_is_being_written_has_one_file(no_leaks, monkeypatch):
    sheets, write = tuple(read_sheets(OTHER)), history._write
    putting_aside = threading.Thread(target=history.keep, args=(sheets, ""))

    def write_late(*arguments):
        monkeypatch.setattr(history, "_write", write)
        putting_aside.start()
        putting_aside.join(0.3)  # It would be done by now, if it did not wait for its turn.
        write(*arguments)

    monkeypatch.setattr(history, "_write", write_late)
    history.keep_copy(sheets, "x")
    putting_aside.join()
    (file,) = data_folder().glob("history/*")
    assert (kept(), "copied" in file.name) == (["x"], False)
