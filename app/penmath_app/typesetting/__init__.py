"""Formulas as glyph outlines, for the screen and for export. Nothing here is a widget."""
