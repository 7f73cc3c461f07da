"""`penmath lattice`: the paths of a lattice that a pattern, a word list or a grammar accepts."""

import math
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from itertools import islice
from pathlib import Path

from penmath.decoding.lattices import Corrector, from_candidates, from_matrix
from penmath.decoding.lattices.files import (
    FORMS,
    JOINS,
    SIDES,
    Options,
    Utterance,
    parse_lattices,
    read_symbols,
)
from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import MAX_MATRIX_BYTES, SUFFIXES
from penmath.decoding.network import check_line
from penmath.errors import located
from penmath.formats.registry import holds_ink, parse_page
from penmath.grammar import load_grammar
from penmath.patterns.wordlists import read_words
from penmath_app.commands.matrix_options import add_matrix_options
from penmath_app.commands.matrix_reader import MatrixReader
from penmath_app.commands.pattern_options import add_words, read_word_lists
from penmath_app.console import (
    DONE,
    PARTLY,
    complain,
    input_name,
    positive_integer,
    print_json,
    print_line,
    read_input,
)

EXAMPLES = """examples:
  penmath lattice digits.fst --regex '[0-9]+' --top 3
  penmath lattice line.fst --vocabulary words.txt --split --format text
  penmath lattice sum.inkml --grammar arithmetic
  penmath lattice line.csv --alphabet letters.txt --regex '[a-z ]+'
  penmath lattice lat.txt --symbols words.txt --acoustic-scale 0.1 --regex '.*'
"""


def configure(parser: ArgumentParser) -> None:
    parser.epilog = EXAMPLES
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="an OpenFst, Kaldi or HTK lattice (- for standard input), a matrix, or ink",
    )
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
    files = parser.add_argument_group("lattice files").add_argument
    files("--form", choices=FORMS, help="what the file is, where its content leaves a doubt")
    files("--symbols", metavar="FILE", help="a symbol table, such as words.txt, for numbered labels")
    files("--side", choices=SIDES, default="output", help="which of a transducer's labels (default: output)")
    files("--join", choices=JOINS, help="words get spaces between them (default for Kaldi and HTK)")
    files("--acoustic-scale", type=_scale, metavar="X", help="of acoustic costs (default: the file's, or 1)")
    files("--lm-scale", type=_scale, metavar="X", help="of language model costs (default: the file's, or 1)")
    add("--format", choices=("text", "jsonl"), default="jsonl", help="text is the penalty, then the pieces")


def _scale(text: str) -> float:
    try:
        if 0 <= (scale := float(text)) < math.inf:
            return scale
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number from 0 up, such as 0.1, not {text!r}")


def run(arguments: Namespace) -> int:
    corrector = _corrector(arguments)
    read = _read(arguments)
    if isinstance(read, Matrix):
        lattice = from_matrix(read.log_probs, read.alphabet.labels, trimmed=read.alphabet.trimmed)
        utterances, distinct = [Utterance(None, lattice, ())], True  # Many of its paths spell each text.
    else:
        utterances, distinct = read, arguments.distinct
    for note in dict.fromkeys(note for utterance in utterances for note in utterance.notes):
        complain(f"{input_name(arguments.file)}: note: {note}")

    status = DONE
    for name, lattice, _ in utterances:
        paths, found = corrector.paths(lattice, split=arguments.split, distinct=distinct), False
        for path in paths if arguments.all else islice(paths, min(arguments.top or 1, sys.maxsize)):
            found = True
            if arguments.format == "jsonl":
                named = {} if name is None else {"utterance": name}
                print_json({**named, "text": path.text, "penalty": path.penalty, "pieces": path.pieces})
            else:
                prefix = f"{name}\t" if len(utterances) > 1 else ""
                print_line(f"{prefix}{path.penalty:g}\t{' '.join(path.pieces)}")
        if not found:
            status = PARTLY
            if len(utterances) > 1:
                complain(f"{name}: no path is accepted")
    return status


def _corrector(arguments: Namespace) -> Corrector:
    if arguments.grammar is not None:
        return Corrector(load_grammar(arguments.grammar))
    if arguments.vocabulary is not None:
        return Corrector(r"\L<vocabulary>", {"vocabulary": read_words(arguments.vocabulary)})
    return Corrector(arguments.regex, read_word_lists(arguments))


def _read(arguments: Namespace) -> list[Utterance] | Matrix:
    name, data = input_name(arguments.file), read_input(arguments.file, MAX_MATRIX_BYTES)
    if holds_ink(data) and not arguments.ctc:
        from penmath.recognizer import Recognizer

        strokes = parse_page(data, name).strokes
        with located(name):
            check_line(strokes)
        recognizer = Recognizer()
        recognizer.strokes = {id: stroke.points for id, stroke in strokes.items()}
        return [Utterance(None, from_candidates(recognizer.candidates(), recognizer.strokes), ())]
    if holds_ink(data) or arguments.alphabet or Path(name).suffix.lower() in SUFFIXES:
        return MatrixReader.chosen(arguments).read(data, name)
    symbols = None if arguments.symbols is None else read_symbols(arguments.symbols)
    scales = arguments.acoustic_scale, arguments.lm_scale
    return parse_lattices(
        data, name, Options(arguments.form, symbols, arguments.side, arguments.join, *scales)
    )
