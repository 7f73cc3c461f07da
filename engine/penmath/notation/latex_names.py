"""What LaTeX's many names mean in terms of the vocabulary."""

import re

from penmath.notation import symbols
from penmath.notation.layout import Link

_ALIASES = {
    "-": "– —",
    r"\ast": "*",
    r"\bullet": "•",
    r"\cdots": r"\dotsb \dotsi \dotsm",
    r"\circ": r"° \degree \textdegree",
    r"\dagger": r"\dag",
    r"\Leftarrow": r"\impliedby \Longleftarrow",
    r"\leftrightarrow": r"\longleftrightarrow",
    r"\models": r"\vDash",
    r"\ni": r"\owns",
    r"\odot": r"\bigodot",
    r"\rightsquigarrow": r"\leadsto",
    r"\setminus": r"\backslash \smallsetminus",
    r"\square": r"\Box",
    r"\subsetneq": r"\subsetneqq \varsubsetneq",
    r"\top": r"\intercal",
    r"\cdot": r"\cdotp \centerdot ·",
    r"\cap": r"\bigcap",
    r"\cup": r"\bigcup",
    r"\Delta": r"\triangle \bigtriangleup \varDelta",
    r"\emptyset": r"\varnothing",
    r"\epsilon": r"\varepsilon ε",
    r"\geq": r"\ge \geqslant \geqq",
    r"\hbar": r"\hslash",
    r"\kappa": r"\varkappa",
    r"\ldots": r"\dots \dotsc \dotso \mathellipsis",
    r"\leftarrow": r"\gets \longleftarrow",
    r"\Leftrightarrow": r"\iff \Longleftrightarrow",
    r"\leq": r"\le \leqslant \leqq",
    r"\mapsto": r"\longmapsto",
    r"\mu": "µ",
    r"\neg": r"\lnot",
    r"\neq": r"\ne",
    r"\oplus": r"\bigoplus",
    r"\otimes": r"\bigotimes",
    r"\perp": r"\bot",
    r"\phi": r"\varphi φ",
    r"\propto": r"\varpropto",
    r"\rho": r"\varrho",
    r"\rightarrow": r"\to \longrightarrow",
    r"\Rightarrow": r"\implies \Longrightarrow",
    r"\sim": r"\thicksim",
    r"\approx": r"\thickapprox",
    r"\theta": r"\vartheta",
    r"\vee": r"\lor \bigvee",
    r"\wedge": r"\land \bigwedge",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "<": r"\lt",
    ">": r"\gt",
    "|": r"\vert \mid \lvert \rvert",
    ":": r"\colon",
    ".": r"\ldotp",
    "/": r"\slash",
    "i": r"\imath",
    "j": r"\jmath",
}

SYNONYMS = (
    {text: label for label, text in symbols.TEXT.items() if len(text) == 1 and text not in "{}%#√"}
    | {alias: label for label, aliases in _ALIASES.items() for alias in aliases.split()}
    | {label: label for label in symbols.LABELS if label not in symbols.LIGATURES}
)
"""The label of each token that is one symbol."""

_SPELLED = """
    arccos arcsin arctan arg cosh cot coth csc deg det dim erf exp gcd hom inf ker lg liminf limsup ln
    max min mod Pr sec sinh sup tanh
"""


def spell(word: str) -> list[str]:
    """The labels of a function's name: sinh is \\sin and h."""
    for label, name in symbols.FUNCTIONS.items():
        before, found, after = word.partition(name)
        if found:
            return [*spell(before), label, *spell(after)]
    return list(word)


SEQUENCES = (
    {f"\\{word}": spell(word) for word in _SPELLED.split()}
    | dict.fromkeys((r"\|", r"\Vert", r"\lVert", r"\rVert", r"\parallel", "‖"), ("|", "|"))
    | {r"\bmod": spell("mod"), r"\iiint": (r"\int",) * 3, r"\coloneqq": (":", "=")}
    | {r"\Re": spell("Re"), r"\Im": spell("Im")}
)
"""The labels of each token that is several symbols."""

NEGATED = {"=": r"\neq", r"\in": r"\notin", r"\equiv": r"\not\equiv", r"\mid": r"\nmid", "|": r"\nmid"}

ACCENTS = symbols.ACCENTS | {
    r"\widehat": r"\wedge",
    r"\widetilde": r"\sim",
    r"\overline": "-",
    r"\overrightarrow": r"\rightarrow",
}

DOTS = {r"\ddot": 2, r"\dddot": 3}
DEGREES = frozenset(("°", r"\degree", r"\textdegree"))
LABELLED = {
    r"\xrightarrow": r"\rightarrow",
    r"\xleftarrow": r"\leftarrow",
    r"\xleftrightarrow": r"\leftrightarrow",
    r"\xRightarrow": r"\Rightarrow",
    r"\xLeftarrow": r"\Leftarrow",
    r"\xLeftrightarrow": r"\Leftrightarrow",
    r"\xmapsto": r"\mapsto",
    r"\xhookrightarrow": r"\hookrightarrow",
    r"\xrightleftharpoons": r"\rightleftharpoons",
    r"\xlongequal": "=",
}
"""Signs that stretch under their labels: \\xrightarrow[below]{above}."""

