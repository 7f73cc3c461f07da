"""The default grades, which come from a small network that docs/training.md describes.

For each stroke it predicts the label of the stroke's symbol, and that symbol's parent in the layout. For
each two strokes it predicts whether they are parts of one symbol. `stages.py` makes grades of that.
"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from penmath._support.models import open_model
from penmath._support.textfiles import AnyPath
from penmath.errors import PenmathError
from penmath.grading.features import describe, trace
from penmath.grading.interface import BOX
from penmath.grading.stages import LearnedGrades, NetworkOutputs, segment, to_grades, vote
from penmath.ink.strokes import Points
from penmath.notation.layout import Link

MODEL_VERSION = "2"
"""Names the features that a model expects and the outputs that it gives."""
MODEL_VERSIONS = ("1", MODEL_VERSION)
"""Version 1 takes no pictures, and has no link for a lower prescript."""
MAX_STROKES = 1000
"""In one line. Memory grows with the square of this; CROHME's longest expression has 115."""
OUTPUTS = list(NetworkOutputs._fields[1:])
"""Their names in the model file."""

_shipped_model = cache(partial(open_model, "grades", MODEL_VERSIONS))


class LearnedGrader:
    """The `Grader` of the shipped network, or of another that `penmath train` exported."""

    def __init__(self, model: AnyPath | None = None) -> None:
        self._session = _shipped_model() if model is None else open_model("grades", MODEL_VERSIONS, model)
        self.labels = tuple(self._session.get_modelmeta().custom_metadata_map["labels"].split())
        self._inputs = [given.name for given in self._session.get_inputs()]

    def shape(self, label: str) -> int:
        return BOX

    def grade(self, strokes: Sequence[Points]) -> LearnedGrades:
        return to_grades(vote(segment(self.run_network(strokes))), self.labels)

    def run_network(self, strokes: Sequence[Points]) -> NetworkOutputs:
        if len(strokes) > MAX_STROKES:
            raise PenmathError(f"a line has {len(strokes):,} strokes, over the limit of {MAX_STROKES:,}")
        traces = trace(strokes)
        features = describe(traces)
        inputs = {name: getattr(features, name)[None] for name in self._inputs}
        outputs = NetworkOutputs(traces, *(output[0] for output in self._session.run(OUTPUTS, inputs)))
        if missing := len(Link) - len(outputs.links):
            # An older model gives no chance to the links that were added after it.
            outputs = outputs._replace(links=np.pad(outputs.links, ((0, missing), (0, 0), (0, 0))))
        return outputs
