"""The `shw` command."""
