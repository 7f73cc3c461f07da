"""The `penmath` command: picks a sub-command or the window, and ends either without a traceback."""

import gc
import io
import os
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from types import ModuleType

from penmath.errors import PenmathError
from penmath_app.commands.matrix_options import add_matrix_options
from penmath_app.console import DONE, UNUSABLE, complain
from penmath_app.interrupts import reliable_interrupts
from penmath_app.win32 import expand_wildcards

COMMANDS = {
    "recognize": "turn ink files into LaTeX, MathML or semantic trees",
    "transcribe": "turn pages of notes into Markdown, LaTeX, Typst or Word",
    "evaluate": "measure recognition on annotated ink",
    "compute": "calculate with handwritten or typed mathematics",
    "check": "check handwritten or typed working, line by line",
    "train": "train the networks",
    "decode": "read a CTC matrix or ink under a pattern or a word list",
    "match": "match text against approximate and augmented regular expressions",
    "learn": "induce an augmented regular expression from examples",
    "lattice": "find the paths of a lattice that a pattern or grammar accepts",
}
"""Each is a module of `penmath_app.commands`, imported only when it is called."""

LONG_COMMANDS = ("evaluate", "train")
"""These wait for their kernels to compile. The others answer from Python in the meantime."""

VERBATIM_OPTIONS = ("--latex", "--regex", "--pattern", "--keyword", "--where")
"""Their values may begin with a minus sign."""

FILE_LISTS = ("paths", "inputs", "files", "sets")
"""The commands' arguments that take any number of files."""

EXAMPLES = """\
examples:
  penmath                        open the window
  penmath notes.inkml            open a file in the window
  penmath outputs/               inspect a folder of CTC matrices, or one, in the window
  penmath recognize notes.inkml  print its LaTeX
  penmath recognize --help       one command's options and examples
"""

YOUNG_OBJECTS = 100_000
"""Between collections of garbage. With Python's usual number, a sixth of the start is spent on them."""

# What a shell reports for a process ended by SIGINT or SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    _prepare_process()
    if not (words and words[0] in LONG_COMMANDS):
        os.environ.setdefault("PENMATH_COMPILE", "background")
    try:
        status = _dispatch(words)
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:
        status = PIPE_CLOSED
    except OSError as error:  # a full disk, a folder that cannot be written
        complain(error)
        status = UNUSABLE
    _discard_unwritable_output()
    if arguments is None:
        gc.freeze()  # The process is about to end, and would search all its libraries for garbage first.
    return status


def _dispatch(words: list[str]) -> int:
    try:
        if words and words[0] in COMMANDS:
            with reliable_interrupts():
                return int(_module(words[0]).run(parse_command(words[0], words[1:])))
        return _open_window(words)
    except SystemExit as stop:  # argparse has printed the help or its complaint
        return UNUSABLE if stop.code else DONE
    except PenmathError as error:
        complain(error)
    except MemoryError:
        complain("there is not enough memory for this input")
    return UNUSABLE


def _discard_unwritable_output() -> None:
    """Python flushes once more as it exits, and would report a closed pipe or a full disk then."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _prepare_process() -> None:
    gc.set_threshold(YOUNG_OBJECTS)
    # The arrays are small: a pool of BLAS threads only costs start-up time and fights with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:  # It is closed, or Windows gave the program no console.
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _module(command: str) -> ModuleType:
    return import_module(f"penmath_app.commands.{command}")


def parse_command(name: str, words: list[str]) -> Namespace:
    parser = ArgumentParser(
        prog=f"penmath {name}",
        description=f"{COMMANDS[name][0].upper()}{COMMANDS[name][1:]}.",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    _module(name).configure(parser)
    arguments = _parse(parser, _join_verbatim(words))
    if sys.platform == "win32":
        for key in vars(arguments).keys() & FILE_LISTS:
            setattr(arguments, key, expand_wildcards(getattr(arguments, key)))
    return arguments


def _parse(parser: ArgumentParser, words: list[str]) -> Namespace:
    # Intermixing lets files follow options, but argparse cannot do it after -- or with sub-commands.
    with suppress(TypeError):
        if "--" not in words:
            return parser.parse_intermixed_args(words)
    return parser.parse_args(words)


def _join_verbatim(words: list[str]) -> list[str]:
    """argparse would take the second word of `--latex -2^2` for an option."""
    joined: list[str] = []
    for word in words:
        if joined and joined[-1] in VERBATIM_OPTIONS and not word.startswith("--"):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _open_window(words: list[str]) -> int:
    listing = "".join(f"  {name:<11}{summary}\n" for name, summary in COMMANDS.items())
    parser = ArgumentParser(
        prog="penmath",
        usage="penmath [FILE] [--alphabet FILE] [--blank first|last|N] [--truth FILE]\n"
        "       penmath COMMAND ...",
        description="Write mathematics by hand; get LaTeX, MathML and answers, offline.",
        epilog=f"commands:\n{listing}\n{EXAMPLES}",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE",
        help="ink, a document, a lattice, a CTC matrix or a folder of them",
    )
    add_matrix_options(parser)
    parser.add_argument("--truth", metavar="FILE", help="name<TAB>text lines: what each matrix should read")
    parser.add_argument("--version", action="store_true", help="print the version")
    if words and not words[0].startswith("-") and not os.path.exists(words[0]):  # noqa: PTH110 (never raises)
        guesses = "".join(f"; did you mean {name}?" for name in get_close_matches(words[0], COMMANDS, n=1))
        raise PenmathError(f"{words[0]}: no such file or command{guesses}")
    arguments = parser.parse_args(words)
    if arguments.version:
        from importlib.metadata import version

        print("penmath", version("penmath"))
        return DONE

    from penmath_app import window

    options = window.MatrixOptions(arguments.alphabet, arguments.blank, arguments.truth)
    return window.main(arguments.file, options)
