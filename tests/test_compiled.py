import os
import subprocess
import sys

KERNEL = """
from penmath.compiled import kernel
from example.part import number

@kernel
def answer():
    return number()

print(answer(), sum(answer.stats.cache_hits.values()))
"""
PART = """
from penmath.compiled import subroutine

@subroutine
def number():
    return {}
"""


def test_a_kernel_is_kept_until_a_subroutine_in_another_file_changes(tmp_path):
    (package := tmp_path / "example").mkdir()
    (package / "whole.py").write_text(KERNEL)

    def run():
        command, unset = [sys.executable, "-Bc", "import example.whole"], {"NUMBA_CACHE_DIR": ""}
        return subprocess.check_output(command, cwd=tmp_path, env=os.environ | unset, text=True).split()

    (package / "part.py").write_text(PART.format(1))
    assert [run(), run()] == [["1", "0"], ["1", "1"]]
    (package / "part.py").write_text(PART.format(2))
    assert run() == ["2", "0"]
