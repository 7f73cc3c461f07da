"""Lattice files: OpenFst's text, Kaldi's text archives and HTK's SLF. The whole file decides which it is."""

import re
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import NamedTuple

from penmath._support.textfiles import AnyPath, decode_text, read_bytes, read_text
from penmath.decoding.lattices import htk, kaldi, openfst
from penmath.decoding.lattices.lattice import MAX_ARCS, Lattice
from penmath.decoding.lattices.lines import Scales, Written, split_lines
from penmath.decoding.tokens import SPACE_NAMES, spell_pieces
from penmath.errors import PenmathError, located
from penmath.patterns.accents import composed
from penmath.patterns.collector import collector_paused

FORMS = ("acceptor", "transducer", "kaldi", "htk")
SIDES = ("input", "output")
JOINS = ("letters", "words")

_EPSILONS = frozenset({"<eps>", "<epsilon>"})
_SENTENCE_MARKS = frozenset({"<s>", "</s>", "!NULL", "!SENT_START", "!SENT_END", "!ENTER", "!EXIT"})
_NUMBER = re.compile("[0-9]{1,18}")
_BINARY_FST = b"\xd6\xfd\xb2\x7e"
"""OpenFst's magic number. In a Kaldi archive it follows the first key."""


@dataclass(frozen=True)
class Options:
    """What a lattice file may leave unsaid. None is as the file's form has it."""

    form: str | None = None
    symbols: Mapping[int, str] | None = None
    """The names of numbered labels."""
    side: str = "output"
    """Which of a transducer's two labels is read."""
    join: str | None = None
    """Whether labels are "words", with spaces between them, or "letters", without."""
    acoustic_scale: float | None = None
    lm_scale: float | None = None


class Utterance(NamedTuple):
    """One lattice of a file."""

    name: str | None
    lattice: Lattice
    notes: tuple[str, ...]
    """What was assumed in reading it, each as a sentence for the user."""


def read_lattice(path: AnyPath) -> Lattice:
    """The one lattice in a file."""
    utterances = read_lattices(path)
    if len(utterances) > 1:
        raise PenmathError(f"{path}: holds {len(utterances):,} lattices; `penmath lattice` reads them all")
    return utterances[0].lattice


def read_lattices(path: AnyPath, options: Options | None = None) -> list[Utterance]:
    return parse_lattices(read_bytes(path), str(path), options)


def parse_lattices(data: bytes, name: str, options: Options | None = None) -> list[Utterance]:
    options = options or Options()
    if _BINARY_FST in data[:1000]:
        raise PenmathError(
            f"{name}: a binary lattice; make text of it with fstprint, or with Kaldi's lattice-copy to ark,t:"
        )
    text = decode_text(data, name)
    if text.count("\n") > MAX_ARCS:
        raise PenmathError(f"{name}: more lines than the limit of {MAX_ARCS:,}")
    with located(name), collector_paused():
        return [_labelled(written, options) for written in _parse(text, options)]


def _parse(text: str, options: Options) -> list[Written]:
    lines, scales = list(split_lines(text)), Scales(options.acoustic_scale, options.lm_scale)
    if not lines:
        raise PenmathError("there is no lattice in it")
    if options.form == "htk" or (options.form is None and htk.recognises(lines)):
        return htk.parse(lines, scales)
    if options.form == "kaldi" or (options.form is None and kaldi.recognises(lines)):
        return kaldi.parse(lines, scales, options.side)
    if scales != (None, None):
        raise PenmathError("an OpenFst arc has one weight, so there is no acoustic or language part to scale")
    return [openfst.parse(lines, options.form, options.side)]


def _labelled(written: Written, options: Options) -> Utterance:
    """The lattice with its labels as text."""
    tokens = {token for _, _, token, _ in written.arcs}
    symbols, notes = options.symbols, written.notes
    names = {token: token for token in tokens}
    numbered = all(map(_NUMBER.fullmatch, tokens))
    if symbols is not None and numbered:
        if missing := [token for token in tokens if int(token) and int(token) not in symbols]:
            raise PenmathError(f"the symbol table has no label {min(missing, key=int)}")
        names = {token: symbols[int(token)] if int(token) else "" for token in tokens}
    elif symbols is not None:
        names = {token: "" if token == symbols.get(0) else token for token in tokens}
    elif numbered and "0" in tokens and written.form != "htk":
        # An acceptor of single digits is more likely to hold what a recogniser read than to lack its table.
        digits = written.form == "acceptor" and all(len(token) == 1 for token in tokens)
        names["0"] = "0" if digits else ""
        if written.form != "kaldi":
            taken, other = "the digit", "OpenFst's empty label"
            taken, other = (taken, other) if digits else (other, taken)
            notes += (f"the label 0 is taken as {taken}, and not as {other}; a symbol table would tell",)

    of_words = written.form in ("kaldi", "htk")
    silent = _EPSILONS | _SENTENCE_MARKS if of_words or options.join == "words" else _EPSILONS
    labels = {
        token: "" if name in silent else " " if name.lower() in SPACE_NAMES else composed(name)
        for token, name in names.items()
    }
    arcs = [(source, target, labels[token], penalty) for source, target, token, penalty in written.arcs]
    with located(written.name) if written.name else nullcontext():
        lattice = Lattice.of(arcs, written.start, written.finals, negative=True)
    spellings = _spellings([*labels.values(), *(symbols or {}).values()], options.join, of_words)
    return Utterance(written.name, replace(lattice, spellings=spellings), notes)


def _spellings(labels: list[str], join: str | None, of_words: bool) -> dict[str, str] | None:
    if join is None and (pieces := spell_pieces(labels)):
        return dict(zip(labels, pieces, strict=True))
    if join == "words" or (join is None and of_words and " " not in labels):
        return {label: label and f"{label} " for label in labels}
    return None


def read_symbols(path: AnyPath) -> dict[int, str]:
    """An OpenFst symbol table, such as Kaldi's words.txt: a name and its number on each line."""
    symbols: dict[int, str] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        fields = re.findall(r"[^ \t]+", line)
        if fields and not (len(fields) == 2 and _NUMBER.fullmatch(fields[1])):
            raise PenmathError(f"{path}, line {number}: expected a symbol and its number")
        if fields and symbols.setdefault(int(fields[1]), composed(fields[0])) != composed(fields[0]):
            raise PenmathError(f"{path}, line {number}: a second symbol with the number {fields[1]}")
    if not symbols:
        raise PenmathError(f"{path}: the symbol table is empty")
    return symbols
