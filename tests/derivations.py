"""Random layouts, and random readings of a grammar, made without the parser."""

from collections import defaultdict
from itertools import count

from penmath.grammar import load_grammar
from penmath.grammar.productions import productions
from penmath.grammar.rules import Terminal, Wildcard
from penmath.notation.layout import Link, Symbol
from penmath.notation.reading import Reading, joined, wrapped
from penmath.notation.symbols import LABELS

AWKWARD = ("-", "(", "|", r"\prime", r"\sqrt", r"\sum")
OF_ROLE = {
    "letter": [r"\beth", r"\mathfrak{g}"],
    "operator": [r"\boxplus"],
    "relation": [r"\prec", r"\not\subset"],
    "large": [r"\coprod"],
    "integral": [r"\iiiint"],
    "bars": [r"\Vert"],
    "accent": [r"\check"],
    "name": [r"\operatorname{Spec}", r"\hom"],
    "text": [r"\text{ so }"],
}


def random_layout(draw):
    """Any symbols, joined by any of the links that need no grid."""
    layout = [Symbol(draw.choice(LABELS), frozenset({0}))]
    for _ in range(draw.randint(0, 6)):
        place = (
            draw.randrange(len(layout)),
            draw.choice([Link.RIGHT] * 4 + [*list(Link)[:7], Link.PRESUBSCRIPT]),
        )
        if all((s.parent, s.link) != place for s in layout):
            label = draw.choice(
                draw.choice([LABELS, ["x", "2", "-", "(", "]", r"\prime", r"\sqrt", r"\sum"]])
            )
            layout.append(Symbol(label, frozenset({len(layout)}), *place))
    return tuple(layout)


def holds(lock, layout):
    """Whether `layout` has the symbols and links of an expression lock."""

    def is_read_as(position, found):
        own = lock.layout[position]
        if position in lock.anchors:
            return own.strokes <= found.strokes
        return (own.strokes, own.label) == (found.strokes, found.label)

    def hangs(own, found):
        return own.parent is None or (own.link == found.link and is_read_as(own.parent, layout[found.parent]))

    return all(
        any(is_read_as(position, found) and hangs(own, found) for found in layout)
        for position, own in enumerate(lock.layout)
    )


def holds_without_a_grid(layout):
    """TeX sets what lies inside a letter or a lone bracket beside it, and there it is read back."""
    gridded = any(symbol.link in (Link.COLUMN, Link.ROW) for symbol in layout)
    holders = [layout[symbol.parent].label for symbol in layout if symbol.link is Link.INSIDE]
    return len(holders) - holders.count(r"\sqrt") > gridded


class Derivations:
    """`any()` may also give one of `extra_labels`."""

    def __init__(self, grammar, extra_labels=()):
        self._pools = [LABELS, (*AWKWARD, *extra_labels)]
        self._productions = productions(load_grammar(grammar))
        self._by_name = defaultdict(list)
        for production in self._productions:
            self._by_name[production.name].append(production)
        self._least = dict.fromkeys(self._by_name, 99)
        while (least := {n: min(map(self._size, ps)) for n, ps in self._by_name.items()}) != self._least:
            self._least = least

    def of_each_production(self, random, spare=5):
        """A reading for each production, with up to `spare` more symbols than it needs."""
        for production in self._productions:
            if self._size(production) <= 6 and production.line:
                yield self._apply(production, random.randint(0, spare), random, count())

    def _size(self, production):
        return sum(self._least.get(part, 1) for part in production.parts)

    def _apply(self, production, spare, random, ids):
        shares = random.choices(range(len(production.parts)), k=spare)
        parts = [self._derive(part, shares.count(n), random, ids) for n, part in enumerate(production.parts)]
        if len(parts) > 1:
            return joined(production.form, parts)
        return (
            parts[0] if parts[0].children and production.form.idle else wrapped(parts[0], production.form, 0)
        )

    def _pool(self, wildcard, random):
        return OF_ROLE[wildcard.role] if wildcard.role else random.choice(self._pools)

    def _derive(self, part, spare, random, ids):
        if isinstance(part, Terminal | Wildcard):
            label = part.label if isinstance(part, Terminal) else random.choice(self._pool(part, random))
            return Reading(frozenset({next(ids)}), (), (), 0.0, label)
        room = self._least[part] + spare
        production = random.choice([each for each in self._by_name[part] if self._size(each) <= room])
        return self._apply(production, room - self._size(production), random, ids)
