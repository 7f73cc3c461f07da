"""Kernels that run as Python, at a first start or under NUMBA_DISABLE_JIT=1, give what machine code gives."""

import json
import os
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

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


EVERY_USE = """
import runpy, sys
from penmath._support import compile_queue, kernel_cache, plain_kernels

if sys.argv[2] == "background":
    kernel_cache.KernelCache.holds = lambda *_: False
    compile_queue.submit = lambda request: True
    compile_queue.withdraw = lambda request: sys.exit(f"{request.kernel} does not run as Python")
    plain_kernels.PATIENCE = float("inf")
script = runpy.run_path(sys.argv[1])
# The paper's grades would take a minute as Python.
script["COMMANDS"][:] = [command for command in script["COMMANDS"] if "--grades=paper" not in command]
script["run_commands"]()
"""


def flattened(value):
    if isinstance(value, dict):
        return flattened([item for key, item in value.items() if key != "ms"])
    return [each for item in value for each in flattened(item)] if isinstance(value, list) else [value]


def test_every_command_answers_the_same_at_a_first_start():
    def answers(mode):
        script = Path(__file__).parents[1] / "packaging" / "compile_kernels.py"
        command, settings = [sys.executable, "-c", EVERY_USE, script, mode], {"PENMATH_COMPILE": mode}
        output = subprocess.check_output(command, env=os.environ | settings, encoding="utf-8")
        return flattened(list(map(json.loads, output.splitlines())))

    compiled = answers("wait")
    assert len(compiled) > 100
    assert answers("background") == pytest.approx(compiled, abs=1e-3)
