"""Generated drawings: marks on and round writing, diagrams and scribbles.

Points are complex numbers here, x + iy, so that turning and scaling are both products.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from random import Random
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from penmath.training.regions.patch import Patch

Path: TypeAlias = NDArray[np.complex128]
_ALONG = np.linspace(0.0, 1.0, 60)


def _corners(box: Sequence[float], margin: float) -> list[complex]:
    """Clockwise from the top left."""
    left, top, right, bottom = box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin
    return [complex(left, top), complex(right, top), complex(right, bottom), complex(left, bottom)]


class Pen:
    """Draws freehand, or with the straight lines of a program's ruler."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._shake = random.choice((0.0, 0.6, 1.0, 1.0, 1.6))

    def drawing(self, paths: Sequence[Path]) -> Patch:
        """The paths as one region, each a little bent."""
        random, strokes = self._random, []
        for path in paths:
            along = np.linspace(0.0, 1.0, len(path))
            size = self._shake * 0.05 * math.sqrt(np.abs(np.diff(path)).sum())
            for waves in (1.0, 3.0):
                bend = complex(random.gauss(0, size), random.gauss(0, size)) / waves
                path = path + bend * np.sin(waves * random.uniform(2, 6) * along + random.uniform(0, 7))
            strokes.append(np.column_stack((path.real, path.imag)))
        return Patch.drawn("drawing", strokes)

    def _near(self, point: complex, spread: float = 0.2) -> complex:
        return point + complex(self._random.gauss(0, spread), self._random.gauss(0, spread))

    def line(self, *points: complex) -> Path:
        return np.concatenate(
            [start + (end - start) * _ALONG[::5] for start, end in pairwise(points)] + [points[-1:]]
        )

    def curve(self, start: complex, end: complex, bulge: float) -> Path:
        return start + (end - start) * (_ALONG + 4j * bulge * _ALONG * (1 - _ALONG))

    def ellipse(self, centre: complex, across: float, down: float) -> Path:
        random = self._random
        angles = random.uniform(-2.5, 0) + random.choice((-1, -1, 1)) * random.uniform(6, 7.2) * _ALONG
        return centre + across * np.cos(angles) + 1j * down * np.sin(angles)

    def arrow(self, shaft: Path) -> list[Path]:
        random, tip = self._random, complex(shaft[-1])
        back = cmath.rect(random.uniform(0.4, 0.9), cmath.phase(shaft[-4] - tip))
        one, other = (tip + back * cmath.rect(1, side * random.uniform(0.4, 0.8)) for side in (1, -1))
        return random.choice(
            (
                [shaft, self.line(one, self._near(tip, 0.08), other)],
                [shaft, self.line(one, tip, other, one)],
                [shaft, self.line(tip, one), self.line(tip, other)],
                [np.concatenate([shaft, self.line(tip, one, tip, other)])],
            )
        )

    def polygon(self, corners: Sequence[complex]) -> list[Path]:
        """A closed figure, in one stroke or in several."""
        random = self._random
        points = [*corners, corners[0]][:: random.choice((1, -1))]
        chance = random.choice((0.0, 0.0, 0.4, 1.0))
        cuts = [0, *(n for n in range(1, len(corners)) if random.random() < chance), len(corners)]
        sides = [points[start : end + 1] for start, end in pairwise(cuts)]
        if len(sides) > 1:  # Single sides are mostly drawn rightward and downward.
            sides = [s if (s[-1] - s[0]).real + (s[-1] - s[0]).imag > 0 else s[::-1] for s in sides]
        return [self.line(*(self._near(point, 0.12 * self._shake) for point in side)) for side in sides]

    def zigzag(self, start: complex, end: complex, depth: float, turns: int) -> Path:
        side = 1j * depth * cmath.rect(1, cmath.phase(end - start))
        points = (start + (end - start) * n / turns + side * (-1) ** n for n in range(turns + 1))
        return self.line(*(self._near(point, 0.2 * depth) for point in points))

    def underline(self, box: Sequence[float]) -> Patch:
        random = self._random
        *_, end, start = _corners(box, random.uniform(-0.05, 0.6))
        start, end = (point + random.gauss(0, 0.4) for point in (start, end))
        if random.random() < 0.06:
            return self.drawing([self.zigzag(start + 0.2j, end + 0.2j, 0.15, 2 + int(abs(end - start) * 2))])
        drops = [0, random.uniform(0.2, 0.5), 0.8][: random.choices((1, 2, 3), (12, 7, 1))[0]]
        lines = [self.line(self._near(start, 0.1) + 1j * d, self._near(end, 0.1) + 1j * d) for d in drops]
        return self.drawing(
            lines if random.random() < 0.9 else [self.line(start, end, start + 0.4j, end + 0.4j)]
        )

    def frame(self, box: Sequence[float]) -> Patch:
        """A box, a ring or a corner round some writing."""
        random = self._random
        corners = _corners(box, random.uniform(0.3, 1.2))
        centre, half = (corners[0] + corners[2]) / 2, (corners[2] - corners[0]) / 2
        if (choice := random.random()) < 0.65:
            return self.drawing(self.polygon(corners))
        if choice < 0.88:
            return self.ring(box)
        start = corners[2] - min(2 * half.real, random.uniform(3, 8))
        sides = [self.line(start, corners[2]), self.line(centre + half.conjugate(), corners[2])]
        return self.drawing(sides if random.random() < 0.6 else [self.line(start, corners[2], corners[1])])

    def ring(self, box: Sequence[float]) -> Patch:
        corners = _corners(box, self._random.uniform(0.2, 0.6))
        centre, half = (corners[0] + corners[2]) / 2, (corners[2] - corners[0]) / 2
        return self.drawing([self.ellipse(centre, 1.15 * max(half.real, 0.8 * half.imag), 1.2 * half.imag)])

    def brace(self, start: complex, end: complex) -> Patch:
        """A curly brace from `start` to `end`, with its point on the right-hand side of that way."""
        random, depth = self._random, self._random.uniform(0.3, 0.7)
        rise = np.minimum(np.minimum(_ALONG, 1 - _ALONG) * 14, 1) ** 0.5
        point = np.exp(-np.abs(_ALONG - random.gauss(0.5, 0.06)) * 22) * random.choice((0, 1, 1, 1.5))
        side = 1j * depth * cmath.rect(1, cmath.phase(end - start))
        return self.drawing([start + (end - start) * _ALONG + side * (rise + point)])

    def crossing_out(self, box: Sequence[float]) -> Patch:
        random = self._random
        top_left, top_right, bottom_right, bottom_left = _corners(box, 0.1)
        left, right = (top_left + bottom_left) / 2, (top_right + bottom_right) / 2
        width, height = abs(right - left), abs(bottom_left - top_left)
        return self.drawing(
            random.choice(
                (
                    [self.line(self._near(left), self._near(right)) for _ in range(random.randint(1, 3))],
                    [self.line(bottom_left, top_right), self.line(top_left, bottom_right)],
                    [self.zigzag(left, right, height / 2, random.randint(5, 14 + int(2 * width)))],
                    [self.zigzag(left, right, height / 2, random.randint(5, 9)) for _ in range(2)],
                    [self.line(*(self._near((left, right)[n % 2], height / 4) for n in range(7)))],
                )
            )
        )

    def pointer(self, start: complex, end: complex) -> Patch:
        bulge = self._random.choice((0.0, self._random.gauss(0, 0.2)))
        return self.drawing(self.arrow(self.curve(start, end, bulge)))

    def verdict(self) -> Patch:
        """A tick, a large cross or the square that ends a proof, about the origin."""
        tick = [self.line(self._near(-0.6 - 0.1j, 0.1), 0.6j, self._near(1.5 - 1.3j, 0.3))]
        cross = [self.line(-0.9 - 1j, 0.9 + 1j), self.line(0.9 - 1j, -0.9 + 1j)]
        square = self.polygon(_corners((0, 0, 0, 0), 0.6))
        paths = self._random.choices((tick, cross, square), (6, 1, 1.5))[0]
        return self.drawing(paths).scaled(self._random.uniform(0.8, 1.5))

    def dot(self) -> Patch:
        size = self._random.choice((0.01, 0.05, 0.12))
        return self.drawing([self.line(*(self._near(0, size) for _ in range(self._random.randint(2, 5))))])

    def bullet(self) -> Patch:
        """What marks an item of a list, or a line that follows from the one above."""
        star = [self.line(-cmath.rect(0.6, angle), cmath.rect(0.6, angle)) for angle in (0.6, 1.6, 2.6)]
        blob = [0.22 * (1 - 0.8 * _ALONG) * np.exp(20j * _ALONG)]
        speck = [self.line(0, self._near(0, 0.08), self._near(0, 0.08))]
        hook = self.arrow(self.line(-1.4j, 0, self._random.uniform(1, 2)))
        swoop = self.arrow(self.curve(-2.2j, 1.5, 0.45))
        return self.drawing(self._random.choice((star, blob, blob, speck, speck, hook, hook, swoop)))

    def scribble(self, size: float, count: int, smoothness: int) -> Patch:
        """A stroke through so many random points: jumping about, wandering, or at 2 sweeping in curves."""
        rng = np.random.default_rng(self._random.getrandbits(62))
        path = rng.normal(size=count) + 1j * rng.normal(size=count)
        for _ in range(smoothness):
            path = np.cumsum(path)
        return self.drawing([(path - path.mean()) * size / np.abs(path - path.mean()).max()])

    def diagram(self) -> tuple[Patch, list[complex]]:
        """A figure, and the places in it that might be labelled."""
        random = self._random
        size = complex(random.uniform(7, 24), random.uniform(6, 16))
        figure = random.choice(
            (self._plot, self._plot, self._shapes, self._shapes, self._solid, self._net, self._blobs)
        )
        paths, places = figure(size)
        return self.drawing(paths), places

    def _within(self, size: complex) -> complex:
        return complex(self._random.uniform(0, size.real), self._random.uniform(0, size.imag))

    def _dashed(self, start: complex, end: complex) -> list[Path]:
        count = 2 + min(int(abs(end - start) / 1.2), 10)
        step = (end - start) / count
        return [self.line(start + n * step, start + (n + 0.55) * step) for n in range(count)]

    def _plot(self, size: complex) -> tuple[list[Path], list[complex]]:
        random = self._random
        x, y = size.real * random.choice((0.05, 0.5)), size.imag * random.choice((0.95, 0.95, 0.5))
        axes = [self.line(1j * y, size.real + 1j * y), self.line(x + 1j * size.imag, x)]
        paths = [path for axis in axes for path in self.arrow(axis)] if random.random() < 0.7 else axes
        places = [size.real + 1 + 1j * y, x - 1 - 0.5j]
        for tick in np.linspace(1, size.real - 2, random.choice((0, 0, 2, 5))).tolist():
            paths.append(self.line(tick + 1j * (y - 0.3), tick + 1j * (y + 0.3)))
            places.append(tick + 1j * (y + 1.5))
        for _ in range(random.randint(1, 2)):
            wave = np.sin(random.uniform(1, 12) * _ALONG + random.uniform(0, 7)) * random.uniform(0.2, 0.45)
            paths.append(size.real * (0.05 + 0.85 * _ALONG) + 1j * size.imag * (0.45 + wave))
            places.append(complex(paths[-1][-1]) + 1.5)
        if random.random() < 0.4:
            point = complex(random.choice(paths[-1].tolist()))
            paths += self._dashed(point, point.real + 1j * y)
        return paths, places

    def _shapes(self, size: complex) -> tuple[list[Path], list[complex]]:
        random, paths, places = self._random, [], []
        for _ in range(random.randint(1, 4)):
            centre, radius = self._within(size * 0.7), random.uniform(2, size.imag / 2)
            if (choice := random.random()) < 0.45:
                paths.append(self.ellipse(centre, radius * random.uniform(0.9, 1.7), radius))
                if random.random() < 0.5:
                    paths.append(self.ellipse(self._near(centre, 0.5), radius / 3, radius / 3))
                places += [centre + radius / 2, centre + cmath.rect(1.4 * radius, random.uniform(0, 7))]
            elif choice < 0.85:
                sides, turn = random.choice((3, 3, 4, 4, 5)), random.uniform(0, 7)
                corners = [
                    self._near(cmath.rect(1.3 * radius, turn + n * math.tau / sides), 0.6)
                    for n in range(sides)
                ]
                paths += self.polygon([centre + corner for corner in corners])
                places += [centre + corner * (1 + 1 / radius) for corner in corners]
            else:  # Hatching.
                paths += [self.line(centre + 0.7 * n, centre + 0.7 * n - 1 + 1.5j) for n in range(7)]
            if random.random() < 0.4:
                places.append(self._within(size))
                paths += self.arrow(self.curve(centre, places[-1] - 1, random.gauss(0, 0.1)))
        return paths, places

    def _blobs(self, size: complex) -> tuple[list[Path], list[complex]]:
        """Sets or surfaces in a row, with maps between them."""
        paths: list[Path] = []
        random, places, left = self._random, [], 0.0
        for _ in range(random.randint(2, 3)):
            down = random.uniform(0.2, 0.45) * size.imag
            across = down * random.uniform(0.7, 2.0)
            if paths and random.random() < 0.6:
                paths += self.arrow(self.curve(left, left + 4, random.gauss(0, 0.1)))
                left += 5
            centre = complex(left + across, random.gauss(0, 0.5))
            paths.append(self.ellipse(centre, across, down))
            if random.random() < 0.5:
                paths.append(self.ellipse(centre + across / 3, down / 2.5, down / 2.5))
            places += [centre - across / 3, centre - 1j * (down + 1.2)]
            left += 2 * across + random.uniform(-1, 2)
        return paths, places

    def _solid(self, size: complex) -> tuple[list[Path], list[complex]]:
        front = _corners((0, 0, 0.6 * size.real, 0.6 * size.imag), 0)
        depth = cmath.rect(0.3 * size.imag, -self._random.uniform(0.5, 1))
        paths = [*self.polygon(front), *(self.line(corner, corner + depth) for corner in front[:3])]
        paths += [self.line(one + depth, other + depth) for one, other in pairwise(front[:3])]
        if self._random.random() < 0.4:
            paths += self._dashed(front[3], front[3] + depth)
        return paths, [front[1] + depth + 2, front[2] + 2 + 1j, front[3] + 1.5j, front[2] / 2]

    def _net(self, size: complex) -> tuple[list[Path], list[complex]]:
        """Nodes joined by lines, arrows or springs."""
        random = self._random
        nodes = [self._within(size) for _ in range(random.randint(3, 6))]
        radius = random.uniform(0.3, 1.3)
        paths = [self.ellipse(nodes[0], radius, radius)]
        for n, node in enumerate(nodes[1:], 1):
            other = random.choice(nodes[:n])
            step = cmath.rect(radius, cmath.phase(node - other))
            start, end = other + step, node - step
            third = (end - start) / 3
            spring = np.concatenate([[start], self.zigzag(start + third, end - third, 0.5, 7), [end]])
            paths += random.choice(([self.line(start, end)], self.arrow(self.line(start, end)), [spring]))
            paths.append(self.ellipse(node, radius, radius))
        return paths, [node + (0 if radius > 1 else 1.5 - 1j) for node in nodes]
