"""Symbols put together from simpler ones, as people draw them: ⇒ is = and >, and ⊕ is 0 and +.

The collections hold a few dozen samples of such a symbol, but thousands of its parts.
"""

from random import Random

import numpy as np

from penmath.ink.strokes import Points
from penmath.synthesis.glyphs import Font

_HEADS = ("> 1.45 -.45 2 .45", "> 1.6 -.3 2.05 .3", ") 1.6 -.45 2 .45", "- 1.5 -.4 2 0, - 2 0 1.5 .4")
_PLANS = {
    r"\rightarrow": [
        *(f"- 0 0 1.9 0, {head}" for head in _HEADS),
        r"- 0 0 1.4 0, \Delta@ 1.3 -.45 2.1 .45",
        "- 0 0 1.5 0, > 1.4 -.4 2.1 .4, - 1.4 -.4 1.4 .4",
        "- 0 0 2 0, - 2 0 1.5 -.45",
    ],
    r"\leftarrow": ["- .1 0 2 0, < 0 -.4 .55 .4", "< 0 -.4 .55 .4, - .1 0 2 0"],
    r"\leftrightarrow": ["- .1 0 2.1 0, < 0 -.4 .5 .4, > 1.7 -.4 2.2 .4"],
    r"\Rightarrow": [
        "= 0 -.22 1.5 .22, > 1.2 -.55 2 .55",
        "= 0 -.22 1.2 .22, > 1.35 -.5 2 .5",
        "= 0 -.22 1.3 .22, ) 1.35 -.55 1.8 .55",
        r"= 0 -.2 1.3 .2, \Delta@ 1.25 -.5 2 .5",
    ],
    r"\Leftarrow": ["< 0 -.55 .8 .55, = .5 -.22 2 .22", "= .7 -.22 2 .22, < 0 -.5 .7 .5"],
    r"\Leftrightarrow": [
        "< 0 -.55 .7 .55, = .45 -.2 1.95 .2, > 1.7 -.55 2.4 .55",
        "= .6 -.2 1.8 .2, < 0 -.5 .55 .5, > 1.85 -.5 2.4 .5",
        "( .1 -.55 .5 .55, = .55 -.2 1.75 .2, ) 1.8 -.55 2.2 .55",
    ],
    r"\mapsto": [f"- 0 -.4 0 .4, - 0 0 1.9 0, {head}" for head in _HEADS],
    r"\hookrightarrow": ["c 0 -.55 .5 0, - .3 0 1.9 0, > 1.5 -.4 2 .4"],
    r"\rightsquigarrow": [r"\sim 0 -.2 1.9 .15, > 1.55 -.4 2.05 .4"],
    r"\uparrow": [r"- 0 2 0 .05, \wedge -.4 0 .4 .55", r"- 0 .05 0 2, \wedge -.4 0 .4 .55"],
    r"\downarrow": ["- 0 0 0 1.95, v -.4 1.45 .4 2", r"\rightarrow@ -.4 0 .4 2"],
    r"\leq": ["< 0 0 1 1, - 0 1.3 1.05 1.3", "< 0 0 1 1, - -.05 .85 .95 1.35"],
    r"\geq": ["> 0 0 1 1, - 0 1.3 1.05 1.3", "> 0 0 1 1, - 1.05 .85 .05 1.35"],
    r"\ll": ["< 0 0 .8 1, < .6 0 1.4 1"],
    r"\gg": ["> 0 0 .8 1, > .6 0 1.4 1"],
    r"\neq": ["= 0 -.22 1.2 .22, / .3 -.75 .9 .75"],
    r"\equiv": ["- 0 0 1.2 0, - 0 .4 1.2 .4, - 0 .8 1.2 .8", "= 0 0 1.1 .35, - 0 .7 1.2 .7"],
    r"\not\equiv": ["- 0 0 1.2 0, - 0 .4 1.2 .4, - 0 .8 1.2 .8, / .25 -.5 1 1.4"],
    r"\approx": [r"\sim 0 0 1.2 .3, \sim 0 .45 1.2 .75", r"\sim 0 0 1.2 .2, \sim 0 .4 1.2 .6"],
    r"\simeq": [r"\sim 0 0 1.2 .3, - 0 .6 1.2 .6", r"- 0 .6 1.2 .6, \sim 0 0 1.2 .3"],
    r"\cong": [r"\sim 0 0 1.2 .3, = 0 .55 1.2 .95", r"= 0 .55 1.2 .95, \sim 0 0 1.2 .3"],
    r"\doteq": ["= 0 0 1.2 .4, . .6 -.4"],
    r"\triangleq": [r"= 0 0 1.2 .4, \Delta .25 -.9 .95 -.2"],
    r"\subseteq": [r"\subset 0 0 1.1 .8, - 0 1.1 1.1 1.1", "c 0 0 1 .85, - 0 1.15 1.1 1.15"],
    r"\supseteq": [r"\supset 0 0 1.1 .8, - 0 1.1 1.1 1.1"],
    r"\subsetneq": [r"\subset 0 0 1.1 .8, - 0 1.15 1.1 1.15, / .4 .9 .7 1.45"],
    r"\in": ["c 0 0 1 1.1, - 0 .55 .9 .55", "C 0 0 .9 1.2, - .05 .6 .95 .6"],
    r"\notin": [r"\in 0 0 1 1.1, / .2 -.4 .85 1.5"],
    r"\ni": [r"\supset 0 0 1 1.1, - .1 .55 1 .55"],
    r"\nmid": ["- 0 0 0 2, / -.35 .75 .35 1.25"],
    r"\pm": ["+ 0 0 1 1, - 0 1.25 1 1.25"],
    r"\mp": ["- 0 0 1 0, + 0 .25 1 1.25"],
    r"\div": ["- 0 0 1.2 0, . .6 -.45, . .6 .45"],
    r"\ast": ["x 0 0 1 1, - -.1 .5 1.1 .5", "x 0 .1 1 .9, - .5 -.1 .5 1.1", "+ 0 0 1 1, x .1 .1 .9 .9"],
    r"\oplus": ["0 0 0 1.2 1.2, + .05 .05 1.15 1.15", "+ .15 .15 1.05 1.05, 0 0 0 1.2 1.2"],
    r"\otimes": [r"0 0 0 1.2 1.2, \times .2 .2 1 1"],
    r"\odot": ["0 0 0 1.2 1.2, . .6 .6"],
    r"\ominus": ["0 0 0 1.3 1.2, - .25 .6 1.05 .6"],
    r"\boxtimes": [r"\square 0 0 1.2 1.2, \times .1 .1 1.1 1.1"],
    r"\emptyset": ["0 0 0 1 1.2, / -.1 -.3 1.1 1.5"],
    r"\circ": ["o 0 0 1 1", "0 0 0 1 1"],
    r"\perp": ["- .6 0 .6 1.2, - 0 1.2 1.2 1.2"],
    r"\top": ["- 0 0 1.2 0, - .6 0 .6 1.2"],
    r"\vdash": ["- 0 0 0 1.3, - 0 .65 1 .65"],
    r"\Vdash": ["- 0 0 0 1.3, - .3 0 .3 1.3, - .3 .65 1.2 .65"],
    r"\models": ["- 0 0 0 1.3, = 0 .45 1 .85"],
    r"\dagger": ["- 0 0 0 2, - -.45 .55 .45 .55"],
    r"\#": ["- .45 0 .25 1.5, - .95 0 .75 1.5, = 0 .5 1.2 1"],
    r"\setminus": ["- 0 0 .8 1.8"],
    r"\prime": ["- .1 0 0 1", "- 0 0 0 1", "- .5 0 0 1", ") 0 0 .25 1"],
    ",": ["- .2 0 0 1", "- 0 0 0 1", "- .6 0 0 1", ") 0 0 .35 1"],
    r"\langle": ["< 0 0 .6 2"],
    r"\rangle": ["> 0 0 .6 2"],
    r"\iint": [r"\int 0 0 1 3.5, \int .7 0 1.7 3.5"],
    r"\oint": [r"\int 0 0 1.2 3.5, o .1 1.3 1.1 2.2"],
    ":": [". 0 0, . 0 .8"],
    ";": [". .15 0, - .2 .7 0 1.3", ". .15 0, ) 0 .7 .25 1.4"],
    r"\therefore": [". .5 0, . 0 .9, . 1 .9", ". 0 .9, . .5 0, . 1 .9"],
    r"\because": [". 0 0, . 1 0, . .5 .9"],
    "1": ["- .45 0 .45 1.5, - 0 1.5 .9 1.5", "7 0 0 .45 1.5, - -.05 1.55 .85 1.55"],
    "k": ["- 0 0 0 1.8, < .15 .75 .85 1.8", "- 0 0 0 1.6, c .25 .5 .9 1.6"],
    "K": ["- 0 0 0 1.7, < .15 0 1.1 1.7"],
    r"\mathbb{R}": ["- 0 0 0 1.7, R .25 0 1.4 1.7", "R 0 0 1.2 1.7, - .25 0 .25 1.7"],
    r"\mathbb{N}": ["- 0 0 0 1.7, N .25 0 1.5 1.7", "N 0 0 1.4 1.7, - .3 0 1.3 1.3"],
    r"\mathbb{Z}": [
        "Z 0 0 1.4 1.7, - 1 0 -.1 1.6",
        "Z 0 0 1.3 1.7, Z .3 .05 1.6 1.7",
        "7 0 0 1 1.7, Z .2 0 1.5 1.7",
    ],
    r"\mathbb{Q}": ["Q 0 0 1.5 1.8, - .35 .1 .35 1.5"],
    r"\mathbb{C}": ["C 0 0 1.3 1.7, - .4 .1 .4 1.6", "C 0 0 1.3 1.7, - .6 -.15 .5 1.85"],
    r"\mathbb{E}": ["- 0 0 0 1.7, E .25 0 1.3 1.7"],
    r"\mathbb{F}": ["- 0 0 0 1.7, F .25 0 1.3 1.7"],
    r"\mathbb{P}": ["- 0 0 0 1.7, P .25 0 1.3 1.7"],
    r"\mathbb{K}": ["- 0 0 0 1.7, K .25 0 1.4 1.7"],
    r"\mathbb{W}": ["- 0 0 .4 1.7, W .25 0 2.1 1.7"],
    r"\mathbb{S}": ["S 0 0 1.2 1.7, - .45 .1 .45 1.6"],
    r"\mathbb{I}": ["- .4 0 .4 1.7, - .7 0 .7 1.7, - 0 0 1.1 0, - 0 1.7 1.1 1.7"],
}
"""Each way to draw a symbol is a list of parts, in pen order.

A line is "-" with its two ends, and a dot is "." with its place. Any other label is stretched over the
box that follows it; with "@" it is first turned a quarter to the right.
"""

