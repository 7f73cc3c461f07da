"""The one exception that bad input causes."""


class PenmathError(Exception):
    """Bad input. The message names the cause and is fit to show to the user."""
