"""Every figure, defined once in HoloViews, for the dashboard, notebooks, the report and print.

The core finds this package through the entry point `shw.plotting`. It knows nothing of the views.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
