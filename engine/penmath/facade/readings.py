"""What ink is read as: readings, their symbols, and the table of known symbols."""

from penmath.notation import ams_signs as ams_signs
from penmath.notation import labels as labels
from penmath.notation import symbols as symbols
from penmath.notation.latex_names import unknown_commands as unknown_commands
from penmath.notation.latex_tokens import LatexError as LatexError
from penmath.notation.layout import Layout as Layout
from penmath.notation.layout import Link as Link
from penmath.notation.layout import Symbol as Symbol
from penmath.notation.reading import Reading as Reading
from penmath.notation.stacking import stacked as stacked
from penmath.notation.typed_reader import untypeable_commands as untypeable_commands
from penmath.parsing.trimming import changes


def changed_strokes(alternative: Reading, shown: Reading) -> frozenset[int]:
    """The strokes of the symbols that an alternative labels differently; if none, of those that it moves."""
    new = changes(alternative.symbols, shown.symbols)
    return frozenset[int]().union(*(new.labels.keys() - new.anchors or new.links))
