"""Inputs past each limit, and small ones that ask for endless work.

As a script it tries each in a process of its own, under a cap on memory and processor time, and prints what
came of it. Names given as arguments choose among the cases.
"""

import gzip
import io
import json
import os
import random
import sys
import time
import traceback
import zipfile
from pathlib import Path

import numpy as np
import readers
from readers import saved, zipped

from penmath._support.textfiles import stream_lines
from penmath.decoding import Decoder
from penmath.decoding.lattices import Corrector, Lattice, from_matrix
from penmath.errors import PenmathError
from penmath.formats.xournal import parse_xournal
from penmath.grammar import parse_grammar
from penmath.patterns import AugmentedExpression, Matcher, learn

MEGABYTES = 500
"""Beyond what the imports take."""
SECONDS = 20
"""The slowest case takes about two."""


def read(name, content):
    getattr(readers, name)(content.encode() if isinstance(content, str) else content)


def ink(*parts):
    read("inkml", f"<ink>{''.join(parts)}</ink>")


def views(target, count=5000):
    ranges = "".join(f'<traceView traceDataRef="a" from="{n}" to="{n}"/>' for n in range(1, count))
    return f"<definitions>{target}</definitions>{ranges}"


def document(strokes):
    read("document", f'{{"format": "penmath", "version": 1, "strokes": [{strokes}]}}')


def header(descr, *shape):
    return saved(
        np.lib.format.write_array_header_1_0, {"descr": descr, "fortran_order": False, "shape": shape}
    )


def chain(rule, length):
    return (
        "".join(rule.format(this=f"N{n}", next=f"N{n + 1}") + "\n" for n in range(length)) + f"N{length} -> "
    )


def zip_claiming(size):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.inkml", "")
        archive.infolist()[0].file_size = size
    return stream.getvalue()


