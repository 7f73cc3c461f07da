"""The recogniser's speed, memory and growth, as the table of docs/speed.md.

    python benchmarks/speed.py "$PENMATH_DATA/crohme/test-2014.zip" [PART...]

Run it with two cores free. It keeps to one of them, except to measure `--jobs`.
"""

import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from itertools import islice
from pathlib import Path

import numpy as np

from penmath import Recognizer
from penmath.evaluation.corpus import read_corpus
from penmath.notation.layout import Link

CORES = os.sched_getaffinity(0)
REPEATS = 15
STARTS = 5


def row(what, result):
    print(f"| {what} | {result} |", flush=True)


def timed(action, *arguments):
    """Milliseconds on the clock."""
    start = time.perf_counter()
    action(*arguments)
    return 1000 * (time.perf_counter() - start)


def spread(times):
    median, high, most = np.percentile(times, [50, 95, 100])
    return f"median {median:.1f} ms, 95th percentile {high:.0f} ms, longest {most:.0f} ms"


def loaded(strokes):
    recognizer = Recognizer()
    for points in strokes:
        recognizer.add_stroke(points)
    return recognizer


def read(strokes):
    return loaded(strokes).best().latex


def write(recognizer, points):
    recognizer.add_stroke(points)
    return recognizer.best().latex


def megabytes():
    with open("/proc/self/statm") as pages:  # noqa: PTH123
        return int(pages.read().split()[1]) * resource.getpagesize() / 2**20


def placed(strokes, left, middle):
    """An expression at unit stroke size, starting at `left`, with its strokes centred on a height."""
    unit = np.median([np.ptp(points, axis=0).max() for points in strokes])
    corner = (
        min(points[:, 0].min() for points in strokes),
        np.median([points[:, 1].mean() for points in strokes]),
    )
    return [(points - corner) / unit + (left, middle) for points in strokes]


