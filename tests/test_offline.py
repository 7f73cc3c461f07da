"""penmath attempts no connection, and writes only to its own folders and the kernel and font caches.

Each program runs under strace in a network namespace with no network, from an empty home folder. Its
environment is made from nothing, because ONNX Runtime keeps quiet by itself where it finds CI=true.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

import penmath
from penmath import read_ink
from penmath._support.models import open_model

SAMPLES = Path(__file__).parents[1] / "resources" / "samples"
INK, NUMBER = SAMPLES / "quadratic.inkml", SAMPLES / "number.inkml"

SECONDS = 30
"""How long a program is watched once it has a model. ONNX Runtime's first upload comes within ten."""
PATIENCE = 600
"""Seconds. The programs run side by side, and may all have to compile the kernels."""

# A command ends at once, so its process is kept alive until standard input closes.
COMMAND = "import sys; from penmath_app.cli import main; status = main(); sys.stdin.read(); sys.exit(status)"
API = "import sys, penmath; penmath.recognize(penmath.read_ink(sys.argv[1])); sys.stdin.read()"
PROGRAMS = {
    "window": ["-m", "penmath_app", INK],
    "recognize": ["-c", COMMAND, "recognize", "--taught", INK],
    "workers": ["-c", COMMAND, "recognize", "--jobs", "2", INK, NUMBER],
    "evaluate": ["-c", COMMAND, "evaluate", INK],
    "compute": ["-c", COMMAND, "compute", INK],
    "decode": ["-c", COMMAND, "decode", "--regex", "[0-9]+", NUMBER],
    "lattice": ["-c", COMMAND, "lattice", "--regex", "[0-9]+", NUMBER],
    "api": ["-c", API, INK],
}

WRITING_CALLS = "creat|mkdir|mknod|rename|link|symlink|unlink|rmdir|truncate"
OWN_FOLDERS = (".local/share/penmath", ".cache/numba", ".cache/fontconfig")
SYSTEM_FOLDERS = ("/dev", "/proc", "/var/cache/fontconfig")


class Watched:
    """A run of Python, and what strace saw of it and its children."""

    def __init__(self, folder, arguments, **variables):
        self.home, self._logs, self._errors = folder / "home", folder / "calls", folder / "errors"
        self.home.mkdir()
        self._logs.mkdir()
        namespace = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]
        # With -D the program itself is the child, and so takes our signals.
        tracer = ["strace", "-D", "-ff", "-y", "--seccomp-bpf", "-e", "trace=%network,%file"]
        kept = {name: os.environ[name] for name in ("PATH", "PYTHONPATH") if name in os.environ}
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                [*namespace, *tracer, "-o", self._logs / "process", sys.executable, *arguments],
                cwd=self.home,
                env=kept | {"HOME": str(self.home), "LANG": "C.UTF-8", **variables},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
            )

    def calls(self):
        return [line for log in self._logs.iterdir() for line in log.read_text().splitlines()]

    def has_model(self):
        return any(re.match(r'open.*\.onnx".* = \d', call) for call in self.calls())

    def wait_for_model(self):
        deadline = time.monotonic() + PATIENCE
        while not self.has_model() and self.process.poll() is None and time.monotonic() < deadline:
            time.sleep(1)

    def finish(self, status=0):
        self.process.communicate(timeout=PATIENCE)
        assert self.process.returncode == status, self._errors.read_text()

    def connections(self):
        """Calls that name an internet address, as a DNS query does too, or systemd's resolver."""
        return [call for call in self.calls() if re.search(r"sa_family=AF_INET|systemd/resolve", call)]

    def stray_writes(self, *named_folders):
        allowed = [*named_folders, *(self.home / name for name in OWN_FOLDERS), *map(Path, SYSTEM_FOLDERS)]
        return sorted(
            str(path)
            for path in self._written()
            if "__pycache__" not in path.parts
            and not any(path.is_relative_to(folder) or folder.is_relative_to(path) for folder in allowed)
        )

    def _written(self):
        paths = set(self.home.rglob("*"))
        for call in self.calls():
            if opened := re.match(r"open.*O_(?:WRONLY|RDWR|CREAT).* = \d+<([^>]*)>", call):
                paths.add(Path(opened[1]))
            elif re.match(rf"({WRITING_CALLS})(at2?)?\(.* = \d", call):
                # The last path is the one that changes. It may be relative to an open folder.
                folder, name = re.findall(r'(?:<([^>]*)>, )?"([^"]*)"', call)[-1]
                paths.add(Path(folder or self.home, name))
        return paths


