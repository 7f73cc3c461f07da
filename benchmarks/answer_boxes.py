"""Formulas under a pattern, as an answer box demands: what is kept, gained, refused and forced.

    PENMATH_DATA=FOLDER python benchmarks/answer_boxes.py [--set dev-2013]

Few whole expressions are a bare number or fraction, so those within larger ones are cut out and read too.
Dates are composed from the digits and slashes of the set's writers.
"""

import argparse
import os
import re
from collections import defaultdict
from itertools import groupby
from pathlib import Path
from random import Random

from penmath.decoding import Decoder
from penmath.decoding.network import ink_alphabet, read_line
from penmath.evaluation.corpus import read_crohme
from penmath.grading.learned import LearnedGrader
from penmath.notation.layout import Link
from penmath.notation.rows import nest
from penmath.patterns import Matcher
from penmath.patterns.presets import PRESETS
from penmath.recognizer import Recognizer
from penmath.synthesis.glyphs import Glyph
from penmath.training.text.composed import printed

NUMBER_OR_FRACTION = r"-?(?:[0-9]+(?:\.[0-9]+)?|\\frac\{[0-9]+\}\{[0-9]+\})"
DATES, OTHERS = 100, 100
GAP = 0.25
"""Between a date's characters, in heights of a small x."""


def digits(row):
    """The text of a row of digits that carry nothing; else None."""
    is_plain = row and all(atom.label.isdigit() and not atom.parts for atom in row)
    return "".join(atom.label for atom in row) if is_plain else None


def answers_in(row):
    """Each number of several digits and each fraction of numbers in a row, as its LaTeX and its atoms."""
    for is_digit, run in groupby(row, lambda atom: atom.label.isdigit() and not atom.parts):
        if is_digit and len(run := list(run)) > 1:
            yield digits(run), run
    for atom in row:
        above, below = atom.parts.get(Link.ABOVE), atom.parts.get(Link.BELOW)
        if atom.label == "-" and digits(above) and digits(below):
            yield rf"\frac{{{digits(above)}}}{{{digits(below)}}}", [*above, atom, *below]
        for part in atom.parts.values():
            yield from answers_in(part)


def cut_out(examples):
    for example in examples:
        for latex, atoms in answers_in(nest(example.layout)) if example.layout else ():
            yield latex, [example.strokes[n] for n in sorted(n for atom in atoms for n in atom.strokes)]


def label_of(example):
    """Its LaTeX without spaces and idle braces."""
    latex = re.sub(r"\s", "", example.latex)
    return re.sub(r"(?<!frac)(?<!\})\{([-0-9.]*)\}", r"\1", latex)


def dates(examples):
    glyphs, random = defaultdict(list), Random(0)
    for example in examples:
        for symbol in example.layout:
            if symbol.label in "0123456789/" and symbol.strokes:
                strokes = [example.strokes[n] for n in sorted(symbol.strokes)]
                glyphs[symbol.label].append(Glyph.of(symbol.label, strokes))
    for _ in range(DATES):
        text = f"{random.randint(1, 28)}/{random.randint(1, 12)}/{random.randint(1950, 2049)}"
        yield text, printed(text, lambda label: random.choice(glyphs[label]), GAP, random).strokes


def row(name, pattern, cases, grader):
    """A case with no truth should be refused."""
    check, free, right, lost, refused, failing = Matcher(pattern), 0, 0, 0, 0, 0
    for truth, strokes in cases:
        recognizer = Recognizer(grades=grader)
        recognizer.strokes = dict(enumerate(strokes))
        best, found = recognizer.best().latex, next(recognizer.matching(pattern), None)
        latex = found and found.latex
        free += best == truth
        right += latex == truth
        lost += best == truth != latex
        refused += found is None
        failing += found is not None and check.distance(latex) is None
    print(f"| {name} | {len(cases)} | {free} | {right} | {lost} | {refused} | {failing} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--set", default="dev-2013")
    examples = list(read_crohme(Path(os.environ["PENMATH_DATA"]), parser.parse_args().set))
    grader, is_answer = LearnedGrader(), re.compile(NUMBER_OR_FRACTION).fullmatch
    whole = [(label_of(each), each.strokes) for each in examples if is_answer(label_of(each))]
    shortest = sorted((e for e in examples if not is_answer(label_of(e))), key=lambda e: len(e.strokes))
    composed = list(dates(examples))
    print("| Ink | Cases | Right, free | Right under the pattern | Lost | Refused | Fail the pattern |")
    print("|---|---|---|---|---|---|---|")
    row("Whole numbers and fractions", NUMBER_OR_FRACTION, whole, grader)
    row("Those cut from larger ones", NUMBER_OR_FRACTION, list(cut_out(examples)), grader)
    row("The shortest others", NUMBER_OR_FRACTION, [(None, e.strokes) for e in shortest[:OTHERS]], grader)
    row("Composed dates", PRESETS["Date"], composed, grader)
    decoder = Decoder(PRESETS["Date"], ink_alphabet())
    found = ((decoder.decode(read_line(strokes).matrix.log_probs), text) for text, strokes in composed)
    right = sum(each is not None and each.text == text for each, text in found)
    print(f"\nThe CTC network reads {right} of those dates under the pattern.")


if __name__ == "__main__":
    main()
