"""Where the writer's own files go, and writing them so that a failure loses nothing."""

import errno
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

import platformdirs

from penmath.errors import PenmathError


def data_folder() -> Path:
    """The platform's usual place, unless PENMATH_HOME names another."""
    return Path(os.environ.get("PENMATH_HOME") or platformdirs.user_data_path("penmath", appauthor=False))


def write_atomically(path: Path, data: bytes, *, make_folder: bool = False) -> None:
    """Afterwards the file holds all of `data`, or else, with a PenmathError, all that it held before."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not target.is_file():
            raise OSError(errno.EINVAL, "not a regular file")
        # Renaming would get round a file's own protection.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise PenmathError(
            f"{path} could not be written: {(error.strerror or str(error)).lower()}"
        ) from error
    _sync(target.parent)


def _sync(folder: Path) -> None:
    """Until its folder is on the disk too, a power cut can undo the renaming. Windows has no such call."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
