"""Themes, icons and general widgets. None of them knows the workspace."""
