"""Each of the project's parsers, with good inputs for it. The tests and scripts/fuzz.py damage these.

A reader takes bytes, and goes on to use what it read: a fault may pass the parser and strike later.
"""

import gzip
import io
import json
import math
import re
import tempfile
import zipfile
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from penmath._support.textfiles import decode_text
from penmath.decoding.alphabets import Alphabet, read_alphabet
from penmath.decoding.lattices import Corrector, read_lattice
from penmath.decoding.matrix_files import parse_matrix_file
from penmath.formats.document import document_text
from penmath.formats.registry import parse_page, parse_sheets
from penmath.formats.sources import find_sources
from penmath.formats.xournal_writer import write_xopp
from penmath.grading.samples import SampleStore
from penmath.grammar import parse_grammar
from penmath.patterns import AugmentedExpression, Matcher
from penmath.patterns.compiler import compile_pattern
from penmath.patterns.wordlists import read_words
from penmath.recognizer import Recognizer, read_latex

READERS = {}
"""By name: the function, and its good inputs."""


def reader(*good):
    def register(function):
        READERS[function.__name__] = (
            function,
            [each.encode() if isinstance(each, str) else each for each in good],
        )
        return function

    return register


AWKWARD = [
    *(b"0", b"-1", b"1e308", b"1e-320", b"1e999", b"9" * 30, b"NaN", b"null", b"true", b"[]", b"{}", b'""'),
    *(b"\0", b"\xff", b"\n", b" ", b"\\", b"<", b"&", b"%1", rb"\ud800", rb"\u0001", "²".encode()),
]


def damaged(good, rng):
    """One of the good inputs, with a few words, numbers or signs dropped, added or exchanged."""
    pieces, others = (re.findall(rb"(?s)[A-Za-z]+|[0-9.]+|.", rng.choice(good)) for _ in range(2))
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        pieces[at : at + rng.randint(0, 1)] = [rng.choice(rng.choice([others, others, AWKWARD, [b""]]))]
    return b"".join(pieces)


@contextmanager
def file_of(data):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "input")).write_bytes(data)
        yield path


def saved(save, *arrays, **named):
    stream = io.BytesIO()
    save(stream, *arrays, **named)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return stream.getvalue()


def check_page(data):
    """Whatever opens can be saved, and opens again."""
    text = document_text(page := parse_page(data, "input"))
    try:
        assert document_text(parse_page(text.encode(), "saved")) == text
    except Exception as error:
        raise AssertionError("the saved page does not read back") from error
    return page


def check_reading(reading):
    assert isinstance(reading.latex, str) and reading.tree
    ElementTree.fromstring(reading.mathml)


