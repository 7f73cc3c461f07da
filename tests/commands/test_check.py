import json
from importlib.resources import files

QUADRATIC = files("penmath.resources") / "samples" / "quadratic.inkml"


def test_a_slip_is_named_with_its_witness(penmath_command):
    status, output, _ = penmath_command("check", "--latex", r"3(x-2)=x+4 \\ 3x-2=x+4", "--format", "jsonl")
    why = "x = 5 solves line 1 but not this one"
    assert status == 1
    assert [json.loads(line) for line in output.splitlines()] == [
        {"line": 1, "latex": "3(x-2)=x+4", "verdict": "start", "why": "", "notes": []},
        {"line": 2, "latex": "3x-2=x+4", "verdict": "wrong", "why": why, "notes": []},
    ]


def test_ink_is_checked(penmath_command):
    assert penmath_command("check", QUADRATIC) == (0, "1\tstart\tx^{2}-5x+6=0\n", "")


def test_nothing_to_check(penmath_command):
    assert penmath_command("check") == (2, "", "penmath: check needs either a PATH or --latex TEXT\n")
