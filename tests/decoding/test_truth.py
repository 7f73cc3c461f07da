import json
import math
import random

import numpy as np
import pytest

from penmath._support.edits import edit_distance
from penmath.decoding import runners_up
from penmath.decoding.inspection import Decoder, ErrorCounts, Matrix, compare, read_truths
from penmath.errors import PenmathError

ALPHABET = " acut"


def plain_edit_distance(first, second):
    previous = list(range(len(second) + 1))
    for item in first:
        current = [previous[0] + 1]
        for other, replaced, deleted in zip(second, previous, previous[1:], strict=False):
            current.append(min(replaced + (item != other), deleted + 1, current[-1] + 1))
        previous = current
    return previous[-1]


def reading(path):
    """Each frame gives 0.75 to its character, "_" for the blank, and 0.05 to each other."""
    return 0.05 + 0.7 * np.eye(6)[[(ALPHABET + "_").index(character) for character in path]]


def compared(path, truth, pattern=None):
    matrix = Matrix.of(reading(path), ALPHABET)
    return compare(matrix, Decoder(pattern, matrix.alphabet).decode(matrix.log_probs), truth)


def test_edit_distance_against_the_plain_table():
    rng = random.Random(0)
    for _ in range(300):
        first, second = ("".join(rng.choices("abc", k=rng.randrange(8))) for _ in range(2))
        assert edit_distance(first, second) == plain_edit_distance(first, second)


def test_the_lost_frames_explain_the_whole_difference():
    comparison = compared("a_ _cu_t_", "a cat")
    (lost,) = comparison.lost
    assert (lost.start, lost.end, lost.text, lost.truth) == (5, 6, "u", "a")
    assert lost.margin == pytest.approx(9 * math.log(0.75) - comparison.forced.log_prob)
    assert comparison.counts == ErrorCounts(1, 5, 1, 2, 1, 1)


def test_a_truth_that_the_pattern_lost_has_a_negative_margin():
    assert [lost.margin for lost in compared("cat", "cat", "cut").lost] == [pytest.approx(math.log(1 / 15))]


@pytest.mark.parametrize(("truth", "problem"), [("cot!", "no 'o', '!'"), ("catt", "3 frames")])
def test_a_truth_without_a_path_still_counts(truth, problem):
    comparison = compared("cat", truth)
    assert (comparison.forced, comparison.counts.errors) == (None, plain_edit_distance("cat", truth))
    assert problem in comparison.problem


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("a.1.npy\tx y\n", "x y"),
        ("name\ttext\r\na.1\t x y \r\n\r\n", "x y"),
        ("set\\a.1.wav\tx\n", "x"),
        ("other/a.1\tx\na.2\ty\na.1.5\tz", None),
        ("a.1\tx\nset/a.1\ty\n", "y"),
        ("a.1 x y\nb z\n", "x y"),
        ('"a.1"\t"x"\n', "x"),
        ('a.1\t"x"\n', '"x"'),
        ("a.1\t\nb\tz\n", ""),
        ('a.1\t"say ""e\u0301"""\n', 'say "é"'),
    ],
)
def test_truth_files_as_people_save_them(tmp_path, content, expected):
    (path := tmp_path / "truth").write_bytes(content.encode("utf-8-sig"))
    assert read_truths(path).of("set/a.1.npy") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\tx\nb y\n", "line 2: expected a name"),
        ("a\tx\t3\n", "line 1: expected a name"),
        ("a\tx\na\ty\n", "line 2: a second text"),
        ("a,x\n", "expected lines"),
        ("a.wav\tx\na.png\ty\n", "two texts"),
    ],
)
def test_mistakes_in_truth_files(tmp_path, content, message):
    (path := tmp_path / "truth").write_text(content)
    with pytest.raises(PenmathError, match=message):
        read_truths(path).of("a.npy")


@pytest.fixture
def decode(penmath_command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, path in {"one": "a_ _cut", "two": "c_a_t__", "three": "t______"}.items():
        np.save(name, reading(path))
    (tmp_path / "chars.txt").write_text(ALPHABET)
    (tmp_path / "truth.tsv").write_text("one\ta cat\ntwo.npy\tcat\n")
    return lambda *arguments: penmath_command("decode", "--alphabet", "chars.txt", *arguments)


def test_a_folder_with_its_truth(decode):
    status, out, err = decode(".", "--truth", "truth.tsv", "--format", "jsonl")
    one, three, two = map(json.loads, out.splitlines())
    assert (status, one["truth"], one["errors"], two["errors"], three["errors"]) == (0, "a cat", 1, 0, None)
    assert one["truth_log_prob"] == pytest.approx(6 * math.log(0.75) + math.log(0.05))
    assert (two["truth_path"], two["truth_total_log_prob"]) == (two["path"], two["total_log_prob"])
    assert "no line in truth.tsv: three.npy" in err
    assert "error rate 12.50% (1 of 8), word error rate 33.33% (1 of 3), 1 of 2 texts wrong" in err


def test_one_file_shows_where_its_truth_was_lost(decode):
    _, out, err = decode("one.npy", "--truth", "truth.tsv")
    assert out == "a cut\terrors 1\ttruth a cat\n"
    assert "frames 5-6: 'u' for 'a', by 2.71" in err


def test_inputs_without_a_text_count_as_wrong(decode, tmp_path):
    (tmp_path / "one.npy").write_text("damaged")
    assert "(8 of 8)" in decode(".", "--truth", "truth.tsv", "--regex", "a{9}")[2]


def test_a_truth_for_other_files_is_a_wrong_call(decode):
    assert decode("three.npy", "--truth", "truth.tsv")[0] == 2


def test_ranking_by_total(decode, tmp_path):
    (tmp_path / "chars.txt").write_text("a")
    np.save("m", [[0.4, 0.6]] * 2)
    assert decode("m.npy", "--top", 2)[1] == f"\t{math.log(0.36):.6f}\na\t{math.log(0.24):.6f}\n"
    assert (
        decode("m.npy", "--top", 2, "--rank", "total")[1]
        == f"a\t{math.log(0.64):.6f}\n\t{math.log(0.36):.6f}\n"
    )
    assert decode("m.npy", "--rank", "total")[1] == "a\n"


def test_the_best_text_is_printed_when_the_runners_up_give_up(decode, monkeypatch):
    monkeypatch.setattr(runners_up, "MAX_STEPS", 10)
    status, out, err = decode("two.npy", "--top", 3)
    assert (status, out.split("\t")[0], "only 1 of 3 texts" in err) == (0, "cat", True)
