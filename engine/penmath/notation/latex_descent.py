"""The recursive descent that turns LaTeX's tokens into nested rows of symbols."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from penmath.errors import PenmathError
from penmath.notation import latex_names as names
from penmath.notation.latex_accents import accented, double_bar, underlined
from penmath.notation.latex_grids import blocks_between, rules_between_columns, trimmed
from penmath.notation.latex_tokens import END, NEW_LINE, Tokens, end_of, environment_begun
from penmath.notation.layout import Link
from penmath.notation.rows import Atom, Row
from penmath.notation.symbols import FUNCTIONS

MAX_DEPTH = 40
"""Of groups within groups. Printed formulas stay under ten."""

_LIMITS = {Link.SUPERSCRIPT: Link.ABOVE, Link.SUBSCRIPT: Link.BELOW}
_PRESCRIPTS = {Link.SUPERSCRIPT: Link.INDEX, Link.SUBSCRIPT: Link.PRESUBSCRIPT}
_PRIMES = ("'", "’")
NO_BRACKET = ""
"""The label of the atom that holds a matrix without brackets."""


def _row_of(labels: Iterable[str]) -> Row:
    return [Atom(label) for label in labels]


def _has_base(row: Row) -> bool:
    """Whether a script can belong to the row's last symbol. In (^4He) it is not the bracket's."""
    return bool(row) and (row[-1].label not in ("(", "[") or bool(row[-1].grid))


def _is_taken(atom: Atom, link: Link) -> bool:
    """Whether it has such a script already. Primes leave room for more."""
    return any(each.label != r"\prime" for each in atom.parts.get(link, ()))


class Reader:
    """Recursive descent over the tokens of one text. A `place` is a token's number, for messages."""

    def __init__(self, text: str, extra_labels: Collection[str]) -> None:
        self._tokens = Tokens(text)
        self._extra_labels = extra_labels
        self._depth = 0
        self._stacked: dict[Atom, bool] = {}
        """Whether a sign's scripts are limits below and above it, where the text has said so."""
        self._staggered: set[Atom] = set()
        """Tensors, whose indices have gone on after an empty group."""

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
        while not self._at_row_end() and tokens.peek() != closer:
            place, token = tokens.place, tokens.peek()
            if (token in names.SCRIPTS and not _has_base(row)) or self._skip_empty_base():
                self._detached_scripts(row)
            elif token in names.SCRIPTS or token in _PRIMES:
                self._script(row)
            elif token in names.DEGREES and row and token not in self._extra_labels:
                tokens.take()
                row[-1].parts.setdefault(Link.SUPERSCRIPT, []).append(Atom(r"\circ"))
            elif token in names.LIMITS:
                tokens.take()
                if row and row[-1].label in names.TAKE_LIMITS:
                    self._stacked[row[-1]] = token == r"\limits"
            elif token in names.INFIXES:
                tokens.take()
                self._descend(place)
                lower = self._extend([], closer)
                self._depth -= 1
                if not row or not lower:
                    raise tokens.error(f"{token} needs something on both sides", place)
                row[:] = self._stack(token == r"\over", row[:], lower)
            else:
                self._base(row)
        return row

    def _stack(self, with_bar: bool, upper: Row, lower: Row) -> Row:
        """A fraction or a binomial."""
        if with_bar:
            return [Atom("-", {Link.ABOVE: upper, Link.BELOW: lower} if lower else {Link.ABOVE: upper})]
        return [Atom("(", grid=[[upper], [lower]]), Atom(")")]

    def _base(self, row: Row) -> None:
        """Read an item that is no argument, so that scripts after it are its own."""
        self._item(row)

    def _skip_empty_base(self) -> bool:
        return self._tokens[self._tokens.place + 2] in names.SCRIPTS and self._tokens.skip("{", "}")

    def _detached_scripts(self, row: Row) -> None:
        """Scripts with no base of their own: prescripts, as in {}_nC_r, or more indices, as in T^a{}_b."""
        tokens, start = self._tokens, self._tokens.place
        scripts: dict[Link, Row] = {}
        while (link := names.SCRIPTS.get(tokens.peek())) is not None and link not in scripts:
            place = tokens.place
            tokens.take()
            if script := self._argument(place, may_be_empty=True):
                scripts[link] = script
        if not scripts:
            return
        if row and self._belong_to(row[-1], scripts):
            self._staggered.add(row[-1])
            for link, script in scripts.items():
                row[-1].parts.setdefault(link, []).extend(script)
            return
        base: Row = []
        while not (base or self._at_row_end() or tokens.peek() in names.SCRIPTS):
            self._item(base)
        if not base or any(_PRESCRIPTS[link] in base[0].parts for link in scripts):
            raise tokens.error(f"{tokens[start]} has no symbol before it", start)
        base[0].parts |= {_PRESCRIPTS[link]: script for link, script in scripts.items()}
        row += base

    def _belong_to(self, previous: Atom, scripts: dict[Link, Row]) -> bool:
        """Whether detached scripts belong to the symbol before them, and not to the next one."""
        tokens = self._tokens
        following = names.SYNONYMS.get(tokens.peek())
        if self._at_row_end() or following in names.BEFORE_OPERANDS | names.CLOSING:
            return True
        if previous.label in names.BEFORE_OPERANDS or previous.parts.keys() & _PRESCRIPTS.values():
            return False
        if previous.label in FUNCTIONS or previous in self._staggered:
            return True
        if (tokens.peek(), tokens[tokens.place + 1]) == ("{", "}"):
            return True
        if previous.parts.keys() & _PRESCRIPTS.keys():
            return previous.parts.keys().isdisjoint(scripts)
        return Link.SUBSCRIPT not in scripts and scripts[Link.SUPERSCRIPT][0].label in (r"\circ", r"\prime")

    def _script(self, row: Row) -> None:
        place, token = self._tokens.place, self._tokens.take()
        script = [Atom(r"\prime")] if token in _PRIMES else self._argument(place, may_be_empty=True)
        if not script:
            return
        if not row:
            self._begin_with_script(row, script, place)
            return
        base, link = row[-1], names.SCRIPTS.get(token, Link.SUPERSCRIPT)
        if token not in _PRIMES and self._stacked.get(base, base.label in names.STACKED_LIMITS):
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
            if token in names.BIG_OPERATORS:
                self._stacked[row[-1]] = True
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
            return self._stack(with_bar, self._argument(place), self._argument(place, may_be_empty=with_bar))
        if token in names.SET_ON:
            part, base = self._argument(place), self._argument(place)
            if names.SET_ON[token] in base[0].parts:
                raise tokens.error(f"{token} has a base that is already taken", place)
            base[0].parts[names.SET_ON[token]] = part
            return base
        if token in names.ACCENTS:
            return [accented(names.ACCENTS[token], self._argument(place))]
        if token == r"\underline":
            return [underlined(self._argument(place))]
        if token in names.LABELLED:
            return [self._labelled(names.LABELLED[token], place)]
        if token in names.CALLIGRAPHIC:
            letters = self._argument(place, may_be_empty=True)
            for letter in letters:
                letter.label = names.SYNONYMS.get(rf"\mathcal{{{letter.label}}}", letter.label)
            return letters
        if token in names.DOTS:
            dotted = accented(".", self._argument(place))
            if Link.ABOVE not in dotted.parts:
                raise tokens.error(f"{token} takes one symbol", place)
            dotted.parts[Link.ABOVE] += _row_of("." * (names.DOTS[token] - 1))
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

    def _labelled(self, label: str, place: int) -> Atom:
        below = self._enclosed("]", self._tokens.place - 1) if self._tokens.skip("[") else []
        labels = {Link.BELOW: below, Link.ABOVE: self._argument(place, may_be_empty=True)}
        return Atom(label, {link: row for link, row in labels.items() if row})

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
        rules = rules_between_columns(self._tokens.skip_argument(place)) if environment == "array" else []
        grid = [cells for cells in self._cells(place) if any(cells)]
        if not grid:
            raise self._tokens.error(f"{self._tokens[place]} has only empty cells", place)
        blocks = blocks_between(grid, rules)
        opening, closing = names.GRID_BRACKETS[environment]
        row += _row_of(opening)
        if len(grid) == 1 and all(len(block[0]) == 1 for block in blocks):
            row += [atom for block in blocks for atom in (Atom("|"), *block[0][0])][1:]
        elif row and row[-1].label in names.OPENING and not row[-1].grid:
            # An augmented matrix: each bar holds the columns to its right, as the bracket does.
            row[-1].grid = blocks[0]
            row += [Atom("|", grid=block) for block in blocks[1:]]
        else:
            self._bare_grid(row, trimmed(grid), place)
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
        return grid

    def _bare_grid(self, row: Row, grid: list[list[Row]], place: int) -> None:
        raise self._tokens.error(f"{self._tokens[place]} needs an opening bracket before it", place)


