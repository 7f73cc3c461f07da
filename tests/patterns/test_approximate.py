import itertools
import math
import random
import re

import pytest

from penmath.errors import PenmathError
from penmath.patterns import Matcher
from penmath.patterns.approximate.layered import LayeredAutomaton
from penmath.patterns.approximate.measuring import Measure

both_methods = pytest.mark.parametrize("method", ["layered", "measuring"])


def strings(letters, longest):
    return ["".join(text) for n in range(longest + 1) for text in itertools.product(letters, repeat=n)]


def random_pattern(rng, depth=3):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(["a", "b", "[ab]", "ab"])
    first, second = random_pattern(rng, depth - 1), random_pattern(rng, depth - 1)
    repeat = rng.choice(["*", "+", "?", "*?", "{1,2}"])
    return rng.choice([first + second, f"(?:{first}|{second})", f"({first}){repeat}"])


def edit_distance(text, word, costs=(1, 1, 1)):
    insertion, deletion, substitution = costs
    row = [deletion * n for n in range(len(word) + 1)]
    for found in text:
        above, row = row, [row[0] + insertion]
        for n, expected in enumerate(word):
            changed = above[n] + substitution * (found != expected)
            row.append(min(above[n + 1] + insertion, row[n] + deletion, changed))
    return row[-1]


