"""Writes packaging/lock.txt from pyproject.toml, and checks that every platform has builds of it.

python scripts/lock.py [OPTION...]

It needs uv on the PATH. Versions that are locked already stay where they can; the options go to
`uv pip compile`, as in `--upgrade` or `--upgrade-package numpy`.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from itertools import chain, product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "packaging" / "lock.txt"
HEADER = "# Written by scripts/lock.py. The bootstrap gives it to pip as constraints.\n"

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = (
    "x86_64-manylinux_2_34",
    "aarch64-manylinux_2_39",
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
)
OLDEST_MACOS = "14.0"
UNSUPPORTED = {("x86_64-apple-darwin", "3.14")}
"""Numba left Intel Macs before it took up this Python."""
INTEL_MAC = "sys_platform == 'darwin' and platform_machine == 'x86_64'"
LAST_FOR_INTEL_MACS = ("onnxruntime<1.24",)
"""These have no source release either, so without a lock pip finds that version by itself."""
TORCH_NEEDS = ("filelock", "fsspec", "jinja2", "networkx", "typing-extensions")
"""They stand in for PyTorch, which pyproject.toml pins, and whose other needs vary with its build."""


def compiled(requirements: list[str], *options: str | Path) -> subprocess.CompletedProcess[str]:
    command = ["uv", "pip", "compile", "-", "--no-config", "--no-header", "--no-annotate", "--no-build"]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS, "UV_PYTHON_DOWNLOADS": "never"}
    return subprocess.run(
        [*command, *options], input="\n".join(requirements), env=environment, capture_output=True, text=True
    )


def main(options: list[str]) -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    everything = [
        *project["dependencies"],
        *(need for need in chain(*extras.values()) if not need.startswith("torch")),
        *TORCH_NEEDS,
        *(f"{need}; {INTEL_MAC}" for need in LAST_FOR_INTEL_MACS),
    ]
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, LOCK.name)
        draft.write_bytes(LOCK.read_bytes())
        lock = compiled(everything, "--universal", "--python-version", PYTHONS[0], "-o", draft, *options)
    if lock.returncode:
        sys.exit(lock.stderr)
    LOCK.write_text(HEADER + lock.stdout, encoding="utf-8")

    unmet = 0
    for platform, python in sorted(set(product(PLATFORMS, PYTHONS)) - UNSUPPORTED):
        target = ("--python-platform", platform, "--python-version", python)
        trial = compiled([*project["dependencies"], *extras["test"]], "--constraints", LOCK, *target)
        print(platform, python, trial.stderr if trial.returncode else "has every build")
        unmet += bool(trial.returncode)
    return 1 if unmet else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
