from itertools import count, islice
from random import Random

import numpy as np
import pytest

from penmath._support.cancellation import Cancelled, cancelled_when
from penmath.errors import PenmathError
from penmath.evaluation.corpus import read_corpus
from penmath.grading.learned import LearnedGrader
from penmath.ink.strokes import Stroke, as_points
from penmath.notation.layout import Symbol
from penmath.pages.page import Page
from penmath.pages.regions import Apart, Together, Word
from penmath.parsing.locks import Lock
from penmath.recognizer import Recognizer
from penmath.synthesis.typed import ink_from_latex
from penmath.transcription.reader import PageReader, with_locks_of

SIZE = 20


def formula(latex, x=0.0, y=0.0):
    """The place is in heights of a small x."""
    return ink_from_latex(latex, (SIZE * x, SIZE * y), SIZE, seed=3)[0]


def words(text, x=0.0, y=0.0):
    strokes, left = [], SIZE * x
    for letter in text:
        own = [] if letter == " " else formula(letter, left / SIZE, y)
        left = np.concatenate(own)[:, 0].max() + 0.15 * SIZE if own else left + 1.5 * SIZE
        strokes += own
    return strokes


def end(strokes):
    return np.concatenate(strokes)[:, 0].max() / SIZE


def frame(strokes):
    points = np.concatenate(strokes)
    (left, top), (right, bottom) = points.min(axis=0) - 0.7 * SIZE, points.max(axis=0) + 0.7 * SIZE
    return [
        np.array([(left, top), (right, top + 2), (right + 1, bottom), (left, bottom + 1), (left + 2, top)])
    ]


def page(*parts):
    return dict(enumerate(stroke for part in parts for stroke in part))


def shown(blocks):
    """The LaTeX of each formula, and the kind of each other region."""
    return [[[r.reading.latex if r.reading else r.kind for r in row] for row in b.rows] for b in blocks]


def columns():
    return page(formula("2x=6"), formula("x=3", 0, 3.5), formula("3k=9", 16), formula("k=3", 16, 3.5))


class Counting(LearnedGrader):
    calls = 0

    def grade(self, strokes):
        self.calls += 1
        return super().grade(strokes)


def test_formulas_side_by_side_stay_apart():
    assert shown(PageReader().read(page(formula("2x=6"), formula("3k=9", 13)))) == [[["2x=6", "3k=9"]]]


def test_two_columns_are_two_derivations():
    blocks = PageReader().read(columns())
    assert shown(blocks) == [[["2x=6"], ["x=3"]], [["3k=9"], ["k=3"]]]
    assert [block.kind for block in blocks] == ["derivation"] * 2


def test_a_word_between_solutions_is_no_product():
    first = formula("x=2")
    word = words("or", end(first) + 2.2)
    assert shown(PageReader().read(page(first, word, formula("x=3", end(word) + 2.2)))) == [
        [["x=2", "text", "x=3"]]
    ]


def test_mathematics_in_a_sentence_is_a_region_of_its_own():
    start = words("suppose that")
    middle = formula("a+b=3", end(start) + 2)
    (block,) = PageReader().read(page(start, middle, words("holds here", end(middle) + 2)))
    assert shown([block]) == [[["text", "a+b=3", "text"]]]
    assert block.kind == "paragraph"
    assert block.rows[0][0].text
    assert block.rows[0][1].reading.strokes == set(range(len(start), len(start) + len(middle)))


def test_a_frame_is_no_root_and_an_underline_no_fraction():
    answer = formula("x=42")
    underline = [np.array([(0.0, 1.2), (end(answer), 1.3)]) * SIZE]
    for mark in (frame(answer), underline):
        assert shown(PageReader().read(page(answer, mark))) == [[["x=42"]], [["drawing"]]]


@pytest.mark.parametrize(
    "latex",
    [
        "x",
        "2",
        r"\frac{a+b+c+2x}{3}",
        r"\sqrt{x^2+y^2}",
        r"\sum_{i=1}^{n}i",
        r"\begin{pmatrix}1&2\\3&4\end{pmatrix}",
    ],
)
def test_a_formula_alone_is_one_region(latex):
    strokes = page(formula(latex))
    ((region,),) = (block.regions for block in PageReader().read(strokes))
    points = np.concatenate(list(strokes.values()))
    assert (region.kind, region.strokes) == ("math", tuple(strokes))
    assert region.box == (*points.min(axis=0), *points.max(axis=0))


