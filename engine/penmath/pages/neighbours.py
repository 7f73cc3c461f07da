"""Each stroke's nearest neighbour on each of its four sides."""

import numpy as np
from numpy.typing import NDArray

from penmath._support.compiled import kernel
from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP

# Columns of a box, and the sides on which a neighbour may lie.
NOBODY = -1

_THINNEST = 0.25
"""Half the height that a dot or a dash is taken to have when asking what is level with it."""


@kernel
def neighbours(box: NDArray[np.float64], reach: float) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """(strokes, sides): the nearest stroke, and the distance between the two boxes.

    Two strokes are level, and so LEFT and RIGHT of each other, if one spans the other's middle.
    Others are TOP and BOTTOM of each other, if within `reach`. The unit is a typical stroke's size.
    """
    nearest = np.full((len(box), 4), NOBODY)
    distances = np.full((len(box), 4), np.inf)
    downward = np.argsort(box[:, TOP], kind="mergesort")
    for rank, one in enumerate(downward):
        for other in downward[rank + 1 :]:
            down = max(box[other, TOP] - box[one, BOTTOM], 0.0)
            if down > reach:
                break
            across = max(box[other, LEFT] - box[one, RIGHT], box[one, LEFT] - box[other, RIGHT], 0.0)
            lower = (box[other, TOP] + box[other, BOTTOM] - box[one, TOP] - box[one, BOTTOM]) / 2
            taller = max(box[one, BOTTOM] - box[one, TOP], box[other, BOTTOM] - box[other, TOP])
            distance = np.hypot(across, down)
            if abs(lower) <= max(taller / 2, _THINNEST):
                further = box[other, LEFT] + box[other, RIGHT] - box[one, LEFT] - box[one, RIGHT]
                side = RIGHT if further > 0 else LEFT
            elif distance <= reach:
                side = BOTTOM if lower > 0 else TOP
            else:
                continue
            for stroke, neighbour, where in ((one, other, side), (other, one, (side + 2) % 4)):
                if distance < distances[stroke, where]:
                    nearest[stroke, where], distances[stroke, where] = neighbour, distance
    return nearest, distances