INKML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<ink xmlns="http://www.w3.org/2003/InkML"><definitions>
<traceFormat xml:id="f"><channel name="X" units="cm"/><channel name="Y" orientation="-ve"/>
<channel name="T" units="s"/><channel name="F" max="8"/></traceFormat>
<context xml:id="c" traceFormatRef="#f"><inkSource><channelProperties>
<channelProperty channel="X" name="resolution" value="100" units="1/in"/></channelProperties></inkSource>
<canvasTransform><mapping type="affine"><affine>0 -1 0, 1 0 2,</affine></mapping></canvasTransform></context>
<traceGroup xml:id="g"><trace>4 4</trace><trace>5 5,6 6</trace></traceGroup></definitions>
<trace xml:id="a" contextRef="#c" timeOffset="5" continuation="begin">1 2 0 4,'1'2'1 3,"0"1*?</trace>
<trace continuation="end" priorRef="#a">#A 1e1,? ?</trace><traceView traceDataRef="#g" from="2:2" to="2"/>
</ink>"""
SCG = "SCG_INK\n2\n2\n1 2\n3.5 -4\n1\n5 6\nANNOTATIONS\n"
DOCUMENT = {
    "format": "penmath",
    "version": 1,
    "grammar": "math",
    "notes": {"file": "a"},
    "strokes": [{"x": [1, 2], "y": [3, 4.5], "time": [0, 9], "pressure": [0, 1]}, {"x": [5], "y": [6]}],
    "locks": [
        {
            "kind": "power",
            "symbols": [
                {"label": "x", "strokes": [0]},
                {"label": "2", "strokes": [1], "parent": 0, "link": "superscript"},
            ],
        }
    ],
    "typed": [{"latex": "x", "symbols": [{"label": "x", "strokes": [0]}]}],
}


@reader(INKML, '<i:ink xmlns:i="i"><i:trace>1 2, 3.5 -4</i:trace></i:ink>'.encode("utf-16"))
def inkml(data):
    check_page(data)


@reader(SCG, SCG.encode("utf-16-le"))
def scg(data):
    check_page(data)


@reader(json.dumps(DOCUMENT), json.dumps(DOCUMENT).replace('"label": "2"', r'"label": "<\u0001\ud800"'))
def document(data):
    page = check_page(data)
    if page.all_locks:
        recognizer = Recognizer()
        recognizer.strokes = {id: stroke.points for id, stroke in page.strokes.items()}
        recognizer.locks = page.all_locks
        check_reading(recognizer.best())


XOURNAL = """<?xml version="1.0"?><xournal><page width="595" height="842">
<background type="solid" color="#ffffffff"/><layer><stroke tool="pen" color="blue" width="2 1">1 2 3.5 4
</stroke><stroke tool="eraser">0 0 1 1</stroke><text x="1" y="2" size="12">a &amp; b</text>
<teximage text="x^2" left="1" top="2" right="3" bottom="4">AA==</teximage>
<image left="1" top="2" right="3" bottom="4">/9j//9k=</image></layer></page><page/></xournal>"""
RNOTE = """{"version":"0.9.4","data":{"engine_snapshot":{"document":{"height":20,"layout":"fixed_size",
"format":{"width":9,"height":10},"background":{"color":{"r":0,"g":0.5,"b":1}}},"stroke_components":[
{"value":null,"version":0},{"value":{"brushstroke":{"path":{"start":{"pos":[1,2],"pressure":0.5},"segments":[
{"quadbezto":{"cp":[2,2],"end":{"pos":[3,4],"pressure":1}}}]},"style":{"smooth":{}}}},"version":1},
{"value":{"shapestroke":{"shape":{"ellipse":{"radii":[1,2],"affine":[1,0,0,1,5,15]}},
"style":{"rough":{"stroke_width":2}}}},"version":1},
{"value":{"textstroke":{"text":"a","transform":{"affine":[1,0,0,0,1,0,3,4,1]}}},"version":1},
{"value":{"bitmapimage":{"image":{"data":"AAAAAA==","pixel_width":1,"pixel_height":1},
"rectangle":{"cuboid":{"half_extents":[1,1]},"affine":[1,0,0,1,5,5]}}},"version":1}],
"chrono_components":[{"value":null,"version":0},{"value":{"t":3,"layer":{"user_layer":0}},"version":1}]}}}"""


def check_notebook(data):
    """Whatever opens can be written as a notebook, which is well-formed."""
    ElementTree.fromstring(gzip.decompress(write_xopp(parse_sheets(data, "input"))))


@reader(XOURNAL, gzip.compress(XOURNAL.encode(), mtime=0))
def xournal(data):
    check_notebook(data)


@reader(RNOTE)
def rnote(data):
    check_notebook(data)


@reader(zipped({"a/b.inkml": "<ink><trace>1 2</trace></ink>", "c": SCG}))
def archive(data):
    with file_of(data) as path:
        for source in find_sources([path]):
            parse_page(source.read(), source.name)


SAMPLE = {
    "id": "1",
    "label": r"\star",
    "role": "letter",
    "strokes": [[[0, 1], [2, 3]]],
    "context": [[[4, 5]]],
}


@reader(json.dumps({"format": "penmath samples", "version": 1, "samples": [SAMPLE]}))
def samples(data):
    with file_of(data) as path:
        assert all(sample.label and sample.strokes for sample in SampleStore(path).samples)


@reader(
    "# nested\nS -> 'a' S 'b' | T T\nT ::= 'a'..'c' | ε\n  penalty: 0.5\nalign: '='",
    "S -> P | any() S | '(' grid(S, 2, 2) | rows(P)\nP -superscript-> 'a' 'b'\n  latex: {%1}^{%2}\n"
    "  mathml: <msup>%1%2</msup>\n  tree: POWER(%1.1, %2...)\nP -below-> 'a' @'-' 'b'",
)
def grammar(data):
    rules = parse_grammar(decode_text(data, "input"))
    for text in ("ab", "a^b"):
        check_reading(read_latex(text, rules))


