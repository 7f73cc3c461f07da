import importlib.util
import json
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "packaging" / "bootstrap.py"


@pytest.fixture
def bootstrap(tmp_path):
    """The script in a project of its own, with the commands it would run kept in `commands`."""
    (tmp_path / "packaging").mkdir()
    (tmp_path / "packaging" / SCRIPT.name).write_bytes(SCRIPT.read_bytes())
    (tmp_path / "pyproject.toml").write_text("one")
    (tmp_path / "packaging" / "lock.txt").write_text("numpy==2.0.0")
    spec = importlib.util.spec_from_file_location("bootstrap", tmp_path / "packaging" / SCRIPT.name)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.commands, module.failing = [], set()

    def succeeds(command):
        module.commands.append(command)
        module.PROGRAMS.mkdir(parents=True, exist_ok=True)
        for program in (module.PYTHON, module.PYTHON.with_stem("pip")):
            program.touch(0o755)
        return module.failing.isdisjoint(command)

    module.succeeds = succeeds
    return module


def test_installs_once_and_again_for_a_new_extra_or_a_changed_project(bootstrap, capsys):
    assert [bootstrap.install(extras) for extras in ([], [], ["test"], [])] == [True, False, True, False]
    (bootstrap.ROOT / "pyproject.toml").write_text("two")
    assert bootstrap.install([])
    assert [command[-1] for command in bootstrap.commands] == [str(bootstrap.VENV), ".", ".[test]", ".[test]"]
    assert capsys.readouterr().out == ""


def test_installs_the_locked_versions_and_again_when_they_change(bootstrap, capsys):
    bootstrap.install([])
    bootstrap.LOCK.write_text("numpy==2.1.0")
    assert bootstrap.install([])
    assert [str(bootstrap.LOCK) in command for command in bootstrap.commands] == [False, True, True]
    assert "lock.txt" not in capsys.readouterr().err


def test_a_lock_that_cannot_be_met_is_given_up_with_a_message(bootstrap, capsys):
    bootstrap.failing = {"--constraint"}
    assert [bootstrap.install([]), bootstrap.install([])] == [True, False]
    assert [str(bootstrap.LOCK) in command for command in bootstrap.commands] == [False, True, False]
    assert "could not install the versions in packaging/lock.txt" in capsys.readouterr().err


def test_a_failed_install_is_tried_again_at_the_next_start(bootstrap):
    bootstrap.failing = {"pip"}
    with pytest.raises(SystemExit, match="pip could not install penmath"):
        bootstrap.install([])
    bootstrap.failing = set()
    assert bootstrap.install([])


def test_a_moved_clone_gets_a_new_environment(bootstrap):
    bootstrap.install([])
    bootstrap.RECORD.write_text(json.dumps({"root": "elsewhere"}))
    bootstrap.install([])
    assert [command[2] for command in bootstrap.commands] == ["venv", "pip", "venv", "pip"]


@pytest.mark.parametrize("user", [0, 1000])
def test_missing_libraries_are_installed_by_root_and_named_to_others(bootstrap, monkeypatch, capsys, user):
    libraries = ["libEGL.so.1", "libdbus-1.so.3", "libglib-2.0.so.0", "libxkbcommon-x11.so.0"]
    packages = "libdbus-1-3 libegl1 libglib2.0-0 libxkbcommon-x11-0"
    monkeypatch.setattr(bootstrap, "missing_qt_libraries", lambda: libraries)
    monkeypatch.setattr(bootstrap.shutil, "which", lambda name: name)
    monkeypatch.setattr(bootstrap.os, "geteuid", lambda: user, raising=False)
    bootstrap.see_to_qt_libraries()
    assert any(packages in " ".join(command) for command in bootstrap.commands) == (user == 0)
    assert (packages in capsys.readouterr().err) == (user != 0)
