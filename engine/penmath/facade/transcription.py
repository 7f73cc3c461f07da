"""Reading whole pages. Importing this module loads Numba."""

from penmath.decoding.network import InkMatrix as InkMatrix
from penmath.patterns.wordlists import read_words as read_words
from penmath.transcription.reader import PageReader as PageReader
from penmath.transcription.reader import with_locks_of as with_locks_of
