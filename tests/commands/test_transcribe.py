import json
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib.resources import files

import pytest

import penmath
from penmath.formats.document import document_text
from penmath.formats.registry import read_sheets
from penmath.formats.xournal_writer import write_xopp
from penmath.notation.layout import Symbol
from penmath.pages.sheet import Sheet, TextBox

SAMPLES = files("penmath.resources") / "samples"
QUADRATIC = SAMPLES / "quadratic.inkml"
LATEX = "x^{2}-5x+6=0"


@pytest.fixture
def notebook(tmp_path):
    """A formula, a blank page, and typed text."""
    sheets = [*read_sheets(QUADRATIC), Sheet(), Sheet(inserts=(TextBox.at("Übung *3*", 10, 10, 12),))]
    (path := tmp_path / "notes.xopp").write_bytes(write_xopp(sheets))
    return path


def records(output):
    """Without the times, which vary."""
    return [{key: v for key, v in json.loads(line).items() if key != "ms"} for line in output.splitlines()]


def test_markdown_is_the_default(penmath_command, notebook):
    text = f"<!-- page 1 -->\n\n$$\n{LATEX}\n$$\n\n---\n\n<!-- page 3 -->\n\nÜbung \\*3\\*\n"
    assert penmath_command("transcribe", notebook) == (0, text, "")


def test_a_record_for_each_page_and_the_same_from_python(penmath_command, notebook):
    status, output, _ = penmath_command("transcribe", notebook, "--format", "jsonl")
    first, blank, typed = map(json.loads, output.splitlines())
    count = len(penmath.read_ink(QUADRATIC).strokes)
    assert (status, list(first)) == (0, ["file", "page", "strokes", "ms", "regions"])
    assert (first["file"], first["page"], first["strokes"]) == (str(notebook), 1, count)
    (formula,) = first["regions"]
    assert list(formula) == ["kind", "strokes", "box", "latex", "grade"]
    assert (formula["kind"], formula["strokes"], formula["latex"]) == ("math", list(range(count)), LATEX)
    assert (blank["page"], blank["strokes"], blank["regions"]) == (2, 0, [])
    assert [(each["text"], each["strokes"], each["typed"]) for each in typed["regions"]] == [
        ("Übung *3*", [], True)
    ]
    assert records("\n".join(map(json.dumps, penmath.transcribe(notebook)))) == records(output)


@pytest.mark.parametrize(("pages", "numbers"), [("3,1", [1, 3]), ("2-", [2, 3]), ("1-2,2-99", [1, 2, 3])])
def test_pages_are_chosen(penmath_command, notebook, pages, numbers):
    output = penmath_command("transcribe", notebook, "--format", "jsonl", "--pages", pages)[1]
    assert [record["page"] for record in records(output)] == numbers
    assert [record["page"] for record in penmath.transcribe(notebook, numbers)] == numbers


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.tex", b"\\documentclass"), ("a.TYP", b"#set"), ("a.docx", b"PK"), ("a.jsonl", b"{"), ("a", b"<!--")],
)
def test_the_output_file_names_the_format_and_can_be_written_again(penmath_command, notebook, name, start):
    for _ in range(2):
        assert penmath_command("transcribe", notebook, "--output", notebook.parent / name) == (0, "", "")
    assert (notebook.parent / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--pages", "0"], "expected pages from 1 up"),
        (["--pages", "3-1"], "expected pages from 1 up"),
        (["--pages", "1,4"], "there is no page 4; it has 3 pages"),
        (["--output", "notes.xopp"], "holds ink, and is not written over"),
        (["--output", "copy"], "holds ink, and is not written over"),
        (["--output", "missing/a.md"], "there is no folder missing"),
        (["--words", "missing.txt"], "missing.txt: no such file"),
    ],
)
def test_a_wrong_call_is_one_message_and_harms_no_file(
    penmath_command, notebook, monkeypatch, arguments, message
):
    monkeypatch.chdir(notebook.parent)
    (notebook.parent / "copy").write_bytes(before := notebook.read_bytes())
    status, output, errors = penmath_command("transcribe", notebook, *arguments)
    assert (status, output, errors.count(message)) == (2, "", 1)
    assert [path.read_bytes() for path in notebook.parent.iterdir()] == [before] * 2


