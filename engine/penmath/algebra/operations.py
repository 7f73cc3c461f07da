"""Answering a question. This can take for ever: `penmath.algebra.process` sets the limits."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import sympy

from penmath.algebra import calculus, curves, solving
from penmath.algebra.checking import check
from penmath.algebra.doubts import Doubts
from penmath.algebra.expressions import signs_of, translate, values_of
from penmath.algebra.lines import asks_value, definitions, free_names, is_number, subject, walk
from penmath.algebra.meaning import interpret
from penmath.algebra.numeric import is_real, real_roots, value_at
from penmath.algebra.operators import EVERY_OPERATION
from penmath.algebra.patience import attempt
from penmath.algebra.printing import DECIMAL_DIGITS, plain, value_of
from penmath.algebra.questions import Answer, Choice, MeaningError, Note, Operation, Question, Rival, Value
from penmath.algebra.regions import holds, in_order, zeros
from penmath.algebra.scope import Scope
from penmath.errors import PenmathError
from penmath.notation.templates import Node

NUMERIC_DIGITS = 15
_USUAL_UNKNOWNS = ("x", "y", "z", "t")
_SECOND_THOUGHT = 2.0
"""Seconds for the answer under one other meaning. Without it, the note is given all the same."""
_QUOTED = 60
"""Characters of the other answer that a note may quote."""


def answer(question: Question, seconds: float = math.inf) -> Answer:
    """The answer with its notes. Other meanings are tried only within the first half of `seconds`."""
    if question.operation is Operation.CHECK:
        return Answer(findings=check(question))
    doubts, deadline = Doubts(question.choices), time.monotonic() + seconds / 2
    try:
        found = _guarded(question, doubts)
    except MeaningError as error:
        error.notes = tuple(_notes(question, doubts, None, deadline))
        raise
    return replace(found, notes=(*doubts.remarks, *_notes(question, doubts, found, deadline)))


def _notes(question: Question, doubts: Doubts, found: Answer | None, deadline: float) -> Iterator[Note]:
    """A note for each other meaning, and each other reading of a doubtful symbol, that changes the answer."""

    def outcome(other: Choice | Rival) -> str | None:
        """The other answer if it is short; None if there is nothing to tell."""
        changed = question.taking(other)
        try:
            if time.monotonic() > deadline:
                raise TimeoutError
            second = attempt(lambda: _guarded(changed, Doubts(changed.choices)), _SECOND_THOUGHT)
        except TimeoutError:
            return "" if found else None
        except MeaningError:
            return "" if found and isinstance(other, Rival) else None
        texts = [value.sympy for value in second.values]
        if not texts and isinstance(other, Choice) and other.topic == "comma":
            return None  # x² = 2,25 is no pair of equations.
        if found and texts == [value.sympy for value in found.values]:
            return None
        return text if len(text := "; ".join(texts)) <= _QUOTED else ""

    for doubt in doubts:
        if doubt.is_common and (text := outcome(doubt.other)) is not None:
            yield doubt.note(text)
    for rival in question.rivals:
        if rival.doubtful and (text := outcome(rival)) is not None:
            ending = f"; if the line is {rival.shown}, the answer is {text}." if text else "."
            label = f"read as {rival.shown}"
            yield Note(
                f"This rests on a doubtful symbol, read as {rival.doubtful}{ending}",
                rival.strokes,
                rival,
                label,
            )


def _guarded(question: Question, doubts: Doubts) -> Answer:
    try:
        page = interpret((*question.above, *question.lines), doubts, question.variable)
        split = len(question.above)
        return _answer(replace(question, lines=page[split:]), Scope(doubts=doubts).below(page[:split]))
    except (PenmathError, MemoryError):
        raise
    except RecursionError:
        raise MeaningError("the expression is nested too deeply to calculate with") from None
    except OverflowError:
        raise MeaningError("a number is too large to calculate with") from None
    except Exception as error:  # SymPy gives up with exceptions of many kinds.
        reason = next(iter(str(error).strip().splitlines()), type(error).__name__)
        raise MeaningError(f"SymPy found no answer: {reason[:200]}") from None


def _answer(question: Question, scope: Scope) -> Answer:
    if question.operation is Operation.SOLVE:
        return _solve(question, scope)
    if question.operation is Operation.PLOT:
        return _plot(question, scope)
    for line, above in _wanted(question):
        _remark_on_unused(line, above, scope.doubts)
    values = [
        replace(_as_written(value_of(result), line), strokes=line.strokes)
        for line, above in _wanted(question)
        for result in _results(question, line, scope.below(above))
    ]
    return Answer(tuple(values))


def _remark_on_unused(line: Node, above: Sequence[Node], doubts: Doubts) -> None:
    """Say so if a line asks for its value after an equation, such as x = x + 1, that defines nothing."""
    for number, other in enumerate(above, 1):
        is_equation = other.head == "EQUAL" and not asks_value(other) and not any(definitions(other))
        names = free_names(other.arguments[0]) - {"e", "i", "pi"} if is_equation else set()
        if asks_value(line) and names & free_names(line):
            doubts.remark(
                f"Line {number} is an equation and defines nothing, so it is not used.", other.strokes
            )


def _as_written(value: Value, line: Node) -> Value:
    """Decimals in the line give a decimal answer: 3.14 × 2 is 6.28, not 157/25."""
    if value.decimal and value.exact_decimal and any(is_number(n) and "." in n.head for n in walk(line)):
        return Value(value.sympy, value.decimal)
    return value


def _wanted(question: Question) -> list[tuple[Node, tuple[Node, ...]]]:
    """The lines to answer, each with those above: the ones that end in "=", or else all but definitions."""
    lines = [(line, question.lines[:place]) for place, line in enumerate(question.lines)]
    if question.operation is Operation.TRANSLATE:
        return [(line, ()) for line, _ in lines]
    asking = [pair for pair in lines if asks_value(pair[0])]
    return asking or [pair for pair in lines if not any(definitions(pair[0]))] or lines[-1:]


def _results(question: Question, line: Node, scope: Scope) -> Iterator[sympy.Basic]:
    operation = question.operation
    if operation is Operation.TRANSLATE:
        yield from values_of(subject(line), replace(scope, undone=EVERY_OPERATION))
    elif operation in _REWRITES:
        scope = replace(scope, domain=[])
        for value in values_of(subject(line), scope):
            result = _REWRITES[operation](_tidied(value))
            _remark_on_holes(result, scope)
            yield result
    else:
        formula = _formula(line)
        variable = _unknowns([formula], scope, question.variable)[0]
        scope = scope.with_variables(variable)
        for value in values_of(formula, scope):
            if not isinstance(value, sympy.Expr):
                raise MeaningError(f"there is no function here to {operation}", formula.strokes)
            if operation is Operation.DIFFERENTIATE:
                yield _tidied(calculus.derivative(value, variable, sympy.S.One, scope.doubts))
            else:
                yield _tidied(calculus.antiderivative(value, variable, scope.doubts))


def _formula(line: Node) -> Node:
    """Of y = x² or f(x) = x², the right side."""
    return next((definition.body for definition in definitions(line)), subject(line))


def _unknowns(nodes: Sequence[Node], scope: Scope, chosen: str | None) -> list[sympy.Symbol]:
    """The variables, likeliest first. If earlier lines give every one a value, those values are ignored."""
    if chosen:
        scope = scope.with_variables(sympy.Symbol(chosen))
    scope = replace(scope, doubts=Doubts(scope.doubts.choices))
    for each in (scope, scope.without_values()):
        trial = replace(each, domain=[])
        values = [translate(node, trial) for node in nodes]
        names = {s.name for value in (*values, *trial.domain) for s in value.free_symbols if s.is_Symbol}
        if names:
            break
    else:
        return [sympy.Symbol(chosen or _USUAL_UNKNOWNS[0])]
    if chosen and chosen not in names:
        raise MeaningError(f"{chosen} does not occur here; the variables are {', '.join(sorted(names))}")
    likely = [name for name in (chosen, *_USUAL_UNKNOWNS) if name in names]
    return [sympy.Symbol(name) for name in dict.fromkeys([*likely, *sorted(names)])]


def _tidied(value: sympy.Basic) -> sympy.Basic:
    if value.has(sympy.zoo, sympy.nan, sympy.AccumBounds):
        raise MeaningError("the result is undefined")
    if isinstance(value, sympy.Tuple | sympy.And | sympy.Or):
        return value.func(*map(_tidied, value.args))
    if value.is_Matrix:
        return value.applyfunc(_tidied)
    if isinstance(value, sympy.Rel):
        if value.free_symbols:
            return value
        if value.lhs.is_Matrix or not all(
            isinstance(side, sympy.Expr) and side.is_finite for side in value.args
        ):
            return value.func(*map(_tidied, value.args))
        return sympy.sympify(holds(value, {}, real=False))
    if not isinstance(value, sympy.Expr) or not value.is_number or value.is_Number:
        return value
    if value.has(sympy.Float):
        return value.evalf(DECIMAL_DIGITS)
    value = sympy.simplify(value)
    return min(sympy.expand(value), value, key=sympy.count_ops) if value.has(sympy.I) else value


def _remark_on_holes(result: sympy.Basic, scope: Scope) -> None:
    """(x² − 1)/(x − 1) is x + 1 everywhere but at 1."""
    if not isinstance(result, sympy.Expr) or result.is_Matrix:
        return
    for demand in scope.domain:
        if (
            isinstance(demand, sympy.Ne)
            and len(demand.free_symbols) == 1
            and demand.lhs.is_rational_function()
        ):
            (x,) = demand.free_symbols
            for hole in in_order(zeros(demand.lhs, x).points):
                if is_real(value_at(result, {x: hole})):
                    scope.doubts.remark(f"As written, this is undefined at {x.name} = {plain(hole)}.")


def _numeric(value: sympy.Basic) -> sympy.Basic:
    if isinstance(value, sympy.Tuple | sympy.And):
        return value.func(*map(_numeric, value.args))
    return value.evalf(NUMERIC_DIGITS) if hasattr(value, "evalf") else value


def _simplify(value: sympy.Basic) -> sympy.Basic:
    """Bars are about real numbers, and SymPy's letters are complex."""
    real = {
        s: sympy.Dummy(s.name, real=True)
        for s in value.free_symbols
        if value.has(sympy.Abs) and s.name != "z"
    }
    return sympy.simplify(value.xreplace(real)).xreplace({new: old for old, new in real.items()})


