import multiprocessing
import subprocess
import sys
from functools import reduce

import pytest

from penmath import PenmathError, read_latex
from penmath.algebra.process import Calculator
from penmath.algebra.questions import MeaningError, Operation, Question, trees
from penmath.notation.templates import Node

TOWER = "9^{9^{9^9}}"
HOPELESS = r"\int \frac{\sqrt{\tan x + x^7}\ln(\sin x + e^{x^3})}{x^5+\cos x^2} dx"


def question(latex):
    return Question(Operation.EVALUATE, trees(read_latex(latex)))


@pytest.fixture
def calculator():
    with Calculator(seconds=60) as calculator:
        yield calculator
    assert multiprocessing.active_children() == []


def test_one_process_starts_on_first_use_and_outlives_a_fault(calculator):
    assert multiprocessing.active_children() == []
    with pytest.raises(MeaningError, match="division by zero") as caught:
        calculator.ask(question("1+2/0"))
    assert caught.value.strokes == {2, 3, 4}
    processes = multiprocessing.active_children()
    assert calculator.ask(question("6\\times7")).latex == "42"
    assert multiprocessing.active_children() == processes != []


@pytest.mark.parametrize("latex", [TOWER, HOPELESS], ids=["tower", "integral"])
def test_an_endless_calculation_ends_at_the_time_limit(calculator, latex):
    calculator.seconds = 0.3
    with pytest.raises(PenmathError, match=r"time limit of 0\.3 s"):
        calculator.ask(question(latex))
    assert multiprocessing.active_children() == []


def test_a_new_question_ends_the_old(calculator):
    calculator.submit(question(TOWER))
    assert calculator.poll() is None
    assert calculator.ask(question("1+1")).latex == "2"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_a_huge_number_ends_at_the_memory_limit(calculator):
    calculator.megabytes = 200
    with pytest.raises(PenmathError, match="memory limit of 200 MB"):
        calculator.ask(question("2^{2^{40}}"))


ABANDONING = """
import os
from penmath.algebra.process import Calculator
from penmath.algebra.questions import Operation, Question
from penmath.notation.templates import Node

calculator, tower = Calculator(seconds=60), Node("9")
calculator.ask(Question(Operation.EVALUATE, (tower,)))
for _ in range(3):
    tower = Node("POWER", (Node("9"), tower))
calculator.seconds = 0.1
calculator.submit(Question(Operation.EVALUATE, (tower,)))
calculator.poll(0.05)
os._exit(0)
"""


def test_the_process_ends_itself_if_its_caller_dies():
    # The output stays open, and so this waits, for as long as the orphan lives.
    done = subprocess.run([sys.executable, "-c", ABANDONING], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_long_sum_is_answered_and_an_endless_one_refused(calculator):
    def ones(count):
        total = reduce(lambda left, right: Node("ADD", (left, right)), [Node("1")] * count)
        return Question(Operation.EVALUATE, (total,))

    assert calculator.ask(ones(100)).latex == "100"
    with pytest.raises(PenmathError, match="nested too deeply"):
        calculator.ask(ones(2000))
