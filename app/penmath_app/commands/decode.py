"""`penmath decode`: CTC matrices or ink in, their most likely texts under a constraint out."""

import os
import time
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

from penmath._support.textfiles import read_bytes
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.decoder import ANY_TEXT, MAX_ALTERNATIVES, METHODS, Decoder, keyword_pattern
from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import MAX_MATRIX_BYTES, SUFFIXES, write_matrix
from penmath.decoding.results import Decoding
from penmath.errors import PenmathError
from penmath.formats.sources import Source, find_sources, is_hidden
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.syntax import Words, walk
from penmath.patterns.wordlists import read_words
from penmath_app.batch import work_through
from penmath_app.commands.matrix_options import MatrixReader, add_matrix_options
from penmath_app.commands.pattern_options import add_words, read_word_lists
from penmath_app.console import Tally, complain, positive_integer, print_json, print_line

EXAMPLES = r"""examples:
  penmath decode number.inkml --regex '[0-9]{3,5}'
  penmath decode line.npy --alphabet chars.txt --blank first --top 5
  penmath decode word.csv --alphabet chars.txt --vocabulary words.txt
  penmath decode form.npz --regex '(?P<zip>[0-9]{5}) \L<town>' --words town=towns.txt
  penmath decode lines/ --alphabet vocab.json --keyword family --format jsonl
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
    parser.add_argument("--save-matrix", metavar="FILE", help="save the one input's log-probabilities")
    parser.add_argument("--format", choices=("text", "jsonl"), default="text")


class _Outcome(NamedTuple):
    matrix: Matrix
    found: Decoding | None
    alternatives: list[Decoding]
    milliseconds: float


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
    sources = [source for path in arguments.inputs for source in _sources(path, arguments.alphabet)]
    if arguments.save_matrix is not None and len(sources) > 1:
        raise PenmathError(f"--save-matrix takes one input, not {len(sources)}")

    def work(data: bytes, name: str) -> _Outcome:
        matrix = reader.read(data, name)
        if arguments.save_matrix is not None:
            write_matrix(arguments.save_matrix, matrix)
        decoder = constraint.decoder(matrix)
        start = time.perf_counter()
        found = decoder.decode(matrix.log_probs)
        milliseconds = 1000 * (time.perf_counter() - start)
        if found and arguments.top > 1:
            return _Outcome(
                matrix, found, decoder.alternatives(matrix.log_probs, arguments.top), milliseconds
            )
        return _Outcome(matrix, found, [found] if found else [], milliseconds)

    tally = Tally(jsonl=arguments.format == "jsonl")
    assumptions: set[str] = set()  # Each is reported once.
    for name, outcome in work_through(sources, work):
        if isinstance(outcome, PenmathError):
            tally.fail(name, outcome)
            continue
        tally.done += outcome.found is not None
        tally.unmatched += outcome.found is None
        if tally.jsonl:
            print_json(_record(name, outcome, arguments.keyword))
            continue
        if outcome.matrix.assumed and outcome.matrix.assumed not in assumptions:
            assumptions.add(outcome.matrix.assumed)
            complain(f"{name}: the values are taken as {outcome.matrix.assumed}")
        if outcome.found is None:
            complain(f"{name}: no path {'in the beam ' * (arguments.method == 'beam')}matches")
        for line in _lines(outcome, arguments):
            print_line(f"{name}\t{line}" if len(sources) > 1 else line)
    return tally.status


def _sources(name: str, alphabet: str | None) -> list[Source]:
    """One file, the ink in a zip, or the matrices in a folder. A folder without any gives its ink."""
    path = Path(name)
    try:
        files = [file for file in sorted(path.rglob("*")) if _is_matrix(file, path, alphabet)]
    except OSError:
        files = []  # Reading it will say why.
    if files:
        return [Source(str(file), partial(read_bytes, file, MAX_MATRIX_BYTES)) for file in files]
    if path.suffix.lower() == ".zip" or os.path.isdir(name):  # noqa: PTH112 (never raises)
        return find_sources([name])
    return [Source(name, partial(read_bytes, name, MAX_MATRIX_BYTES))]


def _is_matrix(file: Path, folder: Path, alphabet: str | None) -> bool:
    if is_hidden(file.relative_to(folder)) or file.suffix.lower() not in (*SUFFIXES, ".tsv"):
        return False
    return file.is_file() and (alphabet is None or not file.samefile(alphabet))


def _record(name: str, outcome: _Outcome, keyword: str | None) -> dict[str, object]:
    matrix, found, alternatives, milliseconds = outcome
    record: dict[str, object] = {
        "file": name,
        **_summary(found),
        "path": found.path if found else None,
        "groups": {key: asdict(capture) for key, capture in found.groups.items()} if found else {},
        "alternatives": [_summary(alternative) for alternative in alternatives],
        "best_log_prob": matrix.best_log_prob,
        "assumed": matrix.assumed,
        "ms": round(milliseconds, 3),
    }
    if keyword is not None and found:
        record["keyword"] = asdict(found.groups["keyword"]) | {"score": _score(matrix, found)}
    return record


def _summary(found: Decoding | None) -> dict[str, object]:
    return {key: getattr(found, key) if found else None for key in ("text", "log_prob", "total_log_prob")}


def _score(matrix: Matrix, found: Decoding) -> float:
    """What the constraint costs: 0 where the best path meets it as it is."""
    return min(0.0, round(found.log_prob - matrix.best_log_prob, 9))


def _lines(outcome: _Outcome, arguments: Namespace) -> list[str]:
    lines = []
    for found in outcome.alternatives:
        fields = [found.text, f"{found.log_prob:.6f}"] if arguments.top > 1 else [found.text]
        if arguments.keyword is not None:
            place = found.groups["keyword"]
            fields += f"frames {place.start}-{place.end}", f"score {_score(outcome.matrix, found):.3f}"
        lines.append("\t".join(fields))
    return lines
