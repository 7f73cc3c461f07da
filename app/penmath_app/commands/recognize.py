"""`penmath recognize`: ink files in, readings out."""

import sys
import time
from argparse import ArgumentParser, Namespace
from functools import cache, partial
from itertools import islice

from penmath.errors import PenmathError
from penmath.formats.registry import parse_page
from penmath.formats.sources import find_sources
from penmath.notation.reading import Reading
from penmath.recognizer import Recognizer
from penmath_app.batch import Work, add_jobs_option, work_through
from penmath_app.console import Tally, positive_integer, print_json, print_line
from penmath_app.recognizers import Setup, add_recognizer_options

EXAMPLES = """\
examples:
  penmath recognize formula.inkml
  penmath recognize formula.inkml --top 3
  penmath recognize formula.scgink --format mathml
  penmath recognize homework/ more.zip --format jsonl --jobs 2 > readings.jsonl
"""
JSONL_ALTERNATIVES = 5
GRADE_DIGITS = 4


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "paths", nargs="+", metavar="PATH", help="InkML, SCG ink or a document; or a folder or a zip of them"
    )
    parser.add_argument(
        "--format",
        choices=("latex", "mathml", "typst", "asciimath", "unicode", "tree", "jsonl"),
        default="latex",
    )
    parser.add_argument(
        "--top",
        type=positive_integer,
        metavar="K",
        help=f"give the best K readings with their grades (default: {JSONL_ALTERNATIVES} in jsonl, else 1)",
    )
    add_recognizer_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    setup = Setup.chosen(arguments)
    sources = find_sources(arguments.paths)
    tally = Tally(jsonl=arguments.format == "jsonl")
    work: Work[dict[str, object] | list[str]]
    if tally.jsonl:
        work = partial(_record, setup, arguments.top or JSONL_ALTERNATIVES)
    else:
        work = partial(_text, setup, arguments.top, arguments.format)
    for name, outcome in work_through(sources, work, arguments.jobs):
        if isinstance(outcome, PenmathError):
            tally.fail(name, outcome)
            continue
        tally.done += 1
        if isinstance(outcome, dict):
            print_json(outcome)
        else:
            for line in outcome:
                print_line(f"{name}\t{line}" if len(sources) > 1 else line)
    return tally.status


def _text(setup: Setup, top: int | None, notation: str, data: bytes, name: str) -> list[str]:
    readings = _best(setup.holding(parse_page(data, name), name), top or 1)
    return [getattr(r, notation) + (f"\t{r.grade:.{GRADE_DIGITS}g}" if top else "") for r in readings]


def _record(setup: Setup, top: int, data: bytes, name: str) -> dict[str, object]:
    page = parse_page(data, name)
    _warm_up(setup)
    start = time.perf_counter()
    readings = _best(setup.holding(page, name), top)
    milliseconds = 1000 * (time.perf_counter() - start)
    best = readings[0]
    return {
        "file": name,
        **_notations(best),
        **({"lines": [_notations(line) for line in best.lines]} if best.lines else {}),
        "alternatives": [{"latex": reading.latex, "grade": _grade(reading)} for reading in readings],
        "strokes": len(page.strokes),
        "ms": round(milliseconds, 1),
    }


def _best(recognizer: Recognizer, count: int) -> list[Reading]:
    readings = list(islice(recognizer.alternatives(), min(count, sys.maxsize)))
    if not readings:
        raise PenmathError("the grammar has no reading of this ink")
    return readings


def _notations(reading: Reading) -> dict[str, object]:
    return {
        "latex": reading.latex,
        "mathml": reading.mathml,
        "tree": reading.tree,
        "grade": _grade(reading),
        "symbols": [{"label": symbol.label, "strokes": sorted(symbol.strokes)} for symbol in reading.symbols],
    }


def _grade(reading: Reading) -> float:
    return float(f"{reading.grade:.{GRADE_DIGITS}g}")


@cache
def _warm_up(setup: Setup) -> None:
    """Load the model and the kernels, which is start-up and no part of the first file's time."""
    recognizer = setup.blank()
    for x in (0, 1):
        recognizer.add_stroke([(x, 0), (x, 1)])
    list(islice(recognizer.alternatives(), 2))
