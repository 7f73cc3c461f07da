"""Synthetic figures with the faults of a hand: misplaced corners, bowed sides, tremor and a slight turn."""

import numpy as np


def wobbly(corners, seed):
    rng = np.random.default_rng(seed)
    corners = np.array(corners, dtype=float)
    sides = np.hypot(*np.diff(corners, axis=0).T)
    corners += rng.normal(0, 0.02 * sides.min(), corners.shape)
    along = np.linspace(0, 1, 30)[:, None]
    bowed = [
        start + along * (end - start) + np.sin(np.pi * along) * rng.normal(0, 0.025 * side, 2)
        for start, end, side in zip(corners, corners[1:], sides, strict=False)
    ]
    points = np.concatenate(bowed)
    points[2:-2] = sum(points[shift : len(points) - 4 + shift] for shift in range(5)) / 5
    turn = rng.normal(0, 0.05)
    rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    return (points - points[0]) @ rotation + points[0] + rng.normal(0, 0.7, points.shape)


def quadrilateral(top, bottom, height, seed):
    """Begun at any corner, and drawn either way round."""
    corners = [(-top / 2, 0), (top / 2, 0), (bottom / 2, height), (-bottom / 2, height)]
    corners = np.roll(corners, seed % 4, axis=0)[:: 1 if seed % 8 < 4 else -1]
    return wobbly([*corners, corners[0]], seed)


def rectangle(width, height, seed):
    return quadrilateral(width, width, height, seed)


def staircase(treads, riser, seed):
    corners = [(0, 0)]
    for tread in treads:
        x, y = corners[-1]
        corners += [(x + tread, y), (x + tread, y - riser)]
    return wobbly(corners, seed)