class TypedReader(Reader):
    """Also reads what the grammar's loose rules write, and what a selected part is on its own."""

    def __init__(self, text: str, extra_labels: Collection[str]) -> None:
        super().__init__(text, extra_labels)
        self._bare_grids: dict[Atom, int] = {}
        self.origins: defaultdict[Atom, list[int]] = defaultdict(list)

    def _item(self, row: Row) -> None:
        place, start = self._tokens.place, len(row)
        super()._item(row)
        for atom in row[start:]:
            self.origins[atom].append(place)

    def page(self) -> list[Row]:
        lines = super().page()
        for holder, place in self._bare_grids.items():
            if holder.parts or [holder] not in lines:
                cause = "needs an opening bracket before it, or a line of its own"
                raise self._tokens.error(f"{self._tokens[place]} {cause}", place)
        return lines

    def _bare_grid(self, row: Row, grid: list[list[Row]], place: int) -> None:
        row.append(Atom(NO_BRACKET, grid=grid))
        self._bare_grids[row[-1]] = place

    def _begin_with_script(self, row: Row, script: Row, place: int) -> None:
        """A prime is then a symbol like any other."""
        row += script + _row_of([r"\prime"] * self._skip_primes())

    def _skip_primes(self) -> int:
        primes = 0
        while any(map(self._tokens.skip, _PRIMES)):
            primes += 1
        return primes

    def _script(self, row: Row) -> None:
        """Once a sign has a limit, another script on that side stands beside it."""
        link = names.SCRIPTS.get(self._tokens.peek())
        if row and link is not None and _LIMITS[link] in row[-1].parts:
            self._stacked[row[-1]] = False
        super()._script(row)

    def _base(self, row: Row) -> None:
        tokens, start, is_group = self._tokens, len(row), self._tokens.peek() == "{"
        self._item(row)
        link = names.SCRIPTS.get(tokens.peek())
        if is_group and len(row) > start and link is not None and _is_taken(row[-1], link):
            row[start:] = [Atom("("), *row[start:], Atom(")")]  # How a pen shows {x^2}^3.

    def _command(self, token: str, place: int) -> Row:
        """A line or a long arrow covers its argument even if that is one symbol, as in 0.\\overline{3}."""
        if token in names.COVERS:
            accent, base = names.ACCENTS[token], self._argument(place)
            is_doubled = accent == "-" and len(base) == 1 and double_bar(base[0])
            return base if is_doubled else [Atom(accent, {Link.BELOW: base})]
        return super()._command(token, place)
