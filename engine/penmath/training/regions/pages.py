"""Synthetic pages of notes: sentences, working, side notes, columns, diagrams, and marks upon them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

import numpy as np

from penmath.ink.geometry import BOTTOM, LEFT, RIGHT, TOP
from penmath.training.regions import phrases
from penmath.training.regions.drawings import Pen
from penmath.training.regions.patch import Patch, after, in_a_row, stacked, together, under
from penmath.training.regions.writer import Sources, Writer

_ARROWS = (r"\Rightarrow", r"\Rightarrow", r"\rightarrow", r"\Leftrightarrow")


def synthetic_page(sources: Sources, seed: int) -> Patch:
    """A page of notes, or what a page may hold alone: one formula, whole or begun, or scribbles."""
    random = Random(seed)
    page = _Page(Writer(sources, random), random)
    choice = random.random()
    if choice < 0.52:
        if choice < 0.22:
            formula = page.writer.copy(random.choice(sources.examples))
        else:
            formula = page.writer.formula(90) if choice < 0.49 else page.writer.tall_formula()
        return formula[: random.randint(1, len(formula))] if random.random() < 0.08 else formula
    if choice < 0.66:
        return page.passage()
    return page.scribbles() if choice < 0.67 else page.notes()


class _Page:
    """The habits of one page. Each method gives a fresh patch that starts at x = 0."""

    def __init__(self, writer: Writer, random: Random) -> None:
        self.writer, self._random, self._pen = writer, random, Pen(random)
        self._leading = random.choice((0.1, 0.35, 0.6, 1.0, 1.5, 2.2))
        self._marking = random.choice((0.3, 1.0, 1.0, 2.0))
        self._parting = max(2.3 * writer.style.relation_gap, 2.0) * random.uniform(1.0, 1.8)
        self._wordiness = random.choice((0.3, 1.0, 2.0, 3.5))

    def _around(self, median: float, spread: float = 0.35) -> float:
        return median * self._random.lognormvariate(0.0, spread)

    def _sometimes(self, chance: float) -> bool:
        return self._random.random() < chance

    def _line_gaps(self) -> Iterator[float]:
        while True:
            yield self._around(self._leading + 0.3, 0.45) - 0.3

    def _space(self) -> float:
        """Between a word and a formula."""
        return self._around(1.3 * self.writer.space, 0.45)

    def _wide_gap(self) -> float:
        """Between two formulas."""
        return self._parting * (0.8 + self._random.expovariate(1.6))

    def notes(self) -> Patch:
        random = self._random
        if self._sometimes(0.2):
            left, right = self._column(random.randint(1, 3)), self._column(random.randint(1, 2))
            page = together([left, after(right, left, self._wide_gap()).moved(0, random.gauss(0, 1))])
        else:
            page = self._column(random.randint(2, 5))
        while self._sometimes(0.15):
            left_edge, top, right_edge, bottom = page.box
            stray = self._pen.dot().moved(random.uniform(left_edge, right_edge), random.uniform(top, bottom))
            page = together([page, stray])
        return page

    def _column(self, count: int) -> Patch:
        indent = self._random.choice((0.5, 3.0, 7.0))
        passages = [self.passage().moved(abs(self._random.gauss(0, indent))) for _ in range(count)]
        return stacked(passages, self._line_gaps())

    def passage(self) -> Patch:
        """One or a few lines that belong together."""
        makers: dict[Callable[[], Patch], float] = {
            self._paragraph: 2.2 * self._wordiness,
            self._heading: 0.4 * self._wordiness,
            self._display: 3.0,
            self._side_by_side: 2.6,
            self._derivation: 1.8,
            self._matrices: 0.9,
            self._figure: 0.9,
            self._rule: 0.15,
        }
        return self._random.choices(list(makers), list(makers.values()))[0]()

    def _row(self, parts: list[Patch], gaps: list[float]) -> Patch:
        """Parts of one line, which do not quite keep its height or size, and perhaps a mark before them."""
        random = self._random
        if self._sometimes(0.14):
            parts, gaps = [self._item(), *parts], [self._around(2.2), *gaps]
        parts = [part.scaled(self._around(1.0, 0.07)).moved(0, random.gauss(0, 0.22)) for part in parts]
        return in_a_row(parts, gaps)

    def _item(self) -> Patch:
        if self._sometimes(0.4):
            return self._pen.bullet()
        if self._sometimes(0.7):
            return self.writer.spell(phrases.draw_item(self._random))
        return self._ringed_number()

    def _ringed_number(self) -> Patch:
        number = self.writer.spell(self._random.choice("112234ab"))
        return together([number, (self._pen.ring if self._sometimes(0.8) else self._pen.frame)(number.box)])

    def _stopped(self, formula: Patch, chance: float) -> Patch:
        """Perhaps with punctuation after it, which counts as part of the formula."""
        if not self._sometimes(chance):
            return formula
        stop = after(self.writer.write(self._random.choice(",,,..;:")), formula, self._around(0.6, 0.6))
        return together([formula, stop]).as_one("math")

    def _statement(self, most: int) -> Patch:
        if self._sometimes(0.5 if most < 20 else 0.15):
            formula = self.writer.write(phrases.draw_statement(self._random))
        else:
            formula = self.writer.formula(most, is_statement=True)
        if self._sometimes(0.03):
            return self._joined(formula, self.writer.write(phrases.draw_modulus(self._random)))
        return formula

    def _inline(self) -> Patch:
        if (choice := self._random.random()) < 0.38:
            formula = self.writer.write(phrases.draw_name(self._random))
        else:
            formula = self._statement(16) if choice < 0.8 else self.writer.formula(14)
        return self._marked(self._stopped(formula, 0.22), 0.3)

    def _words(self, most: int) -> Patch:
        return self._marked(self.writer.words(self._random.randint(1, most)), 0.5)

    def _paragraph(self) -> Patch:
        return stacked([self._sentence() for _ in range(self._random.randint(1, 3))], self._line_gaps())

    def _sentence(self) -> Patch:
        first, count = self._sometimes(0.25), self._random.choice((1, 2, 2, 3, 3, 4, 5))
        most = self._random.choice((2, 9 // count + 1, 9 // count + 1))
        parts = [self._inline() if (n + first) % 2 else self._words(most) for n in range(count)]
        return self._row(parts, [self._space() for _ in parts])

    def _heading(self) -> Patch:
        words = self.writer.words(self._random.randint(1, 3)).scaled(self._around(1.1, 0.15))
        return self._row([together([words, self._pen.underline(words.box)])], [])

    def _opening(self) -> Patch:
        if self._sometimes(0.3):
            return self._words(3)
        return self._marked(self.writer.spell(phrases.draw_opening(self._random)), 0.7)

    def _joined(self, *parts: Patch) -> Patch:
        """One formula, with the pauses that people leave round its main signs."""
        gap = self._around(1.5 * self.writer.style.relation_gap, 0.55)
        return in_a_row(parts, (min(self._around(gap), 7.0) for _ in parts)).as_one("math")

    def _long_formula(self) -> Patch:
        writer, random = self.writer, self._random
        if (choice := random.random()) < 0.12:
            return self._joined(
                self._statement(12), writer.write(random.choice(_ARROWS)), self._statement(16)
            )
        if choice < 0.24:
            return self._joined(writer.write(random.choice((*_ARROWS, r"\therefore"))), self._statement(30))
        if choice < 0.4:
            return self._joined(writer.formula(20), writer.write(random.choice("===++-")), writer.formula(30))
        if choice < 0.55:
            return writer.tall_formula()
        return self._statement(45) if choice < 0.8 else writer.formula(60)

    def _display(self) -> Patch:
        parts, gaps = [self._marked(self._stopped(self._long_formula(), 0.12))], []
        if self._sometimes(0.3):
            parts, gaps = [self._opening(), *parts], [1.3 * self._space()]
        return self._row(*self._with_remark(parts, gaps))

    def _with_remark(self, parts: list[Patch], gaps: list[float]) -> tuple[list[Patch], list[float]]:
        """Perhaps with something at the end of the line."""
        if (choice := self._random.random()) < 0.09:
            return [*parts, self._pen.verdict()], [*gaps, self._around(2.0, 0.5)]
        if choice < 0.2:
            return [*parts, self._words(4)], [*gaps, 1.5 * self._space()]
        if choice < 0.28:
            return [*parts, self._statement(12)], [*gaps, self._wide_gap()]
        if choice < 0.32:
            leader = self._pen.pointer(0, self._around(2.5))
            return [*parts, leader, self._ringed_number()], [*gaps, self._around(1.2), self._around(0.5)]
        return parts, gaps

    def _side_by_side(self) -> Patch:
        random, count = self._random, self._random.choice((2, 2, 2, 3, 3, 4))
        parts, gaps, by_word = [], [], self._sometimes(0.35)
        for n in range(count):
            formula = self._statement(40 // count)
            parts.append(self._marked(self._stopped(formula, 0.0 if by_word else 0.25), 0.4))
            if n < count - 1 and by_word and self._sometimes(0.8):
                parts.append(self.writer.spell(phrases.draw_joint(random)))
                gaps += [1.2 * self._space(), 1.2 * self._space()]
            else:
                gaps.append(self._wide_gap())
        return self._row(parts, gaps)

    def _derivation(self) -> Patch:
        random, writer = self._random, self.writer
        most, goes_on = random.choice((8, 14, 25, 40)), self._sometimes(0.55)
        lines, indent = [self._statement(most)], random.uniform(0, 7) * goes_on
        for _ in range(random.randint(1, 3)):
            if goes_on:
                rest = (
                    writer.write(phrases.draw_term(random)) if self._sometimes(0.3) else writer.formula(most)
                )
                line = self._joined(writer.write(random.choice("======+")), rest)
            else:
                line = self._statement(most)
            line = in_a_row(*self._with_remark([self._marked(line, 0.6)], []))
            lines.append(line.moved(indent + random.gauss(0, 0.8)))
        return stacked(lines, self._line_gaps())

    def _matrices(self) -> Patch:
        random, writer, rows = self._random, self.writer, self._random.choice((2, 2, 3, 3, 4))
        habits = {"column_gap": self._around(2.6), "row_gap": self._around(1.2, 0.45)}

        def matrix() -> Patch:
            return writer.write(phrases.draw_matrix(random, rows), **habits)

        def sign() -> Patch:
            return writer.write(random.choice(("=", "=", r"\sim", r"\rightarrow")))

        def named() -> Patch:
            return self._joined(writer.write(f"{phrases.draw_term(random)} ="), matrix())

        if (choice := random.random()) < 0.35:
            if self._sometimes(0.5):
                return self._row([named(), named()], [self._wide_gap()])
            joint = writer.spell(phrases.draw_joint(random))
            return self._row([named(), joint, named()], [self._space(), self._space()])
        if choice < 0.5:
            return self._row([self._joined(matrix()), self._words(6)], [self._space()])
        lines = [self._joined(*[matrix(), sign(), matrix()][self._sometimes(0.5) :])]
        lines += [self._joined(sign(), matrix()) for _ in range(random.choice((0, 1, 1, 2)))]
        if self._sometimes(0.4):
            lines = [self._with_row_operations(line, rows) for line in lines]
        return stacked([line.moved(random.gauss(0, 1.5)) for line in lines], self._line_gaps())

    def _with_row_operations(self, formula: Patch, rows: int) -> Patch:
        random, writer = self._random, self.writer
        steps = [writer.write(phrases.draw_row_operation(random)) for _ in range(random.randint(1, rows - 1))]
        notes = stacked(steps, (self._around(1.3) for _ in steps)).scaled(random.uniform(0.7, 1.0))
        room = max(formula.height - notes.height, 0.0) / 2
        notes = notes.centred(0, (formula.box[TOP] + formula.box[BOTTOM]) / 2 + random.uniform(-room, room))
        return together([formula, after(notes, formula, self._around(1.3, 0.6))])

    def _figure(self) -> Patch:
        """A diagram, whose labels are part of it, perhaps with writing beside it."""
        random, writer = self._random, self.writer
        diagram, places = self._pen.diagram()
        if self._sometimes(0.35):
            factor = random.uniform(0.45, 0.8)
            diagram, places = diagram.scaled(factor), [factor * place for place in places]
        labels = []
        for place in random.sample(places, min(len(places), random.randint(0, 5))):
            name = phrases.draw_name(random)
            label = writer.write(name if self._sometimes(0.85) else f"({name}, {phrases.draw_name(random)})")
            labels.append(label.scaled(self._around(0.85, 0.1)).centred(place.real, place.imag))
        figure = together([diagram, *labels]) if self._sometimes(0.85) else self._commuting_square()
        figure = figure.as_one("drawing").centred(0, 0)
        if self._sometimes(0.4):
            return in_a_row([figure], [])
        lines = [self._words(4) if self._sometimes(0.4) else self._statement(18) for _ in range(3)]
        beside = stacked(lines[: random.randint(1, 3)], self._line_gaps()).centred(0, random.gauss(0, 2))
        return in_a_row([figure, beside][:: random.choice((1, -1))], [self._around(4.0)])

    def _commuting_square(self) -> Patch:
        random = self._random
        across, down = random.uniform(6, 10), 1j * random.uniform(5, 8)
        corners = [0j, across + 0j, down, across + down]
        parts = [self.writer.write(phrases.draw_name(random)).centred(c.real, c.imag) for c in corners]
        for start, end in ((0, 1), (0, 2), (1, 3), (2, 3), (0, 3))[: random.randint(3, 5)]:
            margin = 0.27 * (corners[end] - corners[start])
            arrow = self._pen.pointer(corners[start] + margin, corners[end] - margin)
            parts.insert(random.randint(1, len(parts)), arrow)
        return together(parts)

    def _rule(self) -> Patch:
        return self._pen.drawing([self._pen.line(0, self._random.uniform(6, 60))])

    def scribbles(self) -> Patch:
        random = self._random
        count, size = random.randint(20, 160), random.uniform(0.5, 3)
        side = size * count**0.5 * random.choice((0.3, 1.0, 2.0, 4.0))
        manners = [(random.choice((6, 12, 20, 40)), random.choice((0, 1, 1, 1, 2))) for _ in range(3)]
        manners = manners[: random.choice((1, 3))]
        strokes = [self._pen.scribble(self._around(size), *random.choice(manners)) for _ in range(count)]
        if self._sometimes(0.3):
            step, across = size * random.uniform(1, 4), random.randint(8, 40)
            places = [(step * (n % across), step * (n // across)) for n in range(count)]
        else:
            places = [(random.uniform(0, side), random.uniform(0, side)) for _ in strokes]
        return together(s.moved(*place) for s, place in zip(strokes, places, strict=True)).as_one("drawing")

    def _marked(self, writing: Patch, often: float = 1.0) -> Patch:
        """A region, perhaps underlined, framed, annotated or crossed out."""
        random, pen = self._random, self._pen
        if not self._sometimes(0.22 * often * self._marking):
            return writing
        part = self._part_of(writing)
        left, top, right, bottom = part.box
        match random.choices(range(6), (8, 6, 3, 3.5, 1.4, 2))[0]:
            case 0:
                marks = [pen.underline((part if self._sometimes(0.5) else writing).box)]
            case 1:
                marks = [pen.frame(writing.box)]
            case 2 if self._sometimes(0.2):
                brace = pen.brace(complex(right, top - 0.25), complex(left, top - 0.25))
                label = self._note().centred((left + right) / 2, 0)
                marks = [brace, label.moved(0, brace.box[TOP] - self._around(0.4) - label.box[BOTTOM])]
            case 2:
                brace = pen.brace(complex(left, bottom + 0.25), complex(right, bottom + 0.25))
                label = self._note().centred((left + right) / 2, 0)
                marks = [brace, under(label, together([writing, brace]), self._around(0.4))]
            case 3:
                marks = self._pointed_note(writing, (left + right) / 2)
            case 4:
                return together([writing, pen.crossing_out(writing.box)]).as_one("drawing")
            case _:
                return self._with_slip(writing)
        if len(marks) == 1 and self._sometimes(0.08):
            return together([*marks, writing])
        return together([writing, *marks])

    def _part_of(self, writing: Patch) -> Patch:
        """A stretch of some writing, often its end."""
        order = np.argsort(writing.boxes[:, LEFT])
        count = min(self._random.randint(3, 12), len(order))
        start = len(order) - count if self._sometimes(0.5) else self._random.randint(0, len(order) - count)
        return writing[order[start : start + count]]

    def _note(self) -> Patch:
        random = self._random
        if self._sometimes(0.45):
            note = self.writer.words(random.randint(1, 2))
        else:
            note = self.writer.write(random.choice((phrases.draw_term, phrases.draw_statement))(random))
        return note.scaled(random.uniform(0.65, 1.0))

    def _pointed_note(self, writing: Patch, x: float) -> list[Patch]:
        side = self._random.choice((1, 1, -1))
        near = complex(x, writing.box[BOTTOM if side > 0 else TOP] + 0.2 * side)
        far = near + complex(self._random.choice((0, self._random.gauss(0.5, 1.5))), side * self._around(1.8))
        note = self._note()
        note = note.centred(far.real + note.width * self._random.uniform(0, 0.5), far.imag)
        arrow = self._pen.pointer(*(near, far)[:: self._random.choice((1, -1))])
        return [arrow, note.moved(0, side * (note.height / 2 + 0.3))]

    def _with_slip(self, writing: Patch) -> Patch:
        """The writing, with a few crossed-out symbols before, within or after it."""
        slip = self.writer.write(phrases.draw_name(self._random))
        slip = together([slip, self._pen.crossing_out(slip.box)]).as_one("drawing")
        place = self._random.randint(0, len(writing))
        before, rest, gap = writing[:place], writing[place:], self._around(0.5)
        if not (len(before) and len(rest)) or before.box[RIGHT] > rest.box[LEFT]:
            return in_a_row([writing, slip][:: self._random.choice((1, -1))], [gap])
        line = in_a_row([before, slip, rest], [gap, gap])
        return replace(line, regions=line.regions % 2)
