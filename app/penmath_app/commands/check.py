"""`penmath check`: whether each line of some working follows from those before it."""

from argparse import ArgumentParser, Namespace

from penmath.algebra.process import Calculator
from penmath.algebra.questions import Operation, Rival, Verdict
from penmath.errors import PenmathError
from penmath_app.commands.algebra_options import Input, add_algebra_options, add_input_options, for_each_input
from penmath_app.console import Tally, complain, print_json, print_line

EXAMPLES = r"""examples:
  penmath check homework.inkml
  penmath check --latex '2(x+3) = 4x-8 \\ 2x+3 = 4x-8'
  penmath check --latex '(x+1)^2 \\ = x^2+2x+1' --format jsonl
"""


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add_input_options(parser)
    parser.add_argument("--format", choices=("text", "jsonl"), default="text")
    add_algebra_options(parser)


def run(arguments: Namespace) -> int:
    if (arguments.path is None) == (arguments.latex is None):
        raise PenmathError("check needs either a PATH or --latex TEXT")
    return for_each_input(arguments, Operation.CHECK, _report)


def _report(given: Input, calculator: Calculator, arguments: Namespace, tally: Tally) -> None:
    findings = calculator.ask(given.question).findings
    for note in given.notes:
        complain(f"note: {note}")
    lines = given.reading.lines or (given.reading,)
    for number, (line, finding) in enumerate(zip(lines, findings, strict=True), 1):
        rival = next((note.other for note in finding.notes if isinstance(note.other, Rival)), None)
        notes = [note.text for note in finding.notes if note.other is not rival]
        if tally.jsonl:
            record = {"line": number, "latex": line.latex, "verdict": finding.verdict, "why": finding.why}
            offered = {"reading": rival.latex, "reading_line": rival.line + 1} if rival else {}
            print_json({**given.origin, **record, "notes": notes, **offered})
        else:
            remark = " ".join(filter(None, [finding.why, *notes]))
            print_line(f"{given.prefix}{number}\t{finding.verdict}\t{line.latex}\t{remark}".rstrip())
    if any(finding.verdict is Verdict.WRONG for finding in findings):
        tally.unmatched += 1
    else:
        tally.done += 1
