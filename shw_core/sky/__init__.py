"""A map with its mask and its processing steps, and the statistics that are measured on it."""
