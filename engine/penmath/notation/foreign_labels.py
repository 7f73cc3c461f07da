"""Labels from outside the vocabulary and the writer's samples. A document's lock may have any text."""

import unicodedata

from penmath._support.textfiles import REPLACEMENT, printable
from penmath.notation import labels, symbols
from penmath.notation.symbol_output import escaped_latex, symbol_latex
from penmath.notation.templates import Form, plain_form

_SPANNING = frozenset(
    f"\\{side}{shape}" for side in ("over", "under") for shape in ("brace", "bracket", "paren")
)
"""Unicode has a character for each, but in LaTeX they take what follows as their argument."""


def made_harmless(label: str, forms: tuple[Form, ...]) -> tuple[str, tuple[Form, ...]]:
    r"""The label and the forms of a symbol that every notation writes as one sign or as plain text.

    `\lozenge` names a character, and stays a command. `\input` does not, and LaTeX would obey it.
    """
    if labels.describe(label):
        return label, forms
    label = printable(label) if label.strip() else REPLACEMENT
    text = escaped_latex(label)
    if symbol_latex(label) == text or _names_a_character(label):
        return label, forms
    return label, (plain_form(forms[0].kind if forms else "symbol", latex=text), *forms)


def _names_a_character(command: str) -> bool:
    text = symbols.text(command)
    # Combining marks are accents, which take an argument too.
    return len(text) == 1 and unicodedata.category(text)[0] != "M" and command not in _SPANNING
