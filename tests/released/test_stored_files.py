"""The release's documents, samples, matrices, grammars and models open whole."""

import json
from pathlib import Path

import numpy as np
import pytest

from penmath import read_ink, recognize
from penmath.decoding import Decoder
from penmath.decoding.network import read_line
from penmath.formats.registry import read_page
from penmath.grading.learned import LearnedGrader
from penmath.grading.samples import SampleStore
from penmath.grading.teaching import TaughtGrader, taught_grammar
from penmath.grammar import load_grammar

RELEASE = Path(__file__).parent / "7c796dd"
SAMPLES = Path(__file__).parents[2] / "resources" / "samples"


@pytest.mark.parametrize("path", sorted(RELEASE.rglob("*.penmath")), ids=lambda path: path.stem[:8])
def test_a_document_gives_every_number_that_it_holds(path):
    stored = json.loads(path.read_text("utf-8"))["strokes"]
    for stroke, numbers in zip(read_ink(path).strokes, stored, strict=True):
        assert stroke.points.T.tolist() == [numbers["x"], numbers["y"]]
        for channel, values in (("time", stroke.times), ("pressure", stroke.pressures)):
            assert numbers.get(channel) == (None if values is None else values.tolist())


def test_the_document_has_its_corrections_and_its_typed_line():
    page = read_page(RELEASE / "documents" / "page.penmath")
    timed = [stroke.times is not None and stroke.pressures is not None for stroke in page.strokes.values()]
    assert timed == [True] * 14 + [False] * 6
    assert [(lock.kind, lock.strokes) for lock in page.locks] == [(None, {4, 5}), ("power", {0, 1, 2})]
    assert [symbol.label for symbol in page.locks[0].layout] == ["S"]
    assert [(item.latex, item.strokes) for item in page.typed] == [(r"y=\frac{a}{b}", set(range(14, 20)))]


def test_the_document_reads_as_it_did(penmath_command):
    status, shown, _ = penmath_command("recognize", RELEASE / "documents" / "page.penmath")
    plain = "".join(shown.replace("&", "").split())
    assert (status, plain) == (0, r"\begin{aligned}x^{2}-Sx+6=0\\y=\frac{a}{b}\end{aligned}")


@pytest.fixture
def samples(released):
    store = SampleStore(released / "data" / "penmath" / "samples.json")
    store.reload()
    return store.samples


def test_the_samples_keep_their_labels_roles_and_ink(samples):
    assert [sample.label for sample in samples] == ["S", *[r"\lozenge"] * 3]
    assert [sample.role for sample in samples] == [None, *["letter"] * 3]
    stored = json.loads((RELEASE / "data" / "penmath" / "samples.json").read_text("utf-8"))["samples"]
    for sample, numbers in zip(samples, stored, strict=True):
        assert [points.tolist() for points in sample.strokes] == numbers["strokes"]
        assert [points.tolist() for points in sample.context] == numbers.get("context", [])


@pytest.mark.parametrize("suffix", ["npz", "json", "csv", "npy"])
def test_a_saved_matrix_decodes(suffix, tmp_path, penmath_command):
    (alphabet := tmp_path / "alphabet.json").write_text('["a", " ", "b"]')
    options = ["--alphabet", alphabet] if suffix == "npy" else []
    matrix = RELEASE / "matrices" / f"a-b.{suffix}"
    status, shown, _ = penmath_command("decode", matrix, "--format", "jsonl", *options)
    decoding = json.loads(shown)
    assert (status, decoding["text"]) == (0, "a b")
    assert np.exp(decoding["log_prob"]) == pytest.approx(0.7 * 0.6 * 0.8 * 0.5, rel=1e-3)


@pytest.mark.parametrize("name", ["math", "paper", "arithmetic"])
def test_a_copy_of_a_released_grammar_reads_ink(name, from_history):
    grammar = from_history(f"grammars/{name}.grammar")
    assert recognize(read_ink(SAMPLES / "number.inkml"), grammar).latex.replace(" ", "") == "2048"


def test_an_exported_grades_model_reads_ink_and_can_be_taught(from_history, samples):
    grader = LearnedGrader(from_history("resources/grades.onnx"))
    assert len(grader.labels) == 181
    assert recognize(read_ink(SAMPLES / "quadratic.inkml"), grades=grader).latex == "x^{2}-5x+6=0"
    (page,) = RELEASE.glob("data/penmath/pages/*")
    taught = taught_grammar(load_grammar("math"), samples), TaughtGrader(samples, grader)
    assert recognize(read_ink(page), *taught).latex.replace(" ", "") == r"2048\lozenge"


def test_an_exported_ctc_model_reads_ink(from_history):
    strokes = [stroke.points for stroke in read_ink(SAMPLES / "number.inkml").strokes]
    matrix = read_line(strokes, from_history("resources/ctc.onnx")).matrix
    assert Decoder("[0-9]+", matrix.alphabet).decode(matrix.log_probs).text == "2048"
