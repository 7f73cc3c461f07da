"""The window. Importing this package imports no Qt."""

import os
import sys
from pathlib import Path
from typing import NamedTuple

from penmath.errors import PenmathError

WITHOUT_A_WINDOW = "`penmath recognize FILE` reads ink files without one"


class MatrixOptions(NamedTuple):
    """What the command line says of the matrices to be opened."""

    alphabet: str | None = None
    blank: int | None = None
    truth: str | None = None


def main(path: Path | None, options: MatrixOptions) -> int:
    """Show the window, with a file if one is given, until it is closed."""
    needs_server = sys.platform not in ("win32", "darwin")
    if needs_server and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise PenmathError(f"there is no display to open the window on; {WITHOUT_A_WINDOW}")
    try:
        from penmath_app.window.application import run
    except ImportError as error:
        raise PenmathError(
            f"the window needs a library that is missing ({error}); {WITHOUT_A_WINDOW}"
        ) from error
    return run(path, options)
