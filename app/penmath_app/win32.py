"""What a Unix shell and terminal do for a command, and those of Windows leave to it."""

import ctypes
import glob
import sys
from collections.abc import Iterable
from typing import TextIO

_VIRTUAL_TERMINAL = 0x0004
"""ENABLE_VIRTUAL_TERMINAL_PROCESSING, in a console's mode."""


def expand_wildcards(names: Iterable[str]) -> list[str]:
    """Each name with * or ? becomes the files that it matches. With none it stays, to be reported as missing.

    No file on Windows can have those two in its name, but it may have square brackets.
    """
    expanded = []
    for name in names:
        is_pattern = "*" in name or "?" in name
        matches = glob.glob(name.replace("[", "[[]"), recursive=True) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [name]
    return expanded


def enable_escapes(console: TextIO) -> bool:
    """Make a console obey escape sequences rather than show them, and say whether it will."""
    if sys.platform != "win32":
        return True
    import msvcrt

    system, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(console.fileno()))
    return bool(
        system.GetConsoleMode(handle, ctypes.pointer(mode))
        and system.SetConsoleMode(handle, mode.value | _VIRTUAL_TERMINAL)
    )
