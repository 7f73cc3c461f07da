"""HTK's Standard Lattice Format (SLF): lines of `NAME=VALUE` fields for a header, nodes and links.

A word stands on a link, or on the node that the link ends in. Scores are log-likelihoods, so a link's penalty
is minus its total, which HTK takes as `acscale·a + lmscale·l + prscale·r`, plus `wdpenalty` for a word.
"""

import math
import re
from typing import NamedTuple

from penmath.decoding.lattices.lines import Line, Scales, Written, scaled
from penmath.errors import PenmathError

_FIELD = re.compile(r"""\s*(\w+)=("(?:[^"\\]|\\.)*+"(?!\S)|'(?:[^'\\\s]|\\.)++'(?!\S)|(?:[^ \t\\]|\\.?)*+)""")
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|.)", re.DOTALL)
_SHORT_NAMES = {
    "VERSION": "V", "UTTERANCE": "U", "NODES": "N", "LINKS": "L", "WORD": "W", "START": "S", "END": "E",
    "acoustic": "a", "language": "l",
}  # fmt: skip
_NO_WORD = "!NULL"


class _Record(NamedTuple):
    line: Line
    fields: dict[str, str]

    def whole(self, name: str) -> int:
        text = self.fields.get(name, "")
        if not (text.isdecimal() and len(text) < 19):
            raise self.line.mistake(f"expected {name}= and a whole number")
        return int(text)

    def number(self, name: str, default: float) -> float:
        return self.line.value(self.fields[name], f"{name}=") if name in self.fields else default


def recognises(lines: list[Line]) -> bool:
    return bool(re.match(r"\w+=", lines[0].fields[0])) and any(
        line.fields[0].startswith(("J=", "I=", "N=", "NODES=")) for line in lines
    )


def parse(lines: list[Line], scales: Scales) -> list[Written]:
    """A header that follows nodes or links begins another lattice."""
    parts: list[tuple[list[_Record], list[_Record]]] = []
    for record in map(_record, lines):
        in_body = "I" in record.fields or "J" in record.fields
        if "SUBLAT" in record.fields or ("I" in record.fields and "L" in record.fields):
            raise record.line.mistake("sub-lattices are not read; expand them into the main one first")
        if not parts or (parts[-1][1] and not in_body):
            parts.append(([], []))
        parts[-1][in_body].append(record)
    return [_lattice(header, body, scales) for header, body in parts]


def _record(line: Line) -> _Record:
    fields, at, text = {}, 0, line.text.rstrip()
    while at < len(text):
        if not (found := _FIELD.match(text, at)):
            raise line.mistake(f"{text[at:].split()[0][:40]!r} is not a field of the form NAME=VALUE")
        fields[_SHORT_NAMES.get(found[1], found[1])], at = _unescaped(line, found[2]), found.end()
    return _Record(line, fields)


def _unescaped(line: Line, value: str) -> str:
    """HTK writes each byte beyond ASCII as a backslash and three octal digits."""
    if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
        value = value[1:-1]
    if "\\" not in value:
        return value
    data = _ESCAPE.sub(lambda code: bytes([int(code[1], 8)]) if code[1][1:] else code[1], value.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        raise line.mistake(f"the escapes in {value[:40]} are not UTF-8 text") from None


def _lattice(header: list[_Record], body: list[_Record], scales: Scales) -> Written:
    def setting(name: str) -> _Record | None:
        return next((record for record in header if name in record.fields), None)

    def factor(name: str, default: float, chosen: float | None = None) -> float:
        record = setting(name)
        return chosen if chosen is not None else record.number(name, default) if record else default

    words = {record.whole("I"): record.fields.get("W", _NO_WORD) for record in body if "I" in record.fields}
    links = [record for record in body if "J" in record.fields]
    # Nodes need not be listed where the words stand on the links.
    for name, found, kind in (("L", len(links), "links"), ("N", len(words) or None, "nodes")):
        if (record := setting(name)) and found not in (None, record.whole(name)):
            raise record.line.mistake(f"it announces {record.whole(name):,} {kind}, and {found:,} follow")
    base, word_penalty = factor("base", math.e), factor("wdpenalty", 0.0)
    factors = {
        "a": factor("acscale", 1.0, scales.acoustic),
        "l": factor("lmscale", 1.0, scales.language),
        "r": factor("prscale", 1.0),
    }

    written = Written("htk", record.fields["U"] if (record := setting("U")) else None)
    for link in links:
        source, target = link.whole("S"), link.whole("E")
        if words and not (source in words and target in words):
            raise link.line.mistake("the link joins a node that is not defined")
        word = link.fields.get("W", words.get(target, _NO_WORD))
        costs = [(scale, _cost(link, name, base)) for name, scale in factors.items() if name in link.fields]
        written.arcs.append((source, target, word, scaled(*costs) - word_penalty * (word != _NO_WORD)))

    sources, targets = {arc[0] for arc in written.arcs}, {arc[1] for arc in written.arcs}
    nodes = sources | targets or set(words)
    start = record.whole("start") if (record := setting("start")) else _only(nodes - targets, "start")
    end = record.whole("end") if (record := setting("end")) else _only(nodes - sources, "end")
    # No link ends in the first node, so its word gets an arc of its own.
    written.start, written.finals = -1, {end: 0.0}
    written.arcs.append((-1, start, words.get(start, _NO_WORD), 0.0))
    return written


def _cost(link: _Record, name: str, base: float) -> float:
    """Minus a score's natural logarithm. A base of 0 says that scores are no logarithms, and 1 means e."""
    score = link.number(name, 0.0)
    if base < 0 or (base == 0 and score < 0):
        raise link.line.mistake(f"{name}={score:g} is no score under base={base:g}")
    if base == 0:
        return -math.log(score) if score else math.inf
    return -score * (1.0 if base == 1 else math.log(base))


def _only(nodes: set[int], role: str) -> int:
    if len(nodes) != 1:
        raise PenmathError(f"{len(nodes):,} nodes could be the {role}; name one in the header, as {role}=N")
    return next(iter(nodes))
