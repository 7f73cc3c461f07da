"""MathML that can be typeset, out of whatever well-formed XML a grammar's templates write."""

import re
from xml.etree.ElementTree import Element

_TOKENS = frozenset(("mi", "mn", "mo", "mtext"))
_ARGUMENTS = dict.fromkeys(("mfrac", "mroot", "msub", "msup", "munder", "mover"), 2) | dict.fromkeys(
    ("msubsup", "munderover"), 3
)
_CONTAINERS = frozenset(
    ("math", "mrow", "mstyle", "msqrt", "menclose", "mpadded", "mphantom", "mfenced", "mmultiscripts", "mtd")
)
_EMPTY = frozenset(("mspace", "none", "mprescripts"))
_LONG_NUMBER = re.compile(r"(?<![0-9.])[0-9]{3}|[0-9.][eE][-+]?[0-9]|inf|nan", re.IGNORECASE)
_SIZES = ("size", "width", "height", "depth", "space", "spacing", "thickness", "offset", "level")


def repair(root: Element) -> None:
    """Turn each element that is unknown, or has the wrong children, into a row of what it holds."""
    for element in list(root.iter()):
        for name, value in element.items():
            # A bracket is stretched piece by piece, so one of a million ems would fill the memory.
            if name.endswith(_SIZES) and _LONG_NUMBER.search(value):
                del element.attrib[name]
        if element.tag == "semantics":
            del element[1:]
        if not _is_sound(element):
            element.tag = "mrow"
            _wrap_loose_text(element)


def _is_sound(element: Element) -> bool:
    tag = element.tag
    if tag in _TOKENS:
        return not len(element) and (tag != "mtext" or bool((element.text or "").strip(" \t\n")))
    if tag in _ARGUMENTS:
        return len(element) == _ARGUMENTS[tag]
    if tag == "mtable":
        return len(element) > 0 and all(row.tag == "mtr" and _is_sound(row) for row in element)
    if tag == "mtr":
        return len(element) > 0 and all(cell.tag == "mtd" for cell in element)
    return tag in _EMPTY or (tag in _CONTAINERS and (len(element) > 0 or tag == "mtd"))


def _wrap_loose_text(row: Element) -> None:
    """A row shows only its elements."""
    parts: list[Element | str | None] = [row.text]
    for child in row:
        parts += [child, child.tail]
    row.text = None
    del row[:]
    for part in parts:
        if isinstance(part, Element):
            row.append(part)
        elif part and part.strip():
            row.append(text := Element("mtext"))
            text.text = part
