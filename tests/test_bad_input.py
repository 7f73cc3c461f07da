"""For every reader: damage gets a result or a message, and limits hold in bounded time and memory."""

import json
import os
import random
import subprocess
import sys

import oversized
import pytest
from readers import READERS, damaged

from penmath.errors import PenmathError

ROUNDS = 300


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", READERS)
def test_damaged_input_is_read_or_refused(name):
    read, good = READERS[name]
    for data in good:
        read(data)
    rng, refused = random.Random(0), 0
    for _ in range(ROUNDS):
        try:
            read(damaged(good, rng))
        except PenmathError:
            refused += 1
    assert 0 < refused < ROUNDS


@pytest.fixture(scope="module")
def outcomes():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, oversized.__file__], env=environment)
    return {name: outcome for name, outcome, _ in map(json.loads, output.splitlines())}


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork, and a cap on memory that is enforced")
@pytest.mark.parametrize("name", oversized.CASES)
def test_limits_hold_under_a_cap_on_memory_and_time(name, outcomes):
    assert oversized.CASES[name][0] in outcomes[name]
