"""The dashboard and its views. Each view embeds alone, and views given one `State` move together::

    from shw_app import AngleCurve, Controls, State

    state = State("wmap-masked")
    Controls(state)
    AngleCurve(state)

The names in ``__init__.pyi`` are the public API; the modules behind them are not.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
