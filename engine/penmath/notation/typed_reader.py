r"""Typed LaTeX in, with all that `latex_reader.py` leaves out: fonts, words, variants and rarer signs.

The layout is read with plain labels, as a pen would show it, and the typed ones (`labels.py`) take their
places at the end. So whatever is known of `\cup` and its limits holds for `\bigcup` too.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

from penmath.notation import ams_signs, labels
from penmath.notation import latex_names as names
from penmath.notation.latex_accents import accented
from penmath.notation.latex_descent import TypedReader
from penmath.notation.latex_tokens import END
from penmath.notation.layout import Link
from penmath.notation.rows import Atom, Row, atoms
from penmath.notation.symbols import TEXT

_FONTS = {font: font for font in labels.FONTS} | {
    r"\bm": r"\boldsymbol", r"\pmb": r"\boldsymbol", r"\mathscr": r"\mathcal", r"\cal": r"\mathcal",
    r"\mathds": r"\mathbb", r"\Bbb": r"\mathbb", r"\frak": r"\mathfrak", r"\mathnormal": r"\mathit",
}  # fmt: skip
"""A font that needs another package becomes the nearest that amsmath and amssymb have."""
_SWITCH = re.compile(r"\\(rm|bf|it|sf|tt)(?![A-Za-z])")
_TEXTS = {font: font for font in labels.TEXT_FONTS} | dict.fromkeys(
    (r"\hbox", r"\textnormal", r"\textup"), r"\text"
)
_SPACE = re.compile(r"\\[ ,;:>]|~|\\(?:q?quad|enspace|thinspace)(?![A-Za-z])")
_ESCAPED = frozenset(f"\\{character}" for character in "{}$%#&_")
_RESPELLED = frozenset((r"\mod", r"\coloneqq", r"\erf"))
"""No symbol of amsmath or amssymb has one of these names, so they are not expected back."""


def untypeable_commands(text: str) -> frozenset[str]:
    """The commands in some LaTeX that can be read only as symbols which a writer has taught."""
    others = names.unknown_commands(text).difference(_FONTS, _TEXTS)
    return frozenset(command for command in others if labels.describe(command) is None)


class ExactReader(TypedReader):
    r"""Names such as `\ln` and signs like `\|` are spelled out, as a pen writes them, unless in `whole`."""

    def __init__(self, text: str, extra_labels: Collection[str], whole: Collection[str] = ()) -> None:
        super().__init__(text, extra_labels)
        self._whole = whole
        self._typed: dict[Atom, str] = {}
        self._in_names: set[Atom] = set()
        self._closing_dollar: int | None = None
        self.spelled = Counter[str]()
        """How often each was spelled out."""

    def page(self) -> list[Row]:
        lines = super().page()
        for atom, label in self._typed.items():
            if not atom.grid or label in (labels.BINOMIAL, labels.COLUMN):
                atom.label = label
        return lines

    def _at_row_end(self) -> bool:
        return self._tokens.place == self._closing_dollar or super()._at_row_end()

    def _item(self, row: Row) -> None:
        start, token = len(row), self._tokens.peek()
        is_sign = token in labels.SIGNS or token in labels.by_character()
        label = labels.by_character().get(token, token)
        if token in self._extra_labels or token in _RESPELLED:
            super()._item(row)
        elif token in names.SEQUENCES and label not in self._whole:
            super()._item(row)
            self.spelled[label] += 1
            self._in_names.update(row[start:])
        elif is_sign or token in names.SEQUENCES:
            self._tokens.take()
            row.append(self._symbol(labels.as_name(label)))
        else:
            super()._item(row)

    def _symbol(self, label: str) -> Atom:
        found = labels.describe(label)
        assert found is not None
        atom = Atom(found.plain if found.role is None else label)
        self._typed[atom] = label
        if (
            label in names.BIG_OPERATORS
            or found.role is labels.Role.LARGE
            or found.latex in names.WITH_LIMITS
        ):
            self._stacked[atom] = True
        return atom

    def _stack(self, with_bar: bool, upper: Row, lower: Row) -> Row:
        row = super()._stack(with_bar, upper, lower)
        if not with_bar:
            self._typed[row[0]] = labels.BINOMIAL
        return row

    def _grid(self, environment: str, row: Row, place: int) -> None:
        start = len(row) - bool(row and not row[-1].grid)
        super()._grid(environment, row, place)
        for atom in row[start:]:
            if atom.label == "(" and list(map(len, atom.grid)) == [1, 1]:
                self._typed[atom] = labels.COLUMN

    def _enclosed(self, closer: str, place: int) -> Row:
        r"""A switch at the start of a group, as in {\bf x}, sets the font of all of it."""
        switch = _SWITCH.search(self._tokens.before(self._tokens.place))
        row = super()._enclosed(closer, place)
        return self._in_font(rf"\math{switch[1]}", row) if switch else row

    def _command(self, token: str, place: int) -> Row:
        tokens = self._tokens
        if token in _FONTS:
            row = self._in_font(_FONTS[token], self._argument(place, may_be_empty=True))
            label = self._typed.get(row[0], "") if row else ""
            # The space before a unit is kept. That before a differential is the grammar's to write.
            if label.startswith(r"\mathrm") and _SPACE.search(tokens.before(place)) and row[0].label != "d":
                self._typed[row[0]] = labels.THIN_SPACE + label
            return row
        if token in _TEXTS:
            return self._text(_TEXTS[token], place)
        if token == r"\operatorname":
            return self._name(place)
        if token in ams_signs.ACCENTS:
            base = self._argument(place, may_be_empty=True)
            return [accented(token, base) if base else Atom(token)]
        if token == r"\not" and tokens.peek() not in names.NEGATED and labels.describe(token + tokens.peek()):
            return [self._symbol(token + tokens.take())]
        return super()._command(token, place)

    def _in_font(self, font: str, row: Row) -> Row:
        """Only `\\boldsymbol` changes signs, or a letter that has a font already."""
        follows_letter = False
        for atom in atoms(row):
            own = self._typed.get(atom, atom.label)
            is_letter = len(own) == 1 and (own.isalpha() or (own.isdigit() and font != r"\mathrm"))
            is_alone = row == [atom] and not atom.is_fraction and Link.BELOW not in atom.parts
            is_greek = labels.text_of(own).isalpha() and ("{" not in own or font == r"\boldsymbol")
            wanted = is_letter or is_greek or (is_alone and "{" not in own)
            if wanted and atom not in self._in_names and labels.takes_a_font(own):
                goes_on = follows_letter and is_letter and atom in row
                label = rf"{font}{{{labels.GOES_ON * goes_on}{own}}}"
                if label in TEXT or labels.describe(label):
                    self._typed[atom] = label
            follows_letter = is_letter and not atom.parts and atom in row
        return row

    def _name(self, place: int) -> Row:
        tokens = self._tokens
        star, start = "*" * tokens.skip("*"), tokens.place
        row = self._argument(place, may_be_empty=True)
        word = re.sub(r"[\s{}]", "", _SPACE.sub(r"\\,", tokens.between(start, tokens.place)))
        label = rf"\operatorname{star}{{{word}}}"
        if labels.describe(labels.as_name(label)) is None:
            return row
        if label in self._whole:
            row = [self._symbol(labels.as_name(label))]
        else:
            self.spelled[label] += 1
            row = [Atom(letter) for letter in names.spell(word.replace(labels.THIN_SPACE, ""))]
        self._in_names.update(row)
        self._stacked[row[-1]] = bool(star)
        return row

    def _text(self, font: str, place: int) -> Row:
        """Its words are one symbol. Mathematics, such as φ or $x$, parts them into several."""
        tokens = self._tokens
        if not tokens.skip("{"):
            if self._at_row_end():
                raise tokens.error(f"{tokens[place]} lacks an argument", place)
            return (
                self._argument(place)
                if _is_sign(tokens.peek())
                else self._words(font, self._character(), place)
            )
        row: Row = []
        words, depth = " " * bool(_SPACE.search(tokens.before(place))), 1
        while depth:
            gap = tokens.before(tokens.place)
            if gap.count("$") % 2:
                row += self._words(font, words + _blank(gap.partition("$")[0]), place)
                words, gap = "", self._mathematics(row, place)
            words += _blank(gap)
            if tokens.peek() == END:
                raise tokens.error(f"the argument of {tokens[place]} is never closed", place)
            if tokens.peek() in ("{", "}"):
                depth += 1 if tokens.take() == "{" else -1
            elif _is_sign(tokens.peek()):
                row += self._words(font, words, place)
                words = ""
                self._item(row)
            else:
                words += self._character()
        return row + self._words(font, words + " " * bool(_SPACE.search(tokens.before(tokens.place))), place)

    def _character(self) -> str:
        place, token = self._tokens.place, self._tokens.take()
        if token in _ESCAPED or (len(token) == 1 and token not in "#&_^" and token.isprintable()):
            return token
        raise self._tokens.error(f"{token} cannot stand in text; put it outside the braces", place)

    def _mathematics(self, row: Row, place: int) -> str:
        """Read on to the next dollar sign, and give the blank that follows it."""
        tokens, outer = self._tokens, self._closing_dollar
        end = tokens.place + 1
        while "$" not in tokens.before(end) and tokens[end] != END:
            end += 1
        self._closing_dollar = end
        self._extend(row)
        self._closing_dollar = outer
        if tokens.place != end or "$" not in tokens.before(end):
            raise tokens.error(f"a $ in {tokens[place]} is never closed", place)
        return tokens.before(end).rpartition("$")[2]

    def _words(self, font: str, words: str, place: int) -> Row:
        if not words.strip():
            return []
        label = f"{font}{{{unicodedata.normalize('NFC', re.sub(' +', ' ', words))}}}"
        if labels.describe(label) is None:
            raise self._tokens.error(
                f"the text is longer than the limit of {labels.MAX_TEXT} characters", place
            )
        return [self._symbol(label)]


def _blank(gap: str) -> str:
    """A space, if what the tokens pass over holds one."""
    return " " * bool(_SPACE.search(gap) or re.search(r"\s", gap))


def _is_sign(token: str) -> bool:
    """Whether it is a mathematical character, which pdflatex would refuse in text."""
    is_known = token in names.SYNONYMS or token in labels.by_character()
    return is_known and len(token) == 1 and token > "\u036f" and token not in "–—•…†‡"
