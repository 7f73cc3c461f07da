"""Handwritten mathematics, from pen strokes to ranked readings."""
