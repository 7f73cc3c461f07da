"""What a release offered and stored, every later one must honour.

`7c796dd/` holds that release's commands and names, the files that its window wrote, and one matrix in each
format that it saved. Never edit them.
"""

import shutil
import subprocess
from pathlib import Path

import pytest

RELEASE = Path(__file__).parent / "7c796dd"


@pytest.fixture
def released(tmp_path):
    """A copy of the release's files, since the window moves and rewrites what it finds."""
    return shutil.copytree(RELEASE, tmp_path / "released")


@pytest.fixture
def from_history(tmp_path):
    """Gives a file of the released commit. The models are too large to keep twice."""

    def from_history(name):
        git = ["git", "-C", RELEASE]
        if not shutil.which("git") or subprocess.call([*git, "cat-file", "-e", RELEASE.name]):
            pytest.skip(f"needs git, and a clone whose history reaches back to {RELEASE.name}")
        path = tmp_path / Path(name).name
        path.write_bytes(subprocess.check_output([*git, "show", f"{RELEASE.name}:{name}"]))
        return path

    return from_history
