r"""The LaTeX of a notebook's TeX boxes, which is someone else's data and not ours to run.

TeX can read and write files, and has many ways to spell a command: \csname, ^^5c, \begin{input}. So nothing
is looked for and forbidden. A box passes only if all its commands are on a list of mathematics, and its
groups close in order, so that it cannot reach outside its own formula.
"""

import html
import re
from typing import NamedTuple
from unicodedata import normalize
from xml.etree.ElementTree import tostring

from penmath._support.textfiles import printable
from penmath.errors import PenmathError
from penmath.notation import symbols
from penmath.notation.writers.characters import pairs, word_set

MAX_LENGTH = 20_000
MAX_DEPTH = 30

_MORE_SIGNS = word_set(r"""
    \varepsilon \vartheta \varkappa \varrho \varphi \imath \jmath \wp \Re \Im \beth \varnothing \complement
    \bot \triangle \Box \blacksquare \diamond \lozenge \star \ddagger \flat \sharp \natural \checkmark
    \nexists \lnot \land \lor \backslash \sqcup \sqcap \uplus \amalg \wr \ltimes \rtimes \oslash \boxplus
    \le \ge \ne \leqslant \geqslant \lesssim \gtrsim \nleq \ngeq \nless \ngtr \prec \succ \preceq \succeq
    \ncong \nsim \asymp \mid \parallel \nparallel \dashv \vDash \nsubseteq \supsetneq \sqsubseteq \sqsupseteq
    \triangleleft \triangleright \trianglelefteq \smile \frown \bowtie \to \gets \implies \impliedby \iff
    \longrightarrow \longleftarrow \longleftrightarrow \Longrightarrow \Longleftarrow \Longleftrightarrow
    \longmapsto \twoheadrightarrow \hookleftarrow \rightrightarrows \nrightarrow \nRightarrow \leadsto
    \Uparrow \Downarrow \updownarrow \nearrow \searrow \swarrow \nwarrow \rightharpoonup
    \bigcup \bigcap \bigvee \bigwedge \bigoplus \bigotimes \bigodot \bigsqcup \biguplus \coprod \iiint
    \vert \Vert \lvert \rvert \lVert \rVert \lbrace \rbrace \lbrack \rbrack \colon \dots \dotsb \dotsc
    \| \$ \& \_
""")
SIGNS = _MORE_SIGNS | {label for label in symbols.LABELS if re.fullmatch(r"\\([A-Za-z]+|.)", label)}
"""The commands of LaTeX, amsmath and amssymb that stand for one sign or name."""
_TEXTS = word_set(r"\text \textrm \textit \textbf \textsf \texttt \mbox")
WITH_ARGUMENTS = _TEXTS | word_set(r"""
    \frac \dfrac \tfrac \cfrac \binom \dbinom \tbinom \sqrt \overset \underset \stackrel \substack
    \hat \widehat \tilde \widetilde \bar \overline \underline \vec \overrightarrow \overleftarrow \dot \ddot
    \dddot \breve \check \acute \grave \mathring \overbrace \underbrace \xrightarrow \xleftarrow \boxed
    \mathrm \mathit \mathbf \mathsf \mathtt \mathcal \mathbb \mathfrak \boldsymbol \operatorname \mathop
    \pmod \mod \phantom
""")
OTHER_COMMANDS = word_set(r"""
    \arccos \arcsin \arctan \coth \csc \hom \lg \liminf \limsup \Pr \not \limits \nolimits
    \big \Big \bigg \Bigg \bigl \Bigl \biggl \Biggl \bigr \Bigr \biggr \Biggr
    \displaystyle \textstyle \scriptstyle \scriptscriptstyle \, \: \; \! \quad \qquad
""") | {"\\ "}
ENVIRONMENTS = word_set(
    "matrix pmatrix bmatrix Bmatrix vmatrix Vmatrix smallmatrix cases array aligned gathered"
)

