import json
import math
from importlib.resources import files

import numpy as np
import pytest

ALPHABET = " act"


@pytest.fixture
def decode(penmath_command, tmp_path, monkeypatch):
    """Runs in a folder whose line.npy reads "a cat", each frame with a probability of 0.8."""
    monkeypatch.chdir(tmp_path)
    np.save("line.npy", 0.05 + 0.75 * np.eye(5)[[1, 4, 0, 2, 1, 1, 4, 3]])
    (tmp_path / "chars.txt").write_text(ALPHABET)
    (tmp_path / "words.txt").write_text("cat\ntact\nzoo\n")
    return lambda *arguments: penmath_command("decode", "--alphabet", "chars.txt", *arguments)


def test_text_output_says_what_was_assumed(decode):
    assert decode("line.npy") == (0, "a cat\n", "penmath: line.npy: the values are taken as probabilities\n")


def test_jsonl(decode):
    options = "--regex", r"a (?P<pet>\L<pets>)", "--words", "pets=words.txt", "--top", 3, "--format", "jsonl"
    status, out, _ = decode("line.npy", *options)
    record = json.loads(out)
    assert (status, record["text"], record["path"]) == (0, "a cat", [1, 4, 0, 2, 1, 1, 4, 3])
    assert record["log_prob"] == pytest.approx(8 * math.log(0.8))
    assert record["log_prob"] < record["total_log_prob"] < 0
    pet = {"text": "cat", "start": 3, "end": 8, "log_prob": pytest.approx(5 * math.log(0.8))}
    assert record["groups"] == {"pet": pet}
    assert [each["text"] for each in record["alternatives"]] == ["a cat", "a tact"]
    assert record["assumed"] == "probabilities"


def test_vocabulary_and_keyword(decode):
    assert decode("line.npy", "--vocabulary", "words.txt")[:2] == (0, "cat\n")
    assert decode("line.npy", "--keyword", "cat")[1] == "a cat\tframes 3-8\tscore 0.000\n"
    spot = json.loads(decode("line.npy", "--keyword", "cac", "--format", "jsonl")[1])["keyword"]
    assert (spot["start"], spot["score"]) == (3, pytest.approx(math.log(0.05 / 0.8)))


def test_a_wrong_blank_gets_a_warning(decode):
    np.save("first.npy", 0.05 + 0.75 * np.eye(5)[[0, 0, 2, 0, 0, 0, 4, 0]])
    assert "warning: column 0 behaves as the blank" in decode("first.npy")[2]
    _, out, err = decode("first.npy", "--blank", "first")
    assert (out, "warning" in err) == ("at\n", False)


def test_no_match_is_null_and_status_1(decode):
    status, out, _ = decode("line.npy", "--regex", "a{5}", "--format", "jsonl")
    assert (status, json.loads(out)["text"]) == (1, None)


def test_a_folder_with_a_broken_file(decode, tmp_path):
    (tmp_path / "broken.CSV").write_text("0.5,0.5\n")
    (tmp_path / "._line.npy").write_text("junk")
    status, out, err = decode(".", "missing.npy", "--format", "jsonl")
    records = [json.loads(line) for line in out.splitlines()]
    assert [(r["file"], r.get("text")) for r in records] == [
        ("broken.CSV", None),
        ("line.npy", "a cat"),
        ("missing.npy", None),
    ]
    assert status == 1
    assert "shape (1, 2)" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--regex", "a(c"], "position 1"),
        (["--regex", "dog"], "needs 'd'"),
        (["--keyword", "a", "--regex", "a"], "--keyword"),
        (["--blank", "middle"], "first, last"),
        (["--save-matrix", "m.png"], ".npz"),
        (["--top", "5000"], "limit"),
    ],
)
def test_wrong_calls(decode, arguments, message):
    status, out, err = decode("line.npy", *arguments)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("suffix", [".npz", ".npy", ".csv", ".json"])
def test_ink_decodes_and_so_does_its_saved_matrix(penmath_command, tmp_path, suffix):
    ink, saved = files("penmath.resources") / "samples/number.inkml", tmp_path / f"m{suffix}"
    assert penmath_command("decode", ink, "--regex", r"\d+", "--save-matrix", saved) == (0, "2048\n", "")
    assert penmath_command("decode", saved, "--regex", r"\d+")[:2] == (0, "2048\n")
