"""The processes of the tests run this first, to start sooner."""

import os
import sys

from shw_app import collector

collector.collect_rarely()
# JupyterLab brings this, and jsonschema would spend over a second importing it, to check IRIs that we lack.
sys.modules["rfc3987_syntax"] = None
if os.environ.get("HIDE_DASK"):
    sys.modules["dask"] = sys.modules["distributed"] = None
