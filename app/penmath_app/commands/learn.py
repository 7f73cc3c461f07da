"""`penmath learn`: an augmented regular expression from examples."""

import shlex
from argparse import ArgumentParser, Namespace

from penmath._support.textfiles import decode_text
from penmath.errors import PenmathError
from penmath.patterns import learn
from penmath.patterns.augmented.learning import MAX_BYTES, CannotLearnError, split_examples
from penmath_app.commands.pattern_options import add_tolerance
from penmath_app.console import DONE, PARTLY, complain, input_name, print_json, print_line, read_input

EXAMPLES = """examples:
  penmath learn examples.txt
  penmath learn examples.txt --negative others.txt --format text
  penmath learn examples.txt --pattern 'a*b*c*'
"""


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add = parser.add_argument
    add("examples", metavar="EXAMPLES", help="a file with one example a line, or - for standard input")
    add("--negative", metavar="FILE", help="lines that the expression must reject")
    add("--pattern", metavar="PATTERN", help="keep this pattern, and induce the constraints alone")
    add_tolerance(parser)
    add("--format", choices=("text", "jsonl"), default="jsonl", help="text is a `penmath match` command line")


def run(arguments: Namespace) -> int:
    examples = _read(arguments.examples)
    if not examples:
        raise PenmathError(f"{input_name(arguments.examples)}: there are no examples in it")
    negatives = _read(arguments.negative) if arguments.negative else []
    try:
        learned = learn(examples, negatives, pattern=arguments.pattern, tolerance=arguments.tolerance)
    except CannotLearnError as error:
        complain(f"cannot learn: {error}")
        return PARTLY

    if arguments.format == "jsonl":
        tolerance = {"tolerance": learned.tolerance} if learned.tolerance else {}
        print_json({"pattern": learned.pattern, "where": learned.where, **tolerance})
    else:
        options = [word for constraint in learned.where for word in ("--where", constraint)]
        options += ["--tolerance", str(learned.tolerance)] if learned.tolerance else []
        print_line(shlex.join(["penmath", "match", learned.pattern, *options]))
    return DONE


def _read(file: str) -> list[str]:
    return split_examples(decode_text(read_input(file, MAX_BYTES), input_name(file)))
