"""The grammar file format and its analysis."""

from penmath.grammar.reader import load_grammar, parse_grammar
from penmath.grammar.rules import Grammar, Rule, Terminal

__all__ = ["Grammar", "Rule", "Terminal", "load_grammar", "parse_grammar"]
