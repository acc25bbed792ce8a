"""What every stage needs: errors and advice, limits, progress and units. Importing it loads nothing heavy."""

from . import limits
from .advice import Advice, Call, Fetch, Option, ShwError, render
from .limits import cores
from .progress import share, shown