def _factor(value: sympy.Basic) -> sympy.Basic:
    if value.is_Rational and abs(value) not in (0, 1):
        primes = sympy.factorrat(value).items()
        powers = [sympy.Pow(p, n, evaluate=False) if n != 1 else sympy.Integer(p) for p, n in sorted(primes)]
        return sympy.Mul(*powers, evaluate=False)
    return value.applyfunc(sympy.factor) if value.is_Matrix else sympy.factor(value)


_REWRITES: dict[Operation, Callable[[sympy.Basic], sympy.Basic]] = {
    Operation.EVALUATE: lambda value: value,
    Operation.NUMERIC: _numeric,
    Operation.SIMPLIFY: _simplify,
    Operation.EXPAND: lambda value: sympy.expand(value, trig=True),
    Operation.FACTOR: _factor,
}


def _solve(question: Question, scope: Scope) -> Answer:
    functions = [line for line in question.lines[:-1] if _defines_no_unknown(line)]
    scope = scope.below(functions)
    lines = tuple(subject(line) for line in question.lines if line not in functions)
    names = set().union(*map(free_names, lines)) - scope.defined.keys() - {"pi"}
    chosen = question.variable
    if chosen is None and names in ({"i"}, {"e"}):
        chosen = names.pop()
        scope.doubts.remark(f"{chosen} is taken as the unknown, as there is no other.")
    unknowns = _unknowns(lines, scope, chosen)
    scope = scope.with_variables(*unknowns[: len(lines)])
    whole, found, why_empty = Node("LIST", lines), [], ""
    strokes = frozenset[int]().union(*(line.strokes for line in lines))
    for sign in signs_of(whole):
        signed = replace(scope, sign=sign, domain=[])
        system = list(solving.conditions(translate(whole, signed)))
        problem = solving.Problem(system, tuple(signed.domain), unknowns, scope.doubts, strokes)
        values, why = problem.solve(all_unknowns=question.variable is None)
        found += [replace(value, strokes=strokes) for value in values]
        why_empty = why_empty if why_empty == solving.NONE_FOUND else why
    return Answer(tuple(dict.fromkeys(found)), why_empty="" if found else why_empty)


def _defines_no_unknown(line: Node) -> bool:
    """Whether a line defines a function or a matrix, and so is not one of the equations to be solved."""
    return any(d.parameters or any(part.head == "MATRIX" for part in walk(d.body)) for d in definitions(line))


def _plot(question: Question, scope: Scope) -> Answer:
    line, above = _wanted(question)[-1]
    formula, scope = _formula(line), scope.below(above)
    variable = sympy.Symbol(_unknowns([formula], scope, question.variable)[0].name, real=True)
    scope = scope.with_variables(variable)
    function = _tidied(translate(formula, scope))
    if not isinstance(function, sympy.Expr) or function.is_Matrix or function.free_symbols - {variable}:
        raise MeaningError("only a function of one variable can be plotted", formula.strokes)
    return Answer((value_of(function),), curves.sample(real_roots(function), variable, question.span))
