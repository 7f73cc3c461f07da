"""`penmath compute`: the value of handwritten or typed mathematics."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from functools import partial

import penmath
from penmath.algebra.lines import typed_name
from penmath.algebra.process import TIME_LIMIT, Calculator
from penmath.algebra.questions import Operation, Question, explain, trees
from penmath.errors import PenmathError
from penmath.formats.registry import parse_page
from penmath.formats.sources import find_sources
from penmath.notation.reading import Reading
from penmath_app.batch import work_through
from penmath_app.console import Tally, complain, print_json, print_line
from penmath_app.recognizers import Setup, add_recognizer_options

EXAMPLES = r"""examples:
  penmath compute sum.inkml
  penmath compute --latex '\int_0^1 x^2 dx'
  penmath compute --latex 'x^2 = 2' --solve --format latex
  penmath compute --latex 'x + y = 3 \\ x - y = 1' --solve
  penmath compute --latex '\sqrt{2}' --numeric --format jsonl
"""
MAX_SECONDS = 86_400

_OPERATIONS = {
    Operation.SIMPLIFY: "simplify the value",
    Operation.NUMERIC: "give the value in decimals",
    Operation.EXPAND: "multiply out",
    Operation.FACTOR: "factor a polynomial or a number",
}


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "path", nargs="?", metavar="PATH", help="ink or a document; or a folder or zip of them"
    )
    parser.add_argument("--latex", metavar="TEXT", help=r"typed mathematics instead; \\ parts its lines")
    operations = parser.add_mutually_exclusive_group()
    operations.add_argument(
        "--solve", nargs="?", const="", metavar="VARIABLE", help="solve an equation, inequality or system"
    )
    for operation, summary in _OPERATIONS.items():
        operations.add_argument(
            f"--{operation}", dest="operation", action="store_const", const=operation, help=summary
        )
    parser.add_argument("--format", choices=("text", "latex", "jsonl"), default="text")
    parser.add_argument(
        "--time-limit", type=_seconds, default=TIME_LIMIT, metavar="SECONDS", help="default: %(default)g"
    )
    add_recognizer_options(parser)


def run(arguments: Namespace) -> int:
    if (arguments.path is None) == (arguments.latex is None):
        raise PenmathError("compute needs either a PATH or --latex TEXT; a PATH goes before --solve")
    tally = Tally(jsonl=arguments.format == "jsonl")
    with Calculator(arguments.time_limit) as calculator:
        report = partial(_report, calculator, arguments, tally)
        if arguments.latex is not None:
            try:
                report(penmath.read_latex(arguments.latex), {})
            except PenmathError as error:
                if tally.jsonl:
                    print_json({"latex": arguments.latex, "error": str(error)})
                raise
            return tally.status
        sources = find_sources([arguments.path])
        for name, outcome in work_through(sources, partial(_read, Setup.chosen(arguments))):
            try:
                if isinstance(outcome, PenmathError):
                    raise outcome
                report(outcome, {"file": name}, f"{name}\t" if len(sources) > 1 else "")
            except PenmathError as error:
                tally.fail(name, error)
    return tally.status


def _read(setup: Setup, data: bytes, name: str) -> Reading:
    reading = setup.holding(parse_page(data, name), name).best()
    if reading is None:
        raise PenmathError("the grammar has no reading of this ink")
    return reading


def _report(
    calculator: Calculator,
    arguments: Namespace,
    tally: Tally,
    reading: Reading,
    origin: dict[str, str],
    prefix: str = "",
) -> None:
    operation = Operation.SOLVE if arguments.solve is not None else arguments.operation or Operation.EVALUATE
    try:
        values = calculator.ask(
            Question(operation, trees(reading), (), typed_name(arguments.solve or ""))
        ).values
    except PenmathError as error:
        raise PenmathError(explain(error, reading)) from error
    if tally.jsonl:
        print_json({**origin, "latex": reading.latex, "result": [value.sympy for value in values]})
    else:
        for value in values:
            print_line(prefix + (value.latex if arguments.format == "latex" else value.sympy))
    if values:
        tally.done += 1
    else:
        tally.unmatched += 1
        complain(f"no solution was found: {reading.latex}")


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= MAX_SECONDS:
        raise ArgumentTypeError(f"expected seconds above 0 and up to {MAX_SECONDS}, not {text!r}")
    return seconds
