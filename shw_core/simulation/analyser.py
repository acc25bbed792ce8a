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
    """The tables of the jobs of one run. Threads may share it."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._run = run = Run(tuple(jobs))
        self.layout = layout = Layout(run.footprint, run.source.width)
        batches = {job: job.family.batch(layout, job.orientations) for job in jobs}
        # Those that start from the masked transform share it, and come last, because it changes the field.
        self._filtered = {job: one for job, one in batches.items() if isinstance(one, FilteredBatch)}
        self._plain = {job: one for job, one in batches.items() if job not in self._filtered}
        self._transform = Transform(layout, list(self._filtered.values())) if self._filtered else None
        # A batch may say what memory it takes, once and in each thread, and its time against that of drawing.
        self._efforts = {job: getattr(batch, "effort", 0.2) for job, batch in batches.items()}
        shared, each = (
            sum(getattr(one, name, 0) for one in (*batches.values(), self._transform))
            for name in ("shared_bytes", "thread_bytes")
        )
        has_dipole = run.footprint.remove_dipole or bool(self._filtered)
        self._uncopied = None if self._filtered else jobs[-1]
        copies = any(job is not self._uncopied for job in self._plain)
        self.shared_bytes = shared + layout.pixels.nbytes * (1 + 3 * has_dipole) + layout.row_of.nbytes
        self.thread_bytes = each + 4 * layout.pixels.size * len(layout.width) * copies
        self.effort = sum(self._efforts.values())

    def _field_for(self, job: Job, block: Block) -> tuple[Array, float]:
        """A field that the family may change, and its unit: the map's own, unless it is scale-free."""
        field = block.field
        if job is not self._uncopied:
            np.copyto(field := self.layout.new_block(), block.field)
        if job.family.scale_free:
            return field, block.unit
        field[:-1] *= block.unit
        field[:-1] += 0 if job.footprint.remove_dipole else block.offset
        return field, 1.0

    def _plainly(self, job: Job, block: Block) -> Sequence[Array]:
        field, unit = self._field_for(job, block)
        with progress.share(self._efforts[job] / self.effort):
            values, variances, *curves = self._plain[job](field)
        return values, variances * unit**2, *curves

    def _measured(self, block: Block) -> Iterator[tuple[Job, Sequence[Array]]]:
        """What each job's batch returns, in the map's own unit."""
        for job in self._plain:
            yield job, self._plainly(job, block)
        if self._transform:
            with progress.share(self._transform.effort / self.effort):
                found = self._transform(block.field, block.unit)
            yield from zip(self._filtered, found, strict=True)

    def __call__(self, block: Block) -> Array:
        """One record of the run for each sky of a block, which may be changed."""
        layout, records = self.layout, np.empty(len(self.layout.width), self._run.record)
        if layout.footprint.remove_dipole:
            layout.remove_dipole(block.field)
        pixels = moments.k_statistics(np.array(layout.pixels.size), *layout.power_sums(block.field))
        for job, (values, variances, *curves) in self._measured(block):
            own = records[job.family.name]
            for name, kept in block.kept.items():
                own[name] = kept
            with np.errstate(over="ignore"):
                own["value"] = values[:, : len(job.angles)]
                for name, curve in zip(job.family.curves, curves, strict=True):
                    own[f"{name}_curve"] = curve
            if np.isinf(own["value"]).sum() > np.isinf(values).sum():
                raise ShwError(
                    f"The family {job.family.name} has values beyond 1e38, which a null cannot hold. "
                    "Rescale them."
                )
            own["pixel"], own["variance"] = np.transpose(pixels[1:]), variances
            if job.average:
                own["average"] = moments.average(values[:, job.averaged_orientations], axis=1)
        return records
