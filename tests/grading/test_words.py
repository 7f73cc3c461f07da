"""Words inside formulas. A stand-in for the CTC network says what each run reads as."""

import pytest

from penmath import Recognizer, read_latex
from penmath.decoding.keywords import read_keyword
from penmath.grading.learned import LearnedGrader
from penmath.grading.word_runs import IS_SPELLED, runs_apart
from penmath.grammar import parse_grammar
from penmath.synthesis.typed import ink_from_latex


def written(latex):
    """Neat ink in which each □ is left blank, and the strokes of each symbol that is not."""
    ink, layout = ink_from_latex(latex.replace("□", r"\square "))
    symbols = [[ink[n] for n in sorted(s.strokes)] for s in layout if s.label != r"\square"]
    return [stroke for symbol in symbols for stroke in symbol], symbols


def holding(strokes, grammar="math"):
    recognizer = Recognizer(grammar)
    recognizer.strokes = dict(enumerate(strokes))
    return recognizer


@pytest.fixture
def asked(monkeypatch):
    """The runs that were read. One reads as the word that `asked.words` has for its first stroke."""

    class Asked(list):
        words = {}  # noqa: RUF012

    def read(strokes, words):
        runs.append(strokes)
        word = runs.words.get((strokes[0].tobytes(), len(strokes)))
        return (word, -0.1) if word in words else (words[0], -40.0)

    runs = Asked()
    monkeypatch.setattr("penmath.recognizer._read_keyword", read)
    return runs


def say(asked, symbols, first, word):
    own = [stroke for symbol in symbols[first : first + len(word)] for stroke in symbol]
    asked.words[own[0].tobytes(), len(own)] = word


@pytest.mark.parametrize(
    ("latex", "words", "meant"),
    [
        ("x=2□or□x=3", {3: "or"}, r"x=2\text{ or }x=3"),
        ("y=1□if□t>0", {3: "if"}, r"y=1\text{ if }t>0"),
        ("h=25□cm", {4: "cm"}, r"h=25\text{ cm}"),
        ("y=F_{net}", {3: "net"}, r"y=F_{\text{net}}"),
        (
            r"\begin{cases}1&if□x>0\\0&else\end{cases}",
            {2: "if", 8: "else"},
            r"\begin{cases}1&\text{ if }x>0\\0&\text{ else}\end{cases}",
        ),
    ],
)
def test_a_word_comes_out_as_text_with_its_meaning(asked, latex, words, meant):
    strokes, symbols = written(latex)
    for first, word in words.items():
        say(asked, symbols, first, word)
    best, typed = holding(strokes).best(), read_latex(meant)
    assert (best.latex, best.tree) == (typed.latex, typed.tree)


def test_letters_stay_letters_unless_the_network_reads_the_word(asked):
    assert holding(written("h=25□cm")[0]).best().latex == "h=25cm"
    assert asked


def test_the_letters_are_among_a_words_alternatives(asked):
    strokes, symbols = written("h=25□cm")
    say(asked, symbols, 4, "cm")
    recognizer = holding(strokes)
    word = recognizer.best().symbols[-1].strokes
    letters = next(
        r for r, _ in zip(recognizer.alternatives(word), range(5), strict=False) if r.latex == "cm"
    )
    recognizer.choose(letters)
    assert recognizer.best().latex == "h=25cm"


@pytest.mark.parametrize("latex", ["x^2+y^2=25", r"\frac{a+b}{2}", "3x-7=11"])
def test_a_formula_without_words_never_reaches_the_network(asked, latex):
    holding(written(latex)[0]).best()
    assert not asked


def test_another_grammar_names_its_own_words(asked):
    strokes, symbols = written("2□und□3")
    say(asked, symbols, 1, "und")
    grammar = parse_grammar("pair -> digit '\\text{ und }' digit\ndigit -> '0'..'9'")
    assert holding(strokes, grammar).best().tree == "PAIR(2, und, 3)"


def test_runs_nest_and_a_spelled_word_is_marked():
    strokes, symbols = written("x=2□and□y=3")
    runs, features = runs_apart(LearnedGrader().grade(strokes), ("and",))
    spelled = [run for run, row in zip(runs, features, strict=True) if row[IS_SPELLED]]
    assert spelled == [[sum(map(len, symbols[:3])), sum(map(len, symbols[:6]))]]
    assert not any(a < c < b < d for a, b in runs for c, d in runs)


def test_the_network_tells_a_few_words_apart():
    word, log_prob = read_keyword(written("and")[0], ("if", "or", "and", "für"))
    assert word == "and"
    assert log_prob > read_keyword(written("and")[0], ("if", "or"))[1] + 3
    assert read_keyword(written("and")[0], ("für",)) is None