_TOKEN = re.compile(r"\\(?:begin|end) ?\{[A-Za-z]*\}|\\[A-Za-z]+|\\?.")
_COLOUR = re.compile(r"(?<!\\)\\(?:text)?color ?(\[\w*\])? ?\{[^{}]*\}")
_NEGATED = re.compile(r"\\not(?![A-Za-z]) ?(\\[A-Za-z]+|[=<>|])")
_TEXT_GROUP, _STACK_GROUP = r"\text{", r"\substack{"
_CLOSES = {"}": ("{", _TEXT_GROUP, _STACK_GROUP), r"\right": (r"\left",)}
_FOR_LATEX2MATHML = pairs(r"""
    \begin{aligned} \begin{split}  \end{aligned} \end{split}  \arg \operatorname{arg}
    \begin{gathered} \begin{array}{c}  \end{gathered} \end{array}
""") | {r"\nolimits": " "}
"""What it does not know, and what to give it instead."""


class Formula(NamedTuple):
    """One formula, in the two notations from which all others are written."""

    latex: str
    mathml: str


def checked_tex(source: str) -> Formula:
    """A box as a formula, without its colours. If it does not pass, a PenmathError says why."""
    if len(source) > MAX_LENGTH:
        raise PenmathError(f"it is longer than the limit of {MAX_LENGTH:,} characters")
    latex = printable(" ".join(_COLOUR.sub(" ", source).split()))
    if "^^" in latex:
        raise PenmathError("it spells a character with ^^")
    tokens = [token.replace(" {", "{") for token in _TOKEN.findall(latex)]
    _check_tokens(tokens)
    return Formula(latex, _mathml("".join(_FOR_LATEX2MATHML.get(token, token) for token in tokens)))


def _check_tokens(tokens: list[str]) -> None:
    opened = [""]
    for before, token in zip(["", *tokens], tokens, strict=False):
        if token == "{":
            opened.append(
                _TEXT_GROUP if before in _TEXTS else _STACK_GROUP if before == r"\substack" else "{"
            )
        elif token == r"\left" or (token.startswith(r"\begin{") and token[7:-1] in ENVIRONMENTS):
            opened.append(token)
        elif token in _CLOSES or token.startswith(r"\end{"):
            if opened.pop() not in _CLOSES.get(token, (token.replace("end", "begin", 1),)):
                raise PenmathError(f"its {token[:40]} closes nothing")
        elif not _may_stand_in(token, opened[-1]):
            raise PenmathError(
                f"it has {token[:40]}, which penmath does not take for plain mathematics there"
            )
        if len(opened) > MAX_DEPTH + 1:
            raise PenmathError(f"it is nested deeper than the limit of {MAX_DEPTH}")
    if opened[-1]:
        raise PenmathError(f"its {opened[-1]} is never closed")


def _may_stand_in(token: str, group: str) -> bool:
    if group == _TEXT_GROUP:
        return token in (r"\%", r"\#", r"\$", r"\&", r"\_", "\\ ", r"\,") or token[0] not in "\\$%#&^_"
    if token in ("&", r"\\", r"\hline"):
        return group.startswith(r"\begin") or (token, group) == (r"\\", _STACK_GROUP)
    if token == r"\middle":
        return group == r"\left"
    return token in SIGNS or token in WITH_ARGUMENTS or token in OTHER_COMMANDS or token[0] not in "\\$%#"


def _mathml(latex: str) -> str:
    from latex2mathml.converter import convert_to_element

    # It would draw the stroke of \not beside the sign.
    latex = _NEGATED.sub(lambda found: normalize("NFC", symbols.text(found[1]) + "\u0338") + " ", latex)
    try:
        root = convert_to_element(latex)
    except Exception as error:  # Its exceptions share no base, and some inputs raise Python's own.
        raise PenmathError("it is not a whole formula") from error
    for element in root.iter():
        # It writes character references into the text of its elements.
        element.text = re.sub(r"&#x\w+;", lambda found: html.unescape(found[0]), element.text or "")
    return tostring(root, "unicode")
