"""The lock file agrees with pyproject.toml. Where it does not, run scripts/lock.py."""

import tomllib
from itertools import chain
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PLATFORMS = [
    ("linux", "x86_64"),
    ("linux", "aarch64"),
    ("win32", "AMD64"),
    ("darwin", "arm64"),
    ("darwin", "x86_64"),
]


def locked():
    lines = (ROOT / "packaging" / "lock.txt").read_text("utf-8").splitlines()
    return [Requirement(line) for line in lines if not line.startswith("#")]


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return map(Requirement, chain(project["dependencies"], *project["optional-dependencies"].values()))


def is_exact(need):
    return [bound.operator for bound in need.specifier] == ["=="]


def test_the_lock_holds_only_exact_versions_that_any_index_can_have():
    assert [need for need in locked() if need.url or not is_exact(need) or "+" in str(need.specifier)] == []


@pytest.mark.parametrize(("system", "machine"), PLATFORMS)
def test_each_declared_library_is_locked_once_at_an_allowed_version(system, machine):
    def applying(needs):
        platform = {"sys_platform": system, "platform_machine": machine}
        return [need for need in needs if not need.marker or need.marker.evaluate(platform)]

    pins = applying(locked())
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins)
    for need in applying(declared()):
        version = versions.get(canonicalize_name(need.name))
        assert version in need.specifier if version else is_exact(need), need
