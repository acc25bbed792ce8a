"""A run's batches: a block of skies from its source, and then their statistics."""

import math

import numpy as np

from ..base import progress
from ..sphere.grid import Array
from .analyser import Analyser
from .job import Job
from .runs import Run
from .source import Block


class Simulator:
    """Draws and measures the batches of one run. Several threads may use one at once."""

    def __init__(self, run: Run | Job) -> None:
        self.run = run = Run((run,)) if isinstance(run, Job) else run
        self.analyser = Analyser(run.jobs)
        self.layout = self.analyser.layout
        self._blocks = run.source.open(self.layout, run.jobs[0].seed)

    def threads_within(self, budget: int) -> int:
        """Count the threads whose arrays fit in `budget` bytes beside the shared tables; at least one."""
        shared = self.analyser.shared_bytes + self._blocks.shared_bytes
        return max(1, (budget - shared) // (self._blocks.thread_bytes + self.analyser.thread_bytes))

    def draw(self, number: int) -> Block:
        return self._blocks(number)

    def batch(self, index: int) -> Array:
        """Compute the records of one batch. They depend on the run and the index alone."""
        skies, width, records = self.run.skies_of(index), len(self.layout.width), []
        numbers = range(skies.start // width, math.ceil(skies.stop / width))
        drawing = 1 / (1 + self.analyser.effort)
        for number in numbers:
            with progress.share(drawing / len(numbers)):
                block = self.draw(number)
            with progress.share((1 - drawing) / len(numbers)):
                records.append(self.analyser(block))
        return np.concatenate(records)[: len(skies)]
