"""Every example in the manual runs.

A page's blocks run in order in one scratch folder. In a `console` block each "$ " line is run by bash
and the lines after it are its output, in which "..." stands for anything. A `python` block is a script
or a doctest. An `sh` block holds what a test cannot run; its penmath commands must at least parse.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from penmath_app import cli

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(*languages):
    found = [page for page in PAGES if any(language in languages for language, _ in blocks(page))]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


def run_console(text):
    for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        done = subprocess.run(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        report = f"$ {command}\n{done.stdout}"
        assert "Traceback" not in done.stdout, report
        if expected.strip():
            assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), report
        else:
            assert done.returncode == 0, report


def run_python(text, names, page):
    if not text.startswith(">>>"):
        exec(compile(text, page.name, "exec"), names)
        return
    test = doctest.DocTestParser().get_doctest(text, names, page.name, page.name, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
    names.update(test.globs)


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for bash")
@pages_with("console", "python")
def test_examples_give_what_the_page_says(page, tmp_path, monkeypatch):
    for folder in ("resources", "grammars", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "example"}
    for language, text in blocks(page):
        if language == "console":
            run_console(text)
        elif language == "python":
            run_python(text, names, page)


@pages_with("sh")
def test_commands_that_cannot_run_here_are_well_formed(page):
    text = "\n".join(text for language, text in blocks(page) if language == "sh").replace("\\\n", " ")
    for script in re.findall(r"\b(?:benchmarks|packaging)/[\w/.-]*\w", text):
        assert (ROOT / script).exists()
    for line in re.findall(r"^(?:\S*penmath|python3 packaging/bootstrap.py run) (.*)", text, re.MULTILINE):
        words = shlex.split(re.split(r" [|>] ", line)[0], comments=True)
        if words and words[0] in cli.COMMANDS and "--help" not in words:
            cli.parse_command(words[0], words[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_each_command_shows_examples_that_parse(name, penmath_command):
    status, shown, _ = penmath_command(name, "--help")
    examples = re.findall(rf"^ .*\bpenmath {name} (.*)", re.sub(r" \\\n +", " ", shown), re.MULTILINE)
    assert status == 0
    assert examples
    for example in examples:
        cli.parse_command(name, shlex.split(re.split(r" [|<>] |  ", example)[0], comments=True))