def test_real_formulas_alone_are_one_region(data):
    reader, inks = PageReader(), [e.strokes for e in read_corpus(data / "mathwriting" / "dev.zip")][:30]
    kinds = [[r.kind for block in reader.read(page(ink)) for r in block.regions] for ink in inks]
    assert kinds.count(["math"]) >= 28


def test_an_empty_page_has_no_blocks():
    assert PageReader().read({}) == ()


def test_only_the_region_that_changed_is_read_again():
    grader, strokes = Counting(), columns()
    reader = PageReader(grades=grader)
    before = [region for block in reader.read(strokes) for region in block.regions]
    grader.calls = 0
    reader.read(strokes)
    assert grader.calls == 0
    more = page(strokes.values(), formula("0", end(list(strokes.values())[-3:]) + 0.3, 3.5))
    after = [region for block in reader.read(more) for region in block.regions]
    assert [old is new for old, new in zip(before, after, strict=True)] == [True, True, True, False]
    assert after[-1].reading.latex == "k=30"


def test_the_order_of_edits_does_not_matter():
    random, strokes, reader, written = Random(0), columns(), PageReader(), {}
    for n in random.sample(list(strokes), len(strokes)):
        written[n] = strokes[n] + 55
        reader.read(written)
        written[n] = strokes[n]
    assert shown(reader.read(written)) == shown(PageReader().read(strokes))


def test_a_correction_changes_its_formula_until_it_is_released():
    strokes, reader = columns(), PageReader()
    two = reader.read(strokes)[0].rows[0][0].reading.symbols[0]
    assert shown(reader.read(strokes, [Lock((Symbol("z", two.strokes),))]))[0] == [["zx=6"], ["x=3"]]
    assert shown(reader.read(strokes))[0] == [["2x=6"], ["x=3"]]


def test_a_regions_recognizer_is_parsed_already_and_corrects_only_through_the_page():
    grader, strokes = Counting(), columns()
    reader = PageReader(grades=grader)
    first, second = (block.rows[0][0] for block in reader.read(strokes))
    locks = (Lock((Symbol("z", first.reading.symbols[0].strokes),)),)
    reader.read(strokes, locks)
    grader.calls = 0
    recognizer = reader.recognizer(second)
    best, other = islice(recognizer.alternatives(), 2)
    assert (best.latex, grader.calls) == ("3k=9", 0)
    recognizer.choose(other)
    assert shown(reader.read(strokes, locks))[1][0] == ["3k=9"]
    assert reader.recognizer(second).locks == ()
    locks = with_locks_of(locks, second, recognizer.locks)
    assert [block[0] for block in shown(reader.read(strokes, locks))] == [["zx=6"], [other.latex]]
    assert with_locks_of(locks, second, ()) == locks[:1]


def test_a_recognizer_for_some_strokes_has_their_regions_and_whole_locks():
    strokes, reader = columns(), PageReader()
    first, second, third, _ = (region for block in reader.read(strokes) for region in block.regions)
    lock = Lock(tuple(Symbol("z", region.reading.symbols[0].strokes) for region in (first, second)))
    reader.read(strokes, [lock])
    assert reader.recognizer_for(third.strokes[:1]).best().latex == "3k=9"
    both = reader.recognizer_for(first.strokes[-1:])
    assert (tuple(both.strokes), both.locks) == (first.strokes + second.strokes, (lock,))
    assert [line.latex for line in both.best().lines] == ["zx=6", "z=3"]


def test_a_page_that_is_all_mathematics_reads_as_a_recognizer_reads_it():
    strokes, whole = page(formula("x=3", 0, 4), formula("2x=6"), formula("3k=9", 13)), Recognizer()
    whole.strokes = strokes
    ink = {n: Stroke(as_points(points)) for n, points in strokes.items()}
    lines = [[line.latex] for line in whole.best().lines]
    assert shown(PageReader().read_page(Page(ink, all_math=True))) == [lines]
    assert len(lines) == 2
    assert PageReader().read_page(Page(all_math=True)) == ()


