import itertools
import math
import random
import re
from fractions import Fraction

import pytest

from penmath.errors import PenmathError
from penmath.patterns import AugmentedExpression, learn
from penmath.patterns.augmented.acceptors import Acceptor
from penmath.patterns.augmented.arden import to_pattern
from penmath.patterns.augmented.constraints import equation, parse_constraint
from penmath.patterns.augmented.learning import CannotLearnError
from penmath.patterns.augmented.search import SearchLimitError

R2 = "(c*(d*b*)*c*a*c*(b*d*)*c*e*)*"
L2 = (
    "v11 = v1 + v5 - v7",
    "v12 = v6",
    "v2 = v4 - 1",
    "v3 = v4 - 1",
    "v8 = 0.5*v10 + 0.5",
    "v9 = 0.5*v10 + 0.5",
)


def tooth(v1, v4, v5, v6, v7, v10):
    """One cycle of R2 that meets L2, from its independent variables."""
    down, up = v4 - 1, (v10 + 1) // 2
    low = "c" * v1 + ("d" * down + "b" * down) * v4 + "c" * v5
    high = "c" * v7 + ("b" * up + "d" * up) * v10 + "c" * (v1 + v5 - v7)
    return low + "a" * v6 + high + "e" * v6


S1 = tooth(5, 4, 3, 10, 3, 3) + tooth(6, 2, 8, 10, 4, 1)
S2 = tooth(2, 3, 4, 7, 2, 1) + tooth(4, 2, 6, 9, 5, 5)
S4 = tooth(1, 4, 2, 5, 1, 5) + tooth(2, 2, 2, 5, 3, 1) + tooth(1, 2, 1, 8, 1, 3)


def strings(letters, longest):
    return ["".join(text) for n in range(longest + 1) for text in itertools.product(letters, repeat=n)]


def language(expression, letters, longest):
    return {text for text in strings(letters, longest) if expression.check(text)}


def test_r1_is_the_rectangles():
    rectangles = {("a" * m + "b" * n) * 2 for m in range(1, 5) for n in range(1, 6 - m)}
    assert language(AugmentedExpression("a*ab*ba*ab*b", ["v3 = v1", "v4 = v2"]), "ab", 10) == rectangles


@pytest.mark.parametrize("text", [S1, S2, S4], ids=["s1", "s2", "s4"])
def test_r2_accepts_the_papers_strings_and_not_their_neighbours(text):
    expression = AugmentedExpression(R2, L2)
    assert expression.check(text)
    assert [violation.constraint for violation in expression.check(text[1:]).violations] == [L2[0]]
    assert not expression.check(text.replace("ae", "e").replace("e", "ee", 1))


def test_the_star_instances_of_figure_3():
    assert AugmentedExpression(R2, L2).check(S1).stars == {
        "v1": [[5, 6]],
        "v2": [[3, 3, 3, 3], [1, 1]],
        "v3": [[3, 3, 3, 3], [1, 1]],
        "v4": [[4, 2]],
        "v5": [[3, 8]],
        "v6": [[10, 10]],
        "v7": [[3, 4]],
        "v8": [[2, 2, 2], [1]],
        "v9": [[2, 2, 2], [1]],
        "v10": [[3, 1]],
        "v11": [[5, 10]],
        "v12": [[10, 10]],
        "v13": [[2]],
    }


def test_the_star_instances_of_figure_2():
    assert AugmentedExpression("(a(b(ce*c|df*d)*)*)*").check("abccdffdcecbddbdfdceecabceeec").stars == {
        "v1": [[0, -1, 1], [-1], [-1, 2], [3]],
        "v2": [[-1, 2, -1], [0], [1, -1], [-1]],
        "v3": [[3, 1, 2], [1]],
        "v4": [[3, 1]],
        "v5": [[2]],
    }


def test_the_language_xx():
    expression = AugmentedExpression("(0*1)*0*(0*1)*0*", ["v4 = v1", "v5 = v2", "v6 = v3"])
    assert language(expression, "01", 8) == {half * 2 for half in strings("01", 4)}
    half = "".join(random.Random(0).choices("01", k=150))
    assert expression.check(half * 2)
    assert not expression.check(half + half[::-1])


