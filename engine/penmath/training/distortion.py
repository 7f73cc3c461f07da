"""Other hands, devices and habits: changes to an ink that leave its meaning as it was."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.features import TRACE_POINTS, Floats, in_own_unit, resample
from penmath.ink.geometry import X, Y
from penmath.ink.strokes import Points
from penmath.training.haste import hasten, smooth
from penmath.training.labelled import LABEL_NUMBERS, Integers, LabelledInk, label_kinds

_LENGTHENED = [LABEL_NUMBERS["-"], LABEL_NUMBERS[r"\sqrt"]]
_LONG = 1.6
"""In units: a shorter bar is a minus sign, which nobody lengthens."""

# Columns of the standard normal numbers that move one symbol, or bend one stroke.
_SCALE, _ASPECT, _SHEAR, _TURN, _SHIFT_X, _SHIFT_Y = range(6)
_WAVES = 6
_NUMBERS = _WAVES + 8


def distort(ink: LabelledInk, rng: np.random.Generator, haste: float = 0.0) -> LabelledInk:
    """A random variant of the ink, which with the chance `haste` is also a hasty one."""
    ink = replace(ink, traces=in_own_unit(ink.traces))
    if rng.random() < haste:
        ink = hasten(ink, rng)
    if rng.random() < 0.12:
        ink = _lengthen(ink, rng)
    if rng.random() < 0.06:
        ink = _lift_pen(ink, rng)
    if rng.random() < 0.04:
        ink = _go_over(ink, rng)
    # A hand bends all its symbols of one label alike, and each a little more.
    own, shared = rng.standard_normal((2, len(ink.labels), _NUMBERS))
    per_symbol = (own + shared[label_kinds(ink)]) * rng.uniform(0.15, 0.9)
    traces = _reshape(ink.traces, ink.symbols, per_symbol, rng.standard_normal((len(ink.traces), _NUMBERS)))
    reverse = rng.random(len(traces)) < 0.025
    traces[reverse] = traces[reverse, ::-1]
    traces = traces @ _slant(rng)
    device = rng.random()
    if device < 0.1:
        traces = _digitise(traces, rng)
    elif device < 0.7:
        # Today's pens, and the programs that take their ink, give smoother lines than the corpora have.
        smooth(traces, int(rng.integers(1, 5)))
    return replace(ink, traces=traces).reordered(_pen_order(ink, rng))


def distort_writing(strokes: Sequence[Points], rng: np.random.Generator) -> list[Points]:
    """A random variant of a line of text, measured in line heights, whose letters need not be told apart."""
    points = np.concatenate(strokes)
    # Slow waves move and bend each letter differently.
    waves, phases = rng.normal(0, (1.2, 1.2, 3.0, 3.0), (2, 4)), rng.uniform(0, 2 * np.pi, 4)
    shifts = np.sin(points @ waves + phases) * rng.uniform(0, (0.1, 0.1, 0.04, 0.04))
    points = (points + shifts[:, :2] + shifts[:, 2:]) @ _slant(rng)
    bent = np.split(points, np.cumsum([len(stroke) for stroke in strokes[:-1]], dtype=np.int64))
    # Nobody writes a whole word backwards.
    return [s[::-1] if rng.random() < 0.03 and np.ptp(s[:, X]) < 1.2 else s for s in bent]


def _slant(rng: np.random.Generator) -> Floats:
    """A linear map that makes writing wider or narrower, slanted and sloping."""
    slope = rng.normal(0, 0.07 if rng.random() < 0.15 else 0.015)
    return np.array([[rng.lognormal(0, 0.14), slope], [rng.normal(0, 0.13), 1]], np.float32)


def _pen_order(ink: LabelledInk, rng: np.random.Generator) -> Integers:
    times = np.arange(len(ink.traces), dtype=np.float64)
    habit = rng.random()
    if habit < 0.1:
        return rng.permutation(len(times))
    if habit < 0.19:
        # Dots, bars and brackets added late.
        late = rng.random(len(times)) < 0.15
        times[late] += rng.uniform(1, len(times) + 1, np.count_nonzero(late))
    elif habit < 0.23:
        times = rng.permutation(len(ink.labels))[ink.symbols] + times / len(times)
    return np.argsort(times)


def _digitise(traces: Floats, rng: np.random.Generator) -> Floats:
    """The traces as a mouse or a slow tablet reports them: few points, shaken, on a grid of pixels."""
    pixel = np.float32(rng.uniform(0.008, 0.05))
    spacing = rng.uniform(0.04, 0.25)
    lengths = np.linalg.norm(np.diff(traces, axis=1), axis=2).sum(axis=1)
    counts = np.clip(lengths / spacing, 6, TRACE_POINTS).astype(np.int64)
    shake = rng.standard_normal(traces.shape, np.float32) * np.float32(rng.uniform(0, 0.5)) * pixel
    return _thin(np.round((traces + shake) / pixel) * pixel, counts)


def _lengthen(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """A long bar or root sign, with its right end drawn as a second stroke."""
    widths = np.ptp(ink.traces[:, :, X], axis=1)
    long = np.flatnonzero(np.isin(ink.labels[ink.symbols], _LENGTHENED) & (widths > _LONG))
    if not len(long):
        return ink
    stroke = int(rng.choice(long))
    points = ink.traces[stroke]
    points = points[::-1] if points[0, X] > points[-1, X] else points
    end = int(np.argmax(points[:, X] > points[:, X].max() - rng.uniform(0.15, 0.55) * widths[stroke]))
    extension = points[max(end - rng.integers(0, 5), 0) :] + rng.normal(0, 0.035, 2).astype(np.float32)
    return _split(ink, stroke, points[: end + 1], extension, int(rng.integers(stroke, len(ink.traces))) + 1)


def _lift_pen(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """One stroke broken in two."""
    stroke, end = int(rng.integers(len(ink.traces))), rng.integers(8, TRACE_POINTS - 8)
    points = ink.traces[stroke]
    return _split(ink, stroke, points[:end], points[end:], stroke + 1)


def _split(ink: LabelledInk, stroke: int, first: Floats, second: Floats, position: int) -> LabelledInk:
    traces = np.insert(ink.traces, position, 0, axis=0)
    resample(first.copy(), traces[stroke])
    resample(second.copy(), traces[position])
    return replace(ink, traces=traces, symbols=np.insert(ink.symbols, position, ink.symbols[stroke]))


def _go_over(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """One stroke, or a part of it, drawn a second time."""
    stroke, start = int(rng.integers(len(ink.traces))), rng.choice([0, 0, TRACE_POINTS // 2])
    points = ink.traces[stroke]
    again = points[start:] + rng.normal(0, 0.03, 2).astype(np.float32)
    return _split(ink, stroke, points, again, stroke + 1)


@kernel
def _thin(traces: Floats, counts: Integers) -> Floats:
    """Each trace drawn through only so many of its points."""
    thinned = np.empty_like(traces)
    for stroke in range(len(traces)):
        kept = np.rint(np.linspace(0, TRACE_POINTS - 1, counts[stroke])).astype(np.int64)
        resample(traces[stroke][kept], thinned[stroke])
    return thinned


@kernel
def _reshape(
    traces: Floats, symbols: Integers, per_symbol: NDArray[np.float64], per_stroke: NDArray[np.float64]
) -> Floats:
    """Each symbol warped and moved as a whole, and each stroke a little more by itself."""
    out = traces.copy()
    for symbol in range(len(per_symbol)):
        strokes = np.flatnonzero(symbols == symbol)
        points = traces[strokes].reshape(-1, 2)
        _warp(points, per_symbol[symbol], 1.0)
        for place, stroke in enumerate(strokes):
            out[stroke] = points[place * TRACE_POINTS : (place + 1) * TRACE_POINTS]
            if len(strokes) > 1:
                _warp(out[stroke], per_stroke[stroke], 0.5)
    return out


@kernel
def _warp(points: Floats, numbers: NDArray[np.float64], strength: float) -> None:
    """A small affine map and a smooth bend, in place. A long bar moves no farther than a letter does."""
    xs, ys = points[:, X], points[:, Y]
    centre_x, centre_y = (xs.min() + xs.max()) / 2, (ys.min() + ys.max()) / 2
    radius = max(xs.max() - xs.min(), ys.max() - ys.min(), 1e-3) / 2
    reach = strength * min(radius, 0.7)
    shift = strength * 0.06 * min(max(radius, 0.3), 0.6)
    scale, aspect = 0.07 * numbers[_SCALE], 0.06 * numbers[_ASPECT]
    shear, turn = 0.08 * numbers[_SHEAR], 0.06 * numbers[_TURN]
    waves = 0.07 * numbers[_WAVES:]
    for k in range(len(points)):
        u, v = (xs[k] - centre_x) / radius, (ys[k] - centre_y) / radius
        bend_x = waves[0] * u * v + waves[1] * (v * v - 0.5) + (waves[2] + waves[3] * v) * (1 - u * u)
        bend_y = waves[4] * u * v + waves[5] * (u * u - 0.5) + (waves[6] + waves[7] * u) * (1 - v * v)
        xs[k] += reach * ((scale + aspect) * u + (shear - turn) * v + bend_x) + shift * numbers[_SHIFT_X]
        ys[k] += reach * ((scale - aspect) * v + turn * u + bend_y) + shift * numbers[_SHIFT_Y]
