"""One table of cases for all decoders, and brute force over all paths as their oracle."""

import itertools
import math
import random
import re

import numpy as np
import pytest

from penmath.decoding import Decoder, results, searches, strings
from penmath.decoding.alphabets import read_alphabet
from penmath.decoding.decoder import METHODS, keyword_pattern
from penmath.decoding.matrix_files import read_matrix_file
from penmath.errors import PenmathError
from penmath.patterns.wordlists import read_words

EXACT = ["exact", "astar", "strings"]


def collapse(path, labels):
    return "".join(labels[label] for label, _ in itertools.groupby(path))


def spelling(text, alphabet, sure=0.9):
    """A matrix with a frame for each character of `text`, where "_" is the blank."""
    rows = np.full((len(text), len(alphabet) + 1), (1 - sure) / len(alphabet))
    rows[np.arange(len(text)), [(alphabet + "_").index(character) for character in text]] = sure
    return np.log(rows)


def random_pattern(rng, depth=3):
    if depth == 0:
        return rng.choice(["a", "b", "c", ".", "[ab]", "[^a]", "[a-d]", "", r"\L<w>"])
    left, right = random_pattern(rng, depth - 1), random_pattern(rng, rng.randrange(depth))
    repeat = rng.choice(["*", "+", "?", "{2}", "{1,3}"])
    return rng.choice([left + right, left + right, f"({left}|{right})", f"({left}){repeat}"])


def brute_force(pattern, log_probs, labels):
    """The best and the total log-probability of each matching text, best first."""
    paths = np.array(list(itertools.product(range(len(labels)), repeat=len(log_probs))))
    scores = log_probs[np.arange(len(log_probs)), paths].sum(axis=1)
    by_text = {}
    for path, score in zip(paths.tolist(), scores.tolist(), strict=True):
        by_text.setdefault(collapse(path, labels), []).append(score)
    matches = re.compile(pattern.replace(r"\L<w>", "(ab|abb|cd)")).fullmatch
    found = [(text, max(s), np.logaddexp.reduce(s)) for text, s in by_text.items() if matches(text)]
    return sorted((entry for entry in found if entry[1] > -np.inf), key=lambda entry: -entry[1])


def random_cases(count, tokens):
    rng, numbers = random.Random(0), np.random.default_rng(0)
    for _ in range(count):
        pattern, blank = random_pattern(rng), rng.randrange(len(tokens) + 1)
        probabilities = numbers.dirichlet([rng.choice([0.3, 1])] * (len(tokens) + 1), rng.randint(1, 5))
        log_probs = np.log(probabilities)
        if rng.random() < 0.2:
            log_probs[numbers.random(log_probs.shape) < 0.4] = -np.inf
        decoder = Decoder(pattern, tokens, blank, words={"w": ["ab", "abb", "cd"]})
        yield decoder, log_probs, brute_force(pattern, log_probs, decoder.alphabet.labels)


def test_every_method_against_brute_force():
    for decoder, log_probs, truth in random_cases(250, "abcd"):
        for decoder.method in METHODS:
            found = decoder.decode(log_probs)
            if found is None:
                assert not truth or decoder.method == "beam"
                continue
            assert collapse(found.path, decoder.alphabet.labels) == found.text
            assert found.log_prob == pytest.approx(log_probs[np.arange(len(log_probs)), found.path].sum())
            assert found.total_log_prob == pytest.approx(
                {text: total for text, _, total in truth}[found.text]
            )
            if decoder.method in EXACT:
                assert (found.text, found.log_prob) == (truth[0][0], pytest.approx(truth[0][1]))


@pytest.mark.parametrize("tokens", ["abcd", ["a", "b", "c", "d", "ab"]], ids=["letters", "word pieces"])
def test_alternatives_against_brute_force(tokens):
    for decoder, log_probs, truth in random_cases(80, tokens):
        found = decoder.alternatives(log_probs, 6)
        assert [each.text for each in found] == [text for text, _, _ in truth[:6]]
        assert [each.log_prob for each in found] == pytest.approx([best for _, best, _ in truth[:6]])


