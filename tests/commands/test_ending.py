"""However a command is ended, it goes quietly and leaves no process behind."""

import os
import signal
import subprocess
import sys
import time
from importlib.resources import files

import pytest

from penmath_app.commands import match

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and a shell")

PENMATH = [sys.executable, "-m", "penmath_app"]
ENDINGS = {
    "closed pipe": lambda process: process.stdout.close(),
    "ctrl-c": lambda process: os.killpg(process.pid, signal.SIGINT),
    "kill": lambda process: process.kill(),
}


@pytest.mark.parametrize(
    ("ending", "jobs", "status"),
    [("ctrl-c", 1, 130), ("ctrl-c", 2, 130), ("closed pipe", 2, 141), ("kill", 2, -9)],
)
def test_in_the_middle_of_many_files(ending, jobs, status, tmp_path):
    (tmp_path / "α").write_bytes((files("penmath.resources") / "samples/number.inkml").read_bytes())
    with subprocess.Popen(
        [*PENMATH, "recognize", f"--jobs={jobs}", *["α"] * 5000],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline().decode() == "α\t2048\n"
        ENDINGS[ending](process)
        # Workers hold standard error open, so this also waits for them.
        assert (process.stderr.read(), process.wait()) == (b"", status)


@pytest.mark.parametrize("arguments", [["--help"], ["match", "a"]], ids=" ".join)
def test_a_pipe_that_is_closed_from_the_start(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run(
        [*PENMATH, *arguments], input=b"a\n", stdout=writer, stderr=subprocess.PIPE, env=environment
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_closed_standard_streams_are_empty():
    done = subprocess.run(["sh", "-c", '"$@" <&- >&-', "sh", *PENMATH, "match", "a"], stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, b"")


class InterruptedFinaliser:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def interrupted_in_a_finaliser(_):
    InterruptedFinaliser()
    for _ in range(1000):
        time.sleep(0.01)
    print("still running")


def interrupted_in_an_import(_):
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        raise ImportError from None


@pytest.mark.parametrize("run", [interrupted_in_a_finaliser, interrupted_in_an_import])
def test_ctrl_c_where_python_would_lose_it(run, penmath_command, monkeypatch, request):
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    monkeypatch.setattr(match, "run", run)
    assert penmath_command("match", "a") == (130, "", "")


def test_a_lack_of_memory_is_a_message(penmath_command, monkeypatch):
    monkeypatch.setattr(match, "run", lambda _: bytes(1 << 62))
    assert penmath_command("match", "a") == (2, "", "penmath: there is not enough memory for this input\n")
