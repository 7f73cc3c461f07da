"""With NUMBA_DISABLE_JIT=1 the kernels run as Python, and give what their machine code gives."""

import json
import os
import subprocess
import sys
from importlib.resources import files

import pytest

SAMPLES = files("penmath.resources") / "samples"


def results(arguments, **settings):
    command = [
        sys.executable,
        "-W",
        "error::RuntimeWarning",
        "-m",
        "penmath_app",
        *arguments,
        "--format=jsonl",
    ]
    output = subprocess.check_output(command, env=os.environ | settings, text=True)
    return [json.loads(line) for line in output.splitlines()]


@pytest.mark.parametrize(
    ("arguments", "text", "number"),
    [
        (["recognize", SAMPLES / "quadratic.inkml", SAMPLES / "matrix.inkml", "--jobs=1"], "latex", "grade"),
        (["decode", SAMPLES / "number.inkml", "--regex=[0-9]+"], "text", "log_prob"),
    ],
    ids=["recognize", "decode"],
)
def test_plain_python_reads_the_same(arguments, text, number):
    compiled, plain = (results(arguments, NUMBA_DISABLE_JIT=switch) for switch in "01")
    assert compiled
    for expected, found in zip(compiled, plain, strict=True):
        assert found[text] == expected[text]
        # NumPy keeps a product of single and double precision single, where Numba widens it.
        assert found[number] == pytest.approx(expected[number], abs=1e-3)
