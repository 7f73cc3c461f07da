"""CTC matrices and lattices, decoded under constraints."""
