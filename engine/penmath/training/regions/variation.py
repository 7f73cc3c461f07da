"""Changes to a labelled page that leave its labels true, so that no page is seen twice alike."""

from dataclasses import replace

import numpy as np

from penmath.training.regions.patch import Patch

_LONGEST_STRETCH = 160
"""Strokes of real notes that are shown at once."""


def varied(page: Patch, rng: np.random.Generator) -> Patch:
    """The page with another slant, width, slope and pen order, and each stroke a little changed."""
    page = _gone_over(page, rng) if rng.random() < 0.3 else page
    centres = page.traces.mean(axis=1, keepdims=True)
    own = page.traces - centres
    # A long stroke may move no farther than a letter does.
    strength = rng.uniform(0.0, 0.09) / np.maximum(np.abs(own).max(axis=(1, 2), keepdims=True), 1.0)
    bends = (rng.standard_normal((len(page), 2, 2)) * strength).astype(np.float32)
    shifts = (rng.standard_normal(centres.shape) * rng.uniform(0.0, 0.05)).astype(np.float32)
    traces = page.traces + own @ bends + shifts
    backward = rng.random(len(page)) < 0.02
    traces[backward] = traces[backward, ::-1]
    slope, slant = rng.normal(0, 0.05 if rng.random() < 0.15 else 0.012), rng.normal(-0.02, 0.12)
    page = replace(page, traces=traces).mapped([[rng.lognormal(0, 0.14), slope], [slant, 1.0]])
    return page[np.argsort(_times(page, rng))]


def _gone_over(page: Patch, rng: np.random.Generator) -> Patch:
    """The ink with a few strokes drawn a second time, as people do where the pen skipped."""
    return page[np.repeat(np.arange(len(page)), 1 + (rng.random(len(page)) < 0.02))]


def _times(page: Patch, rng: np.random.Generator) -> np.ndarray:
    """When each stroke is written. People come back to add marks, dots and whole regions."""
    count = len(page)
    times = np.arange(count, dtype=np.float64)
    if (habit := rng.random()) < 0.02:
        return rng.random(count)
    if habit < 0.5:
        is_late = rng.random(count) < rng.choice([0.01, 0.03, 0.08])
        times[is_late] += rng.exponential(rng.choice([4, 15, 60]), np.count_nonzero(is_late))
    if rng.random() < 0.5:
        sizes = np.bincount(page.regions)
        is_late = rng.random(len(sizes)) < np.where(sizes < 5, 0.25, 0.06)
        times += (is_late * rng.exponential(40, len(sizes)))[page.regions]
    return times


def varied_notes(page: Patch, rng: np.random.Generator) -> Patch:
    """A stretch of a real page, with its regions moved a little against one another and some left out."""
    start = int(rng.integers(-_LONGEST_STRETCH // 2, len(page) - _LONGEST_STRETCH // 4))
    kept = np.isin(page.regions, page.regions[max(start, 0) : start + _LONGEST_STRETCH])
    count = page.regions.max() + 1
    fewer = kept & (rng.random(count) > rng.choice([0.0, 0.2]))[page.regions]
    page = page[fewer if fewer.any() else kept]
    shifts = rng.normal(0, (0.3, 0.15), (count, 1, 2)).astype(np.float32)
    return varied(replace(page, traces=page.traces + shifts[page.regions]), rng)
