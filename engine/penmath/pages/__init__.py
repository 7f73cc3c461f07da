"""A page as data, and the lines on it."""
