"""OpenFst's text acceptors: `FROM TO LABEL [PENALTY]` per arc, `STATE [PENALTY]` per final state."""

import re
import unicodedata

from penmath._support.textfiles import AnyPath, read_text
from penmath.decoding.lattices.lattice import MAX_ARCS, Lattice, check_penalty
from penmath.errors import PenmathError, located

_SPECIAL_LABELS = {"<eps>": "", "<epsilon>": "", "<space>": " "}
_STATE = re.compile(r"[0-9]{1,18}")
_PENALTY = re.compile(
    r"[-+]?(?:(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]+)?|inf|infinity)", re.IGNORECASE
)
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def read_lattice(path: AnyPath) -> Lattice:
    return parse_lattice(read_text(path), str(path))


def parse_lattice(text: str, name: str = "lattice") -> Lattice:
    if text.count("\n") > MAX_ARCS:
        raise PenmathError(f"{name}: more lines than the limit of {MAX_ARCS:,}")
    arcs: list[tuple[int, int, str, float]] = []
    finals: dict[int, float] = {}
    start = None
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.split(maxsplit=5)
        if not fields or fields[0].startswith("#"):
            continue
        try:
            source = _state(fields[0])
            if len(fields) <= 2:
                finals[source] = _penalty(fields[1:])
            else:
                arcs.append((source, _state(fields[1]), *_label_and_penalty(fields[2:])))
        except PenmathError as error:
            raise PenmathError(f"{name}, line {number}: {error}") from None
        start = source if start is None else start
    if start is None:
        raise PenmathError(f"{name}: there is no lattice in it")
    if not finals:
        raise PenmathError(f"{name}: no state is final; a line with a state alone makes it so")
    with located(name):
        return Lattice.of(arcs, start, finals)


def _state(field: str) -> int:
    if not _STATE.fullmatch(field):
        raise PenmathError(f"{field[:40]!r} is not a state's number; an arc is FROM TO LABEL [PENALTY]")
    return int(field)


def _label_and_penalty(fields: list[str]) -> tuple[str, float]:
    label, *rest = fields
    # Without --acceptor, fstprint writes each label twice.
    if rest and rest[0] == label and (len(rest) == 2 or not _PENALTY.fullmatch(label)):
        del rest[0]
    if len(rest) > 1:
        raise PenmathError("too many fields for an acceptor's arc, FROM TO LABEL [PENALTY]")
    return _SPECIAL_LABELS.get(label, unicodedata.normalize("NFC", label)), _penalty(rest)


def _penalty(fields: list[str]) -> float:
    field = fields[0].replace("−", "-") if fields else "0"
    if not _PENALTY.fullmatch(field):
        raise PenmathError(f"the penalty {field[:40]!r} is not a number")
    if _MAYBE_THOUSANDS.fullmatch(field):
        raise PenmathError(f"the comma in {field} is ambiguous; write a decimal point, or leave it out")
    penalty = float(field.replace(",", "."))
    check_penalty(penalty)
    return penalty
