"""From a block of skies to their records."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..base import progress
from ..base.advice import ShwError
from ..families import moments
from ..families.block import Layout
from ..families.filtering.transform import FilteredBatch, Transform
from ..sphere.grid import Array
from .job import Job
from .runs import Run
from .source import Block


class Analyser:
    """Measures blocks of skies with every family of a run. Several threads may use one at once."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._run = run = Run(tuple(jobs))
        self.layout = layout = Layout(run.footprint, run.source.width)
        batches = {job: job.family.batch(layout, job.turns) for job in jobs}
        # Those that start from the masked transform share it, and come last, because it changes the block.
        self._filtered = {job: batch for job, batch in batches.items() if isinstance(batch, FilteredBatch)}
        self._plain = {job: batch for job, batch in batches.items() if job not in self._filtered}
        self._transform = Transform(layout, list(self._filtered.values())) if self._filtered else None
        self._uncopied = None if self._filtered else jobs[-1]
        # A batch may say what memory it takes, once and in each thread, and its time against that of drawing.
        self._efforts = {job: getattr(batch, "effort", 0.2) for job, batch in batches.items()}
        self.effort = sum(self._efforts.values())
        self.shared_bytes, self.thread_bytes = (
            sum(getattr(part, name, 0) for part in (*batches.values(), self._transform))
            for name in ("shared_bytes", "thread_bytes")
        )
        self.shared_bytes += layout.pixels.nbytes + layout.row_of.nbytes
        if run.footprint.remove_dipole or self._filtered:  # the pixels' directions, for the dipole
            self.shared_bytes += 3 * layout.pixels.nbytes
        if any(job is not self._uncopied for job in self._plain):  # a copy of the block
            self.thread_bytes += 4 * layout.pixels.size * len(layout.width)

    def _skies_for(self, job: Job, block: Block) -> tuple[Array, float]:
        """Give a family skies that it may change, and their unit: 1, unless the family is scale-free."""
        skies = block.skies
        if job is not self._uncopied:
            np.copyto(skies := self.layout.new_block(), block.skies)
        if job.family.scale_free:
            return skies, block.unit
        skies[:-1] *= block.unit
        skies[:-1] += 0 if job.footprint.remove_dipole else block.offset
        return skies, 1.0

    def _measure_plain(self, job: Job, block: Block) -> Sequence[Array]:
        skies, unit = self._skies_for(job, block)
        with progress.share(self._efforts[job] / self.effort):
            values, variances, *curves = self._plain[job](skies)
        return values, variances * unit**2, *curves

    def _measured(self, block: Block) -> Iterator[tuple[Job, Sequence[Array]]]:
        """Yield each job with what its batch measures, in the map's own unit."""
        for job in self._plain:
            yield job, self._measure_plain(job, block)
        if self._transform:
            with progress.share(self._transform.effort / self.effort):
                measured = self._transform(block.skies, block.unit)
            yield from zip(self._filtered, measured, strict=True)

    def __call__(self, block: Block) -> Array:
        """Compute the run's record for each sky of a block. The block may be changed."""
        layout, records = self.layout, np.empty(len(self.layout.width), self._run.record)
        if layout.footprint.remove_dipole:
            layout.remove_dipole(block.skies)
        pixels = moments.k_statistics(np.array(layout.pixels.size), *layout.power_sums(block.skies))
        for job, (values, variances, *curves) in self._measured(block):
            record = records[job.family.name]
            for name, kept in block.kept.items():
                record[name] = kept
            with np.errstate(over="ignore"):
                record["value"] = values[:, : len(job.orientations)]
                for name, curve in zip(job.family.curves, curves, strict=True):
                    record[f"{name}_curve"] = curve
            if np.isinf(record["value"]).sum() > np.isinf(values).sum():
                raise ShwError(
                    f"The family {job.family.name} has values beyond 1e38, which a null cannot hold. "
                    "Rescale them."
                )
            record["pixel"], record["variance"] = np.transpose(pixels[1:]), variances
            if job.averages_about_pole:
                record["average"] = moments.average(values[:, job.averaged_turns], axis=1)
        return records
