"""Approximate matching beside the `regex` package, and how its time grows with the text.

python benchmarks/matching.py [LINES]

Lines are synthetic: members of the pattern with 0 to 4 random edits, for a search set among random words.
Times are CPU times, and include compiling the pattern and filling the cache of states.
"""

import math
import random
import string
import sys
import time

import regex

from penmath.patterns import Matcher

ERRORS = 2
FUNCTIONS = ["sine", "cosine", "tangent", "logarithm", "exponential", "determinant"]


def digits(rng, count):
    return "".join(rng.choices(string.digits, k=count))


def word(rng):
    return "".join(rng.choices(string.ascii_lowercase, k=rng.randint(2, 9)))


def date(rng):
    return f"{digits(rng, 4)}-{digits(rng, 2)}-{digits(rng, 2)}"


CASES = [
    ("a date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}", False, date),
    ("a date, in groups", r"(?P<y>[0-9]{4})-(?P<m>[0-9]{2})-(?P<d>[0-9]{2})", False, date),
    ("one of six words", "|".join(FUNCTIONS), False, lambda rng: rng.choice(FUNCTIONS)),
    ("an address", r"[a-z]+@[a-z]+\.(?:com|org)", False, lambda rng: f"{word(rng)}@{word(rng)}.org"),
    ("search for a word", "logarithm", True, lambda rng: "logarithm"),
    ("search for a date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}", True, date),
]


def spoiled(rng, text):
    for _ in range(rng.randint(0, 4)):
        at, stray = rng.randint(0, len(text)), rng.choice(string.ascii_lowercase + string.digits)
        text = text[:at] + rng.choice([stray + text[at:], text[at + 1 :], stray + text[at + 1 :]])
    return text


def make_lines(member, search, count):
    rng = random.Random(0)
    lines = [spoiled(rng, member(rng)) for _ in range(count)]
    if search:
        lines = [" ".join(rng.sample([line, *(word(rng) for _ in range(7))], 8)) for line in lines]
    return lines


def timed(prepare, lines):
    """Seconds, and how many lines match: the best of three runs, each from a cold start."""
    return min(run(prepare, lines) for _ in range(3))


def run(prepare, lines):
    start = time.process_time()
    judge = prepare()
    matches = sum(judge(line) is not None for line in lines)
    return time.process_time() - start, matches


def compare(pattern, search, lines):
    def theirs(flags):
        compiled = regex.compile(f"(?:{pattern}){{e<={ERRORS}}}", flags, cache_pattern=False)
        return compiled.search if search else compiled.fullmatch

    def with_edits():
        best = theirs(regex.BESTMATCH)
        return lambda line: (found := best(line)) and (found.fuzzy_changes, found.span(), found.groupdict())

    return [
        timed(lambda: Matcher(pattern, ERRORS, search=search).distance, lines),
        timed(lambda: theirs(0), lines),
        timed(lambda: Matcher(pattern, ERRORS, search=search).match, lines),
        timed(lambda: theirs(regex.BESTMATCH), lines),
        timed(with_edits, lines),
    ]


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100_000
    for errors in (1, math.inf):
        Matcher("a", errors).match("b")  # loads the kernels
    print(f"{count:,} lines, up to {ERRORS} errors, regex {regex.__version__}\n")
    print("| Pattern | `distance` | `regex` | `match` | `regex`, best match | With edits | Matched |")
    print("|---|---|---|---|---|---|---|")
    for name, pattern, search, member in CASES:
        results = compare(pattern, search, make_lines(member, search, count))
        times = " | ".join(f"{seconds:.2f} s" for seconds, _ in results)
        counts = " / ".join(dict.fromkeys(f"{matches:,}" for _, matches in results))
        print(f"| {name} | {times} | {counts} |", flush=True)

    lengths = [10**4, 10**5, 10**6]
    print("\n| `(a*)*b` on letters a | " + " | ".join(f"{length:,}" for length in lengths) + " |")
    print("|---|---|---|---|")
    for name, prepare in {
        "layered `distance`": lambda: Matcher("(a*)*b", ERRORS).distance,
        "measuring `distance`": lambda: Matcher("(a*)*b", math.inf).distance,
        "`match`": lambda: Matcher("(a*)*b", ERRORS).match,
    }.items():
        times = [timed(prepare, ["a" * length])[0] for length in lengths]
        print(f"| {name} | " + " | ".join(f"{1000 * seconds:.1f} ms" for seconds in times) + " |")


if __name__ == "__main__":
    main()