def noise(count, length):
    return [random.Random(n).randbytes(length // 2).hex() for n in range(count)]


READ = "within the limits"
NOTHING = "<a/>" * 30_000
LAUGHS = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(10))
# By name: a part of the message that is expected, and the attempt.
CASES = {
    "file": ("64 MB", lambda: read("archive", b" " * (65 << 20))),
    "zip member": ("64 MB", lambda: read("archive", zipped({"a.inkml": b" " * (65 << 20)}))),
    "zip": ("2,048 MB", lambda: read("archive", zip_claiming(5 << 30))),
    "line": ("10,000,000", lambda: list(stream_lines(io.BufferedReader(io.BytesIO(b"a" * 10**8)), "input"))),
    "inkml entities": ("declares XML", lambda: read("inkml", f"<!DOCTYPE ink [{LAUGHS}]><ink>&a10;</ink>")),
    "inkml strokes": ("20,000 strokes", lambda: ink("<trace>1 2</trace>" * 10**6)),
    "inkml points": ("4,000,000 points", lambda: ink("<trace>", "1 2," * 5 * 10**6, "</trace>")),
    "inkml elements": ("500,000 XML elements", lambda: ink("<a/>" * 4 * 10**6)),
    "inkml depth": ("100 deep", lambda: ink("<traceGroup>" * 10**5, "</traceGroup>" * 10**5)),
    "inkml wide point": (READ, lambda: ink("<trace>", "12 " * 10**7, "</trace>")),
    "inkml nested definitions": (READ, lambda: ink("<definitions>" * 50_000, "</definitions>" * 50_000)),
    "inkml views of a trace": (READ, lambda: ink(views(f'<trace id="a">{"1 2," * 50_000}</trace>'))),
    "inkml views of a group": (READ, lambda: ink(views(f'<traceGroup id="a">{NOTHING * 3}</traceGroup>'))),
    "inkml overlapping views": (
        "500,000 parts",
        lambda: ink(
            views(f'<traceGroup id="a">{"<traceGroup/>" * 50_000}</traceGroup>').replace("to=", "n=")
        ),
    ),
    "inkml shared format": (
        READ,
        lambda: ink(
            f'<inkSource id="a"><traceFormat>{NOTHING * 3}</traceFormat></inkSource>',
            '<context inkSourceRef="a"/>' * 30_000,
        ),
    ),
    "inkml default attributes": (
        "declares XML",
        lambda: read("inkml", f'<!DOCTYPE ink [<!ATTLIST a b CDATA "{"b" * 10**5}">]><ink>{NOTHING}</ink>'),
    ),
    "scg strokes": ("20,000 strokes", lambda: read("scg", "SCG_INK\n1000000\n" + "1\n1 2\n" * 10**6)),
    "scg points": (
        "4,000,000 points",
        lambda: read("scg", "SCG_INK\n5000\n" + ("999\n" + "1 2\n" * 999) * 5000),
    ),
    "notebook": ("256 MB", lambda: read("xournal", gzip.compress(b"<xournal>" * 10**5) * 300)),
    "xournal entities": ("declares XML", lambda: parse_xournal(f"<!DOCTYPE a [{LAUGHS}]>".encode(), "input")),
    "xournal pages": ("10,000 pages", lambda: read("xournal", "<xournal>" + "<page/>" * 10**6)),
    "xournal points": (
        "4,000,000 points",
        lambda: read("xournal", f"<xournal><page><layer><stroke>{'1 2 ' * 5 * 10**6}</stroke>"),
    ),
    "rnote pages": ("10,000 pages", lambda: read("rnote", readers.RNOTE.replace("5,15]", "5,1e14]"))),
    "rnote lists": ("2,000,000", lambda: read("rnote", readers.RNOTE.replace("[2,2]", "[]," * 10**7))),
    "document strokes": ("50,000", lambda: document(",".join(['{"x":[1],"y":[2]}'] * 60_000))),
    "document lists": ("2,000,000", lambda: document("[]," * 2 * 10**7 + "[]")),
    "document depth": ("too deeply", lambda: document("[" * 10**5)),
    "samples": (
        "2,000",
        lambda: read("samples", '{"format":"penmath samples","version":1,"samples":[' + "0," * 10**6 + "0]}"),
    ),
    "grammar rules": ("50,000", lambda: read("grammar", "S -> 'a'\n" * 400_000)),
    "grammar ranges": ("50,000", lambda: read("grammar", "S -> " + "'a'..'z'|" * 300_000)),
    "grammar alternatives": ("50,000", lambda: read("grammar", "S -> " + "S|" * 1_900_000)),
    "grammar parts": ("limit of 100", lambda: read("grammar", "S -> " + "S " * 1_900_000)),
    "grammar optional parts": (
        "for ink",
        lambda: read("grammar", "S -> 'a' E E E E E E E E\n" * 5000 + "E ->"),
    ),
    "grammar grids": ("for ink", lambda: read("grammar", chain("{this} -> grid({next})", 20_000) + "'a'")),
    "grammar empty chain": ("for ink", lambda: read("grammar", chain("{this} -> {next}", 20_000))),
    "grammar templates": (READ, lambda: parse_grammar("S -> " + "S|" * 20_000 + "S" + "\ntree: %1" * 20_000)),
    "grammar doubling": (
        "10,000,000",
        lambda: read("grammar", chain("{this} -> {next}\nlatex: %1%1", 60) + "'a' 'b'"),
    ),
    "latex length": ("20,000 characters", lambda: read("latex", "x" * 10**7)),
    "latex depth": ("limit of 40", lambda: read("latex", "{" * 10_000)),
    "latex row": ("too long", lambda: read("latex", "x" * 20_000)),
    "pattern length": ("100,000 characters", lambda: Matcher("a" * 10**7)),
    "pattern depth": ("limit of 100", lambda: Matcher("(" * 10_000 + ")" * 10_000)),
    "pattern states": ("300,000", lambda: Matcher("(a{1000}){1000}")),
    "pattern anchors": ("300,000", lambda: Matcher(r"(?:\b.?){70000}")),
    "pattern anchors among many letters": (
        READ,
        lambda: Matcher(r"\b" + "".join(map(chr, range(0x4E00, 0x6000)))),
    ),
    "pattern classes": ("1,000", lambda: Matcher(r"[\wa]" * 20_000)),
    "pattern optional parts": ("500,000", lambda: Decoder("(?:a?){5000}", "a")),
    "pattern beyond the alphabet": ("not in the alphabet", lambda: Decoder(r"\w{30000}é", "a")),
    "errors": ("150,000", lambda: Matcher("(?:cat){e<=1000000}")),
    "errors of each kind": ("150,000", lambda: Matcher("(?:a{50}){i<=50,d<=50,s<=50}")),
    "errors in nested parts": ("150,000", lambda: Matcher("(?:" * 50 + "cat" + "){e<=9}" * 50)),
    "constraint length": ("10,000 characters", lambda: AugmentedExpression("a*", "v1 + " * 10**6)),
    "constraint spaces": (READ, lambda: AugmentedExpression("a*", ["1" + " " * 9000 + "= v1"] * 200)),
    "constraints": ("1,000", lambda: AugmentedExpression("a*", ["v1 = 1"] * 10**6)),
    "ambiguous expression": (
        "steps",
        lambda: AugmentedExpression("a*a*a*a*", "2*v1 + 2000*v2 = 2000000*v3 + 2*v4 + 1").check("a" * 300),
    ),
    "ambiguous nested expression": (
        "steps",
        lambda: AugmentedExpression("(a*a*)*(a*)*b*", "v1 + v4 = v6 + 0.5").check("a" * 300),
    ),
    "examples": ("1,000,000 characters", lambda: learn(noise(2000, 1000))),
    "npy values": ("20,000,000", lambda: read("matrix", header("<f8", 10**6, 10**6))),
    "npz rows": ("20,000,000", lambda: read("matrix", zipped({"a.npy": header("|b1", 10**9, 0)}))),
    "npz empty values": (
        "expected one array",
        lambda: read("matrix", zipped({f"{n}.npy": header("|V0", 4000, 5000) for n in range(9)})),
    ),
    "csv rows": ("500,000", lambda: read("matrix", "0\n" * 10**7)),
    "csv row": ("16,000,000", lambda: read("matrix", "0 " * 10**7)),
    "csv values": ("20,000,000", lambda: read("matrix", ("0 " * 5000 + "\n") * 5000)),
    "json rows": ("2,000,000", lambda: read("matrix", "[" + "[]," * 10**7)),
    "json texts": ("rows of numbers", lambda: read("matrix", json.dumps([["a" * 10**5] + [0] * 10**5]))),
    "alphabet file": ("8 MB", lambda: read("alphabet", "a\n" * 5 * 10**6)),
    "alphabet token": ("1,000 characters", lambda: Decoder(None, ["a", "b" * 10**5])),
    "word": ("1,000 characters", lambda: read("words", "a" + "\u0301\u0316" * 10**6)),
    "words": ("10,000,000 characters", lambda: read("words", "\n".join(noise(11_000, 1000)))),
    "word list states": ("250,000", lambda: read("words", "\n".join(noise(1000, 400)))),
    "lattice lines": ("1,000,000", lambda: read("lattice", "0 1 a\n" * 5 * 10**6)),
    "lattice of a matrix": ("1,000,000", lambda: from_matrix(np.zeros((400_000, 4)), ["a", "b", "c", ""])),
    "lattice and empty rules": (
        READ,
        lambda: Corrector(parse_grammar(chain("{this} -> {next}", 20_000))).best(Lattice.of([], 0, {0: 0})),
    ),
}


def attempt(case):
    """Its message. Run in a new process, which it caps."""
    import resource

    in_use = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_DATA, (in_use + (MEGABYTES << 20),) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    try:
        case()
    except PenmathError as error:
        return str(error)
    except Exception as error:
        traceback.print_exc()
        return type(error).__name__
    return READ


def main():
    # Loaded once here, kernels count against no case's cap.
    Corrector(parse_grammar("S -> ")).best(Lattice.of([], 0, {0: 0}))
    for name in ("latex", "constraint"):
        function, good = readers.READERS[name]
        function(good[0])
    for name in sys.argv[1:] or CASES:
        if not os.fork():
            outcome = attempt(CASES[name][1])
            print(json.dumps([name, outcome, round(time.process_time(), 2)]), flush=True)
            os._exit(0)
        if status := os.waitstatus_to_exitcode(os.wait()[1]):
            print(json.dumps([name, f"ended with status {status}", SECONDS]), flush=True)


if __name__ == "__main__":
    main()
