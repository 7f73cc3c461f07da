"""How well the words inside formulas are read, and what looking for them costs: docs/notation.md's tables.

    python benchmarks/formula_words.py "$PENMATH_DATA" [PART...]

The parts are synthetic, notes and cost; the default is all. Times are CPU time.
"""

import re
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import median

from pages import labelled_pages, row

from penmath import Recognizer
from penmath.evaluation.corpus import read_corpus
from penmath.evaluation.tokens import pen_tokens
from penmath.grammar import load_grammar
from penmath.grammar.analysis import analyse
from penmath.notation.labels import describe, meaning_of
from penmath.training.text.in_formulas import read_hands, trials

TRIALS = 240
SETS = ("notes/formulas.zip", "mathwriting/dev.zip", "crohme/dev-2013.zip")


def recognizers():
    """One that looks for words, and one with the same grammar that does not."""
    looking, plain = Recognizer(), Recognizer()
    plain._parsers.analysis = replace(plain._parsers.analysis, words=())
    return looking, plain


def read(recognizer, strokes):
    first = max(recognizer.strokes, default=-1) + 1
    recognizer.strokes = dict(enumerate(strokes, first))
    return recognizer.best()


def has_words(reading, words):
    """Whether each comes out as text or as a name, and not as a product of letters."""
    return not Counter(words) - Counter(re.findall(r"\\(?:text\{ ?)?([a-z]+)", reading.latex))


def is_right(reading, latex):
    return pen_tokens(reading.latex) == pen_tokens(latex)


def synthetic(data):
    both, counts = recognizers(), Counter()
    for trial in trials(*read_hands(data, held_out=True), TRIALS, Random(1)):
        looking, plain = (read(recognizer, trial.strokes) for recognizer in both)
        has = has_words(looking, trial.words.values())
        for kind in (trial.kind, "written as a word" if trial.is_whole else "letter by letter"):
            counts[kind, "all"] += 1
            counts[kind, "words"] += has
            counts[kind, "right"] += is_right(looking, trial.latex)
            counts[kind, "before"] += is_right(plain, trial.latex)
    for kind in dict.fromkeys(kind for kind, _ in counts):
        words, right, before = (
            counts[kind, key] / counts[kind, "all"] for key in ("words", "right", "before")
        )
        row(f"{kind} ({counts[kind, 'all']})", f"{words:.0%} | {right:.0%} | {before:.0%}")


def notes(data):
    """Each word of the grammar that stands between two formulas, read together with them."""
    known, recognizer = set(map(meaning_of, analyse(load_grammar("math")).words)), Recognizer()
    for _, strokes, regions in labelled_pages(data):
        for three in zip(regions, regions[1:], regions[2:], strict=False):
            if [region["kind"] for region in three] == ["math", "text", "math"] and three[1]["text"] in known:
                reading = read(
                    recognizer, [strokes[n] for n in sorted(n for r in three for n in r["strokes"])]
                )
                row(three[1]["text"], f"{has_words(reading, [three[1]['text']])} | {reading.latex}")


def cost(data):
    both = recognizers()
    for name in SETS:
        right, times, with_word = Counter(), ([], []), 0
        for number, example in enumerate(read_corpus(data / name)):
            readings = {}
            for which in (0, 1) if number % 2 else (1, 0):  # The second finds the processor's caches warm.
                start = time.process_time()
                readings[which] = read(both[which], example.strokes)
                times[which].append(time.process_time() - start)
                right[which] += is_right(readings[which], example.latex)
            with_word += any(describe(symbol.label) for symbol in readings[0].symbols)
            if readings[0].latex != readings[1].latex:
                print(example.latex, readings[1].latex, readings[0].latex, sep="\t", file=sys.stderr)
        looking, plain = (1000 * median(each) for each in times)
        row(
            f"{name} ({len(times[0])})",
            f"{with_word} | {right[0]}, {right[1]} | {looking:.2f}, {plain:.2f} ms",
        )


PARTS = {part.__name__: part for part in (synthetic, notes, cost)}

if __name__ == "__main__":
    for part in sys.argv[2:] or PARTS:
        PARTS[part](Path(sys.argv[1]))
