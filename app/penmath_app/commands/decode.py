"""`penmath decode`: CTC matrices or ink in, their most likely texts under a constraint out."""

import time
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from itertools import islice
from typing import NamedTuple

from penmath.decoding.decoder import MAX_ALTERNATIVES
from penmath.decoding.inspection import (
    ANY_TEXT,
    METHODS,
    RANKINGS,
    Alphabet,
    Comparison,
    Decoder,
    Decoding,
    ErrorCounts,
    Matrix,
    Truths,
    compare,
    find_matrices,
    keyword_pattern,
    read_truths,
    write_matrix,
)
from penmath.errors import PenmathError, located
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.syntax import Words, walk
from penmath.patterns.wordlists import read_words
from penmath_app.batch import work_through
from penmath_app.commands.matrix_options import add_matrix_options
from penmath_app.commands.matrix_reader import MatrixReader
from penmath_app.commands.pattern_options import add_words, read_word_lists
from penmath_app.console import Tally, complain, positive_integer, print_json, print_line

EXAMPLES = r"""examples:
  penmath decode number.inkml --regex '[0-9]{3,5}'
  penmath decode line.npy --alphabet chars.txt --blank first --top 5
  penmath decode word.csv --alphabet chars.txt --vocabulary words.txt
  penmath decode form.npz --regex '(?P<zip>[0-9]{5}) \L<town>' --words town=towns.txt
  penmath decode lines/ --alphabet vocab.json --keyword family --format jsonl
  penmath decode logits/ --alphabet vocab.json --truth truth.tsv --rank total
"""
VOCABULARY = "vocabulary"


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a matrix (.npy, .npz, CSV, JSON), ink, or a folder of them",
    )
    add_matrix_options(parser)
    parser.add_argument("--regex", metavar="PATTERN", help="in Python's syntax; it must match the whole text")
    parser.add_argument(
        "--vocabulary",
        metavar="FILE",
        help=rf"one word of this list; with --regex, the list \L<{VOCABULARY}>",
    )
    add_words(parser)
    parser.add_argument(
        "--keyword", metavar="WORD", help="find this word in a line, with its place and score"
    )
    parser.add_argument("--method", choices=METHODS, default="fast", help="default: fast")
    parser.add_argument("--top", type=positive_integer, default=1, metavar="K", help="give the K best texts")
    parser.add_argument(
        "--rank",
        choices=RANKINGS,
        default="path",
        help="rank texts by the probability of their best path (the default), or of all their paths",
    )
    parser.add_argument(
        "--truth", metavar="FILE", help="name<TAB>text lines: give error rates, and where each truth was lost"
    )
    parser.add_argument("--save-matrix", metavar="FILE", help="save the one input's log-probabilities")
    parser.add_argument("--format", choices=("text", "jsonl"), default="text")


class _Outcome(NamedTuple):
    matrix: Matrix
    found: Decoding | None
    alternatives: list[Decoding]
    milliseconds: float
    comparison: Comparison | None


class _Constraint:
    """The pattern and word lists asked for, compiled once for each alphabet among the inputs."""

    def __init__(self, arguments: Namespace) -> None:
        self.method: str = arguments.method
        self.words = read_word_lists(arguments)
        self.pattern: str = ANY_TEXT
        if arguments.vocabulary is not None:
            self.words[VOCABULARY] = read_words(arguments.vocabulary)
            self.pattern = rf"\L<{VOCABULARY}>"
        if arguments.regex is not None:
            self.pattern = arguments.regex
        if arguments.keyword is not None:
            if arguments.regex is not None or self.words:
                raise PenmathError("--keyword is a pattern of its own, and goes with no other or a word list")
            self.pattern = keyword_pattern(arguments.keyword)
        # Compiled now, so that a mistake in it is reported once and not for each input.
        self.automaton = compile_pattern(self.pattern, self.words)
        used = {node.name for node in walk(self.automaton.pattern.tree) if isinstance(node, Words)}
        for name in sorted(self.words.keys() - used):
            complain(rf"warning: the word list {name} is unused, as no --regex holds \L<{name}>")
        self._decoders: dict[Alphabet, Decoder] = {}

    def decoder(self, matrix: Matrix) -> Decoder:
        if matrix.alphabet not in self._decoders:
            self._decoders[matrix.alphabet] = Decoder(self.automaton, matrix.alphabet, method=self.method)
            self._decoders[matrix.alphabet].warm_up()
        return self._decoders[matrix.alphabet]


