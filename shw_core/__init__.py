"""Test a HEALPix map for Gaussianity with spherical wavelets.

    import shw_core as shw

    sky = shw.load_sky("map.fits", cut=20)
    print(shw.analyse(sky))

The names in `__init__.pyi` are the public API; the folders behind them are not. They are imported on first
use, so that the command line starts at once.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
