import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
import tomllib
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = {
    "engine/penmath": "penmath",
    "app/penmath_app": "penmath_app",
    "grammars": "penmath/grammars",
    "resources": "penmath/resources",
}
NOBODY = 65534


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pip(verb, *arguments):
    """Offline: the libraries and the build tools are those of the running environment."""
    return run(
        sys.executable, "-m", "pip", verb, "--no-deps", "--no-index", "--no-build-isolation", *arguments
    )


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder).as_posix() for path in found}


@pytest.fixture(scope="module")
def scratch():
    """Unlike pytest's folders, one that another user may enter."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture(scope="module")
def project(scratch):
    copy = scratch / "project"
    for folder in SOURCES:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(project, scratch):
    pip("wheel", "--wheel-dir", scratch, project)
    return next(scratch.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, scratch):
    pip("install", "--no-compile", "--target", scratch / "site", wheel)
    return scratch / "site"


def test_the_wheel_holds_every_source_file_and_resource(wheel):
    expected = {
        f"{package}/{name}" for folder, package in SOURCES.items() for name in files_in(ROOT / folder)
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_pytorch_is_only_in_the_train_extra():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = {"": project["dependencies"], **project["optional-dependencies"]}
    assert [name for name, needs in groups.items() if any("torch" in need for need in needs)] == ["train"]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url_installs_the_same_files_as_the_wheel(project, installed, scratch):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Test"]):
        run("git", *arguments, cwd=project)
    pip("install", "--no-compile", "--target", scratch / "from-git", f"git+{project.as_uri()}")
    assert files_in(scratch / "from-git") == files_in(installed)


def python_for(options):
    """This Python, or the system's where this one is in root's home. -S keeps out the editable install."""
    for python in (sys.executable, "/usr/bin/python{}.{}".format(*sys.version_info)):
        with suppress(OSError):
            if subprocess.run([python, "-S", "-c", "import numpy"], **options).returncode == 0:
                return python, "-S"
    pytest.skip("an ordinary user cannot read this Python or its libraries")


@pytest.mark.skipif(os.name != "posix", reason="changes permissions and users the POSIX way")
def test_a_read_only_install_recognises_for_an_ordinary_user_in_another_folder(installed, scratch):
    home = scratch / "home"
    home.mkdir()
    home.chmod(0o777)
    (home / "plus one.scgink").write_text("SCG_INK\n3\n2\n0 20\n20 20\n2\n10 10\n10 30\n2\n35 2\n35 38\n")
    run("chmod", "-R", "a-w", installed)
    path = os.pathsep.join([str(installed), sysconfig.get_path("purelib")])
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    options = {"cwd": home, "env": {"HOME": str(home), "PYTHONPATH": path}, **user}
    command = [*python_for(options), installed / "bin" / "penmath", "recognize", "plus one.scgink"]
    assert run(*command, **options) == "+1\n"
    deadline = time.monotonic() + 120
    while not list(home.rglob("*.nbc")):
        assert time.monotonic() < deadline, "the kernels are compiled, and kept for the next start"
        time.sleep(0.2)
    for request in list(home.rglob("*.request")):  # One kernel is proof enough.
        request.unlink(missing_ok=True)


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are Linux's")
def test_the_desktop_entry_names_the_program_and_an_installed_icon(tmp_path):
    run(
        ROOT / "packaging/install-desktop.sh",
        sys.executable,
        env=os.environ | {"XDG_DATA_HOME": str(tmp_path)},
    )
    entry = (tmp_path / "applications/penmath.desktop").read_text().splitlines()
    assert {f'Exec="{sys.executable}" %f', "Icon=penmath"} <= set(entry)
    assert {"icons/hicolor/scalable/apps/penmath.svg", "mime/packages/penmath.xml"} <= files_in(tmp_path)
