import io
import json
import shlex
import sys
from importlib.resources import files

import numpy as np
import pytest

from penmath._support import textfiles


@pytest.fixture
def file(tmp_path):
    def file(content, name="input é.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return file


def records(out):
    return [json.loads(line) for line in out.splitlines()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_match_prints_the_lines_that_match(penmath_command, file, encoding, ending):
    path = file(ending.join(["colr", "", "dolour", "collar", "cölor"]).encode(encoding))
    assert penmath_command("match", "colou?r", path, "--errors", 1) == (0, "colr\ndolour\ncölor\n", "")
    assert penmath_command("match", "colou?r", path) == (1, "", "")


def test_match_has_a_record_for_every_line_of_standard_input(penmath_command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(b"a colr\nnone\n"))))
    status, out, _ = penmath_command(
        "match", "c(?P<o>o)lou?r", "--errors", 1, "--search", "--format", "jsonl"
    )
    found, missed = records(out)
    assert status == 0
    assert found == {
        "line": 1,
        "text": "a colr",
        "match": True,
        "errors": 1,
        "corrected": "color",
        "span": [2, 6],
        "groups": {"o": {"text": "o", "start": 3, "end": 4, "corrected": "o"}},
        "stars": {},
        "cost": 1,
        "edits": [{"kind": "deletion", "position": 5, "found": "", "expected": "o"}],
        "failed": [],
    }
    assert (missed["line"], missed["match"], missed["errors"]) == (2, False, None)


def test_match_names_the_constraint_that_failed(penmath_command, file):
    _, out, _ = penmath_command("match", "a*b*", file("aab\n"), "--where", "v2 = v1", "--format", "jsonl")
    (record,) = records(out)
    assert record["stars"] == {"v1": [[2]], "v2": [[1]]}
    assert record["failed"] == [{"constraint": "v2 = v1", "values": {"v2": [1], "v1": [2]}}]


def test_match_colours_the_edits(penmath_command, file):
    _, out, _ = penmath_command(
        "match", "cat", file("a cut!\n"), "--errors", 1, "--search", "--color", "always"
    )
    assert out == "a \x1b[0;1mc\x1b[0;9;31mu\x1b[0;4;32ma\x1b[0;1mt\x1b[0m!\n"


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"ok\ncaf\xe9\n", "line 2: byte 0xE9 is not UTF-8"),
        (b"\x89PNG\0\0\1", "binary"),
        (b"a" * 99, "limit of 50"),
    ],
)
def test_match_names_a_bad_file_and_goes_on(penmath_command, file, monkeypatch, content, reason):
    monkeypatch.setattr(textfiles, "MAX_LINE", 50)
    good = file("a\n", "good.txt")
    status, out, err = penmath_command("match", "a", file(content), good)
    assert (status, out) == (1, f"{good}:a\n")
    assert reason in err


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["a", "missing.txt"], "missing.txt: no such file"),
        ([r"(a)\1"], "back-reference"),
        (["(a{1000}){1000}"], "limit"),
        (["(" * 10_000], "limit"),
        (["a*", "--where", "v2 = 1"], "there is no v2"),
        (["a*", "--where", "v1 = 1", "--tolerance", "15"], "below 1"),
        (["a", "--errors", "many"], "whole number or 'any'"),
        (["a", "--costs", "1,1"], "three whole numbers"),
    ],
)
def test_match_refuses_a_wrong_call(penmath_command, arguments, reason):
    status, out, err = penmath_command("match", *arguments)
    assert (status, out) == (2, "")
    assert reason in err


def test_match_accepts_what_learn_prints(penmath_command, file):
    examples = file("\r\n\r\n".join("-" * n + "é" * n for n in range(1, 6)).encode("utf-16"))
    (learned,) = records(penmath_command("learn", examples)[1])
    assert learned == {"pattern": r"\-\-*éé*", "where": ["v2 = v1"]}
    _, *command = shlex.split(penmath_command("learn", examples, "--format", "text")[1])
    member = "-" * 50 + "é" * 50
    assert penmath_command(*command, file(f"{member}\n-{member}\n", "more.txt")) == (0, f"{member}\n", "")


def test_learn_says_when_it_cannot(penmath_command, file):
    status, out, err = penmath_command("learn", file("ab\n"), "--negative", file("ab\n", "not.txt"))
    assert (status, out) == (1, "")
    assert "cannot learn: 'ab' is both" in err
    assert penmath_command("learn", file("\n"))[0] == 2


LATTICE = "0 1 a 0.1\n0 1 b 0.2\n1 2 b 0.2\n1 2 a 0.4\n2 3 a\n3 4 b\n4\n"


def test_lattice_lists_paths_in_order(penmath_command, file):
    path, grammar = file(LATTICE), file("S -> 'a' S 'b' | 'a' 'b'\n", "nested.grammar")
    assert records(penmath_command("lattice", path, "--grammar", grammar, "--split")[1]) == [
        {"text": "abab", "penalty": 0.3, "pieces": ["ab", "ab"]}
    ]
    _, out, _ = penmath_command("lattice", path, "--regex", "[ab]*", "--all", "--format", "text")
    assert out == "0.3\tabab\n0.4\tbbab\n0.5\taaab\n0.6\tbaab\n"
    assert penmath_command("lattice", path, "--grammar", grammar, "--top", 2) == (1, "", "")


def test_lattice_reads_a_matrix(penmath_command, file, tmp_path):
    np.save(tmp_path / "m.npy", np.array([[0.4, 0.6], [0.4, 0.6], [0.1, 0.9]]))
    _, out, _ = penmath_command(
        "lattice", tmp_path / "m.npy", "--alphabet", file("a"), "--regex", "a*", "--all"
    )
    expected = {"": 0.324, "a": 0.216, "aa": 0.024}
    assert [(record["text"], np.exp(-record["penalty"])) for record in records(out)] == [
        (text, pytest.approx(probability)) for text, probability in expected.items()
    ]


@pytest.mark.parametrize(("strokes", "message"), [(0, "no ink"), (2001, "limit of 2,000 in one line")])
def test_lattice_refuses_ink_that_is_not_a_line(penmath_command, file, strokes, message):
    ink = file(f"<ink>{'<trace>1 2</trace>' * strokes}</ink>")
    status, out, err = penmath_command("lattice", ink, "--regex", ".*")
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("options", [[], ["--ctc"]])
def test_lattice_reads_ink(penmath_command, options):
    ink = files("penmath.resources") / "samples" / "number.inkml"
    assert (
        records(penmath_command("lattice", ink, "--grammar", "arithmetic", *options)[1])[0]["text"] == "2048"
    )
