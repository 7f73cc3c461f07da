"""Expressions as symbols, layouts, LaTeX, MathML and semantic trees."""
