"""The null, its file and its cache, and the p-values and power that follow from it."""
