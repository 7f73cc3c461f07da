"""`penmath evaluate`: rates on annotated ink."""

from argparse import ArgumentParser, Namespace
from functools import partial

from penmath.errors import PenmathError
from penmath.evaluation.corpus import read_example
from penmath.evaluation.corrections import Order
from penmath.evaluation.perfect import PerfectSymbols
from penmath.evaluation.rates import Score, correction_rates, recognition_rates, score
from penmath.formats.sources import find_sources
from penmath_app.batch import add_jobs_option, work_through
from penmath_app.commands.evaluate_pages import play_pages
from penmath_app.console import Tally, print_json, print_line
from penmath_app.recognizers import Setup, add_recognizer_options

EXAMPLES = """\
examples:
  penmath evaluate crohme/dev-2013.zip
  penmath evaluate mathwriting/dev.zip
  penmath evaluate crohme/test-2011.zip --grades paper --format json
  penmath evaluate crohme/test-2014.zip --corrections --perfect-symbols
  penmath evaluate notes/formulas.zip --pages
"""
NEED_SYMBOLS = ("strict", "segmentation", "symbol")
"""The rates that mean nothing for a set with only LaTeX labels."""


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "sets", nargs="+", metavar="SET", help="InkML with its truth: a file, a folder or a zip"
    )
    parser.add_argument(
        "--corrections", action="store_true", help="count the clicks that a writer needs to get each right"
    )
    parser.add_argument(
        "--order",
        choices=[order.value for order in Order],
        default=Order.INSIDE_OUT,
        help="in which that writer corrects the parts (default: %(default)s)",
    )
    parser.add_argument(
        "--perfect-symbols", action="store_true", help="give the parser the true symbols, to measure it alone"
    )
    parser.add_argument(
        "--pages",
        action="store_true",
        help="play a writer through each page, formula by formula, without adaptation and with it",
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")
    add_recognizer_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    if arguments.pages:
        return play_pages(arguments)
    order = Order(arguments.order)
    work = partial(_score, Setup.chosen(arguments), arguments.corrections, order, arguments.perfect_symbols)
    tally, scores = Tally(), []
    for name, outcome in work_through(find_sources(arguments.sets), work, arguments.jobs):
        if isinstance(outcome, PenmathError):
            tally.fail(name, outcome)
            scores.append(Score())
        else:
            tally.done += 1
            scores.append(outcome)
    if tally.done:
        rates = recognition_rates(scores) | (correction_rates(scores) if arguments.corrections else {})
        if arguments.format == "json":
            print_json({"files": len(scores), "failed": tally.failed} | rates)
        else:
            hidden = () if any(each.symbols for each in scores) else NEED_SYMBOLS
            _print_table(len(scores), {name: rate for name, rate in rates.items() if name not in hidden})
    return tally.status


def _score(setup: Setup, corrections: bool, order: Order, perfect: bool, data: bytes, name: str) -> Score:
    example = read_example(data, name)
    grader = PerfectSymbols(setup.grader(), example) if perfect else None
    return score(example, setup.blank(grader), corrections=corrections, order=order)


def _print_table(files: int, rates: dict[str, float]) -> None:
    print_line(f"{'files':<24}{files:>7}")
    for name, rate in rates.items():
        print_line(f"{name.replace('_', ' '):<24}{rate:>7.2f}{'' if name.endswith('corrections') else '%'}")
