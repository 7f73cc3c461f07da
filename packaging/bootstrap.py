#!/usr/bin/env python3
"""Run or test penmath from a clone. The first use makes .venv and installs what is needed.

python3 packaging/bootstrap.py run [ARGUMENTS...]    penmath ARGUMENTS...; with none, the window
python3 packaging/bootstrap.py test [ARGUMENTS...]   linter, types, import rules, pytest ARGUMENTS...
python3 packaging/bootstrap.py install [EXTRA...]    add extras: test, train, benchmark, bundle
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
RECORD = VENV / "bootstrap.json"
"""What was installed, and from which pyproject.toml and lock."""
LOCK = ROOT / "packaging" / "lock.txt"
"""The version of each library that penmath is tested with, for every platform."""

CHECKS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
# Reordered, the files with few but slow tests would come last, while the other cores stand idle.
PYTEST = ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder"]

QT_BINARIES = ("lib/libQt6Widgets.so.6", "plugins/platforms/libqxcb.so")
WAYLAND_BINARIES = ("plugins/platforms/libqwayland.so",)
IRREGULAR_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}


def main(words: list[str]) -> int:
    verb, arguments = (words[0], words[1:]) if words else ("", [])
    if verb not in ("run", "test", "install"):
        asked = verb in ("-h", "--help")
        print(__doc__, file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    fresh = install({"run": [], "test": ["test"], "install": arguments}[verb])
    # Only the window needs Qt, and it is opened with no argument or with a file.
    if fresh or verb != "run" or not arguments or os.path.isfile(arguments[0]):  # noqa: PTH113 (never raises)
        see_to_qt_libraries()
    if verb == "run":
        return run(arguments)
    return test(arguments) if verb == "test" else 0


def run(arguments: list[str]) -> int:
    command = [str(PYTHON), "-P", "-m", "penmath_app", *arguments]
    if os.name == "nt":  # Windows has no true exec.
        return subprocess.call(command)
    return os.execv(command[0], command)


def test(arguments: list[str]) -> int:
    """Run every check, whether or not an earlier one fails."""
    failed = []
    for program, *options in (*CHECKS, [*PYTEST, *arguments]):
        say(" ".join([program, *options]))
        if subprocess.call([str(PROGRAMS / program), *options], cwd=ROOT):
            failed.append(program)
    if failed:
        say("failed: " + ", ".join(failed))
    return 1 if failed else 0


def install(extras: list[str]) -> bool:
    """Bring .venv up to date; whether there was anything to do."""
    try:
        record = json.loads(RECORD.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        record = {}
    wanted = {
        "root": str(ROOT),
        "pyproject": hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest(),
        "lock": hashlib.sha256(LOCK.read_bytes()).hexdigest(),
        "extras": sorted({*record.get("extras", []), *extras}),
    }
    if record == wanted and PYTHON.exists():
        return False
    # A copied or moved environment still points at its old place, and an interrupted one has no pip.
    moved = record.get("root", str(ROOT)) != str(ROOT)
    if moved or not PYTHON.exists() or not shutil.which("pip", path=PROGRAMS):
        make_environment()
    say("installing penmath and its libraries into .venv")
    install_project(f".[{','.join(wanted['extras'])}]" if wanted["extras"] else ".")
    RECORD.write_text(json.dumps(wanted), encoding="utf-8")
    return True


def install_project(target: str) -> None:
    """With the locked versions or, on a system that has no builds of them, with the newest that it has."""
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet"]
    # Without --only-binary, pip would meet a missing build by trying for minutes to compile LLVM's bindings.
    if succeeds([*pip, "--constraint", str(LOCK), "--only-binary", ":all:", "--editable", target]):
        return
    say(
        "pip could not install the versions in packaging/lock.txt; its message is above. Trying the "
        "newest that this system can take, which penmath has not been tested with"
    )
    if not succeeds([*pip, "--prefer-binary", "--editable", target]):
        sys.exit("bootstrap: pip could not install penmath; its message is above")


def make_environment() -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("bootstrap: penmath needs Python {}.{} or later".format(*OLDEST_PYTHON))
    say(f"making {VENV}")
    if not succeeds([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        sys.exit("bootstrap: could not make .venv; on Debian and Ubuntu: sudo apt-get install python3-venv")


def see_to_qt_libraries() -> None:
    """Install the system libraries that Qt lacks, or say how. The commands work without them."""
    missing = missing_qt_libraries()
    if not missing:
        return
    if not shutil.which("apt-get"):
        say("the window needs these system libraries: " + " ".join(missing))
        return
    command = ["apt-get", "install", "-y", "--no-install-recommends", *sorted(map(debian_package, missing))]
    if os.geteuid() == 0:
        say("installing Qt's system libraries")
        succeeds(["apt-get", "update", "-qq"])
        if succeeds(["env", "DEBIAN_FRONTEND=noninteractive", *command, "-qq"]):
            return
    say("the window needs some system libraries; install them with\n    sudo " + " ".join(command))


def missing_qt_libraries() -> list[str]:
    """Asked of ldd, because Qt blames the cursor library whichever one is missing."""
    names = QT_BINARIES + (WAYLAND_BINARIES if os.environ.get("WAYLAND_DISPLAY") else ())
    binaries = [str(path) for name in names for path in VENV.glob(f"lib/*/site-packages/PySide6/Qt/{name}")]
    if not binaries or not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *binaries], capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def debian_package(library: str) -> str:
    """Debian names a package after its library: libEGL.so.1 is in libegl1, libX11.so.6 in libx11-6."""
    stem, _, version = library.lower().partition(".so.")
    return IRREGULAR_PACKAGES.get(library, stem + ("-" if stem[-1].isdigit() else "") + version)


def succeeds(command: list[str]) -> bool:
    """Standard input and output are left for penmath itself."""
    return subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr) == 0


def say(message: str) -> None:
    print(f"bootstrap: {message}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
