"""Notation with more than one common meaning: which is taken, and a record of where that happened."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from penmath.algebra.questions import Choice, Note

TOPICS: dict[str, tuple[str, dict[str, str]]] = {
    "angle": ("The angle is", {"radians": "in radians", "degrees": "in degrees"}),
    "log": ("The logarithm is", {"e": "to base e", "10": "to base 10", "2": "to base 2"}),
    "decimal mark": (
        "The number is",
        {"comma": "with the comma as its decimal mark", "point": "with the point as its decimal mark"},
    ),
    "comma": ("The comma is", {"number": "as part of a number", "list": "as parting two entries"}),
    "full stop": ("The dot is", {"number": "as the end of a number", "product": "as a times sign"}),
    "period": ("The last digits are", {"recurring": "as recurring", "once": "as not recurring"}),
    "e": ("The e after a number is", {"exponent": "as a power of ten", "letter": "as a letter"}),
    "mixed number": (
        "A whole number before a fraction is",
        {"sum": "as a mixed number", "product": "as a factor"},
    ),
    "per cent": (
        "The percentage is",
        {"hundredths": "as hundredths", "share": "as a share of what precedes it"},
    ),
    "colons": ("The colons are", {"division": "as divisions", "ratio": "as a ratio"}),
    "small ring": ("The raised 0 or o is", {"degree": "as a degree sign", "power": "as a power"}),
    "two rows": ("The pair in round brackets is", {"binomial": "as a binomial", "vector": "as a vector"}),
    "brackets": ("The letter before brackets is", {"call": "as a function", "product": "as a factor"}),
    "indices": ("The pair after the matrix is", {"entry": "as naming an entry", "vector": "as a vector"}),
    "x": ("The x between two numbers is", {"times": "as a times sign", "letter": "as a letter"}),
    "capital D": ("The D is", {"derivative": "as a derivative", "letter": "as a letter"}),
    "subscript": ("The subscript is", {"derivative": "as a derivative", "name": "as part of a name"}),
    "counting": ("The C with two numbers is", {"count": "as a binomial", "power": "as a power of a name"}),
    "letters": ("The run of letters is", {"name": "as one name", "product": "as a product"}),
    "raised order": (
        "The raised number in brackets is",
        {"derivative": "as a derivative", "power": "as a power"},
    ),
    "raised function": (
        "The function's exponent is",
        {"power": "as a power", "iterate": "as repeated application"},
    ),
    "divisor": (
        "The divisor is",
        {"long": "as all that follows the sign", "short": "as its first factor alone"},
    ),
    "argument": ("The function's argument is", {"long": "as going on", "short": "as ending early"}),
    "reach": (
        "The operator is",
        {"long": "as covering the later terms", "short": "as ending with its own terms"},
    ),
    "mod": ("mod is", {"sum": "as covering the whole sum", "term": "as covering one term"}),
    "numbers": ("The unknown is", {"real": "as real", "complex": "as complex"}),
}
"""For each topic, the subject of its note and the words for each of its meanings."""


@dataclass(frozen=True)
class Doubt:
    """One meaning was taken where another was possible, at each of the places that `other` names."""

    taken: str
    other: Choice
    is_common: bool
    """An uncommon meaning gets no note, but it is tried before a step is called wrong."""

    def note(self, outcome: str = "") -> Note:
        subject, words = TOPICS[self.other.topic]
        text, label = f"{subject} taken {words[self.taken]}", words[self.other.meaning]
        ending = f"; {label}, the answer is {outcome}." if outcome else f", not {label}."
        return Note(text + ending, self.other.strokes, self.other, label)


@dataclass
class Doubts:
    """Makes the choices of one calculation, and keeps what its notes will need."""

    choices: Sequence[Choice] = ()
    remarks: dict[Note, None] = field(default_factory=dict)
    """Notes that offer no other meaning, in order and each once."""
    _places: dict[tuple[str, str, str, bool], frozenset[int]] = field(default_factory=dict)

    def choose(self, topic: str, strokes: frozenset[int], usual: str, other: str, common: bool = True) -> str:
        """The meaning of the notation at `strokes`: the writer's choice, a setting, or else `usual`."""
        setting = self.setting(topic)
        picked = [c.meaning for c in self.choices if c.topic == topic and c.strokes & strokes]
        if setting and not picked:
            return setting
        taken = picked[-1] if picked else usual
        key = (topic, taken, other if taken == usual else usual, common or bool(picked))
        self._places[key] = self._places.get(key, frozenset()) | strokes
        return taken

    def setting(self, topic: str) -> str | None:
        return next((c.meaning for c in reversed(self.choices) if c.topic == topic and not c.strokes), None)

    def remark(self, text: str, strokes: frozenset[int] = frozenset()) -> None:
        self.remarks[Note(text, strokes)] = None

    def __iter__(self) -> Iterator[Doubt]:
        """Like doubts are one, so that sin 30 + cos 60 changes to degrees at a single click."""
        for (topic, taken, other, is_common), strokes in list(self._places.items()):
            yield Doubt(taken, Choice(topic, other, strokes), is_common)
