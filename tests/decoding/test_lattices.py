import functools
import itertools
import math
import random
import re

import numpy as np
import pytest

from penmath.decoding.lattices import earley, regular
from penmath.decoding.lattices.correction import Corrector
from penmath.decoding.lattices.files import parse_lattices, read_lattice
from penmath.decoding.lattices.lattice import Lattice
from penmath.decoding.lattices.sources import from_candidates, from_matrix
from penmath.errors import PenmathError
from penmath.grading.interface import Group
from penmath.grammar import Grammar, Rule, Terminal, load_grammar, parse_grammar

PATTERNS = ["a*b", "(ab|a)(b|ba)?", "(a|b)*a", "a*", "(a*b*)*", "ab|ba|aa", ""]


def parse_lattice(text):
    return parse_lattices(text.encode(), "lattice")[0].lattice


def random_lattice(rng, labels):
    size = rng.randint(1, 6)
    arcs = [
        (source, rng.randint(source + 1, min(source + 2, size)), rng.choice(labels), rng.randint(-2, 6) / 2)
        for source in range(size)
        for _ in range(rng.randint(1, 3))
    ]
    rng.shuffle(arcs)
    return arcs, {size: rng.randint(0, 1), rng.randint(0, size): 0.5}


def every_path(arcs, finals, vertex=0):
    if vertex in finals:
        yield (), finals[vertex]
    for source, target, label, penalty in arcs:
        if source == vertex:
            for labels, rest in every_path(arcs, finals, target):
                yield (label,) * bool(label) + labels, penalty + rest


def random_grammar(rng):
    """Left-recursive, ambiguous, cyclic and empty rules all turn up."""
    parts = ["S", "T", Terminal("a"), Terminal("b")]
    names = ["S", "T", *rng.choices("ST", k=3)]
    rules = [
        Rule(name, tuple(rng.choices(parts, k=rng.randint(0, 3))), penalty=rng.randint(0, 1))
        for name in names
    ]
    return Grammar("random", (*rules, Rule(rng.choice("ST"), (Terminal(rng.choice("ab")),))))


def cheapest_derivations(grammar, longest):
    """The least penalty of every short string of the grammar, by applying rules until nothing changes."""
    found = {"S": {}, "T": {}}
    while True:
        before = repr(found)
        for rule in grammar.rules:
            made = {"": rule.penalty}
            for part in rule.parts:
                options, longer = found[part] if isinstance(part, str) else {part.label: 0}, {}
                for (head, cost), (tail, more) in itertools.product(made.items(), options.items()):
                    if len(head + tail) <= longest:
                        longer[head + tail] = min(cost + more, longer.get(head + tail, math.inf))
                made = longer
            for text, cost in made.items():
                found[rule.name][text] = min(cost, found[rule.name].get(text, math.inf))
        if repr(found) == before:
            return found["S"]


def check_against_enumeration(corrector, price, arcs, finals):
    @functools.cache
    def split_price(labels):
        ends = range(1, len(labels) + 1)
        return min((price("".join(labels[:end])) + split_price(labels[end:]) for end in ends), default=0)

    lattice = Lattice.of(arcs, 0, finals, negative=True)
    for split in (False, True):
        whole = split_price if split else lambda labels: price("".join(labels))
        priced = ((penalty + whole(labels), labels) for labels, penalty in every_path(arcs, finals))
        expected = sorted(entry for entry in priced if entry[0] < math.inf)
        cheapest = sorted((penalty, labels) for labels, penalty in {b: a for a, b in expected[::-1]}.items())
        for distinct in (False, True):
            paths = list(corrector.paths(lattice, split=split, distinct=distinct))
            found = [(path.penalty, tuple(arc.label for arc in path.arcs if arc.label)) for path in paths]
            assert sorted(found) == (cheapest if distinct else expected)
            assert [path.penalty for path in paths] == sorted(path.penalty for path in paths)
            for path, (_, labels) in zip(paths, found, strict=True):
                assert path.text == "".join(labels)
                assert sum(map(price, path.pieces)) + sum(arc.penalty for arc in path.arcs) == path.penalty


