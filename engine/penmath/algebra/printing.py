"""SymPy objects as text that reads back, as LaTeX, and as decimals."""

import builtins
import keyword
import re
from functools import partial

import sympy
from sympy.core.evalf import pure_complex
from sympy.core.function import AppliedUndef
from sympy.printing.latex import modifier_dict
from sympy.printing.str import StrPrinter

from penmath.algebra.lines import ALPHABETS
from penmath.algebra.questions import MeaningError, Value

DECIMAL_DIGITS = 10
MAX_DIGITS = 4000
"""A longer whole number is given in decimal form. Python would not read it back."""
MAX_CHARACTERS = 100_000

# SymPy knows the endings of only some alphabets, and this table is its one way to be told of more.
modifier_dict.update({ending: (font + "{{{}}}").format for font, ending in ALPHABETS.items()})

latex = partial(sympy.latex, ln_notation=True, inv_trig_style="full", mat_str="pmatrix", mat_delim="")


class _Printer(StrPrinter):  # type: ignore[misc]
    """Spells out the names that SymPy would take for its own, such as E, N, S and gamma."""

    printmethod = None  # Or Indexed would print itself.

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return str(symbol.name) if _is_free(symbol.name) else f"Symbol({symbol.name!r})"

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: sympy.Function) -> str:
        name = call.func.__name__
        if isinstance(call, AppliedUndef) and not _is_free(name):
            name = f"Function({name!r})"
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print_Indexed(self, entry: sympy.Indexed) -> str:
        return f"IndexedBase({entry.base.name!r})[{self.stringify(entry.indices, ', ')}]"

    def _print_Limit(self, limit: sympy.Limit) -> str:
        return f"Limit({self.stringify(limit.args[:3], ', ')}, dir={str(limit.args[3])!r})"

    def _print_MatrixBase(self, matrix: sympy.MatrixBase) -> str:
        return f"Matrix({self._print(matrix.tolist())})"


class _PlainPrinter(StrPrinter):  # type: ignore[misc]
    def _print_Dummy(self, symbol: sympy.Dummy) -> str:
        return str(symbol.name)

    def _print_Pi(self, _: sympy.Expr) -> str:
        return "π"

    def _print_ImaginaryUnit(self, _: sympy.Expr) -> str:
        return "i"

    def _print_Exp1(self, _: sympy.Expr) -> str:
        return "e"

    def _print_MatrixBase(self, matrix: sympy.MatrixBase) -> str:
        return str(self._print(matrix.tolist()))


def _is_free(name: str) -> bool:
    return name.isidentifier() and not (
        keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
    )


def sympy_text(result: sympy.Basic) -> str:
    return str(_Printer({"full_prec": False}).doprint(result))


def plain(value: sympy.Basic) -> str:
    """For a sentence: 2*x**2 + pi is 2x^2 + π."""
    value = value.xreplace({number: number.evalf(6) for number in value.atoms(sympy.Float, sympy.CRootOf)})
    text = str(_PlainPrinter({"full_prec": False}).doprint(value)).replace("**", "^")
    text = re.sub(r"(?<=[0-9])\*(?=[^0-9-])", "", text)
    return text.replace("*", "·")


def value_of(result: sympy.Basic, name: str = "") -> Value:
    """`name` is LaTeX to stand before the value, such as "x = "."""
    huge = [n for n in result.atoms(sympy.Rational) if max(abs(n.p), n.q).bit_length() > MAX_DIGITS * 3.32]
    if huge:
        result = result.xreplace({number: number.evalf(DECIMAL_DIGITS) for number in huge})
    text = sympy_text(result)
    if len(text) > MAX_CHARACTERS:
        raise MeaningError(f"the result is longer than the limit of {MAX_CHARACTERS:,} characters")
    return Value(text, name + latex(result), *_decimal(result))


def _decimal(result: sympy.Basic) -> tuple[str | None, bool]:
    plain = not isinstance(result, sympy.Expr) or result.is_Matrix or not result.is_number
    if plain or result.has(sympy.Float, sympy.Sum, sympy.Product, sympy.Integral, sympy.Limit):
        return None, False
    whole = pure_complex(result, or_real=True)
    if whole and all(part.is_Integer and abs(part) < 10**15 for part in whole):
        return None, False
    number = result.evalf(DECIMAL_DIGITS)
    if not number.has(sympy.Float):
        return None, False
    exact = bool(result.is_Rational) and sympy.Rational(str(number)) == result
    return latex(number), exact
