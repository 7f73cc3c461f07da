import json
from importlib.resources import files

import pytest

QUADRATIC = files("penmath.resources") / "samples" / "quadratic.inkml"


def test_ink_is_solved(penmath_command):
    status, output, _ = penmath_command("compute", QUADRATIC, "--solve", "--format", "jsonl")
    assert status == 0
    assert json.loads(output) == {"file": str(QUADRATIC), "latex": "x^{2}-5x+6=0", "result": ["2", "3"]}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--latex", "-2^2"], (0, "-4\n", "")),
        (["--latex", r"a\theta=1", "--solve", "θ", "--format", "latex"], (0, "\\theta = \\frac{1}{a}\n", "")),
        (["--latex", "x=x+1", "--solve"], (1, "", "penmath: no solution was found: x=x+1\n")),
        (["--latex", "1+2/0"], (2, "", "penmath: division by zero: 2/0\n")),
    ],
)
def test_typed_mathematics(arguments, expected, penmath_command):
    assert penmath_command("compute", *arguments) == expected


@pytest.mark.parametrize("arguments", [[], ["a.inkml", "--latex", "1"], ["--latex", "{"], ["missing.inkml"]])
def test_nothing_to_calculate_with(arguments, penmath_command):
    status, output, errors = penmath_command("compute", *arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
