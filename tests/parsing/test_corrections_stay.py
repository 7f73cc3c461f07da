"""A correction holds until the writer changes that same symbol or link, whatever comes after it."""

import random
from itertools import islice

import pytest
from derivations import holds, random_layout
from fixed_grades import FixedGrader, RowGrader, row_of_strokes

from penmath import Lock, Recognizer
from penmath.evaluation.corpus import read_corpus
from penmath.formats.document import document_text, parse_document
from penmath.grammar.reader import MAX_GRID
from penmath.ink import Stroke
from penmath.notation.layout import Link
from penmath.pages.page import Page
from penmath.parsing.trimming import settled
from penmath.synthesis.typed import ink_from_latex

FORMULAS = (
    "x^2-5x+6=0",
    r"\frac{a+1}{2b}=\sqrt{y}-3",
    r"\sum_{i=1}^n i^2<f(t)",
    r"\int_0^1 e^{-x}dx",
    r"|z_1|+2\pi r=\log 7",
    r"\begin{pmatrix}1&a\\b&2\end{pmatrix}",
)


def written(strokes, grades="learned"):
    recognizer = Recognizer(grades=grades)
    for points in strokes:
        recognizer.add_stroke(points)
    return recognizer


def pick(recognizer, strokes, latex):
    return next(r for r in islice(recognizer.alternatives(strokes), 200) if r.latex == latex)


def statements(layout):
    """Each symbol as (strokes, label), and each link as (child, link, parent)."""
    links = {(s.strokes, s.link, layout[s.parent].strokes) for s in layout if s.parent is not None}
    return links | {(s.strokes, s.label) for s in layout}


def is_true(statement, shown):
    """A link is still true when one of its ends has taken more strokes."""
    if len(statement) == 2:
        return statement in shown
    child, link, parent = statement
    return any(len(s) == 3 and child <= s[0] and link == s[1] and parent <= s[2] for s in shown)


def is_changed_by(old, new):
    """Whether a new statement is about the same symbol, or about the same link or its place.

    A symbol that becomes a grid's cell has a new place too.
    """
    if len(new) == 2:
        ends = old[::2]
        return any(end & new[0] and (len(old) == 2 or end != new[0]) for end in ends)
    moved = new[0] | new[2] if new[1] in (Link.COLUMN, Link.ROW) else new[0]
    return len(old) == 3 and bool(old[0] & moved or (old[1] == new[1] and old[2] & new[2]))


def closes_a_ring(old, links):
    parents = {stroke: link[2] for link in links if len(link) == 3 for stroke in link[0]}
    top = old[-1]
    for _ in range(len(parents) if len(old) == 3 else 0):
        if (top := parents.get(min(top), top)) & old[0]:
            return True
    return False


def overfills_a_row(old, shown):
    """Making one symbol of two rows' ends joins the rows, and a grid has only so many columns."""
    if len(old) == 2 or old[1] != Link.COLUMN:
        return False
    links = {s[0]: s[1:] for s in shown if len(s) == 3 and s[1] in (Link.RIGHT, Link.COLUMN)}
    columns, symbol = 2, old[2]
    while symbol in links:
        link, symbol = links[symbol]
        columns += link == Link.COLUMN
    return columns > MAX_GRID


def correct_at_random(strokes, seed, steps=6):
    """Gives how often an earlier correction was checked after a later one."""
    draw, recognizer, promised, checked = random.Random(seed), written(strokes), [], 0
    for _ in range(steps):
        best = recognizer.best()
        start = draw.randrange(len(best.symbols))
        run = frozenset().union(*(s.strokes for s in best.symbols[start : start + draw.randint(1, 3)]))
        selection = draw.choice([best.strokes, draw.choice(list(best.walk())).strokes, run])
        card = draw.choice(list(islice(recognizer.alternatives(selection), 8)))
        before, said = statements(best.symbols), statements(card.symbols)
        if draw.random() < 0.25:
            recognizer.lock(card)
            made = said
        else:
            recognizer.choose(card)
            # The links of a regrouped symbol are no correction of their own.
            symbols = {statement[0] for statement in before}
            made = {s for s in said - before if len(s) == 2 or {s[0], s[2]} <= symbols}
        shown = statements(recognizer.best().symbols)
        assert said <= shown, (seed, card)

        kept = list(made)
        for old in promised:
            is_impossible = closes_a_ring(old, kept) or overfills_a_row(old, shown)
            if not any(is_changed_by(old, new) for new in said - before) and not is_impossible:
                assert is_true(old, shown), (seed, old, card)
                kept.append(old)
                checked += 1
        promised = kept
        assert all(holds(lock, recognizer.best().symbols) for lock in recognizer.locks)

    page = Page({n: Stroke(points) for n, points in recognizer.strokes.items()}, recognizer.locks)
    fresh = written(strokes)
    fresh.locks = parse_document(document_text(page), "page").locks
    assert (fresh.locks, fresh.best().symbols) == (recognizer.locks, recognizer.best().symbols)
    return checked


