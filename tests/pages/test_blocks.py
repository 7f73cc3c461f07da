from random import Random

import pytest

from penmath.pages.blocks import arrange
from penmath.pages.reading_order import reading_order
from penmath.pages.regions import KINDS, Region


def arranged(*parts):
    """Each part is (name, left, top, right, bottom), in pen order. $ begins a formula and # a drawing."""
    kinds = {"$": "math", "#": "drawing"}
    regions = [
        Region(kinds.get(name[0], "text"), (n,), box, text=name) for n, (name, *box) in enumerate(parts)
    ]
    blocks = arrange(regions, 1.0)
    return [" / ".join(" ".join(region.text for region in row) for row in block.rows) for block in blocks]


def test_a_sentence_with_formulas_is_a_paragraph_over_a_derivation():
    assert arranged(
        ("Let", 0, 0, 3, 2),
        ("$x", 4, 0.8, 5, 2),
        ("be small", 6, 0, 16, 2),
        ("and real.", 0, 3, 9, 5),
        ("$a=b", 4, 7, 12, 9),
        ("$=c", 7, 10, 12, 12),
    ) == ["Let $x be small / and real.", "$a=b / $=c"]


LEFT = [("$l1", 0, 0, 8, 2), ("$l2", 0, 3, 6, 5), ("$l3", 0, 6, 5, 8)]
RIGHT = [("$r1", 14, 0, 22, 2), ("$r2", 14, 3, 20, 5)]


@pytest.mark.parametrize(
    "parts", [LEFT + RIGHT, RIGHT + LEFT, sorted(LEFT + RIGHT, key=lambda part: part[2])]
)
def test_two_columns_of_working_are_two_blocks_in_any_pen_order(parts):
    assert arranged(*parts) == ["$l1 / $l2 / $l3", "$r1 / $r2"]


def test_a_line_across_two_columns_joins_neither():
    blocks = arranged(("$top", 0, -3, 22, -1), *LEFT, *RIGHT, ("So much for that", 0, 10, 22, 12))
    assert blocks == ["$top", "$l1 / $l2 / $l3", "$r1 / $r2", "So much for that"]


def test_columns_that_pause_at_one_height_are_still_read_one_after_the_other():
    left = [*LEFT, ("$l4", 0, 16, 8, 18), ("$l5", 0, 19, 8, 21)]
    right = [*RIGHT, ("$r4", 14, 16, 22, 18), ("$r5", 14, 19, 22, 21)]
    assert [block[:3] for block in arranged(*left, *right)] == ["$l1", "$l4", "$r1", "$r4"]
    by_bands = [*left[:3], *right[:2], *left[3:], *right[2:]]
    assert [block[:3] for block in arranged(*by_bands)] == ["$l1", "$r1", "$l4", "$r4"]


def test_words_are_columns_only_if_they_were_written_so():
    first, second = ("We know that", 0, 0, 10, 2), ("$a", 14, 0, 20, 2)
    third, fourth = ("and therefore", 0, 3, 10, 5), ("$b", 14, 3, 20, 5)
    assert arranged(first, second, third, fourth) == ["We know that $a / and therefore $b"]
    assert arranged(first, third, second, fourth) == ["We know that / and therefore", "$a / $b"]


def test_an_items_number_begins_a_block_even_if_all_were_written_first():
    parts = ("(a)", 0, 0, 2, 2), ("(b)", 0, 3, 2, 5), ("$x", 5, 0, 12, 2), ("$y", 5, 3, 12, 5)
    assert arranged(*parts) == ["(a) $x", "(b) $y"]


def test_marks_follow_their_block_and_do_not_part_it():
    parts = [*LEFT, ("#underline", 0, 2.2, 8, 2.4), ("#frame", -1, 5.5, 6, 9), ("Next", 0, 10, 5, 12)]
    assert arranged(*parts) == ["$l1 / $l2 / $l3", "#underline", "#frame", "Next"]


def test_a_figure_is_read_where_it_stands():
    parts = [*RIGHT, ("#plot", 0, 0, 11, 12), ("Below", 0, 16, 9, 18), ("Above", 0, -5, 20, -3)]
    assert arranged(*parts) == ["Above", "#plot", "$r1 / $r2", "Below"]


@pytest.mark.parametrize("seed", range(30))
def test_every_region_is_in_one_block_however_they_lie(seed):
    random, regions = Random(seed), []
    for n in range(random.randrange(40)):
        left, top = random.randrange(20), random.randrange(12)
        box = (left, top, left + random.choice((0, 1, 9)), top + random.choice((0, 2, 6)))
        regions.append(Region(random.choice(KINDS), (n,), box))
    found = [region for block in arrange(regions, 1.0) for region in block.regions]
    assert sorted(found, key=lambda region: region.strokes) == regions


def test_blocks_that_no_white_space_parts_are_read_in_pen_order():
    wide_and_later, in_its_corner = (0, 0, 40, 20), (0, 0.5, 10, 4)
    assert reading_order([wide_and_later, in_its_corner], [9, 0]) == [1, 0]
