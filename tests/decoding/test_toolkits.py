"""Alphabets and matrices as toolkits write them, and the text that each toolkit prints."""

import itertools
import json
import random
import re
import unicodedata
from pathlib import Path

import numpy as np
import pytest

from penmath.decoding import Decoder
from penmath.decoding.inspection import Alphabet, Matrix, force, read_alphabet, read_matrix_file, write_matrix
from penmath.decoding.lattices import Corrector, from_matrix
from penmath.decoding.matrix_files import parse_matrix_file
from penmath.errors import PenmathError

CASES = Path(__file__).parents[1] / "cases" / "decoding"


def reading(columns, width):
    """Probabilities whose best path is `columns`."""
    return 0.1 / width + 0.9 * np.eye(width)[columns]


def free_text(matrix):
    return Decoder(None, matrix.alphabet).decode(matrix.log_probs).text


@pytest.mark.parametrize(
    ("arguments", "text", "note"),
    [
        ("pieces-cat.csv --alphabet pieces.txt --vocabulary animals.txt", "cat", ""),
        (r"pieces-the-cat.csv --alphabet pieces.txt --regex [a-z]+(\s[a-z]+)*", "the cat", ""),
        ("pieces-the-cat.csv --alphabet pieces.vocab", "the cat", ""),
        ("fairseq.csv --alphabet fairseq.json --blank first", "A B", ""),
        ("keras.csv --alphabet keras.json --blank last", "ab", ""),
        ("hf-finetuned.csv --alphabet hf-finetuned.json", "a b", "<s> and </s>"),
        ("paddle.csv --alphabet paddle.txt --blank first", "a b", "taken as the space"),
        ("time-column.csv", "abcabc", "(time) is taken as the frames' times"),
        ("units-row.csv", "abc", ""),
        ("bare.csv --alphabet quoted-alphabet.txt", "abc", ""),
    ],
)
def test_files_as_they_come(penmath_command, monkeypatch, arguments, text, note):
    monkeypatch.chdir(CASES)
    status, out, err = penmath_command("decode", *arguments.split())
    assert (status, out) == (0, text + "\n")
    assert note in err
    assert ("note:" in err) == bool(note)


# Each convention's tokens, and the rule by which its toolkit prints a sequence of them.
CONVENTIONS = {
    "SentencePiece": (["▁a", "b", "▁", "▁ab", "a"], lambda ts: "".join(ts).replace("▁", " ").strip()),
    "its suffix form": (["a▁", "b", "▁", "ab▁", "a"], lambda ts: "".join(ts).replace("▁", " ").strip()),
    "WordPiece": (
        ["a", "##b", "b", "ab", "##a"],
        lambda ts: " ".join(ts).replace(" ##", "").removeprefix("##"),
    ),
    "end of word": (
        ["a</w>", "b", "ab</w>", "a", "b</w>"],
        lambda ts: "".join(ts).replace("</w>", " ").strip(),
    ),
    "subword-nmt": (
        ["a@@", "b", "ab", "a", "b@@"],
        lambda ts: (" ".join(ts) + " ").replace("@@ ", "").rstrip(),
    ),
    "wav2vec2": (["|", "a", "b", "'"], lambda ts: "".join(ts).replace("|", " ").strip()),
    "Keras": (["", "a", "b", " "], "".join),
}
PATTERNS = [None, "[ab]+( [ab]+)*", "a b?", "(ab|b)*", r"\L<w>", ".*a", " ?a ?", r"(?s).*\bb"]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("convention", CONVENTIONS)
def test_every_search_against_all_paths(convention, pattern):
    tokens, printed = CONVENTIONS[convention]
    probabilities = np.random.default_rng(PATTERNS.index(pattern)).dirichlet([1] * (len(tokens) + 1), 4)
    matrix = Matrix.of(probabilities, tokens, blank=len(tokens))
    matches = re.compile((pattern or ".*").replace(r"\L<w>", "(ab|a b|bb)")).fullmatch
    scores = {}
    for path in itertools.product(range(len(tokens) + 1), repeat=4):
        text = printed([tokens[column] for column, _ in itertools.groupby(path) if column < len(tokens)])
        if matches(text):
            scores.setdefault(text, []).append(np.log(probabilities[range(4), path]).sum())
    best = {text: max(each) for text, each in scores.items()}
    total = {text: np.logaddexp.reduce(each) for text, each in scores.items()}

    words = {"w": ["ab", "a b", "bb"]}
    decoder = Decoder(pattern, matrix.alphabet, method="exact", words=words)
    assert decoder.decode(matrix.log_probs).text == max(best, key=best.get)
    for rank, expected in (("path", best), ("total", total)):
        found = decoder.alternatives(matrix.log_probs, 4, rank)
        assert [each.text for each in found] == sorted(expected, key=expected.get, reverse=True)[:4]
        for each in found:
            assert (each.log_prob, each.total_log_prob) == pytest.approx((best[each.text], total[each.text]))
    text = random.Random(0).choice(sorted(best))
    assert force(text, matrix.alphabet, matrix.log_probs).log_prob == pytest.approx(best[text])
    lattice = from_matrix(
        matrix.log_probs, matrix.alphabet.labels, width=6, beam=99, trimmed=matrix.alphabet.trimmed
    )
    assert Corrector(pattern or ".*", words).best(lattice).text == max(best, key=best.get)


