"""From an automaton to an expression by Arden's method, with loops split out (sections 2.2, 5.2)."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias
from unicodedata import combining

from penmath.patterns.augmented.acceptors import Acceptor

MAX_LENGTH = 20_000
"""Characters of an expression, which can grow exponentially with the states."""


class _Factor(NamedTuple):
    text: str
    operand: _Expression = ()
    """What a star repeats; empty for other factors."""


_Expression: TypeAlias = tuple[_Factor, ...]
"""A concatenation. With no factors it is λ."""


class _TooLongError(Exception):
    pass


def to_pattern(acceptor: Acceptor) -> str | None:
    """A pattern for the language of `acceptor`; None where it would be too long."""
    try:
        return _text(_solve(acceptor))
    except _TooLongError:
        return None


def _solve(acceptor: Acceptor) -> _Expression:
    # entering[j][i] holds the terms of α_ij, the ways from i to j through states already eliminated.
    entering: list[dict[int, list[_Expression]]] = [{} for _ in acceptor.arcs]
    leaving = [set(arcs.values()) for arcs in acceptor.arcs]
    loops: list[list[_Expression]] = []
    for state, arcs in enumerate(acceptor.arcs):
        for target in leaving[state]:
            entering[target][state] = [_letters(letter for letter in arcs if arcs[letter] == target)]
        loops.append(entering[state].pop(state, []))

    # tails[i] holds the terms of P_i (equation 14), the ways from i to acceptance through later states.
    tails: list[list[_Expression]] = [[()] if state in acceptor.finals else [] for state in range(len(loops))]
    for state in reversed(range(len(loops))):
        # Equation 9, (P + Q)* = (P*Q)*P*, keeps a state's loops apart from its other circuits.
        staying = _star(_union(loops[state])) if loops[state] else ()
        if circuits := entering[state].pop(state, None):
            staying = _concatenation(_star(_concatenation(staying, _union(circuits))), staying)
        for source in (source for source in entering[state] if source < state):
            arriving = _concatenation(_union(entering[state][source]), staying)
            if tails[state]:
                tails[source].insert(0, _concatenation(arriving, _union(tails[state])))
            for target in sorted(target for target in leaving[state] if target < state):
                onward = _concatenation(arriving, _union(entering[target][state]))
                entering[target].setdefault(source, []).append(onward)
                leaving[source].add(target)
    return _concatenation(staying, _union(tails[0]))


def _text(expression: _Expression) -> str:
    text = "".join(factor.text for factor in expression)
    if len(text) > MAX_LENGTH:
        raise _TooLongError
    return text


def _letters(letters: Iterable[str]) -> _Expression:
    # A combining accent goes by its code, or it would join whatever the pattern has before it.
    escaped = [rf"\U{ord(letter):08x}" if combining(letter) else re.escape(letter) for letter in letters]
    return (_Factor(escaped[0] if len(escaped) == 1 else f"[{''.join(escaped)}]"),)


def _bracketed(expression: _Expression) -> str:
    """The expression, in brackets if it needs them as an operand of `*` or `?`."""
    text = _text(expression)
    bare = len(expression) == 1 and not expression[0].operand and not text.endswith("?")
    return text if bare else f"({text})"


def _star(operand: _Expression) -> _Expression:
    return (_Factor(_bracketed(operand) + "*", operand),)


def _concatenation(first: _Expression, second: _Expression) -> _Expression:
    """By equation 7, (PQ)*P = P(QP)*, a repeated part comes out whole: `ab(ab)*` and not `a(ba)*b`."""
    factors = list(first)
    for factor in second:
        operand = factors[-1].operand if factors else ()
        if len(operand) > 1 and operand[0] == factor:
            factors[-1:] = factor, *_star((*operand[1:], factor))
        else:
            factors.append(factor)
    _text(expression := tuple(factors))
    return expression


def _union(terms: list[_Expression]) -> _Expression:
    """The terms' union, with their common ending taken out so that branches do not each repeat it."""
    shared = 0
    while all(len(term) > shared and term[-1 - shared] == terms[0][-1 - shared] for term in terms):
        shared += 1
    ending = terms[0][len(terms[0]) - shared :]
    beginnings = [term[: len(term) - shared] for term in terms if len(term) > shared]
    if not beginnings:
        return ending
    text = _bracketed(beginnings[0]) if len(beginnings) == 1 else f"({'|'.join(map(_text, beginnings))})"
    return (_Factor(text + "?" * (len(beginnings) < len(terms))), *ending)