@pytest.mark.parametrize("seed", range(50))
def test_a_pattern_finds_what_enumeration_finds(seed):
    rng = random.Random(seed)
    pattern = rng.choice(PATTERNS)
    arcs, finals = random_lattice(rng, ["a", "b", "a", "b", "ab", ""])
    check_against_enumeration(
        Corrector(pattern), lambda text: 0 if re.fullmatch(pattern, text) else math.inf, arcs, finals
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_grammar_finds_what_enumeration_finds(seed):
    rng = random.Random(seed)
    grammar = random_grammar(rng)
    prices = cheapest_derivations(grammar, 6)
    arcs, finals = random_lattice(rng, ["a", "b", "a", "b", ""])
    check_against_enumeration(Corrector(grammar), lambda text: prices.get(text, math.inf), arcs, finals)


def sausage(*slots):
    arcs = [(at, at + 1, label, rank) for at, slot in enumerate(slots) for rank, label in enumerate(slot)]
    return Lattice.of(arcs, 0, {len(slots): 0})


@pytest.mark.parametrize("language", ["[ab]+", parse_grammar("S -> S S | 'a' | 'b'", "ambiguous")])
def test_paths_come_lazily_from_among_very_many(language):
    paths = itertools.islice(Corrector(language).paths(sausage(*["ab"] * 60), split=True), 4)
    assert [(path.penalty, len(path.pieces)) for path in paths] == [(0, 1), (1, 1), (1, 1), (1, 1)]


def test_arithmetic_mends_a_reading():
    path = Corrector(load_grammar("arithmetic")).best(sausage("C(", "l1", "+t", "Z2", "1)"))
    assert (path.text, path.penalty) == ("(1+2)", 4)


def test_a_word_list_splits_a_reading():
    corrector = Corrector(r"\L<w>", {"w": ["the", "cat", "them"]})
    assert corrector.best(sausage(*"the", "ec", "oa", "t"), split=True).pieces == ["the", "cat"]


def test_a_matrix_gives_its_ctc_paths():
    probabilities = np.random.default_rng(0).dirichlet([1, 1, 1], size=5)
    labels, best = ["a", "", "b"], {}
    for columns in itertools.product(range(3), repeat=5):
        text = "".join(labels[column] for column, _ in itertools.groupby(columns))
        best[text] = min(-np.log(probabilities[range(5), columns]).sum(), best.get(text, math.inf))
    paths = Corrector(".*").paths(from_matrix(np.log(probabilities), labels), distinct=True)
    assert {path.text: path.penalty for path in paths} == pytest.approx(best)


def test_a_confident_matrix_gives_a_small_lattice():
    lattice = from_matrix(np.log(np.eye(3)[[2, 0, 0, 0, 2, 2, 0, 1, 2]] + 1e-9), ["a", "b", ""])
    path = Corrector(".*").best(lattice)
    assert [(arc.label, *arc.evidence) for arc in path.parts[0]] == [("a", 1), ("a", 6), ("b", 7)]
    assert lattice.size == 6


def test_candidates_give_every_segmentation_from_left_to_right():
    strokes = {7: np.array([[2.0, 0]]), 8: np.array([[0.0, 0]]), 9: np.array([[1.0, 0]])}
    groups = [
        Group((8,), {"1": -0.5, "l": -1, "j": -30}),
        Group((9,), {"-": -0.25}),
        Group((7,), {"3": -0.25}),
        Group((7, 8), {"B": -1}),
    ]
    paths = list(Corrector(".*").paths(from_candidates(groups, strokes)))
    assert [(path.text, path.penalty) for path in paths] == [("1-3", 1), ("l-3", 1.5), ("B-", 2.25)]
    assert paths[-1].arcs[0].evidence == {7, 8}


CLEAN = "5 1 é 0.5\n5 1 0\n1 2 <eps>\n2 3 <space> 1e-1\n3 0.25\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        CLEAN.replace(" ", "\t").rstrip().encode("utf-16"),
        CLEAN.replace("é", "e\u0301").replace(".", ",").encode(),
        ("# from a recogniser\n" + CLEAN.replace("é", "é é") + "1 3 x Infinity\n3 9 y\n").encode(),
    ],
)
def test_lattices_as_people_save_them(tmp_path, data):
    (file := tmp_path / "my lattïce.FST").write_bytes(data)
    paths = Corrector(".*").paths(read_lattice(file))
    assert [(path.text, path.penalty) for path in paths] == [("0 ", 0.35), ("é ", 0.85)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("0 1 a\n1 2 b\n2 1 c\n2", "cycle: 1 → 2 → 1"),
        ("0 0 a\n0", "cycle: 0 → 0"),
        ("0 1 a\n1 2 b -0.5\n2", "line 2: the penalty -0.5 is negative"),
        ("0 1 a\n1 -1", "line 2: the penalty -1 is negative"),
        ("0 1 a nan\n1", "line 1: the penalty 'nan' is not a number"),
        ("0 1 a 1e308\n1", "limit"),
        ("0 1 a 1,500\n1", "ambiguous"),
        ("0 1 a b 0.5\n1 2 c\n2", "acceptor"),
        ("from to label\n0 1 a\n1", "line 1: 'from' is not a state"),
        ("0 1 a\n", "no state is final"),
        ("\n", "no lattice"),
    ],
)
def test_mistakes_in_lattices(text, reason):
    with pytest.raises(PenmathError, match=reason):
        parse_lattice(text)


@pytest.mark.parametrize("language", [".*", parse_grammar("S -> 'a'", "one")])
def test_a_final_state_out_of_reach_leaves_no_path(language):
    assert Corrector(language).best(parse_lattice("0 1 a\n2"), split=True) is None


def test_too_many_steps_are_refused(monkeypatch):
    monkeypatch.setattr(regular, "MAX_STEPS", 2000)
    with pytest.raises(PenmathError, match="limit of 2,000"):
        Corrector(".*a.{20}").best(sausage(*["ab"] * 100))


def test_a_chart_past_its_limit_is_refused(monkeypatch):
    monkeypatch.setattr(earley, "MAX_ITEMS", 2000)
    with pytest.raises(PenmathError, match="limit of 2,000"):
        Corrector(parse_grammar("S -> S S | 'a'", "ambiguous")).best(sausage(*"a" * 100))