def test_fast_is_exact_under_theorem_7_and_feasible_always():
    rng, numbers = random.Random(1), np.random.default_rng(1)
    held = differed = 0
    for _ in range(200):
        pattern = random_pattern(rng).replace(r"\L<w>", "[b-g]")
        fast, exact = (Decoder(pattern, "abcdefg", method=method) for method in ("fast", "exact"))
        for _ in range(20):
            probabilities = numbers.dirichlet([0.5] * 8, rng.randint(2, 9))
            if rng.random() < 0.7:
                probabilities[:, -1] = np.sort(probabilities[:, :-1])[:, -3] * 1.01
            quick, best = fast.decode(np.log(probabilities)), exact.decode(np.log(probabilities))
            assert (quick is None) == (best is None)
            if best is not None:
                assert re.fullmatch(pattern, quick.text)
                blank_is_likely = ((probabilities > probabilities[:, -1:]).sum(axis=1) < 3).all()
                if blank_is_likely and all(run.end - run.start <= 2 for run in best.runs):
                    held += 1
                    assert quick.log_prob == pytest.approx(best.log_prob)
                differed += quick.log_prob < best.log_prob - 1e-9
    assert held > 1000
    assert differed > 0


def test_fast_keeps_the_third_prefix_that_theorem_7_needs():
    # After three frames, _bb and _cc are both more likely than __a, which the best path goes through.
    rows = [
        [0.01, 0.01, 0.01, 0.97],
        [0.01, 0.44, 0.44, 0.11],
        [0.4, 0.15, 0.15, 0.3],
        [0.96, 0.01, 0.01, 0.02],
    ]
    assert Decoder("[abc]", "abc").decode(np.log(rows)).path == [3, 3, 0, 0]


@pytest.mark.parametrize("method", METHODS)
def test_two_frames(method):
    log_probs = np.log([[0.4, 0.6]] * 2)
    free, one, two = (Decoder(p, "a", method=method).decode(log_probs) for p in (None, "a", "aa"))
    assert (free.text, free.log_prob) == ("", pytest.approx(math.log(0.36)))
    assert (one.log_prob, one.total_log_prob) == pytest.approx((math.log(0.24), math.log(0.64)))
    assert two is None


@pytest.mark.parametrize("method", METHODS)
def test_no_frames_spell_the_empty_text(method):
    assert Decoder("a*", "a", method=method).decode(np.empty((0, 2))).total_log_prob == 0
    assert Decoder("a+", "a", method=method).decode(np.empty((0, 2))) is None


def test_groups_have_their_text_frames_and_probability():
    decoder = Decoder(r"(?P<n>[0-9]+)(x)?(\.?)-(?P<m>.)", "0123456789x.-")
    groups = decoder.decode(spelling("_44_2_-7_", "0123456789x.-")).groups
    assert {key: (g.text, g.start, g.end) for key, g in groups.items()} == {
        "n": ("42", 1, 5),
        "3": ("", 5, 5),
        "m": ("7", 7, 8),
    }
    assert groups["n"].log_prob == pytest.approx(4 * math.log(0.9))


def test_a_keyword_is_a_whole_word():
    decoder = Decoder(keyword_pattern("a.b"), "ab. ")
    found = decoder.decode(spelling("ba.b a.b_ b", "ab. "))
    assert (found.groups["keyword"].start, found.groups["keyword"].end) == (5, 8)
    assert found.groups["pre"].text == found.groups["post"].text == " "


def test_thousands_of_frames_do_not_underflow():
    found = Decoder("(ab)+", "ab").decode(spelling("a_b_" * 2000, "ab", sure=0.6))
    assert found.text == "ab" * 2000
    assert found.log_prob == pytest.approx(8000 * math.log(0.6))
    assert found.log_prob < found.total_log_prob < 0


def test_the_band_leaves_the_total_as_it_is(monkeypatch):
    log_probs = spelling("a_bb_c" * 300, "abc", sure=0.6)
    banded = Decoder(None, "abc").decode(log_probs).total_log_prob
    monkeypatch.setattr(results, "BAND", 10_000)
    assert banded == pytest.approx(Decoder(None, "abc").decode(log_probs).total_log_prob, abs=1e-9)


def test_ties_do_not_blow_up_the_alternatives():
    found = Decoder("(.*)(.*)(.*)", "abcdefgh").alternatives(np.full((60, 9), -math.log(9)), 5)
    assert len({each.text for each in found}) == 5


