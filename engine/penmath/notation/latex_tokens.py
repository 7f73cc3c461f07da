"""LaTeX as a run of tokens, each of which knows its place for a message."""

import re

from penmath.errors import PenmathError
from penmath.notation.latex_names import IGNORED

MAX_CHARACTERS = 20_000
"""Several printed pages of formulas."""

END = ""
NEW_LINE = r"\\"

_TOKEN = re.compile(r"%[^\n]*|\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+|\\.?|\S", re.DOTALL)
_LINE_SPACING = re.compile(r"\[-?[0-9.]+(pt|mm|cm|em|ex|in)\]")


class LatexError(PenmathError):
    """A mistake in typed LaTeX. `span` is where its token starts and ends in the text."""

    def __init__(self, cause: str, span: tuple[int, int]) -> None:
        super().__init__(cause, span)
        self.cause, self.span = cause, span

    def __str__(self) -> str:
        return f"LaTeX, character {self.span[0] + 1}: {self.cause}"


def environment_begun(token: str) -> str | None:
    """The name in a `\\begin{…}` token, without a star."""
    return token[len(r"\begin{") : -1].removesuffix("*") if token.startswith(r"\begin{") else None


def end_of(begin: str) -> str:
    return begin.replace("begin", "end", 1)


class Tokens:
    """A cursor over a text's tokens. Spaces, comments and spacing commands are left out."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_CHARACTERS:
            raise PenmathError(f"the LaTeX is longer than the limit of {MAX_CHARACTERS:,} characters")
        found = (("".join(match[0].split()), *match.span()) for match in _TOKEN.finditer(text))
        self._tokens = [each for each in found if each[0] not in IGNORED and _is_seen(each[0])]
        """Each token, where it starts and where it ends."""
        self._tokens.append((END, len(text), len(text)))
        self._text = text
        self.place = 0
        """The number of the next token."""

    def __getitem__(self, place: int) -> str:
        return self._tokens[min(place, len(self._tokens) - 1)][0]

    def before(self, place: int) -> str:
        """The spaces, dollar signs and commands that were left out before a token."""
        start = self._tokens[place - 1][2] if place else 0
        return self._text[start : self._tokens[place][1]].partition("%")[0]

    def offset(self, place: int) -> int:
        """Where a token starts in the text."""
        return self._tokens[place][1]

    def between(self, start: int, stop: int) -> str:
        """The text of some tokens, as it was typed."""
        return self._text[self._tokens[start][1] : self._tokens[stop - 1][2]]

    def peek(self) -> str:
        return self[self.place]

    def take(self) -> str:
        token = self.peek()
        self.place += token != END
        return token

    def skip(self, *tokens: str) -> bool:
        """Pass over these tokens if they come next, and say whether they did."""
        found = all(self[place] == token for place, token in enumerate(tokens, self.place))
        self.place += found * len(tokens)
        return found

    def skip_argument(self, command: int) -> list[str]:
        """Pass over a command's argument, and give its tokens."""
        self.skip("*")
        start = self.place
        depth = int(self.take() == "{")
        while depth:
            token = self.take()
            if token == END:
                raise self.error(f"the argument of {self[command]} is never closed", command)
            depth += (token == "{") - (token == "}")
        return [self[place] for place in range(start, self.place)]

    def skip_line_spacing(self) -> None:
        """Pass over the `[2pt]` that may follow a line break."""
        ahead = "".join(token for token, _, _ in self._tokens[self.place : self.place + 12])
        if spacing := _LINE_SPACING.match(ahead):
            self.place += spacing.end()

    def error(self, cause: str, place: int) -> PenmathError:
        return LatexError(cause, self._tokens[place][1:])

    def unclosed(self, place: int) -> PenmathError:
        return self.error(f"{self[place]} is never closed", place)


def _is_seen(token: str) -> bool:
    """A backslash before a space is a space, and a per cent sign begins a comment."""
    return token != "\\" and token[0] != "%"
