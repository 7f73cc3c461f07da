"""Lattices as OpenFst, Kaldi and HTK write them."""

import json
import math
import random
import shutil
import subprocess
from pathlib import Path

import pytest

from penmath.decoding.lattices import Corrector, read_lattice
from penmath.decoding.lattices.files import Options, parse_lattices, read_symbols
from penmath.errors import PenmathError
from penmath.grammar import parse_grammar

CASES = Path(__file__).parents[1] / "cases" / "lattices"
ANYTHING = Corrector(".*")


def paths(text, corrector=ANYTHING, **options):
    (utterance,) = parse_lattices(text.encode(), "lattice", Options(**options))
    return [(path.text, round(path.penalty, 4)) for path in corrector.paths(utterance.lattice)]


@pytest.mark.parametrize(
    ("arguments", "text", "penalty"),
    [
        ("fstprint-seven.fst", "7", 0),
        ("fstprint-digits.fst", "1+7", 0),
        ("fstprint-numeric.fst", "154", 0),
        ("fstprint-numeric.fst --join words", "1 5 4", 0),
        ("kaldi-pairs.fst --form kaldi", "cut", 13),
        ("kaldi-pairs.fst --form kaldi --acoustic-scale 0.1", "cat", 4.2),
        ("kaldi-pairs.fst --form transducer", "cat", 3.12),
    ],
)
def test_files_as_they_come(penmath_command, monkeypatch, arguments, text, penalty):
    monkeypatch.chdir(CASES)
    status, out, _ = penmath_command("lattice", *arguments.split(), "--regex", ".*")
    assert (status, json.loads(out)) == (0, {"text": text, "penalty": penalty, "pieces": [text]})


SYMBOLS = ["<eps>", "0", "1", "7", "l", "+", "cat", "é", "2", "x", "10", "-"]


def random_fst(rng, acceptor):
    size, weighted = rng.randint(1, 6), rng.random() < 0.85
    lines = []
    for source in range(size):
        for arc in range(rng.randint(1, 3) if weighted else 1):
            target = rng.randint(source + 1, min(source + 2, size)) if arc else source + 1
            labels = [rng.randrange(len(SYMBOLS)) for _ in range(2 - acceptor)]
            # At most one arc of a state costs a whole number, so that paths seldom tie.
            weight = round(rng.uniform(-1, 5), 3) if arc else rng.choice([0, 0, 2]) * weighted
            lines.append(" ".join(map(str, [source, target, *labels, weight])))
    return "\n".join([*lines, f"{size} {rng.choice([0, 0.25])}", ""])


@pytest.mark.skipif(not shutil.which("fstshortestpath"), reason="needs OpenFst's tools (libfst-tools)")
def test_what_fstprint_writes_gives_the_path_of_fstshortestpath(tmp_path):
    (tmp_path / "symbols").write_text("".join(f"{name}\t{n}\n" for n, name in enumerate(SYMBOLS)), "utf-8")
    named, script, cases = "--isymbols=symbols --osymbols=symbols", [], []
    for seed in range(200):
        acceptor, numbered = seed % 2, seed % 4 >= 2
        (tmp_path / f"{seed}.txt").write_text(random_fst(random.Random(seed), acceptor))
        kind = "--acceptor" * acceptor
        script += [
            f"fstcompile {kind} {seed}.txt {seed}.fst",
            f"fstprint {kind} {'' if numbered else named} {seed}.fst {seed}.printed",
            f"fstshortestpath {seed}.fst | fstprint {named} > {seed}.best",
        ]
        cases.append((seed, "acceptor" if acceptor else "transducer", numbered))
    subprocess.run(["sh", "-ec", "\n".join(script)], cwd=tmp_path, check=True)

    symbols, unaided = read_symbols(tmp_path / "symbols"), 0
    for seed, form, numbered in cases:
        rows = [line.split("\t") for line in (tmp_path / f"{seed}.best").read_text("utf-8").splitlines()]
        # The states of a shortest path are numbered from its end.
        labels = [row[3] for row in sorted(rows, key=lambda row: -int(row[0])) if len(row) > 3]
        penalty = sum(float(row[-1]) for row in rows if len(row) in (2, 5))
        printed, table = (tmp_path / f"{seed}.printed").read_bytes(), symbols if numbered else None
        try:
            (utterance,) = parse_lattices(printed, "printed", Options(symbols=table))
            doubted = any("--form" in note for note in utterance.notes)
        except PenmathError as error:
            assert "--form acceptor or --form transducer" in str(error)
            doubted = True
        if doubted:
            (utterance,) = parse_lattices(printed, "printed", Options(form, table))
        unaided += not doubted
        path = ANYTHING.best(utterance.lattice)
        assert path.text == "".join(labels).replace("<eps>", ""), seed
        assert path.penalty == pytest.approx(penalty, abs=1e-4), seed
    print(f"{unaided} of 200 needed no --form")
    assert unaided >= 180


def test_a_transducer_has_two_sides():
    assert paths("0 1 a x\n1 2 b <eps> 0.5\n2") == [("x", 0.5)]
    assert paths("0 1 a x\n1 2 b <eps> 0.5\n2", side="input") == [("ab", 0.5)]


def test_word_pieces_are_joined():
    text = "0 1 ▁the\n1 2 ▁c\n2 3 at 0.5\n2 3 ut\n3"
    assert paths(text, Corrector("the cat")) == [("the cat", 0.5)]


