"""Runners-up in large matrices, and how long the decoders and matchers take to refuse too much work.

python benchmarks/work_limits.py

Inputs are synthetic. Times are CPU times, with the kernels loaded.
"""

import json
import math
import random
import resource
import string
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from penmath.decoding import Decoder
from penmath.decoding.decoder import METHODS
from penmath.decoding.lattices import Corrector, Lattice
from penmath.decoding.matrices import normalise
from penmath.errors import PenmathError
from penmath.grammar import load_grammar
from penmath.patterns import AugmentedExpression, Matcher

FRAMES, LABELS = 1_000, 5_000
LETTERS = string.ascii_lowercase


def noise(frames, labels):
    return normalise(np.random.default_rng(0).normal(size=(frames, labels)))[0]


def peaked(frames, labels):
    """As a trained network's: mostly blanks, and a label in every fourth frame."""
    rng = np.random.default_rng(0)
    logits = rng.normal(size=(frames, labels))
    winners = np.where(rng.random(frames) < 0.25, rng.integers(labels - 1, size=frames), labels - 1)
    logits[np.arange(frames), winners] += rng.uniform(8, 16, frames)
    return normalise(logits)[0]


def words(count, longest):
    rng, found = random.Random(0), dict.fromkeys(LETTERS)
    while len(found) < count:
        found["".join(rng.choices(LETTERS, k=rng.randint(2, longest)))] = None
    return list(found)


def sausage(size, labels):
    rng = random.Random(0)
    arcs = [(vertex, vertex + 1, label, rng.random()) for vertex in range(size) for label in labels]
    return Lattice.of(arcs, 0, {size: 0.0})


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def command_seconds(matrix, tokens, pattern):
    """Of the whole command, from starting Python to the last line."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "m.npy"), matrix.astype(np.float32))
        Path(folder, "a.json").write_text(json.dumps(tokens))
        command = [Path(sys.executable).with_name("penmath"), "decode", "m.npy", "--alphabet", "a.json"]
        command += ["--top", "5", *(["--regex", pattern] if pattern else [])]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True)
        assert done.stdout.count(b"\n") == 5
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def runners_up():
    characters = [chr(0x4E00 + n) for n in range(LABELS - 1)]
    pieces = [mark + word for word in words(LABELS // 2, 5) for mark in ("▁", "")][: LABELS - 1]
    print("| 1,000 frames by 5,000 labels | The best and the top 5 | The whole command | By total |")
    print("|---|---|---|---|")
    for name, make, tokens, pattern in (
        ("peaked, characters", peaked, characters, None),
        ("noise, characters", noise, characters, None),
        ("peaked, word pieces", peaked, pieces, None),
        ("the same under `[a-z]+( [a-z]+)*`", peaked, pieces, "[a-z]+( [a-z]+)*"),
    ):
        matrix = make(FRAMES, LABELS)

        def top_five(rank, matrix=matrix, tokens=tokens, pattern=pattern):
            decoder = Decoder(pattern, tokens)
            assert decoder.decode(matrix) and len(decoder.alternatives(matrix, 5, rank)) == 5

        times = (
            seconds(top_five, "path"),
            command_seconds(matrix, tokens, pattern),
            seconds(top_five, "total"),
        )
        print(f"| {name} | " + " | ".join(f"{taken:.2f} s" for taken in times) + " |", flush=True)


def refusals():
    def decoding(method, pattern, frames):
        decoder, matrix = Decoder(pattern, LETTERS, method=method), noise(frames, 27)
        return lambda: decoder.decode(matrix)

    def listing(matrix):
        return lambda: Decoder(None, [chr(0x4E00 + n) for n in range(LABELS - 1)]).alternatives(matrix, 1000)

    def correcting(language, lattice, lists=None):
        corrector = Corrector(language, lists)
        return lambda: corrector.best(lattice, split=True)

    ambiguous = AugmentedExpression("a*a*a*a*", "2*v1 + 2000*v2 = 2000000*v3 + 2*v4 + 1")
    nested = AugmentedExpression("(a*a*)*(a*)*b*", "v1 + v4 = v6 + 0.5")
    cases = {
        "`exact`, frames × states": lambda: decoding("exact", "a{5000}", 10_000),
        "`astar`": lambda: decoding("astar", "[a-z]{200}", 1_000),
        "`beam`": lambda: decoding("beam", "(?:(.)|(.)|(.))*", 400_000),
        "`strings`": lambda: decoding("strings", "[a-m]{40}", 200),
        "runners-up, noise": lambda: listing(noise(FRAMES, LABELS)),
        "runners-up, peaked": lambda: listing(peaked(FRAMES, LABELS)),
        "arcs over an alphabet": lambda: lambda: Decoder(".{3000}", ["a" * n for n in range(1, 900)]),
        "lattice and pattern": lambda: correcting(".*a.{2000}", sausage(5_000, "abcdefgh")),
        "lattice and word list": lambda: correcting(
            r"\L<w>", sausage(2_000, LETTERS), {"w": words(20_000, 9)}
        ),
        "lattice and grammar": lambda: correcting(load_grammar("arithmetic"), sausage(2_000, "12+-()")),
        "measuring": lambda: lambda: Matcher("a{5000}", math.inf).match("a" * 10**6),
        "limits on a part": lambda: lambda: Matcher("(?:a{50}){i<=50,d<=50,s<=50}"),
        "parses of an expression": lambda: lambda: ambiguous.check("a" * 300),
        "parses of a nested one": lambda: lambda: nested.check("a" * 300),
    }
    print("\n| Too much work for | Refused after |\n|---|---|")
    for name, prepare in cases.items():
        work, start = prepare(), time.process_time()
        try:
            work()
            outcome = "not refused"
        except PenmathError as error:
            outcome = f"{time.process_time() - start:.2f} s" if "limit" in str(error) else str(error)
        print(f"| {name} | {outcome} |", flush=True)


def main():
    for method in METHODS:
        Decoder(None, "ab", method=method).warm_up()
    Decoder(None, "ab").alternatives(noise(5, 3), 2, "total")
    Corrector(load_grammar("arithmetic")).best(sausage(1, "1"))
    AugmentedExpression("a*a*", "v1 = v2").check("aa")
    runners_up()
    refusals()


if __name__ == "__main__":
    main()
