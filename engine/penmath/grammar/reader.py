"""Grammar files, as docs/grammars.md describes them."""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import resources

from penmath._support.textfiles import MEGABYTE, decode_text, read_regular_file, read_text
from penmath.errors import PenmathError
from penmath.grammar.rules import RELATIONS, TURNED, Grammar, Grid, Part, Rule, Terminal, Wildcard
from penmath.notation import templates
from penmath.notation.labels import Role

SHIPPED = ("math", "paper", "arithmetic")
MAX_BYTES = 4 * MEGABYTE
MAX_RULES = 50_000
MAX_PARTS = 100
MAX_GRID = 10
"""Columns in a grid: as many as amsmath sets by default."""

_STREAMS = ("/dev/stdin", "/dev/fd/", "/proc/self/fd/")
"""The names by which a shell hands over a pipe that something does write to."""
_NAME = r"[^\W\d]\w*(?:-\w+)*'*"
_QUOTED = r"""'[^']*'|"[^"]*\""""
_HEAD = re.compile(rf"({_NAME})\s*(?:->|→|::=|(?<=\s)-(\w+)->)(.*)")
_SETTING = re.compile(r"(\w+):\s*(.*)")
_TOKEN = re.compile(
    rf"""\s*(?:(?P<comment>\#.*) | (?P<bar>\|) | (?P<at>@) | (?P<empty>ε(?!\w)|''|"")
    | (?P<first>{_QUOTED})(?:\.\.(?P<last>{_QUOTED}))?
    | (?P<name>{_NAME})(?:\((?P<arguments>[^()]*)\))? | (?P<other>\S+))""",
    re.VERBOSE,
)


@dataclass
class _Statement:
    """A left side with its alternatives and the settings below them, which hold for all."""

    name: str
    relation: str
    rules_before: int
    alternatives: list[tuple[tuple[Part, ...], bool, int]] = field(default_factory=list)
    """The parts, whether the rule is turned, and its line."""
    templates: dict[str, str] = field(default_factory=dict)
    penalty: float = 0.0
    fewest_parts: int = MAX_PARTS

    @property
    def rules_so_far(self) -> int:
        return self.rules_before + len(self.alternatives)

    def rules(self) -> list[Rule]:
        return [
            Rule(self.name, parts, self.relation, self.penalty, turned, self.templates, line)
            for parts, turned, line in self.alternatives
        ]

    def add(self, text: str, line: int) -> None:
        if self.templates:
            raise PenmathError("alternatives must come before their templates")
        for alternative in _alternatives(text):
            if any(token["at"] for token in alternative[:1] + alternative[2:]):
                raise PenmathError("@ may only mark the second part")
            turned = any(token["at"] for token in alternative[1:2])
            if turned and (self.relation not in TURNED or len(alternative) < 3):
                raise PenmathError(
                    "@ marks the second part of a -below->, -subscript-> or -superscript-> rule"
                )
            tokens = [token for token in alternative if not token["at"] and not token["empty"]]
            if len(tokens) == 1 and tokens[0]["last"]:
                self.alternatives += [((part,), False, line) for part in _range(tokens[0])]
            else:
                self.alternatives.append((tuple(map(_part, tokens)), turned, line))
            self.fewest_parts = min(self.fewest_parts, len(tokens))
            if self.rules_so_far > MAX_RULES:
                raise PenmathError(f"more rules than the limit of {MAX_RULES:,}")

    def set(self, key: str, value: str) -> None:
        if key == "penalty":
            self.penalty = _penalty(value.partition("#")[0].strip())
        elif key in ("latex", "mathml", "tree"):
            templates.check(key, value, self.fewest_parts)
            self.templates[key] = value
        else:
            raise PenmathError(f"unknown setting {key}; there are latex, mathml, tree, penalty and align")


def load_grammar(source: str | os.PathLike[str]) -> Grammar:
    """A shipped grammar by its name, or a grammar file."""
    if isinstance(source, str) and source in SHIPPED:
        return _shipped(source)
    if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise PenmathError(f"no grammar {os.fspath(source)}: give a file, or one of {', '.join(SHIPPED)}")
    path = os.fspath(source)
    return parse_grammar(
        read_text(path, MAX_BYTES) if path.startswith(_STREAMS) else grammar_text(path), path
    )


