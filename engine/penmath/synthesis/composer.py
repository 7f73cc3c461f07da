"""Lays a formula out as a hand would: boxes as in TeX, with every length a little off."""

import math
from dataclasses import replace
from itertools import zip_longest
from random import Random

import numpy as np

from penmath.errors import PenmathError
from penmath.ink.strokes import Points
from penmath.notation import symbols
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, atoms, flatten
from penmath.synthesis.boxes import Box
from penmath.synthesis.glyphs import Font, knee
from penmath.synthesis.phrasing import bracket_pairs, is_divider, names, operands_of_slash
from penmath.synthesis.spacing import gap_between
from penmath.synthesis.style import Style

_NAMED = frozenset(symbols.FUNCTIONS | symbols.LARGE_OPERATORS) - {r"\sqrt"}
_ACCENTS = {"-": (1.05, 0.15), "=": (1.05, 0.35), r"\sim": (1.0, 0.35), r"\wedge": (0.8, 0.55)}
_ACCENTS |= {r"\rightarrow": (1.15, 0.55), ".": (0.0, 0.0)}
"""Each accent's width as a share of its base's, and its greatest height."""
_SHAFTS = dict.fromkeys((r"\rightarrow", r"\Rightarrow", r"\mapsto"), (0.2, 0.45))
_SHAFTS |= dict.fromkeys((r"\leftarrow", r"\Leftarrow"), (0.55, 0.8))
_SHAFTS |= dict.fromkeys((r"\leftrightarrow", r"\Leftrightarrow", r"\hookrightarrow"), (0.45, 0.55))
"""The part of each arrow that can be made longer, in shares of its width."""
_MAY_BE_LARGE = frozenset((r"\cup", r"\cap", r"\oplus", r"\otimes", r"\odot", r"\wedge", r"\vee"))
_SMALLEST = 0.38
"""The least size of a script, however deeply it is nested."""


def compose(row: Row, font: Font, style: Style, random: Random) -> tuple[list[Points], Layout]:
    """Write a row: its strokes in pen order, and its layout over their positions.

    The atoms of `row` are given their new strokes.
    """
    marks = _Composer(font, style, random).row(row, 1.0).marks
    if len(marks) != sum(1 for _ in atoms(row)):
        raise PenmathError("the formula stacks its symbols in a way that cannot be set as ink")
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