COVERS = frozenset((r"\overline", r"\overrightarrow"))

SCRIPTS = {"^": Link.SUPERSCRIPT, "_": Link.SUBSCRIPT, r"\sp": Link.SUPERSCRIPT, r"\sb": Link.SUBSCRIPT}
LIMITS = frozenset((r"\limits", r"\nolimits"))
INFIXES = frozenset((r"\over", r"\choose"))
FRACTIONS = frozenset((r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"))
BINOMIALS = frozenset((r"\binom", r"\dbinom", r"\tbinom"))
SET_ON = {r"\overset": Link.ABOVE, r"\stackrel": Link.ABOVE, r"\underset": Link.BELOW}
BLACKBOARD = frozenset((r"\mathbb", r"\mathds", r"\Bbb"))

CALLIGRAPHIC = frozenset((r"\mathcal", r"\mathscr", r"\cal"))

UPRIGHT = frozenset((r"\mathrm", r"\operatorname", r"\mathop", r"\text", r"\textrm", r"\mbox", r"\hbox"))
"""Commands whose argument may be a function's name."""

_FONTS = r"""
    \mathbf \mathit \mathsf \mathtt \mathfrak \boldsymbol \bm \textbf \textit \boxed
    \mathbin \mathrel \mathord
"""
FONTS = frozenset(_FONTS.split())
"""Commands that change only the look of their argument."""

_SIZES = r"""
    \left \right \middle \big \Big \bigg \Bigg \bigl \Bigl \biggl \Biggl \bigr \Bigr \biggr \Biggr \bigm \Bigm
"""
SIZES = frozenset(_SIZES.split())
"""Commands that are followed by a bracket, or by a full stop for none."""

_IGNORED = r"""
    $ ~ \( \) \[ \] \, \; \: \! \> \/ \quad \qquad \enspace \thinspace \displaystyle \textstyle \scriptstyle
    \scriptscriptstyle \rm \bf \it \sf \tt \mit \boldmath \nonumber \notag \hline \strut
"""
IGNORED = frozenset(_IGNORED.split())
IGNORED_WITH_ARGUMENT = frozenset((r"\hspace", r"\vspace", r"\label", r"\tag", r"\phantom", r"\vphantom"))

STACKED_LIMITS = frozenset((r"\sum", r"\prod", r"\lim"))
_WITH_LIMITS = (
    "det gcd inf injlim liminf limsup max min Pr projlim sup varinjlim varliminf varlimsup varprojlim"
)
WITH_LIMITS = frozenset(f"\\{name}" for name in _WITH_LIMITS.split())
"""The other names whose scripts LaTeX sets below and above them."""
BIG_OPERATORS = frozenset(
    rf"\big{name}" for name in ("cup", "cap", "oplus", "otimes", "odot", "wedge", "vee")
)
"""Each is the ordinary sign, with its limits below and above it."""
TAKE_LIMITS = STACKED_LIMITS | {r"\int", r"\iint", r"\oint"} | {SYNONYMS[name] for name in BIG_OPERATORS}
OPENING = frozenset(("(", "[", r"\{", "|", r"\langle", r"\lfloor", r"\lceil"))
CLOSING = frozenset(symbols.BRACKETS) - OPENING
BEFORE_OPERANDS = frozenset((*symbols.OPERATORS, *symbols.RELATIONS, *(OPENING - {"|"}), ",", ";"))

GRID_BRACKETS = {
    "pmatrix": (["("], [")"]),
    "bmatrix": (["["], ["]"]),
    "Bmatrix": ([r"\{"], [r"\}"]),
    "vmatrix": (["|"], ["|"]),
    "Vmatrix": (["|", "|"], ["|", "|"]),
    "cases": ([r"\{"], []),
    "dcases": ([r"\{"], []),
    "matrix": ([], []),
    "smallmatrix": ([], []),
    "array": ([], []),
}
"""Each grid environment's opening and closing labels. A bare grid takes the bracket before it."""

_LINES = "aligned gathered split align gather multline eqnarray equation displaymath math"
LINE_ENVIRONMENTS = frozenset(_LINES.split())

_COMMANDS = frozenset[str]().union(
    *(SYNONYMS, SEQUENCES, ACCENTS, SCRIPTS, LIMITS, INFIXES, FRACTIONS, BINOMIALS, SET_ON, BLACKBOARD),
    *(UPRIGHT, FONTS, SIZES, IGNORED, IGNORED_WITH_ARGUMENT),
    *(CALLIGRAPHIC, DOTS, LABELLED),
    (r"\begin", r"\end", r"\not", r"\pmod", r"\underline"),
)
_COMMAND = re.compile(r"(\\mathbb\{[A-Z]\}|\\[A-Za-z]+)|\\.")


def unknown_commands(text: str) -> frozenset[str]:
    """The commands in some LaTeX that can only be symbols which a writer has taught."""
    return frozenset(_COMMAND.findall(text)) - _COMMANDS - {""}
