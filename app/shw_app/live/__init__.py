"""The Python half of the link to the page. The JavaScript half is in ``scripts/``."""
