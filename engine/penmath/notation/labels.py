r"""Labels beyond the vocabulary: symbols that can be typed or forced, though the network never offers them.

Such a label is the LaTeX of one symbol, as `\varphi`, `\prec`, `\mathbf{v}`, `\text{ or }` and
`\operatorname{rank}` are, so a lock holds it like any other. Three marks say what that LaTeX alone would not:

- `\mathrm{…g}` is a letter that shares its braces with the one before, as in `\mathrm{kg}`.
- `\ln{}` is surely a name, where the vocabulary's `\ln` is two joined letters that may be a product.
- `\binom` and `\pmatrix` are an opening round bracket that says what its two rows are.

A document's lock may have any text for a label. Only what `describe` knows is written out as LaTeX.
"""

import re
import unicodedata
from collections.abc import Iterator
from enum import StrEnum
from functools import cache, lru_cache
from string import ascii_letters, digits
from typing import NamedTuple

from penmath.notation import ams_signs, symbols
from penmath.notation.alphabets import in_alphabet


class Role(StrEnum):
    """What a symbol of its own is to a grammar, which takes all of one role by `any(relation)`."""

    LETTER = "letter"
    OPERATOR = "operator"
    RELATION = "relation"
    LARGE = "large"
    INTEGRAL = "integral"
    DOUBLE_BAR = "bars"
    ACCENT = "accent"
    NAME = "name"
    TEXT = "text"


class Description(NamedTuple):
    latex: str
    text: str
    """In Unicode."""
    plain: str
    """The label by which a grammar knows it: for a variant, that of the vocabulary's symbol."""
    role: Role | None = None
    """None for a variant, which has its plain symbol's roles."""
    mathvariant: str = ""
    """The font, where the characters of `text` do not show it."""


FONTS = {
    r"\mathbf": "bold", r"\boldsymbol": "bold-italic", r"\mathrm": "normal", r"\mathit": "italic",
    r"\mathsf": "sans-serif", r"\mathtt": "monospace", r"\mathbb": "double-struck", r"\mathcal": "script",
    r"\mathfrak": "fraktur",
}  # fmt: skip
"""Each font's command, and its name in MathML."""
TEXT_FONTS = {
    r"\text": "", r"\textrm": "", r"\mbox": "", r"\textbf": "bold", r"\textit": "italic",
    r"\textsf": "sans-serif", r"\texttt": "monospace",
}  # fmt: skip
PREFERABLE = (
    r"\varphi", r"\varepsilon", r"\vartheta", r"\varrho", r"\varkappa", r"\varnothing", r"\leqslant",
    r"\geqslant", r"\hslash", r"\subsetneqq",
)  # fmt: skip
"""The variants that a writer may have in place of the plain symbol, wherever ink is read as that."""
GOES_ON = "…"
BINOMIAL, COLUMN = r"\binom", r"\pmatrix"
THIN_SPACE = r"\,"
MAX_TEXT = 500
"""Characters in the words of one symbol."""

_OTHER_LETTERS = (r"\mathbb", r"\mathcal", r"\mathfrak")
"""In these fonts a letter names something else: ℝ is not R."""
_IN_FONT = re.compile(rf"(\\,)?(\\[a-z]+)\{{({GOES_ON}?)(.{{1,40}})\}}")
_TEXT = re.compile(rf"(\\[a-z]+)\{{((?:[^\\{{}}$%#&_^~]|\\[{{}}$%#&_]){{1,{MAX_TEXT}}})\}}")
_NAME = re.compile(r"\\operatorname\*?\{([A-Za-z](?:[-A-Za-z0-9]|\\,){0,60})\}")
_SHARED_BRACES = re.compile(rf"(\\[a-z]+)\{{([A-Za-z0-9]+)\}}((?:\1\{{{GOES_ON}[A-Za-z0-9]\}})+)")
_ALONE_IN_BRACES = re.compile(rf"(\\(?:math[a-z]+|boldsymbol)\{{){GOES_ON}")
_STRUCK_THROUGH = "\u0338"
_SURE_NAMES = {label: f"{label}{{}}" for label in symbols.LIGATURES if label.startswith("\\")}


def _signs() -> Iterator[tuple[str, Description]]:
    for label, (text, plain) in ams_signs.VARIANTS.items():
        yield label, Description(label, text, plain)
    for role, signs in (
        (Role.LETTER, ams_signs.LETTERS),
        (Role.OPERATOR, ams_signs.OPERATORS),
        (Role.RELATION, ams_signs.RELATIONS),
        (Role.LARGE, ams_signs.LARGE_OPERATORS),
        (Role.INTEGRAL, ams_signs.INTEGRALS),
        (Role.DOUBLE_BAR, ams_signs.DOUBLE_BARS),
        (Role.NAME, ams_signs.NAMES | {r"\Re": "ℜ", r"\Im": "ℑ"}),
    ):
        for label, text in signs.items():
            yield label, Description(label, text, label, role)


SIGNS = dict(_signs())
"""Every command of LaTeX, amsmath and amssymb that is one symbol, and is not in the vocabulary."""
_MARKED = (
    {label: Description("(", "(", "(") for label in (BINOMIAL, COLUMN)}
    | {sure: Description(label, symbols.TEXT[label], sure, Role.NAME) for label, sure in _SURE_NAMES.items()}
    | {
        label: Description(f"{label}{{}}", text, label, Role.ACCENT)
        for label, text in ams_signs.ACCENTS.items()
    }
)


