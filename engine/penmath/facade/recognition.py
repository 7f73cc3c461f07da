"""Reading ink and typed LaTeX. Importing this module loads Numba."""

from collections.abc import Mapping

from penmath.grading.interface import Grader as Grader
from penmath.grammar import Grammar
from penmath.ink.strokes import Points
from penmath.notation.layout import Layout
from penmath.notation.reading import Reading
from penmath.parsing.fallback import ParserChain
from penmath.recognizer import Recognizer as Recognizer
from penmath.recognizer import read_latex as read_latex
from penmath.synthesis.stand_ins import Shapes as Shapes
from penmath.synthesis.stand_ins import stand_in as stand_in


def read_layout(layout: Layout, ink: Mapping[int, Points], grammar: Grammar) -> Reading | None:
    """Parse one line whose symbols and links are known, each symbol being one stroke of `ink`.

    None if the line is too long or too deeply nested to parse.
    """
    return ParserChain(grammar).read_layout(layout, ink=ink)
