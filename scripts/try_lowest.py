"""Installs penmath with the lowest version of each library that pyproject.toml allows, and uses it.

python scripts/try_lowest.py [TEST...]

It recognises a sample with the `penmath` command, and then runs the tests that are named. By default
those are the released files' tests, which open the window too, and those of the other kernels.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLE, LATEX = ROOT / "resources" / "samples" / "quadratic.inkml", "x^{2}-5x+6=0"
TESTS = [
    "tests/released",
    "tests/test_compiled.py",
    "tests/decoding/test_decoders.py",
    "tests/decoding/test_lattices.py",
    "tests/grading/test_paper.py",
    "tests/patterns/test_approximate.py",
]
TEST_TOOLS = ["hypothesis", "pytest", "pytest-qt"]


def lowest_versions() -> list[str]:
    """`numba>=0.62,<0.69` gives `numba==0.62`. A line with a marker only narrows another."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pins = []
    for need in (need for need in needs if ";" not in need):
        if not (floor := re.match(r"([\w.-]+)[>=]=([\d.]+)", need)):
            sys.exit(f"pyproject.toml: {need} names no lowest version")
        pins.append(f"{floor[1]}=={floor[2]}")
    return pins


def main(tests: list[str]) -> int:
    pins = lowest_versions()
    print("The lowest versions:", *pins, flush=True)
    with tempfile.TemporaryDirectory(prefix="penmath-lowest-") as folder:
        venv.create(folder, with_pip=True)
        programs = Path(folder, "Scripts" if os.name == "nt" else "bin")
        # Not editable, or this Numba would overwrite the clone's compiled kernels with its own.
        pip = [programs / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
        if status := subprocess.call([*pip, ROOT, *pins, *TEST_TOOLS]):
            return status
        read = subprocess.run([programs / "penmath", "recognize", SAMPLE], stdout=subprocess.PIPE, text=True)
        if read.returncode or read.stdout.strip() != LATEX:
            sys.exit(f"with the lowest versions, {SAMPLE.name} gives {read.stdout.strip()!r}, not {LATEX!r}")
        print(SAMPLE.name, "gives", LATEX, flush=True)
        return subprocess.call([programs / "pytest", "--quiet", *(tests or TESTS)], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