@pytest.fixture(scope="module")
def can_watch():
    if not all(map(shutil.which, ["unshare", "strace", "Xvfb"])):
        pytest.skip("needs unshare, strace and Xvfb")
    user = [] if os.geteuid() == 0 else ["--map-root-user"]
    if subprocess.run(["unshare", "--net", *user, "strace", "true"], capture_output=True).returncode:
        pytest.skip("this user may not make a network namespace and trace a program in it")


@contextmanager
def x_display():
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def programs(can_watch, tmp_path_factory):
    """All of them, side by side so that they share the wait."""
    penmath.recognize(read_ink(INK))  # Compiles the parser once, rather than in each of them.
    with ExitStack() as stack:
        display, programs = stack.enter_context(x_display()), {}
        for name, arguments in PROGRAMS.items():
            programs[name] = Watched(tmp_path_factory.mktemp(name), arguments, DISPLAY=display)
            stack.callback(programs[name].process.wait)
            stack.callback(programs[name].process.kill)
        for program in programs.values():
            program.wait_for_model()
        time.sleep(SECONDS)
        programs["window"].process.terminate()
        yield programs


@pytest.mark.parametrize("name", PROGRAMS)
def test_no_connection_and_no_stray_file(programs, name):
    program = programs[name]
    program.finish()
    assert program.has_model()
    assert (program.connections(), program.stray_writes()) == ([], [])


def test_nor_from_the_compiler_that_a_first_start_leaves_behind(can_watch, tmp_path):
    kernels = tmp_path / "kernels"
    program = Watched(tmp_path, ["-m", "penmath_app", "recognize", NUMBER], NUMBA_CACHE_DIR=str(kernels))
    deadline = time.monotonic() + PATIENCE
    while program.process.poll() is None or not list(kernels.rglob("*.nbc")):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    for request in list(kernels.rglob("*.request")):  # One kernel is enough to watch.
        request.unlink(missing_ok=True)
    program.finish()
    assert (program.connections(), program.stray_writes(kernels)) == ([], [])


@pytest.mark.skipif(not find_spec("torch"), reason="needs the train extra")
def test_training_writes_only_where_it_is_told(can_watch, data, tmp_path):
    results, kernels = tmp_path / "results", tmp_path / "pytorch-kernels"
    options = [
        "--data",
        data,
        "--from",
        SAMPLES.parent / "ctc.onnx",
        "--output",
        results,
        "--checkpoints",
        results,
    ]
    command = ["-m", "penmath_app", "train", "ctc", *options]
    program = Watched(tmp_path, command, TORCHINDUCTOR_CACHE_DIR=str(kernels))
    try:
        program.wait_for_model()
        time.sleep(SECONDS)
    finally:
        program.process.kill()
    program.finish(-signal.SIGKILL)
    assert program.has_model()
    assert (program.connections(), program.stray_writes(results, kernels)) == ([], [])


def test_the_watch_sees_a_connection_and_a_file_that_is_gone_again(can_watch, tmp_path):
    script = """
import pathlib, socket, sys
with socket.create_server(("", 0)) as server, socket.socket() as client:
    client.connect_ex(("127.0.0.1", server.getsockname()[1]))
pathlib.Path(sys.argv[1]).touch()
pathlib.Path(sys.argv[1]).unlink()
pathlib.Path(".cache/other").mkdir(parents=True)
"""
    program = Watched(tmp_path, ["-c", script, tmp_path / "passing"])
    program.finish()
    assert any(call.startswith("connect(") for call in program.connections())
    assert program.stray_writes() == [str(program.home / ".cache/other"), str(tmp_path / "passing")]


def test_telemetry_is_also_switched_off_by_the_call_that_windows_needs(monkeypatch):
    calls = []
    monkeypatch.setattr("onnxruntime.disable_telemetry_events", lambda: calls.append("off"))
    monkeypatch.setattr("onnxruntime.InferenceSession", lambda *_, **__: calls.append("session") or 1 / 0)
    with pytest.raises(penmath.PenmathError):
        open_model("grades", ["1", "2"])
    assert calls == ["off", "session"]
