"""The context's three fits, each on data whose answer is known."""

import numpy as np
import pytest

pytest.importorskip("torch")

from penmath.grading.context.calibration import Calibration
from penmath.grading.context.features import Feature
from penmath.notation.latex_reader import read_layout
from penmath.training.context_weights import Outcome, ReadingList, fit_calibration, fit_weights
from penmath.training.formula_model import train_formula_model


def test_the_model_of_formulas_learns_partners_and_its_arrays_predict_them():
    formulas = [read_layout(latex) for latex in ("(a+b)", "[a+b]", "x^2")] * 400
    model = train_formula_model(formulas, report=lambda _: None)
    for latex, partner in (("(a+bx", ")"), ("[a+bx", "]")):
        assert model.log_probabilities(read_layout(latex))[-1].argmax() == model.numbers([partner])[0]


def test_the_weights_that_chose_the_right_readings_are_found_again():
    random, true = np.random.default_rng(0), np.zeros(len(Feature))
    true[[Feature.LABEL, Feature.EXPECTED, Feature.SWALLOWED]] = 1, 0.5, -0.7
    lists = []
    for features in random.normal(size=(1500, 6, len(Feature))):
        right = np.argmax(features @ true + random.gumbel(size=6))
        lists.append(ReadingList(features, (np.arange(6) != right).astype(np.int64), 1.0))
    fitted = np.arange(len(Feature)) != Feature.MIXED_CASE
    assert fit_weights(lists)[fitted] == pytest.approx(true[fitted], abs=0.15)


def test_the_calibration_that_drew_the_outcomes_is_found_again():
    random, true, outcomes = np.random.default_rng(0), Calibration(0.7, -2.0, 0.3, 1.0), []
    for _ in range(3000):
        scores, ink, strokes = [0, -random.exponential(2)], -random.exponential(3), random.integers(1, 40)
        first = true.first_probability(scores, ink, strokes)
        right = np.searchsorted([first, first * (1 + true.odds(-scores[1]))], random.random())
        outcomes.append(Outcome(scores, None if right == 2 else int(right), ink, strokes, 1.0))
    assert fit_calibration(outcomes) == pytest.approx(true, abs=0.3)
