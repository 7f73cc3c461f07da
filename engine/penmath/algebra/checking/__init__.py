"""Checking a page of working, line by line. A line is wrong only with a witness.

`working` walks the lines and keeps their definitions in `scopes`. It hands each step to `equations` (the
solutions stay the same) or to `sides`, which asks `claims` (a = b) or `rows` (row operations). Before a
line is blamed, other meanings and readings are tried here.
"""

from collections.abc import Sequence
from dataclasses import replace

from penmath.algebra.checking.working import Working
from penmath.algebra.doubts import Doubts
from penmath.algebra.meaning import interpret
from penmath.algebra.questions import Finding, Note, Question, Verdict
from penmath.algebra.scope import Scope

MAX_DIGITS = 100_000
"""The largest exponent that a check works out."""


def check(question: Question) -> tuple[Finding, ...]:
    findings, doubts = _walk(question)
    for place in range(len(findings)):
        if findings[place].verdict is not Verdict.WRONG:
            continue
        for doubt in doubts:
            changed = question.taking(doubt.other)
            if _mends(second := _walk(changed, place)[0], findings, place):
                question, (findings, doubts) = changed, _walk(changed)
                note = replace(
                    doubt, taken=doubt.other.meaning, other=replace(doubt.other, meaning=doubt.taken)
                ).note()
                findings[place] = replace(second[place], notes=(note,))
                break
    return tuple(_with_rival(question, findings, place) for place in range(len(findings)))


def _walk(question: Question, last: int | None = None) -> tuple[list[Finding], Doubts]:
    """The findings up to the line at `last`, or all."""
    doubts, split = Doubts(question.choices), len(question.above)
    page = interpret((*question.above, *question.lines), doubts)
    working = Working(Scope(doubts=doubts, max_digits=MAX_DIGITS), page[:split], page[split:])
    return [
        working.judge(place) for place in range(len(question.lines) if last is None else last + 1)
    ], doubts


def _mends(second: Sequence[Finding], first: Sequence[Finding], place: int) -> bool:
    """Whether the line becomes right, and no other line wrong."""
    pairs = zip(second, first, strict=False)
    return second[place].verdict is Verdict.OK and all(
        new.verdict is not Verdict.WRONG or old.verdict is Verdict.WRONG for new, old in pairs
    )


def _with_rival(question: Question, findings: Sequence[Finding], place: int) -> Finding:
    """A wrong line may only have been misread, or the line before it may have been."""
    finding = findings[place]
    if finding.verdict is not Verdict.WRONG:
        return finding
    last = min(place + 1, len(findings) - 1)
    for rival in question.rivals:
        line = rival.line - len(question.above)
        if line in (place, place - 1) and _mends(_walk(question.taking(rival), last)[0], findings, place):
            text = f"it is right if {'it' if line == place else f'line {line + 1}'} reads {rival.shown}"
            label = f"{'it' if line == place else 'the line before'} reads {rival.shown}"
            note = Note(f"{text[0].upper()}{text[1:]}.", rival.strokes, rival, label)
            return Finding(Verdict.UNKNOWN, text, (note,))
    return finding
