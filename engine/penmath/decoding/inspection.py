"""What a window or a command needs to open matrices, decode them and find their errors, in one place.

matrix = read_matrix_file(path).matrix(read_alphabet(alphabet_path), blank)
found = Decoder(pattern, matrix.alphabet).decode(matrix.log_probs)
comparison = compare(matrix, found, read_truths(truth_path).of(path))
"""

from penmath.decoding.alphabet_files import read_alphabet
from penmath.decoding.alphabets import Alphabet
from penmath.decoding.decoder import ANY_TEXT, METHODS, RANKINGS, Decoder, force, keyword_pattern
from penmath.decoding.folders import find_matrices
from penmath.decoding.matrices import Matrix
from penmath.decoding.matrix_files import (
    SUFFIXES,
    MatrixFile,
    parse_matrix_file,
    read_matrix_file,
    write_matrix,
)
from penmath.decoding.results import Capture, Decoding, Run
from penmath.decoding.truth import Comparison, ErrorCounts, LostFrames, compare
from penmath.decoding.truth_files import Truths, read_truths
from penmath.patterns.presets import PRESETS

__all__ = [
    "ANY_TEXT", "METHODS", "PRESETS", "RANKINGS", "SUFFIXES", "Alphabet", "Capture", "Comparison", "Decoder",
    "Decoding", "ErrorCounts", "LostFrames", "Matrix", "MatrixFile", "Run", "Truths", "compare",
    "find_matrices", "force", "keyword_pattern", "parse_matrix_file", "read_alphabet", "read_matrix_file",
    "read_truths", "write_matrix",
]  # fmt: skip