def test_probabilities_and_logits_are_normalised():
    log_probs = spelling("a_b", "ab")
    for values in (np.exp(log_probs), log_probs + 5, log_probs.astype(np.float32).tolist()):
        assert Decoder("a", "ab").decode(values).log_prob == pytest.approx(math.log(0.9 * 0.9 * 0.05))


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("(x|a)é", "position 5: it needs 'é'"),
        ("a[0-9]+", r"needs '\[0-9\]'"),
        (r"\L<w>", "needs 'ü'"),
        ("a^b", "matches no text"),
        ("(?:ab){e<=1}", "limits on errors"),
        ("(?:a?){3000}", "limit of 500,000"),
    ],
)
def test_patterns_that_cannot_be_decoded(pattern, message):
    with pytest.raises(PenmathError, match=message):
        Decoder(pattern, "ab", words={"w": ["bü"]})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.zeros((2, 4)), r"shape \(2, 4\).* 3 columns"),
        (np.zeros(3), r"shape \(3,\)"),
        ([[0, -1, np.nan]], "frame 0, column 2"),
        ([[0, -1, np.inf]], "frame 0, column 2"),
        ([[0, -1], [0]], "one length"),
        ([["a", "b", "c"]], "numbers"),
    ],
)
def test_arrays_that_are_not_matrices(values, message):
    with pytest.raises(PenmathError, match=message):
        Decoder("a", "ab").decode(values)


@pytest.mark.parametrize(
    ("method", "module", "limit"),
    [
        ("astar", searches, "MAX_PREFIXES"),
        ("beam", searches, "MAX_EXTENSIONS"),
        ("strings", strings, "MAX_STEPS"),
    ],
)
def test_baselines_give_up_at_their_limits(monkeypatch, method, module, limit):
    monkeypatch.setattr(module, limit, 20)
    with pytest.raises(PenmathError, match="limit of 20 "):
        Decoder("[ab]{3}", "ab", method=method).decode(spelling("ababababab", "ab"))


def test_a_graph_can_be_read():
    decoder = Decoder("a[ab]", "ab")
    assert (
        decoder._graph.dump(decoder.alphabet.labels) == "start [0], final [2]\n0 -> 1: 'a'\n1 -> 2: 'a' 'b'"
    )


def test_too_many_cells_are_refused_before_they_are_allocated():
    with pytest.raises(PenmathError, match="limit of 40,000,000"):
        Decoder("a{5000}", "a").decode(np.full((10_000, 2), -0.7))


SENTENCE = "the fake friend of the family, like the"
SPEECH = (
    "i have a good deal of will you remember and what i have set my mind upon "
    "no doubt i shall some day achieve"
)
PUBLISHED = [
    ("iam-word.csv", None, "aircrapt", -0.658784),
    ("iam-word.csv", "[a-z]*ft", "aircrapft", -4.834394),
    ("iam-word.csv", r"\L<w>", "aircraft", -6.411124),
    ("iam-word.csv", "[0-9]{3,5}", "311", -78.135169),
    ("iam-line.csv", "[a-z]+( [a-z]+)*", "the fak friend of the fomly hae te", -19.785126),
    ("iam-line.csv", "(.* )?(?P<keyword>family)([ ,].*)?", "the fak friend of the family hae tC", -19.830056),
    ("iam-line.csv", SENTENCE, SENTENCE, -35.499256),
    ("bentham-word.csv", "sup[a-z]+ed", "supponed", -8.852135),
    ("librispeech.json", None, SPEECH, -8.124243),
]


@pytest.mark.parametrize("method", ["fast", *EXACT])
@pytest.mark.parametrize(("name", "pattern", "text", "log_prob"), PUBLISHED)
def test_other_networks_matrices(data, method, name, pattern, text, log_prob):
    folder = data / "ctc"
    tokens = read_alphabet(folder / (re.split("[-.]", name)[0] + "-alphabet.txt"))
    matrix = read_matrix_file(folder / name).matrix(tokens)
    words = {"w": read_words(folder / "iam-word-vocabulary.txt")}
    found = Decoder(pattern, matrix.alphabet, method=method, words=words).decode(matrix.log_probs)
    assert (found.text, found.log_prob) == (text, pytest.approx(log_prob, abs=1e-6))
    assert matrix.doubt_about_blank() is None
    if pattern == SENTENCE:
        assert found.total_log_prob == pytest.approx(-28.090722, abs=1e-6)
