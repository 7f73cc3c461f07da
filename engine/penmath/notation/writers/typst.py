"""Typst's mathematics, to stand between dollar signs."""

import re

from penmath.notation.alphabets import alphabet_of
from penmath.notation.writers import mathml
from penmath.notation.writers.characters import (
    BARS,
    CLOSING,
    GREEK_NAMES,
    INTEGRALS,
    LARGE_OPERATORS,
    OPENING,
    pairs,
    word_set,
)
from penmath.notation.writers.nodes import (
    Accent,
    Character,
    Fenced,
    Fraction,
    Name,
    Node,
    Number,
    Root,
    Row,
    Scripts,
    Space,
    Table,
    Words,
    is_infix,
    neighbours,
    nucleus,
    only,
    primes,
    sign,
)

# Typst has renamed ∩, ⊕, ⟨, ℏ and others between releases. Every release takes the characters themselves.
_SYMBOLS = GREEK_NAMES | pairs("""
    ϵ epsilon.alt  ε epsilon  ϕ phi.alt  φ phi  ϑ theta.alt  ϖ pi.alt  ϱ rho.alt  ς sigma.alt
    − -  ± plus.minus  ∓ minus.plus  × times  ÷ div  ⋅ dot  ∘ compose  ∗ *  ∪ union  ∖ without
    ∀ forall  ∃ exists  ¬ not  ∧ and  ∨ or  ≠ !=  ≤ <=  ≥ >=  ≪ <<  ≫ >>  ≔ :=  ≈ approx  ≡ equiv  ∝ prop
    ∼ tilde.op  ≃ tilde.eq  ≅ tilde.equiv  ∥ parallel  ∈ in  ∉ in.not  ⊂ subset  ⊆ subset.eq  ⊃ supset
    ⊇ supset.eq  → ->  ← <-  ↔ <->  ↦ |->  ⇒ =>  ⇔ <=>  ∴ therefore  ∵ because  ∂ partial  ∇ nabla  ∞ oo
    ∅ emptyset  ℓ ell  † dagger  ⊤ top  ∠ angle  ′ prime  … dots.h  ⋯ dots.h.c  ⋮ dots.v  ⋱ dots.down
    ∑ sum  ∏ product  ∫ integral  ∬ integral.double  ∭ integral.triple  ∮ integral.cont
""")
_MARKUP = frozenset("\\/#$\"&_^'*-~@`√∛∜") | OPENING | CLOSING
_ENDS_AN_ARGUMENT = frozenset(",;:")
_ALPHABETS = pairs(
    "double-struck bb  script cal  fraktur frak  sans-serif sans  monospace mono  bold-italic bold"
)
_TEXT_FONTS = pairs("bold bold  italic italic  sans-serif sans  monospace mono")
_NAMES_WITH_LIMITS = word_set("det gcd inf lim liminf limsup max min Pr sup")
_NAMES = _NAMES_WITH_LIMITS | word_set("""
    arccos arcsin arctan arg cos cosh cot coth csc deg dim exp hom ker lg ln log mod sec sin sinh tan tanh
    tr
""")
_ACCENTS = {
    "bar": "macron", "two dots": "dot.double", "three dots": "dot.triple", "left arrow": "arrow.l",
    "ring": "circle", "check": "caron", "strike": "cancel",
}  # fmt: skip
"""Where Typst's name is not ours."""
_FENCES = {("|", "|"): "abs", ("‖", "‖"): "norm", ("⌊", "⌋"): "floor", ("⌈", "⌉"): "ceil"}
_SPACES = ((0.2, "thin"), (0.25, "med"), (0.7, "thick"), (1.5, "quad"))
"""Each name, after the width in ems below which it is the nearest."""
_NOTHING = '""'


def write_typst(formula: str) -> str:
    """From MathML."""
    return mathml.written(formula, _formula)


