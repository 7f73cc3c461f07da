"""Kholodenko's correction of a lattice of readings by a regular or context-free grammar."""

from penmath.decoding.lattices.correction import Corrector
from penmath.decoding.lattices.files import read_lattice
from penmath.decoding.lattices.lattice import Lattice
from penmath.decoding.lattices.sources import from_candidates, from_matrix

__all__ = ["Corrector", "Lattice", "from_candidates", "from_matrix", "read_lattice"]
