"""Whole pages of notes: their formulas, words and drawings, read and set in order."""
