"""How often an expression learned from four wobbly rectangles judges other figures rightly.

python benchmarks/shapes.py

All figures are synthetic; tests/figures.py draws them.
"""

import random
import sys
from pathlib import Path

from penmath.patterns import learn
from penmath.patterns.augmented.chain_codes import TOLERANCE, chain_code

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from figures import quadrilateral

LESSONS, EXAMPLES, TRIALS = 100, 4, 5
TOPS = {"rectangle": 1.0, "trapezium, top 70% of the base": 0.7, "trapezium, top 40% of the base": 0.4}


def main():
    rng = random.Random(0)

    def draw(top):
        width, height = rng.uniform(80, 260), rng.uniform(80, 260)
        return chain_code(quadrilateral(top * width, width, height, rng.getrandbits(32)))

    fits = dict.fromkeys(TOPS, 0)
    for _ in range(LESSONS):
        learned = learn([draw(1) for _ in range(EXAMPLES)], tolerance=TOLERANCE)
        for name, top in TOPS.items():
            fits[name] += sum(bool(learned.check(draw(top))) for _ in range(TRIALS))
    print("| Figure | Fits |\n|---|---|")
    for name, count in fits.items():
        print(f"| {name} | {count} of {LESSONS * TRIALS} |")


if __name__ == "__main__":
    main()