def grammar_text(path: str) -> str:
    return decode_text(read_regular_file(path, MAX_BYTES), path)


@cache
def _shipped(name: str) -> Grammar:
    return parse_grammar((resources.files("penmath.grammars") / f"{name}.grammar").read_text("utf-8"), name)


def parse_grammar(text: str, name: str = "grammar") -> Grammar:
    statements: list[_Statement] = []
    aligned_at: set[str] = set()
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        try:
            if not line or line.startswith("#"):
                continue
            if head := _HEAD.fullmatch(line):
                before = statements[-1].rules_so_far if statements else 0
                statements.append(_Statement(head[1], _relation(head[2] or "right"), before))
                statements[-1].add(head[3], number)
            elif (setting := _SETTING.fullmatch(line)) and setting[1] == "align":
                aligned_at |= {quoted[1:-1] for quoted in re.findall(_QUOTED, setting[2])}
            elif setting and statements:
                statements[-1].set(setting[1], setting[2])
            elif line.startswith("|") and statements:
                statements[-1].add(line[1:], number)
            else:
                raise PenmathError("expected a rule, such as S -> 'a' S 'b'")
        except PenmathError as error:
            raise PenmathError(f"{name}, line {number}: {error}") from None
    if not statements:
        raise PenmathError(f"{name} has no rules")
    grammar = Grammar(name, tuple(rule for s in statements for rule in s.rules()), frozenset(aligned_at))
    _check_names(grammar)
    return grammar


def _check_names(grammar: Grammar) -> None:
    defined = {rule.name for rule in grammar.rules}
    for rule in grammar.rules:
        for part in rule.parts:
            used = part.cell if isinstance(part, Grid) else part
            if isinstance(used, str) and used not in defined:
                raise grammar.mistake(rule.line, f"{used} has no rule; a symbol needs quotes")


def _alternatives(text: str) -> Iterator[list[re.Match[str]]]:
    """The tokens between each bar and the next."""
    tokens: list[re.Match[str]] = []
    for token in _TOKEN.finditer(text):
        if token["other"]:
            unclosed = token["other"][0] in "'\""
            raise PenmathError("a quote is not closed" if unclosed else f"unexpected {token['other'][:40]}")
        if token["bar"]:
            yield tokens
            tokens = []
        elif not token["comment"]:
            tokens.append(token)
            if len(tokens) > MAX_PARTS:
                raise PenmathError(f"the rule has more parts than the limit of {MAX_PARTS}")
    yield tokens


def _part(token: re.Match[str]) -> Part:
    if token["last"]:
        raise PenmathError("a range must be an alternative by itself")
    if token["first"]:
        return Terminal(token["first"][1:-1])
    if token["arguments"] is None:
        return token["name"]
    sizes = [str(size) for size in range(1, MAX_GRID + 1)]
    match token["name"], token["arguments"].replace(",", " ").split():
        case "any", []:
            return Wildcard()
        case "any", [role] if role in tuple(Role):
            return Wildcard(Role(role))
        case "grid", [cell]:
            return Grid(cell)
        case "rows", [cell]:
            return Grid(cell, ragged=True)
        case "grid", [cell, rows, columns] if rows in sizes and columns in sizes:
            return Grid(cell, (int(rows), int(columns)))
    raise PenmathError(
        f"{token[0].strip()} is none of any(), any(ROLE), rows(CELL), grid(CELL) "
        f"and grid(CELL, ROWS, COLUMNS) with sizes from 1 to {MAX_GRID}"
    )


def _range(token: re.Match[str]) -> list[Terminal]:
    first, last = token["first"][1:-1], token["last"][1:-1]
    if len(first) != 1 or len(last) != 1 or not 0 <= ord(last) - ord(first) < 1000:
        raise PenmathError("a range runs upward between single characters, over at most 1,000 of them")
    return [Terminal(chr(code)) for code in range(ord(first), ord(last) + 1)]


def _relation(name: str) -> str:
    if name not in RELATIONS:
        raise PenmathError(f"unknown relation {name}; there are {', '.join(RELATIONS)}")
    return name


def _penalty(text: str) -> float:
    try:
        penalty = float(text)
    except ValueError:
        penalty = math.nan
    if not 0 <= penalty <= 1000:
        raise PenmathError(f"a penalty is a number from 0 to 1000, not {text[:40] or 'nothing'}")
    return penalty
