"""Bokeh figures that update in place. They know nothing of Panel, so the report uses them too."""
