"""Runs the command as ``python -m shw_cli``."""

import sys

from .main import main

sys.exit(main())
