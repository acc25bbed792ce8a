"""`shw`, or a Dask worker that preloads this, with a pause after each batch of skies.

A run then lasts for several checkpoints on any machine, so a test can always catch it part-way.
"""

import runpy
import time

from shw_core.simulation.simulator import Simulator

PAUSE = 0.016  # seconds


def pace():
    batch = Simulator.batch

    def paced(self, index):
        records = batch(self, index)
        time.sleep(PAUSE)
        return records

    Simulator.batch = paced


def dask_setup(worker):
    pace()


if __name__ == "__main__":
    pace()
    runpy.run_module("shw_cli", run_name="__main__")