def test_a_broken_file_is_named_and_the_rest_go_on(penmath_command, notebook):
    (broken := notebook.parent / "broken.xopp").write_bytes(notebook.read_bytes()[:99])
    status, output, errors = penmath_command("transcribe", broken, QUADRATIC, notebook)
    assert (status, errors.count("broken.xopp: a damaged gzip file")) == (1, 1)
    assert [line for line in output.splitlines() if line.startswith("#")] == [
        "# quadratic.inkml",
        "# notes.xopp",
    ]
    status, output, _ = penmath_command("transcribe", broken, QUADRATIC, "--format", "jsonl")
    assert (status, [list(record)[:2] for record in records(output)]) == (
        1,
        [["file", "error"], ["file", "page"]],
    )
    (kept := notebook.parent / "kept.md").write_text("mine")
    assert (penmath_command("transcribe", broken, "--output", kept)[0], kept.read_text()) == (2, "mine")


def test_what_is_left_out_is_said_once(penmath_command, tmp_path):
    page = '<page><background type="pdf"/><layer><text x="1" y="1">a</text></layer></page>'
    (path := tmp_path / "a.xopp").write_text(f"<xournal>{page * 2}</xournal>")
    assert penmath_command("transcribe", path)[::2] == (0, f"penmath: {path}: PDF backgrounds are left out\n")


def test_a_documents_corrections_hold(penmath_command, tmp_path):
    (sheet,) = read_sheets(QUADRATIC)
    five = penmath.recognize(sheet.page.ink).symbols[3]
    page = replace(sheet.page, locks=(penmath.Lock((Symbol("S", five.strokes),)),))
    (path := tmp_path / "a.penmath").write_text(document_text(page))
    assert "x^{2}-Sx+6=0" in penmath_command("transcribe", path)[1]


def test_the_writers_words_reach_the_word_reader(penmath_command, notebook, monkeypatch):
    from penmath.transcription import reader

    given, made = [], reader.WordReader
    monkeypatch.setattr(reader, "WordReader", lambda words: given.append(words) or made(words))
    (words := notebook.parent / "words.txt").write_text("Noether\r\n")
    assert (penmath_command("transcribe", notebook, "--words", words, "--format", "jsonl")[0], given) == (
        0,
        [("Noether",)],
    )


def test_a_terminal_gets_a_bar_that_counts_pages(penmath_command, notebook, monkeypatch):
    import tqdm

    from penmath_app import console

    bar = tqdm.tqdm
    monkeypatch.setattr(tqdm, "tqdm", lambda **options: bar(**options, mininterval=0))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(console, "PROGRESS_DELAY", 0)
    assert "3/3" in penmath_command("transcribe", notebook)[2]


def test_two_processes_give_the_same_word_file_through_a_pipe_without_qt(penmath_command, notebook):
    command = [sys.executable, "-X", "importtime", "-m", "penmath_app", "transcribe", notebook]
    done = subprocess.run([*command, "--format", "docx", "--jobs", "2"], capture_output=True, check=True)
    assert b"transcription.reader" in done.stderr and b"PySide6" not in done.stderr
    penmath_command("transcribe", notebook, "--output", path := notebook.with_suffix(".docx"))
    assert zipfile.is_zipfile(path) and done.stdout == path.read_bytes()


def test_recognize_sends_a_notebook_here(penmath_command, notebook):
    status, output, errors = penmath_command("recognize", notebook)
    assert (status, output) == (2, "") and "penmath transcribe reads them all" in errors
