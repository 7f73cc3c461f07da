"""AsciiMath, as ASCIIMathML.js and MathJax read it. A sign that it lacks stays Unicode."""

import re

from penmath.notation.alphabets import alphabet_of
from penmath.notation.writers import mathml
from penmath.notation.writers.characters import COMBINING, GREEK_NAMES, pairs, word_set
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
    neighbours,
    nucleus,
    only,
    primes,
    sign,
)

_SYMBOLS = {letter: name for letter, name in GREEK_NAMES.items() if name != "Upsilon"} | pairs(r"""
    ε epsilon  φ varphi  ϑ vartheta  − -  / //  ± +-  ∓ -+  × xx  ÷ -:  ⋅ *  ∘ @  ∗ **  ⊕ o+  ⊗ ox  ⊙ o.
    ∪ uu  ∩ nn  ∖ setminus  ∀ AA  ∃ EE  ¬ not  ∧ ^^  ∨ vv  ≠ !=  ≤ <=  ≥ >=  ≔ :=  ≈ ~~  ≡ -=  ≅ ~=  ∝ prop
    ⊥ _|_  ⊤ TT  ∈ in  ∉ !in  ⊂ sub  ⊆ sube  ⊃ sup  ⊇ supe  ⊢ |--  ⊨ |==  → ->  ← larr  ↔ harr  ↦ |->
    ⇒ =>  ⇐ lArr  ⇔ <=>  ↑ uarr  ↓ darr  ∴ :.  ∵ :'  ∂ del  ∇ grad  ∞ oo  ∅ O/  ℵ aleph  ∠ /_  □ square
    ′ '  … ...  ⋯ cdots  ⋮ vdots  ⋱ ddots  ∑ sum  ∏ prod  ∫ int  ∮ oint  ⋀ ^^^  ⋁ vvv  ⋂ nnn  ⋃ uuu
    ℕ NN  ℤ ZZ  ℚ QQ  ℝ RR  ℂ CC
""")
_MARKUP = frozenset("()[]{}^_\\\"*@`'")
_ALPHABETS = pairs(
    "double-struck bbb  script cc  fraktur fr  sans-serif sf  monospace tt  bold bb  bold-italic bb"
)
_NAMES = word_set("""
    arccos arcsin arctan cos cosh cot coth csc csch det dim exp gcd lcm lim ln log max min mod sec sech sin
    sinh tan tanh
""")
_WITH_LIMITS = frozenset(("sum", "prod", "^^^", "vvv", "nnn", "uuu", "lim", "min", "max"))
_ACCENTS = {
    "hat": "hat", "tilde": "tilde", "bar": "bar", "overline": "bar", "dot": "dot", "two dots": "ddot",
    "arrow": "vec", "underline": "ul", "overbrace": "obrace", "underbrace": "ubrace", "strike": "cancel",
}  # fmt: skip
_FENCES = {("|", "|"): "abs", ("‖", "‖"): "norm", ("⌊", "⌋"): "floor", ("⌈", "⌉"): "ceil"}
_OPENING = pairs("( (  [ [  { {  ⟨ <<")
_CLOSING = pairs(") )  ] ]  } }  ⟩ >>")
_NOTHING = '""'
_WIDE_SPACE = 0.7
"""In ems. Narrower spaces are left to AsciiMath, which has no way to write them."""


def write_asciimath(formula: str) -> str:
    """From MathML."""
    return mathml.written(formula, lambda row: _row(row) or _NOTHING)


def _row(row: Row, in_table: bool = False) -> str:
    """Nodes stand apart, so that neighbours never spell a name: x x is not ×."""
    row = tuple(node for node in row if not isinstance(node, Space) or node.ems >= _WIDE_SPACE)
    text = ""
    for before, node, _ in neighbours(row):
        # A function takes the next group as its argument, even if that is only a numerator.
        if isinstance(node, Fraction) and _takes_an_argument(before):
            more = f"frac{_group(node.numerator)}{_group(node.denominator)}"
        elif in_table and sign(node) in (",", "|"):
            more = _text(sign(node))
        else:
            more = _node(node)
        touches = more == "," or (isinstance(node, Fenced) and more[0] == "(" and _takes_an_argument(before))
        text += more if not text or touches else f" {more}"
    return text


def _takes_an_argument(node: Node | None) -> bool:
    return isinstance(nucleus(node), Name) or sign(nucleus(node)) in ("f", "g")