def test_corrections_in_random_order_hold_on_synthetic_ink():
    inks = [ink_from_latex(latex, seed=seed)[0] for seed in range(3) for latex in FORMULAS]
    assert sum(correct_at_random(strokes, seed) for seed, strokes in enumerate(inks)) > 200


@pytest.mark.parametrize("corpus", ["crohme/dev-2013.zip", "notes/formulas.zip"])
def test_corrections_in_random_order_hold_on_real_ink(data, corpus):
    inks = [example.strokes for example in read_corpus(data / corpus) if 4 <= len(example.strokes) <= 30]
    chosen = random.Random(0).sample(inks, 30)
    assert sum(correct_at_random(strokes, seed) for seed, strokes in enumerate(chosen)) > 300


def test_settled_locks_agree_keep_the_newest_whole_and_settle_no_further():
    for seed in range(300):
        draw = random.Random(seed)
        locks = [Lock(random_layout(draw)) for _ in range(4)]
        kept = settled(locks)
        assert (kept[-1], settled(kept)) == (locks[-1], kept)
        labels = {(s.strokes, s.label) for lock in kept for s in lock.labelled}
        links = {s for lock in kept for s in statements(lock.layout) if len(s) == 3}
        assert len({strokes for strokes, _ in labels}) == len(labels)
        assert len({link[0] for link in links}) == len({link[1:] for link in links}) == len(links)
        assert not any(closes_a_ring(link, links) for link in links)


def test_a_choice_for_the_whole_line_locks_only_what_it_changes():
    recognizer = written(row_of_strokes(5), RowGrader(["xX", "+", "z2", "+", "b6"]))
    (lock,) = recognizer.choose(pick(recognizer, None, "x+2+b"))
    assert lock.strokes == {2}
    recognizer.choose(pick(recognizer, {4}, "6"))
    assert recognizer.best().latex == "x+2+6"


def test_a_choice_also_holds_back_what_its_change_would_bring_with_it():
    recognizer = written(row_of_strokes(3), RowGrader(["(|", "x", ")|"]))
    card = next(r for r in recognizer.alternatives() if [s.label for s in r.symbols] == ["|", "x", ")"])
    assert len(recognizer.choose(card)) == 2
    assert recognizer.best().symbols == card.symbols


def test_a_choice_that_changes_nothing_confirms_what_is_in_doubt():
    recognizer = written(row_of_strokes(3), RowGrader(["xX", "+", "1"]))
    assert [[s.label for s in lock.labelled] for lock in recognizer.choose(recognizer.best())] == [["x"]]
    assert (recognizer.doubts(), recognizer.choose(recognizer.best())) == ([], ())


def test_a_minus_whose_place_was_corrected_can_be_crossed_into_a_plus():
    class Crossing(FixedGrader):
        def grade(self, strokes):
            crossed = {(3,): {"1": 0.1}, (1, 3): {"+": 0.9}} if len(strokes) == 4 else {}
            symbols = {(0,): {"x": 1}, (1,): {"-": 0.1 if crossed else 1}, (2,): {"y": 1}} | crossed
            links = {(Link.SUPERSCRIPT, 0, 1): 0.99, (Link.RIGHT, 0, 2): 0.99}
            links |= {(Link.RIGHT, 0, 1): 0.2, (Link.RIGHT, 1, 2): 0.2}
            links |= {(Link.SUPERSCRIPT, 0, 3): 0.99, (Link.RIGHT, 2, 3): 0.1} if crossed else {}
            return FixedGrader(symbols, links).grade(strokes)

    recognizer = written(row_of_strokes(3), Crossing({}, {}))
    assert recognizer.best().latex == "x^{-}y"
    recognizer.choose(pick(recognizer, None, "x-y"))
    recognizer.add_stroke([(16, 0), (16, 10)])
    assert recognizer.best().latex == "x+y"


def test_a_whole_lock_keeps_its_other_symbols_and_all_its_links_when_one_is_relabelled():
    recognizer = written(row_of_strokes(3), RowGrader(["xX", "+t", "z2"]))
    recognizer.lock(pick(recognizer, None, "X+2"))
    forced = recognizer.force({1}, "-")
    assert recognizer.best().latex == "X-2"
    recognizer.unlock(forced)
    assert recognizer.best().latex == "X+2"
