"""The shipped recogniser may not get worse unnoticed. These sets are tuned on, so the rates prove no more."""

import json

import pytest

# Half a point or a few files short of what `penmath evaluate` gives, since processors round differently.
# Whoever improves a rate moves its bound.
#   set: (least expression rate, least strict rate, most token errors)
BOUNDS = {
    "crohme/dev-2013.zip": (73.7, 67.6, 4.5),
    "crohme/matrices-dev.zip": (94.0, 94.0, 4.5),
    "mathwriting/dev.zip": (59.0, 0, 8.1),
    "notes/formulas.zip": (75.0, 0, 4.2),
}


@pytest.mark.parametrize("name", BOUNDS)
def test_accuracy_stays_above_its_floor(name, data, penmath_command):
    status, output, errors = penmath_command("evaluate", data / name, "--format", "json", "--jobs", 1)
    assert status == 0, errors
    rates = json.loads(output)
    expression, strict, token_errors = BOUNDS[name]
    assert rates["expression"] >= expression
    assert rates["strict"] >= strict
    assert rates["token_errors"] <= token_errors