def _node(node: Node) -> str:
    match node:
        case Character(text, upright):
            return _text(text) if upright and text.isascii() else _character(text)
        case Number(text):
            return text if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) else _text(text)
        case Name(text):
            return text if text in _NAMES else _text(text)
        case Words(text, font):
            return f"{_ALPHABETS[font]}({_text(text)})" if font in _ALPHABETS else _text(text)
        case Space():
            return "quad"
        case Fenced():
            return _fenced(node)
        case Fraction(numerator, denominator):
            return f"{_operand(numerator)}/{_operand(denominator)}"
        case Root(radicand, index):
            return f"root{_group(index)}{_group(radicand)}" if index else f"sqrt{_group(radicand)}"
        case Scripts():
            return _scripts(node)
        case Accent(base, kind) if kind in _ACCENTS:
            return _ACCENTS[kind] + _group(base)
        case Accent(base, "box"):
            return f"bar(ul(|{_group(base, '{:', ':}')}|))"
        case Accent(base, kind):
            return f"overset({_text(' ' + COMBINING[kind])}){_group(base)}"
        case Table():
            return _table(node, "{:", ":}")
    raise AssertionError(node)


def _character(text: str) -> str:
    if text in _SYMBOLS:
        return _SYMBOLS[text]
    variant, plain = alphabet_of(text)
    if variant and text != "ℓ":
        return f"{_ALPHABETS[variant]}({_character(plain)})"
    return _text(text) if text in _MARKUP else text


def _text(text: str) -> str:
    """Nothing can be escaped, so a quotation mark stands between texts, in the other kind of text."""
    pieces = [f'"{piece}"' if piece != '"' else 'text(")' for piece in re.findall('[^"]+|"', text)]
    return pieces[0] if len(pieces) == 1 else f"{{:{' '.join(pieces)}:}}"


def _group(row: Row, opening: str = "(", closing: str = ")") -> str:
    text = _row(row)
    # Brackets round nothing but bracketed lists would be read as a matrix.
    if row and all(isinstance(node, Fenced) or sign(node) == "," for node in row) and "," in text:
        text += f" {_NOTHING}"
    # A sign next to a bracket could spell another one, such as (: or <<.
    before = "" if re.match(r"[\w(\[\"]|-", text) else " "
    after = "" if re.search(r"[\w)\]\"']$|->$", text) else " "
    return f"{opening}{before}{text}{after}{closing}" if text else f"{opening}{_NOTHING}{closing}"


def _operand(row: Row) -> str:
    """A script, or a part of a fraction. AsciiMath does not show the round brackets that group it."""
    node = only(row)
    if isinstance(node, Number | Character) and not _takes_an_argument(node):
        text = _node(node)
        if text.isalnum() and text not in _WITH_LIMITS:
            return text
    return _group(row)


def _fenced(node: Fenced) -> str:
    opening, body, closing = node.opening, node.body, node.closing
    table = only(body)
    if isinstance(table, Table) and opening + closing in ("()", "[]", "||", "{"):
        return _table(table, opening, closing or ":}")
    if function := _FENCES.get((opening, closing)):
        return function + _group(body)
    # Brackets must pair. Any that AsciiMath does not know as one stands inside its invisible brackets.
    before = () if opening in _OPENING else tuple(map(Words, opening))
    after = () if closing in _CLOSING else tuple(map(Words, closing))
    return _group((*before, *body, *after), _OPENING.get(opening, "{:"), _CLOSING.get(closing, ":}"))


def _scripts(node: Scripts) -> str:
    inner, base = only(node.base), _row(node.base) or _NOTHING
    if node.stacked and base not in _WITH_LIMITS:
        if node.below and node.above:
            return f"overset{_group(node.above)}(underset{_group(node.below)}{_group(node.base)})"
        return f"{'under' if node.below else 'over'}set{_group(node.below or node.above)}{_group(node.base)}"
    if isinstance(inner, Fraction | Scripts) or sign(inner) in ("|", ",", "/"):
        base = _group(node.base, "{:", ":}")
    if not node.below and (marks := primes(node.above)):
        return base + "'" * marks if base[-1].isalnum() or base[-1] == ")" else f"{base}^{_group(node.above)}"
    # A sign could run into the ^ or the _, as ^^ would.
    base += "" if re.search(r"[\w)\]}\"]$", base) else " "
    below = f"_{_operand(node.below)}" if node.below else ""
    return base + below + (f"^{_operand(node.above)}" if node.above else "")


def _table(table: Table, opening: str, closing: str) -> str:
    rows = []
    for row in table.rows:
        cells = [_row(cell, in_table=True) or _NOTHING for cell in row]
        for rule in reversed(table.rules):
            cells.insert(rule, "|")
        rows.append("(" + re.sub("^:", " :", re.sub(":$", ": ", ", ".join(cells))) + ")")
    return f"{opening}{', '.join(rows)}{closing}"
