"""Matrices and alphabets as people save them, and files that are neither."""

import json
import pickle

import numpy as np
import pytest
from readers import saved, zipped

from penmath.decoding.alphabets import Alphabet, read_alphabet
from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import SUFFIXES, parse_matrix_file, read_matrix_file, write_matrix
from penmath.errors import PenmathError

PROBABILITIES = np.array([[0.5, 0.25, 0.25], [0.125, 0.125, 0.75], [0.25, 0.625, 0.125], [0.125, 0.375, 0.5]])
LOGS = np.log(PROBABILITIES)


def table(separator=",", point=".", end="\n"):
    return "".join(
        separator.join(str(value).replace(".", point) for value in row) + end for row in PROBABILITIES
    )


def read(data, tokens="ab"):
    return parse_matrix_file(data if isinstance(data, bytes) else data.encode(), "m").matrix(tokens)


@pytest.mark.parametrize(
    ("values", "assumed"),
    [
        (PROBABILITIES, "probabilities"),
        (PROBABILITIES.astype(np.float16), "probabilities"),
        (LOGS, "log-probabilities"),
        (LOGS + np.arange(4)[:, None] * 300, "logits"),
        (LOGS - 7, "logits"),
        (LOGS.T, "log-probabilities"),
        (LOGS[None], "log-probabilities"),
        (LOGS[:, None], "log-probabilities"),
        (LOGS.T[None].astype(">f8"), "log-probabilities"),
    ],
)
def test_every_scale_and_shape_is_the_same_matrix(values, assumed):
    matrix = read(saved(np.save, values))
    assert matrix.log_probs == pytest.approx(LOGS)
    assert matrix.assumed == assumed


def test_zeros_are_minus_infinity():
    expected = [[0, -np.inf, -np.inf], [-np.inf, -np.inf, 0]]
    for text in ("1,0,0\n0,0,1", "0,-inf,-inf\n-inf,-Infinity,0", "[[[0,null,null],[-Infinity,null,0]]]"):
        assert read(text).log_probs.tolist() == expected


def test_a_square_matrix_is_oriented_by_its_sums_or_refused():
    for values in (LOGS[:3], LOGS[:3].T, PROBABILITIES[:3].T, LOGS[:3, None] + 5):
        assert Matrix.of(values, "ab").log_probs == pytest.approx(LOGS[:3])
    with pytest.raises(PenmathError, match="ambiguous"):
        Matrix.of(LOGS[:3] + 5, "ab")


FORMS = {
    "semicolons at the line's end": table(";", end=";\n"),
    "decimal commas": table(";", ","),
    "quoted decimal commas": "".join(f'"{line}"\n' for line in table('","', ",").split()),
    "tabs and Windows line ends": table("\t", end="\r\n"),
    "spaces": table("  "),
    "spaces after commas": table(", "),
    "a title, a header and empty rows": "Run 3.5\n\na,b,blank\n,,\n" + table() + "\n\n",
    "a header of digits": "0,1,<blank>\n" + table(),
    "a data frame's numbering": ",0,1,2\n"
    + "".join(f"{n},{line}\n" for n, line in enumerate(table().split())),
    "numbered columns": "0,1,2\n" + table(),
    "UTF-16": table().encode("utf-16"),
    "a byte-order mark": table().encode("utf-8-sig"),
    "JSON": json.dumps(PROBABILITIES.tolist(), indent=1).encode("utf-8-sig"),
    "JSON with a key": json.dumps({"ids": [1], "logits": [LOGS.tolist()]}),
    "npz": saved(np.savez, LOGS),
    "npz with a key": saved(np.savez_compressed, lengths=[4], log_probs=LOGS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_the_same_matrix(form):
    assert read(FORMS[form]).log_probs == pytest.approx(LOGS)


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".CSV"])
def test_a_saved_matrix_reads_back(tmp_path, suffix):
    with np.errstate(divide="ignore"):
        log_probs = np.log([[0.5, 0, 0.25, 0.25, 0, 0], [0.1, 0.2, 0.3, 0.2, 0.1, 0.1]])
    matrix = Matrix(log_probs, Alphabet.of(' ;",0', blank=1))
    write_matrix(path := tmp_path / f"mätrix 1{suffix}", matrix)
    again = read_matrix_file(path).matrix(matrix.alphabet.tokens if suffix == ".npy" else None)
    assert again.alphabet == matrix.alphabet
    assert again.log_probs == pytest.approx(log_probs)


