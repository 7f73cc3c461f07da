"""How often real writing is taken for a scratch-out, and how often a synthetic scratch is missed.

python benchmarks/scratch_out.py "$PENMATH_DATA/crohme/dev-2013.zip"
"""

import sys

import numpy as np

from penmath import PenmathError
from penmath.formats.registry import parse_ink
from penmath.formats.sources import find_sources
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.scratch import scratched_out


def scratch_over(points, passes, random):
    """Uneven passes over some ink, at any slant."""
    angle = random.uniform(0, np.pi)
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    turned = points @ axes.T
    centre, size = (turned.min(0) + turned.max(0)) / 2, np.ptp(turned, axis=0)
    size = np.maximum(size, size.max() / 3) * random.uniform(1.0, 1.3, 2)
    turns = passes + 1
    corners = np.column_stack([(-1.0) ** np.arange(turns) / 2, np.linspace(-0.5, 0.5, turns)])
    return (centre + size * (corners + random.normal(0, 0.05, corners.shape))) @ axes


def main(paths):
    random = np.random.default_rng(0)
    strokes = taken = scratches = 0
    caught = dict.fromkeys((3, 4, 6, 10), 0)
    for source in find_sources(paths):
        try:
            ink = dict(enumerate(parse_ink(source.read(), source.name).strokes))
        except PenmathError:
            continue
        for count, stroke in ink.items():
            strokes += 1
            if scratched_out(stroke.points, InkIndex({id: ink[id] for id in range(count)})):
                taken += 1
                print(f"taken for a scratch: stroke {count} of {source.name}", file=sys.stderr)
        if targets := [id for id, stroke in ink.items() if np.ptp(stroke.points, axis=0).any()]:
            target = random.choice(targets)
            scratches += 1
            for passes in caught:
                scratch = scratch_over(ink[target].points, passes, random)
                caught[passes] += target in scratched_out(scratch, InkIndex(ink))
    print(f"real strokes taken for a scratch: {taken} of {strokes:,}")
    for passes, count in caught.items():
        print(f"synthetic scratches of {passes} passes that erase their stroke: {count} of {scratches:,}")


if __name__ == "__main__":
    main(sys.argv[1:])
