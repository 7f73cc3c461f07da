"""How a document names its grammar: by a shipped grammar's name, or by a path from the document's folder."""

import os
from pathlib import Path, PureWindowsPath

from penmath.errors import PenmathError
from penmath.grammar.reader import SHIPPED, grammar_text


def resolved(reference: str, document: Path) -> str:
    """A shipped grammar's name, or the full path of the file that a document means.

    A path from another computer leads nowhere here, but the file may have been sent along.
    """
    if reference in SHIPPED:
        return reference
    folder = document.absolute().parent
    stated = reference if _is_remote(reference) else str(folder / reference)
    beside = str(folder / PureWindowsPath(reference).name)
    is_lost = _is_remote(reference) or not os.path.lexists(stated)
    return beside if is_lost and os.path.isfile(beside) else stated  # noqa: PTH113 (never raises)


def relative(grammar: str, document: Path) -> str:
    """What to write in a document, so that it can be moved together with a grammar in its folder."""
    folder = document.absolute().parent
    if grammar in SHIPPED or not Path(grammar).is_relative_to(folder):
        return grammar
    reference = Path(grammar).relative_to(folder).as_posix()
    return f"./{reference}" if reference in SHIPPED else reference


def referenced_text(path: str) -> str:
    """The text of a grammar file that a document has named, and the user has not."""
    if _is_remote(path):
        raise PenmathError(f"{path}: is on another computer")
    return grammar_text(path)


def _is_remote(path: str) -> bool:
    r"""Merely to look at \\host\share makes Windows sign in to that host."""
    return path.replace("\\", "/").startswith(("//", "/??/"))
