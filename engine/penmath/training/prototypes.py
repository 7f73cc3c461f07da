"""Builds the shipped prototypes: k-means over the training samples of each label and stroke count."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from penmath.grading.features import Floats, resample
from penmath.ink.strokes import Points
from penmath.notation.symbols import LABELS, LIGATURES
from penmath.synthesis.prototypes import POINTS, Prototype, save_prototypes
from penmath.training.material import training_examples
from penmath.training.synthetic.bank import SymbolBank

FEWEST_MEMBERS = 3
"""Smaller clusters are dropped: their mean would be little more than someone's sample."""
_MOST_CLUSTERS = 60
_ROUNDS = 12


def train_prototypes(data: Path, output: Path, seed: int = 0) -> int:
    """Write the prototypes of the training data in the folder `data`, and return their number."""
    bank = SymbolBank(training_examples(data), data)
    rng = np.random.default_rng(seed)
    labels = [label for label in LABELS if label not in LIGATURES]
    prototypes = [found for label in labels for found in cluster(label, bank.samples(label), rng)]
    save_prototypes(prototypes, output)
    return len(prototypes)


def cluster(label: str, samples: Iterable[Sequence[Points]], rng: np.random.Generator) -> list[Prototype]:
    """The prototypes of one label, the clearest first."""
    by_count: dict[int, list[Floats]] = defaultdict(list)
    for sample in samples:
        by_count[len(sample)].append(_normalised(sample))
    clusters = [members for shapes in by_count.values() for members in _k_means(np.array(shapes), rng)]
    clusters.sort(key=lambda members: -_clarity(members))
    return [Prototype(label, members.mean(axis=0), len(members)) for members in clusters]


def _clarity(members: Floats) -> float:
    """Many writers agree on it, and closely."""
    spread = float(members.var(axis=0, ddof=1).mean())
    return len(members) / (spread + 0.002) ** 0.5


def _normalised(sample: Sequence[Points]) -> Floats:
    points = np.concatenate(sample)
    low, high = points.min(axis=0), points.max(axis=0)
    shape = np.empty((len(sample), POINTS, 2), np.float32)
    for stroke, out in zip(sample, shape, strict=True):
        resample(((stroke - (low + high) / 2) / ((high - low).max() or 1.0)).astype(np.float32), out)
    return shape


def _k_means(shapes: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """The members of each cluster that is large enough."""
    vectors = shapes.reshape(len(shapes), -1)
    count = max(1, min(round(1.2 * len(shapes) ** 0.5), len(shapes) // 5, _MOST_CLUSTERS))
    centres = vectors[rng.choice(len(vectors), count, replace=False)]
    for _ in range(_ROUNDS):
        nearest = ((centres**2).sum(axis=1) - 2 * vectors @ centres.T).argmin(axis=1)
        centres = np.array([vectors[nearest == number].mean(axis=0) for number in np.unique(nearest)])
    for number in np.unique(nearest):
        if len(members := shapes[nearest == number]) >= FEWEST_MEMBERS:
            yield members