def tallies(text, word):
    """Every (insertions, deletions, substitutions) by which `text` can come from `word`."""
    if not text or not word:
        return {(len(text), len(word), 0)}
    return (
        {(i + 1, d, s) for i, d, s in tallies(text[1:], word)}
        | {(i, d + 1, s) for i, d, s in tallies(text, word[1:])}
        | {(i, d, s + (text[0] != word[0])) for i, d, s in tallies(text[1:], word[1:])}
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_cost_is_the_least_edit_distance_to_the_language(seed):
    rng = random.Random(seed)
    pattern = random_pattern(rng)
    costs = rng.choice([(1, 1, 1), (1, 1, 1), (2, 1, 1), (1, 2, 4), (3, 1, 2)])
    language = [word for word in strings("ab", 7) if re.fullmatch(pattern, word)]
    unbounded = Matcher(pattern, math.inf, costs=costs)
    bounded = [Matcher(pattern, 3, costs=costs, method=method) for method in ("layered", "measuring")]
    for text in rng.sample(strings("abc", 4), 8):
        least = min((edit_distance(text, word, costs) for word in language), default=math.inf)
        match = unbounded.match(text)
        # A word too long to have been enumerated needs at least this much in deletions.
        assert match.cost == least or (8 - len(text)) * costs[1] <= match.cost < least
        assert re.fullmatch(pattern, match.corrected)
        assert edit_distance(text, match.corrected, costs) == match.cost
        assert match.errors == len(match.edits)
        for matcher in bounded:
            assert matcher.distance(text) == (match.cost if match.cost <= 3 else None)
            assert matcher.match(text) == (match if match.cost <= 3 else None)


@pytest.mark.parametrize("seed", range(25))
def test_a_search_finds_the_leftmost_of_the_cheapest_parts(seed):
    rng = random.Random(seed)
    pattern = random_pattern(rng)
    whole, searching = Matcher(pattern, math.inf), Matcher(pattern, math.inf, search=True)
    layered = Matcher(pattern, 2, search=True, method="layered")
    for _ in range(5):
        text = "".join(rng.choices("abc", k=6))
        spans = itertools.combinations_with_replacement(range(7), 2)
        least, leftmost = min((whole.distance(text[start:end]), start) for start, end in spans)
        match = searching.match(text)
        assert (match.cost, match.span[0]) == (least, leftmost)
        assert edit_distance(text[slice(*match.span)], match.corrected) == least
        assert layered.distance(text) == (least if least <= 2 else None)
        assert layered.match(text) == (match if least <= 2 else None)
        assert layered.match(text * 5) == Matcher(pattern, 2, search=True, method="measuring").match(text * 5)


@both_methods
@pytest.mark.parametrize(
    ("limits", "allowed"),
    [
        ("{e<=2}", lambda i, d, s: i + d + s <= 2),
        ("{i<=1,d<=1}", lambda i, d, s: i <= 1 and d <= 1 and s == 0),
        ("{i<=1,d<=1,s<=2,e<3}", lambda i, d, s: i <= 1 and d <= 1 and i + d + s < 3),
        ("{2i+1d+1s<=3}", lambda i, d, s: 2 * i + d + s <= 3),
        ("{s}", lambda i, d, s: i == d == 0),
    ],
)
def test_limits_on_a_part_hold_for_that_part_alone(limits, allowed, method):
    matcher = Matcher(f"<(?:abc|bb){limits}>", method=method)
    for text in strings("abc", 4):
        counts = [sum(tally) for word in ("abc", "bb") for tally in tallies(text, word) if allowed(*tally)]
        assert matcher.distance(f"<{text}>") == min(counts, default=None)
        assert matcher.distance(f"{text}>") is None


@both_methods
@pytest.mark.parametrize(
    ("pattern", "errors", "text", "expected"),
    [
        ("[0-9]{3,5}", 2, "1234567", (2, "12345")),
        ("[0-9]{3,5}", 1, "1234567", None),
        ("(?:cat){e<=1} dog", None, "cut dog", (1, "cat dog")),
        ("(?:cat){e<=1} dog", None, "cat dug", None),
        ("(?:cat){e<=1} dog", 2, "cut dug", (2, "cat dog")),
        ("(?:cat){e<=1} dog", 3, "cow dog", None),
        ("(?:cat){e<=1} dog", 0, "cut dog", None),
        ("(?:(?:ab){s<=1},)+", None, "xb,ax,", (2, "ab,ab,")),
        ("(?:(?:ab){s<=1}(?:cd){s<=1}){e<=1}", None, "xbxd", None),
        ("colou?r", None, "colr", None),
        ("colou?r", 1, "colr", (1, "color")),
        ("", 1, "", (0, "")),
        ("", 1, "a", (1, "")),
        ("naïve 😀", 2, "naive 😁", (2, "naïve 😀")),
        (r"[^\s\S]", 3, "a", None),
        ("(a*)*b", None, "a" * 10_000, None),
        ("(a*)*b", 1, "a" * 10_000, (1, "a" * 10_000 + "b")),
    ],
    ids=lambda value: str(value)[:30],
)
def test_cases(pattern, errors, text, expected, method):
    match = Matcher(pattern, errors, method=method).match(text)
    assert (match and (match.errors, match.corrected)) == expected


def test_edits_and_groups_point_into_the_text():
    match = Matcher(r"(?P<day>\d\d)-(\d\d)", 2, search=True).match("on 1x2/34 at")
    assert (match.span, match.corrected) == ((3, 9), "12-34")
    assert [str(edit) for edit in match.edits] == ["'x' at 4 is extra", "'/' at 6 should be '-'"]
    assert match.groups == {"day": ("1x2", 3, 6, "12"), "2": ("34", 7, 9, "34")}


@pytest.mark.parametrize(
    ("pattern", "text"),
    [("(a*)(a*)", "aaa"), ("(a*?)(a*)", "aaa"), ("(a|ab)(c|bcd)(d*)", "abcd"), ("(.)+", "xy")],
)
def test_groups_without_errors_are_pythons(pattern, text):
    groups = Matcher(pattern, 1).match(text).groups
    assert tuple(group.text for group in groups.values()) == re.fullmatch(pattern, text).groups()


def test_a_search_does_not_edit_its_surroundings_to_suit_an_anchor():
    assert Matcher(r"\bcat\b", 1, search=True).match("concatenate") is None
    assert Matcher(r"\bcat\b", 1, search=True).match("a cot.").span == (2, 5)
    assert Matcher("^cat", 1, search=True).match("the cat") is None


def test_a_word_list_is_a_spelling_checker():
    matcher = Matcher(r"\L<w>( \L<w>)*", 2, words={"w": ["sine", "cosine", "tangent"]})
    assert matcher.match("cosne tangant").corrected == "cosine tangent"


def test_a_small_cache_stays_small_and_changes_no_answer():
    rng = random.Random(0)
    matcher = Matcher("[ab]*a[ab]{9}b", 1, method="measuring")
    layered = LayeredAutomaton(matcher.graph, 1, cache_limit=500)
    for _ in range(40):
        text = "".join(rng.choices("ab", k=40))
        assert layered.distance(text) == matcher.distance(text)
        assert layered.cache_size < 600


def test_remembered_outlines_change_no_answer():
    rng, pattern = random.Random(0), "([0-9]+)-([0-5]?)"
    used = Matcher(pattern, 2, search=True)
    for _ in range(100):
        text = "".join(rng.choices("178-xy", k=rng.randrange(5)))
        assert used.match(text) == Matcher(pattern, 2, search=True, method="measuring").match(text)


def test_a_table_in_blocks_gives_the_same_route():
    rng = random.Random(0)
    graph = Matcher("((ab)+c?)*", math.inf).graph
    for length in range(30):
        text = "".join(rng.choices("abc", k=length))
        assert Measure(graph, block_cells=1).route(text) == Measure(graph).route(text)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"errors": -1}, "0 or more"),
        ({"errors": math.nan}, "0 or more"),
        ({"costs": (0, 1, 1)}, "from 1"),
        ({"method": "quick"}, "layered"),
    ],
)
def test_wrong_options_are_named(options, reason):
    with pytest.raises(PenmathError, match=reason):
        Matcher("a", **options)
