"""Writing InkML, with annotations in the manner of CROHME."""

from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, fromstring, indent, tostring

import numpy as np

from penmath.ink.strokes import Ink, Stroke

_ATTRIBUTES = {"X": {}, "Y": {}, "T": {"units": "ms"}, "F": {"min": "0", "max": "1"}}


def write_inkml(
    ink: Ink,
    annotations: Mapping[str, str] | None = None,
    symbols: Iterable[tuple[str, Iterable[int]]] = (),
    mathml: str | None = None,
) -> str:
    """InkML that reads back as exactly this ink.

    `annotations` are texts by type, such as {"truth": "$x^{2}$"}. Each of `symbols`, a label and
    the positions of its strokes, becomes a trace group.
    """
    root = Element("ink", xmlns="http://www.w3.org/2003/InkML")
    for kind, text in (annotations or {}).items():
        SubElement(root, "annotation", type=kind).text = text
    if mathml is not None:
        SubElement(root, "annotationXML", type="truth", encoding="MathML").append(_unprefixed(mathml))
    channels = ""
    for position, stroke in enumerate(ink.strokes):
        columns = _columns(stroke)
        if "".join(columns) != channels:
            channels = "".join(columns)
            trace_format = SubElement(SubElement(root, "context"), "traceFormat")
            for name in channels:
                SubElement(trace_format, "channel", {"name": name, "type": "decimal"} | _ATTRIBUTES[name])
        points = (" ".join(map(_decimal, point)) for point in zip(*columns.values(), strict=True))
        SubElement(root, "trace", {"xml:id": f"t{position}"}).text = ", ".join(points)
    for label, positions in symbols:
        group = SubElement(root, "traceGroup")
        SubElement(group, "annotation", type="truth").text = label
        for position in sorted(positions):
            SubElement(group, "traceView", traceDataRef=f"#t{position}")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _columns(stroke: Stroke) -> dict[str, Sequence[float]]:
    columns = {"X": stroke.points[:, 0], "Y": stroke.points[:, 1], "T": stroke.times, "F": stroke.pressures}
    return {name: values.tolist() for name, values in columns.items() if values is not None}


def _decimal(value: float) -> str:
    return np.format_float_positional(value, trim="-")


def _unprefixed(mathml: str) -> Element:
    """ElementTree would write MathML's namespace as a prefix on every tag."""
    math = fromstring(mathml)
    for element in math.iter():
        element.tag = element.tag.rpartition("}")[2]
    math.set("xmlns", "http://www.w3.org/1998/Math/MathML")
    return math