def test_a_header_says_the_order_of_the_columns():
    assert read("blank, b, a\n" + table()).alphabet.labels == ("", "b", "a")


FAULTS = {
    r"shape \(4, 5\).* 3 columns: 2 labels": saved(np.save, np.zeros((4, 5))),
    "batch of several": saved(np.save, np.zeros((2, 4, 3))),
    "empty": "[]",
    "no rows of numbers": "",
    "frame 1, column 0 of the matrix is nan": "0.5,0.25,0.25\nnan,0.5,0.5",
    "frame 1 of the matrix gives every label a probability of zero": "0.5,0.25,0.25\n0,0,0",
    "line 2, value 2: 'x' is not": "0.5,0.25,0.25\n0.5,x,0.25",
    "line 1, value 2: 'O.25' is not": "0.5,O.25,0.25\n0.5,0.25,0.25",
    "line 1, value 2: '' is not": "0.5,,0.25\n0.5,0.25,0.25",
    "line 2, value 4: 'note' is not": "a,b,c,d\n0.5,0.25,0.25,note",
    "line 2 has 2 values": "0.5,0.25,0.25\n0.5,0.5",
    "all of one length": "[[1, 2, 3], [1]]",
    "damaged JSON at line 1": "[[1, 2, 3],",
    "nested too deeply": "[" * 100_000,
    "real numbers": saved(np.save, LOGS.astype(complex)),
    "a pickle": pickle.dumps(LOGS),
    "pickled objects": saved(np.save, np.array([{}])),
    "damaged NumPy": saved(np.save, LOGS)[:-9],
    "damaged .npz": saved(np.savez, LOGS)[:-9],
    "no NumPy arrays": zipped({"archive/data.pkl": b""}),
    "found a, b": saved(np.savez, a=LOGS, b=LOGS),
    "version 3": '{"penmath_matrix": 3}',
    "PNG": b"\x89PNG\r\n\x1a\n",
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_are_named(message):
    with pytest.raises(PenmathError, match=message):
        read(FAULTS[message])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (" aé", (" ", "a", "é", "")),
        (" ae\u0301 \r\n\r\n", (" ", "a", "é", "")),
        ('["]|', ("[", '"', "]", "|", "")),
        (" \r\na\r\né \r\n\r\n", (" ", "a", "é", "")),
        ("<pad>\n|\na\n", ("", " ", "a")),
        ("<blk> 0\nb 2\n▁a 1\n", ("", " a", "b")),
        ("<pad>\n<space>\n|\n<blank>", ("<pad>", " ", "|", "")),
        ('[\n "", " ", "a"\n]', ("", " ", "a")),
        ('{"a": 2, "|": 0, "[PAD]": 1}', (" ", "", "a")),
        ('{"a": 1, "b": 2}', ("", "a", "b")),
    ],
)
def test_alphabets_as_people_save_them(tmp_path, encoding, text, labels):
    (path := tmp_path / "alphabet.TXT").write_bytes(text.encode(encoding))
    alphabet = Alphabet.of(read_alphabet(path))
    assert (alphabet.labels, alphabet.blank) == (labels, labels.index(""))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "empty"),
        ('{"a": 0, "b": 7}', "from 0 up"),
        ('["a", 1]', "list of strings"),
        ('["a", "b"', "JSON"),
        (r'["a", "\ud800"]', "half of a UTF-16 pair"),
    ],
)
def test_faulty_alphabets(tmp_path, text, message):
    (path := tmp_path / "alphabet").write_text(text)
    with pytest.raises(PenmathError, match=message):
        Alphabet.of(read_alphabet(path))


def test_the_blanks_place():
    assert Alphabet.of("ab", 1).labels == ("a", "", "b")
    assert Matrix.of(LOGS[:2], "-ab", 0).alphabet.labels == ("", "a", "b")
    assert Alphabet.of(["<blk>", "a"], -1).labels == ("<blk>", "a", "")
    with pytest.raises(PenmathError, match="cannot be column 3"):
        Alphabet.of("ab", 3)
    with pytest.raises(PenmathError, match="needs 4 columns"):
        Matrix.of(LOGS[:2], "cab", 0)


def test_a_column_that_behaves_as_the_blank_is_noticed():
    values = np.eye(3)[[0, 0, 1, 0, 0, 0, 2, 0, 0, 0]]
    assert "column 0 behaves as the blank" in Matrix.of(values, "ab").doubt_about_blank()
    assert Matrix.of(values, "ab", blank=0).doubt_about_blank() is None
