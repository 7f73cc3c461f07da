"""Ink made from layouts: neat strokes for typed formulas, and lifelike ones for training."""
