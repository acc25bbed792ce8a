"""The bundled sky, spectra and nulls. README.md beside this file says where each came from."""
