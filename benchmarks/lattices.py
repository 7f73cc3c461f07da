"""How lattice correction grows from 100 to 1,000 vertices.

python benchmarks/lattices.py

Lattices are synthetic: each label is offered between all neighbouring vertices, and one more skips a vertex.
Nearly every span then has a parse, which is the worst case for Earley's method. Times are CPU times.
"""

import math
import random
import time

from penmath.decoding.lattices import Corrector, Lattice
from penmath.grammar import load_grammar, parse_grammar

SIZES = 100, 1_000
AMBIGUOUS = parse_grammar("S -> S S | 'a' S 'b' | 'a' | 'b'", "ambiguous")
CASES = [
    ("pattern, whole", r"[0-9]+([-+][0-9]+)*", "12+-", False, 2),
    ("pattern, split", r"[0-9]+[-+][0-9]+", "12+-", True, 2),
    ("`arithmetic`, whole", load_grammar("arithmetic"), "12+-()", False, 3),
    ("`arithmetic`, split", load_grammar("arithmetic"), "12+-()", True, 4),
    ("ambiguous grammar, whole", AMBIGUOUS, "ab", False, 3),
    ("ambiguous grammar, split", AMBIGUOUS, "ab", True, 4),
]
"""Each with its labels, whether to split, and the exponent of the paper's bound."""


def make_lattice(size, labels):
    rng = random.Random(size)
    arcs = [(vertex, vertex + 1, label, rng.random()) for vertex in range(size - 1) for label in labels]
    arcs += [(vertex, vertex + 2, rng.choice(labels), 2 * rng.random()) for vertex in range(size - 2)]
    return Lattice.of(arcs, 0, {size - 1: 0.0})


def seconds(corrector, lattice, split):
    start = time.process_time()
    assert corrector.best(lattice, split=split)
    return time.process_time() - start


def main():
    print("| Language | 100 vertices | 1,000 vertices | Exponent | The paper's |\n|---|---|---|---|---|")
    for name, language, labels, split, bound in CASES:
        corrector = Corrector(language)
        small, large = (
            min(seconds(corrector, make_lattice(size, labels), split) for _ in range(runs))
            for size, runs in zip(SIZES, (5, 1), strict=True)
        )
        exponent = math.log(large / small, SIZES[1] / SIZES[0])
        print(
            f"| {name} | {1000 * small:.1f} ms | {1000 * large:,.0f} ms | {exponent:.2f} | {bound} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
