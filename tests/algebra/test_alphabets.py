import pytest

from penmath.algebra.typed import read_typed
from penmath.errors import PenmathError


@pytest.mark.parametrize("latex", [r"\mathfrak{g}-g", r"g-\mathfrak g", r"\mathsf{T}+\mathtt{T}"])
def test_names_that_differ_only_in_their_alphabet_are_not_taken_for_one(latex):
    with pytest.raises(PenmathError, match="cannot be told apart"):
        read_typed(latex)


def test_one_alphabet_throughout_is_one_name():
    assert read_typed(r"\mathfrak{g}+2\mathfrak{g}")[0].tree == "ADD(g, MULTIPLY(2, g))"
