"""Expands a grammar's optional parts and grids into plain productions, each of which covers some ink."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from penmath.grammar.reader import MAX_GRID
from penmath.grammar.rules import RELATIONS, TURNED, Grammar, Grid, Part, Rule, nullable
from penmath.notation import templates
from penmath.notation.layout import Link
from penmath.notation.tables import row_templates, stack_templates
from penmath.notation.templates import Form

MAX_OPTIONAL_PARTS = 8
"""In one rule: each doubles the number of its productions."""
MAX_SIZE = 50_000
"""Parts in all productions together. The `math` grammar has under 3,000."""

ANY_SHAPE = "grid"
"""The text of the productions of a grid whose rule does not fix its rows and columns."""

_TABLE = (r"\begin{matrix}%1\end{matrix}", "<mtable>%1</mtable>")


@dataclass(frozen=True)
class Production:
    name: Part
    parts: tuple[Part, ...]
    form: Form | None
    """None where the production adds nothing to a reading."""
    penalty: float = 0.0
    line: int = 0


def productions(grammar: Grammar) -> list[Production]:
    """Ink has no empty parts, so a rule becomes one production for each way to leave them out."""
    may_be_empty = nullable(grammar.rules)
    found: list[Production] = []
    of_grids: list[Production] = []
    grids: set[Grid] = set()
    size = 0
    for rule in grammar.rules:
        variants = _without_empty_parts(rule, may_be_empty, grammar)
        own = [_production(variant) for variant in variants if variant.parts not in ((), (rule.name,))]
        found += own
        for part in rule.parts:
            if isinstance(part, Grid) and part not in grids:
                grids.add(part)
                of_grids += (spelled := list(_grid(part)))
                own += spelled
        size += sum(len(production.parts) for production in own)
        if size > MAX_SIZE:
            raise grammar.mistake(
                rule.line, f"the rules have more parts than the limit of {MAX_SIZE:,} for ink"
            )
    return found + list(dict.fromkeys(of_grids))  # Grids of one cell share their rows.


def _without_empty_parts(rule: Rule, may_be_empty: Container[Part], grammar: Grammar) -> Iterator[Rule]:
    optional = [n for n, part in enumerate(rule.parts) if part in may_be_empty]
    if len(optional) > MAX_OPTIONAL_PARTS:
        raise grammar.mistake(rule.line, f"more parts may be empty than the limit of {MAX_OPTIONAL_PARTS}")
    yield rule
    omitted = {"latex": "", "mathml": "<mrow/>", "tree": "NOTHING"}
    for count in range(1, len(optional) + 1):
        for gone in combinations(optional, count):
            kept = [n for n in range(len(rule.parts)) if n not in gone]
            yield replace(
                rule,
                parts=tuple(rule.parts[n] for n in kept),
                turned=rule.turned and kept[:2] == [0, 1],
                templates={
                    key: templates.renumbered(t, kept, omitted[key]) for key, t in rule.templates.items()
                },
            )


def _production(rule: Rule) -> Production:
    links = (RELATIONS[rule.relation],) * (len(rule.parts) - 1)
    if rule.turned:
        links = (TURNED[rule.relation], *links[1:])
    written = templates.defaults(rule.name, links) | dict(rule.templates)
    form = Form(rule.name, str(rule), links, written["latex"], written["mathml"], written["tree"])
    return Production(rule.name, rule.parts, form, rule.penalty, rule.line)


def _grid(grid: Grid) -> Iterator[Production]:
    """The row-and-column finder's productions.

    No context-free rule can ask for rows of equal length, but one family of rules for each length can.
    """
    widths = [grid.shape[1]] if grid.shape else range(1, MAX_GRID + 1)
    rows = {width: f"row of {width} {grid.cell}" for width in widths}
    for width, row in rows.items():
        written = row_templates([f"%{n + 1}" for n in range(width)])
        form = Form("row", row, (Link.COLUMN,) * (width - 1), **written, alone=_TABLE)
        yield Production(row, (grid.cell,) * width, form)
        if grid.shape:
            yield Production(grid, (row,) * grid.shape[0], _stack(grid.shape[0], str(grid)))
            continue
        more = f"rows of {'any' if grid.ragged else width} {grid.cell}"
        yield Production(more, (row,), _stack(1))
        yield Production(more, (row, more), _stack(2))
        yield Production(grid, (row, more), _stack(2))
        if width > 1:
            yield Production(grid, (row,), _stack(1))


def _stack(count: int, text: str = ANY_SHAPE) -> Form:
    written = stack_templates([f"%{n + 1}" for n in range(count)])
    return Form("grid", text, (Link.ROW,) * (count - 1), **written, alone=_TABLE)
