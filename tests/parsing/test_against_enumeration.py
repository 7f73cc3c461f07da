"""The parser beside plain enumeration, which has no table, no classes and no pruning."""

import math
import random
from functools import cache
from itertools import islice, pairwise, product

import pytest
from fixed_grades import FixedGrades, RandomGrader, random_stroke

from penmath.grammar import Terminal, parse_grammar
from penmath.grammar.analysis import analyse
from penmath.grammar.rules import RELATIONS, TURNED
from penmath.notation.layout import BACKWARD, FROM_TAIL, Link
from penmath.notation.reading import score_of
from penmath.parsing.candidates import choose
from penmath.parsing.extraction import Extraction
from penmath.parsing.orders import orders
from penmath.parsing.parser import Parser
from penmath.parsing.thresholds import Beam
from penmath.parsing.weights import GradedForest

GRAMMAR = parse_grammar(r"""
    sum -> row | sum '+' row
    row -> factor
    row -> row factor
        penalty: 0.25
    factor -> atom | '(' sum ')'
    factor -superscript-> atom sum
    factor -subscript-> atom atom | atom @root
    atom -> 'a' | 'b' | root
    atom -> '+' | '-'
        penalty: 1.5
    atom -below-> sum @'-' sum | 'a' row
    root -inside-> '\sqrt' sum
""")
LABELS = ["a", "b", "+", "-", "(", ")", r"\sqrt"]
EVERYTHING = Beam(1e3, 1e3, 1e3, 1e3)


def enumerate_layouts(strokes, grades):
    """The best score of every layout. A tree is its score, its facts, its head and its tail."""
    all_orders = orders(strokes).tolist()
    symbols = {frozenset(group.strokes): group.labels for group in grades.groups}

    @cache
    def partitions(whole, count):
        if count == 1:
            return {(whole,)}
        sides = set()
        for order in all_orders:
            inside = [n for n in order if n in whole]
            sides |= {frozenset(s) for cut in range(1, len(whole)) for s in (inside[:cut], inside[cut:])}
        return {(side, *rest) for side in sides for rest in partitions(whole - side, count - 1)}

    def join(parts, links):
        score, facts = sum(part[0] for part in parts), frozenset().union(*(part[1] for part in parts))
        for (first, second), link in zip(pairwise(parts), links, strict=True):
            anchor, other = (second, first) if link in BACKWARD else (first, second)
            parent, child = anchor[3] if link in FROM_TAIL else anchor[2], other[2]
            score += len(child) * grades.between(link, parent, child)
            facts |= {(parent, link, child)}
        anchor = parts[bool(links) and links[0] in BACKWARD]
        return score, facts, anchor[2], parts[-1][3] if Link.RIGHT in links else anchor[3]

    @cache
    def trees(part, whole):
        if isinstance(part, Terminal):
            grade = symbols.get(whole, {}).get(part.label)
            return [] if grade is None else [(grade * len(whole), {(whole, part.label)}, whole, whole)]
        found = []
        for rule in (rule for rule in GRAMMAR.rules if rule.name == part):
            links = [RELATIONS[rule.relation]] * (len(rule.parts) - 1)
            links[:1] = [TURNED[rule.relation]] if rule.turned else links[:1]
            for sets in partitions(whole, len(rule.parts)):
                for parts in product(*map(trees, rule.parts, sets)):
                    score, *rest = join(parts, links)
                    found += [(score - rule.penalty, *rest)] if score > -math.inf else []
        return found

    best = {}
    for score, facts, _, _ in trees(GRAMMAR.start, frozenset(strokes)):
        best[facts] = max(score, best.get(facts, score))
    return best


def facts_of(reading):
    layout = reading.symbols
    links = {(layout[s.parent].strokes, s.link, s.strokes) for s in layout if s.parent is not None}
    return frozenset({(s.strokes, s.label) for s in layout} | links)


