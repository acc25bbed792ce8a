"""From a user's keywords and files to a `Sky` and a `Model`."""
