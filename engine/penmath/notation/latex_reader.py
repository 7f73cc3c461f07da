"""Typed LaTeX in, symbol layouts out.

Only what a pen could show is kept: fonts, spacing and bracket sizes are dropped, and synonyms
become the vocabulary's labels.

`read_layouts` takes all that penmath itself writes, such as a prescript or a matrix without brackets.
The other functions take only what the composer can set as ink. Training draws its formulas from those
that they accept, so accepting more would change what a seed gives.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

from penmath.errors import PenmathError
from penmath.notation import latex_names as names
from penmath.notation.latex_tokens import END, NEW_LINE, Tokens, end_of, environment_begun
from penmath.notation.layout import Layout, Link
from penmath.notation.rows import Atom, Row, flatten

MAX_DEPTH = 40
"""Of groups within groups. Printed formulas stay under ten."""

_LIMITS = {Link.SUPERSCRIPT: Link.ABOVE, Link.SUBSCRIPT: Link.BELOW}
_PRIMES = ("'", "’")
_NO_BRACKET = ""
"""The label of the atom that holds a matrix without brackets."""


def read_layouts(text: str, extra_labels: Collection[str] = ()) -> list[Layout]:
    """The layout of each line. `extra_labels` are commands to accept beside the vocabulary."""
    return [_without_holder(flatten(row)) for row in _TypedReader(text, extra_labels).page()]


def read_rows(text: str, extra_labels: Collection[str] = ()) -> list[Row]:
    """Each line as nested rows."""
    return _Reader(text, extra_labels).page()


def read_row(text: str, extra_labels: Collection[str] = ()) -> Row:
    rows = read_rows(text, extra_labels)
    if len(rows) > 1:
        raise PenmathError(f"the LaTeX has {len(rows)} lines where one is expected")
    return rows[0]


def read_layout(text: str, extra_labels: Collection[str] = ()) -> Layout:
    return flatten(read_row(text, extra_labels))


def _without_holder(layout: Layout) -> Layout:
    if layout[0].label != _NO_BRACKET:
        return layout
    return tuple(
        replace(s, parent=s.parent - 1) if s.parent else replace(s, parent=None, link=None)
        for s in layout[1:]
    )


def _row_of(labels: Iterable[str]) -> Row:
    return [Atom(label) for label in labels]


def _accented(accent: str, base: Row) -> Atom:
    """An accent hangs from one symbol; several symbols hang from their accent."""
    first = base[0]
    # A bar over x² must go on covering the exponent, so it is not moved onto the x.
    lone = len(base) == 1 and not (first.parts and accent == "-")
    if lone and first.parts.keys() <= {Link.SUBSCRIPT, Link.SUPERSCRIPT}:
        first.parts[Link.ABOVE] = [Atom(accent)]
        return first
    return Atom(accent, {Link.BELOW: base})


def _stack(with_bar: bool, upper: Row, lower: Row) -> Row:
    """A fraction or a binomial."""
    if with_bar:
        return [Atom("-", {Link.ABOVE: upper, Link.BELOW: lower} if lower else {Link.ABOVE: upper})]
    return [Atom("(", grid=[[upper], [lower]]), Atom(")")]


def _is_taken(atom: Atom, link: Link) -> bool:
    """Whether it has such a script already. Primes leave room for more."""
    return any(each.label != r"\prime" for each in atom.parts.get(link, ()))


class _Reader:
    """Recursive descent over the tokens of one text. A `place` is a token's number, for messages."""

    def __init__(self, text: str, extra_labels: Collection[str]) -> None:
        self._tokens = Tokens(text)
        self._extra_labels = extra_labels
        self._depth = 0

    def page(self) -> list[Row]:
        tokens = self._tokens
        lines: list[Row] = [[]]
        opened: list[int] = []
        while True:
            self._extend(lines[-1])
            place, token = tokens.place, tokens.take()
            if token == END:
                break
            if token == NEW_LINE:
                tokens.skip_line_spacing()
                lines.append([])
            elif environment_begun(token):
                opened.append(place)
            elif opened and token == end_of(tokens[opened[-1]]):
                opened.pop()
            elif token != "&":
                raise tokens.error(f"{token} closes nothing", place)
        if opened:
            raise tokens.unclosed(opened[-1])
        if not any(lines):
            raise PenmathError("the LaTeX holds no symbol")
        return [line for line in lines if line]

    def _at_row_end(self) -> bool:
        token = self._tokens.peek()
        return (
            token in (END, "}", "&", NEW_LINE)
            or token.startswith(r"\end{")
            or environment_begun(token) in names.LINE_ENVIRONMENTS
        )

    def _extend(self, row: Row, closer: str = END) -> Row:
        """Read items onto `row` until something ends it."""
        tokens = self._tokens
        stacked: dict[Atom, bool] = {}  # What \limits and \nolimits have said.
        while not self._at_row_end() and tokens.peek() != closer:
            place, token = tokens.place, tokens.peek()
            if token in names.SCRIPTS or token in _PRIMES:
                self._script(row, stacked)
            elif token in names.LIMITS:
                tokens.take()
                if row and row[-1].label in (*names.STACKED_LIMITS, r"\int", r"\iint", r"\oint"):
                    stacked[row[-1]] = token == r"\limits"
            elif token in names.INFIXES:
                tokens.take()
                self._descend(place)
                lower = self._extend([], closer)
                self._depth -= 1
                if not row or not lower:
                    raise tokens.error(f"{token} needs something on both sides", place)
                row[:] = _stack(token == r"\over", row[:], lower)
            else:
                self._base(row)
        return row

    def _base(self, row: Row) -> None:
        """Read an item that is no argument, so that scripts after it are its own."""
        self._item(row)

    def _script(self, row: Row, stacked: dict[Atom, bool]) -> None:
        place, token = self._tokens.place, self._tokens.take()
        script = [Atom(r"\prime")] if token in _PRIMES else self._argument(place, may_be_empty=True)
        if not script:
            return
        if not row:
            self._begin_with_script(row, script, place)
            return
        base, link = row[-1], names.SCRIPTS.get(token, Link.SUPERSCRIPT)
        if token not in _PRIMES and stacked.get(base, base.label in names.STACKED_LIMITS):
            link = _LIMITS[link]
        if _is_taken(base, link):
            raise self._tokens.error(f"a second {token} on one symbol; put its base in brackets", place)
        base.parts.setdefault(link, []).extend(script)

    def _begin_with_script(self, row: Row, script: Row, place: int) -> None:
        raise self._tokens.error(f"{self._tokens[place]} has no symbol before it", place)

    def _argument(self, command: int, may_be_empty: bool = False) -> Row:
        name = self._tokens[command]
        if self._at_row_end() or self._tokens.peek() in names.SCRIPTS:
            raise self._tokens.error(f"{name} lacks an argument", command)
        row: Row = []
        self._item(row)
        if not row and not may_be_empty:
            raise self._tokens.error(f"{name} has an empty argument", command)
        return row

    def _descend(self, place: int) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._tokens.error(f"nested deeper than the limit of {MAX_DEPTH}", place)

    def _item(self, row: Row) -> None:
        """Read one token with its arguments onto `row`."""
        place, token = self._tokens.place, self._tokens.take()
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
        elif environment := environment_begun(token):
            self._grid(environment, row, place)
        else:
            row += self._command(token, place)
        self._depth -= 1

    def _enclosed(self, closer: str, place: int) -> Row:
        row = self._extend([], closer)
        if self._tokens.take() != closer:
            raise self._tokens.unclosed(place)
        return row

    def _command(self, token: str, place: int) -> Row:
        tokens = self._tokens
        if token in names.FRACTIONS or token in names.BINOMIALS:
            with_bar = token in names.FRACTIONS
            return _stack(with_bar, self._argument(place), self._argument(place, may_be_empty=with_bar))
        if token in names.SET_ON:
            part, base = self._argument(place), self._argument(place)
            if names.SET_ON[token] in base[0].parts:
                raise tokens.error(f"{token} has a base that is already taken", place)
            base[0].parts[names.SET_ON[token]] = part
            return base
        if token in names.ACCENTS:
            return [_accented(names.ACCENTS[token], self._argument(place))]
        if token == r"\ddot":
            dotted = _accented(".", self._argument(place))
            if Link.ABOVE not in dotted.parts:
                raise tokens.error(r"\ddot takes one symbol", place)
            dotted.parts[Link.ABOVE].append(Atom("."))
            return [dotted]
        if token in names.FONTS:
            return self._argument(place, may_be_empty=True)
        if token in names.UPRIGHT:
            return self._upright(place)
        if token in names.BLACKBOARD:
            label = rf"\mathbb{{{''.join(atom.label for atom in self._argument(place))}}}"
            if label not in names.SYNONYMS and label not in self._extra_labels:
                raise tokens.error(f"{label} is not a symbol that penmath knows", place)
            return [Atom(label)]
        if token in names.SIZES:
            stand_ins = {".": [], "<": [r"\langle"], ">": [r"\rangle"]}
            return _row_of(stand_ins[tokens.take()]) if tokens.peek() in stand_ins else []
        if token in names.IGNORED_WITH_ARGUMENT:
            tokens.skip_argument(place)
            return []
        if token == r"\pmod":
            return [*_row_of("(mod"), *self._argument(place), Atom(")")]
        if token == r"\not" and tokens.peek() in names.NEGATED:
            return [Atom(names.NEGATED[tokens.take()])]
        raise tokens.error(f"{token} is not a symbol or command that penmath knows", place)

    def _root(self, place: int) -> Atom:
        root = Atom(r"\sqrt")
        if self._tokens.skip("[") and (index := self._enclosed("]", self._tokens.place - 1)):
            root.parts[Link.INDEX] = index
        if radicand := self._argument(place, may_be_empty=True):
            root.parts[Link.INSIDE] = radicand
        return root

    def _upright(self, place: int) -> Row:
        self._tokens.skip("*")
        row = self._argument(place, may_be_empty=True)
        word = "".join(atom.label for atom in row)
        is_name = word.isalpha() and (f"\\{word}" in names.SYNONYMS or f"\\{word}" in names.SEQUENCES)
        return _row_of(names.spell(word)) if is_name and not any(atom.parts for atom in row) else row

    def _grid(self, environment: str, row: Row, place: int) -> None:
        if environment not in names.GRID_BRACKETS:
            raise self._tokens.error(f"{self._tokens[place]} is not an environment that penmath knows", place)
        if environment == "array":
            self._tokens.skip_argument(place)
        grid = self._cells(place)
        opening, closing = names.GRID_BRACKETS[environment]
        row += _row_of(opening)
        if len(grid) == 1 and len(grid[0]) == 1:
            row += grid[0][0]
        elif row and row[-1].label in names.OPENING and not row[-1].grid:
            row[-1].grid = grid
        else:
            self._bare_grid(row, grid, place)
        row += _row_of(closing)

    def _cells(self, place: int) -> list[list[Row]]:
        tokens = self._tokens
        grid: list[list[Row]] = [[]]
        while True:
            grid[-1].append(self._extend([]))
            token = tokens.take()
            if token == end_of(tokens[place]):
                break
            if token == NEW_LINE:
                tokens.skip_line_spacing()
                grid.append([])
            elif token != "&":
                raise tokens.unclosed(place)
        for cells in grid:
            while cells and not cells[-1]:
                cells.pop()
        grid = [cells for cells in grid if cells]
        if not grid or not all(all(cells) for cells in grid):
            raise tokens.error(f"{tokens[place]} has an empty cell", place)
        return grid

    def _bare_grid(self, row: Row, grid: list[list[Row]], place: int) -> None:
        raise self._tokens.error(f"{self._tokens[place]} needs an opening bracket before it", place)


