"""Themes, icons and typesetting, which the canvas, the window and the panels share."""
