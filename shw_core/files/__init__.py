"""Readers for maps, spectra and beams. Each producer's quirks are absorbed here and nowhere else."""
