"""The options that say what a CTC matrix's columns mean. The window takes them too."""

from argparse import ArgumentParser, ArgumentTypeError


def add_matrix_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--alphabet",
        metavar="FILE",
        help="a matrix's labels: a string of characters, one token a line, JSON, or a toolkit's vocabulary",
    )
    parser.add_argument(
        "--blank",
        type=_blank,
        metavar="first|last|N",
        help="the blank's column, from 0 (default: as the alphabet says, or else last)",
    )


def _blank(text: str) -> int:
    try:
        return {"first": 0, "last": -1}[text] if text.isalpha() else int(text)
    except (KeyError, ValueError):
        raise ArgumentTypeError(f"expected first, last or a column's number, not {text!r}") from None
