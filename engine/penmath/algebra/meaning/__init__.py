"""From lines as they were written to what they mean on their page. Needs no SymPy.

Each baseline passes through `numerals`, `words` and `idioms`, which each join runs of items into one,
and then through `precedence`, which builds its tree. `context` holds what the page says about names.
"""

from collections.abc import Sequence

from penmath.algebra.doubts import Doubts
from penmath.algebra.meaning.context import Context, Names
from penmath.algebra.meaning.precedence import tree_of
from penmath.notation.templates import Node


def interpret(lines: Sequence[Node], doubts: Doubts, unknown: str | None = None) -> tuple[Node, ...]:
    """The semantic tree of each line. `unknown` is a name that the writer has said is a variable."""
    # A formula may come before its values, so a first pass finds what each name is going to be.
    draft, first = Names(), Names()
    for line in lines:
        tree = tree_of(line, Context.of(line, draft, Doubts(doubts.choices), unknown))
        draft = draft.after(tree)
        first = Names({**draft.kinds, **first.kinds})
    names, meant = first, []
    for line in lines:
        meant.append(tree_of(line, Context.of(line, names, doubts, unknown)))
        names = names.after(meant[-1])
    return tuple(meant)