def whole(examples):
    row("A whole expression", spread([timed(read, example.strokes) for example in examples]))
    row("Peak memory by then", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def stroke(examples):
    times = []
    for example in examples:
        recognizer = Recognizer()
        times += [timed(write, recognizer, points) for points in example.strokes]
    row("From `add_stroke` to the new `best()`", spread(times))


def alternatives(examples):
    draw, times = random.Random(0), []
    for example in examples:
        recognizer = loaded(example.strokes)
        best = recognizer.best()
        first, last = sorted(draw.choices(range(len(best.symbols)), k=2))
        run = {name for symbol in best.symbols[first : last + 1] for name in symbol.strokes}
        for selection in (draw.choice(best.symbols).strokes, draw.choice(list(best.walk())).strokes, run):
            times.append(timed(lambda r, s: list(islice(r.alternatives(s), 10)), recognizer, selection))
    row("The first 10 alternatives of a symbol, a part or any run", spread(times))


def scaling(examples):
    usual = [example for example in examples if len(example.strokes) == 12]
    flat = [e for e in usual if all(s.link not in (Link.ABOVE, Link.BELOW) for s in e.layout)]
    draw, one, long, ten, more, more_of_ten = random.Random(0), [], [], [], [], []
    for _ in range(REPEATS):
        chosen, strokes = draw.sample(flat, 10), []
        for example in chosen:
            strokes += placed(example.strokes, max((s[:, 0].max() for s in strokes), default=0) + 0.5, 0)
        page = [points for n, example in enumerate(chosen) for points in placed(example.strokes, 0, 5 * n)]
        one += [timed(read, example.strokes) for example in chosen]
        long.append(timed(read, strokes))
        ten.append(timed(read, page))
        for times, before in ((more, page[-12:-1]), (more_of_ten, page[:-1])):
            recognizer = loaded(before)
            recognizer.best()
            times.append(timed(write, recognizer, page[-1]))
    one, long, ten, more, more_of_ten = map(np.median, (one, long, ten, more, more_of_ten))
    row("One row of 120 strokes", f"{long:.0f} ms, {long / one:.0f} times a row of 12 ({one:.1f} ms)")
    row("Ten rows of 12 strokes", f"{ten:.0f} ms, {ten / one:.0f} times one row")
    row("One more stroke on ten rows; on one", f"{more_of_ten:.1f} ms; {more:.1f} ms")


def crowded(examples):
    """Notes in two columns, with a doodle of 25 random strokes after every ninth line."""
    draw, strokes = np.random.default_rng(0), []
    for n, example in enumerate(examples[:200]):
        left, middle = 60 * (n % 2), 7 * (n // 2)
        strokes += placed(example.strokes, left, middle)
        if n % 9 == 0:
            corners = draw.uniform(0, 5, (25, 1, 2)) + np.array([left + 45, middle])
            strokes += list(corners + np.cumsum(draw.normal(0, 0.3, (25, 20, 2)), axis=1))
    row(f"A page of {len(strokes):,} strokes of notes and doodles", f"{timed(read, strokes) / 1000:.1f} s")


def memory(examples):
    """One recogniser, on which expression after expression is written, corrected and erased."""
    recognizer, edits, sizes = Recognizer(), 0, {}
    while edits < 10_000:
        example = examples[edits % len(examples)]
        for points in example.strokes:
            write(recognizer, points)
        recognizer.lock(next(recognizer.alternatives(recognizer.best().symbols[0].strokes)))
        for name in recognizer.strokes:
            recognizer.remove_stroke(name)
            recognizer.best()
        edits += 2 * len(example.strokes) + 1
        sizes[min(edits // 2500, 4)] = sizes.get(min(edits // 2500, 4)) or megabytes()
    row(
        "Memory after 2,500, 5,000, 7,500 and 10,000 edits",
        ", ".join(f"{sizes[n]:.0f}" for n in range(1, 5)) + " MB",
    )


def growth(examples):
    sizes, work = [], []
    for example in examples:
        recognizer = loaded(example.strokes)
        if not recognizer.best().lines:
            done = recognizer._parsers.writing.work
            sizes.append(len(example.strokes))
            work.append((done.sets, done.cells, done.links))
    exponents = np.polyfit(np.log(sizes), np.log(np.maximum(work, 1)), 1)[0]
    row(
        "Exponents of subsets, cells and links (the paper: 2.9, 2.1, 2.4)",
        ", ".join(f"{e:.1f}" for e in exponents),
    )


def start(_):
    """With kernels and bytecode cached, which the first of these starts sees to."""
    command, runs = [sys.executable, Path(__file__).with_name("start_up.py")], []
    settings = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    settings["PENMATH_COMPILE"] = "wait"
    for _ in range(STARTS + 1):
        with tempfile.TemporaryDirectory() as home:
            launched = time.time()
            output = subprocess.check_output(command, env=settings | {"PENMATH_HOME": home}, text=True)
        runs.append([float(word) - launched for word in output.split()[:2]])
    canvas, reading = np.median(runs[1:], axis=0)
    row("Start to a canvas that takes ink; to the first reading", f"{canvas:.2f} s; {reading:.2f} s")


def jobs(_):
    os.sched_setaffinity(0, CORES)
    seconds, outputs = [], []
    for count in ("1", "2"):
        command = [sys.executable, "-m", "penmath_app", "recognize", sys.argv[1], "--format=jsonl"]
        began = time.perf_counter()
        lines = subprocess.check_output([*command, "--jobs", count]).splitlines()
        seconds.append(time.perf_counter() - began)
        outputs.append([json.loads(line) | {"ms": None} for line in lines])
    same = "the same output" if outputs[0] == outputs[1] else "DIFFERENT OUTPUT"
    row("`recognize --jobs 2`", f"{seconds[0] / seconds[1]:.2f} times one job ({seconds[0]:.1f} s), {same}")


PARTS = {
    part.__name__: part
    for part in (whole, stroke, alternatives, scaling, memory, crowded, growth, start, jobs)
}


def main():
    os.sched_setaffinity(0, {min(CORES)})
    examples = list(read_corpus(sys.argv[1]))
    warm = Recognizer()
    for points in examples[0].strokes:
        write(warm, points)
    list(islice(warm.alternatives(warm.strokes), 2))
    row("What", "Measured")
    row("---", "---")
    for name in sys.argv[2:] or PARTS:
        PARTS[name](examples)


if __name__ == "__main__":
    main()