def parses(items, text):
    """Each way to read a start of `text`, as the rest and the marks' values; a plain twin of the search."""
    if not items:
        yield text, {}
    elif isinstance(items[0], str):
        if text.startswith(items[0]):
            yield from parses(items[1:], text[len(items[0]) :])
    else:
        star, body = items[0]
        yield from ((rest, {star: [], **more}) for rest, more in parses(items[1:], text))
        for after, cycle in parses(body, text):
            if after != text:
                yield from (
                    (rest, more | {star: [cycle, *more[star]]}) for rest, more in parses(items, after)
                )


@pytest.mark.parametrize("seed", range(25))
def test_the_search_finds_a_parse_whenever_enumeration_does(seed):
    rng = random.Random(seed)
    w, x, y, z = rng.choices(["a", "b", "ab"], k=4)
    items = [(1, [w]), (4, [(2, [x]), (3, [y])]), (5, [z])]
    pairs = [rng.sample(range(1, 6), 2) for _ in range(2)]
    where = [f"v{one} = {rng.choice([1, 1, 2])}*v{other} + {rng.choice([0, 0, 1])}" for one, other in pairs]
    expression = AugmentedExpression(f"({w})*(({x})*({y})*)*({z})*", where, tolerance=rng.choice([0, 0, 0.4]))
    for text in strings("ab", 5):
        cycles = [cycle for rest, cycle in parses(items, text) if not rest]
        expected = any(not any(check.violation(cycle) for check in expression.checks) for cycle in cycles)
        assert bool(expression.check(text)) == expected


@pytest.mark.parametrize(
    ("pattern", "where", "text", "verdict"),
    [
        ("a*b*", "v2 = 2*v1", "abbb", "v2 = 2*v1 fails: v2 = 3; v1 = 1"),
        ("a*b*", "v2 = v1/3", "aaab", "matches"),
        ("a*b*", "0.1*v1 + 0.2*v1 = 0.3*v2", "aaabbb", "matches"),
        ("a*b*", "v1 = v2", "ba", "the pattern does not match"),
        ("(a*b)*", "v1 = v2", "aabaab", "matches"),
        ("(a*b)*", "v1 = v2", "aabab", "v1 = v2 fails: v1 = 1; v2 = 2"),
        ("(a*b)*", "v1 = v2 + 5", "", "matches"),
        ("(a*b)*", "v2 = v1", "", "v2 = v1 fails: v2 = 0; v1 has no instance"),
        ("(a*b)*(c*d)*", "v3 = v1", "ababcd", "matches"),
        ("(a*b)*(c*d)*", "v3 = v1", "abbcd", "v3 = v1 fails: v3 = 1; v1 = 0"),
        (
            "(a*b)*(c*d)*",
            "v3 = v1",
            "abbcddd",
            "v3 = v1 fails: v3 = 1, 0, 0; v1 = 1, 0; these do not pair up",
        ),
        ("(a*b*,)+", "v2 = v1", "ab,aabb,", "matches"),
        ("(a*b*,){2}", "v2 = v1", "ab,aab,", "v2 = v1 fails: v2 = 1; v1 = 2"),
        ("(a*){3}", "v1 = 2", "aaaaaa", "matches"),
        ("(a*)+b", "v1 = 1", "b", "v1 = 1 fails: v1 = 0"),
        ("(a*)*", "v2 = 3", "aa", "v2 = 3 fails: v2 = 1"),
    ],
)
def test_verdicts(pattern, where, text, verdict):
    assert str(AugmentedExpression(pattern, [where]).check(text)) == verdict


def test_a_tolerance_is_a_share_of_the_greater_side():
    expression = AugmentedExpression("a*b*", ["v2 = v1"], tolerance=0.1)
    assert [n for n in range(130) if expression.check("a" * 100 + "b" * n)] == list(range(90, 112))