_ELLIPSES = {r"\ldots": (1.0, 0.0), r"\cdots": (1.0, 0.0), r"\vdots": (0.0, 1.0), r"\ddots": (0.8, 0.6)}
"""The direction in which the dots run."""
COMPOUNDS = frozenset(_PLANS) | frozenset(_ELLIPSES)

_DOT = np.array([[0.0, 0.0], [0.02, 0.02]])
_JITTER = 0.06


def draw_plan(label: str, random: Random) -> str:
    """One writer's way to draw a compound."""
    if label in _ELLIPSES:
        dx, dy = _ELLIPSES[label]
        count = random.choices((3, 4, 5, 6), (14, 3, 2, 1))[0]
        return ", ".join(f". {0.7 * n * dx} {0.7 * n * dy}" for n in range(count))
    return random.choice(_PLANS[label])


def assemble(plan: str, font: Font, random: Random) -> list[Points]:
    """The strokes of a plan's parts in a font, each a little out of place."""
    strokes: list[Points] = []
    for part in plan.split(", "):
        label, *numbers = part.split()
        ends = np.array([float(number) + random.gauss(0.0, _JITTER) for number in numbers]).reshape(-1, 2)
        if label == ".":
            strokes.append(_DOT + ends)
        elif label == "-":
            strokes.append(_line(font("-").strokes[0], *ends))
        else:
            strokes += _fitted(font(label.removesuffix("@")).strokes, label.endswith("@"), *ends)
    return strokes


def _line(sample: Points, start: Points, end: Points) -> Points:
    """A sample of a minus sign, turned and scaled to run from `start` to `end`."""
    points = sample[:, 0] + 1j * sample[:, 1]
    first, last = sorted((points[points.real.argmin()], points[points.real.argmax()]), key=np.real)
    moved = (points - first) / ((last - first) or 1.0) * complex(*(end - start)) + complex(*start)
    return np.column_stack((moved.real, moved.imag))


def _fitted(strokes: list[Points], turned: bool, low: Points, high: Points) -> list[Points]:
    if turned:
        strokes = [stroke[:, ::-1] * (-1.0, 1.0) for stroke in strokes]
    points = np.concatenate(strokes)
    corner, size = points.min(axis=0), np.ptp(points, axis=0)
    # A sample that is nearly a straight line would only have its tremor magnified.
    scale = (high - low) / np.maximum(size, 0.12 * size.max() + 1e-9)
    return [(stroke - corner) * scale + low for stroke in strokes]
