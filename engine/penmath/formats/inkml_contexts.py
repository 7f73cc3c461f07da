"""InkML contexts (W3C InkML, sections 3.1, 4 and 5): what the numbers of a trace stand for."""

import math
from dataclasses import dataclass, field, replace
from functools import cache
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from penmath.errors import PenmathError

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"

MAX_DEPTH = 100
"""Of trace groups, and of references to references. Office nests five deep."""
MAX_CHANNELS = 32
"""The specification names 22."""

_MILLIMETRES = {"m": 1000, "cm": 10, "mm": 1, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6, "himetric": 0.01}
_MILLISECONDS = {"s": 1000, "ms": 1}


@dataclass(frozen=True)
class Channel:
    name: str
    units: str = ""
    maximum: float | None = None
    sign: int = 1


@dataclass(frozen=True)
class Context:
    channels: tuple[Channel, ...] = (Channel("X"), Channel("Y"))
    resolutions: dict[str, tuple[float, str]] = field(default_factory=dict)
    """By channel: its steps per unit, and that unit."""
    transform: NDArray[np.float64] | None = None
    """A (2, 3) affine map of x and y onto the canvas."""

    def column(self, name: str) -> int | None:
        return next((i for i, channel in enumerate(self.channels) if channel.name == name), None)

    def step(self, column: int) -> float:
        """The factor from a channel's raw values to millimetres or milliseconds, or to its unknown unit."""
        channel = self.channels[column]
        steps, unit = self.resolutions.get(channel.name, (1.0, ""))
        units = _MILLISECONDS if channel.name == "T" else _MILLIMETRES
        return units.get(unit or channel.units, 1) / steps


class Definitions:
    """A document's elements by identifier, and the contexts that they describe."""

    def __init__(self, root: Element) -> None:
        self._elements = {key: element for element in root.iter() if (key := identifier(element))}
        self._contexts: dict[Element, Context] = {}
        # Any number of contexts may refer to one large element, which is read only once.
        self._channels, self._resolutions, self._affine = (
            cache(_channels),
            cache(_resolutions),
            cache(_affine),
        )
        self._child = cache(Element.find)

    def get(self, reference: str) -> Element | None:
        return self._elements.get(reference.strip().removeprefix("#"))

    def find(self, reference: str) -> Element | None:
        """The element referred to, which must exist; None for the specification's built-in defaults."""
        element = self.get(reference)
        if element is None and not reference.startswith("#Default"):
            raise PenmathError(f"nothing in the file has the identifier {reference[:80]!r}")
        return element

    def context_of(self, element: Element, inherited: Context, depth: int = 0) -> Context:
        """The context that an element's contextRef names, or else the inherited one."""
        reference = element.get("contextRef")
        if not reference:
            return inherited
        if depth > MAX_DEPTH:
            raise PenmathError(f"contexts refer to each other in a circle, or more than {MAX_DEPTH} deep")
        target = self.find(reference)
        if target is None:
            return Context()
        if target not in self._contexts:
            self.changed(Context(), target, depth + 1)
        return self._contexts[target]

    def changed(self, current: Context, element: Element, depth: int = 0) -> Context:
        """The context after a <context> element, or after a bare <traceFormat>."""
        if element.tag == "traceFormat":
            context = replace(current, channels=self._channels(element))
        else:
            context = self.context_of(element, current, depth)
            if (source := self._part(element, "inkSource")) is not None:
                context = replace(context, resolutions=self._resolutions(source))
                if (trace_format := self._child(source, "traceFormat")) is not None:
                    context = replace(context, channels=self._channels(trace_format))
            if (trace_format := self._part(element, "traceFormat")) is not None:
                context = replace(context, channels=self._channels(trace_format))
            if (transform := self._part(element, "canvasTransform")) is not None:
                context = replace(context, transform=self._affine(self._mapping(transform)))
        self._contexts[element] = context
        return context

    def _mapping(self, transform: Element) -> Element | None:
        """A canvas transform's mapping, which may stand for one that is defined elsewhere."""
        mapping = self._child(transform, "mapping")
        for _ in range(MAX_DEPTH):
            if mapping is None or not (reference := mapping.get("mappingRef")):
                return mapping
            mapping = self.find(reference)
            if mapping is not None and mapping.tag != "mapping":
                raise PenmathError(f"the mappingRef {reference[:80]!r} names a <{mapping.tag}>")
        raise PenmathError(f"mappings refer to each other in a circle, or more than {MAX_DEPTH} deep")

    def _part(self, context: Element, tag: str) -> Element | None:
        reference = context.get(f"{tag}Ref")
        child = context.find(tag)
        if child is not None or not reference:
            return child
        found = self.find(reference)
        return Element(tag) if found is None else found


def identifier(element: Element) -> str | None:
    """The specification says xml:id; CROHME and others write id."""
    return element.get(XML_ID) or element.get("id")


def number(element: Element, attribute: str) -> float | None:
    text = element.get(attribute)
    if text is None:
        return None
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise PenmathError(f"the {attribute} of a <{element.tag}> is {text[:40]!r}, not a number")


def _listed(element: Element, tag: str) -> list[Element]:
    """The children with this tag, then those inside a wrapper such as <intermittentChannels>."""
    return element.findall(tag) + element.findall(f"*/{tag}")


def _channels(trace_format: Element) -> tuple[Channel, ...]:
    channels = tuple(
        Channel(
            element.get("name", "").strip().upper(),
            element.get("units", ""),
            number(element, "max"),
            -1 if element.get("orientation") == "-ve" else 1,
        )
        for element in _listed(trace_format, "channel")
    )
    if len(channels) > MAX_CHANNELS:
        raise PenmathError(f"a trace format has more than the limit of {MAX_CHANNELS} channels")
    return channels or Context().channels


def _resolutions(source: Element) -> dict[str, tuple[float, str]]:
    return {
        element.get("channel", "").upper(): (steps, element.get("units", "").removeprefix("1/"))
        for element in _listed(source, "channelProperty")
        if element.get("name") == "resolution" and (steps := number(element, "value") or 0) > 0
    }


def _affine(mapping: Element | None) -> NDArray[np.float64] | None:
    kind = "identity" if mapping is None else mapping.get("type", "unknown")
    if mapping is None or kind in ("identity", "unknown"):
        return None
    if kind != "affine":
        raise PenmathError(f"the canvas transform is of type {kind!r}; only affine ones are read")
    rows = [row.split() for row in mapping.findtext("affine", "").split(",")[:2]]
    try:
        (a, b, *_, e), (c, d, *_, f) = rows
        return np.array([[a, b, e], [c, d, f]], dtype=np.float64)
    except ValueError:
        raise PenmathError("an affine canvas transform needs two rows of three or more numbers") from None
