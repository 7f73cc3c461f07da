import os
import subprocess
import sys

import pytest

KERNEL = """
import numpy as np
from penmath._support.compiled import columns, kernel
from example.constants import OFFSET
from example.part import number

@columns
class Column:
    FIRST, SECOND = range(2)

@kernel
def answer(rows):
    return number() + OFFSET + rows[0, Column.SECOND]

print(answer(np.array([[7, 0]])), "loaded" if answer.stats.cache_hits else "compiled")
"""
PART = """
from penmath._support.compiled import subroutine
from example.inner import inner

@subroutine
def number():
    return inner()
"""
INNER = """
from penmath._support.compiled import subroutine

@subroutine
def inner():
    return {}
"""


@pytest.fixture
def package(tmp_path):
    (package := tmp_path / "example").mkdir()
    sources = {"whole": KERNEL, "part": PART, "inner": INNER.format(1), "constants": "OFFSET = 0"}
    for name, source in sources.items():
        (package / f"{name}.py").write_text(source)
    return package


def run(package):
    command, unset = [sys.executable, "-Bc", "import example.whole"], {"NUMBA_CACHE_DIR": ""}
    return subprocess.check_output(command, cwd=package.parent, env=os.environ | unset, text=True).strip()


def test_a_kernel_is_kept_until_a_subroutine_or_a_constant_in_another_file_changes(package):
    assert [run(package), run(package)] == ["1 compiled", "1 loaded"]
    (package / "inner.py").write_text(INNER.format(2))
    assert run(package) == "2 compiled"
    (package / "constants.py").write_text("OFFSET = 10")
    assert run(package) == "12 compiled"


def empty(content):
    return b""


def cut_short(content):
    return content[: len(content) // 2]


def with_a_hole(content):
    """What a power cut leaves. The pickle around the machine code is still well-formed."""
    return content[:512] + bytes(512) + content[1024:]


@pytest.mark.parametrize(
    ("suffix", "damage"), [("nbi", empty), ("nbi", cut_short), ("nbc", empty), ("nbc", with_a_hole)]
)
def test_a_damaged_cache_is_rebuilt(package, suffix, damage):
    run(package)
    (file,) = package.glob(f"__pycache__/*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(package), run(package)] == ["1 compiled", "1 loaded"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cache_that_cannot_be_written_costs_only_a_compilation(package, suffix):
    run(package)
    (file,) = package.glob(f"__pycache__/*.{suffix}")
    file.unlink()
    file.mkdir()  # Unlike a missing permission, this stops root too.
    assert run(package) == "1 compiled"
