"""`penmath match`: the lines that an approximate or augmented expression accepts."""

import io
import math
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from penmath._support.textfiles import stream_lines, unreadable
from penmath.errors import PenmathError
from penmath.patterns import AugmentedExpression, Matcher
from penmath.patterns.accents import cluster_end, composed
from penmath.patterns.approximate.edit_graph import Costs
from penmath.patterns.approximate.matcher import METHODS
from penmath.patterns.approximate.matches import Match
from penmath.patterns.augmented.expression import Verdict
from penmath_app.commands.pattern_options import add_tolerance, add_words, read_word_lists
from penmath_app.console import (
    DONE,
    PARTLY,
    STANDARD_INPUT,
    UNUSABLE,
    Tally,
    complain,
    input_name,
    obeys_escapes,
    print_json,
)

EXAMPLES = r"""examples:
  penmath match 'colou?r' notes.txt --search --errors 1
  penmath match '[0-9]{3,5}' codes.txt --errors any --format jsonl
  penmath match '(?:cat){e<=1} dog' pets.txt
  penmath match 'a*b*c*' words.txt --where 'v2 = v1' --where 'v3 = v1' --explain
"""

_MATCHED, _FOUND, _EXPECTED, _PLAIN = "\x1b[0;1m", "\x1b[0;9;31m", "\x1b[0;4;32m", "\x1b[0m"


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add = parser.add_argument
    add("pattern", metavar="PATTERN", help="in Python's syntax, with limits such as (?:part){e<=1}")
    add("files", nargs="*", metavar="FILE", help="text to match line by line; by default standard input")
    add("--errors", type=_errors, metavar="K|any", help="allow so many errors in a line, anywhere")
    add(
        "--costs",
        type=_costs,
        default=(1, 1, 1),
        metavar="I,D,S",
        help="what an extra, a missing and a wrong character count towards --errors (default: 1,1,1)",
    )
    add("--search", action="store_true", help="match any part of a line, not the whole")
    add(
        "--where",
        action="append",
        default=[],
        metavar="CONSTRAINT",
        help="a linear equation among the stars v1, v2, …, such as 'v3 = v1'; may be repeated",
    )
    add_tolerance(parser)
    add_words(parser)
    add("--method", choices=METHODS, default="auto", help="how errors are counted; the results are the same")
    add("--explain", action="store_true", help="print every line with its edits or its failed constraints")
    add("--color", choices=("auto", "always", "never"), default="auto", help="show the edits in colour")
    add("--format", choices=("text", "jsonl"), default="text", help="jsonl has an object for every line")


def _errors(text: str) -> float:
    if text != "any" and not text.isdecimal():
        raise ArgumentTypeError(f"expected a whole number or 'any', not {text!r}")
    return math.inf if text == "any" else int(text)


def _costs(text: str) -> Costs:
    insertion, deletion, substitution = parts = [*text.split(",", 2), "", ""][:3]
    if not all(part.strip().isdecimal() for part in parts):
        raise ArgumentTypeError(f"expected three whole numbers such as 2,1,1, not {text!r}")
    return int(insertion), int(deletion), int(substitution)


def run(arguments: Namespace) -> int:
    printer = _Printer(arguments)
    tally = Tally(jsonl=arguments.format == "jsonl")
    for file in arguments.files or [STANDARD_INPUT]:
        name = input_name(file)
        # What comes down a pipe may come slowly, so each result is sent on at once.
        live = file == STANDARD_INPUT or not os.path.isfile(file)  # noqa: PTH113 (never raises)
        try:
            for number, line in enumerate(_lines(file, name), 1):
                if printer.report(name, number, line) and live:
                    sys.stdout.flush()
            tally.done += 1
        except PenmathError as error:
            tally.fail(name, error)
    if not tally.done:
        return UNUSABLE
    return DONE if printer.matched and not (tally.failed or printer.undecided) else PARTLY


