"""Where a typed accent or line goes in a layout."""

from penmath.notation.layout import Link
from penmath.notation.rows import Atom, Row

_SCRIPTS = {Link.SUPERSCRIPT, Link.SUBSCRIPT, Link.INDEX, Link.PRESUBSCRIPT}


def accented(accent: str, base: Row) -> Atom:
    """Over one symbol the accent is its child. Over several it is their parent, as a fraction bar is."""
    first = base[0]
    if accent == "-" and len(base) == 1 and double_bar(first):
        return first
    # A bar over x² must go on covering the exponent, so it is not moved onto the x.
    lone = len(base) == 1 and not (first.parts and accent == "-")
    if lone and first.parts.keys() <= _SCRIPTS:
        first.parts[Link.ABOVE] = [Atom(accent)]
        return first
    return Atom(accent, {Link.BELOW: base})


def double_bar(atom: Atom) -> bool:
    """Turn an atom's bar into two, which look like an equals sign. False if it has no bar."""
    if atom.label == "-" and atom.parts.keys() == {Link.BELOW}:
        covered = atom.parts[Link.BELOW]
        if len(covered) == 1 and not covered[0].parts:
            atom.label, atom.parts = covered[0].label, {Link.ABOVE: [Atom("=")]}
        else:
            atom.label = "="
        return True
    if atom.parts.keys() == {Link.ABOVE} and [each.label for each in atom.parts[Link.ABOVE]] == ["-"]:
        atom.parts[Link.ABOVE] = [Atom("=")]
        return True
    return False


def underlined(base: Row) -> Atom:
    if len(base) == 1 and not base[0].parts:
        base[0].parts[Link.BELOW] = [Atom("-")]
        return base[0]
    return Atom("-", {Link.ABOVE: base})
