"""The options that choose a recogniser, for the commands that read ink."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from functools import cache

from penmath.errors import PenmathError
from penmath.grading.interface import Grader
from penmath.grading.samples import Sample, SampleStore
from penmath.grading.teaching import TaughtGrader, taught_grammar
from penmath.grammar import Grammar, load_grammar
from penmath.page import Page
from penmath.recognizer import Recognizer, load_grader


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
    parser.add_argument("--taught", action="store_true", help="use the samples that you taught in the window")


@dataclass(frozen=True)
class Setup:
    """Makes recognisers. It can be sent to another process; each loads the grammar and the model once."""

    grammar: str | None
    grades: str
    taught: bool

    @classmethod
    def chosen(cls, arguments: Namespace) -> "Setup":
        """A bad grammar or file of samples is reported here, once, and not for every input."""
        if arguments.taught and arguments.grades != "learned":
            raise PenmathError("--taught works with the learned grades only")
        _grammar(arguments.grammar or Page.grammar, arguments.taught)
        return cls(arguments.grammar, arguments.grades, arguments.taught)

    def grader(self) -> Grader:
        return _grader(self.grades, self.taught)

    def blank(self, grader: Grader | None = None, grammar: str = Page.grammar) -> Recognizer:
        return Recognizer(_grammar(self.grammar or grammar, self.taught), grader or self.grader())

    def holding(self, page: Page) -> Recognizer:
        """A recogniser with a page's strokes and locks."""
        if not page.strokes:
            raise PenmathError("holds no strokes")
        recognizer = self.blank(grammar=page.grammar)
        recognizer.strokes = {id: stroke.points for id, stroke in page.strokes.items()}
        recognizer.locks = page.all_locks
        return recognizer


@cache
def _samples() -> tuple[Sample, ...]:
    return SampleStore().samples


@cache
def _grammar(name: str, taught: bool) -> Grammar:
    return taught_grammar(load_grammar(name), _samples()) if taught else load_grammar(name)


@cache
def _grader(name: str, taught: bool) -> Grader:
    return TaughtGrader(_samples()) if taught else load_grader(name)
