"""How well working is checked: on generated derivations, and on the labels of people's notes.

python benchmarks/checking.py derivations [COUNT [FIRST_SEED]]
python benchmarks/checking.py notes "$PENMATH_DATA/notes/labels"
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from random import Random

from penmath import PenmathError
from penmath.algebra.operations import answer
from penmath.algebra.questions import Operation, Question, Verdict, trees
from penmath.algebra.typed import read_typed


def check(lines):
    return answer(Question(Operation.CHECK, trees(*read_typed(r" \\ ".join(lines))))).findings


def matrix(*rows):
    return r"\begin{bmatrix}" + r"\\".join("&".join(map(str, row)) for row in rows) + r"\end{bmatrix}"


# Each kind of derivation takes four different numbers from 2 to 9. It gives the lines that pose the
# problem and the steps, which are right by construction. A slip may be planted in a number between « ».


def linear(a, b, c, x):
    d = (a + c) * (x + b) - c * x
    steps = [f"{a + c}x+«{(a + c) * b}»={c}x+«{d}»", f"«{a}»x=«{a * x}»", f"x=«{x}»"]
    return [f"{a + c}(x+{b})={c}x+{d}"], steps


def quadratic(a, b, c, d):
    steps = [f"x^2+«{a + b}»x+«{a * b}»=0", f"(x+«{a}»)(x+«{b}»)=0", rf"x=-«{a}» \text{{ or }} x=-«{b}»"]
    return [f"x^2+{a + b}x+{a * b + c}={c}"], steps


def radical(a, b, c, d):
    p, q = a + b, a * (a + b)
    steps = [f"«{b}»x+«{q}»=x^2", f"x^2-«{b}»x-«{q}»=0", f"(x-«{p}»)(x+«{a}»)=0", f"x=«{p}»"]
    return [rf"\sqrt{{{b}x+{q}}}=x"], steps


def inequality(a, b, c, x):
    return [f"{b}-{a}x<{b - a * x}"], [f"-«{a}»x<-«{a * x}»", f"x>«{x}»"]


def system(a, b, x, y):
    steps = [f"«{a + b}»x=«{(a + b) * x}»", f"x=«{x}»", f"«{a * x}»+y=«{a * x + y}»", f"y=«{y}»"]
    return [f"{a}x+y={a * x + y}", f"{b}x-y={b * x - y}"], steps


def expansion(a, b, c, d):
    steps = [f"=x^2+«{2 * a}»x+«{a * a}»+«{b}»x+«{b * c}»", f"=x^2+«{2 * a + b}»x+«{a * a + b * c}»"]
    return [f"(x+{a})^2+{b}(x+{c})"], steps


def fractions(a, b, c, d):
    steps = [
        rf"=\frac{{«{a * d}»}}{{{b * d}}}+\frac{{«{c * b}»}}{{{b * d}}}",
        rf"=\frac{{«{a * d + c * b}»}}{{«{b * d}»}}",
    ]
    return [rf"\frac{{{a}}}{{{b}}}+\frac{{{c}}}{{{d}}}"], [*steps, rf"\leq {a + c}"]


def derivative(a, b, c, d):
    first = rf"f'(x)=«{a * b}»x^{{«{b - 1}»}}\sin {c}x+«{a * c}»x^{{{b}}}\cos «{c}»x"
    return [rf"f(x)={a}x^{{{b}}}\sin {c}x"], [first, rf"=«{a}»x^{{{b - 1}}}(«{b}»\sin {c}x+«{c}»x\cos {c}x)"]


def integral(a, b, c, d):
    steps = [
        rf"=«{a * (b + 1)}»\int x^{{{b}}}dx+«{c * d}»\int e^{{{d}x}}dx",
        f"=«{a}»x^{{«{b + 1}»}}+«{c}»e^{{«{d}»x}}+C",
    ]
    return [rf"\int({a * (b + 1)}x^{{{b}}}+{c * d}e^{{{d}x}})dx"], steps


def matrices(a, b, c, d):
    product = matrix([f"«{a * d + b}»", f"«{a + 2 * b}»"], [f"«{c * d + d}»", f"«{c + 2 * d}»"])
    return [matrix([a, b], [c, d]) + matrix([d, 1], [1, 2])], [f"={product}"]


def row_operations(a, b, x, y):
    first = [1, a, x + a * y]
    steps = [
        rf"\xrightarrow{{R_2-{b}R_1}}{matrix(first, [0, 1, f'«{y}»'])}",
        rf"\sim{matrix([1, 0, f'«{x}»'], [0, 1, f'«{y}»'])}",
    ]
    return [matrix(first, [b, a * b + 1, b * first[2] + y])], steps


KINDS = (
    linear,
    quadratic,
    radical,
    inequality,
    system,
    expansion,
    fractions,
    derivative,
    integral,
    matrices,
    row_operations,
)


def derivation(seed):
    """The right lines, the same with one number changed, and the position of that line."""
    random = Random(seed)
    givens, steps = KINDS[seed % len(KINDS)](*random.sample(range(2, 10), 4))
    place = random.choice([n for n, step in enumerate(steps) if "«" in step])
    number = random.choice(list(re.finditer(r"«([0-9]+)»", steps[place])))
    value = int(number[1])
    slip = random.choice([value + 1, value + 2, 2 * value, value + 10, *[value - 1] * (value > 1)])
    slipped = [*steps[:place], f"{steps[place][: number.start()]}{slip}{steps[place][number.end() :]}"]
    right, wrong = (
        [re.sub("[«»]", "", line) for line in (*givens, *lines)]
        for lines in (steps, slipped + steps[place + 1 :])
    )
    return right, wrong, len(givens) + place


def derivations(count=200, first=0):
    verdicts, caught, elsewhere = Counter(), 0, 0
    for seed in range(first, first + count):
        right, wrong, place = derivation(seed)
        findings = check(right)
        verdicts.update(finding.verdict.value for finding in findings)
        if any(finding.verdict in (Verdict.WRONG, Verdict.UNKNOWN) for finding in findings):
            print("not ticked:", right, findings, flush=True)
        marked = [n for n, finding in enumerate(check(wrong)) if finding.verdict is Verdict.WRONG]
        caught += place in marked
        elsewhere += bool(set(marked) - {place})
        if marked != [place]:
            print(f"slip in line {place + 1}, marked {[n + 1 for n in marked]}:", wrong, flush=True)
    print(f"Lines of {count} right derivations: {dict(verdicts)}")
    print(f"{caught} of {count} slips are caught at their line; {elsewhere} pages have another line marked")


def notes(folder):
    verdicts = Counter()
    for path in sorted(Path(folder).glob("*.json")):
        lines = []
        for region in json.loads(path.read_text(encoding="utf-8"))["regions"]:
            try:
                lines += (
                    [(region["latex"], *trees(*read_typed(region["latex"])))]
                    if region["kind"] == "math"
                    else []
                )
            except PenmathError:
                verdicts["unreadable"] += 1
        findings = answer(Question(Operation.CHECK, tuple(line[1] for line in lines))).findings
        for line, finding in zip(lines, findings, strict=True):
            verdicts[finding.verdict.value] += 1
            if finding.verdict is Verdict.WRONG:
                print(f"{path.stem}: {line[0]}: {finding.why}", flush=True)
    print(f"Of {verdicts.total()} lines: {dict(verdicts)}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["derivations", *numbers]:
            derivations(*map(int, numbers))
        case ["notes", folder]:
            notes(folder)
        case _:
            sys.exit(__doc__)
