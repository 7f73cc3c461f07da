import random
from functools import cache

import pytest

from penmath._support.edits import edit_distance
from penmath.evaluation.tokens import pen_tokens


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (r"\left(\frac12\right)\,\mathrm{d}x", r"(\frac{1}{2})dx"),
        (r"\sin x+\ln y+\operatorname{Var}z", "sinx+lny+Varz"),
        (r"\max_{i}a", "max_ia"),
        (r"\sum\limits_i^n", r"\Sigma^n_i"),
        (r"f_1^{\prime}", "f'_1"),
        (r"\overline{z_1}", r"\bar z_1"),
        (r"\binom ab", r"(\begin{matrix}a\\ b\end{matrix})"),
        (r"a\cdot\cdot\cdot b", r"a\ldots b"),
        (r"\iint\|x\|\gg1", r"\int\int||x||>>1"),
        (r"A\boxplus_x\#", r"A \boxplus_{x} \#"),
        (r"a\not\sim b^2", r"a \not \sim b^{2}"),
    ],
)
def test_what_a_pen_cannot_tell_apart(first, second):
    assert pen_tokens(first) == pen_tokens(second)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (r"a\cdot b", "a.b"),
        ("x^{23}", "x^23"),
        (r"\bar x", "x^-"),
        (r"\overset{n}{R}", "R^n"),
        (r"\underline{x}", "x_-"),
        (r"\hat x", r"x^\wedge"),
        (r"\overline{ab}", r"\bar ab"),
        (r"\overline{x^2}", r"\bar x^2"),
        (r"\frac12", "-_2^1"),
        (r"\sqrt[3]x", r"\sqrt{3x}"),
        (r"A\boxplus B", r"A\boxminus B"),
        (r"a\not\equiv b", r"a\equiv b"),
        (r"a\\b", "ab"),
        (r"\begin{matrix}a&b\end{matrix}", r"\begin{matrix}a&c\end{matrix}"),
        (r"[\begin{matrix}a&b\end{matrix}]", r"[\begin{matrix}a\\b\end{matrix}]"),
    ],
)
def test_what_a_pen_shows(first, second):
    assert pen_tokens(first) != pen_tokens(second)


def test_malformed_latex_still_has_its_symbols():
    assert pen_tokens(r"\alpha+{x") == [r"\alpha", "+", "x"]


def test_the_edit_distance_is_that_of_its_definition():
    @cache
    def defined(a, b):
        if not a or not b:
            return len(a + b)
        return min(defined(a[1:], b) + 1, defined(a, b[1:]) + 1, defined(a[1:], b[1:]) + (a[0] != b[0]))

    rng = random.Random(0)
    for _ in range(200):
        first, second = ("".join(rng.choices("abc", k=rng.randrange(7))) for _ in range(2))
        assert edit_distance(first, second) == defined(first, second)
