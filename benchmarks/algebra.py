"""Of the expressions that are read right, the share that becomes a SymPy object, and why the rest do not.

python benchmarks/algebra.py "$PENMATH_DATA/crohme/dev-2013.zip"
"""

import sys
from collections import Counter

import sympy

from penmath import PenmathError, Recognizer
from penmath.algebra.process import Calculator
from penmath.algebra.questions import Operation, Question, trees
from penmath.evaluation.comparison import look, true_looks
from penmath.evaluation.corpus import read_corpus


def right_readings(path):
    for example in read_corpus(path):
        recognizer = Recognizer()
        recognizer.strokes = dict(enumerate(example.strokes))
        reading = recognizer.best()
        if look(reading.symbols) in true_looks(example):
            yield reading


def main(path):
    translated, messages = 0, Counter()
    with Calculator() as calculator:
        for reading in right_readings(path):
            try:
                answer = calculator.ask(Question(Operation.TRANSLATE, trees(reading)))
            except PenmathError as error:
                messages[str(error)] += 1
            else:
                translated += all(sympy.sympify(value.sympy) is not None for value in answer.values)
    total = translated + messages.total()
    print(
        f"{translated} of {total} right readings ({translated / total:.1%}) are SymPy objects that read back"
    )
    for message, count in messages.most_common():
        print(f"{count:5}  {message}")


if __name__ == "__main__":
    main(sys.argv[1])
