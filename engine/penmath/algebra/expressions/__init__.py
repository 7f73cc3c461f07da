"""Semantic trees become SymPy objects, node by node. No text is ever parsed or run.

`translation` walks a tree. Each of the other modules gives it the builders for one kind of node.
"""

from penmath.algebra.expressions import calls, conditions, matrices, names, sets  # noqa: F401 (for their builders)
from penmath.algebra.expressions.arithmetic import signs_of, values_of
from penmath.algebra.expressions.translation import translate

__all__ = ["signs_of", "translate", "values_of"]