def random_page(seed):
    draw = random.Random(seed)
    strokes = {n: random_stroke(draw) for n in range(draw.randint(1, 5))}
    grader = RandomGrader(LABELS, tuple(Link)[:7], density=draw.choice([0.1, 0.2, 0.3]))
    return strokes, grader, grader.grade(list(strokes.values()))


def extract(strokes, grader, grades, selection=None):
    candidates = choose(strokes, grades, (), EVERYTHING, selection=selection)
    forest = Parser(analyse(GRAMMAR), grader.shape).parse(candidates)
    return forest and Extraction(GradedForest(forest, candidates, analyse(GRAMMAR)))


def test_all_trees_come_once_and_in_order_so_no_pruning_loses_a_parse():
    compared = 0
    for seed in range(80):
        strokes, grader, grades = random_page(seed)
        expected = enumerate_layouts(strokes, grades)
        trees = extract(strokes, grader, grades)
        readings = [trees.reading(tree) for tree in trees] if trees else []
        assert [score_of(r) for r in readings] == pytest.approx(sorted(expected.values())[::-1], abs=1e-4), (
            seed
        )
        assert {facts_of(r): score_of(r) for r in readings} == pytest.approx(expected, abs=1e-4), seed
        compared += len(readings)
    assert compared > 2000


def test_a_selection_is_ranked_by_the_best_whole_that_holds_each_of_its_layouts():
    compared = 0
    for seed in range(100, 160):
        strokes, grader, grades = random_page(seed)
        selection = frozenset(random.Random(seed).sample(sorted(strokes), (len(strokes) + 1) // 2))
        expected = {}
        for facts, score in enumerate_layouts(strokes, grades).items():
            own = frozenset(f for f in facts if f[0] <= selection and (len(f) == 2 or f[2] <= selection))
            symbols = [fact[0] for fact in own if len(fact) == 2]
            if sum(map(len, symbols)) == len(selection) and len(own) == 2 * len(symbols) - 1:
                expected[own] = max(score, expected.get(own, score))
        trees = extract(strokes, grader, grades, selection)
        scores = [trees.score(tree) for tree in trees] if trees else []
        ranked = sorted(expected.values(), reverse=True)
        assert [s - scores[0] for s in scores] == pytest.approx([s - ranked[0] for s in ranked], abs=1e-4), (
            seed
        )
        compared += len(scores)
    assert compared > 150


def test_a_margin_is_what_the_best_tree_that_reads_the_symbol_otherwise_loses():
    compared = 0
    for seed in range(200, 240):
        strokes, grader, grades = random_page(seed)
        if not (trees := extract(strokes, grader, grades)):
            continue
        layouts, best = enumerate_layouts(strokes, grades), trees.reading(next(iter(trees)))
        for symbol, margin in trees.margins().items():
            own = {fact for fact in facts_of(best) if fact[0 if len(fact) == 2 else 2] == symbol}

            def differs(facts, own=own, symbol=symbol):
                return {fact for fact in facts if fact[0 if len(fact) == 2 else 2] == symbol} != own

            rival = max((score for facts, score in layouts.items() if differs(facts)), default=-math.inf)
            assert margin == pytest.approx((score_of(best) - rival) / len(symbol), abs=1e-4), seed
            compared += 1
    assert compared > 50


def test_ranking_is_lazy():
    """Forty strokes with two labels each have a trillion readings."""
    strokes = {n: random_stroke(random.Random(0)) + 30 * n for n in range(40)}
    symbols = {(n,): {"a": -0.1, "b": -1 - n / 100} for n in strokes}
    grades = FixedGrades(40, symbols, {(Link.RIGHT, n, n + 1): 0.0 for n in range(39)})
    trees = extract(strokes, RandomGrader(LABELS), grades)
    assert [trees.reading(tree).latex for tree in islice(trees, 3)] == [
        "a" * 40,
        "b" + "a" * 39,
        "ab" + "a" * 38,
    ]