@reader(
    r"$\left(\frac{a}{\sqrt[3]{b}}\right)^2_i \not= {1 \over x'} \pmod{n}$ % remark",
    r"\sum\limits_{k=1}^\infty \hat{x} \ddot y \overset{a}{=} \operatorname*{sinh} \mathbb{R} \binom nk",
    r"\begin{aligned} α&\le\begin{pmatrix}1&2\\[2pt]3&4\end{pmatrix} \\ &= \mathbf b\label{c} \end{aligned}",
)
def latex(data):
    check_reading(read_latex(decode_text(data, "input")))


@reader(
    r"(?i)^(?P<n>[0-9a-f]{1,3}?|\bc\w*+)(?:cat){e<=1}\L<w>$",
    "(?x) (?s:.)\\x41 \\N{EM DASH} # remark\n [^\\d\\]-] (?#note) (?:ab){i<=1,2i+1d<=3}",
)
def pattern(data):
    matcher = Matcher(decode_text(data, "input"), 1, search=True, words={"w": ["a", "at"]})
    found, distance = matcher.match("1 cat a"), matcher.distance("1 cat a")
    assert distance == (found and found.cost)


@reader("a*b*a*\nv3 = v1\n2v2 == v1/2 - -0.5", "(a*b)*(a*|b){2}\nv₁ = 1/2*v3 + 1\nV2 = v_1*2")
def constraint(data):
    """A pattern, then a constraint a line."""
    text, *where = decode_text(data, "input").split("\n")
    verdict = AugmentedExpression(text, where, errors=1, steps=10_000).check("aabaab")
    assert not (verdict and verdict.violations)


ROWS = [[0.5, 0.25, 0.25], [0, 0.25, 0.75]]


@reader(
    "Run 1\n;a;b;blank\n0;0,5;0,25;0,25;\n1;0;0,25;0,75;\n",
    "-0.7 -1.4 -1.4\n-inf -1.4 -0.3",
    json.dumps({"penmath_matrix": 1, "alphabet": ["a", "", "b"], "log_probs": [[0, None, -9]]}),
    saved(np.save, np.array([ROWS], np.float16)),
    zipped({"logits.npy": saved(np.save, ROWS), "labels.npy": saved(np.save, ["a", "b"])}),
)
def matrix(data):
    file = parse_matrix_file(data, "input")
    read = file.matrix(None if file.tokens else "ab")
    assert read.log_probs.shape[1] == len(read.alphabet.labels)
    assert np.allclose(np.exp(read.log_probs).sum(axis=1), 1)


@reader(
    " abé", "<pad>\n|\na\n", "<blk> 0\nb 2\n▁a 1\n", '["", " ", "a"]', '{"a": 2, "<space>": 0, "[PAD]": 1}'
)
def alphabet(data):
    with file_of(data) as path:
        read = Alphabet.of(read_alphabet(path))
    assert read.labels[read.blank] == ""


@reader("thé \r\n\r\ncafe\u0301\r\nthe\r\nNew York", "tap\ntaps\ntop\ntops".encode("utf-16"))
def words(data):
    with file_of(data) as path:
        read = read_words(path)
    automaton = compile_pattern(r"\L<w>", {"w": read})
    assert all(automaton.trace(word) is not None for word in read)


@reader(
    "# two ways\n0 1 a 0.1\n0 1 b b 0,2\n1 2 <eps>\n1\t2\tab\tinf\n2 3 <space> 1e1\n3 0.5\n2\n",
    "utt \n0\t1\ta\t1,-2.5,4_4\n1\t2\t7\tb\t3,1\n2\t0,0,\n\n",
    'base=10 lmscale=2\nN=2 L=1\nI=0 W=a\nI=1 W="b\\303\\251"\nJ=0 S=0 E=1 a=-1.5 l=-2\n',
)
def lattice(data):
    with file_of(data) as path:
        read = read_lattice(path)
    assert all(arc.source < arc.target < read.size and math.isfinite(arc.penalty) for arc in read.arcs)
    paths = Corrector("[ab ]+").paths(read, split=True)
    penalties = [path.penalty for _, path in zip(range(3), paths, strict=False)]
    assert penalties == sorted(penalties)
