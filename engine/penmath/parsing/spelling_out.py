"""The reading of a line whose locks hold runs (`runs.py`), as the writer sees it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from penmath.ink.strokes import Points
from penmath.notation.reading import Reading, ranked, score_of
from penmath.parsing.fallback import ParserChain
from penmath.parsing.locks import Lock, restricted
from penmath.parsing.runs import run_of, unfused


def spelled_out(
    reading: Reading, parsers: ParserChain, ink: Mapping[int, Points], locks: Sequence[Lock]
) -> Reading:
    """One line, parsed again as if it were typed. Each symbol of a run then has all the run's strokes.

    The reading keeps its score and its probability. One without runs is given back as it is.
    """
    if not any(run_of(symbol.label) for symbol in reading.symbols):
        return reading
    layout = unfused(reading.symbols)
    typed = tuple(replace(symbol, strokes=frozenset({n})) for n, symbol in enumerate(layout))
    places = {n: np.concatenate([ink[name] for name in symbol.strokes]) for n, symbol in enumerate(layout)}
    kinds = [
        Lock(restricted(typed, {n for n, s in enumerate(layout) if s.strokes & lock.strokes}), lock.kind)
        for lock in locks
        if lock.kind is not None and lock.strokes <= reading.strokes
    ]
    parsed = parsers.read_layout(typed, kinds, places) or parsers.read_layout(typed, ink=places)
    if parsed is None:
        return reading
    done: dict[Reading, Reading] = {}
    for part in parsed.walk():
        strokes = frozenset[int]().union(*(layout[n].strokes for n in part.strokes))
        done[part] = replace(part, strokes=strokes, children=tuple(done[child] for child in part.children))
    return ranked(done[parsed], score_of(reading), reading.probability)
