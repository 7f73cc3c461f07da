"""Fuzzes one of the parsers in tests/readers.py with atheris, for so many seconds of processor time.

python scripts/fuzz.py inkml 150 [libFuzzer's options]

Any exception but PenmathError is a fault, as is a hang or a gigabyte of memory. libFuzzer then saves the
input in the current folder.
"""

import os
import sys
import tempfile
import time
import warnings
from argparse import ArgumentParser
from contextlib import suppress
from pathlib import Path

import atheris

ROOT = Path(__file__).parent.parent
ENGINE = ROOT / "engine"
sys.path.append(str(ROOT / "tests"))
# Numba cannot compile instrumented code.
WITH_KERNELS = [
    ".".join(file.relative_to(ENGINE).with_suffix("").parts)
    for file in ENGINE.rglob("*.py")
    if "penmath._support.compiled" in file.read_text("utf-8")
]
with atheris.instrument_imports(["penmath"], WITH_KERNELS):
    from readers import READERS

    from penmath.errors import PenmathError

LIMITS = ["-max_len=4096", "-timeout=30", "-rss_limit_mb=1024"]


def main():
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("reader", choices=READERS)
    parser.add_argument("seconds", type=float)
    arguments, options = parser.parse_known_args()
    read, good = READERS[arguments.reader]
    corpus = tempfile.TemporaryDirectory()
    for number, data in enumerate(good):
        read(data)  # Also loads the kernels, which would pass for a hang.
        Path(corpus.name, str(number)).write_bytes(data)
    warnings.simplefilter("error", RuntimeWarning)
    start, runs = time.process_time(), 0

    def attempt(data):
        nonlocal runs
        runs += 1
        with suppress(PenmathError):
            read(data)
        if (spent := time.process_time() - start) > arguments.seconds:
            print(f"{arguments.reader}: {runs:,} inputs in {spent:.0f} s, and no fault", flush=True)
            corpus.cleanup()
            os._exit(0)  # libFuzzer stops by the wall clock only.

    atheris.Setup([sys.argv[0], *LIMITS, *options, corpus.name], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
