"""Rnote's pen paths and shapes as points, from their JSON. The fields are those of its rnote-compose crate.

A value of the wrong kind raises Python's own exception for it, which `rnote.py` turns into a message.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from penmath.errors import PenmathError
from penmath.ink.strokes import Points, as_points

Json: TypeAlias = Any

_SEGMENT_STEPS = 4
"""Straight pieces for a curve between two samples of the pen."""
_SHAPE_STEPS = 64
_BARB_ANGLE = math.pi * 13 / 16
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])


def variant(value: Json) -> tuple[str, Json]:
    """The name and the fields of a Rust enum's value, which is written as {"name": fields}."""
    ((name, fields),) = value.items()
    return name, fields


def pen_path(path: Json) -> tuple[Points, NDArray[np.float64]]:
    """The points of a brush stroke, and the pressure at each."""
    if isinstance(path, list):  # Up to Rnote 0.5.8 a path is its segments, each with its own start.
        first = variant(path[0])[1]
        path = {"start": first.get("start") or first["element"], "segments": path}
    points, pressures = [path["start"]["pos"]], [path["start"]["pressure"]]
    for _, segment in map(variant, path["segments"]):
        end = segment.get("end") or segment["element"]
        if len(segment) > 1 and (controls := _control_points(segment)):
            between = _bezier([points[-1], *controls, end["pos"]], _SEGMENT_STEPS)[1:-1]
            points += between.tolist()
            pressures += [end["pressure"]] * len(between)
        points.append(end["pos"])
        pressures.append(end["pressure"])
    return as_points(points), np.nan_to_num(np.fromiter(pressures, np.float64)).clip(0, 1)


def outline(shape: Json, line_width: float) -> Points:
    """A shape as the one stroke that would draw it."""
    kind, fields = variant(shape)
    match kind:
        case "line" | "quadbez" | "cubbez":
            return _bezier([fields["start"], *_control_points(fields), fields["end"]], _SHAPE_STEPS)
        case "polyline":
            return as_points([fields["start"], *fields["path"]])
        case "polygon":
            return as_points([fields["start"], *fields["path"], fields["start"]])
        case "arrow":
            start, tip = as_points([fields["start"], fields["tip"]])
            one, other = _barbs(start, tip, line_width)
            return as_points([start, tip, one, tip, other])
        case "rect":
            return rectangle(fields)
        case "ellipse":
            angles = np.linspace(0, math.tau, _SHAPE_STEPS + 1)
            circle = np.column_stack([np.cos(angles), np.sin(angles)])
            return transformed(circle * as_points([fields["radii"]]), fields)
    raise PenmathError(f"a shape of the kind {kind[:40]!r}, which penmath does not know")


def rectangle(fields: Json) -> Points:
    return transformed(_CORNERS * as_points([fields["cuboid"]["half_extents"]]), fields)


def transformed(points: ArrayLike, owner: Json) -> Points:
    """Points in the coordinates of a shape or a text, in those of the document."""
    # The matrix is listed by columns: 3 by 3 up to Rnote 0.14, and then without its constant last row.
    columns = as_points(np.reshape(owner.get("transform", owner)["affine"], (3, -1))[:, :2])
    return as_points(as_points(points) @ columns[:2] + columns[2])


def _control_points(curve: Json) -> list[Json]:
    return [curve[key] for key in ("cp", "cp1", "cp2") if key in curve]


def _bezier(controls: Sequence[Json], steps: int) -> Points:
    """Points along a Bézier curve, by de Casteljau's construction."""
    share = np.linspace(0, 1, steps + 1)[:, None]
    level = as_points(controls)[:, None]
    while len(level) > 1:
        level = level[:-1] + share * (level[1:] - level[:-1])
    return as_points(level[0])


def _barbs(start: Points, tip: Points, line_width: float) -> Iterator[Points]:
    """The ends of an arrowhead, at the length and angle that Rnote draws."""
    length, heading = 10 + 1.8 * line_width, math.atan2(*(tip - start)[::-1])
    for angle in (heading + _BARB_ANGLE, heading - _BARB_ANGLE):
        yield tip + length * np.array([math.cos(angle), math.sin(angle)])