def test_groups_of_word_pieces_have_their_frames():
    matrix = Matrix.of(reading([0, 3, 1, 2, 3], 4), ["▁the", "▁c", "at"])
    groups = Decoder(r"(\w+) (\w+)", matrix.alphabet).decode(matrix.log_probs).groups
    assert [(group.text, group.start, group.end) for group in groups.values()] == [
        ("the", 0, 1),
        ("cat", 2, 4),
    ]


@pytest.mark.parametrize(
    ("content", "blank", "columns", "width", "text"),
    [
        ("| 900\nE 500\nT 40\n", None, [5, 0, 4, 6, 4], 7, "E T"),  # fairseq's dict.ltr.txt
        ("<blk> 0\n▁a 1\nb 2\n#0 3\n#1 4\n", None, [1, 0, 2, 1], 3, "ab a"),  # icefall's tokens.txt
        ("<unk>\t0\n<s>\t0\n▁a\t-0\nb\t-3.25\n", None, [2, 4, 3], 5, "ab"),
        ("{\n|\n}\n\u3000\n", 0, [1, 2, 5, 3, 4, 0, 0], 6, "{| }\u3000"),  # PaddleOCR, with its space
        ("{\n|\n}\n", 0, [1, 2, 3], 4, "{|}"),
        ("['-', '|', 'A', \"'\"]", 0, [2, 3, 1, 0, 2], 4, "A' A"),  # torchaudio's labels, printed
        ('a\n","\n""""\n', None, [0, 1, 2], 4, 'a,"'),
        ("'a',\n'b',\n", None, [0, 1], 3, "ab"),
        ('{"0": "<blank>", "2": "b", "1": "a"}', None, [1, 2], 3, "ab"),
        (
            '{"version": "1.0", "model": {"vocab": {"[PAD]": 0, "a": 1, "##b": 2}}}',
            None,
            [1, 2, 1, 0],
            3,
            "ab a",
        ),
        ("<pad>\na\nb\n", -1, [1, 2, 0, 2], 3, "a<pad>"),
        ("<pad>\na\nb\n", -1, [1, 3, 2], 4, "ab"),
        ("<pad>\na\nb\n", 0, [0, 2, 3], 4, "ab"),
    ],
)
def test_alphabet_files(tmp_path, content, blank, columns, width, text):
    (path := tmp_path / "alphabet").write_text(content, "utf-8")
    assert free_text(Matrix.of(reading(columns, width), read_alphabet(path), blank)) == text


def test_a_guess_at_the_alphabet_against_a_transposed_matrix():
    probabilities = reading([1, 4, 2, 0], 5)  # Three letters and the blank would fit its four frames.
    assert free_text(Matrix.of(probabilities, list("abc"), 0)) == "a b"
    with pytest.raises(PenmathError, match=r"ambiguous.*4 frames of 5 labels.*5 frames of 4 labels"):
        Matrix.of(np.log(probabilities) + 9, list("abc"), 0)


@pytest.mark.parametrize("suffix", [".npz", ".json", ".csv"])
@pytest.mark.parametrize("convention", CONVENTIONS)
def test_a_saved_matrix_keeps_its_convention(tmp_path, convention, suffix):
    tokens, _ = CONVENTIONS[convention]
    matrix = Matrix.of(reading([0, 1], len(tokens) + 1), tokens, len(tokens))
    write_matrix(path := tmp_path / f"m{suffix}", matrix)
    assert read_matrix_file(path).matrix().alphabet == matrix.alphabet


@pytest.mark.parametrize(
    ("header", "row", "labels"),
    [
        ("Time (s),a,<blank>", "{time},{a},{blank}", ("a", "")),
        ("a,<blank>,t", "{a},{blank},{time}", ("a", "")),
        ("time,a,<blank>\ns,,", "{time},{logit},1.5", ("a", "")),
        ("time,<blank>", "{a},{blank}", ("time", "")),
        ("time,a,<blank>", "{a},0.0,{blank}", ("time", "a", "")),
    ],
)
def test_a_column_of_times_is_told_from_a_label(header, row, labels):
    rows = [row.format(time=0.02 * n, a=n / 8, blank=1 - n / 8, logit=n - 3.5) for n in range(1, 6)]
    assert parse_matrix_file("\n".join([header, *rows]).encode(), "m").matrix().alphabet.labels == labels


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("tokens", [["é", "e", "t"], ["e\u0301", "e", "t"], ["\u0301", "e", "t"]])
def test_accents_are_alike_in_patterns_truths_and_alphabets(form, tokens):
    word = unicodedata.normalize(form, "té")
    log_probs = np.log(reading([2, 1, 0] if tokens[0] == "\u0301" else [2, 3, 0], 4))
    found = Decoder(f"({word})", tokens).decode(log_probs)
    assert unicodedata.normalize("NFC", found.groups["1"].text) == "té"
    assert found.path == force(word, Alphabet.of(tokens), log_probs).path == log_probs.argmax(axis=1).tolist()


def test_runners_up_among_thousands_of_labels(penmath_command, tmp_path):
    rng = np.random.default_rng(0)
    logits = rng.normal(size=(300, 3000)).astype(np.float32)
    np.save(tmp_path / "m.npy", logits)
    (tmp_path / "a.json").write_text(json.dumps([chr(0x4E00 + n) for n in range(2999)]))
    _, out, _ = penmath_command("decode", tmp_path / "m.npy", "--alphabet", tmp_path / "a.json", "--top", 2)
    first, second = (float(line.split("\t")[1]) for line in out.splitlines())
    ordered = np.sort(logits, axis=1)
    assert first - second == pytest.approx((ordered[:, -1] - ordered[:, -2]).min(), abs=1e-5)
