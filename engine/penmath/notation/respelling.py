r"""Keeps a typed symbol from being lost in a template that was written for its plain form.

The rule for a norm writes its own bars, and that for the sine its own `\sin`. Where the symbols are
`\lvert` or the letters of `\mathrm{sin}`, the rule still gives the tree, and they are written as they lie.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from penmath.notation import labels, templates
from penmath.notation.reading import Reading
from penmath.notation.templates import Form

_COMMAND = re.compile(r"\\[A-Za-z]+")
_DELIMITER = re.compile(r"[()\[\]|]|\\(?:[{}|]|[lr]?[vV]ert|[lr](?:angle|brace|brack|ceil|floor|group))")


def respelled(forms: tuple[Form, ...], parts: Sequence[Reading], label: str | None) -> tuple[Form, ...]:
    """The forms of a reading that has these parts, or is the one symbol `label`."""
    if label is not None:
        return tuple(_as_they_lie(form) if _loses(form, [[label]]) else form for form in forms)
    first, *above = forms
    held = [[leaf._label or "" for leaf in part.walk() if not leaf.children] for part in parts]
    if not _loses(first, held):
        return forms
    ends = (held[0], held[-1])
    grows = r"\left" in first.latex and all(len(end) == 1 and _DELIMITER.fullmatch(end[0]) for end in ends)
    return (_as_they_lie(first, grows), *above)


def as_taught(label: str, forms: tuple[Form, ...]) -> tuple[Form, ...]:
    """The forms of a taught symbol, which is itself in the tree even if it is also known as a variant."""
    if labels.meaning_of(label) == label or not _COMMAND.fullmatch(label):
        return forms
    return templates.plain_form(forms[0].kind if forms else "symbol", tree=label), *forms


def _loses(form: Form, held: Sequence[Sequence[str]]) -> bool:
    """Whether the LaTeX leaves out a part that holds a typed symbol. A grid has no other way."""
    if r"\begin" in form.latex or r"\binom" in form.latex:
        return False
    used = {path[0] for path in templates.paths(form.latex)}
    written = set(_COMMAND.findall(form.latex))
    left_out = (label for n, part in enumerate(held) if n not in used for label in part)
    return any((found := labels.describe(label)) and found.latex not in written for label in left_out)


def _as_they_lie(form: Form, grows: bool = False) -> Form:
    written = templates.defaults(form.kind, form.links)
    before, _, last = written["latex"].rpartition("%")
    latex = rf"\left{before}\right%{last}" if grows else written["latex"]
    return replace(form, latex=latex, mathml=written["mathml"])