def run(arguments: Namespace) -> int:
    if arguments.top > MAX_ALTERNATIVES:
        raise PenmathError(f"--top has a limit of {MAX_ALTERNATIVES:,}")
    reader, constraint = MatrixReader.chosen(arguments), _Constraint(arguments)
    truths = None if arguments.truth is None else read_truths(arguments.truth)
    others = [
        file for file in (arguments.alphabet, arguments.truth, arguments.vocabulary) if file is not None
    ]
    sources = [source for path in arguments.inputs for source in find_matrices(path, others)]
    if arguments.save_matrix is not None and len(sources) > 1:
        raise PenmathError(f"--save-matrix takes one input, not {len(sources)}")
    truth_of = _truth_of_each([source.name for source in sources], truths, arguments.truth) if truths else {}

    def work(data: bytes, name: str) -> _Outcome:
        matrix = reader.read(data, name)
        if arguments.save_matrix is not None:
            write_matrix(arguments.save_matrix, matrix)
        found, alternatives, milliseconds = _decode(constraint.decoder(matrix), matrix, name, arguments)
        comparison = compare(matrix, found, truth_of[name]) if name in truth_of else None
        return _Outcome(matrix, found, alternatives, milliseconds, comparison)

    tally = Tally(jsonl=arguments.format == "jsonl")
    assumptions: set[str] = set()  # Each is reported once.
    counts = []
    for name, outcome in work_through(sources, work):
        if isinstance(outcome, PenmathError):
            tally.fail(name, outcome)
            counts += [ErrorCounts.of("", truth_of[name])] if name in truth_of else []
            continue
        tally.done += outcome.found is not None
        tally.unmatched += outcome.found is None
        if outcome.comparison:
            counts.append(outcome.comparison.counts)
            if outcome.comparison.problem:
                complain(f"{name}: the truth has no path: {outcome.comparison.problem}")
        if tally.jsonl:
            print_json(_record(name, outcome, arguments))
            continue
        if outcome.matrix.assumed and outcome.matrix.assumed not in assumptions:
            assumptions.add(outcome.matrix.assumed)
            complain(f"{name}: the values are taken as {outcome.matrix.assumed}")
        if outcome.found is None:
            complain(f"{name}: no path {'in the beam ' * (arguments.method == 'beam')}matches")
        for line in _lines(outcome, arguments):
            print_line(f"{name}\t{line}" if len(sources) > 1 else line)
        if outcome.comparison and len(sources) == 1:
            for lost in outcome.comparison.lost:
                complain(
                    f"frames {lost.start}-{lost.end}: {lost.text!r} for {lost.truth!r}, by {lost.margin:.2f}"
                )
    if counts:
        complain(ErrorCounts.total(counts))
    return tally.status


def _truth_of_each(names: list[str], truths: Truths, file: str) -> dict[str, str]:
    found = {}
    for name in names:
        with located(name):
            if (truth := truths.of(name)) is not None:
                found[name] = truth
    missing = [name for name in names if name not in found]
    if not found:
        raise PenmathError(f"{file}: no line names an input, such as {missing[0]}")
    if missing:
        more = f" and {len(missing) - 3:,} more" * (len(missing) > 3)
        complain(f"warning: left out of the rates, with no line in {file}: {', '.join(missing[:3])}{more}")
    return found


def _decode(
    decoder: Decoder, matrix: Matrix, name: str, arguments: Namespace
) -> tuple[Decoding | None, list[Decoding], float]:
    """The result, the texts to list, and the milliseconds that the result took."""
    start = time.perf_counter()
    if arguments.rank == "total":
        texts = decoder.alternatives(matrix.log_probs, arguments.top, "total")
        return texts[0] if texts else None, texts, 1000 * (time.perf_counter() - start)
    found = decoder.decode(matrix.log_probs)
    milliseconds = 1000 * (time.perf_counter() - start)
    texts = []
    if found and arguments.top > 1:
        try:
            for text in islice(decoder.texts(matrix.log_probs), arguments.top):
                texts.append(text)
        except PenmathError as error:
            complain(f"{name}: warning: only {len(texts) or 1} of {arguments.top} texts: {error}")
    return found, texts or ([found] if found else []), milliseconds


def _record(name: str, outcome: _Outcome, arguments: Namespace) -> dict[str, object]:
    matrix, found, alternatives, milliseconds, comparison = outcome
    record: dict[str, object] = {
        "file": name,
        **_summary(found),
        "path": found.path if found else None,
        "groups": {key: asdict(capture) for key, capture in found.groups.items()} if found else {},
        "alternatives": [_summary(alternative) for alternative in alternatives],
        "best_log_prob": matrix.best_log_prob,
        "assumed": matrix.assumed,
        "notes": matrix.notes,
        "ms": round(milliseconds, 3),
    }
    if arguments.keyword is not None and found:
        record["keyword"] = asdict(found.groups["keyword"]) | {"score": _score(matrix, found)}
    if arguments.truth is not None:
        forced = comparison and comparison.forced
        record |= {
            "truth": comparison and comparison.truth,
            "errors": comparison and comparison.counts.errors,
            "word_errors": comparison and comparison.counts.word_errors,
            "truth_log_prob": forced and forced.log_prob,
            "truth_total_log_prob": forced and forced.total_log_prob,
            "truth_path": forced and forced.path,
            "lost": [asdict(lost) for lost in comparison.lost] if comparison else [],
        }
    return record


def _summary(found: Decoding | None) -> dict[str, object]:
    return {key: getattr(found, key) if found else None for key in ("text", "log_prob", "total_log_prob")}


def _score(matrix: Matrix, found: Decoding) -> float:
    """What the constraint costs: 0 where the best path meets it as it is."""
    return min(0.0, round(found.log_prob - matrix.best_log_prob, 9))


def _lines(outcome: _Outcome, arguments: Namespace) -> list[str]:
    lines = []
    for found in outcome.alternatives:
        fields = [found.text]
        if arguments.top > 1:
            fields.append(f"{found.total_log_prob if arguments.rank == 'total' else found.log_prob:.6f}")
        if arguments.keyword is not None:
            place = found.groups["keyword"]
            fields += f"frames {place.start}-{place.end}", f"score {_score(outcome.matrix, found):.3f}"
        if outcome.comparison:
            truth = outcome.comparison.truth
            fields += f"errors {ErrorCounts.of(found.text, truth).errors}", f"truth {truth}"
        lines.append("\t".join(fields))
    return lines
