"""Drawing skies in batches, on threads or on Dask, with checkpoints. It knows no family by name."""

from .job import Job, check_model, make_job
from .runner import run, simulate_run
from .runs import Run
