import numpy as np
import pytest

from penmath import PenmathError, read_latex
from penmath.algebra.operations import answer
from penmath.algebra.questions import Operation, Question, trees


def curve(latex):
    return answer(Question(Operation.PLOT, trees(read_latex(latex)), span=(-3.1, 3.3))).curve


@pytest.mark.parametrize(
    ("latex", "breaks"),
    [
        (r"\frac{1}{x}", [0]),
        (r"y=\frac{1}{(x-1)^2}", [1]),
        (r"f(t)=\tan t", [-np.pi / 2, np.pi / 2]),
        (r"\ln|x|", [0]),
        (r"\lfloor\frac{x}{2}\rfloor", [-2, 0, 2]),
        (r"x!", [-3, -2, -1]),
        (r"\sqrt[3]{x}", []),
        (r"\arctan 1000x", []),
        (r"\sin 40x", []),
        (r"2x+1", []),
        (r"\sin^2x+\cos^2x", []),
    ],
)
def test_gaps_are_at_poles_and_jumps_only(latex, breaks):
    found = curve(latex)
    assert found.x[np.isnan(found.y)].tolist() == pytest.approx(breaks, abs=0.01)


def test_a_curve_has_the_real_values_only():
    found = curve(r"a=2 \\ a\sqrt{x}")
    assert np.isnan(found.y[found.x < 0]).all()
    assert found.y[found.x > 0] == pytest.approx(2 * np.sqrt(found.x[found.x > 0]))


def test_two_variables_are_refused():
    with pytest.raises(PenmathError, match="function of one variable"):
        curve("xy")
