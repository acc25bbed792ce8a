"""The named skies, and their downloads."""
