"""From a pattern to its automaton: parse, check the size, build by Thompson's method, resolve the anchors."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from penmath.patterns.anchors import resolve_anchors
from penmath.patterns.automaton import Arc, Automaton, Event, Mark
from penmath.patterns.charsets import EVERYTHING, CharSet, either_case
from penmath.patterns.collector import collector_paused
from penmath.patterns.parser import parse
from penmath.patterns.syntax import (
    Alternation,
    Anchor,
    Approximate,
    Characters,
    Concatenation,
    Group,
    Node,
    Pattern,
    PatternError,
    Repeat,
    Words,
    walk,
)
from penmath.patterns.wordlists import WordState, minimal_automaton

MAX_STATES = 300_000
"""Room for a full English dictionary several times over, built in about a second."""


@collector_paused()
def compile_pattern(
    pattern: str | Pattern, words: Mapping[str, Iterable[str]] | None = None, *, search: bool = False
) -> Automaton:
    r"""The automaton of the texts that match `pattern` as a whole, with `words[name]` for `\L<name>`.

    With `search` it accepts every text that holds a match, and group 0 marks the match.
    """
    if isinstance(pattern, str):
        pattern = parse(pattern)
    tree = pattern.tree
    if search:
        anything = Repeat(Characters(EVERYTHING), 0, None, lazy=True)
        tree = Concatenation((anything, Group(tree, 0), anything))

    builder = _Builder(_word_lists(tree, words or {}))
    too_large = PatternError(f"it needs more states than the limit of {MAX_STATES:,}", 0, len(pattern.text))
    if builder.size(tree) > MAX_STATES:
        raise too_large
    accept = builder.state()
    start = builder.build(tree, accept)
    automaton = Automaton(pattern, tuple(builder.arcs), start, accept)
    if not builder.anchors:
        return automaton
    if resolved := resolve_anchors(automaton, builder.anchors, MAX_STATES):
        return resolved
    raise too_large


def _word_lists(tree: Node, words: Mapping[str, Iterable[str]]) -> dict[str, tuple[WordState, ...]]:
    lists = {}
    for node in walk(tree):
        if isinstance(node, Words) and node.name not in lists:
            if node.name not in words:
                raise PatternError(f"there is no word list named {node.name}", *node.span)
            lists[node.name] = minimal_automaton(words[node.name], node.name)
    return lists


class _Builder:
    """Builds from the end backwards, so that each part is made knowing the state that follows it."""

    def __init__(self, lists: dict[str, tuple[WordState, ...]]) -> None:
        self.lists = lists
        self.arcs: list[tuple[Arc, ...]] = []
        self.anchors: dict[int, Anchor] = {}

    def size(self, node: Node) -> int:
        """A bound on the states and the work that `node` takes."""
        match node:
            case Concatenation(parts) | Alternation(parts):
                return max(1, sum(map(self.size, parts)))
            case Repeat(body, least, None):
                return (least + 1) * self.size(body) + 4
            case Repeat(body, least, int(most)):
                return most * self.size(body) + most - least + 1
            case Group(body) | Approximate(body):
                return self.size(body) + 2
            case Words(name):
                return len(self.lists[name])
        return 1

    def state(self, *arcs: Arc) -> int:
        self.arcs.append(arcs)
        return len(self.arcs) - 1

    def marked(self, event: Event, number: int | None, then: int) -> int:
        return then if number is None else self.state(Arc(then, mark=Mark(event, number)))

    def build(self, node: Node, then: int) -> int:
        """The state from which reading `node` leads to `then`."""
        match node:
            case Characters(characters):
                return self.state(Arc(then, characters)) if characters else self.state()
            case Concatenation(parts):
                for part in reversed(parts):
                    then = self.build(part, then)
                return then
            case Alternation(options):
                return self.state(*[Arc(self.build(option, then)) for option in options])
            case Repeat():
                return self.repeat(node, then)
            case Group(body, number):
                inside = self.build(body, self.marked(Event.GROUP_CLOSES, number, then))
                return self.marked(Event.GROUP_OPENS, number, inside)
            case Approximate(body, _, index):
                inside = self.build(body, self.marked(Event.LIMITS_CLOSE, index, then))
                return self.marked(Event.LIMITS_OPEN, index, inside)
            case Words():
                return self.words(node, then)
            case Anchor():
                state = self.state(Arc(then))
                self.anchors[state] = node
                return state

    def repeat(self, node: Repeat, then: int) -> int:
        entry = leave = self.marked(Event.STAR_CLOSES, node.star, then)

        def choice(again: int) -> tuple[Arc, Arc]:
            return (Arc(leave), Arc(again)) if node.lazy else (Arc(again), Arc(leave))

        copies = node.least
        if node.most is None:
            loop = self.state()
            body = self.marked(Event.STAR_REPEATS, node.star, self.build(node.body, loop))
            self.arcs[loop] = choice(body)
            # The loop's body serves as the last of the copies that must be there.
            entry, copies = (body, copies - 1) if copies else (loop, 0)
        else:
            for _ in range(node.most - node.least):
                entry = self.state(*choice(self.build(node.body, entry)))
        for _ in range(copies):
            entry = self.build(node.body, entry)
        return self.marked(Event.STAR_OPENS, node.star, entry)

    def words(self, node: Words, then: int) -> int:
        first = len(self.arcs)
        for final, arcs in self.lists[node.name]:
            # One arc reads all the characters that lead to the same state (Strauß, example 3).
            by_target: dict[int, str] = {}
            for character, target in arcs:
                by_target[target] = by_target.get(target, "") + character
            reading = [Arc(first + to, _letters(text, node.ignore_case)) for to, text in by_target.items()]
            self.state(*reading, *([Arc(then)] if final else []))
        return len(self.arcs) - 1


@lru_cache(maxsize=4096)
def _letters(text: str, ignore_case: bool) -> CharSet:
    return either_case(CharSet.of(text), False) if ignore_case else CharSet.of(text)
