"""How a correction meets earlier ones: it holds only what it changes, and trims what disagrees with it."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from penmath.notation.layout import Layout
from penmath.parsing.locks import Facts, Lock, trees_of


def settled(locks: Iterable[Lock]) -> tuple[Lock, ...]:
    """The locks, oldest first, each without what newer ones contradict.

    It finds what can be told without parsing. Settling the result again changes nothing.
    A confirmation trims no correction, and keeps only the strokes of which nothing newer speaks.
    """
    kept: list[Lock] = []
    newer, taken = Facts(), set[int]()
    # A lock that says all there is to say of some strokes replaces one of its sort on the same strokes.
    decided: set[tuple[frozenset[int], bool]] = set()
    confirmed = set[int]()
    for old in reversed(list(locks)):
        if old.confirms:
            own = old.strokes - taken - confirmed
            kept += filter(None, [old if own == old.strokes else old.only(own)])
            confirmed |= old.strokes
            continue
        is_semantic = old.kind is not None
        lock = old if is_semantic or taken.isdisjoint(old.strokes) else _trimmed(old, newer)
        if lock is None or (lock.strokes, is_semantic) in decided or (lock.anchors and lock in kept):
            continue
        kept.append(lock)
        if not lock.anchors:
            decided.add((lock.strokes, is_semantic))
        if not is_semantic:
            newer.add(lock.facts)
            taken |= lock.strokes
    return tuple(reversed(kept))


def _trimmed(old: Lock, newer: Facts) -> Lock | None:
    """What is left of an expression lock. A symbol that got another label keeps its links."""
    left, successors = Facts(), {}
    for strokes, label in old.facts.labels.items():
        met = [other for other in newer.labels if not strokes.isdisjoint(other)] or [strokes]
        if strokes <= met[0]:
            own = successors[strokes] = met[0]
            is_relabelled = own in newer.labels and own not in newer.anchors and newer.labels[own] != label
            left.labels[own] = newer.labels[own] if is_relabelled or own != strokes else label
            if strokes in old.facts.anchors or is_relabelled or own != strokes:
                left.anchors.add(own)

    links = dict(newer.links)
    for old_child, (old_parent, link) in old.facts.links.items():
        if old_child in successors and old_parent in successors:
            child, place = successors[old_child], (successors[old_parent], link)
            top = place[0]
            while top in links:
                top = links[top][0]
            is_free = child not in links and place not in links.values() and top != child
            if is_free or links.get(child) == place:
                left.links[child] = links[child] = place
    return old if left == old.facts else left.lock()


def salvaged(old: Lock, is_possible: Callable[[Lock], bool]) -> Lock | None:
    """As much of an expression lock as is still possible, tried one label and then one link at a time."""
    left = Facts(old.facts.labels, set(old.facts.labels))

    def extended(more: Facts) -> Facts:
        return more if (lock := more.lock()) and is_possible(lock) else left

    for symbol in old.labelled:
        left = extended(replace(left, anchors=left.anchors - {symbol.strokes}))
    for child, place in old.facts.links.items():
        left = extended(replace(left, links=left.links | {child: place}))
    return left.lock()


def changes(wanted: Layout, shown: Layout) -> Facts:
    """The symbols and links of `wanted` that `shown` lacks.

    A link is not new just because one of its ends was regrouped: in a13 read as aB, B follows a as 1 did.
    """
    new, old = Lock(wanted).facts, Lock(shown).facts
    found = Facts(dict(new.labels))
    found.anchors = {strokes for strokes, label in new.labels.items() if old.labels.get(strokes) == label}
    hung = {stroke: place for child, place in old.links.items() for stroke in child}
    for child, (parent, link) in new.links.items():
        places = (hung[stroke] for stroke in child if stroke in hung)
        if not any(way == link and not parent.isdisjoint(other) for other, way in places):
            found.links[child] = parent, link
    return found


def separate_locks(facts: Facts) -> list[Lock]:
    """One lock for each set of symbols that links join, so that each can be released by itself."""
    whole = facts.lock()
    return [lock for strokes in trees_of(whole) if (lock := whole.only(strokes))] if whole else []
