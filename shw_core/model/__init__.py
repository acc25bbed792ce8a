"""Gaussian models: spectra, beams, noise, the fit to a map, and signals to inject."""