class _TypedReader(_Reader):
    """Also reads what the grammar's loose rules write, and what a selected part is on its own."""

    def __init__(self, text: str, extra_labels: Collection[str]) -> None:
        super().__init__(text, extra_labels)
        self._bare_grids: dict[Atom, int] = {}

    def page(self) -> list[Row]:
        lines = super().page()
        for holder, place in self._bare_grids.items():
            if holder.parts or [holder] not in lines:
                cause = "needs an opening bracket before it, or a line of its own"
                raise self._tokens.error(f"{self._tokens[place]} {cause}", place)
        return lines

    def _bare_grid(self, row: Row, grid: list[list[Row]], place: int) -> None:
        row.append(Atom(_NO_BRACKET, grid=grid))
        self._bare_grids[row[-1]] = place

    def _begin_with_script(self, row: Row, script: Row, place: int) -> None:
        """A prime is then a symbol like any other, and a superscript is the next symbol's prescript."""
        tokens = self._tokens
        if tokens[place] in _PRIMES:
            row += script + _row_of([r"\prime"] * self._skip_primes())
            return
        if names.SCRIPTS[tokens[place]] is Link.SUBSCRIPT or tokens.peek() in names.SCRIPTS:
            raise tokens.error("a script before its symbol can only be a superscript", place)
        while not (row or self._at_row_end()):
            self._item(row)
        if not row or Link.INDEX in row[0].parts:
            super()._begin_with_script(row, script, place)
        row[0].parts[Link.INDEX] = script

    def _skip_primes(self) -> int:
        count = 0
        while any(map(self._tokens.skip, _PRIMES)):
            count += 1
        return count

    def _script(self, row: Row, stacked: dict[Atom, bool]) -> None:
        """Once a sign has a limit, another script on that side stands beside it."""
        link = names.SCRIPTS.get(self._tokens.peek())
        if row and link is not None and _LIMITS[link] in row[-1].parts:
            stacked[row[-1]] = False
        super()._script(row, stacked)

    def _base(self, row: Row) -> None:
        tokens, start, is_group = self._tokens, len(row), self._tokens.peek() == "{"
        if row and row[-1].label in names.BEFORE_OPERANDS and tokens.skip("{", "}"):
            # In a+{}^{14}C the script is the C's, and not the plus sign's.
            if tokens.peek() == "^":
                operand: Row = []
                self._script(operand, {})
                row += operand
            return
        self._item(row)
        link = names.SCRIPTS.get(tokens.peek())
        if is_group and len(row) > start and link is not None and _is_taken(row[-1], link):
            row[start:] = [Atom("("), *row[start:], Atom(")")]  # How a pen shows {x^2}^3.

    def _command(self, token: str, place: int) -> Row:
        """A line or a long arrow covers its argument even if that is one symbol, as in 0.\\overline{3}."""
        if token in names.COVERS:
            return [Atom(names.ACCENTS[token], {Link.BELOW: self._argument(place)})]
        return super()._command(token, place)
