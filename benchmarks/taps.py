"""How often a real dot is taken for a tap that selects, and how often a simulated tap fails to select.

python benchmarks/taps.py [--every N] "$PENMATH_DATA/mathwriting/dev.zip" "$PENMATH_DATA/crohme/dev-2013.zip"

Ink is scaled to strokes of 40 pixels. Each dot is judged as if it came after a pause, which is the worst
case, and also at its true time where the file has times. Every Nth formula gets one simulated tap.
Where strokes are labelled, a dot is also counted as meant if its symbol has one; the rest are pen bounces.
"""

import math
from argparse import ArgumentParser
from collections import Counter

import numpy as np

from penmath import PenmathError
from penmath.evaluation.corpus import read_example
from penmath.facade.pages import Page, Stroke, as_points, typical_stroke_size
from penmath.formats.registry import parse_ink
from penmath.formats.sources import find_sources
from penmath_app.canvas.geometry import InkIndex
from penmath_app.canvas.taps import Meaning, is_in_flow, meaning_of_tap, wants_dot
from penmath_app.canvas.tools import TAP
from penmath_app.model.recognition import Recognition, default_reader

SIZE, MISS = 40, 6
DOTTED = [r".", r",", r";", r":", r"!", r"i", r"j", r"\cdot", r"\div", r"\ldots", r"\cdots", r"\lim", r"\sin"]


def selects(recognition, strokes, dot):
    """Whether a tap selects, when it comes after a pause. The page is read as the window reads it."""
    page = Page(dict(enumerate(strokes)))
    units = recognition.read(page).units
    meaning, stroke = meaning_of_tap(InkIndex(page.strokes), units, *dot.points[0], math.inf, 1.0)
    if meaning is Meaning.DEPENDS:
        return not wants_dot(recognition, page, stroke, dot)
    return meaning is Meaning.SELECT


def simulated_tap(strokes, random):
    """Anywhere within `MISS` pixels of a point of a stroke."""
    points = strokes[random.integers(len(strokes))].points
    angle, radius = random.uniform(0, 2 * np.pi), MISS * np.sqrt(random.random())
    return Stroke(as_points([random.choice(points) + radius * np.array([np.cos(angle), np.sin(angle)])]))


def measure(path, every):
    random, counts, recognition = np.random.default_rng(0), Counter(), Recognition(default_reader)
    for number, source in enumerate(find_sources([path])):
        try:
            ink = parse_ink(source.read(), source.name).strokes
            layout = read_example(source.read(), source.name).layout
        except PenmathError:
            continue
        scale = SIZE / typical_stroke_size([stroke.points for stroke in ink])
        strokes = [Stroke(as_points(stroke.points * scale), stroke.times) for stroke in ink]
        for count, stroke in enumerate(strokes):
            if count and np.hypot(*(stroke.points - stroke.points[0]).T).max() <= TAP:
                is_lost, last = selects(recognition, strokes[:count], stroke), strokes[count - 1]
                counts.update({"dots": 1, "lost after a pause": int(is_lost)})
                if any(count in symbol.strokes and symbol.label in DOTTED for symbol in layout):
                    counts.update({"meant": 1, "meant and lost after a pause": int(is_lost)})
                if stroke.times is not None and last.times is not None:
                    is_late = not is_in_flow(stroke.times[0] - last.times[-1])
                    counts.update(
                        {"timed": 1, "late": int(is_late), "lost as timed": int(is_late and is_lost)}
                    )
        if number % every == 0:
            counts.update(
                {
                    "taps": 1,
                    "taps that select": int(selects(recognition, strokes, simulated_tap(strokes, random))),
                }
            )
    return counts


if __name__ == "__main__":
    parser = ArgumentParser()
    parser.add_argument("paths", nargs="+")
    parser.add_argument("--every", type=int, default=1)
    arguments = parser.parse_args()
    for path in arguments.paths:
        print(path, dict(measure(path, arguments.every)), flush=True)
