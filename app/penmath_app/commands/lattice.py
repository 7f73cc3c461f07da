"""`penmath lattice`: the paths of a lattice that a pattern, a word list or a grammar accepts."""

import sys
from argparse import ArgumentParser, Namespace
from itertools import islice
from pathlib import Path

from penmath._support.textfiles import decode_text
from penmath.decoding.lattices import Corrector, Lattice, from_candidates, from_matrix
from penmath.decoding.lattices.openfst import parse_lattice
from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import MAX_MATRIX_BYTES, SUFFIXES
from penmath.decoding.network import check_line
from penmath.errors import located
from penmath.formats.registry import holds_ink, parse_page
from penmath.grammar import load_grammar
from penmath.patterns.wordlists import read_words
from penmath_app.commands.matrix_options import MatrixReader, add_matrix_options
from penmath_app.commands.pattern_options import add_words, read_word_lists
from penmath_app.console import DONE, PARTLY, input_name, positive_integer, print_json, print_line, read_input

EXAMPLES = """examples:
  penmath lattice digits.fst --regex '[0-9]+' --top 3
  penmath lattice line.fst --vocabulary words.txt --split --format text
  penmath lattice sum.inkml --grammar arithmetic
  penmath lattice line.csv --alphabet letters.txt --regex '[a-z ]+'
"""


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add = parser.add_argument
    add("file", metavar="FILE", help="an OpenFst text acceptor (- for standard input), a CTC matrix, or ink")
    language = parser.add_mutually_exclusive_group(required=True)
    language.add_argument("--regex", metavar="PATTERN", help="accept what this pattern matches")
    language.add_argument("--grammar", metavar="NAME|FILE", help="accept what its left-to-right rules derive")
    language.add_argument("--vocabulary", metavar="FILE", help="accept the words of this list")
    add_words(parser)
    add("--split", action="store_true", help="accept a row of accepted pieces, and give the split")
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument("--top", type=positive_integer, metavar="K", help="the K best paths (default: 1)")
    amount.add_argument("--all", action="store_true", help="every path, each as soon as it is found")
    add("--distinct", action="store_true", help="only the best of paths that read alike; implied for CTC")
    add("--ctc", action="store_true", help="read ink with the CTC network, not as symbol candidates")
    add_matrix_options(parser)
    add("--format", choices=("text", "jsonl"), default="jsonl", help="text is the penalty, then the pieces")


def run(arguments: Namespace) -> int:
    corrector = _corrector(arguments)
    lattice, distinct = _read(arguments), arguments.distinct
    if isinstance(lattice, Matrix):  # Many of its paths spell each text.
        lattice, distinct = from_matrix(lattice.log_probs, lattice.alphabet.labels), True
    paths = corrector.paths(lattice, split=arguments.split, distinct=distinct)
    status = PARTLY
    for path in paths if arguments.all else islice(paths, min(arguments.top or 1, sys.maxsize)):
        status = DONE
        if arguments.format == "jsonl":
            print_json({"text": path.text, "penalty": path.penalty, "pieces": path.pieces})
        else:
            print_line(f"{path.penalty:g}\t{' '.join(path.pieces)}")
    return status


def _corrector(arguments: Namespace) -> Corrector:
    if arguments.grammar is not None:
        return Corrector(load_grammar(arguments.grammar))
    if arguments.vocabulary is not None:
        return Corrector(r"\L<vocabulary>", {"vocabulary": read_words(arguments.vocabulary)})
    return Corrector(arguments.regex, read_word_lists(arguments))


def _read(arguments: Namespace) -> Lattice | Matrix:
    name, data = input_name(arguments.file), read_input(arguments.file, MAX_MATRIX_BYTES)
    if holds_ink(data) and not arguments.ctc:
        from penmath.recognizer import Recognizer

        strokes = parse_page(data, name).strokes
        with located(name):
            check_line(strokes)
        recognizer = Recognizer()
        recognizer.strokes = {id: stroke.points for id, stroke in strokes.items()}
        return from_candidates(recognizer.candidates(), recognizer.strokes)
    if holds_ink(data) or arguments.alphabet or Path(name).suffix.lower() in SUFFIXES:
        return MatrixReader.chosen(arguments).read(data, name)
    return parse_lattice(decode_text(data, name), name)
