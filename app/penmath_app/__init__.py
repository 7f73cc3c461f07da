"""The commands and the window."""
