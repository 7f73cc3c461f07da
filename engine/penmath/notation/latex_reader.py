"""Typed LaTeX in, symbol layouts out.

Only what a pen could show is kept: fonts, spacing and bracket sizes are dropped, and synonyms
become the vocabulary's labels.
"""

import re
from collections.abc import Collection, Iterable

from penmath.errors import PenmathError
from penmath.notation import latex_names as names
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, flatten

MAX_CHARACTERS = 20_000
"""Several printed pages of formulas."""
MAX_DEPTH = 40
"""Of groups within groups. Printed formulas stay under ten."""

_TOKEN = re.compile(r"%[^\n]*|\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+|\\.?|\S", re.DOTALL)
_NEW_LINE = r"\\"
_END = ""
_SCRIPTS = {"^": Link.SUPERSCRIPT, "_": Link.SUBSCRIPT, r"\sp": Link.SUPERSCRIPT, r"\sb": Link.SUBSCRIPT}
_LIMITS = {Link.SUPERSCRIPT: Link.ABOVE, Link.SUBSCRIPT: Link.BELOW}
_PRIMES = ("'", "’")


def read_layout(text: str, extra_labels: Collection[str] = ()) -> Layout:
    """The layout of one line of LaTeX. `extra_labels` are commands to accept beside the vocabulary."""
    return flatten(read_row(text, extra_labels))


def read_layouts(text: str, extra_labels: Collection[str] = ()) -> list[Layout]:
    """The layout of each line of LaTeX that may use `\\\\`, `aligned` or `gathered`."""
    return [flatten(row) for row in _Reader(text, extra_labels).page()]


def read_row(text: str, extra_labels: Collection[str] = ()) -> Row:
    """One line of LaTeX as nested rows."""
    rows = _Reader(text, extra_labels).page()
    if len(rows) > 1:
        raise PenmathError(f"the LaTeX has {len(rows)} lines where one is expected")
    return rows[0]


def _row_of(labels: Iterable[str]) -> Row:
    return [Atom(label) for label in labels]


def _environment(token: str, side: str) -> str | None:
    """The name in a `\\begin{…}` or `\\end{…}` token."""
    prefix = f"\\{side}{{"
    return token[len(prefix) : -1].removesuffix("*") if token.startswith(prefix) else None


def _accented(accent: str, base: Row) -> Atom:
    """An accent hangs from one symbol; several symbols hang from their accent."""
    first = base[0]
    # A line over x² means something else than a line over x, so it keeps its reach.
    lone = len(base) == 1 and not (first.parts and accent == "-")
    if lone and first.parts.keys() <= {Link.SUBSCRIPT, Link.SUPERSCRIPT}:
        first.parts[Link.ABOVE] = [Atom(accent)]
        return first
    return Atom(accent, {Link.BELOW: base})


