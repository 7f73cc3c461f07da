"""The first reading with no kernel on disk, beside a later start, on one core.

python benchmarks/first_start.py

By the clock, the first start shares its core with the compiler that it has started. CPU times are its own.
"""

import os
import subprocess
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import numpy as np

STARTS = 3
SAMPLE = files("penmath.resources") / "samples" / "quadratic.inkml"
PROGRAMS = {
    "`penmath recognize`": ["-m", "penmath_app", "recognize", SAMPLE],
    "The window, to its first stroke's reading": [Path(__file__).with_name("start_up.py")],
}


def clocks():
    """The time of day, and the CPU time of the programs that have ended."""
    now = os.times()
    return np.array([time.perf_counter(), now.children_user + now.children_system])


def seconds(arguments, cache):
    with tempfile.TemporaryDirectory() as home:
        settings = {"NUMBA_CACHE_DIR": cache, "PENMATH_HOME": home, "PENMATH_COMPILE": "background"}
        settings |= {"QT_QPA_PLATFORM": "offscreen", "PYTHONDONTWRITEBYTECODE": ""}
        start = clocks()
        subprocess.run(
            [sys.executable, *arguments], env=os.environ | settings, capture_output=True, check=True
        )
        return clocks() - start


def main():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("| Program | By the clock | CPU time | All is compiled after |\n|---|---|---|---|")
    for name, arguments in PROGRAMS.items():
        with tempfile.TemporaryDirectory() as cache:
            start, first = time.perf_counter(), seconds(arguments, cache)
            while list(Path(cache).rglob("*.request")):
                time.sleep(0.5)
            compiled = time.perf_counter() - start
            time.sleep(1)  # For the compiler to end.
            later = np.median([seconds(arguments, cache) for _ in range(STARTS)], axis=0)
        cells = [f"{a:.2f} s against {b:.2f} s: {a / b:.1f} times" for a, b in zip(first, later, strict=True)]
        print(f"| {name} | {' | '.join(cells)} | {compiled:.0f} s |", flush=True)


if __name__ == "__main__":
    main()
