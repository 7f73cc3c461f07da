"""Answering a question. This can take for ever: `penmath.algebra.process` sets the limits."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import sympy
from sympy.integrals.risch import NonElementaryIntegral

from penmath.algebra import curves, solving
from penmath.algebra.expressions import name_entries, translate, values_of
from penmath.algebra.lines import asks_value, definitions, is_number, subject, walk
from penmath.algebra.printing import DECIMAL_DIGITS, value_of
from penmath.algebra.questions import Answer, MeaningError, Operation, Question, Value
from penmath.algebra.scope import Scope
from penmath.errors import PenmathError
from penmath.notation.templates import Node

NUMERIC_DIGITS = 15
_SURE_BITS = 34
"""Enough for DECIMAL_DIGITS."""
_USUAL_UNKNOWNS = ("x", "y", "z", "t")
_UNDONE = (sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit)


def answer(question: Question) -> Answer:
    try:
        return _answer(question)
    except (PenmathError, MemoryError):
        raise
    except RecursionError:
        raise MeaningError("the expression is nested too deeply to calculate with") from None
    except OverflowError:
        raise MeaningError("a number is too large to calculate with") from None
    except Exception as error:  # SymPy gives up with exceptions of many kinds.
        reason = next(iter(str(error).strip().splitlines()), type(error).__name__)
        raise MeaningError(f"SymPy found no answer: {reason[:200]}") from None


def _answer(question: Question) -> Answer:
    scope = Scope().below(question.above)
    if question.operation is Operation.SOLVE:
        return Answer(tuple(_solve(question, scope)))
    if question.operation is Operation.PLOT:
        return _plot(question, scope)
    values = [
        _as_written(value_of(result), line)
        for line, above in _wanted(question)
        for result in _results(question, line, scope.below(above))
    ]
    return Answer(tuple(values))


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
        yield from values_of(subject(line), scope)
    elif operation in _REWRITES:
        for value in values_of(subject(line), scope):
            yield _REWRITES[operation](_evaluate(value, scope))
    else:
        formula = _formula(line)
        variable = _unknowns([formula], scope, question.variable)[0]
        scope = scope.with_variables(variable)
        calculus = sympy.Derivative if operation is Operation.DIFFERENTIATE else sympy.Integral
        for value in values_of(formula, scope):
            if not isinstance(value, sympy.Expr):
                raise MeaningError(f"there is no function here to {operation}", formula.strokes)
            yield _evaluate(calculus(value, variable), scope)


def _formula(line: Node) -> Node:
    """Of y = x² or f(x) = x², the right side."""
    return next((definition.body for definition in definitions(line)), subject(line))


def _unknowns(nodes: Sequence[Node], scope: Scope, chosen: str | None) -> list[sympy.Symbol]:
    """The variables, likeliest first. If earlier lines give every one a value, those values are ignored."""
    if chosen:
        scope = scope.with_variables(sympy.Symbol(chosen))
    functions = {name: entry for name, entry in scope.defined.items() if entry[0].parameters}
    for attempt in (scope, replace(scope, defined=functions)):
        names = {s.name for node in nodes for s in translate(node, attempt).free_symbols if s.is_Symbol}
        if names:
            break
    else:
        return [sympy.Symbol(chosen or _USUAL_UNKNOWNS[0])]
    if chosen and chosen not in names:
        raise MeaningError(f"{chosen} does not occur here; the variables are {', '.join(sorted(names))}")
    likely = [name for name in (chosen, *_USUAL_UNKNOWNS) if name in names]
    return [sympy.Symbol(name) for name in dict.fromkeys([*likely, *sorted(names)])]


def _evaluate(value: sympy.Basic, scope: Scope) -> sympy.Basic:
    """Carry out sums, limits, derivatives and integrals."""
    if value.has(sympy.Abs):  # Bars are about real numbers, and SymPy's variables are complex.
        real = {s: sympy.Symbol(s.name, real=True) for s in value.atoms(sympy.Symbol) if not s.is_Dummy}
        value = value.xreplace(real)
    value = name_entries(value.replace(lambda part: isinstance(part, sympy.Limit), _take_limit).doit(), scope)
    if value.has(sympy.zoo, sympy.nan, sympy.AccumBounds):
        raise MeaningError("the result is undefined")
    if isinstance(value, sympy.Expr) and not value.is_Matrix and value.is_number:
        return _approximate(value) if value.has(*_UNDONE) else sympy.simplify(value)
    if any(len(limits) == 1 for integral in value.atoms(sympy.Integral) for limits in integral.limits):
        raise MeaningError("no closed form of the integral was found")
    if isinstance(value, sympy.Rel) and not value.free_symbols:
        return sympy.simplify(value)
    return value


def _take_limit(limit: sympy.Limit) -> sympy.Expr:
    body, variable, point, direction = limit.args
    sides = {sympy.limit(body.doit(), variable, point, side) for side in str(direction)}
    if len(sides) > 1 or any(side.has(sympy.AccumBounds) for side in sides):
        raise MeaningError("the limit does not exist")
    return sides.pop()


def _approximate(number: sympy.Expr) -> sympy.Expr:
    """A number that has no closed form, if its digits can be vouched for."""
    number = number.replace(NonElementaryIntegral, sympy.Integral)  # evalf does not know the subclass.
    diverges = any(series.is_convergent() is sympy.false for series in number.atoms(sympy.Sum))
    fine = number if diverges else number.evalf(NUMERIC_DIGITS)
    # SymPy lowers a Float's precision to the digits that it is sure of.
    if fine.has(*_UNDONE) or any(part._prec < _SURE_BITS for part in fine.atoms(sympy.Float)):
        raise MeaningError("no value was found; it may diverge")
    return fine.evalf(DECIMAL_DIGITS)


def _numeric(value: sympy.Basic) -> sympy.Basic:
    if isinstance(value, sympy.Tuple | sympy.And):
        return value.func(*map(_numeric, value.args))
    return value.evalf(NUMERIC_DIGITS) if hasattr(value, "evalf") else value


def _factor(value: sympy.Basic) -> sympy.Basic:
    if value.is_Rational and abs(value) not in (0, 1):
        primes = sympy.factorrat(value).items()
        powers = [sympy.Pow(p, n, evaluate=False) if n != 1 else sympy.Integer(p) for p, n in sorted(primes)]
        return sympy.Mul(*powers, evaluate=False)
    return value.applyfunc(sympy.factor) if value.is_Matrix else sympy.factor(value)


_REWRITES: dict[Operation, Callable[[sympy.Basic], sympy.Basic]] = {
    Operation.EVALUATE: lambda value: value,
    Operation.NUMERIC: _numeric,
    Operation.SIMPLIFY: sympy.simplify,
    Operation.EXPAND: lambda value: sympy.expand(value, trig=True),
    Operation.FACTOR: _factor,
}


def _solve(question: Question, scope: Scope) -> Iterator[Value]:
    # A function is no unknown, so its definition is never one of the equations.
    functions = [line for line in question.lines[:-1] if any(d.parameters for d in definitions(line))]
    scope = scope.below(functions)
    lines = tuple(subject(line) for line in question.lines if line not in functions)
    unknowns = _unknowns(lines, scope, question.variable)
    scope = scope.with_variables(*unknowns[: len(lines)])
    whole = Node("LIST", lines)
    found: list[Value] = []

    def admits(solution: solving.Solution) -> bool:
        """SymPy cancels x²/x as it is built, and forgets that x cannot be 0."""
        try:
            translate(whole, scope.binding({unknown.name: value for unknown, value in solution.items()}))
        except MeaningError:
            return False
        return True

    for value in values_of(whole, scope):
        system = _evaluate(sympy.Tuple(*solving.conditions(value)), scope)
        as_evaluated = {symbol.name: symbol for symbol in system.atoms(sympy.Symbol)}
        variables = [as_evaluated.get(unknown.name, unknown) for unknown in unknowns]
        found += solving.solve(system.args, variables, admits, all_unknowns=question.variable is None)
    return iter(dict.fromkeys(found))


def _plot(question: Question, scope: Scope) -> Answer:
    line, above = _wanted(question)[-1]
    formula, scope = _formula(line), scope.below(above)
    variable = sympy.Symbol(_unknowns([formula], scope, question.variable)[0].name, real=True)
    scope = scope.with_variables(variable)
    function = _evaluate(translate(formula, scope), scope)
    if not isinstance(function, sympy.Expr) or function.is_Matrix or function.free_symbols - {variable}:
        raise MeaningError("only a function of one variable can be plotted", formula.strokes)
    return Answer((value_of(function),), curves.sample(function, variable, question.span))