class _Reader:
    """Recursive descent over the tokens of one text."""

    def __init__(self, text: str, extra_labels: Collection[str]) -> None:
        if len(text) > MAX_CHARACTERS:
            raise PenmathError(f"the LaTeX is longer than the limit of {MAX_CHARACTERS:,} characters")
        self._extra_labels = extra_labels
        self._tokens = [
            (token, match.start())
            for match in _TOKEN.finditer(text)
            if (token := "".join(match[0].split())) not in names.IGNORED and token != "\\" and token[0] != "%"
        ]
        self._tokens.append((_END, len(text)))
        self._next = 0
        self._depth = 0

    def page(self) -> list[Row]:
        lines: list[Row] = [[]]
        opened: list[int] = []
        while True:
            self._extend(lines[-1])
            place = self._next
            token = self._take()
            if token == _END:
                break
            if token == _NEW_LINE:
                self._skip_line_spacing()
                lines.append([])
            elif _environment(token, "begin"):
                opened.append(place)
            elif opened and token == self._tokens[opened[-1]][0].replace("begin", "end", 1):
                opened.pop()
            elif token != "&":
                raise self._error(f"{token} closes nothing", place)
        if opened:
            raise self._error(f"{self._tokens[opened[-1]][0]} is never closed", opened[-1])
        if not any(lines):
            raise PenmathError("the LaTeX holds no symbol")
        return [line for line in lines if line]

    def _peek(self) -> str:
        return self._tokens[self._next][0]

    def _take(self) -> str:
        token = self._peek()
        self._next += token != _END
        return token

    def _error(self, cause: str, place: int) -> PenmathError:
        return PenmathError(f"LaTeX, character {self._tokens[place][1] + 1}: {cause}")

    def _at_row_end(self) -> bool:
        token = self._peek()
        return (
            token in (_END, "}", "&", _NEW_LINE)
            or token.startswith(r"\end{")
            or _environment(token, "begin") in names.LINE_ENVIRONMENTS
        )

    def _extend(self, row: Row, closer: str = _END) -> Row:
        """Read items onto `row` until something ends it."""
        stacked: dict[Atom, bool] = {}
        while not self._at_row_end() and self._peek() != closer:
            place, token = self._next, self._peek()
            if token in _SCRIPTS or token in _PRIMES:
                self._script(row, stacked)
            elif token in (r"\limits", r"\nolimits"):
                self._take()
                if row and row[-1].label in (*names.STACKED_LIMITS, r"\int", r"\iint", r"\oint"):
                    stacked[row[-1]] = token == r"\limits"
            elif token in (r"\over", r"\choose"):
                self._take()
                self._descend(place)
                lower = self._extend([], closer)
                self._depth -= 1
                if not row or not lower:
                    raise self._error(f"{token} needs something on both sides", place)
                row[:] = self._stack(token == r"\over", row[:], lower)
            else:
                self._item(row)
        return row

    def _script(self, row: Row, stacked: dict[Atom, bool]) -> None:
        place = self._next
        token = self._take()
        link = _SCRIPTS.get(token, Link.SUPERSCRIPT)
        script = [Atom(r"\prime")] if token in _PRIMES else self._argument(place, may_be_empty=True)
        if not script:
            return
        if not row:
            raise self._error(f"{token} has no symbol before it", place)
        base = row[-1]
        if token not in _PRIMES and stacked.get(base, base.label in names.STACKED_LIMITS):
            link = _LIMITS[link]
        earlier = base.parts.setdefault(link, [])
        if any(atom.label != r"\prime" for atom in earlier):
            raise self._error(f"a second {token} on one symbol; put its base in brackets", place)
        earlier.extend(script)

    def _argument(self, command: int, may_be_empty: bool = False) -> Row:
        name = self._tokens[command][0]
        if self._at_row_end() or self._peek() in _SCRIPTS:
            raise self._error(f"{name} lacks an argument", command)
        row: Row = []
        self._item(row)
        if not row and not may_be_empty:
            raise self._error(f"{name} has an empty argument", command)
        return row

    def _descend(self, place: int) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._error(f"nested deeper than the limit of {MAX_DEPTH}", place)

    def _item(self, row: Row) -> None:
        """Read one token with its arguments onto `row`."""
        place = self._next
        token = self._take()
        self._descend(place)
        if token == r"\sqrt":
            row.append(self._root(place))
        elif token in self._extra_labels:
            row.append(Atom(token))
        elif token in names.SYNONYMS:
            row.append(Atom(names.SYNONYMS[token]))
        elif token in names.SEQUENCES:
            row += _row_of(names.SEQUENCES[token])
        elif token == "{":
            row += self._enclosed("}", place)
        elif environment := _environment(token, "begin"):
            self._grid(environment, row, place)
        else:
            row += self._command(token, place)
        self._depth -= 1

    def _enclosed(self, closer: str, place: int) -> Row:
        row = self._extend([], closer)
        if self._take() != closer:
            raise self._error(f"{self._tokens[place][0]} is never closed", place)
        return row

    def _command(self, token: str, place: int) -> Row:
        if token in names.FRACTIONS or token in names.BINOMIALS:
            with_bar = token in names.FRACTIONS
            return self._stack(with_bar, self._argument(place), self._argument(place, may_be_empty=with_bar))
        if token in names.SET_ON:
            part, base = self._argument(place), self._argument(place)
            if names.SET_ON[token] in base[0].parts:
                raise self._error(f"{token} has a base that is already taken", place)
            base[0].parts[names.SET_ON[token]] = part
            return base
        if token in names.ACCENTS:
            return [_accented(names.ACCENTS[token], self._argument(place))]
        if token == r"\ddot":
            dotted = _accented(".", self._argument(place))
            if Link.ABOVE not in dotted.parts:
                raise self._error(r"\ddot takes one symbol", place)
            dotted.parts[Link.ABOVE].append(Atom("."))
            return [dotted]
        if token in names.FONTS:
            return self._argument(place, may_be_empty=True)
        if token in names.UPRIGHT:
            return self._upright(place)
        if token in names.BLACKBOARD:
            label = rf"\mathbb{{{''.join(atom.label for atom in self._argument(place))}}}"
            if label not in names.SYNONYMS and label not in self._extra_labels:
                raise self._error(f"{label} is not a symbol that penmath knows", place)
            return [Atom(label)]
        if token in names.SIZES:
            stand_ins = {".": [], "<": [r"\langle"], ">": [r"\rangle"]}
            return _row_of(stand_ins[self._take()]) if self._peek() in stand_ins else []
        if token in names.IGNORED_WITH_ARGUMENT:
            self._skip_argument(place)
            return []
        if token == r"\pmod":
            return [*_row_of("(mod"), *self._argument(place), Atom(")")]
        if token == r"\not" and self._peek() in names.NEGATED:
            return [Atom(names.NEGATED[self._take()])]
        raise self._error(f"{token} is not a symbol or command that penmath knows", place)

    @staticmethod
    def _stack(with_bar: bool, upper: Row, lower: Row) -> Row:
        if with_bar:
            return [Atom("-", {Link.ABOVE: upper, Link.BELOW: lower} if lower else {Link.ABOVE: upper})]
        return [Atom("(", grid=[[upper], [lower]]), Atom(")")]

    def _root(self, place: int) -> Atom:
        root = Atom(r"\sqrt")
        if self._peek() == "[":
            self._take()
            if index := self._enclosed("]", self._next - 1):
                root.parts[Link.INDEX] = index
        if radicand := self._argument(place, may_be_empty=True):
            root.parts[Link.INSIDE] = radicand
        return root

    def _upright(self, place: int) -> Row:
        if self._peek() == "*":
            self._take()
        row = self._argument(place, may_be_empty=True)
        word = "".join(atom.label for atom in row)
        if word.isalpha() and f"\\{word}" in names.SYNONYMS | names.SEQUENCES:
            plain = not any(atom.parts for atom in row)
            return _row_of(names.spell(word)) if plain else row
        return row

    def _skip_argument(self, place: int) -> None:
        if self._peek() == "*":
            self._take()
        depth = int(self._take() == "{")
        while depth:
            token = self._take()
            if token == _END:
                raise self._error(f"the argument of {self._tokens[place][0]} is never closed", place)
            depth += (token == "{") - (token == "}")

    def _skip_line_spacing(self) -> None:
        """Pass over the `[2pt]` that may follow a line break."""
        ahead = "".join(token for token, _ in self._tokens[self._next : self._next + 12])
        if spacing := re.match(r"\[-?[0-9.]+(pt|mm|cm|em|ex|in)\]", ahead):
            self._next += spacing.end()

    def _grid(self, environment: str, row: Row, place: int) -> None:
        begin = self._tokens[place][0]
        if environment not in names.GRID_BRACKETS:
            raise self._error(f"{begin} is not an environment that penmath knows", place)
        if environment == "array":
            self._skip_argument(place)
        grid: list[list[Row]] = [[]]
        while True:
            grid[-1].append(self._extend([]))
            token = self._take()
            if token == begin.replace("begin", "end", 1):
                break
            if token == _NEW_LINE:
                self._skip_line_spacing()
                grid.append([])
            elif token != "&":
                raise self._error(f"{begin} is never closed", place)
        for cells in grid:
            while cells and not cells[-1]:
                cells.pop()
        grid = [cells for cells in grid if cells]
        if not grid or not all(all(cells) for cells in grid):
            raise self._error(f"{begin} has an empty cell", place)

        opening, closing = names.GRID_BRACKETS[environment]
        row += _row_of(opening)
        if len(grid) == 1 and len(grid[0]) == 1:
            row += grid[0][0]
        elif row and row[-1].label in names.OPENING and not row[-1].grid:
            row[-1].grid = grid
        else:
            raise self._error(f"{begin} needs an opening bracket before it", place)
        row += _row_of(closing)