def test_earlier_formulas_vote_on_later_ones_as_the_lines_of_a_recognizer_do():
    strokes, reader, whole = page(formula("2x=6"), formula("x=3", 0, 4)), PageReader(), Recognizer()
    whole.strokes = strokes
    first, second = (region for block in reader.read(strokes) for region in block.regions)
    assert [len(reader.recognizer(region).earlier) for region in (first, second)] == [0, 1]
    assert first.reading.probability * second.reading.probability == pytest.approx(whole.best().probability)
    voters = reader.recognizer(second).earlier
    del strokes[0]
    again, anew = (list(each.read(strokes)[0].regions)[1] for each in (reader, PageReader()))
    assert again.reading.probability == anew.reading.probability
    assert reader.recognizer(again).earlier != voters


def test_with_adapt_a_correction_reaches_other_regions_without_grading_them_again():
    grader, strokes = Counting(), page(formula("2x=6"), formula("2x=6", 13))
    reader = PageReader(grades=grader, adapt=True)
    first, second = (region for block in reader.read(strokes) for region in block.regions)
    reader.read(strokes)
    reader.read(strokes)
    locks, grader.calls = [Lock((Symbol("z", first.reading.symbols[0].strokes),))], 0
    blocks = reader.read(strokes, locks)
    assert grader.calls == 1  # The hand grades the locked symbol.
    assert shown(blocks) == shown(PageReader(adapt=True).read(strokes, locks))

    def support(each):
        groups = each.recognizer_for(second.strokes).candidates(second.reading.symbols[0].strokes)
        return groups[0].labels.get("z", -np.inf)

    (plain := PageReader()).read(strokes, locks)
    assert support(reader) > support(plain)


def test_a_word_keeps_the_text_that_the_writer_chose():
    strokes, reader = page(words("suppose that")), PageReader()
    as_text = Together(frozenset(strokes), "text")
    (region,) = reader.read(strokes, (), [as_text])[0].regions
    assert sorted(n for word in region.words for n in word.strokes) == list(strokes)
    assert len(reader.matrix(region).strokes) == len(strokes)
    same, other, *_ = reader.word_alternatives(region, [0])
    assert same == region.words[0]
    for lock in (other, Word(same.strokes, "Gödel")):
        (locked,) = reader.read(strokes, (), [as_text, other, lock])[0].regions
        assert locked.words == (lock, *region.words[1:])
    with pytest.raises(PenmathError, match="no such math region"):
        reader.recognizer(region)


def test_the_writer_joins_and_parts_regions_and_names_their_kind():
    left, right = formula("2x=6"), formula("3k=9", 13)
    strokes, reader = page(left, right), PageReader()
    first, second = frozenset(range(len(left))), frozenset(range(len(left), len(strokes)))
    joined = Together(first | second)
    assert shown(reader.read(strokes, (), [joined])) == [[["2x=63k=9"]]]
    assert shown(reader.read(strokes, (), [joined, Apart(first, second)])) == [[["2x=6", "3k=9"]]]
    assert shown(reader.read(strokes, (), [Together(second, "text")])) == [[["2x=6", "text"]]]


def test_a_read_that_is_cancelled_at_any_point_harms_no_later_one():
    strokes, reader = columns(), PageReader()
    for allowed in count(1):
        passed = count()
        try:
            with cancelled_when(lambda: next(passed) >= allowed):  # noqa: B023
                blocks = reader.read(strokes)
            break
        except Cancelled:
            continue
    assert allowed > 3
    assert shown(blocks) == shown(PageReader().read(strokes))


def test_scribbles_are_drawings_and_every_stroke_has_one_region():
    rng = np.random.default_rng(0)
    strokes = {3 * n: rng.normal(0, 3, (20, 2)).cumsum(axis=0) + rng.uniform(0, 300, 2) for n in range(200)}
    regions = [region for block in PageReader().read(strokes) for region in block.regions]
    assert sorted(n for region in regions for n in region.strokes) == list(strokes)
    assert sum(len(region.strokes) for region in regions if region.kind == "drawing") >= 190


def test_bad_input_is_refused_by_name():
    with pytest.raises(PenmathError, match="there is no stroke 99 on the page"):
        PageReader().read(columns(), (), [Together(frozenset({0, 99}))])
    with pytest.raises(PenmathError, match="NaN or infinite"):
        PageReader().read({0: [(0, float("nan"))]})
