"""Whether calculations come out right: a textbook's, random ones, and GSM8K's arithmetic.

python benchmarks/calculations.py textbook
python benchmarks/calculations.py random [COUNT [FIRST_SEED]]
python benchmarks/calculations.py gsm8k "$PENMATH_DATA/formulas/gsm8k.txt.gz"
"""

import gzip
import math
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

import sympy

from penmath import PenmathError
from penmath.algebra.operations import answer
from penmath.algebra.questions import Operation, Question, trees
from penmath.algebra.typed import read_typed


def ask(latex, operation="evaluate", variable=None, choices=()):
    return answer(Question(Operation(operation), trees(*read_typed(latex)), (), variable, choices=choices))


def is_same(got, wanted):
    if got == wanted:
        return True
    if isinstance(got, sympy.Expr) and isinstance(wanted, sympy.Expr) and got.is_Matrix == wanted.is_Matrix:
        return sympy.simplify(got - wanted) == 0
    return False


def outcome(latex, wanted, *question):
    """How the answer compares with what is wanted, and the answer. "noted" differs, but has a note."""
    try:
        found = ask(latex, *question)
    except PenmathError as error:
        return "refused" if wanted else "right", str(error)
    got = [sympy.sympify(value.sympy) for value in found.values]
    if len(got) == len(wanted) and all(any(is_same(a, b) for a in got) for b in wanted):
        return "right", got
    if not got and "none found" in found.why_empty:
        return "refused", found.why_empty
    return "noted" if found.notes else "silently wrong", got


def textbook():
    return listed(Path(__file__).with_name("textbook.txt"))


def listed(path):
    for line in path.read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            question, latex, wanted = map(str.strip, line.split("::"))
            values = [] if wanted == "none" else [sympy.sympify(part) for part in wanted.split(";")]
            yield latex, values, *question.split()


class Formulas:
    """Random formulas as LaTeX, each built together with its value. A level says how tightly one binds."""

    SUM, PRODUCT, ATOM = range(3)
    DEFINITIONS = r"p(x)=x^2+1 \\ g=4 \\ "

    def __init__(self, seed):
        self.random = Random(seed)

    def __call__(self):
        self.mark = self.random.choice([".", ".", ",", "{,}"])
        latex, value, _ = self.formula(self.random.randint(1, 3))
        return f"{self.DEFINITIONS}{latex}=", [sympy.Rational(value.numerator, value.denominator)]

    def atom(self):
        a, b = self.random.randint(2, 9), self.random.randint(2, 9)
        low, digits = min(a, b) - 1, self.random.randint(100, 999)
        latex, value, level = self.random.choice(
            [
                (f"{a}", a, self.ATOM),
                (f"{a}{b}", 10 * a + b, self.ATOM),
                (f"{a}{self.mark}{b}", a + Fraction(b, 10), self.ATOM),
                (f"{a}{self.mark}\\overline{{{low}}}", a + Fraction(low, 9), self.PRODUCT),
                (
                    f"{a}{',' if self.mark == '.' else '.'}{digits}{self.mark}5",
                    1000 * a + digits + Fraction(1, 2),
                    self.ATOM,
                ),
                (rf"{a}\frac{{{low}}}{{{b}}}", a + Fraction(low, b), self.PRODUCT),
                (rf"{a}0\%", Fraction(a, 10), self.PRODUCT),
                (f"{a}!!", math.prod(range(a, 0, -2)), self.PRODUCT),
                (rf"\binom{{{a + b}}}{{{a}}}", math.comb(a + b, a), self.ATOM),
                (rf"\gcd({6 * a},{4 * b})", math.gcd(6 * a, 4 * b), self.PRODUCT),
                (rf"({7 * a}\bmod {b})", 7 * a % b, self.ATOM),
                (rf"\sqrt[3]{{-{a**3}}}", -a, self.ATOM),
                (rf"\log_{{{a}}}{a**2}", 2, self.SUM),
                (r"\cos 60^\circ", Fraction(1, 2), self.SUM),
                (rf"\sum_{{k={a}}}^{{{b}}}k^2-k", sum(k * k - k for k in range(a, b + 1)), self.SUM - 1),
                (f"p'({a})", 2 * a, self.ATOM),
            ]
        )
        return latex, Fraction(value), level

    def formula(self, depth):
        if not depth:
            return self.atom()
        (a, x, first), (b, y, second) = self.formula(depth - 1), self.formula(self.random.randrange(depth))

        def held(latex, level, least):
            return latex if level >= least else self.random.choice([f"({latex})", rf"\left({latex}\right)"])

        sign = self.random.choice([r"\cdot ", r"\times "])
        forms = [
            (f"{held(a, first, self.SUM)}+{held(b, second, self.SUM)}", x + y, self.SUM),
            (f"{held(a, first, self.SUM)}-{held(b, second, self.PRODUCT)}", x - y, self.SUM),
            (f"{held(a, first, self.PRODUCT)}{sign}{held(b, second, self.PRODUCT)}", x * y, self.PRODUCT),
            (f"{held(a, first, self.ATOM)}^2", x * x, self.PRODUCT),
            (rf"\left|{a}\right|", abs(x), self.ATOM),
            (f"p({a})", x * x + 1, self.ATOM),
            (f"g({a})^2", 4 * x * x, self.PRODUCT),
        ]
        if y:
            colon = self.random.choice([r"\div ", ":"])
            forms += [(rf"\frac{{{a}}}{{{b}}}", x / y, self.PRODUCT)]
            forms += [
                (f"{held(a, first, self.PRODUCT)}{colon}{held(b, second, self.ATOM)}", x / y, self.PRODUCT)
            ]
        return self.random.choice(forms)


def report(cases):
    counts = Counter()
    for case in cases:
        verdict, got = outcome(*case)
        counts[verdict] += 1
        if verdict != "right":
            print(f"{verdict}: {case[0]}: {got}, not {case[1]}", flush=True)
    print(f"Of {counts.total()}: {dict(counts)}")


def random_formulas(count=1000, first=0):
    report(Formulas(seed)() for seed in range(first, first + count))


def gsm8k(path):
    counts = Counter()
    with gzip.open(path, "rt", encoding="utf-8") as lines:
        for line in map(str.strip, lines):
            try:
                verdict = ask(line).values[0].sympy
            except PenmathError as error:
                verdict = str(error)
            counts[verdict] += 1
            if verdict != "True":
                print(f"{line}: {verdict}; check says {ask(line, 'check').findings[0]}", flush=True)
    print(f"Of {counts.total()}: {dict(counts)}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["textbook"]:
            report(textbook())
        case ["random", *numbers]:
            random_formulas(*map(int, numbers))
        case ["gsm8k", path]:
            gsm8k(path)
        case _:
            sys.exit(__doc__)
