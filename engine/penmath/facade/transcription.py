"""Reading whole pages. Importing this module loads Numba."""

from penmath.decoding.network import InkMatrix as InkMatrix
from penmath.patterns.wordlists import read_words as read_words
from penmath.transcription.documents.content import PageContent as PageContent
from penmath.transcription.documents.content import page_content as page_content
from penmath.transcription.documents.export import save_document as save_document
from penmath.transcription.documents.fragments import as_formula as as_formula
from penmath.transcription.documents.fragments import as_prose as as_prose
from penmath.transcription.documents.fragments import derivation_reading as derivation_reading
from penmath.transcription.reader import PageReader as PageReader
from penmath.transcription.reader import with_locks_of as with_locks_of
from penmath.transcription.tex_boxes import checked_tex as checked_tex
