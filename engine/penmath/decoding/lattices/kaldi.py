"""Kaldi's text archives, as `lattice-copy` writes them to `ark,t:`.

Each lattice is a line with its key, lines as in OpenFst's text, and an empty line. A weight is a pair of
costs, `GRAPH,ACOUSTIC`. A compact lattice is an acceptor whose weights have a third part, the transition ids
of the frames: `0 1 WORD 3.5,10.25,4_4_7`. The other kind is a transducer from transition ids to words.
"""

import re

from penmath.decoding.lattices.lines import Line, Scales, Written, scaled
from penmath.errors import PenmathError

_DECIMAL_COMMA = re.compile(r"[-−]?[0-9]*,[0-9]+(?:[eE][-+]?[0-9]+)?")
_PAIR = re.compile(r"[^,]+,[^,]+(?:,[0-9_]*)?")


def recognises(lines: list[Line]) -> bool:
    """Whether the lines are Kaldi's and not plain OpenFst text. Raises where they could be either."""
    first, *rest = lines
    if len(first.fields) == 1 and rest:
        key = first.fields[0]
        if not key.isdecimal() or (
            len(rest[0].fields) > 2 and all(key not in line.fields[:2] for line in rest)
        ):
            return True
    pairs = [line for line in lines if len(line.fields) in (2, 4, 5) and _PAIR.fullmatch(line.fields[-1])]
    pairs = [line for line in pairs if re.match(r"[-−+.0-9]|inf", line.fields[-1], re.IGNORECASE)]
    if any(not _DECIMAL_COMMA.fullmatch(line.fields[-1]) for line in pairs):
        return True
    # Kaldi writes a bare pair only on a transducer's arc or a final state, and never a single number.
    weighted = [line for line in lines if len(line.fields) in (2, 5)]
    if pairs and pairs == weighted and {len(line.fields) for line in lines} & {3, 5} == {5}:
        raise pairs[0].mistake(
            f"{pairs[0].fields[-1]} could be Kaldi's pair of costs or one number with a decimal comma; "
            "say --form kaldi or --form transducer"
        )
    return False


def parse(lines: list[Line], scales: Scales, side: str) -> list[Written]:
    entries: list[tuple[str | None, list[Line]]] = []
    for line, following in zip(lines, [*lines[1:], None], strict=True):
        # A number alone is a final state, unless it opens an entry that goes on.
        opens = line.after_gap and following is not None and (not following.after_gap or not entries)
        if len(line.fields) == 1 and (opens or not line.fields[0].isdecimal()):
            entries.append((line.fields[0], []))
        elif entries:
            entries[-1][1].append(line)
        else:
            entries.append((None, [line]))
    return [_lattice(key, body, scales, side) for key, body in entries]


def _lattice(key: str | None, lines: list[Line], scales: Scales, side: str) -> Written:
    written = Written("kaldi", key, lines[0].state(0) if lines else 0)
    for line in lines:
        *fields, last = line.fields
        weighted = len(fields) in (1, 4) or (len(fields) == 3 and last.count(",") == 2)
        penalty = _penalty(line, last, scales) if weighted else 0.0
        labels = line.fields[2 : len(line.fields) - weighted]
        if len(line.fields) <= 2:
            written.finals[line.state(0)] = penalty
        elif len(line.fields) > 5 or (len(labels) == 2 and not weighted and _looks_like_weight(last)):
            raise line.mistake(
                "Kaldi's arc is FROM TO WORD GRAPH,ACOUSTIC,IDS or FROM TO ID WORD GRAPH,ACOUSTIC"
            )
        else:
            written.arcs.append((line.state(0), line.state(1), labels[0 if side == "input" else -1], penalty))
    if lines and not written.finals:
        raise PenmathError(f"no state of {key or 'the lattice'} is final; the file may be cut short")
    return written


def _looks_like_weight(field: str) -> bool:
    """Whether a field in a word's place is a decimal or a pair, such as 3.5 or 3.5,10.2."""
    return bool(re.fullmatch(r"-?[0-9]+[.,][-0-9.,e]+", field))


def _penalty(line: Line, weight: str, scales: Scales) -> float:
    if not _PAIR.fullmatch(weight):
        raise line.mistake(f"{weight[:40]!r} is not Kaldi's pair of costs, GRAPH,ACOUSTIC")
    graph, acoustic = (line.value(cost, "the cost") for cost in weight.split(",")[:2])
    acoustic_scale, language_scale = (1.0 if scale is None else scale for scale in scales)
    return scaled((language_scale, graph), (acoustic_scale, acoustic))
