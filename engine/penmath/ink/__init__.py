"""Pen strokes, and the files that hold them."""
