import os
import shutil
import subprocess
import sys
import time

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


BACKGROUND = """
import numpy as np
from penmath._support import compile_queue, plain_kernels
from penmath._support.compiled import kernel
from example import part

@kernel
def count(cells, times, step=1):
    for _ in range(times):
        for cell in range(len(cells)):
            cells[cell] += step * part.number()
    return cells[0]

def report(times=3):
    total = count(np.zeros(2, np.int64), times)
    print(repr(total), "machine code" if count.signatures else "Python")
"""


@pytest.fixture
def first_start(package):
    """Runs statements in a new process, which compiles in the background."""
    (package / "counting.py").write_text(BACKGROUND)
    settings = {"NUMBA_CACHE_DIR": "kernels", "PENMATH_COMPILE": "background"}

    def run(*statements):
        command = [sys.executable, "-Bc", "\n".join(["from example.counting import *", *statements])]
        output = subprocess.check_output(command, cwd=package.parent, env=os.environ | settings, text=True)
        return output.splitlines()

    return run


def wait_for_the_compiler(package):
    deadline = time.monotonic() + 120
    while list(package.parent.rglob("*.request")):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_python_answers_first_and_the_compiling_outlives_the_process(package, first_start):
    assert first_start("report()") == ["3 Python"]
    wait_for_the_compiler(package)
    assert first_start("report()", "print(count.stats.cache_misses)") == ["3 machine code", "Counter()"]


def test_a_running_process_takes_up_the_machine_code(first_start):
    waiting = "while list(compile_queue.folder().glob('*.request')): __import__('time').sleep(0.1)"
    assert first_start("report()", waiting, "report()", "print(count.stats.cache_misses)") == [
        "3 Python",
        "3 machine code",
        "Counter()",
    ]


def test_a_call_that_is_too_long_for_python_is_undone_and_compiled(first_start):
    assert first_start("plain_kernels.PATIENCE = 0.05", "report(10**8)") == ["100000000 machine code"]


def test_without_a_second_process_it_compiles_for_itself(first_start):
    assert first_start("import sys; sys.executable = 'missing'", "report()") == ["3 machine code"]


def test_a_portable_folder_of_kernels_serves_from_anywhere(package, monkeypatch):
    monkeypatch.setenv("PENMATH_KERNELS", str(package.parent / "kernels"))
    assert run(package) == "1 compiled"
    moved = shutil.copytree(package, package.parent / "elsewhere" / "example")
    monkeypatch.setenv("PENMATH_KERNELS", str((package.parent / "kernels").rename(moved / "shipped")))
    assert run(moved) == "1 loaded"