def test_errors_and_search_combine_with_constraints():
    where = ["v2 = v1", "v3 = v1"]
    assert (
        AugmentedExpression("a*b*c*", where, errors=math.inf).check("aaabbbcc").match.corrected == "aaabbbccc"
    )
    assert not AugmentedExpression("a*b*c*", where, errors=1).check("aaaabbbbc")
    assert AugmentedExpression("aa*bb*cc*", where, search=True).check("xaaabbccc").match.span == (2, 8)


def test_parses_with_the_same_sum_are_searched_once():
    expression = AugmentedExpression("a*a*a*", ["v3 = v1 + v2"], steps=10_000)
    assert (bool(expression.check("a" * 100)), bool(expression.check("a" * 101))) == (True, False)


def test_the_search_says_when_it_gives_up():
    expression = AugmentedExpression("a*a*a*a*", ["2*v1 + 2*v2 = 2*v3 + 2*v4 + 1"], steps=2000)
    with pytest.raises(SearchLimitError, match="limit of 2,000 steps"):
        expression.check("a" * 50)


@pytest.mark.parametrize(
    "text", ["v2=0.5*v1+.5", "2v2 == v1 + 1", " v2 − v1/2 = 1/2\n", "V2 = v1*0.5 - -0.5", "v₂ = 1/2 v₁ + 0.5"]
)
def test_spellings_of_one_constraint(text):
    constraint = parse_constraint(text, 2)
    met = [(v1, v2) for v1 in range(6) for v2 in range(6) if constraint.holds({1: v1, 2: v2}, 0)]
    assert (constraint.dependent, met) == (2, [(1, 1), (3, 2), (5, 3)])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("v1", "one equation"),
        ("v1 <= v2", "one equation"),
        ("v1 =", "empty"),
        ("v1 = v3", "no v3; the pattern has v1 to v2"),
        ("v0 = 1", "no v0"),
        ("v1 = v1", "says nothing"),
        ("v1 = v2*v2", "does not go on a sum"),
        ("v1 = 0,5*v2", "does not go on a sum"),
        ("v1 = 1e999999999", "does not go on a sum"),
        ("v1 = v2/0", "divides by zero"),
        ("v1 = " + "9" * 5000, "100 digits"),
        ("v1 = " + "1+" * 6000, "10,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_in_constraints(text, reason):
    with pytest.raises(PenmathError, match=reason):
        parse_constraint(text, 2)


def test_written_constraints_read_back_the_same():
    rng = random.Random(0)
    for _ in range(200):
        first, second, constant = (Fraction(rng.randint(-9, 9), rng.randint(1, 16)) for _ in range(3))
        constraint = equation(3, [(1, first), (2, second)], constant)
        assert parse_constraint(constraint.text, 3) == constraint


@pytest.mark.parametrize("seed", range(40))
def test_ardens_expression_has_the_automatons_language(seed):
    rng = random.Random(seed)
    table = {(state, letter): rng.randrange(4) for state in range(4) for letter in "a+"}
    acceptor = Acceptor.traced(rng.sample(strings("a+", 4), 3), 0, lambda *key: table[key])
    accepted = [text for text in strings("a+", 7) if acceptor.visits(text)]
    for automaton in (acceptor, acceptor.minimised()):
        assert list(filter(re.compile(to_pattern(automaton)).fullmatch, strings("a+", 7))) == accepted


def test_loops_are_split_from_other_circuits():
    cylinders = Acceptor(
        ({"a": 1}, {"a": 1, "c": 2}, {"b": 3, "c": 2}, {"d": 4}, {"c": 5}, {"a": 1, "c": 5}), {5}
    )
    assert to_pattern(cylinders) == "aa*cc*bdcc*(aa*cc*bdcc*)*"


def test_l2_is_induced_again():
    rng = random.Random(0)

    def random_tooth():
        v1, v5, v6 = (rng.randint(1, 9) for _ in range(3))
        return tooth(v1, rng.randint(2, 5), v5, v6, rng.randint(1, v1), rng.choice([1, 3, 5]))

    examples = ["".join(random_tooth() for _ in range(rng.randint(1, 3))) for _ in range(5)]
    assert learn([S1, S2, S4, *examples], pattern=R2).where == L2


@pytest.mark.parametrize(
    ("member", "pattern", "where"),
    [
        (lambda m, n: "a" * n + "b" * n + "c" * n, "aa*bb*cc*", ("v2 = v1", "v3 = v1")),
        (lambda m, n: ("a" * m + "b" * n) * 2, "aa*bb*aa*bb*", ("v3 = v1", "v4 = v2")),
        (lambda m, n: "0" * m + "1" * (m + n) + "0" * n, "00*11*00*", ("v3 = -v1 + v2 - 1",)),
        (lambda m, n: "ab" * n + "-" + "ab" * n, r"ab(ab)*\-ab(ab)*", ("v2 = v1",)),
        (lambda m, n: "(" * n + "x" + ")" * 2 * n, r"\(\(*x\)\)*", ("v2 = 2*v1 + 1",)),
    ],
)
def test_a_dozen_examples_teach_members_ten_times_as_long(member, pattern, where):
    rng = random.Random(0)
    learned = learn([member(rng.randint(1, 12), n) for n in range(1, 13)])
    assert (learned.pattern, learned.where) == (pattern, where)
    long = member(130, 120)
    assert learned.check(long)
    assert not learned.check(long + long[-1])


def test_variables_housed_in_equal_stars_are_related():
    rng = random.Random(0)
    halves = ["".join(rng.choices("01", k=rng.randint(3, 9))) for _ in range(12)]
    learned = learn([f"{half}:{half}" for half in halves], pattern="(0*1)*0*:(0*1)*0*")
    assert set(learned.where) == {"v4 = v1", "v5 = v2", "v6 = v3"}


def test_a_negative_example_that_the_constraints_reject_leaves_the_pattern_general():
    examples = ["a" * n + "b" * n for n in range(1, 6)]
    assert learn(examples, ["aab", "abb"]).pattern == "aa*bb*"
    assert learn(["aa", "aaaa", "aaaaaa"], ["a", "aaa"]).pattern == "(aa)*"


@pytest.mark.parametrize("seed", range(60))
def test_what_is_learned_agrees_with_its_examples(seed):
    rng = random.Random(seed)
    letters = rng.choice(["ab", "abc", "a*]", "^-\\"])
    texts = {
        "".join(letter * rng.randint(1, 3) for letter in rng.choices(letters, k=rng.randint(0, 5)))
        for _ in range(14)
    }
    texts = rng.sample(sorted(texts), len(texts))
    count = rng.randint(1, len(texts))
    learned = learn(texts[:count], texts[count:], tolerance=rng.choice([0, 0, 0.2]))
    again = AugmentedExpression(learned.pattern, learned.where, tolerance=learned.tolerance)
    assert [bool(again.check(text)) for text in texts] == [index < count for index in range(len(texts))]


@pytest.mark.parametrize(
    ("examples", "negatives", "pattern", "reason"),
    [
        (["ab"], ["ab"], None, "both"),
        (["ab", "c"], [], "a*b*", "does not match the example 'c'"),
        (["a", "aaa"], ["aa"], "a*", "reject 'aa'"),
        (["a", "aaa"], [""], "a*", "reject ''"),
    ],
)
def test_learning_says_when_it_cannot(examples, negatives, pattern, reason):
    with pytest.raises(CannotLearnError, match=reason):
        learn(examples, negatives, pattern=pattern)


def test_any_text_is_the_equation_that_python_sees_or_gets_a_message():
    rng = random.Random(0)
    signs = ["v1", "v2", "2", "0.5", "0", " + ", " - ", " * ", " / ", "="]
    compared = 0
    for _ in range(4000):
        right = " ".join(rng.choices(signs, k=rng.randint(1, 5)))
        try:
            constraint = parse_constraint(f"v3 = {right}", 3)
            expected = eval(right, {"v1": 5, "v2": 7})
        except (PenmathError, SyntaxError):  # Python does not take `2 v1`
            continue
        compared += 1
        values = {1: 5, 2: 7, 3: 0}
        assert -constraint.constant - sum(c * values[star] for star, c in constraint.terms) == pytest.approx(
            expected
        )
    assert compared > 100
