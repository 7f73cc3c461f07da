"""The options that choose a recogniser, for the commands that read ink."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from functools import cache

from penmath.document_file import Page
from penmath.errors import PenmathError
from penmath.grading.interface import Grader
from penmath.grammar import load_grammar
from penmath.recognizer import Recognizer
from penmath.recognizer import load_grader as load_grader

_grammar = cache(load_grammar)
load_grader = cache(load_grader)


def add_recognizer_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--grammar",
        metavar="NAME|FILE",
        help="math, paper, arithmetic or a grammar file (default: a document's own, otherwise math)",
    )
    parser.add_argument(
        "--grades",
        choices=("learned", "paper"),
        default="learned",
        help="the network's grades, or MacLean and Labahn's (default: learned)",
    )


@dataclass(frozen=True)
class Setup:
    """Makes recognisers. It can be sent to another process; each loads the grammar and the model once."""

    grammar: str | None
    grades: str

    @classmethod
    def chosen(cls, arguments: Namespace) -> "Setup":
        """A bad grammar is reported here, once, and not for every file."""
        if arguments.grammar:
            _grammar(arguments.grammar)
        return cls(arguments.grammar, arguments.grades)

    def grader(self) -> Grader:
        return load_grader(self.grades)

    def blank(self, grader: Grader | None = None, grammar: str = Page.grammar) -> Recognizer:
        return Recognizer(_grammar(self.grammar or grammar), grader or self.grader())

    def holding(self, page: Page) -> Recognizer:
        """A recogniser with a page's strokes and locks."""
        if not page.strokes:
            raise PenmathError("holds no strokes")
        recognizer = self.blank(grammar=page.grammar)
        recognizer.strokes = {id: stroke.points for id, stroke in page.strokes.items()}
        recognizer.locks = page.all_locks
        return recognizer
