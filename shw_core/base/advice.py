"""The one exception that bad input raises."""


class ShwError(ValueError):
    """Input that shw cannot use. The message names the cause and is fit to show to a user."""
