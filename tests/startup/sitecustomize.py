"""The processes of the tests run this first, to start sooner."""

import gc
import os
import sys
from importlib.machinery import PathFinder

from shw_app import collector

collector.collect_rarely()
gc.set_threshold(1_000_000)  # most of them end before collecting would free much
# JupyterLab brings this, and jsonschema would spend over a second importing it, to check IRIs that we lack.
sys.modules["rfc3987_syntax"] = None


class WithoutDask(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        return None if name in ("dask", "distributed") else super().find_spec(name, path, target)


if os.environ.get("HIDE_DASK"):
    sys.meta_path[sys.meta_path.index(PathFinder)] = WithoutDask
