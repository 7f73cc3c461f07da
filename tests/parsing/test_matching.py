"""Readings under a pattern, and under a grammar that must derive them."""

import json
import re
from itertools import islice

from fixed_grades import FixedGrader, RowGrader, row_of_strokes

from penmath import Recognizer
from penmath.notation.layout import Link

SAMPLES = "resources/samples"


def written(count, grader, grammar="math"):
    recognizer = Recognizer(grammar, grader)
    for points in row_of_strokes(count):
        recognizer.add_stroke(points)
    return recognizer


def test_the_matches_are_the_alternatives_that_match():
    recognizer = written(4, RowGrader(["z27", "o06", "1l/", "s58"]))
    for pattern in ("[0-9]+", "[a-z].*", r"\d+/\d+", "q"):
        expected = [each for each in recognizer.alternatives() if re.fullmatch(pattern, each.latex)]
        found = list(recognizer.matching(pattern))
        assert {each.latex for each in found} == {each.latex for each in expected}
        assert [each.latex for each in found[:1]] == [each.latex for each in expected[:1]]


def test_a_match_is_found_behind_millions_of_better_readings():
    assert next(written(20, RowGrader(["zas2"] * 20)).matching(r"\d+")).latex == "2" * 20


def test_ink_is_refused_rather_than_forced_into_the_pattern():
    grader = FixedGrader({(0,): {"1": 1}, (1,): {"x": 1, "4": 1e-5}}, {(Link.RIGHT, 0, 1): 1})
    assert list(written(2, grader).matching(r"\d+")) == []


def test_strict_refuses_what_the_grammar_does_not_derive():
    for labels, count in ((["1", "+", "2"], 1), (["1", "+", "("], 0)):
        recognizer = written(3, RowGrader(labels), "arithmetic")
        assert next(recognizer.matching()).latex
        assert len(list(islice(recognizer.matching(strict=True), 1))) == count


def test_the_command_names_what_it_refuses_and_exits_with_1(penmath_command):
    files = f"{SAMPLES}/number.inkml", f"{SAMPLES}/quadratic.inkml"
    status, output, errors = penmath_command("recognize", *files, "--regex", r"\d+", "--format", "jsonl")
    number, refused = map(json.loads, output.splitlines())
    assert (status, number["latex"], refused) == (
        1,
        "2048",
        {"file": files[1], "error": "no reading matches"},
    )
    assert all(each["latex"].isdecimal() for each in number["alternatives"])
    assert files[1] in errors
    assert penmath_command("recognize", files[1], "--grammar", "arithmetic", "--strict")[:2] == (1, "")
    assert penmath_command("recognize", files[0], "--regex", "(")[:2] == (2, "")
