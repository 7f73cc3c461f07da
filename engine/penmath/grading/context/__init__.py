"""Context: what the rest of a formula, and the lines before it, say about each symbol and link.

docs/context.md describes it.
"""
