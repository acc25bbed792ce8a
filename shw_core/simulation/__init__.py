"""The compiled simulation engine. Only simulating imports it, so nothing else waits for numba."""
