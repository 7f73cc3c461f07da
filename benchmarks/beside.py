"""The time for a whole expression, beside another checkout of penmath in the same run.

    git worktree add ../released 7c796dd
    python benchmarks/beside.py ../released "$PENMATH_DATA/crohme/test-2014.zip"

Two processes on one core take turns, an expression each, so both meet the same load. Times are CPU times.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from penmath.evaluation.corpus import read_corpus

WARM_UP = 20
WORKER = """
import json, sys, time
root = sys.argv[1]
sys.path.insert(0, root + "/engine")
import penmath
penmath.__path__.append(root)  # For grammars/ and resources/, which an installation puts inside the package.
from penmath import Recognizer
assert penmath.__file__.startswith(root)
for line in sys.stdin:
    strokes = json.loads(line)
    start = time.process_time()
    recognizer = Recognizer()
    for points in strokes:
        recognizer.add_stroke(points)
    recognizer.best().latex
    print(1000 * (time.process_time() - start), flush=True)
"""


def main():
    other, corpus = sys.argv[1:]
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    roots = {"The other": Path(other).resolve(), "This one": Path(__file__).resolve().parent.parent}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    # An older penmath does not switch off ONNX Runtime's telemetry itself.
    settings = os.environ | {"ORT_DISABLE_TELEMETRY": "1", "OPENBLAS_NUM_THREADS": "1"}
    workers = [
        subprocess.Popen([sys.executable, "-c", WORKER, root], env=settings, **pipes)
        for root in roots.values()
    ]
    inks = [json.dumps([points.tolist() for points in example.strokes]) for example in read_corpus(corpus)]
    times = []
    for ink in inks[:WARM_UP] + inks:
        for worker in workers:
            print(ink, file=worker.stdin, flush=True)
            times.append(float(worker.stdout.readline()))
    for worker in workers:
        worker.communicate()
    medians, highs = np.percentile(np.reshape(times, (-1, 2))[WARM_UP:], [50, 95], axis=0)
    for name, median, high in zip(roots, medians, highs, strict=True):
        print(f"{name}: median {median:.2f} ms, 95th percentile {high:.1f} ms")
    print(f"This one takes {medians[1] / medians[0]:.2f} times as long at the median.")


if __name__ == "__main__":
    main()
