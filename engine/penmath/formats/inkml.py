"""Reading InkML, as the W3C Recommendation of 20 September 2011 defines it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import ErrorString

import numpy as np
from numpy.typing import NDArray

from penmath.errors import PenmathError, located
from penmath.formats.contents import ink_text
from penmath.formats.inkml_contexts import Context, Definitions, identifier, number
from penmath.formats.inkml_traces import parse_trace
from penmath.formats.inkml_views import INK_DATA, Piece, Views
from penmath.formats.limits import check_size
from penmath.ink.strokes import Ink, Stroke, as_points

MAX_ELEMENTS = 500_000
"""Bounds the memory of the tree. Office writes about ten elements to a stroke."""

_X, _Y, _TIME, _PRESSURE = range(4)


@dataclass(frozen=True)
class InkML:
    """An InkML document: its ink, and what a reader of its annotations needs."""

    ink: Ink
    root: Element
    """Tags have lost their namespaces."""
    positions: Mapping[str, int]
    """The stroke that each trace with an identifier became."""


def parse_inkml_file(data: bytes, name: str) -> Ink:
    return parse_inkml(ink_text(data, name), name).ink


def parse_inkml(text: str, name: str) -> InkML:
    check_size(name, text.count("</trace>"), 0)  # Before the time is spent on a tree.
    root = _parse_xml(text, name)
    traces = [trace.text or "" for trace in root.iter("trace")]
    check_size(name, len(traces), sum(trace.count(",") + 1 for trace in traces))
    with located(name):
        return _Reader(root).read()


def _parse_xml(text: str, name: str) -> Element:
    # Expansion bombs and external entities both need a declaration, and ink needs none.
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise PenmathError(f"{name}: declares XML entities or attributes, which penmath does not expand")
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise PenmathError(f"{name}: more than the limit of {MAX_ELEMENTS:,} XML elements")
    body = text.lstrip()
    try:
        root = fromstring(body)
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        raise PenmathError(f"{name}, line {line}: not well-formed XML: {ErrorString(error.code)}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    ink = next(root.iter("ink"), None)
    if ink is None:
        raise PenmathError(f"{name}: XML with the root <{root.tag}> and no <ink>, so not InkML")
    return ink


class _Reader:
    def __init__(self, root: Element) -> None:
        self.root = root
        self.definitions = Definitions(root)
        self.views = Views(root, self.definitions)
        self.numbers = {trace: n for n, trace in enumerate(root.iter("trace"), 1)}
        self.table = cache(parse_trace)  # Many views may refer to one trace.
        # The first trace's step in x. Every other step is expressed in it.
        self.unit: float | None = None

    def read(self) -> InkML:
        strokes: list[list[NDArray[np.float64]]] = []
        positions: dict[str, int] = {}
        points = 0
        for piece in self._pieces():
            if piece.trace.get("type") == "penUp":
                continue
            with located(f"trace {self.numbers[piece.trace]}"):
                table = self.table(piece.trace.text or "", len(piece.context.channels))[
                    piece.start : piece.stop
                ]
                samples = self._samples(piece, table)
            points += len(table)
            check_size("with its views", len(strokes), points)
            if not len(samples):
                continue
            continues = piece.trace.get("continuation") in ("middle", "end")
            prior = piece.trace.get("priorRef", "").removeprefix("#")
            position = positions.get(prior, len(strokes)) if continues else len(strokes)
            if position == len(strokes):
                strokes.append([])
            strokes[position].append(samples)
            if key := identifier(piece.trace):
                positions[key] = position
        check_size("with its views", len(strokes), points)
        return InkML(Ink(tuple(_stroke(np.concatenate(parts)) for parts in strokes)), self.root, positions)

    def _pieces(self) -> Iterator[Piece]:
        current = Context()
        for element in self.root:
            if element.tag in ("context", "traceFormat"):
                current = self.definitions.changed(current, element)
            elif element.tag in INK_DATA:
                yield from self.views.pieces(element, current)

    def _samples(self, piece: Piece, table: NDArray[np.float64]) -> NDArray[np.float64]:
        """Rows of x, y, time and pressure, the last two NaN where the trace has none."""
        context = piece.context
        x, y, time, force = (context.column(name) for name in "XYTF")
        if x is None or y is None:
            raise PenmathError("its trace format has no X and Y channels")
        samples = np.full((len(table), 4), np.nan)
        if not len(table):
            return samples
        known = ~np.isnan(table[:, [x, y]]).any(axis=1)
        if not known.all() and "?" not in (piece.trace.text or ""):
            raise PenmathError(f"point {np.argmin(known) + 1} lacks its x or y")
        self.unit = self.unit or context.step(x)
        with np.errstate(all="ignore"):  # as_points names what overflows
            for place, column in ((_X, x), (_Y, y)):
                scale = context.channels[column].sign * context.step(column) / self.unit
                samples[:, place] = table[:, column] * scale
            if context.transform is not None:
                samples[:, :2] = samples[:, :2] @ context.transform[:, :2].T + context.transform[:, 2]
            if time is not None:
                offset = number(piece.trace, "timeOffset") or 0
                samples[:, _TIME] = table[:, time] * context.step(time) + offset
            if force is not None:
                # Without a stated range the values are fractions, or else scaled by their own greatest.
                full = context.channels[force].maximum or max(1.0, table[:, force].max())
                samples[:, _PRESSURE] = np.clip(table[:, force] / full, 0, 1)
        if known.any():
            as_points(samples[known, :2])
        return samples[known]


def _stroke(samples: NDArray[np.float64]) -> Stroke:
    times, pressures = (
        samples[:, c] if np.isfinite(samples[:, c]).all() else None for c in (_TIME, _PRESSURE)
    )
    return Stroke(as_points(samples[:, :2]), times, pressures)
