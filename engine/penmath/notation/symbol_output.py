"""One symbol as LaTeX and as MathML."""

import re
from functools import lru_cache
from xml.sax.saxutils import escape

from penmath.notation import labels, symbols
from penmath.notation.labels import Role

_COMMAND = re.compile(r"\\[A-Za-z]+|\\mathbb\{[A-Z]\}")
_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {"\\": r"{\backslash}", "^": r"{\wedge}", "~": r"{\sim}"}
)
_SIGNS = frozenset(
    symbols.OPERATORS | symbols.RELATIONS | symbols.LARGE_OPERATORS | symbols.BRACKETS | symbols.PUNCTUATION
)


def symbol_latex(label: str) -> str:
    """A document's lock may have any text for a label. All but a single command is escaped."""
    if label == r"\sqrt":
        return r"\sqrt{}"
    if found := labels.describe(label):
        return found.latex
    return label if label in symbols.TEXT or _COMMAND.fullmatch(label) else escaped_latex(label)


def escaped_latex(text: str) -> str:
    return text.translate(_ESCAPES)


@lru_cache(maxsize=4096)
def symbol_mathml(label: str) -> str:
    if found := labels.describe(label):
        return _typed_mathml(found)
    # XML has no way to write a control character.
    text = escape("".join(c if c.isprintable() else "\ufffd" for c in symbols.text(label)))
    if label.isdigit() or label == ".":
        return f"<mn>{text}</mn>"
    if label == "/":
        return f'<mo stretchy="false">{text}</mo>'
    if label in symbols.GREEK and label[1].isupper():
        return f'<mi mathvariant="normal">{text}</mi>'
    return f"<mo>{text}</mo>" if label in _SIGNS else f"<mi>{text}</mi>"


def _typed_mathml(symbol: labels.Description) -> str:
    text, plain = escape(symbol.text), symbol.plain
    if symbol.role is Role.TEXT:
        # MathML drops ordinary spaces at the ends of a text.
        tag, text = "mtext", re.sub("^ | $", "\u00a0", text)
    elif symbol.role is not None:
        tag = "mi" if symbol.role in (Role.LETTER, Role.NAME) else "mo"
    else:
        tag = "mn" if plain.isdigit() else "mo" if plain in _SIGNS else "mi"
    font = symbol.mathvariant or "normal" * (symbol.role is Role.NAME and len(text) == 1 and text.isascii())
    space = '<mspace width="0.17em"/>' * symbol.latex.startswith(labels.THIN_SPACE)
    element = f'<{tag} mathvariant="{font}">{text}</{tag}>' if font else f"<{tag}>{text}</{tag}>"
    return f"<mrow>{space}{element}</mrow>" if space else element
