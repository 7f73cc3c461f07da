import json
from importlib.resources import files

import pytest

QUADRATIC = files("penmath.resources") / "samples" / "quadratic.inkml"


def test_ink_is_solved(penmath_command):
    status, output, _ = penmath_command("compute", QUADRATIC, "--solve", "--format", "jsonl")
    assert status == 0
    assert json.loads(output) == {
        "file": str(QUADRATIC),
        "latex": "x^{2}-5x+6=0",
        "result": ["2", "3"],
        "notes": [],
    }


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--latex", "-2^2"], (0, "-4\n", "")),
        (["--latex", r"a\theta=1", "--solve", "θ", "--format", "latex"], (0, "\\theta = \\frac{1}{a}\n", "")),
        (["--latex", "x=x+1", "--solve"], (1, "", "penmath: there is no solution: x=x+1\n")),
        (
            ["--latex", r"\sin 30+\log 1,000", "--degrees", "--log-base", "10", "--decimal-mark", "point"],
            (0, "7/2\n", ""),
        ),
        (
            ["--latex", r"\sin 30"],
            (
                0,
                "sin(30)\n",
                "penmath: note: The angle is taken in radians; in degrees, the answer is 1/2.\n",
            ),
        ),
        (["--latex", "1+2/0"], (2, "", "penmath: division by zero: 2/0\n")),
    ],
)
def test_typed_mathematics(arguments, expected, penmath_command):
    assert penmath_command("compute", *arguments) == expected


@pytest.mark.parametrize("arguments", [[], ["a.inkml", "--latex", "1"], ["--latex", "{"], ["missing.inkml"]])
def test_nothing_to_calculate_with(arguments, penmath_command):
    status, output, errors = penmath_command("compute", *arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
