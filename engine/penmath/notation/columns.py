"""Whether two rows in round brackets are a binomial or a column vector. Both have the same layout."""

import re

from penmath.notation.layout import Layout
from penmath.notation.rows import Atom, Row, atoms, nest

_COORDINATES = frozenset(("xy", "yx", "xz", "yz", "uv", "vw", "xt", "tx", r"r\theta"))
_NO_COUNT = frozenset((".", r"\sqrt", r"\sin", r"\cos", r"\tan", r"\pi"))
"""The lower entry of a binomial counts things, and so holds none of these."""
_INTEGER = re.compile(r"-?[0-9]{1,18}")


def has_column_vectors(layout: Layout) -> bool:
    """Whether a line's pairs are vectors: it has a matrix too, or a pair that can be no binomial."""
    return any(_is_matrix(atom) for atom in atoms(nest(layout)) if atom.grid and atom.label != r"\{")


def _is_matrix(bracket: Atom) -> bool:
    match bracket.label, bracket.grid:
        case "(", [[upper], [lower]]:
            return not _may_be_binomial(upper, lower)
        case _, [[_], [_]]:
            return False  # In square brackets it may be a Stirling number, which keeps binomials company.
    return sum(map(len, bracket.grid)) > 1


def _may_be_binomial(upper: Row, lower: Row) -> bool:
    top, bottom = ("".join(atom.label for atom in row) for row in (upper, lower))
    is_plain = not any(atom.parts for atom in (*upper, *lower))
    if is_plain and _INTEGER.fullmatch(top) and _INTEGER.fullmatch(bottom):
        return 0 <= int(bottom) <= int(top)
    if lower[0].label == "-" or any(atom.label in _NO_COUNT or atom.is_fraction for atom in lower):
        return False
    # x over y, with any scripts or accents, or the components v_1 and v_2 of one letter.
    are_components = top == bottom and len(upper) == 1 and bool(upper[0].parts and lower[0].parts)
    return top + bottom not in _COORDINATES and not are_components
