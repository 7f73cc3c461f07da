"""A writer's own samples, and recognising with them. Importing this module loads Numba."""

from penmath.grading.groups import MAX_GROUP
from penmath.grading.samples import ROLES as ROLES
from penmath.grading.samples import Sample as Sample
from penmath.grading.samples import SampleStore as SampleStore
from penmath.grading.samples import make_sample as make_sample
from penmath.grading.teaching import TaughtGrader as TaughtGrader
from penmath.grading.teaching import taught_grammar as taught_grammar

MAX_SYMBOL_STROKES = MAX_GROUP
"""No more strokes than this are ever read as one symbol."""
