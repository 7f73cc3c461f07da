"""What haste does to ink: drawn dots, joined and loose strokes, hooks, open loops and rounded corners.

Lengths are in typical strokes. A habit holds for a whole ink, or for all of its symbols with one label.
"""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.grading.features import TRACE_POINTS, Floats, resample
from penmath.ink.geometry import X, Y
from penmath.notation import symbols
from penmath.notation.layout import Link
from penmath.notation.symbols import LABELS
from penmath.training.labelled import LABEL_NUMBERS, LabelledInk, label_kinds


def _marked(labels: str) -> NDArray[np.bool_]:
    return np.isin(LABELS, labels.split())


_ALL_DOTS = _marked(r". \cdot : \ldots \cdots \vdots \ddots \therefore \because")
_HAS_DOTS = _marked(r"i j ; ! ? \div \doteq \odot \sin \lim")
_ELLIPSES = _marked(r"\ldots \cdots")
_NEVER_JOINED = _ALL_DOTS | _marked(r"; ! ? \div \% \iint \Xi")
_WORDS = _marked(" ".join(symbols.FUNCTIONS))
_DOT = 0.3
"""A smaller stroke in a symbol that has dots is one of them."""

_SPELLINGS = [label if len(label) == 1 else symbols.FUNCTIONS.get(label, " ") for label in LABELS]
_LIGATURES = {letters: LABEL_NUMBERS[label] for label, letters in symbols.LIGATURES.items()}
_LIGATURE = re.compile("|".join(sorted(_LIGATURES, key=lambda letters: (-len(letters), letters))))
_FARTHEST_JOIN = 0.55
"""Letters with more white space between them are not joined."""


