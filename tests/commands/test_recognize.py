import json
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib.resources import files
from xml.etree import ElementTree

import numpy as np
import pytest

from penmath import Lock, read_ink, recognize
from penmath.formats.document import document_text
from penmath.grading.samples import SampleStore, make_sample
from penmath.ink import Ink, Stroke, write_inkml
from penmath.notation.layout import Symbol
from penmath.pages.page import Page
from penmath.synthesis.typed import ink_from_latex

SAMPLES = files("penmath.resources") / "samples"
QUADRATIC = SAMPLES / "quadratic.inkml"
LATEX = "x^{2}-5x+6=0"
PENMATH = [sys.executable, "-m", "penmath_app"]


def records(output):
    return [json.loads(line) for line in output.splitlines()]


def test_a_preferred_variant(penmath_command, tmp_path):
    path = tmp_path / "phi.inkml"
    path.write_text(write_inkml(Ink(tuple(map(Stroke, ink_from_latex(r"\cos\phi\leq 1")[0])))))
    assert penmath_command("recognize", path, "--variant", "varphi")[1] == "\\cos\\varphi\\leq 1\n"


def test_each_notation(penmath_command):
    assert penmath_command("recognize", QUADRATIC) == (0, LATEX + "\n", "")
    tree = penmath_command("recognize", "--format", "tree", QUADRATIC)[1]
    assert tree == "EQUAL(ADD(SUBTRACT(POWER(x, 2), MULTIPLY(5, x)), 6), 0)\n"
    mathml = penmath_command("recognize", QUADRATIC, "--format", "mathml")[1]
    assert "".join(ElementTree.fromstring(mathml).itertext()) == "x2−5x+6=0"


def test_a_record(penmath_command):
    (record,) = records(penmath_command("recognize", QUADRATIC, "--format", "jsonl")[1])
    assert set(record) == {
        "file",
        "latex",
        "mathml",
        "tree",
        "grade",
        "probability",
        "symbols",
        "alternatives",
        "strokes",
        "ms",
    }
    assert sorted(n for symbol in record["symbols"] for n in symbol["strokes"]) == [*range(record["strokes"])]
    assert record["alternatives"][0] == {key: record[key] for key in ("latex", "grade", "probability")}
    assert len({alternative["latex"] for alternative in record["alternatives"]}) == 5


def test_top_lists_readings_with_falling_grades(penmath_command):
    rows = [line.split("\t") for line in penmath_command("recognize", QUADRATIC, "--top", 3)[1].splitlines()]
    grades = [float(grade) for _, grade in rows]
    assert (len(rows), rows[0][0], grades) == (3, LATEX, sorted(grades, reverse=True))


def test_several_lines_come_with_a_list(penmath_command):
    (record,) = records(penmath_command("recognize", SAMPLES / "lines.inkml", "--format", "jsonl")[1])
    assert len(record["lines"]) == record["latex"].count(r"\\") + 1 > 1


def test_a_document_is_read_with_its_locks_and_its_grammar(penmath_command, tmp_path):
    ink = read_ink(SAMPLES / "number.inkml")
    first = recognize(ink).symbols[0]
    page = Page(dict(enumerate(ink.strokes)), (Lock((Symbol("7", first.strokes),)),))
    (tmp_path / "a").write_text(document_text(page))
    (tmp_path / "b").write_text(document_text(replace(page, grammar="gone")))
    assert penmath_command("recognize", tmp_path / "a")[1] == "7048\n"
    assert "gone" in penmath_command("recognize", tmp_path / "b")[2]
    assert penmath_command("recognize", tmp_path / "b", "--grammar", "arithmetic")[1] == "7048\n"


def densely(points):
    steps = np.linspace(0, len(points) - 1, 10 * len(points) - 9)
    return np.column_stack([np.interp(steps, range(len(points)), column) for column in points.T])


