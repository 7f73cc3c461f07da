"""The regular inference step (section 5.1), which the paper leaves open but for its bias: small and general.

A run of one letter is a length, which the constraints will account for. So the automaton is inferred from the
examples' outlines, where each run is one letter ("aaabb" is "ab"), and then gets a loop wherever a run was
longer. Several inferences are tried, and ranked by the length of the description that each gives of the
outlines. The last resort is Oncina and García's RPNI, which is sure to reject the negative examples.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import log2
from os.path import commonprefix

from penmath.errors import PenmathError
from penmath.patterns.augmented.acceptors import Acceptor, prefix_tree
from penmath.patterns.automaton import Automaton
from penmath.patterns.compiler import compile_pattern

MAX_STATES = 1_000
"""A larger automaton has merely memorised its examples."""
MAX_MERGING_WORK = 5_000_000
"""States copied and letters read while RPNI tries merges: a few seconds."""
_MEMORIES = (1, 2, 3)
"""How many of the last letters make up a state, in each k-testable automaton that is tried."""
_LONGEST_PERIOD = 16


def infer(examples: Sequence[str], negatives: Sequence[str]) -> Iterator[Acceptor]:
    """Automata that accept the examples and reject the negatives, the likeliest first."""
    outlines = ["".join(letter for letter, _ in groupby(example)) for example in examples]
    prefixes = _count_prefixes(outlines)
    candidates = [prefix_tree(outlines)] if prefixes <= MAX_STATES else []
    candidates += [*(_k_testable(outlines, memory) for memory in _MEMORIES), *_folded(outlines)]
    candidates = [candidate.minimised() for candidate in candidates if len(candidate.arcs) <= MAX_STATES]
    # With one outline for all, the examples give no sign that any part of it may repeat.
    alike = len(set(outlines)) == 1
    candidates.sort(key=lambda found: (alike and len(found.arcs) < prefixes, _bits(found, outlines)))
    for candidate in candidates:
        acceptor = _with_loops(candidate, examples)
        if not any(map(acceptor.visits, negatives)):
            yield acceptor.minimised()
    if negatives and (merged := _rpni(prefix_tree(examples), examples, negatives)):
        yield merged.minimised()
    if _count_prefixes(examples) <= MAX_STATES:
        yield prefix_tree(examples).minimised()
    if not negatives:
        yield Acceptor.traced(examples, 0, lambda *_: 0)


def _count_prefixes(texts: Sequence[str]) -> int:
    """The states of their prefix tree, which may be too large to build."""
    shared = map(commonprefix, pairwise(sorted(texts)))
    return 1 + sum(map(len, texts)) - sum(map(len, shared))


def _bits(acceptor: Acceptor, texts: Sequence[str]) -> float:
    """The length of a description of `acceptor`, and then of each choice that `texts` make in it."""
    letters = {letter for arcs in acceptor.arcs for letter in arcs}
    model = sum(map(len, acceptor.arcs)) * log2(len(acceptor.arcs) * max(len(letters), 1))
    choices = [log2(len(arcs) + (state in acceptor.finals)) for state, arcs in enumerate(acceptor.arcs)]
    return model + sum(choices[state] for text in texts for state in acceptor.visits(text) or ())


def _k_testable(texts: Sequence[str], memory: int) -> Acceptor:
    return Acceptor.traced(texts, "", lambda last, letter: (last + letter)[-memory:])


def _with_loops(outline: Acceptor, examples: Sequence[str]) -> Acceptor:
    def step(state: tuple[int, str], letter: str) -> tuple[int, str]:
        return state if letter == state[1] else (outline.arcs[state[0]][letter], letter)

    return Acceptor.traced(examples, (0, ""), step)


def _folded(texts: Sequence[str]) -> Iterator[Acceptor]:
    """After Miclet's uvᵏw: whatever stands twice in a row may stand any number of times."""
    templates = {
        text: _fold([re.escape(letter) for letter in text]) for text in texts if len(text) <= MAX_STATES
    }
    if not templates or len(templates) < len(set(texts)):
        return
    # The texts with most repeats come first; their templates often cover the rest.
    kept: list[Automaton] = []
    try:
        for text in sorted(templates, key=lambda text: (-templates[text].count(")+"), len(templates[text]))):
            if all(template.trace(text) is None for template in kept):
                kept.append(compile_pattern(templates[text]))
            if len(kept) > _LONGEST_PERIOD:
                return
        union = compile_pattern("|".join(template.pattern.text for template in kept))
    except PenmathError:  # too deep or too large to be a likely answer
        return

    def step(states: frozenset[int], letter: str) -> frozenset[int]:
        steps = (step for state in states for step in union.closure(state).steps)
        return frozenset(step.target for step in steps if letter in step.characters)

    yield Acceptor.traced(texts, frozenset({union.start}), step)


def _fold(items: list[str]) -> str:
    """A pattern for the row of `items` with each repeat made a `+`, shortest periods first."""
    period = 1
    while period <= min(len(items) // 2, _LONGEST_PERIOD):
        folded, at = [], 0
        while at < len(items):
            unit, end = items[at : at + period], at + period
            while items[end : end + period] == unit:
                end += period
            repeats = end > at + period
            folded.append(f"(?:{''.join(unit)})+" if repeats else items[at])
            at = end if repeats else at + 1
        items, period = folded, 1 if len(folded) < len(items) else period + 1
    return "".join(items)


def _rpni(tree: Acceptor, examples: Sequence[str], negatives: Sequence[str]) -> Acceptor | None:
    """Merge each state of the prefix tree into the first settled one that lets no negative in."""
    current, settled = tree, [0]
    work, work_per_merge = 0, len(tree.arcs) + sum(map(len, negatives))
    while frontier := [
        (target, state, letter)
        for state in settled
        for letter, target in current.arcs[state].items()
        if target not in settled
    ]:
        target, state, letter = min(frontier)
        for into in settled:
            work += work_per_merge
            if work > MAX_MERGING_WORK:
                return None
            merged = _merge(current, state, letter, into)
            if not any(map(merged.visits, negatives)):
                current = merged
                break
        else:
            settled.append(target)
    return Acceptor.traced(examples, 0, lambda state, letter: current.arcs[state][letter])


def _merge(acceptor: Acceptor, state: int, letter: str, into: int) -> Acceptor:
    """`acceptor` with one arc turned to `into`, and the subtree that it led to folded in there."""
    arcs, finals = [*map(dict, acceptor.arcs)], set(acceptor.finals)
    pending = [(into, arcs[state][letter])]
    arcs[state][letter] = into
    while pending:
        kept, folded = pending.pop()
        if folded in finals:
            finals.add(kept)
        for following, target in arcs[folded].items():
            if arcs[kept].setdefault(following, target) != target:
                pending.append((arcs[kept][following], target))
    return Acceptor(tuple(arcs), frozenset(finals))
