from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from penmath.parsing import bits
from penmath.parsing.invariants import check_forest, check_table
from penmath.parsing.parser import Parser
from penmath.parsing.table import EDGES, Edge, Node, Set, Split
from penmath.recognizer import Recognizer
from penmath.synthesis.typed import ink_from_latex


@pytest.fixture
def parsed(monkeypatch):
    """The parser and the forest of one formula."""
    found, parse = [], Parser.parse
    monkeypatch.setattr(
        Parser, "parse", lambda *given: found.append((given[0], parse(*given))) or found[-1][1]
    )
    recognizer = Recognizer()
    recognizer.strokes = dict(enumerate(ink_from_latex("x^2+1")[0]))
    recognizer.best()
    return found[0]


def test_a_parse_keeps_the_invariants(parsed):
    parser, forest = parsed
    check_table(parser.table, parser.analysis)
    check_forest(forest, parser.analysis)


@pytest.mark.parametrize("column", [Edge.NODE, Edge.STEP, Edge.FIRST, Edge.SECOND])
def test_a_wrong_edge_is_noticed(parsed, column):
    parser, forest = parsed
    edges = forest.edges.copy()
    edges[np.flatnonzero(edges[:, Edge.SECOND] > 0)[-1], column] = 0
    with pytest.raises(AssertionError):
        check_forest(replace(forest, edges=edges), parser.analysis)


@pytest.mark.parametrize(
    ("array", "column"), [("sets", Set.SIZE), ("splits", Split.FIRST), ("nodes", Node.SET)]
)
def test_a_damaged_table_is_noticed(parsed, array, column):
    parser, _ = parsed
    assert parser.table.used[EDGES]
    getattr(parser.table, array)[0, column] = 0
    with pytest.raises(AssertionError):
        check_table(parser.table, parser.analysis)


def test_the_plain_count_of_trailing_zeros_is_the_processors():
    count = njit(lambda word: bits.trailing_zeros(word))
    for place in range(64):
        word = np.uint64((0x9E3779B97F4A7C15 << place) % 2**64)
        assert bits.plain_trailing_zeros(word) == count(word) == place
