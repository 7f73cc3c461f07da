"""`penmath compute`: the value of handwritten or typed mathematics."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from penmath.algebra.lines import typed_name
from penmath.algebra.process import Calculator
from penmath.algebra.questions import MeaningError, Operation, explain
from penmath.errors import PenmathError
from penmath_app.commands.algebra_options import Input, add_algebra_options, add_input_options, for_each_input
from penmath_app.console import Tally, complain, print_json, print_line

EXAMPLES = r"""examples:
  penmath compute sum.inkml
  penmath compute --latex '\int_0^1 x^2 dx'
  penmath compute --latex 'x^2 = 2' --solve --format latex
  penmath compute --latex 'x + y = 3 \\ x - y = 1' --solve
  penmath compute --latex '\sqrt{2}' --numeric --format jsonl
  penmath compute --latex '\sin 30 + \log 100' --degrees --log-base 10
"""

_OPERATIONS = {
    Operation.SIMPLIFY: "simplify the value",
    Operation.NUMERIC: "give the value in decimals",
    Operation.EXPAND: "multiply out",
    Operation.FACTOR: "factor a polynomial or a number",
}


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add_input_options(parser)
    operations = parser.add_mutually_exclusive_group()
    operations.add_argument(
        "--solve", nargs="?", const="", metavar="VARIABLE", help="solve an equation, inequality or system"
    )
    for operation, summary in _OPERATIONS.items():
        operations.add_argument(
            f"--{operation}", dest="operation", action="store_const", const=operation, help=summary
        )
    parser.add_argument("--format", choices=("text", "latex", "jsonl"), default="text")
    add_algebra_options(parser)


def run(arguments: Namespace) -> int:
    if (arguments.path is None) == (arguments.latex is None):
        raise PenmathError("compute needs either a PATH or --latex TEXT; a PATH goes before --solve")
    operation = Operation.SOLVE if arguments.solve is not None else arguments.operation or Operation.EVALUATE
    return for_each_input(arguments, operation, _report)


def _report(given: Input, calculator: Calculator, arguments: Namespace, tally: Tally) -> None:
    try:
        answer = calculator.ask(replace(given.question, variable=typed_name(arguments.solve or "")))
    except PenmathError as error:
        hints = [note.text for note in error.notes] if isinstance(error, MeaningError) else []
        raise PenmathError(". ".join([explain(error, given.reading), *hints[:1]])) from error
    notes = [*given.notes, *(note.text for note in answer.notes)]
    if tally.jsonl:
        result = [value.sympy for value in answer.values]
        print_json({**given.origin, "latex": given.reading.latex, "result": result, "notes": notes})
    else:
        for value in answer.values:
            print_line(given.prefix + (value.latex if arguments.format == "latex" else value.sympy))
        for note in notes:
            complain(f"{given.prefix}note: {note}")
    if answer.values:
        tally.done += 1
    else:
        tally.unmatched += 1
        complain(f"{answer.why_empty}: {given.reading.latex}")
