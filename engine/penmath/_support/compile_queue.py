"""Kernels that wait to be compiled, and the process that compiles them.

A request is a file beside the kernel cache, and stays until it has been carried out. One process at a time
works through them, and ends when there are none. It outlives the command that started it, so no work is lost
however soon that ends.
"""

import hashlib
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numba
from numba.core.caching import FunctionCache

from penmath._support.saving import write_atomically
from penmath.errors import PenmathError

_SUFFIX = ".request"
_FOLDERS = ("NUMBA_CACHE_DIR", "PENMATH_KERNELS")
"""Variables that may name a folder relative to the current one."""
_ATTEMPTS, _PAUSE = 3, 0.2

_submitted: set[Path] = set()
_compiler: "subprocess.Popen[bytes] | None" = None
_submitting = threading.Lock()


class Request(NamedTuple):
    module: str
    kernel: str
    signature: tuple[object, ...]
    """Numba's types of the arguments."""

    @property
    def file(self) -> Path:
        return folder() / (hashlib.sha256(repr(self).encode()).hexdigest()[:16] + _SUFFIX)


@cache
def folder() -> Path:
    """It lies where Numba would cache this module, so each installation has its own."""
    cache_folder = FunctionCache(submit).cache_path  # type: ignore[no-untyped-call]
    return Path(cache_folder, f"queue-{sys.implementation.cache_tag}-{numba.__version__}").absolute()


def submit(request: Request) -> bool:
    """See to it that a kernel is being compiled. False if that has been tried, or cannot be."""
    with _submitting:
        try:
            if (file := request.file) not in _submitted:
                _submitted.add(file)
                folder().mkdir(parents=True, exist_ok=True)
                if not file.exists():
                    write_atomically(file, pickle.dumps(request))
            return file.exists() and _keep_a_compiler_running()
        except (OSError, PenmathError, RuntimeError):  # The last is Numba's, for want of a folder.
            return False


def withdraw(request: Request) -> None:
    with suppress(OSError):
        request.file.unlink()


def is_busy() -> bool:
    """Whether a compiler is at work."""
    with _turn() as is_ours:
        return not is_ours


def _keep_a_compiler_running() -> bool:
    """False if the one that this process started has failed."""
    global _compiler
    if _compiler and _compiler.poll() != 0:
        return _compiler.returncode is None
    if not is_busy():
        _compiler = _start_compiler()
    return True


def _start_compiler() -> "subprocess.Popen[bytes]":
    """It holds no pipe, terminal or folder of this process's, and Ctrl+C does not reach it."""
    settings = {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
    settings |= {name: str(Path(os.environ[name]).absolute()) for name in _FOLDERS if os.environ.get(name)}
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    warnings.filterwarnings("ignore", r"subprocess \d+ is still running", ResourceWarning)
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__} as queue; queue.serve()"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=folder().anchor,
        env=os.environ | settings | {"PENMATH_COMPILE": "wait"},
        start_new_session=True,
        creationflags=flags,
    )


def serve() -> None:
    """Compile what is asked for, oldest first, unless another process is doing so."""
    # A turn may also be refused because `is_busy` has it for a moment. And a request may come just as the
    # turn is given up, from a process that took this one to be still at work.
    for _ in range(_ATTEMPTS):
        with _turn() as is_ours:
            while is_ours and (file := _oldest_request()):
                _compile(file)
        time.sleep(_PAUSE)


def _oldest_request() -> Path | None:
    dated = []
    for file in folder().glob(f"*{_SUFFIX}"):
        with suppress(FileNotFoundError):  # It has been withdrawn.
            dated.append((file.stat().st_mtime_ns, file))
    return min(dated)[1] if dated else None


def _compile(file: Path) -> None:
    # A request may be stale, or a kernel faulty. Whoever needs it will then compile it, and see the error.
    with suppress(Exception):
        module, kernel, signature = pickle.loads(file.read_bytes())
        getattr(import_module(module), kernel).compile(signature)
    file.unlink(missing_ok=True)


@contextmanager
def _turn() -> Iterator[bool]:
    """Try for a lock, which the system releases however its holder ends."""
    with (folder() / "lock").open("ab") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = True
        except (BlockingIOError, PermissionError):  # How POSIX and Windows say that it is taken.
            is_ours = False
        yield is_ours