WORDS = {0: "<eps>", 1: "the", 2: "cat", 3: "cut", 4: "</s>"}
COMPACT = "0\t1\t1\t1,-20,4_4_7\n1\t2\t2\t3,12,9\n1\t2\t3\t4,9,\n2\t3\t0\n3\t4\t4\n4\t0.5,0,\n\n"
EXPANDED = "0\t1\t4\t1\t1,-20\n1\t2\t9\t2\t3,12\n1\t2\t0\t3\t4,9\n2\t3\t7\t0\n3\t0.5,0\n\n"


@pytest.mark.parametrize("key", ["utt-1 \n", "1234 \n", ""])
@pytest.mark.parametrize("body", [COMPACT, EXPANDED])
def test_kaldi_costs_add_under_their_scales(key, body):
    assert paths(key + body, symbols=WORDS) == [("the cut", -5.5), ("the cat", -3.5)]
    assert paths(key + body, symbols=WORDS, acoustic_scale=0.1) == [("the cat", 3.7), ("the cut", 4.4)]
    assert paths(key + body, symbols=WORDS, lm_scale=4)[0] == ("the cat", 10)


def test_words_under_patterns_lists_and_grammars():
    assert paths(COMPACT, Corrector("the cat"), symbols=WORDS) == [("the cat", -3.5)]
    assert paths(COMPACT, Corrector(parse_grammar("S -> 'the' 'cat'")), symbols=WORDS) == [("the cat", -3.5)]
    (utterance,) = parse_lattices(COMPACT.encode(), "lattice", Options(symbols=WORDS))
    path = Corrector(r"\L<w>", {"w": ["the", "cat"]}).best(utterance.lattice, split=True)
    assert (path.text, path.pieces) == ("the cat", ["the", "cat"])


def test_an_archive_gives_every_utterance(penmath_command, tmp_path):
    (archive := tmp_path / "lat.txt").write_text(f"a \n{COMPACT}empty \n\n7 \n{COMPACT}")
    (words := tmp_path / "words.txt").write_text("".join(f"{word} {n}\n" for n, word in WORDS.items()))
    status, out, err = penmath_command(
        "lattice", archive, "--symbols", words, "--regex", ".*", "--format", "text"
    )
    assert (status, out, err) == (
        1,
        "a\t-5.5\tthe cut\n7\t-5.5\tthe cut\n",
        "penmath: empty: no path is accepted\n",
    )
    with pytest.raises(PenmathError, match="holds 3 lattices"):
        read_lattice(archive)


ON_NODES = r"""# Made by hand
VERSION=1.0
UTTERANCE=one
lmscale=2.0 wdpenalty=-1.0
N=5 L=5
I=0 t=0.00 W=!NULL
I=1 t=0.30 W=\'tis
I=2 t=0.60 W=caf\303\251 v=1
I=3 t=0.60 W="cut"
I=4 t=0.70 W=!NULL
J=0 S=0 E=1 a=-10.0 l=-1.0
J=1 S=1 E=2 a=-12.0 l=-1.0
J=2 S=1 E=3 a=-9.0 l=-2.0 d=:k,0.1,-3:
J=3 S=2 E=4
J=4 S=3 E=4
"""
ON_LINKS = """base=10 start=5
NODES=3 LINKS=3
J=0 START=5 END=1 WORD=<s> acoustic=1
J=1 S=1 E=0 W='tis a=-3
J=2 S=1 E=0 W=it language=-2.5
"""


def test_htk_scores_add_as_htk_adds_them():
    assert paths(ON_NODES) == [("'tis cut", 27), ("'tis café", 28)]
    assert paths(ON_NODES, lm_scale=10, acoustic_scale=0.5) == [("'tis café", 33), ("'tis cut", 41.5)]
    assert paths(ON_LINKS) == [("it", round(1.5 * math.log(10), 4)), ("'tis", round(2 * math.log(10), 4))]
    assert paths("base=0\nN=2 L=1\nI=0 W=a\nI=1 W=b\nJ=0 S=0 E=1 a=0.5") == [("a b", round(math.log(2), 4))]
    assert [each.name for each in parse_lattices((ON_NODES + ON_LINKS).encode(), "two")] == ["one", None]


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        ((CASES / "kaldi-pairs.fst").read_text(), {}, "line 1: 3,12 could be Kaldi's pair.*decimal comma"),
        ("0\t1\t3\t4\n1", {}, "acceptor's penalty or a transducer's output"),
        ("0 1 9\n1", {"symbols": WORDS}, "no label 9"),
        ("0 1 a 0.5\n1", {"acoustic_scale": 0.1}, "one weight"),
        ("utt\n0 1 a 0.5\n1", {}, "line 2: Kaldi's arc"),
        ("utt\n0 1 a 1,2,\n", {}, "cut short"),
        ("utt\n0 1 a x,2,\n1", {}, "line 2: the cost 'x'"),
        (ON_NODES.removesuffix("J=4 S=3 E=4\n"), {}, "announces 5 links, and 4 follow"),
        (ON_NODES.replace("E=2", "E=9"), {}, "line 12: .* not defined"),
        (ON_NODES.replace("S=3 E=4", "S=1 E=4"), {}, "2 nodes could be the end"),
        (ON_NODES.replace("a=-9.0", "a=high"), {}, "line 13: a= 'high' is not a number"),
        ("SUBLAT=x\n" + ON_LINKS, {}, "sub-lattices"),
    ],
)
def test_doubts_and_mistakes_are_named(text, options, reason):
    with pytest.raises(PenmathError, match=reason):
        paths(text, **options)


def test_a_binary_lattice_says_how_to_print_it():
    with pytest.raises(PenmathError, match="fstprint"):
        parse_lattices(b"\xd6\xfd\xb2\x7e\x06\0\0\0vector", "a.fst")