def _lines(file: str, name: str) -> Iterator[str]:
    try:
        if file == STANDARD_INPUT:
            yield from stream_lines(cast(io.BufferedReader, sys.stdin.buffer), name)
        else:
            with Path(file).open("rb") as stream:
                yield from stream_lines(stream, name)
    except OSError as error:
        raise unreadable(name, error) from error


def _expression(arguments: Namespace) -> Matcher | AugmentedExpression:
    options = {name: getattr(arguments, name) for name in ("errors", "costs", "search")}
    options["words"] = read_word_lists(arguments)
    if arguments.where:
        return AugmentedExpression(
            arguments.pattern, arguments.where, tolerance=arguments.tolerance, **options
        )
    return Matcher(arguments.pattern, method=arguments.method, **options)


class _Printer:
    """Judges lines, and prints as much about each as was asked for."""

    def __init__(self, arguments: Namespace) -> None:
        self._expression = _expression(arguments)
        on_terminal = obeys_escapes(sys.stdout) and not os.environ.get("NO_COLOR")
        self._colour = arguments.color == "always" or (arguments.color == "auto" and on_terminal)
        self._jsonl: bool = arguments.format == "jsonl"
        self._explain: bool = arguments.explain
        self._several = len(arguments.files) > 1
        # Picking out lines is much quicker than finding their edits.
        self._bare = not (self._colour or self._jsonl or self._explain)
        self.matched = self.undecided = False

    def report(self, name: str, number: int, line: str) -> bool:
        """Whether anything was printed."""
        expression = self._expression
        try:
            if isinstance(expression, AugmentedExpression):
                verdict = expression.check(line)
            elif self._bare:
                return expression.distance(line) is not None and self._print_match(name, line)
            else:
                verdict = Verdict(expression.match(line))
        except PenmathError as error:
            self.undecided = True
            complain(f"{name}, line {number}: {error}")
            if self._jsonl:
                print_json(self._record(name, number, line, Verdict()) | {"match": None, "error": str(error)})
            return self._jsonl

        self.matched |= bool(verdict)
        shown = _coloured(line, verdict.match) if self._colour and verdict.match else line
        if self._jsonl:
            print_json(self._record(name, number, line, verdict))
        elif self._explain:
            edits = verdict.match.edits if verdict.match else ()
            self._print(name, f"{shown}\t{'; '.join(map(str, (verdict, *edits)))}")
        else:
            return bool(verdict) and self._print_match(name, shown)
        return True

    def _print_match(self, name: str, text: str) -> bool:
        self.matched = True
        self._print(name, text)
        return True

    def _print(self, name: str, text: str) -> None:
        sys.stdout.write(f"{name}:{text}\n" if self._several else f"{text}\n")

    def _record(self, name: str, number: int, line: str, verdict: Verdict) -> dict[str, object]:
        match = verdict.match
        return {
            **({"file": name} if self._several else {}),
            "line": number,
            "text": line,
            "match": match is not None,
            "errors": match and match.errors,
            "corrected": match and match.corrected,
            "span": match and match.span,
            "groups": {key: group._asdict() for key, group in match.groups.items()} if match else {},
            "stars": verdict.stars,
            "cost": match and match.cost,
            "edits": [edit._asdict() for edit in match.edits] if match else [],
            "failed": [vars(violation) for violation in verdict.violations],
        }


def _coloured(line: str, match: Match) -> str:
    """The match in bold, what was found in error struck out in red, and what was expected in green."""
    at, end = match.span
    parts = [line[:at], _MATCHED]
    for _, position, found, expected in match.edits:
        parts += [line[at:position], found and _FOUND + found, expected and _EXPECTED + expected, _MATCHED]
        # The line may spell the character that was found as a letter and an accent.
        end_of_cluster = cluster_end(line, position)
        at = (
            end_of_cluster
            if composed(line[position:end_of_cluster]) == found != ""
            else position + len(found)
        )
    return "".join([*parts, line[at:end], _PLAIN, line[end:]])