def _is_large(row: Row, index: int) -> bool:
    """Whether the symbol is a sum or an integral, or a sign such as ∪ that is used as one."""
    atom = row[index]
    if atom.label not in _MAY_BE_LARGE:
        return atom.label in symbols.LARGE_OPERATORS
    if atom.label == r"\wedge" and Link.BELOW in atom.parts:  # A wide hat, unless a range is under it.
        return any(each.label in symbols.RELATIONS for each in atom.parts[Link.BELOW])
    is_first = index == 0 or row[index - 1].label in symbols.RELATIONS
    return Link.BELOW in atom.parts or (is_first and index < len(row) - 1)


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
        boxes = self._boxes(row, size)
        steps = self._steps(row)
        x = drift = 0.0
        before = None
        for index, box in sorted(boxes.items()):
            atom = row[index]
            if before is not None:
                gap = self._about(gap_between(row, before, index, self._style, size), 0.3) + self._off(0.07)
                if self._pauses_before(row, index, size):
                    gap += self._random.uniform(0.5, 3.5)
                if "/" in (atom.label, row[before].label) and (index in steps or before in steps):
                    gap -= self._style.slash_step * 0.8
                x += size * gap
                drift = 0.85 * drift + self._off(0.085)
            x, before = box.move(x - box.left, size * (drift + steps.get(index, 0.0))).right, index
            # The next symbol may begin before a script or a wide limit has ended.
            if Link.SUPERSCRIPT in atom.parts or Link.SUBSCRIPT in atom.parts:
                x -= size * abs(self._off(0.12))
            elif atom.label in _NAMED and Link.BELOW in atom.parts and self._sometimes(0.5):
                sign = box.marks[0]
                x -= self._random.random() * (x - sign.x - sign.glyph.width * sign.x_scale)
        return Box.joining([box for _, box in sorted(boxes.items())])

    def _boxes(self, row: Row, size: float) -> dict[int, Box]:
        """A row's boxes by position. A name's letters share the first one's, and a grid its bracket's."""
        pairs = bracket_pairs(row)
        done = {index for pair in pairs for index in pair} | {
            n for n in range(len(row)) if is_divider(row, n)
        }
        boxes: dict[int, Box] = {}
        for start, end in names(row):
            boxes[start] = self._name(row[start:end], size)
            done.update(range(start, end))
        for index, atom in enumerate(row):
            if index in done:
                continue
            if atom.label == "|" and Link.SUBSCRIPT in atom.parts:  # An evaluation bar.
                reach = size * self._about(1.6, 0.2)
                bar = self._bracket(atom, [Box([], 0.0, 0.0, -reach, reach), *boxes.values()], size, False)
                boxes[index] = self._with_parts(atom, bar, size)
            else:
                boxes[index] = self._atom(atom, size, _is_large(row, index))
        for first, last in pairs:
            held = [boxes[index] for index in range(first + 1, last) if index in boxes]
            divider = row[first + 1] if is_divider(row, first + 1) else None
            grid = self._grid(row[first].grid, divider, size) if row[first].grid else None
            for index in (first, last):
                if index < len(row):
                    bracket = self._bracket(row[index], [grid, *held] if grid else held, size, bool(grid))
                    boxes[index] = self._with_parts(row[index], bracket, size)
            if grid:
                grid.move(boxes[first].right + size * self._about(0.5, 0.5) - grid.left, 0.0)
                late = self._sometimes(0.1)
                boxes[first] = Box.joining([grid, boxes[first]] if late else [boxes[first], grid])
        return boxes

    def _steps(self, row: Row) -> dict[int, float]:
        """How far down each operand of a slanting fraction stands."""
        step, steps = self._style.slash_step, dict[int, float]()
        for slash in (index for index, atom in enumerate(row) if step and atom.label == "/"):
            upper, lower = operands_of_slash(row, slash)
            raised = step * self._random.random()
            steps |= dict.fromkeys(upper, -raised) | dict.fromkeys(lower, 1.3 * step - 0.5 * raised)
        return steps

    def _pauses_before(self, row: Row, index: int, size: float) -> bool:
        left, right = row[index - 1].label, row[index].label
        is_last_mark = index == len(row) - 1 and right in ".,;"
        is_break = left in ",;" or left in symbols.RELATIONS or right in symbols.RELATIONS or right in "+-"
        chance = self._style.pauses * (2.0 if is_last_mark else 0.6 if is_break else 0.04)
        return size == 1.0 and chance > 0 and self._sometimes(chance)

    def _glyph(self, atom: Atom, size: float) -> Box:
        scale = self._about(size, 0.06)
        return Box.of(atom, self._font(atom.label), self._about(scale, 0.06), scale)

    def _name(self, letters: Row, size: float) -> Box:
        """The letters of a word stand closer and more level than factors do."""
        boxes, x = [], 0.0
        for atom in letters:
            boxes.append(self._glyph(atom, size))
            x = boxes[-1].move(x, 0.0).right + size * (0.45 * self._style.gap + self._off(0.06))
        word = Box.joining(boxes)
        boxes[-1] = self._with_parts(letters[-1], boxes[-1], size)
        if limit := letters[0].parts.get(Link.BELOW):
            boxes.append(self._under(self.row(limit, self._small(size)), word, size))
        return Box.joining(boxes)

    def _small(self, size: float) -> float:
        return max(self._about(size * self._style.script_size, 0.12), _SMALLEST)

    def _atom(self, atom: Atom, size: float, is_large: bool) -> Box:
        above, below = atom.parts.get(Link.ABOVE), atom.parts.get(Link.BELOW)
        if atom.is_fraction:
            bar = self._fraction(atom, size).move(0.0, size * self._off(0.2))
            return self._scripted(atom, bar, size)
        if atom.label == "-" and above:
            return self._scripted(atom, self._underlined(atom, self.row(above, size), size), size)
        if atom.label in _ACCENTS and below and not above and not is_large:
            base = self.row(below, size)
            return self._scripted(atom, self._accented([atom], base, base.width, size), size)
        if Link.INSIDE in atom.parts:
            return self._with_parts(atom, self._root(atom, size), size)
        if atom.label in _SHAFTS:
            return self._arrow(atom, size)
        if is_large:
            scale = self._style.operator_size * (1.9 if atom.label in _MAY_BE_LARGE else 1.0)
            return self._with_parts(atom, self._glyph(atom, scale * size), size)
        return self._with_parts(atom, self._glyph(atom, size), size)

    def _arrow(self, atom: Atom, size: float) -> Box:
        """An arrow is at least as long as its labels."""
        rows = {link: atom.parts[link] for link in (Link.ABOVE, Link.BELOW) if link in atom.parts}
        labels = {link: self.row(label, self._small(1.15 * size)) for link, label in rows.items()}
        glyph = self._font(atom.label)
        length = glyph.width * (self._style.arrow_length if size > 0.8 else 1.0)
        length = max([length, *(self._about(label.width / size + 0.8, 0.15) for label in labels.values())])
        arrow = Box.of(atom, glyph.lengthened(length, _SHAFTS[atom.label]), size, self._about(size, 0.08))
        shaft = Box([], arrow.left, arrow.right, arrow.middle - 0.1 * size, arrow.middle + 0.1 * size)
        placed = [
            (self._over if at is Link.ABOVE else self._under)(box, shaft, size) for at, box in labels.items()
        ]
        return Box.joining([arrow, *placed, *self._scripts(atom, arrow, size)])

    def _with_parts(self, atom: Atom, base: Box, size: float) -> Box:
        if not atom.parts:
            return base
        above, below = atom.parts.get(Link.ABOVE, []), atom.parts.get(Link.BELOW, [])
        boxes, small = [base], self._small(size)
        if [mark.label for mark in below] == ["-"]:
            boxes[0] = self._underlined(below[0], base, size)
        elif below:
            boxes.append(self._under(self.row(below, small), base, 1.1 * size))
        if atom.label not in _NAMED and above and all(m.label in _ACCENTS and not m.parts for m in above):
            width = min(max(base.width, 0.8 * size), 1.4 * size) * self._style.accent_size
            boxes[0] = self._accented(above, boxes[0], width, size)
        elif above:
            boxes.append(self._over(self.row(above, small), base, size))
        scripts = self._scripts(atom, base, size)
        before = [] if atom.label == r"\sqrt" else self._prescripts(atom, base, size)
        return Box.joining(before + boxes + scripts)

    def _prescripts(self, atom: Atom, base: Box, size: float) -> list[Box]:
        boxes = []
        for link, y in ((Link.INDEX, base.top), (Link.PRESUBSCRIPT, base.bottom + 0.1 * size)):
            if script := atom.parts.get(link):
                box = self.row(script, self._small(size))
                x = base.left - size * (self._style.script_gap + abs(self._off(0.1)))
                boxes.append(box.move(x - box.right, y + size * self._off(0.12) - box.middle))
        return boxes

    def _scripted(self, atom: Atom, base: Box, size: float) -> Box:
        return Box.joining([base, *self._scripts(atom, base, size)])

    def _scripts(self, atom: Atom, base: Box, size: float) -> list[Box]:
        style = self._style
        # On a tall sign scripts sit beside its ends; on a descender, near the baseline.
        inset = max(0.0, 0.1 * (base.height - 1.3 * size))
        is_letter = atom.label not in symbols.BRACKETS and atom.label not in _NAMED and not atom.is_fraction
        foot = min(base.bottom, 0.6 * base.bottom + 0.25 * size) if is_letter else base.bottom
        boxes = []
        if lower := atom.parts.get(Link.SUBSCRIPT):
            box = self.row(lower, max(self._about(size * style.subscript_size, 0.12), _SMALLEST))
            y = foot - inset + size * (style.subscript_drop + self._off(0.12))
            tuck = 0.18 * base.width if atom.label in (r"\int", r"\oint", "f", "P", "T", "V", "F") else 0.0
            x = base.right - tuck + size * (style.script_gap + self._off(0.1))
            # However high it stands, it ends under the baseline and begins under the top of its base.
            ceiling = max(base.top + 0.3 * size, -0.45 * size)
            y = max(y, 0.2 * size, 0.58 * size - box.bottom, ceiling - box.top)
            is_short = is_letter and len(lower) <= 2 and style.subscript_size < 0.8
            if is_short and style.level_subscripts and self._sometimes(style.level_subscripts):
                y = size * (0.5 * (1 - style.subscript_size) + abs(self._off(0.06)))
            boxes.append(box.move(x - box.left, y))
        if upper := atom.parts.get(Link.SUPERSCRIPT):
            box = self.row(upper, self._small(size))
            y = base.top + inset - size * (style.superscript_rise + self._off(0.14))
            floor = min(-0.15 * size, boxes[0].top - 0.2 * size) if boxes else -0.15 * size
            x = base.right + size * (style.script_gap + self._off(0.12))
            boxes.append(box.move(x - box.left, min(y, -0.6 * size, floor - box.bottom)))
        if len(boxes) == 2 and self._sometimes(0.3):
            # The hand has moved on by the time that it writes the second script.
            first, second = boxes[::-1] if self._sometimes(0.35) else boxes
            return [first, second.move(self._random.uniform(0.2, 1.1) * min(first.width, 1.5 * size), 0.0)]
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

    def _accented(self, accents: Row, base: Box, width: float, size: float) -> Box:
        """Several accents are the dots of one."""
        marks, x = [], 0.0
        for accent in accents:
            share, height = _ACCENTS[accent.label]
            if accent.label == ".":
                mark = self._glyph(accent, size)
            else:
                mark = self._stretched(
                    accent, self._about(share * width, 0.12), size * self._about(height, 0.3)
                )
            marks.append(mark.move(x, size * self._off(0.04) - mark.middle))
            x = mark.right + size * self._about(0.4 * self._style.accent_size, 0.2)
        mark, gap = Box.joining(marks), size * self._about(self._style.accent_gap, 0.3)
        shift = size * (self._style.accent_shift + self._off(0.13))
        mark.move(base.centre - mark.centre + shift, base.top - gap - mark.bottom)
        return Box.joining([mark, base] if self._sometimes(0.1) else [base, mark])

    def _underlined(self, line: Atom, base: Box, size: float) -> Box:
        mark = self._stretched(line, self._about(max(base.width, 0.8 * size), 0.1), 0.15 * size)
        gap = size * self._about(0.8 * self._style.accent_gap, 0.3)
        mark.move(base.centre - mark.centre + size * self._off(0.13), base.bottom + gap - mark.top)
        return Box.joining([base, mark])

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
            usual = size * (1.0 if atom.label == "|" else self._style.bracket_size)
            box = Box.of(atom, glyph, self._about(usual, 0.08), self._about(usual, 0.09))
            return box.move(0.0, size * self._off(0.1))
        y_scale = height / max(glyph.height, 0.5)
        box = Box.of(atom, glyph, size * (y_scale / size) ** (0.4 + self._off(0.1)), y_scale)
        return box.move(0.0, (top + bottom) / 2 - box.middle + size * self._off(0.15))

    def _grid(self, grid: list[list[Row]], divider: Atom | None, size: float) -> Box:
        """The cells of a grid, and of an augmented matrix also the bar and the cells beyond it."""
        style, inner = self._style, self._about(0.95 * size, 0.06)
        divided_at = max(map(len, grid))
        if divider:
            beyond = zip_longest(grid, divider.grid, fillvalue=list[Row]())
            grid = [left + [[]] * (divided_at - len(left)) + right for left, right in beyond]
        rows = [{c: self.row(cell, inner) for c, cell in enumerate(cells) if cell} for cells in grid]
        columns = [[cells[c] for cells in rows if c in cells] for c in range(max(map(len, grid)))]
        # The gap between columns must be clearly wider than that round an operator in a cell.
        gap = max(style.column_gap, 2.0 * style.operator_gap)
        alignment = 0.0 if self._sometimes(0.3) else 1.0 if self._sometimes(0.15) else 0.5
        x, edges = 0.0, []
        for column in columns:
            width = max((box.width for box in column), default=size)
            for box in column:
                indent = alignment * (width - box.width)
                box.move(x + indent - box.left + size * self._off(0.2), size * self._off(0.12))
            space = size * self._about(gap, 0.18)
            edges.append(x + width + space / 2)
            x += width + space
        y = 0.0
        for cells in filter(None, rows):
            y -= min(-0.7 * inner, *(box.top for box in cells.values()))
            for box in cells.values():
                box.move(0.0, y)
            y = max(box.bottom for box in cells.values()) + size * self._about(style.row_gap, 0.22)
        lines = columns if self._sometimes(0.15) else [list(cells.values()) for cells in rows]
        whole = Box.joining([box for line in lines for box in line])
        if divider:
            bar = self._bracket(divider, [whole], size, True)
            whole = Box.joining([whole, bar.move(edges[divided_at - 1] - bar.centre, 0.0)])
        return whole.move(0.0, -whole.middle)
