"""OpenFst's text, as `fstprint` writes it and `fstcompile` reads it.

An acceptor's arc is `FROM TO LABEL [PENALTY]`, a transducer's `FROM TO INPUT OUTPUT [PENALTY]`, and a final
state is `STATE [PENALTY]`. The first line's state is the start. Nothing in a file says which kind it holds.
"""

import re

from penmath.decoding.lattices.lattice import check_penalty
from penmath.decoding.lattices.lines import NUMBER, Line, Written
from penmath.errors import PenmathError

_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_BOTH_FORMS = "the fourth field could be an acceptor's penalty or a transducer's output label"


def parse(lines: list[Line], form: str | None, side: str) -> Written:
    arcs = [line for line in lines if len(line.fields) > 2]
    written = Written(form) if form else _guess_form(arcs)
    # fstprint parts fields by tabs. In a file typed with spaces, a negative number is more likely to be a
    # log-probability that was put for a penalty.
    negative = form is not None or all("\t" in line.text for line in arcs)
    written.start = lines[0].state(0)
    for line in lines:
        if len(line.fields) <= 2:
            written.finals[line.state(0)] = _penalty(line, line.fields[1:], negative)
            continue
        source, target = line.state(0), line.state(1)
        label, *rest = line.fields[2:]
        if written.form == "transducer":
            if not 1 <= len(rest) <= 2:
                raise line.mistake("a transducer's arc is FROM TO INPUT OUTPUT [PENALTY]")
            output = rest.pop(0)
            label = label if side == "input" else output
        elif rest[:1] == [label] and (len(rest) == 2 or not _is_number(label)):
            del rest[0]  # Lines of a transducer that repeats its labels, among an acceptor's.
        if len(rest) > 1:
            raise line.mistake("too many fields for an acceptor's arc, FROM TO LABEL [PENALTY]")
        written.arcs.append((source, target, label, _penalty(line, rest, negative)))
    if not written.finals:
        raise PenmathError("no state is final; a line with a state alone makes it so")
    return written


def _guess_form(arcs: list[Line]) -> Written:
    sizes = {len(line.fields) for line in arcs}
    if 3 in sizes or not arcs:
        return Written("acceptor")
    pairs = [(line.fields[2], line.fields[3]) for line in arcs]
    if sizes != {4} or not all(_is_number(second) or second.lower() == "nan" for _, second in pairs):
        return Written("transducer")
    if not all(second.isdecimal() for _, second in pairs):
        return Written("acceptor")
    # Every arc ends in a whole number, so both forms fit.
    if all(first == second for first, second in pairs):
        note = f"{_BOTH_FORMS}; it is taken as the label, since it repeats the third (see --form)"
        return Written("transducer", notes=(note,))
    if all("\t" in line.text and line.fields[2].isdecimal() for line in arcs):
        raise PenmathError(f"{_BOTH_FORMS}; say --form acceptor or --form transducer")
    return Written("acceptor", notes=(f"{_BOTH_FORMS}; it is taken as the penalty (see --form)",))


def _is_number(field: str) -> bool:
    return bool(NUMBER.fullmatch(field.replace(",", ".").replace("−", "-")))


def _penalty(line: Line, fields: list[str], negative: bool) -> float:
    if not fields:
        return 0.0
    if _MAYBE_THOUSANDS.fullmatch(fields[0]):
        raise line.mistake(f"the comma in {fields[0]} is ambiguous; write a decimal point, or leave it out")
    penalty = line.value(fields[0].replace(",", "."), "the penalty")
    try:
        check_penalty(penalty, negative)
    except PenmathError as error:
        raise line.mistake(error) from None
    return penalty
