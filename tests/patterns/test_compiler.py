"""The compiler against Python's `re`, and its refusals."""

import itertools
import random
import re
import unicodedata

import pytest

from penmath.errors import PenmathError
from penmath.patterns.automaton import Event
from penmath.patterns.charsets import CharSet
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.parser import MAX_DEPTH, parse
from penmath.patterns.syntax import ErrorLimits, PatternError
from penmath.patterns.wordlists import minimal_automaton, read_words

ATOMS = ["a", "b", " ", ".", "[ab]", "[^a]", r"\w", r"\W", "(?i:A)"]
REPEATS = ["*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}", "{,2}", "{2,}", "{1,2}?"]
TEXTS = ["".join(letters) for n in range(1, 5) for letters in itertools.product("ab ", repeat=n)]


def random_pattern(rng, depth):
    if depth == 0:
        return rng.choice([*ATOMS, *ATOMS, "", "^", "$", r"\b", r"\B", "a*+", "[ab]{1,2}+"])
    left, right = random_pattern(rng, depth - 1), random_pattern(rng, rng.randrange(depth))
    return rng.choice([left + right, f"(?:{left}|{right})", f"(?:{left}){rng.choice(REPEATS)}"])


def spans(pattern, text, words=None, **options):
    automaton = compile_pattern(pattern, words, **options)
    trace = automaton.trace(text)
    return None if trace is None else automaton.group_spans(trace)


def test_random_patterns_accept_what_python_accepts():
    rng = random.Random(0)
    for _ in range(150):
        pattern = random_pattern(rng, 3)
        whole, anywhere = compile_pattern(pattern), compile_pattern(pattern, search=True)
        for text in TEXTS:
            assert (whole.trace(text) is None) == (re.fullmatch(pattern, text) is None), (pattern, text)
            assert (anywhere.trace(text) is None) == (re.search(pattern, text) is None), (pattern, text)


def test_random_signs_are_refused_or_read_as_python_reads_them(recwarn):
    rng = random.Random(1)
    for _ in range(3000):
        pattern = "".join(rng.choices(r"ab1()[]{},|*?-^\.:", k=rng.randint(1, 7)))
        try:
            python = re.compile(pattern)
        except re.error:
            with pytest.raises(PatternError):
                compile_pattern(pattern)
            continue
        if r"\1" not in pattern:
            automaton = compile_pattern(pattern)
            for text in ["a", "b", "ab", "1", "-", "]", "a{", pattern]:
                assert (automaton.trace(text) is None) == (python.fullmatch(text) is None), (pattern, text)


@pytest.mark.parametrize(
    ("pattern", "text"),
    [
        (r"(a*)(a*)", "aaa"),
        (r"(a*?)(a*)", "aaa"),
        (r"(a|ab)(c|bcd)(d*)", "abcd"),
        (r"(?:(a)|(b))+", "aba"),
        (r"(?P<day>\d\d?)\.(\d+)(x)?", "3.١٢"),
        (r"(?i)(straße) ([а-я]+) (σ)", "STRAẞE ДА ς"),
        ("(?x) ( a  b ) # comment\n \\ [ ]", "ab  "),
        (r"(\x41\u00e9\N{EM DASH}\101\t)(?#note)", "Aé—A\t"),
        (r"(?s)(.)(?m:^)([]-]{2})", "\n]-"),
    ],
)
def test_groups_are_pythons(pattern, text):
    match = re.fullmatch(pattern, text)
    names = {number: name for name, number in match.re.groupindex.items()}
    numbers = [n for n in range(1, match.re.groups + 1) if match[n] is not None]
    assert spans(pattern, text) == {names.get(n, str(n)): match.span(n) for n in numbers}


def test_sets_of_characters_intersect_as_sets_do():
    rng = random.Random(0)
    for _ in range(300):
        one, other = (set(rng.sample("abcdefgh", rng.randint(0, 8))) for _ in range(2))
        assert CharSet.of(one) & CharSet.of(other) == CharSet.of(one & other)


def test_a_search_marks_the_leftmost_match():
    assert spans(r"\b[0-9]+", "a1 234 5", search=True) == {"0": (3, 6)}


def test_stars_are_numbered_as_their_signs_stand():
    trace = compile_pattern("(?:a*b)*c*").trace("aabbc")
    assert [mark.number for _, mark in trace if mark.event is Event.STAR_REPEATS] == [2, 1, 1, 2, 3]


