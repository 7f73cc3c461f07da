"""`penmath recognize`: ink files in, readings out."""

import sys
import time
from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

from penmath.errors import PenmathError
from penmath.formats.registry import parse_page
from penmath.formats.sources import find_sources
from penmath.notation.reading import Reading
from penmath.patterns.compiler import compile_pattern
from penmath.recognizer import Recognizer
from penmath_app.batch import Work, add_jobs_option, work_through
from penmath_app.console import Tally, complain, positive_integer, print_json, print_line
from penmath_app.recognizers import Setup, add_recognizer_options

EXAMPLES = """\
examples:
  penmath recognize formula.inkml
  penmath recognize formula.inkml --top 3
  penmath recognize formula.scgink --format mathml
  penmath recognize answer.inkml --regex '-?[0-9]+'
  penmath recognize homework/ more.zip --format jsonl --jobs 2 > readings.jsonl
"""
JSONL_ALTERNATIVES = 5
GRADE_DIGITS = 4


@dataclass(frozen=True)
class _Demand:
    """Which readings are wanted, and how many."""

    count: int
    pattern: str | None
    strict: bool

    def readings(self, recognizer: Recognizer) -> list[Reading]:
        return list(islice(recognizer.matching(self.pattern, self.strict), min(self.count, sys.maxsize)))

    @property
    def refusal(self) -> str:
        return "the grammar has no reading of this ink" if self.pattern is None else "no reading matches"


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
    parser.add_argument("--regex", metavar="PATTERN", help="give only readings whose whole LaTeX matches")
    parser.add_argument(
        "--strict", action="store_true", help="give no reading of ink that the grammar does not derive"
    )
    add_recognizer_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    setup = Setup.chosen(arguments)
    if arguments.regex is not None:
        compile_pattern(arguments.regex)  # A mistake in it is reported once, and not for every input.
    sources = find_sources(arguments.paths)
    tally = Tally(jsonl=arguments.format == "jsonl")
    count = arguments.top or (JSONL_ALTERNATIVES if tally.jsonl else 1)
    demand = _Demand(count, arguments.regex, arguments.strict)
    work: Work[dict[str, object] | list[str]]
    if tally.jsonl:
        work = partial(_record, setup, demand)
    else:
        work = partial(_text, setup, demand, bool(arguments.top), arguments.format)
    for name, outcome in work_through(sources, work, arguments.jobs):
        if isinstance(outcome, PenmathError):
            tally.fail(name, outcome)
            continue
        if not outcome:
            tally.unmatched += 1
            complain(f"{name}: {demand.refusal}")
            if tally.jsonl:
                print_json({"file": name, "error": demand.refusal})
            continue
        tally.done += 1
        if isinstance(outcome, dict):
            print_json(outcome)
        else:
            for line in outcome:
                print_line(f"{name}\t{line}" if len(sources) > 1 else line)
    return tally.status


def _text(setup: Setup, demand: _Demand, graded: bool, notation: str, data: bytes, name: str) -> list[str]:
    readings = demand.readings(setup.holding(parse_page(data, name), name))
    return [getattr(r, notation) + (f"\t{r.grade:.{GRADE_DIGITS}g}" if graded else "") for r in readings]


def _record(setup: Setup, demand: _Demand, data: bytes, name: str) -> dict[str, object]:
    page = parse_page(data, name)
    _warm_up(setup)
    start = time.perf_counter()
    readings = demand.readings(setup.holding(page, name))
    milliseconds = 1000 * (time.perf_counter() - start)
    if not readings:
        return {}
    best = readings[0]
    return {
        "file": name,
        **_notations(best),
        **({"lines": [_notations(line) for line in best.lines]} if best.lines else {}),
        "alternatives": [{"latex": reading.latex, **_measures(reading)} for reading in readings],
        "strokes": len(page.strokes),
        "ms": round(milliseconds, 1),
    }


def _notations(reading: Reading) -> dict[str, object]:
    return {
        "latex": reading.latex,
        "mathml": reading.mathml,
        "tree": reading.tree,
        **_measures(reading),
        "symbols": [{"label": symbol.label, "strokes": sorted(symbol.strokes)} for symbol in reading.symbols],
    }


def _measures(reading: Reading) -> dict[str, float]:
    return {name: float(f"{getattr(reading, name):.{GRADE_DIGITS}g}") for name in ("grade", "probability")}


@cache
def _warm_up(setup: Setup) -> None:
    """Load the model and the kernels, which is start-up and no part of the first file's time."""
    recognizer = setup.blank()
    for x in (0, 1):
        recognizer.add_stroke([(x, 0), (x, 1)])
    list(islice(recognizer.alternatives(), 2))
