import os
import tempfile
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("PENMATH_COMPILE", "wait")  # Or what is tested would depend on what is on disk.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Each core already has a process of tests.

pytest_plugins = ["window_fixtures"]


def pytest_configure(config):
    """Keep the tests away from the settings and taught shapes of whoever runs them."""
    home = tempfile.TemporaryDirectory(prefix="penmath-tests-")
    config.add_cleanup(home.cleanup)
    for kind in ("CONFIG", "DATA", "STATE"):
        os.environ[f"XDG_{kind}_HOME"] = str(Path(home.name, kind.lower()))


@pytest.fixture(scope="session")
def data():
    """The folder of public corpora."""
    if not os.environ.get("PENMATH_DATA"):
        pytest.skip("needs the corpora: set PENMATH_DATA to their folder")
    return Path(os.environ["PENMATH_DATA"]).resolve()


@pytest.fixture
def penmath_command(capsys):
    """Run `penmath ARGUMENTS...` in this process; gives (exit status, standard output, standard error)."""
    from penmath_app.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
