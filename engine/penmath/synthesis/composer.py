"""Lays a formula out as a hand would: boxes as in TeX, with every length a little off."""

import math
from dataclasses import replace
from random import Random

import numpy as np

from penmath.ink.strokes import Points
from penmath.notation import symbols
from penmath.notation.latex_names import CLOSING, OPENING
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, flatten
from penmath.synthesis.boxes import Box
from penmath.synthesis.glyphs import Font, knee
from penmath.synthesis.style import Style

_SPACED = frozenset(symbols.RELATIONS | symbols.OPERATORS) - {"/", r"\neg", r"\forall", r"\exists", r"\cdot"}
_NAMED = frozenset(symbols.FUNCTIONS | symbols.LARGE_OPERATORS) - {r"\sqrt"}
_ACCENTS = frozenset(symbols.ACCENTS.values())
_SMALLEST = 0.38
"""The least size of a script, however deeply it is nested."""


def compose(row: Row, font: Font, style: Style, random: Random) -> tuple[list[Points], Layout]:
    """Write a row: its strokes in pen order, and its layout over their positions.

    The atoms of `row` are given their new strokes.
    """
    marks = _Composer(font, style, random).row(row, 1.0).marks
    counts = [len(mark.glyph.points) for mark in marks]
    maps = np.repeat([(mark.x_scale, mark.y_scale, mark.x, mark.y) for mark in marks], counts, axis=0)
    points = np.concatenate([mark.glyph.points for mark in marks]) * maps[:, :2] + maps[:, 2:]
    if style.wobble:
        points += _ripple(points, 0.035 * style.wobble, random)
    points = points @ np.array([[1.0, -style.slope], [style.slope - style.slant, 1.0]])

    strokes: list[Points] = []
    start = 0
    for mark in marks:
        mark.atom.strokes = frozenset(range(len(strokes), len(strokes) + len(mark.glyph.lengths)))
        for length in mark.glyph.lengths:
            strokes.append(points[start : start + length])
            start += length
    return strokes, flatten(row)


def _ripple(points: Points, depth: float, random: Random) -> Points:
    """A smooth displacement, so that no two uses of one glyph are quite alike."""
    waves = np.array([[random.gauss(0.0, 1.8) for _ in range(2)] for _ in range(2)])
    phases = (random.uniform(0.0, math.tau), random.uniform(0.0, math.tau))
    displacement: Points = depth * np.sin(points @ waves + phases)
    return displacement


def _bracket_pairs(row: Row) -> list[tuple[int, int]]:
    """The positions of brackets and their partners, inner pairs first. A lone one reaches the row's end."""
    pairs, opened = [], list[int]()
    for index, atom in enumerate(row):
        closes_bar = atom.label == "|" and bool(opened) and row[opened[-1]].label == "|" and not atom.grid
        if opened and (atom.label in CLOSING or closes_bar):
            pairs.append((opened.pop(), index))
        elif atom.label in OPENING:
            opened.append(index)
    return pairs + [(index, len(row)) for index in reversed(opened) if row[index].grid]