def string(text: str) -> str:
    """A string literal, in which no markup is obeyed."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def _formula(row: Row) -> str:
    if isinstance(table := only(row), Table) and table.is_lines:
        return " \\ ".join(" &".join(map(_row, line)).strip() for line in table.rows)
    return _row(row) or _NOTHING


def _row(row: Row, in_call: bool = False) -> str:
    """Nodes stand apart, so that neighbours never spell a name, a shorthand such as <- or a call."""
    text = ""
    for before, node, _ in neighbours(row):
        # Typst puts the space after a function's name itself.
        if isinstance(node, Space) and node.ems < _SPACES[0][0] and isinstance(nucleus(before), Name):
            continue
        more = _node(node, in_call)
        text += more if not text or _may_touch(before, node, more) else f" {more}"
    return text


def _may_touch(before: Node | None, node: Node, text: str) -> bool:
    is_letter = sign(before).isascii() and sign(before).isalpha()
    if isinstance(node, Fenced):
        return is_letter and text.startswith("(")
    return sign(node) == "," or (sign(node) == "!" and (is_letter or isinstance(before, Number | Fenced)))


def _node(node: Node, in_call: bool = False) -> str:
    match node:
        case Character(text, upright):
            is_italic = text.isalpha() and (text.isascii() or text.islower())
            return f"upright({_character(text)})" if upright and is_italic else _character(text, in_call)
        case Number(text):
            return string(text) if "," in text else text if ".." not in text else " ".join(text)
        case Name(text):
            return text.replace(" ", "") if text.replace(" ", "") in _NAMES else f"op({string(text)})"
        case Words(text, font):
            # Typst sets a space on each side of a text itself.
            words = string(text.strip() or text)
            return f"{_TEXT_FONTS[font]}({words})" if font in _TEXT_FONTS else words
        case Space(ems):
            return next((name for below, name in _SPACES if ems < below), "wide")
        case Fenced():
            return _fenced(node)
        case Fraction(numerator, denominator):
            return f"{_operand(numerator)}/{_operand(denominator)}"
        case Root(radicand, index):
            return _call("root", index, radicand) if index else _call("sqrt", radicand)
        case Scripts():
            return _scripts(node)
        case Accent(base, "box"):
            return f"#box(stroke: 0.5pt, inset: 3pt, ${_row(base)}$)"
        case Accent(base, kind):
            return _call(_ACCENTS.get(kind, kind), base)
        case Table():
            return _matrix(node, "", "")


def _character(text: str, in_call: bool = False) -> str:
    if text in _SYMBOLS:
        return _SYMBOLS[text]
    variant, plain = alphabet_of(text)
    if variant == "double-struck" and re.fullmatch("[A-Z]", plain):
        return plain * 2
    if variant in _ALPHABETS:
        return f"{_ALPHABETS[variant]}({_character(plain)})"
    if variant == "bold":
        return f"bold(upright({_character(plain)}))"
    if text in _MARKUP or (in_call and text in _ENDS_AN_ARGUMENT):
        return f"\\{text}"
    # Typst would take a joining mark for the start of a name.
    return text if text.isascii() or not f"a{text}".isidentifier() or text.isalpha() else string(text)


def _call(function: str, *arguments: Row) -> str:
    return f"{function}({', '.join(map(_argument, arguments))})"


def _argument(row: Row) -> str:
    return _row(row, in_call=True) or _NOTHING


def _operand(row: Row) -> str:
    """A script, or a part of a fraction. Typst does not show the round brackets that group it."""
    text = _row(row) or _NOTHING
    is_plain = len(row) <= 1 and re.fullmatch(r'[0-9]+|[A-Za-z][A-Za-z.]*|"[^"]*"', text)
    return text if is_plain else f"({text})"


def _fenced(node: Fenced) -> str:
    opening, body, closing = node.opening, node.body, node.closing
    if isinstance(table := only(body), Table) and {opening, closing} <= OPENING | CLOSING | BARS | {""}:
        return _matrix(table, opening, closing)
    if function := _FENCES.get((opening, closing)):
        return _call(function, body)
    if opening in OPENING and closing in CLOSING:
        # Without the spaces, [| and |] would be double brackets.
        return opening + re.sub(r"^\|", " |", re.sub(r"\|$", "| ", _row(body))) + closing
    return _call("lr", (*map(Character, opening), *body, *map(Character, closing)))


def _scripts(node: Scripts) -> str:
    inner = only(node.base)
    has_limits = sign(inner) in LARGE_OPERATORS - INTEGRALS or (
        isinstance(inner, Name) and inner.text.replace(" ", "") in _NAMES_WITH_LIMITS
    )
    if node.stacked and not has_limits:
        base = _call("limits", node.base)
    elif is_infix(inner) or isinstance(inner, Fraction | Scripts | Space):
        # Typst would stack the scripts of a relation, and give those of a/b to the b.
        base = _call("scripts", node.base)
    else:
        base = _argument(node.base)
    marks = 0 if node.stacked else primes(node.above)
    below = f"_{_operand(node.below)}" if node.below else ""
    above = f"^{_operand(node.above)}" if node.above and not marks else ""
    return base + "'" * marks + below + above


def _matrix(table: Table, opening: str, closing: str) -> str:
    rows = [list(map(_argument, row)) for row in table.rows]
    if (opening, closing) == ("{", "") and not table.rules:
        return f"cases({', '.join(' & quad '.join(row) for row in rows)})"
    if table.is_binomial and (opening, closing) == ("(", ")") and [len(row) for row in rows] == [1, 1]:
        return _call("binom", *(cell for (cell,) in table.rows))
    options = []
    if (opening, closing) != ("(", ")"):
        ends = [string(end) if end else "none" for end in (opening, closing)]
        is_pair = opening + closing in ("", "[]", "{}", "||", "‖‖")
        options.append(f"delim: #{ends[0]}" if is_pair else f"delim: #({', '.join(ends)})")
    if table.rules:
        options.append(f"augment: #(vline: ({', '.join(map(str, table.rules))},))")
    return f"mat({', '.join([*options, '; '.join(map(', '.join, rows))])})"
