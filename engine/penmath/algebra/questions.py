"""What goes to the algebra process and what comes back: plain data, so that callers need no SymPy."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from penmath.errors import PenmathError
from penmath.notation.reading import Reading
from penmath.notation.templates import Node


class Operation(StrEnum):
    TRANSLATE = "translate"
    """The expression as SymPy holds it, with sums, limits and integrals left undone."""
    EVALUATE = "evaluate"
    NUMERIC = "numeric"
    SIMPLIFY = "simplify"
    EXPAND = "expand"
    FACTOR = "factor"
    SOLVE = "solve"
    DIFFERENTIATE = "differentiate"
    INTEGRATE = "integrate"
    PLOT = "plot"


@dataclass(frozen=True)
class Question:
    operation: Operation
    lines: tuple[Node, ...]
    """Solved together as a system; under any other operation, answered one by one."""
    above: tuple[Node, ...] = ()
    """Earlier lines, of which only the definitions matter."""
    variable: str | None = None
    """By default the expression's only one, or else x, y, z or t."""
    span: tuple[float, float] = (-10.0, 10.0)
    """Of a plot."""


@dataclass(frozen=True)
class Value:
    sympy: str
    """Text that `sympy.sympify` reads back."""
    latex: str
    decimal: str | None = None
    """In LaTeX, where the value is a number and this says something more."""
    exact_decimal: bool = False

    @property
    def full_latex(self) -> str:
        """Exact and decimal."""
        sign = "=" if self.exact_decimal else r"\approx"
        return f"{self.latex} {sign} {self.decimal}" if self.decimal else self.latex


@dataclass(frozen=True, eq=False)
class Curve:
    variable: str
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    """NaN where the function has no real value, and in the gap at each pole or jump."""


@dataclass(frozen=True)
class Answer:
    values: tuple[Value, ...] = ()
    """Empty where no solution was found."""
    curve: Curve | None = None

    @property
    def latex(self) -> str:
        """Every value, exact and decimal."""
        return r";\quad ".join(value.full_latex for value in self.values)

    @property
    def exact_latex(self) -> str:
        return r";\quad ".join(value.latex for value in self.values)


class MeaningError(PenmathError):
    """A part of an expression is unfinished or has no value."""

    def __init__(self, message: str, strokes: frozenset[int] = frozenset()) -> None:
        super().__init__(message)
        self.strokes = strokes


def trees(reading: Reading) -> tuple[Node, ...]:
    """The semantic tree of each line."""
    return tuple(line.semantics for line in reading.lines or (reading,))


def explain(error: PenmathError, reading: Reading) -> str:
    """An error's message, with the LaTeX of the part that it is about."""
    strokes = error.strokes if isinstance(error, MeaningError) else frozenset()
    part = next((part for part in reading.walk() if strokes and strokes <= part.strokes), None)
    return f"{error}: {part.latex}" if part else str(error)