class _Composer:
    """Each method returns a box on the axis y = 0. `size` is the height of a small x there."""

    def __init__(self, font: Font, style: Style, random: Random) -> None:
        self._font = font
        self._style = style
        self._random = random

    def _off(self, spread: float) -> float:
        """A random offset, which is 0 for a steady hand."""
        return self._random.gauss(0.0, spread * self._style.wobble)

    def _about(self, length: float, spread: float) -> float:
        return length * math.exp(self._off(spread))

    def _sometimes(self, chance: float) -> bool:
        return self._style.wobble > 0 and self._random.random() < chance

    def row(self, row: Row, size: float) -> Box:
        pairs = _bracket_pairs(row)
        brackets = {index for pair in pairs for index in pair}
        boxes = {index: self._atom(atom, size) for index, atom in enumerate(row) if index not in brackets}
        for first, last in pairs:
            held = [boxes[index] for index in range(first + 1, last) if index in boxes]
            grid = self._grid(row[first].grid, size) if row[first].grid else None
            for index in (first, last):
                if index < len(row):
                    bracket = self._bracket(row[index], [grid, *held] if grid else held, size, bool(grid))
                    boxes[index] = self._with_parts(row[index], bracket, size)
            if grid:
                grid.move(boxes[first].right + size * self._about(0.5, 0.4) - grid.left, 0.0)
                boxes[first] = Box.joining([boxes[first], grid])

        x = drift = 0.0
        for index, atom in enumerate(row):
            box = boxes[index]
            if index:
                x += size * self._gap(row, index, size)
                drift = 0.85 * drift + self._off(0.085)
            x = box.move(x - box.left, size * drift).right
            # The next symbol may begin before a script or a wide limit has ended.
            if Link.SUPERSCRIPT in atom.parts or Link.SUBSCRIPT in atom.parts:
                x -= size * abs(self._off(0.12))
            elif atom.label in _NAMED and Link.BELOW in atom.parts and self._sometimes(0.5):
                sign = box.marks[0]
                x -= self._random.random() * (x - sign.x - sign.glyph.width * sign.x_scale)
        return Box.joining([boxes[index] for index in range(len(row))])

    def _gap(self, row: Row, index: int, size: float) -> float:
        left, right, style = row[index - 1], row[index], self._style
        is_sign = left.label in "+-" and (index == 1 or row[index - 2].label in OPENING) and not left.parts
        if left.grid:
            gap = 0.5
        elif (left.label in _SPACED and not is_sign) or right.label in _SPACED:
            gap = style.operator_gap if size > 0.7 else (style.operator_gap + style.gap) / 2
        elif left.label in _NAMED or right.label in _NAMED or left.label in ",;:":
            gap = (style.gap + style.operator_gap) / 2 + 0.1
        elif left.label.isdigit() and right.label.isdigit():
            gap = 0.8 * style.gap
        else:
            gap = style.gap
        return self._about(gap, 0.3) + self._off(0.07)

    def _glyph(self, atom: Atom, size: float) -> Box:
        scale = self._about(size, 0.05)
        return Box.of(atom, self._font(atom.label), self._about(scale, 0.06), scale)

    def _atom(self, atom: Atom, size: float) -> Box:
        if atom.is_fraction:
            bar = self._fraction(atom, size).move(0.0, size * self._off(0.15))
            return self._scripted(atom, bar, size)
        if atom.label in _ACCENTS and Link.BELOW in atom.parts:
            base = self.row(atom.parts[Link.BELOW], size)
            return self._scripted(atom, self._accented(atom, base, base.width, size), size)
        if Link.INSIDE in atom.parts:
            return self._with_parts(atom, self._root(atom, size), size)
        return self._with_parts(atom, self._glyph(atom, size), size)

    def _with_parts(self, atom: Atom, base: Box, size: float) -> Box:
        if not atom.parts:
            return base
        above = atom.parts.get(Link.ABOVE, [])
        boxes = [base]
        small = max(self._about(size * self._style.script_size, 0.1), _SMALLEST)
        if below := atom.parts.get(Link.BELOW):
            boxes.append(self._under(self.row(below, small), base, 1.1 * size))
        if atom.label not in _NAMED and len(above) == 1 and above[0].label in _ACCENTS:
            width = min(max(base.width, 0.8 * size), 1.4 * size)
            boxes[0] = self._accented(above[0], base, width, size)
        elif above:
            boxes.append(self._over(self.row(above, small), base, size))
        return Box.joining(boxes + self._scripts(atom, base, size))

    def _scripted(self, atom: Atom, base: Box, size: float) -> Box:
        return Box.joining([base, *self._scripts(atom, base, size)])

    def _scripts(self, atom: Atom, base: Box, size: float) -> list[Box]:
        style = self._style
        small = max(self._about(size * style.script_size, 0.12), _SMALLEST)
        # On a tall sign scripts sit beside its ends; on a descender, near the baseline.
        inset = max(0.0, 0.1 * (base.height - 1.3 * size))
        is_letter = atom.label not in symbols.BRACKETS and atom.label not in _NAMED and not atom.is_fraction
        foot = min(base.bottom, 0.6 * base.bottom + 0.25 * size) if is_letter else base.bottom
        boxes = []
        if lower := atom.parts.get(Link.SUBSCRIPT):
            box = self.row(lower, small)
            y = foot - inset + size * (style.subscript_drop + self._off(0.12))
            tuck = 0.18 * base.width if atom.label in (r"\int", r"\oint", "f", "P", "T", "V", "F") else 0.0
            x = base.right - tuck + size * (style.script_gap + self._off(0.1))
            boxes.append(box.move(x - box.left, max(y, 0.35 * size, -0.15 * size - box.top)))
        if upper := atom.parts.get(Link.SUPERSCRIPT):
            box = self.row(upper, small)
            y = base.top + inset - size * (style.superscript_rise + self._off(0.14))
            floor = min(-0.15 * size, boxes[0].top - 0.2 * size) if boxes else -0.15 * size
            x = base.right + size * (style.script_gap + self._off(0.12))
            boxes.append(box.move(x - box.left, min(y, -0.6 * size, floor - box.bottom)))
        return boxes[::-1] if self._sometimes(0.25) else boxes

    def _over(self, box: Box, base: Box, size: float) -> Box:
        gap = size * self._about(self._style.stack_gap, 0.3)
        return box.move(base.centre - box.centre + size * self._off(0.28), base.top - gap - box.bottom)

    def _under(self, box: Box, base: Box, size: float) -> Box:
        gap = size * self._about(self._style.stack_gap, 0.3)
        return box.move(base.centre - box.centre + size * self._off(0.28), base.bottom + gap - box.top)

    def _stretched(self, atom: Atom, width: float, greatest_height: float) -> Box:
        """A bar or an accent of a given width, about the axis."""
        glyph = self._font(atom.label)
        x_scale = width / max(glyph.width, 0.2)
        box = Box.of(atom, glyph, x_scale, min(x_scale, greatest_height / max(glyph.height, 1e-3)))
        return box.move(0.0, -box.middle)

    def _fraction(self, atom: Atom, size: float) -> Box:
        inner = max(self._about(size * self._style.fraction_size, 0.1), _SMALLEST)
        upper, lower = self.row(atom.parts[Link.ABOVE], inner), self.row(atom.parts[Link.BELOW], inner)
        covered = max(upper.width, lower.width)
        width = max(covered + 2 * size * (self._style.overhang + self._off(0.15)), 0.85 * covered, size)
        bar = self._stretched(atom, width, size * self._about(0.11 + 0.012 * width, 0.4))
        self._over(upper, bar, size)
        self._under(lower, bar, size)
        return Box.joining([bar, upper, lower] if self._sometimes(0.15) else [upper, bar, lower])

    def _accented(self, accent: Atom, base: Box, width: float, size: float) -> Box:
        if accent.label == ".":
            mark = self._glyph(accent, size)
        else:
            share = {"-": 1.05, r"\wedge": 0.8, r"\rightarrow": 1.15}.get(accent.label, 1.0)
            height = 0.15 if accent.label == "-" else 0.35 if accent.label == r"\sim" else 0.55
            mark = self._stretched(accent, self._about(share * width, 0.1), size * self._about(height, 0.2))
        gap = size * self._about(0.35, 0.3)
        mark.move(base.centre - mark.centre + size * self._off(0.13), base.top - gap - mark.bottom)
        return Box.joining([mark, base] if self._sometimes(0.1) else [base, mark])

    def _root(self, atom: Atom, size: float) -> Box:
        inside = self.row(atom.parts[Link.INSIDE], self._about(0.92 * size, 0.11))
        glyph = self._font(atom.label)
        corner, roof = knee(glyph)
        top = min(inside.top, -0.6 * size) - size * self._about(0.3 + self._style.stack_gap, 0.3)
        bottom = max(inside.bottom, 0.5 * size) + size * (0.1 + self._off(0.18))
        y_scale = (bottom - top) / max(glyph.bottom - roof, 0.5 * glyph.height, 1e-3)
        hook = min(max(corner * math.sqrt(y_scale * size), 0.7 * size), 2.2 * size)
        inside.move(hook + size * (0.25 + self._off(0.13)) - inside.left, 0.0)
        end = max(
            inside.right + size * (self._style.overhang + 0.15 + self._off(0.3)), inside.centre + 0.2 * size
        )
        x, y = glyph.points.T
        # The hook keeps its shape; only the roof grows with the radicand.
        points = np.column_stack((np.interp(x, (0.0, corner, glyph.width), (0.0, hook, end)), y))
        sign = Box.of(atom, replace(glyph, points=points, width=end), 1.0, y_scale)
        boxes = [sign.move(0.0, top - roof * y_scale), inside]
        if self._sometimes(0.08):
            boxes.reverse()
        if index := atom.parts.get(Link.INDEX):
            box = self.row(index, max(0.85 * size * self._style.script_size, _SMALLEST))
            foot = top + (bottom - top) * (0.3 + self._off(0.08))
            box.move(hook * (0.55 + self._off(0.1)) - box.right, foot - box.bottom)
            boxes.insert(self._random.randrange(3) if self._style.wobble else 0, box)
        return Box.joining(boxes)

    def _bracket(self, atom: Atom, held: list[Box], size: float, holds_grid: bool) -> Box:
        top = min((box.top for box in held), default=0.0)
        bottom = max((box.bottom for box in held), default=0.0)
        reach = max(self._style.bracket_reach, 0.97) if holds_grid else self._style.bracket_reach
        height = self._about((bottom - top + 0.3 * size) * reach, 0.04 if holds_grid else 0.08)
        glyph = self._font(atom.label)
        if height <= 1.25 * size * glyph.height:
            return Box.of(atom, glyph, self._about(size, 0.08), self._about(size, 0.05))
        y_scale = height / glyph.height
        box = Box.of(atom, glyph, size * (y_scale / size) ** (0.4 + self._off(0.1)), y_scale)
        return box.move(0.0, (top + bottom) / 2 - box.middle + size * self._off(0.15))

    def _grid(self, grid: list[list[Row]], size: float) -> Box:
        style, inner = self._style, self._about(0.95 * size, 0.06)
        rows = [[self.row(cell, inner) for cell in cells] for cells in grid]
        columns = [[cells[c] for cells in rows if c < len(cells)] for c in range(max(map(len, rows)))]
        # The gap between columns must be clearly wider than that round an operator in a cell.
        gap = max(style.column_gap, 2.0 * style.operator_gap)
        flush_left = self._sometimes(0.3)
        x = 0.0
        for column in columns:
            width = max(box.width for box in column)
            for box in column:
                indent = 0.0 if flush_left else (width - box.width) / 2
                box.move(x + indent - box.left + size * self._off(0.2), size * self._off(0.12))
            x += width + size * self._about(gap, 0.18)
        y = 0.0
        for cells in rows:
            y -= min(-0.7 * inner, *(box.top for box in cells))
            for box in cells:
                box.move(0.0, y)
            y = max(box.bottom for box in cells) + size * self._about(style.row_gap, 0.22)
        whole = Box.joining([box for line in (columns if self._sometimes(0.15) else rows) for box in line])
        return whole.move(0.0, -whole.middle)
