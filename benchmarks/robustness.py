"""How much of the expression rate is lost to another stroke order or another device.

python benchmarks/robustness.py SET [--model FILE] [--only VARIANT...]
"""

import argparse
from dataclasses import replace

import numpy as np

from penmath.evaluation.corpus import read_corpus
from penmath.evaluation.rates import recognition_rates, score
from penmath.grading.learned import LearnedGrader
from penmath.ink.geometry import stroke_boxes, typical_size
from penmath.recognizer import Recognizer


def redrawn(example, change):
    return replace(example, strokes=tuple(change(points) for points in example.strokes))


def shuffled(example, rng):
    order = rng.permutation(len(example.strokes))
    place = np.argsort(order).tolist()
    layout = tuple(replace(s, strokes=frozenset(place[i] for i in s.strokes)) for s in example.layout)
    return replace(example, strokes=tuple(example.strokes[i] for i in order), layout=layout)


def mouse(example, rng):
    """Every third point, shaken by half a pixel and rounded, at 30 pixels to a typical stroke."""
    pixel = typical_size(stroke_boxes(example.strokes)) / 30

    def change(points):
        kept = np.vstack([points[:-1:3], points[-1:]]) / pixel
        return np.round(kept + rng.normal(0, 0.5, kept.shape))

    return redrawn(example, change)


def sloping(example, rng):
    """Turned by 5 degrees, up or down."""
    angle = np.radians(rng.choice([-5, 5]))
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return redrawn(example, lambda points: points @ turn)


VARIANTS = {"written": lambda example, rng: example, "shuffled": shuffled, "mouse": mouse, "sloping": sloping}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("set", help="annotated InkML: a folder or a zip")
    parser.add_argument("--model", help="an ONNX file in place of the shipped one")
    parser.add_argument("--only", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    arguments = parser.parse_args()
    grader, examples = LearnedGrader(arguments.model), list(read_corpus(arguments.set))
    for name in arguments.only:
        rng = np.random.default_rng(0)
        scores = [score(VARIANTS[name](example, rng), Recognizer(grades=grader)) for example in examples]
        print(f"{name:<9}{len(scores)} files", recognition_rates(scores), flush=True)


if __name__ == "__main__":
    main()
