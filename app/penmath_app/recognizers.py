"""The options that choose a recogniser, for the commands that read ink."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from penmath.errors import PenmathError
from penmath.grading.interface import Grader
from penmath.grading.samples import Sample, SampleStore
from penmath.grading.teaching import TaughtGrader, taught_grammar
from penmath.grammar import Grammar, load_grammar, parse_grammar
from penmath.grammar.analysis import analyse
from penmath.grammar.reader import SHIPPED
from penmath.grammar.references import referenced_text, resolved
from penmath.notation.labels import PREFERABLE
from penmath.pages.page import Page
from penmath.recognizer import Recognizer, load_grader
from penmath_app.console import complain


def add_recognizer_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--grammar",
        metavar="NAME|FILE",
        help="math, paper, arithmetic or a grammar file "
        "(default: a document's own if it has no templates, otherwise math)",
    )
    parser.add_argument(
        "--grades",
        choices=("learned", "paper"),
        default="learned",
        help="the network's grades, or MacLean and Labahn's (default: learned)",
    )
    parser.add_argument("--taught", action="store_true", help="use the samples that you taught in the window")
    parser.add_argument(
        "--variant",
        action="append",
        choices=[label[1:] for label in PREFERABLE],
        metavar="NAME",
        help=f"write this form in place of the plain symbol: {', '.join(label[1:] for label in PREFERABLE)}",
    )


@dataclass(frozen=True)
class Setup:
    """Makes recognisers. It can be sent to another process; each loads the grammar and the model once."""

    grammar: str | None
    grades: str
    taught: bool
    variants: frozenset[str] = frozenset()

    @classmethod
    def chosen(cls, arguments: Namespace) -> "Setup":
        """A bad grammar or file of samples is reported here, once, and not for every input."""
        if arguments.taught and arguments.grades != "learned":
            raise PenmathError("--taught works with the learned grades only")
        _grammar(arguments.grammar or Page.grammar, arguments.taught)
        variants = frozenset(f"\\{name}" for name in arguments.variant or ())
        return cls(arguments.grammar, arguments.grades, arguments.taught, variants)

    def grader(self) -> Grader:
        return _grader(self.grades, self.taught)

    def blank(self, grader: Grader | None = None) -> Recognizer:
        grammar = _grammar(self.grammar or Page.grammar, self.taught)
        return Recognizer(_with_variants(grammar, self.variants), grader or self.grader())

    def holding(self, page: Page, file: str) -> Recognizer:
        """A recogniser with the strokes and locks of the page in a file."""
        if not page.strokes:
            raise PenmathError("holds no strokes")
        recognizer = Recognizer(self.grammar_for(page, file), self.grader())
        recognizer.strokes = {id: stroke.points for id, stroke in page.strokes.items()}
        recognizer.locks = page.all_locks
        return recognizer

    def grammar_for(self, page: Page, file: str) -> Grammar:
        """The one that was asked for, or else the page's own if it is safe to use."""
        return _with_variants(self._plain_grammar_for(page, file), self.variants)

    def _plain_grammar_for(self, page: Page, file: str) -> Grammar:
        if self.grammar or page.grammar in SHIPPED:
            return _grammar(self.grammar or page.grammar, self.taught)
        path = resolved(page.grammar, Path(file))
        try:
            grammar = _documents_own(referenced_text(path), path, self.taught)
        except PenmathError as error:
            complain(f"{file}: read by math, as its own grammar cannot be used: {error}")
            return _grammar(Page.grammar, self.taught)
        complain(f"{file}: read by its own grammar, {path}")
        return grammar


@lru_cache(maxsize=8)
def _documents_own(text: str, path: str, taught: bool) -> Grammar:
    """Rules alone only choose among readings. Templates can write anything, so the user must ask for them."""
    grammar = parse_grammar(text, path)
    if any(rule.templates for rule in grammar.rules):
        raise PenmathError(
            f"{path} has templates, which can write any text; if you trust it, give it as --grammar"
        )
    grammar = taught_grammar(grammar, _samples()) if taught else grammar
    analyse(grammar)  # Some mistakes show only here.
    return grammar


@lru_cache(maxsize=8)
def _with_variants(grammar: Grammar, variants: frozenset[str]) -> Grammar:
    return grammar.with_variants(variants)


@cache
def _samples() -> tuple[Sample, ...]:
    return SampleStore().samples


@cache
def _grammar(name: str, taught: bool) -> Grammar:
    return taught_grammar(load_grammar(name), _samples()) if taught else load_grammar(name)


@cache
def _grader(name: str, taught: bool) -> Grader:
    return TaughtGrader(_samples()) if taught else load_grader(name)
