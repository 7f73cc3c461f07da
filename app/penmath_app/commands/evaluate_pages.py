"""`penmath evaluate --pages`: what adapting to a writer's hand saves them."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from penmath.errors import PenmathError
from penmath.evaluation.corpus import Example, read_example
from penmath.evaluation.goal import Truth
from penmath.evaluation.pages import Effort, pages_of, play
from penmath.formats.sources import find_sources
from penmath_app.batch import in_order
from penmath_app.console import Tally, print_json, print_line, progress
from penmath_app.recognizers import Setup

_COMPARED = ("token_errors", "cards", "typed")


def play_pages(arguments: Namespace) -> int:
    if arguments.corrections or arguments.perfect_symbols or arguments.grades != "learned":
        raise PenmathError("--pages does not go with --corrections, --perfect-symbols or --grades paper")
    work, tally, examples = partial(_both_ways, Setup.chosen(arguments)), Tally(), []
    for source in find_sources(arguments.sets):
        try:
            example = read_example(source.read(), source.name)
            Truth.needed(example)
            examples.append(example)
        except PenmathError as error:
            tally.fail(source.name, error)

    pages = pages_of(examples)
    plain, adapted = defaultdict[str, Effort](Effort), defaultdict[str, Effort](Effort)
    tasks = ((page[0], (page,)) for page in pages)
    for first, outcome in progress(in_order(tasks, work, arguments.jobs), len(pages)):
        if isinstance(outcome, PenmathError):
            tally.fail(f"the page of {first.name}", outcome)
        else:
            tally.done += 1
            plain[first.writer] += outcome[0]
            adapted[first.writer] += outcome[1]
    if tally.done:
        writers = {writer: _figures(plain[writer], adapted[writer]) for writer in sorted(plain)}
        total = _figures(sum(plain.values(), Effort()), sum(adapted.values(), Effort()))
        if arguments.format == "json":
            print_json({"pages": tally.done, "failed": tally.failed, **total, "writers": writers})
        else:
            _print_table([*writers.items(), ("all", total)])
    return tally.status


def _both_ways(setup: Setup, page: Sequence[Example]) -> tuple[Effort, Effort]:
    return play(page, setup.blank(), adapt=False), play(page, setup.blank(), adapt=True)


def _figures(plain: Effort, adapted: Effort) -> dict[str, float]:
    saved = plain.token_errors - adapted.token_errors
    return {
        **vars(plain),
        **{f"adapted_{name}": getattr(adapted, name) for name in _COMPARED},
        "fewer_token_errors": round(100 * saved / max(plain.token_errors, 1), 2),
    }


def _print_table(rows: Sequence[tuple[str, dict[str, float]]]) -> None:
    width = max(len(name) for name, _ in [("writer", {}), *rows])
    heads = "".join(f"{name.replace('_', ' '):>15}" for name in _COMPARED)
    print_line(f"{'writer':<{width}}{'formulas':>10}{'tokens':>8}{heads}{'fewer errors':>14}")
    for writer, row in rows:
        pairs = "".join(f"{row[name]:>8} → {row[f'adapted_{name}']:>4}" for name in _COMPARED)
        counts = f"{row['formulas']:>10}{row['tokens']:>8}"
        print_line(f"{writer:<{width}}{counts}{pairs}{row['fewer_token_errors']:>13.1f}%")
