"""Symbols that CROHME lacks, from samples kept out of training, set in synthetic formulas.

    python benchmarks/rare_symbols.py [--model FILE] [--formulas N]

The other symbols are in the hands of dev-2013's writers. A symbol is right if the best reading has
its strokes as one symbol with its label. Labels without a held-out sample are listed, not counted.
"""

import argparse
import os
from collections import Counter
from pathlib import Path

from penmath.evaluation.corpus import read_corpus
from penmath.grading.learned import LearnedGrader
from penmath.notation.symbols import LABELS
from penmath.recognizer import Recognizer
from penmath.training.synthetic.sampler import Sampler

FIRST_SEED = 2**62
"""Training draws its seeds below this."""


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--model", help="an ONNX file in place of the shipped one")
    parser.add_argument("--formulas", type=int, default=1000)
    arguments = parser.parse_args()
    data, grader = Path(os.environ["PENMATH_DATA"]), LearnedGrader(arguments.model)
    in_crohme = {s.label for example in read_corpus(data / "crohme" / "train.zip") for s in example.layout}
    sampler = Sampler(read_corpus(data / "crohme" / "dev-2013.zip"), data, held_out=True)
    lacking = set(LABELS) - in_crohme
    measured = {label for label in lacking if sampler.bank.samples(label)}

    seen, right, confusions = Counter(), Counter(), Counter()
    seed, formulas = FIRST_SEED, 0
    while formulas < arguments.formulas:
        strokes, layout = sampler.sample(seed)
        seed += 1
        rare = [symbol for symbol in layout if symbol.label in measured]
        if not rare:
            continue
        formulas += 1
        recognizer = Recognizer(grades=grader)
        recognizer.strokes = dict(enumerate(strokes))
        found = {symbol.strokes: symbol.label for symbol in recognizer.best().symbols}
        for symbol in rare:
            seen[symbol.label] += 1
            if found.get(symbol.strokes) == symbol.label:
                right[symbol.label] += 1
            else:
                confusions[f"{symbol.label} as {found.get(symbol.strokes, 'other strokes')}"] += 1

    print(f"{right.total() / seen.total():.1%} of {seen.total()} symbols in {formulas} formulas")
    print(
        f"{sum(right[label] / seen[label] for label in seen) / len(seen):.1%} as a mean of {len(seen)} labels"
    )
    print("under 70%:", ", ".join(f"{k} {right[k]}/{n}" for k, n in seen.items() if right[k] < 0.7 * n))
    print("commonest:", ", ".join(f"{name} ({count})" for name, count in confusions.most_common(12)))
    print("not measured:", " ".join(sorted(lacking - set(seen))) or "none")


if __name__ == "__main__":
    main()
