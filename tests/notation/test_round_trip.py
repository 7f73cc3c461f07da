"""The LaTeX that penmath writes is LaTeX that it reads."""

import re
from collections import Counter
from random import Random

import pytest
from derivations import Derivations, holds_without_a_grid, random_layout

from penmath import PenmathError, read_latex
from penmath.grammar import load_grammar
from penmath.notation import symbols
from penmath.notation.labels import written_as
from penmath.notation.latex_reader import placed_layouts
from penmath.notation.typed_reader import ExactReader
from penmath.parsing.fallback import ParserChain

TAUGHT = (r"\gimel", r"\mathbb{H}")
MADE_OF_PARTS = str.maketrans(
    {"…": "...", "⋯": "...", "⋅": ".", "⇒": "=>", "⇔": "<=>", "→": "−>", "≪": "<<", "≫": ">>", "∬": "∫∫"}
    | {"⟨": "<", "⟩": ">", "=": "−−"}
)


def characters(layout):
    """Whichever way a name or a sign is cut into symbols, and without the brackets of {x^2}^3."""
    text = "".join(symbols.TEXT.get(label, label) for s in layout for label in written_as(s.label))
    return Counter(re.sub("[()]", "", text.translate(MADE_OF_PARTS).translate(MADE_OF_PARTS)))


@pytest.mark.parametrize("grammar", ["math", "paper", "arithmetic"])
def test_whatever_a_shipped_grammar_writes_is_read_with_all_its_symbols(grammar):
    readings = list(Derivations(grammar, TAUGHT).of_each_production(Random(0), spare=8))
    assert len(readings) > 30
    for part in (part for reading in readings for part in reading.walk()):
        ((layout, _),) = placed_layouts(ExactReader(part.latex, TAUGHT).page())
        assert characters(layout) == characters(part.symbols), part.latex


def test_the_latex_of_any_layout_reads_back_as_the_same_latex():
    parsers = ParserChain(load_grammar("math"))
    layouts = [reading.symbols for reading in Derivations("math", TAUGHT).of_each_production(Random(1))]
    for layout in Random(0).sample(layouts, 120) + [random_layout(Random(seed)) for seed in range(120)]:
        # Joined letters come back apart, which the grammar's tests compare.
        if not holds_without_a_grid(layout) and all(s.label not in symbols.LIGATURES for s in layout):
            latex = parsers.read_layout(layout).latex
            # A \min with nothing to act on may come back as its three letters.
            assert read_latex(latex).latex.replace(r"\m", "m") == latex.replace(r"\m", "m")


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        (r"^{14}C", r"{}^{14}C"),
        (r"m(^{4}H)", r"m({}^{4}H)"),
        (r"\sin{}^2x", r"\sin^{2}x"),
        (r"n+{}^{14}N_7", r"n+{}^{14}N_{7}"),
        (r"T^a{}_b", r"T_{b}^{a}"),
        (r"\begin{array}{ll} a&b \\ c \end{array}", r"\begin{matrix}a & b \\ c\end{matrix}"),
        (r"0.\overline{3}", r"0.\overline{3}"),
        (r"f^{''}", "f''"),
        (r"{x^2}^3", r"(x^{2})^{3}"),
        (r"x_{a^2}^3", r"x_{a^{2}}^{3}"),
    ],
)
def test_unusual_latex(typed, written):
    assert read_latex(typed).latex == written


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("^2", "no symbol before"),
        (r"{}^{14}_{6}", "no symbol before"),
        (r"A=\begin{matrix}1&2\end{matrix}", "character 3: .* a line of its own"),
        (r"\begin{matrix}1&2\end{matrix} &= A", "a line of its own"),
        (r"\frac{\begin{matrix}1&2\end{matrix}}{2}", "a line of its own"),
    ],
)
def test_what_no_layout_can_hold_is_refused(typed, message):
    with pytest.raises(PenmathError, match=message):
        read_latex(typed)