@pytest.mark.parametrize(
    "change",
    [lambda p: p / 96, lambda p: p * 26.46, lambda p: p + 1e9, lambda p: p - 5000, densely],
    ids=["inches", "himetric", "far", "negative", "dense"],
)
def test_units_origin_and_sampling_do_not_matter(change, penmath_command, tmp_path):
    ink = Ink(tuple(Stroke(change(stroke.points)) for stroke in read_ink(QUADRATIC).strokes))
    (tmp_path / "a").write_text(write_inkml(ink, {"truth": "$y$"}))
    assert penmath_command("recognize", tmp_path / "a")[1] == LATEX + "\n"


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("grades", ["learned", "paper"])
@pytest.mark.parametrize(
    "traces", [["5 5"], ["5 5,5 5", "5 5"], ["0 0,9 0"], ["0 0,0 9"], ["0 0,9 0", "4 4"]]
)
def test_dots_and_straight_lines_have_a_reading(traces, grades, penmath_command, tmp_path):
    (tmp_path / "a").write_text(f"<ink><trace>{'</trace><trace>'.join(traces)}</trace></ink>")
    (record,) = records(penmath_command("recognize", tmp_path / "a", "--format=jsonl", "--grades", grades)[1])
    assert record["latex"]
    assert 0 < record["grade"] <= 1


@pytest.fixture
def archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for name, text in {
            "a": QUADRATIC.read_text(),
            "b": "<ink>",
            "c": "<ink/>",
            "é": QUADRATIC.read_text(),
        }.items():
            archive.writestr(f"{name}.inkml", text)
    return tmp_path / "set.zip"


def test_bad_files_are_named_and_the_rest_go_on_with_any_number_of_jobs(penmath_command, archive):
    status, output, errors = penmath_command("recognize", archive, "missing", "--format", "jsonl")
    assert status == 1
    assert [record.get("latex") for record in records(output)] == [LATEX, None, None, LATEX, None]
    assert [record["file"] for record in records(output) if "error" in record] == re.findall(
        r"penmath: (.*?)(?:, line 1)?: ", errors
    )
    parallel = penmath_command("recognize", archive, "missing", "--format", "jsonl", "--jobs", 2)
    timeless = [re.sub(r'"ms": [\d.]+', "", text) for text in (output, parallel[1])]
    assert (parallel[0], timeless[1], parallel[2]) == (status, timeless[0], errors)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["recognize", "missing.inkml"], "missing.inkml: no such file"),
        (["recognize", QUADRATIC, "--top", "0"], "whole number from 1 up"),
        (["recognize", QUADRATIC, "--grammar", "nowhere"], "nowhere"),
        (["recognise", QUADRATIC], "did you mean recognize?"),
    ],
)
def test_a_wrong_call_is_one_message_and_status_2(arguments, message, penmath_command):
    status, output, errors = penmath_command(*arguments)
    assert (status, output, errors.count(message)) == (2, "", 1)


def test_a_terminal_gets_a_progress_bar(capsys, monkeypatch):
    from penmath_app import console

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(console, "PROGRESS_DELAY", 0)
    assert sum(console.progress(range(1000), 1000)) == 499_500
    assert "/1000" in capsys.readouterr().err


def test_many_files_share_one_model(penmath_command, monkeypatch):
    penmath_command("recognize", QUADRATIC)
    monkeypatch.delattr("onnxruntime.InferenceSession")
    assert penmath_command("recognize", *[QUADRATIC] * 3) == (0, f"{QUADRATIC}\t{LATEX}\n" * 3, "")


def test_taught_samples_count_only_when_asked_for(penmath_command, tmp_path, monkeypatch):
    monkeypatch.setenv("PENMATH_HOME", str(tmp_path))
    star = np.array([[0, 30], [10, 0], [20, 30], [-6, 11], [26, 11], [0, 30]], dtype=float)
    SampleStore().add(make_sample(r"\star", [star], role="constant"))
    (tmp_path / "a").write_text(write_inkml(Ink((Stroke(star),))))
    taught = subprocess.run(
        [*PENMATH, "recognize", tmp_path / "a", "--taught"], capture_output=True, text=True
    )
    assert taught.stdout == "\\star\n" != penmath_command("recognize", tmp_path / "a")[1]
