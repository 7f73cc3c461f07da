import random
import re
import unicodedata

import pytest

from penmath.errors import PenmathError
from penmath.patterns import AugmentedExpression, Matcher, learn
from penmath.patterns.accents import composed, original_positions
from penmath.patterns.presets import PRESETS

FORMS = ["NFC", "NFD"]


def test_composing_in_parts_gives_unicodes_form():
    rng = random.Random(0)
    for length in [*range(12)] * 30 + [5000]:
        text = "".join(
            rng.choices("ae\u0301\u0323\u0302\u1100\u1161\u11a8\u0958\u2126가\u09c7\u09be", k=length)
        )
        assert composed(text) == unicodedata.normalize("NFC", text)
        assert len(original_positions(text)) == len(composed(text)) + 1


@pytest.mark.parametrize("text_form", FORMS)
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("pattern", ["caféệ한", "caf[éè]ệ+한", "caf[à-ÿ]..", r"\L<w>"])
def test_accents_match_in_either_form(pattern, form, text_form):
    pattern, word, text = (
        unicodedata.normalize(f, t) for f, t in ((form, pattern), (form, "caféệ한"), (text_form, "caféệ한"))
    )
    matcher = Matcher(pattern, words={"w": [word]})
    assert (matcher.distance(text), matcher.match(text).span) == (0, (0, len(text)))
    assert AugmentedExpression(pattern, words={"w": [word]}).check(text)


def test_positions_count_in_the_text_as_given():
    text = "e\u0301 the\u0300 x"
    match = Matcher("t(hé)", 1, search=True).match(text)
    assert (text[slice(*match.span)], match.groups["1"].text) == ("the\u0300", "he\u0300")
    assert match.edits == (("substitution", 5, "è", "é"),)


def test_learning_from_either_form():
    assert learn(["e\u0301" * 2, "é" * 3, "é" * 4]).check("é" * 5)


def test_the_command_prints_a_line_as_it_came(penmath_command, tmp_path):
    (path := tmp_path / "nfd.txt").write_text("cafe\u0301\n", "utf-8")
    assert penmath_command("match", r"\L<w>", path, "--words", f"w={path}")[:2] == (0, "cafe\u0301\n")
    coloured = penmath_command("match", "cafe", path, "--errors", 1, "--color", "always")[1]
    assert re.sub("\x1b.*?m", "", coloured) == "cafée\n"


@pytest.mark.parametrize(
    ("pattern", "members"),
    [
        ("[[:digit:]]", "7"),
        ("[[:upper:][:space:]]", "É "),
        ("(?a)[^[:alpha:]]", "7É -"),
        ("[[:punct:]x]", "x-"),
    ],
)
def test_posix_classes(pattern, members):
    assert [c for c in "7xÉ -" if Matcher(pattern).distance(c) == 0] == list(members)


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        ("[:digit:]+", "inside brackets"),
        ("[[:number:]]", "none of the classes"),
        ("[a-z&&[^b]]", "another dialect"),
        ("(?P<a>x|(?P<a>y))", "two groups"),
        ("(?:(?P<a>x)|y)(?P<a>z)", "two groups"),
    ],
)
def test_what_would_be_misread_is_refused(pattern, reason):
    with pytest.raises(PenmathError, match=reason):
        Matcher(pattern)


def test_the_date_preset():
    matcher = Matcher(PRESETS["Date"])
    for text in ("1.2.24", "01/2/2024", "31-2-24"):
        assert matcher.match(text).groups["month"].text == "2"
    for text in ("00.00.0000", "1/2-24", "0.1.24", "32.1.24", "1.13.24", "1.1.202"):
        assert matcher.match(text) is None
