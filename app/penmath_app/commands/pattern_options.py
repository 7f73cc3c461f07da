"""The options that several commands with patterns share."""

from argparse import ArgumentParser, Namespace

from penmath.errors import PenmathError
from penmath.patterns.wordlists import read_words


def add_tolerance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--tolerance",
        type=float,
        default=0,
        metavar="SHARE",
        help="let a constraint's sides differ by this share of the greater, such as 0.15",
    )


def add_words(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--words",
        action="append",
        default=[],
        metavar="NAME=FILE",
        help=r"a word list, one word a line, for \L<NAME> in the pattern; may be repeated",
    )


def read_word_lists(arguments: Namespace) -> dict[str, tuple[str, ...]]:
    lists = {}
    for option in arguments.words:
        name, _, path = option.partition("=")
        if not (name and path):
            raise PenmathError(f"--words takes NAME=FILE, not {option!r}")
        lists[name] = read_words(path)
    return lists
