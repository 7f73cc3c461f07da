"""Any text, as LaTeX that shows it and does nothing else."""

import re
import unicodedata
from functools import cache

from penmath.notation import symbols
from penmath.notation.alphabets import alphabet_of
from penmath.notation.writers.characters import pairs
from penmath.transcription.tex_boxes import SIGNS

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | pairs(r"""
        \ \textbackslash{}  ^ \textasciicircum{}  ~ \textasciitilde{}  < \textless{}  > \textgreater{}
        | \textbar{}  ` {`}
    """)
)
_IN_TEXT = pairs(r"""
    ß \ss  æ \ae  Æ \AE  œ \oe  Œ \OE  ø \o  Ø \O  ł \l  Ł \L  ı \i  – --  — ---  ‘ `  ’ '  “ ``  ” ''  „ ,,
    ‚ ,  ¡ !`  ¿ ?`  § \S  ¶ \P  £ \pounds  € \texteuro  © \copyright  ® \textregistered  ™ \texttrademark
    ¥ \textyen  ‐ -  ‑ -  ´ \'{}  ‰ \textperthousand
""")
_IN_T1 = pairs(r"ð \dh  Ð \DH  þ \th  Þ \TH  đ \dj  Đ \DJ  « \guillemotleft  » \guillemotright")
_IN_MATHEMATICS = pairs(r"""
    ° {}^\circ  µ \mu  · \cdot  • \bullet  − -  ′ {}'  ″ {}''  √ \surd  ‖ \|  ≔ :=  ∆ \Delta  ✓ \checkmark
    ½ \tfrac12  ¼ \tfrac14  ¾ \tfrac34  ο o
""") | {greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}
_ALPHABETS = pairs(r"double-struck \mathbb  script \mathcal  fraktur \mathfrak  bold \mathbf")
_OGONEK = "\u0328"
_ACCENTS = dict(
    zip(
        f"\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327{_OGONEK}",
        "`'^~=u.\"rHvdcck",
        strict=True,
    )
)
_SCRIPTS = {"<super>": "^", "<sub>": "_"}
_MOST_NAMED = 8


def escaped(text: str) -> str:
    """Characters beyond ASCII stay as they are, for `declarations` to explain."""
    return re.sub("-(?=-)", "-{}", unicodedata.normalize("NFC", text).translate(_ESCAPES))


def declarations(body: str, notes: list[str]) -> str:
    """The lines of a preamble that tell pdflatex, which stops at a character it lacks, how to set each one.

    One that its fonts cannot show is set as its number, and named in `notes`.
    """
    commands = {character: _command(character) for character in sorted(set(body)) if not character.isascii()}
    if lacking := [character for character, command in commands.items() if command is None]:
        named = " ".join(lacking[:_MOST_NAMED]) + " …" * (len(lacking) > _MOST_NAMED)
        notes.append(f"pdflatex has no letter for {named}, and will show each as its Unicode number")
    return "".join(
        rf"\DeclareUnicodeCharacter{{{ord(character):04X}}}{{{command or _number(character)}}}" + "\n"
        for character, command in commands.items()
    )


def _number(character: str) -> str:
    return rf"\text{{[U+{ord(character):04X}]}}"


def _command(character: str) -> str | None:
    r"""It must work both in text and in a formula, which \text and \ensuremath see to."""
    if mathematics := _in_mathematics(character):
        return rf"\ensuremath{{{mathematics}}}"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if character in _IN_TEXT or character in _IN_T1:
        text = (_IN_TEXT | _IN_T1)[character]
    elif letter.isascii() and letter.isalpha() and all(mark in _ACCENTS for mark in marks):
        text = r"\i" if letter == "i" and _OGONEK not in marks else letter
        for mark in marks:
            text = f"\\{_ACCENTS[mark]}{{{text}}}"
    elif (plain := unicodedata.normalize("NFKC", character)).isascii():
        text = plain.translate(_ESCAPES)
    else:
        return None
    # T1's fonts are bitmaps on a small installation, so they serve only where OT1 has no such letter.
    encoding = r"\fontencoding{T1}\selectfont " if character in _IN_T1 or _OGONEK in marks else ""
    return rf"\text{{{encoding}{text}}}"


def _in_mathematics(character: str) -> str | None:
    if command := _IN_MATHEMATICS.get(character) or _signs().get(character):
        return command
    variant, plain = alphabet_of(character)
    if variant in _ALPHABETS and re.fullmatch("[A-Z]", plain):
        return f"{_ALPHABETS[variant]}{{{plain}}}"
    plain = unicodedata.normalize("NFKC", character).replace("−", "-")
    script = _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])
    return f"{{}}{script}{{{plain}}}" if script and re.fullmatch(r"[-+=()0-9A-Za-z]", plain) else None


@cache
def _signs() -> dict[str, str]:
    """By character. Of several commands for one, the recogniser's own label is taken."""
    return {symbols.text(command): command for command in sorted(SIGNS, key=lambda c: (c in symbols.TEXT, c))}