def hasten(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """The ink as a hastier hand might have written it."""
    if rng.random() < 0.55:
        ink = draw_dots(ink, rng)
    if rng.random() < 0.55:
        ink = join_letters(ink, rng)
    if rng.random() < 0.25:
        ink = keep_pen_down(ink, rng)
    if rng.random() < 0.35:
        ink = loosen(ink, rng)
    if rng.random() < 0.45:
        haste = rng.random()
        habits = rng.random((len(ink.labels), _HABITS))[label_kinds(ink)[ink.symbols]]
        habits += 0.06 * rng.standard_normal(habits.shape)
        ink = replace(ink, traces=_slur(ink.traces, habits, haste))
    return ink


def _sizes(traces: Floats) -> Floats:
    sizes: Floats = (traces.max(axis=1) - traces.min(axis=1)).max(axis=1)
    return sizes


def _largest_strokes(ink: LabelledInk) -> Floats:
    """For each stroke, the size of its symbol's largest one."""
    largest = np.zeros(len(ink.labels), np.float32)
    np.maximum.at(largest, ink.symbols, _sizes(ink.traces))
    return largest[ink.symbols]


def loosen(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """Strokes that miss the rest of their symbol, as the arms of a k miss its stem."""
    counts = np.bincount(ink.symbols)
    middles = ink.traces.mean(axis=1)
    centres = np.column_stack([np.bincount(ink.symbols, middles[:, axis]) / counts for axis in (X, Y)])
    spread = np.abs(rng.normal(0, 0.2, (len(counts), 2)))[label_kinds(ink)]
    slips = rng.normal(0, 0.04, middles.shape) * np.minimum(_largest_strokes(ink), 1)[:, None]
    shifts = np.clip(spread[ink.symbols] * (middles - centres[ink.symbols]), -0.1, 0.1) + slips
    shifts[counts[ink.symbols] == 1] = 0
    return replace(ink, traces=ink.traces + shifts[:, None].astype(np.float32))


def draw_dots(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """Each dot as a tap, a dash, a blob or a tiny ring."""
    labels = ink.labels[ink.symbols]
    dots = np.flatnonzero(_ALL_DOTS[labels] | _HAS_DOTS[labels])
    dots = dots[_sizes(ink.traces[dots]) < np.where(_ALL_DOTS[labels[dots]], 2 * _DOT, _DOT)]
    if not len(dots):
        return ink
    kind, along = rng.integers(4), np.linspace(0, 1, TRACE_POINTS)
    usual = rng.uniform(*((0.005, 0.05), (0.06, 0.22), (0.06, 0.2), (0.1, 0.3))[kind])
    sizes = usual * rng.lognormal(0, 0.25, (len(dots), 1))
    # The dot of a small i is small too. Otherwise a 0 above a 1, between tall brackets, would pass for one.
    sizes *= np.where(_HAS_DOTS[labels], np.minimum(_largest_strokes(ink), 1), 1)[dots, None]
    angles = rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.4, (len(dots), 1))
    if kind < 2:
        # The dots of an ellipsis stretch along it.
        runs_on = _ELLIPSES[labels[dots], None]
        sizes, angles = np.where(runs_on, 1.3 * sizes, sizes), np.where(runs_on, 0.2 * np.sin(angles), angles)
        paths = sizes * (along - 0.5) * np.exp(1j * (angles + rng.normal(0, 0.6, (len(dots), 1)) * along))
    else:
        turns = rng.uniform(1.3, 3.0) if kind == 2 else rng.uniform(0.8, 1.4)
        radii = sizes / 2 * (1 - (0.8 if kind == 2 else 0.15) * along)
        paths = radii * np.exp(1j * (angles - 2 * np.pi * turns * along))
        paths = (paths.real * rng.uniform(0.6, 1) + 1j * paths.imag) * np.exp(1j * angles)
    traces = ink.traces.copy()
    traces[dots] = traces[dots].mean(axis=1, keepdims=True) + np.stack([paths.real, paths.imag], axis=2)
    return replace(ink, traces=traces)


def join_letters(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """The ink with its names, and dx and its like, in joined-up writing. Each becomes one symbol."""
    chance = rng.uniform(0.5, 1.0)
    for word in np.flatnonzero(_WORDS[ink.labels]).tolist():
        ink = _chained(ink, _chains(ink, np.flatnonzero(ink.symbols == word), chance, rng))
    gone = np.zeros(len(ink.labels), np.bool_)
    for run, label in _spelled_runs(ink):
        strokes = np.flatnonzero(np.isin(ink.symbols, run))
        lefts = [ink.traces[ink.symbols == letter, :, X].min() for letter in run[1:]]
        rights = [ink.traces[ink.symbols == letter, :, X].max() for letter in run[:-1]]
        if max(np.subtract(lefts, rights)) > _FARTHEST_JOIN or np.any(np.diff(ink.symbols[strokes]) < 0):
            continue
        chains = _chains(ink, strokes, chance, rng)
        if all(ink.symbols[chain[0]] == ink.symbols[chain[-1]] for chain in chains):
            continue  # No stroke runs from one letter into another.
        joined = _chained(ink, chains)
        gone[run[1:]] = True
        labels = joined.labels.copy()
        labels[run[0]] = label
        merged, parents = (
            np.where(np.isin(old, run), run[0], old) for old in (joined.symbols, joined.parents)
        )
        ink = replace(joined, symbols=merged, labels=labels, parents=parents)
    return ink.only(~gone) if gone.any() else ink


def _spelled_runs(ink: LabelledInk) -> list[tuple[list[int], int]]:
    """The runs of symbols on one baseline that spell a ligature, each with the ligature's label."""
    labels, parents, links = ink.labels.tolist(), ink.parents.tolist(), ink.links.tolist()
    # Letters without scripts follow each other in a layout, so a script parts them as any sign does.
    text, owners = "", list[int]()
    for symbol, label in enumerate(labels):
        follows = parents[symbol] == symbol - 1 and links[symbol] == Link.RIGHT
        letters = _SPELLINGS[label] if follows else f" {_SPELLINGS[label]}"
        text, owners = text + letters, owners + [symbol] * len(letters)
    runs = []
    for found in _LIGATURE.finditer(text):
        run = sorted(set(owners[found.start() : found.end()]))
        is_whole = "".join(_SPELLINGS[labels[symbol]] for symbol in run) == found[0]
        has_accent = any(
            parent == run[-1] and link == Link.ABOVE for parent, link in zip(parents, links, strict=True)
        )
        if is_whole and not has_accent:
            runs.append((run, _LIGATURES[found[0]]))
    return runs


def _chains(
    ink: LabelledInk, strokes: NDArray[np.intp], chance: float, rng: np.random.Generator
) -> list[list[int]]:
    """Runs of some strokes to draw without lifting the pen. Dots and crossbars stay strokes of their own."""
    chains: list[list[int]] = []
    for stroke in strokes.tolist():
        width, height = np.ptp(ink.traces[stroke], axis=0).tolist()
        if max(width, height) < _DOT or height < 0.3 * width:
            continue
        goes_on = chains and ink.traces[stroke, :, X].mean() > ink.traces[chains[-1][-1], :, X].mean() + 0.15
        if goes_on and rng.random() < chance:
            chains[-1].append(stroke)
        else:
            chains.append([stroke])
    return chains


def _chained(ink: LabelledInk, chains: list[list[int]]) -> LabelledInk:
    """Each chain of strokes as one, in the place of its first."""
    traces, kept = ink.traces.copy(), np.ones(len(ink.traces), np.bool_)
    for first, *others in chains:
        if others:
            resample(ink.traces[[first, *others]].reshape(-1, 2), traces[first])
            kept[others] = False
    return replace(ink, traces=traces[kept], symbols=ink.symbols[kept])


def keep_pen_down(ink: LabelledInk, rng: np.random.Generator) -> LabelledInk:
    """For some labels, strokes of one symbol joined where the next starts near the end of the last."""
    hops = np.linalg.norm(ink.traces[1:, 0] - ink.traces[:-1, -1], axis=1)
    labels, is_line = ink.labels[ink.symbols[1:]], _sizes(ink.traces) > _DOT
    reach = (rng.random(len(LABELS)) < 0.4) * rng.uniform(0.2, 0.9, len(LABELS)) * ~_NEVER_JOINED
    is_joined = (ink.symbols[1:] == ink.symbols[:-1]) & (hops < reach[labels]) & is_line[1:] & is_line[:-1]
    chains: list[list[int]] = []
    for stroke in np.flatnonzero(is_joined).tolist():
        if not chains or chains[-1][-1] != stroke:
            chains.append([stroke])
        chains[-1].append(stroke + 1)
    return _chained(ink, chains) if chains else ink


# Columns of a stroke's habits: uniform numbers, which `haste` turns into how much of each it shows.
_HOOK_IN, _HOOK_OUT, _TRIM_START, _TRIM_END, _RETRACE, _ROUND, _HABITS = range(7)


@kernel
def _slur(traces: Floats, habits: NDArray[np.float64], haste: float) -> Floats:
    """Each trace with hooks towards its neighbours in pen order, shortened, partly retraced, and smoothed."""
    out = traces.copy()
    path = np.empty((2 * TRACE_POINTS, 2), np.float32)
    for stroke in range(len(traces)):
        points, habit = traces[stroke], habits[stroke]
        size = max(points[:, X].max() - points[:, X].min(), points[:, Y].max() - points[:, Y].min())
        if size < _DOT:
            continue
        start, end = 0, TRACE_POINTS
        # Only a stroke that winds can lose its ends and stay what it is: a loop is then left open.
        if resample(points, out[stroke]) > 2.2 * size and size < 2.5:
            start = int(max(habit[_TRIM_START] - 0.6, 0.0) * haste * 12)
            end -= int(max(habit[_TRIM_END] - 0.6, 0.0) * haste * 12)
        # The pen may come down part of the way along, and go back to the beginning first.
        back = int(4 + 14 * habit[_ROUND]) if habit[_RETRACE] < 0.1 * haste and size < 2.5 else 0
        count = 1 + back + end - start + 1
        for k in range(back):
            path[1 + k] = points[start + back - k] - np.float32(0.004 * (back - k))
        path[1 + back : count - 1] = points[start:end]
        reach = 0.6 * haste * min(size, 1.0)
        _hook(path[0], path[1], traces[stroke - 1, -1], reach * max(habit[_HOOK_IN] - 0.6, 0.0))
        following = traces[(stroke + 1) % len(traces), 0]
        _hook(path[count - 1], path[count - 2], following, reach * max(habit[_HOOK_OUT] - 0.5, 0.0))
        resample(path[:count], out[stroke])
        smooth(out[stroke : stroke + 1], int(habit[_ROUND] * haste * 9) if size < 2.5 else 0)
    return out


@kernel
def smooth(traces: Floats, passes: int) -> None:
    """Move each point halfway to the middle of its neighbours, in place and so many times."""
    for trace in traces:
        for _ in range(passes):
            for axis in (X, Y):
                before = trace[0, axis]
                for k in range(1, len(trace) - 1):
                    before, trace[k, axis] = (
                        trace[k, axis],
                        (before + 2 * trace[k, axis] + trace[k + 1, axis]) / 4,
                    )


@kernel
def _hook(tip: Floats, end: Floats, towards: Floats, length: float) -> None:
    dx, dy = towards[X] - end[X], towards[Y] - end[Y]
    share = min(length / (np.hypot(dx, dy) + 1e-6), 1.0)
    tip[X], tip[Y] = end[X] + share * dx, end[Y] + share * dy
