"""What `compute` and `check` share: their input, typed or in ink, and the settings for notation."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from penmath.algebra.picked import picked_on
from penmath.algebra.process import TIME_LIMIT, Calculator
from penmath.algebra.questions import DECIMAL_MARKS, DEGREES, LOG_BASES, RADIANS, Operation, Question, trees
from penmath.algebra.rivals import rivals_of
from penmath.algebra.typed import comments, read_typed
from penmath.errors import PenmathError
from penmath.formats.registry import parse_page
from penmath.formats.sources import find_sources
from penmath.notation.reading import Reading
from penmath_app.batch import work_through
from penmath_app.console import Tally, print_json
from penmath_app.recognizers import Setup, add_recognizer_options

MAX_SECONDS = 86_400


@dataclass(frozen=True)
class Input:
    reading: Reading
    question: Question
    notes: tuple[str, ...] = ()
    origin: dict[str, str] = field(default_factory=dict)
    """The fields that name its file in JSON."""
    prefix: str = ""
    """What names its file in text, if there are several."""


def add_input_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path", nargs="?", metavar="PATH", help="ink or a document; or a folder or zip of them"
    )
    parser.add_argument("--latex", metavar="TEXT", help=r"typed mathematics instead; \\ parts its lines")


def add_algebra_options(parser: ArgumentParser) -> None:
    angles = parser.add_mutually_exclusive_group()
    for choice in (DEGREES, RADIANS):
        summary = f"angles are in {choice.meaning}"
        angles.add_argument(
            f"--{choice.meaning}", dest="angle", action="store_const", const=choice, help=summary
        )
    parser.add_argument("--log-base", choices=LOG_BASES, help="the base of log (default: e, with a note)")
    parser.add_argument("--decimal-mark", choices=DECIMAL_MARKS, help="the other mark then parts thousands")
    parser.add_argument(
        "--time-limit", type=_seconds, default=TIME_LIMIT, metavar="SECONDS", help="default: %(default)g"
    )
    add_recognizer_options(parser)


def for_each_input(
    arguments: Namespace, operation: Operation, report: Callable[[Input, Calculator, Namespace, Tally], None]
) -> int:
    """Report on the typed text or on each file, and give the exit status."""
    settings = (arguments.angle, LOG_BASES.get(arguments.log_base), DECIMAL_MARKS.get(arguments.decimal_mark))
    blank = Question(operation, (), choices=tuple(filter(None, settings)))
    tally = Tally(jsonl=arguments.format == "jsonl")
    with Calculator(arguments.time_limit) as calculator:
        if arguments.latex is not None:
            try:
                report(_typed(blank, arguments.latex), calculator, arguments, tally)
            except PenmathError as error:
                if tally.jsonl:
                    print_json({"latex": arguments.latex, "error": str(error)})
                raise
            return tally.status
        sources = find_sources([arguments.path])
        for name, outcome in work_through(sources, partial(_read, blank, Setup.chosen(arguments))):
            try:
                if isinstance(outcome, PenmathError):
                    raise outcome
                named = replace(
                    outcome, origin={"file": name}, prefix=f"{name}\t" if len(sources) > 1 else ""
                )
                report(named, calculator, arguments, tally)
            except PenmathError as error:
                tally.fail(name, error)
    return tally.status


def _typed(blank: Question, text: str) -> Input:
    reading, typing = read_typed(text)
    notes = tuple(rf"“{each}” is taken as a comment; type \% for per cent." for each in comments(text))
    return Input(reading, replace(blank, lines=trees(reading, typing)), notes)


def _read(blank: Question, setup: Setup, data: bytes, name: str) -> Input:
    page = parse_page(data, name)
    recognizer = setup.holding(page, name)
    reading = recognizer.best()
    if reading is None:
        raise PenmathError("the grammar has no reading of this ink")
    rivals = rivals_of(
        recognizer, reading.lines or (reading,), whole_lines=blank.operation is Operation.CHECK
    )
    choices = (*blank.choices, *picked_on(page))
    return Input(reading, replace(blank, lines=trees(reading), choices=choices, rivals=rivals))


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= MAX_SECONDS:
        raise ArgumentTypeError(f"expected seconds above 0 and up to {MAX_SECONDS}, not {text!r}")
    return seconds