@pytest.mark.parametrize(
    ("braces", "limits"),
    [
        ("{e<=1}", ErrorLimits(errors=1)),
        ("{e}", ErrorLimits()),
        ("{i<=1,s<3}", ErrorLimits(1, 0, 2)),
        ("{2i+1d+s<=3}", ErrorLimits(costs=(2, 1, 1), cost=3)),
        ("{i<=1,2i+d<4}", ErrorLimits(1, None, 0, costs=(2, 1, 0), cost=3)),
    ],
)
def test_limits_on_errors(braces, limits):
    automaton = compile_pattern(f"x(?:cat){braces}y")
    assert automaton.pattern.limits == (limits,)
    assert automaton.trace("xcaty") == [(1, (Event.LIMITS_OPEN, 0)), (4, (Event.LIMITS_CLOSE, 0))]


@pytest.mark.parametrize(
    ("pattern", "start", "reason"),
    [
        (r"(a)\1", 3, "back-reference"),
        (r"(?P<x>a)(?P=x)", 8, "back-reference"),
        (r"a(?=b)", 1, "look-ahead"),
        (r"a(?<!b)", 1, "look-behind"),
        (r"ab(c", 2, "never closed"),
        (r"ab[c", 2, "never closed"),
        (r"ab)", 2, "closes no"),
        (r"a**", 2, "nothing to repeat"),
        (r"a{3,2}", 1, "least count"),
        (r"x[z-a]", 2, "not a range"),
        (r"a(?i)", 1, "flags"),
        (r"a\L<towns>", 1, "no word list named towns"),
        (r"a{1<=e<=2}", 1, "upper limit"),
        pytest.param("(a{1000}){1000}", 0, "limit of 300,000", id="large"),
        pytest.param("(?:(?:){99999}){99999}", 0, "limit of 300,000", id="large and empty"),
        pytest.param("a{" + "9" * 5000 + "}", 1, "limit", id="long count"),
        pytest.param("(" * 10_000 + ")" * 10_000, MAX_DEPTH, "limit of 100", id="deep"),
    ],
)
def test_mistakes_are_pointed_at(pattern, start, reason):
    with pytest.raises(PatternError, match=reason) as caught:
        compile_pattern(pattern)
    assert caught.value.start == start


def test_the_deepest_nesting_allowed_compiles():
    assert len(spans("(b|c" * MAX_DEPTH + "a" + ")*" * MAX_DEPTH, "c" * MAX_DEPTH + "a")) == MAX_DEPTH
    assert parse("(" * MAX_DEPTH + ")" * MAX_DEPTH).groups[-1] == str(MAX_DEPTH)


def test_nested_stars_do_not_backtrack():
    assert spans("(a*)*b", "a" * 10_000) is None


def test_a_word_list_has_one_state_for_each_set_of_endings():
    rng = random.Random(2)
    for _ in range(30):
        words = set(rng.sample(TEXTS, 25))
        prefixes = {word[:n] for word in words for n in range(len(word) + 1)}
        endings = {frozenset(w[len(p) :] for w in words if w.startswith(p)) for p in prefixes}
        assert len(minimal_automaton(words, "w")) == len(endings)
        automaton = compile_pattern(r"\L<w>", {"w": words})
        assert {text for text in TEXTS if automaton.trace(text) is not None} == words


def test_a_word_list_stands_anywhere():
    pets = {"pets": ["cat", "cats", "dog"]}
    assert spans(r"(?i)(\L<pets>)(?:, (\L<pets>))*!", "Cats, dog, CAT!", pets) == {"1": (0, 4), "2": (11, 14)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_word_lists_as_people_save_them(tmp_path, encoding, form):
    path = tmp_path / "mes mots é.TXT"
    path.write_bytes(unicodedata.normalize(form, "thé \r\n\r\ncafé\r\nthé\r\nNew York").encode(encoding))
    assert read_words(path) == ("New York", "café", "thé")


@pytest.mark.parametrize(("text", "reason"), [("\n \n", "no words"), ("a" * 1001, "limit of 1,000")])
def test_files_that_are_not_word_lists(tmp_path, text, reason):
    (tmp_path / "words.txt").write_text(text)
    with pytest.raises(PenmathError, match=reason):
        read_words(tmp_path / "words.txt")
