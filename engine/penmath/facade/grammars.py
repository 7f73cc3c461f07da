"""The shipped grammars, and the grammar files that documents name."""

from penmath.grammar import Grammar as Grammar
from penmath.grammar import load_grammar as load_grammar
from penmath.grammar import parse_grammar
from penmath.grammar.reader import SHIPPED as SHIPPED
from penmath.grammar.reader import grammar_text as grammar_text
from penmath.grammar.references import referenced_text as referenced_text
from penmath.grammar.references import relative as relative
from penmath.grammar.references import resolved as resolved


def checked_grammar(text: str, path: str) -> Grammar:
    """The grammar in a file's text. It is analysed too, since some mistakes show only then."""
    from penmath.grammar.analysis import analyse

    grammar = parse_grammar(text, path)
    analyse(grammar)
    return grammar
