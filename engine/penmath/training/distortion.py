"""Other hands, devices and habits: changes to a page that leave its meaning as it was."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.features import TRACE_POINTS, Floats, in_own_unit, resample
from penmath.ink.geometry import X, Y
from penmath.training.haste import hasten, smooth
from penmath.training.pages import LABEL_NUMBERS, Integers, Page, label_kinds

_LENGTHENED = [LABEL_NUMBERS["-"], LABEL_NUMBERS[r"\sqrt"]]
_LONG = 1.6
"""In units: a shorter bar is a minus sign, which nobody lengthens."""

# Columns of the standard normal numbers that move one symbol, or bend one stroke.
_SCALE, _ASPECT, _SHEAR, _TURN, _SHIFT_X, _SHIFT_Y = range(6)
_WAVES = 6
_NUMBERS = _WAVES + 8


def distort(page: Page, rng: np.random.Generator, haste: float = 0.0) -> Page:
    """A random variant of the page, which with the chance `haste` is also a hasty one."""
    page = replace(page, traces=in_own_unit(page.traces))
    if rng.random() < haste:
        page = hasten(page, rng)
    if rng.random() < 0.12:
        page = _lengthen(page, rng)
    if rng.random() < 0.06:
        page = _lift_pen(page, rng)
    if rng.random() < 0.04:
        page = _go_over(page, rng)
    # A hand bends all its symbols of one label alike, and each a little more.
    own, shared = rng.standard_normal((2, len(page.labels), _NUMBERS))
    per_symbol = (own + shared[label_kinds(page)]) * rng.uniform(0.15, 0.9)
    traces = _reshape(
        page.traces, page.symbols, per_symbol, rng.standard_normal((len(page.traces), _NUMBERS))
    )
    reverse = rng.random(len(traces)) < 0.025
    traces[reverse] = traces[reverse, ::-1]
    slope = rng.normal(0, 0.07 if rng.random() < 0.15 else 0.015)
    slant = np.array([[rng.lognormal(0, 0.14), slope], [rng.normal(0, 0.13), 1]], np.float32)
    traces = traces @ slant
    device = rng.random()
    if device < 0.1:
        traces = _digitise(traces, rng)
    elif device < 0.7:
        # Today's pens, and the programs that take their ink, give smoother lines than the corpora have.
        smooth(traces, int(rng.integers(1, 5)))
    return replace(page, traces=traces).reordered(_pen_order(page, rng))


def _pen_order(page: Page, rng: np.random.Generator) -> Integers:
    times = np.arange(len(page.traces), dtype=np.float64)
    habit = rng.random()
    if habit < 0.1:
        return rng.permutation(len(times))
    if habit < 0.19:
        # Dots, bars and brackets added late.
        late = rng.random(len(times)) < 0.15
        times[late] += rng.uniform(1, len(times) + 1, np.count_nonzero(late))
    elif habit < 0.23:
        times = rng.permutation(len(page.labels))[page.symbols] + times / len(times)
    return np.argsort(times)


def _digitise(traces: Floats, rng: np.random.Generator) -> Floats:
    """The traces as a mouse or a slow tablet reports them: few points, shaken, on a grid of pixels."""
    pixel = np.float32(rng.uniform(0.008, 0.05))
    spacing = rng.uniform(0.04, 0.25)
    lengths = np.linalg.norm(np.diff(traces, axis=1), axis=2).sum(axis=1)
    counts = np.clip(lengths / spacing, 6, TRACE_POINTS).astype(np.int64)
    shake = rng.standard_normal(traces.shape, np.float32) * np.float32(rng.uniform(0, 0.5)) * pixel
    return _thin(np.round((traces + shake) / pixel) * pixel, counts)


def _lengthen(page: Page, rng: np.random.Generator) -> Page:
    """A long bar or root sign, with its right end drawn as a second stroke."""
    widths = np.ptp(page.traces[:, :, X], axis=1)
    long = np.flatnonzero(np.isin(page.labels[page.symbols], _LENGTHENED) & (widths > _LONG))
    if not len(long):
        return page
    stroke = int(rng.choice(long))
    points = page.traces[stroke]
    points = points[::-1] if points[0, X] > points[-1, X] else points
    end = int(np.argmax(points[:, X] > points[:, X].max() - rng.uniform(0.15, 0.55) * widths[stroke]))
    extension = points[max(end - rng.integers(0, 5), 0) :] + rng.normal(0, 0.035, 2).astype(np.float32)
    return _split(page, stroke, points[: end + 1], extension, int(rng.integers(stroke, len(page.traces))) + 1)


def _lift_pen(page: Page, rng: np.random.Generator) -> Page:
    """One stroke broken in two."""
    stroke, end = int(rng.integers(len(page.traces))), rng.integers(8, TRACE_POINTS - 8)
    points = page.traces[stroke]
    return _split(page, stroke, points[:end], points[end:], stroke + 1)


def _split(page: Page, stroke: int, first: Floats, second: Floats, position: int) -> Page:
    traces = np.insert(page.traces, position, 0, axis=0)
    resample(first.copy(), traces[stroke])
    resample(second.copy(), traces[position])
    return replace(page, traces=traces, symbols=np.insert(page.symbols, position, page.symbols[stroke]))


def _go_over(page: Page, rng: np.random.Generator) -> Page:
    """One stroke, or a part of it, drawn a second time."""
    stroke, start = int(rng.integers(len(page.traces))), rng.choice([0, 0, TRACE_POINTS // 2])
    points = page.traces[stroke]
    again = points[start:] + rng.normal(0, 0.03, 2).astype(np.float32)
    return _split(page, stroke, points, again, stroke + 1)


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