@lru_cache(maxsize=4096)
def describe(label: str) -> Description | None:
    """None for a label of the vocabulary, and for text that is no symbol."""
    if label in symbols.TEXT or not label.isprintable():
        return None
    if found := SIGNS.get(label) or _MARKED.get(label):
        return found
    if name := _NAME.fullmatch(label):
        return Description(label, name[1].replace(THIN_SPACE, " "), label, Role.NAME)
    if (words := _TEXT.fullmatch(label)) and words[1] in TEXT_FONTS and words[2].strip():
        text = words[2].replace("\\", "")
        return Description(label, text, rf"\text{{{words[2].strip()}}}", Role.TEXT, TEXT_FONTS[words[1]])
    if (styled := _IN_FONT.fullmatch(label)) and styled[2] in FONTS:
        return _in_font(label, styled[2], styled[4])
    negated = label.removeprefix(r"\not")
    if (
        negated != label
        and negated.startswith(("\\", "<", ">", "="))
        and not negated.startswith(r"\not")
        and is_relation(negated)
    ):
        return Description(
            label, unicodedata.normalize("NFC", text_of(negated) + _STRUCK_THROUGH), label, Role.RELATION
        )
    return None


def _in_font(label: str, font: str, base: str) -> Description | None:
    if not takes_a_font(base):
        return None
    variant, plain, text = FONTS[font], plain_label(base), text_of(base)
    styled = in_alphabet(text, "bold" if variant == "bold-italic" and not text.isalpha() else variant)
    if font in _OTHER_LETTERS:
        own = rf"{font}{{{base}}}"
        return Description(label, styled, own, None if own in symbols.TEXT else Role.LETTER)
    role = inner.role if (inner := describe(base)) else None
    if variant == "italic":
        return Description(label, text, plain, role)
    return Description(label, styled, plain, role, variant if styled == text else "")


def takes_a_font(label: str) -> bool:
    """Letters and signs do. Names and brackets do not, nor does what LaTeX would give an argument."""
    found = describe(label)
    if found and found.role:
        return found.role in (Role.LETTER, Role.OPERATOR, Role.RELATION)
    plain = found.plain if found else label
    return len(symbols.TEXT.get(plain, "")) == 1 and plain not in (
        *symbols.BRACKETS,
        *symbols.LARGE_OPERATORS,
    )


def is_relation(label: str) -> bool:
    found = describe(label)
    return plain_label(label) in symbols.RELATIONS or (found is not None and found.role is Role.RELATION)


def plain_label(label: str) -> str:
    r"""`\phi` for `\varphi`, and `v` for `\mathbf{v}`."""
    return found.plain if (found := describe(label)) else label


def text_of(label: str) -> str:
    return found.text if (found := describe(label)) else symbols.text(label)


def name_of(label: str) -> str:
    """Words by which to search for a symbol, such as "greek small letter alpha"."""
    text = text_of(label)
    return unicodedata.name(text, text).lower() if len(text) == 1 else text


def meaning_of(label: str) -> str:
    """What stands for a symbol in a semantic tree."""
    found = describe(label)
    if found is None or found.role not in (Role.NAME, Role.TEXT):
        return found.plain if found else label
    return label[1:] if label in (r"\Re", r"\Im") else found.text.strip()


def as_name(label: str) -> str:
    """A label that cannot be taken for a product of its letters."""
    return _SURE_NAMES.get(label, label)


def written_as(label: str) -> tuple[str, ...]:
    r"""The vocabulary's labels that a pen writes for it: o and r for `\text{ or }`. Failing that, itself."""
    found = describe(label)
    if found is None:
        return (label,)
    if found.role in (Role.NAME, Role.TEXT):
        return tuple(meaning_of(label).replace(" ", ""))
    if found.role is Role.DOUBLE_BAR or found.text == "∥":
        return ("|", "|")
    if found.role is Role.INTEGRAL:
        return (r"\int",) * (4 if label == r"\iiiint" else 3)
    styled = _IN_FONT.fullmatch(found.plain)
    return (styled[4] if styled and found.plain not in symbols.TEXT else found.plain,)


def with_shared_braces(latex: str) -> str:
    r"""`\mathrm{k}\mathrm{…g}` as `\mathrm{kg}`."""
    if GOES_ON not in latex:
        return latex

    def join(run: re.Match[str]) -> str:
        return f"{run[1]}{{{run[2]}{''.join(re.findall(f'{GOES_ON}(.)', run[3]))}}}"

    return _ALONE_IN_BRACES.sub(r"\1", _SHARED_BRACES.sub(join, latex))


@cache
def searchable() -> tuple[str, ...]:
    """The vocabulary, then every other sign, then the letters of each font."""
    capitals, greek = ascii_letters[26:], tuple(symbols.GREEK)
    alphabets = {r"\mathbb": capitals, r"\mathcal": capitals, r"\boldsymbol": (*ascii_letters, *greek)}
    letters = (
        rf"{font}{{{letter}}}"
        for font in FONTS
        for letter in alphabets.get(font, ascii_letters + digits * (font == r"\mathbf"))
    )
    return tuple(dict.fromkeys((*symbols.LABELS, *SIGNS, *letters)))


@cache
def by_character() -> dict[str, str]:
    """For each character that only one of these labels shows, the usual label."""
    taken = set(symbols.TEXT.values())
    texts = ((text_of(label), label) for label in reversed(searchable()))
    return {
        text: label for text, label in texts if len(text) == 1 and not text.isascii() and text not in taken
    }
