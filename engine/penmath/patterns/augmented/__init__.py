"""Alquézar and Sanfeliu's augmented regular expressions: their recognition, and learning from examples."""
