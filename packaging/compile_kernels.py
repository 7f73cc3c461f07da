"""Compiles every kernel into the folder that PENMATH_KERNELS names, by using penmath. The bundle ships it.

PENMATH_KERNELS=FOLDER python packaging/compile_kernels.py

Numba compiles a kernel anew for each set of argument types, so only real calls show what is needed.
"""

import pkgutil
import sys
import tempfile
from contextlib import chdir
from importlib import import_module
from importlib.resources import files
from pathlib import Path

from numba.extending import is_jitted

import penmath
from penmath.decoding.decoder import METHODS
from penmath_app.cli import main as command

SAMPLES = Path(str(files("penmath.resources") / "samples"))
NUMBER, LINES = str(SAMPLES / "number.inkml"), str(SAMPLES / "lines.inkml")
FILES = {
    "pet.csv": "a,c,t,u,<blank>\n0,1,0,0,0\n0.3,0,0,0.6,0.1\n0,0,1,0,0\n",
    "truth.tsv": "pet\tcat\n",
    "words.txt": "colr\nkolour\n",
    "sum.fst": "0 1 1 0.5\n1 2 + 0.1\n1 2 4 2\n2 3 2 0.4\n3\n",
}
COMMANDS = [
    ["recognize", str(SAMPLES / "matrix.inkml"), LINES, "--format=jsonl"],
    ["recognize", NUMBER, "--regex=[a-z0-9]+", "--grades=paper", "--format=jsonl"],
    ["transcribe", LINES, "--format=jsonl"],
    *(["decode", NUMBER, "--regex=[0-9]{3}", f"--method={method}", "--format=jsonl"] for method in METHODS),
    ["decode", "pet.csv", "--top=2", "--rank=total", "--truth=truth.tsv", "--format=jsonl"],
    ["match", "colou?r", "words.txt", "--errors=2", "--format=jsonl"],
    ["match", "colou?r", "words.txt", "--errors=any", "--format=jsonl"],
    ["lattice", "sum.fst", "--grammar=arithmetic", "--all"],
]


def run_commands():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text, "utf-8")
        for arguments in COMMANDS:
            if command(arguments):
                sys.exit(f"penmath {' '.join(arguments)} failed")


def edit_a_page():
    """What only the window and the API do."""
    recognizer = penmath.Recognizer()
    for stroke in penmath.read_ink(NUMBER).strokes:
        last = recognizer.add_stroke(stroke.points)
        recognizer.doubts()
    recognizer.remove_stroke(last)
    recognizer.choose(next(recognizer.alternatives([0])))
    recognizer.correct("2x4")
    penmath.read_latex(r"\frac{1}{x}")


def unused_kernels():
    """The functions that are neither compiled nor named by a function that is."""
    names = (module.name for module in pkgutil.walk_packages(penmath.__path__, "penmath."))
    modules = [import_module(name) for name in names if not name.startswith("penmath.training")]
    jitted = {value for module in modules for value in vars(module).values() if is_jitted(value)}
    called = {name for function in jitted for name in function.py_func.__code__.co_names}
    return sorted(
        f"{function.__module__}.{function.__name__}"
        for function in jitted
        if function.targetoptions.get("nogil") and not function.signatures and function.__name__ not in called
    )


def main():
    run_commands()
    edit_a_page()
    if unused := unused_kernels():
        sys.exit(f"add a use of these kernels to {Path(__file__).name}: {', '.join(unused)}")


if __name__ == "__main__":
    main()
