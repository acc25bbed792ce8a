"""The outcome of a test, and the sentences that report it."""
