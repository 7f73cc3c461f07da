"""Words from made-up matrices, so that nothing here hangs on how well the network reads."""

import numpy as np
import pytest

from penmath.decoding import Decoder
from penmath.decoding.matrices import Matrix, normalise
from penmath.decoding.network import InkMatrix, Piece, ink_alphabet
from penmath.pages.regions import Word
from penmath.transcription import words
from penmath.transcription.text_lines import TextLine
from penmath.transcription.words import COMMON_MARGIN, WordReader


def matrix(text, doubts=()):
    """A frame for each character, and then a blank one. A doubt is (position, character, cost)."""
    alphabet = ink_alphabet()
    logits = np.full((2 * len(text), len(alphabet.labels)), -30.0)
    logits[1::2, alphabet.blank] = 0
    for position, character, cost in [*((n, c, 0) for n, c in enumerate(text)), *doubts]:
        logits[2 * position, alphabet.labels.index(character)] = -cost
    return normalise(logits)[0]


class Reading(WordReader):
    """Reads any ink as a given text, with a stroke for each character but the spaces."""

    def __init__(self, text, doubts=()):
        super().__init__()
        strokes = iter(range(len(text)))
        pieces = [each for c in text for each in (None if c == " " else Piece(next(strokes), 0, 1), None)]
        self.ink = InkMatrix(Matrix(matrix(text, doubts), ink_alphabet()), (), tuple(pieces))

    def matrix(self, strokes):
        return self.ink


def line(text, doubts=()):
    return TextLine(range(10, 10 + len(text.replace(" ", ""))), (), Reading(text, doubts))


def word(text, start, end):
    return Word(frozenset(range(start, end)), text)


@pytest.mark.parametrize(
    ("free", "doubt", "wanted"),
    [
        ("thcorem", (2, "e", 1), "theorem"),
        ("(Thcorem),", (3, "e", 1), "(Theorem),"),
        ("eigenvalve", (8, "u", 1), "eigenvalue"),
        ("thcorem", (2, "e", COMMON_MARGIN + 1), "thcorem"),
        ("Beweis", (0, "R", 1), "Beweis"),
        ("100", (0, "t", 1), "100"),
    ],
)
def test_the_lists_only_lean(free, doubt, wanted):
    assert WordReader().decode(matrix(free, [doubt])) == wanted


def test_the_writers_words_come_out_as_they_are_listed():
    reader = WordReader(["Grünwaldt", "McQuarrie", "Will"])
    assert reader.decode(matrix("Grunwalot,", [(7, "d", 1)])) == "Grünwaldt,"
    assert reader.decode(matrix("Mcquarrie", [(2, "Q", 1)])) == "McQuarrie"
    assert reader.decode(matrix("will")) == "will"


def test_the_search_by_first_letters_finds_what_one_decoder_of_all_words_does(monkeypatch):
    listed, rng = ["a", "aa", "ab", "abba", "b", "bad", "cab", "dab", "dd"], np.random.default_rng(0)
    alphabet = ink_alphabet()
    monkeypatch.setattr(words, "_shipped", lambda _, alphabet: words._WordList([], alphabet))
    reader, free = WordReader(listed), Decoder(None, alphabet)
    whole = Decoder(r"\(?\L<words>,{0,2}", alphabet, words={"words": listed})
    columns, changed = [alphabet.blank, *map(alphabet.labels.index, "abcde(,")], 0
    for _ in range(200):
        logits = np.full((rng.integers(1, 8), len(alphabet.labels)), -np.inf)
        logits[:, columns] = rng.normal(0, 5, (len(logits), len(columns)))
        log_probs = normalise(logits)[0]
        written, best = free.decode(log_probs), whole.decode(log_probs)
        leans = (
            written.text.strip("(,") not in ("", *listed) and best.log_prob > written.log_prob - COMMON_MARGIN
        )
        assert reader.word(log_probs) == (best if leans else written).text
        changed += leans
    assert 30 < changed < 170


def test_each_word_has_its_strokes():
    assert line("let us go").words() == (word("let", 10, 13), word("us", 13, 15), word("go", 15, 17))


def test_a_lock_holds_its_strokes_and_the_newest_wins():
    text = line("let us, go")
    assert text.words([word("me", 13, 15)])[1] == word("me,", 13, 16)
    assert text.words([word("me", 13, 15), word("lettuce", 10, 15)])[0] == word("lettuce,", 10, 16)
    assert [each.text for each in text.words([word("lettuce", 10, 15), word("me", 13, 15)])] == [
        "let",
        "me,",
        "go",
    ]


def test_alternatives_have_listed_words_and_what_was_written():
    text = line("a cxt", [(3, "a", 1), (3, "u", 2), (3, "o", 3)])
    found = text.alternatives(text.words()[1:], 6)
    assert [each.text for each in found[:3]] == ["cat", "cut", "cot"]
    assert word("cxt", 11, 14) in found
    assert text.alternatives([], 6) == []
