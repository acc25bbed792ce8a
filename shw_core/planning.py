"""From a request to its sky, its model, and the families that can run on them."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import xarray as xr

from . import families
from .base import limits
from .base.advice import Advice, Option, ShwError
from .base.progress import share, shown
from .checks.visibility import check_coverage
from .families import Family
from .findings import of_results
from .inference import envelopes, joint_null, matching, slices, tuning
from .inference.null import family_of, model_of, steps_of
from .inference.null_file import as_null
from .inputs.keywords import ModelRequest, SkyRequest
from .inputs.loading import open_sky
from .inputs.modelling import open_model
from .model.model import Model
from .request import Request, Sampling
from .selection import chosen_labels
from .simulation.job import Job, check_model, make_job, source_of
from .sky import measure
from .sky.measure import Measurement
from .sky.sky import Sky
from .sphere.orientations import Orientations, orientations_in

Outcome = TypeVar("Outcome")
_SLOW_NSIDE = 512


class Entry(NamedTuple):
    """One family of a test, with its orientations, whether it has their average, and any stored null."""

    family: Family
    orientations: Orientations
    average: bool
    null: xr.Dataset | None = None


@dataclass
class Plan:
    """The families of a test, by name. Among `several`, one that cannot run is `left_out` with the reason."""

    several: bool
    entries: dict[str, Entry] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    chosen: dict[str, dict[str, list[Any]]] = field(default_factory=dict)  # the labels that each is to test

    def leave_out(self, name: str, error: ShwError) -> None:
        if not self.several:
            raise error
        self.entries.pop(name, None)
        self.left_out[name] = error.advice

    def check_any_left(self) -> None:
        if not self.entries:
            reasons = (Advice(f" For {name}: ", reason) for name, reason in self.left_out.items())
            raise ShwError("No family can run.", *reasons)

    def each(self, work: Callable[[Entry], Outcome]) -> dict[str, Outcome]:
        """Do some work for each family, and leave out those for which it fails."""
        outcomes, entries = {}, dict(self.entries)
        for name, entry in entries.items():
            try:
                with share(1 / len(entries)):
                    outcomes[name] = work(entry)
            except ShwError as error:
                self.leave_out(name, error)
        self.check_any_left()
        return outcomes

    def _for_model(self, entry: Entry, sky: Sky, model: Model) -> Entry:
        """Tune an entry's family to a model if it needs that, or refuse a model that it cannot use."""
        family = tuning.tuned(entry.family, model, sky.footprint)
        check_model(family, model)
        self.entries[family.name] = entry = entry._replace(family=family)
        return entry

    def measure(self, sky: Sky, model: Model, progress: bool) -> dict[str, Measurement]:
        """Measure each family's statistics of a sky."""

        def measured(entry: Entry) -> Measurement:
            entry = self._for_model(entry, sky, model)
            table = testable(sky, entry.family, entry.orientations)
            selected = slices.is_selected(entry.family, self.chosen.get(entry.family.name, {}))
            if not (table["value"].notnull().values & selected).any():
                raise ShwError(f"None of the selected {entry.family.title} statistics is defined.")
            about_pole = entry.average and not entry.orientations.is_set
            averaged = measure.averaged(sky, entry.family, table) if about_pole else None
            return Measurement(sky, model, entry.family, table, averaged)

        with shown("Measuring the map", progress):
            return self.each(measured)

    def check(self, sky: Sky, model: Model, progress: bool) -> None:
        """Leave out the families that `measure` would, but mostly from one orientation."""

        def glance(entry: Entry) -> None:
            entry = self._for_model(entry, sky, model)
            if measure.table_of(sky, entry.family, entry.orientations.first)["value"].isnull().all():
                testable(sky, entry.family, entry.orientations)

        with shown("Measuring the map", progress):
            self.each(glance)

    def jobs(self, sky: Sky, model: Model, sampling: Sampling) -> list[Job]:
        """Make the job for each family's null. They share one source, so that each sky is made once."""
        if sampling.n == limits.AUTO:
            raise ShwError(
                "Only a test has a verdict to stop at, so ", Option("n"), " must be a number here."
            )
        source, seed = source_of(model, sky.footprint, sampling.n), sampling.seed or 0
        return [
            make_job(sky, model, sampling.n, orientations, seed, average, family, source)
            for family, orientations, average, _ in self.entries.values()
        ]


class Prepared(NamedTuple):
    """A request with its sky loaded, its model made, and the sky measured by each family of its plan."""

    request: Request
    sky: Sky
    model: Model
    plan: Plan
    measurements: dict[str, Measurement]

    def with_pixels_of(self, other: Model) -> "Prepared":
        """Take the map's pixels to have been made as another model's were."""
        if other.pixels == self.model.pixels:
            return self
        model = replace(self.model, pixels=other.pixels)
        return self._replace(model=model, measurements=self.plan.measure(self.sky, model, False))


def testable(sky: Sky, family: Family, orientations: Orientations) -> xr.Dataset:
    """Measure a family's statistics of a sky, and refuse the sky if none of them is defined."""
    table = measure.table_of(sky, family, orientations)
    if table["value"].isnull().all():
        cause = "too little is observed, or the map does not vary there."
        notes = (Advice(" ", note.message) for note in check_coverage(sky, table, family))
        raise ShwError(f"No statistic of {sky.name} is defined: {cause}", *notes)
    return table


def sky_for(request: Request) -> Sky:
    return open_sky(request.sky) if isinstance(request.sky, SkyRequest) else request.sky


def plan_for(sky: Sky, request: Request) -> Plan:
    """Choose the families and their orientations: those of the request, or those of its stored null."""
    plan = _planned(sky, request) if request.null is None else _planned_from_null(sky, request, request.null)
    if request.select is not None:
        _select(plan, request)
    return plan


def _select(plan: Plan, request: Request) -> None:
    """Note the selected labels of each family, and leave out one that has none of them."""
    if request.select and request.sampling.average:
        raise ShwError("A selection has no orientation average. Leave out ", Option("average"), ".")
    plan.chosen = chosen_labels(request.select or {}, [entry.family for entry in plan.entries.values()])
    for name, labels in plan.chosen.items():
        if not all(labels.values()):
            plan.leave_out(name, ShwError("It has none of the selected statistics."))
    plan.check_any_left()


def _planned(sky: Sky, request: Request) -> Plan:
    """Plan the families that a request asks for, and leave out those that cannot run on this sky.

    A wrong name is an error. So is a bad option, since nobody gives one to a family to leave it out.
    """
    wanted, sampling = families.either(request.family, None), request.sampling
    plan, kinds, chosen = Plan(families.is_several(wanted)), [], dict[str, Family]()
    for asked in families.listed(wanted):
        try:
            kinds.append((asked, families.kind_of(asked)))
        except ShwError as error:
            if asked not in families.names():
                raise
            plan.leave_out(str(asked), error)  # it is installed, but cannot be loaded
    shares = families.share_out([kind for _, kind in kinds], request.options)
    for (asked, kind), options in zip(kinds, shares, strict=True):
        if kind.name in chosen:
            raise ShwError(f"The family {kind.name} is given twice.")
        try:
            chosen[kind.name] = families.choose(asked, sky.nside, **options)
        except ShwError as error:
            if options:
                raise
            plan.leave_out(kind.name, error)
    any_turns = any(family.turns for family in chosen.values())
    for name, family in chosen.items():
        if family.turns or not any_turns:
            turns = measure.orientations_for(
                sky, family, sampling.angles, sampling.orientations, sampling.average
            )
            plan.entries[name] = Entry(family, turns, measure.averages(turns, sampling.average))
            continue
        try:  # the orientations and the average are for the others
            plan.entries[name] = Entry(family, measure.orientations_for(sky, family), False)
        except ShwError as error:
            plan.leave_out(name, error)
    plan.check_any_left()
    return plan


def _planned_from_null(sky: Sky, request: Request, stored: xr.Dataset) -> Plan:
    """Plan the families of a stored null, and refuse a sky or a request that contradicts it."""
    stored, wanted, sampling = as_null(stored), request.family, request.sampling
    for option, attribute in (("n", "n_simulations"), ("seed", "seed")):
        if (asked := getattr(sampling, option)) not in (None, stored.attrs[attribute]):
            raise ShwError(
                "The null was made with ", Option(option, int(stored.attrs[attribute])), f", not {asked}."
            )
    if wanted is None or (isinstance(wanted, str) and wanted == families.ALL):
        several = wanted is not None or joint_null.is_joint(stored)
        plan = Plan(several, left_out=joint_null.left_out_of(stored))
        nulls, given = joint_null.split(stored), {}
        for name in _lacking(nulls) if wanted else ():
            plan.left_out.setdefault(name, "The null does not hold it. Simulate a new one to include it.")
    else:
        plan = Plan(families.is_several(wanted))
        given = {families.kind_of(asked).name: asked for asked in families.listed(wanted)}
        nulls = joint_null.select(stored, list(given))
    held = [family_of(null, families.kind_of(given[name]) if given else None) for name, null in nulls.items()]
    nulls = {
        name: slices.whole(null, family) for (name, null), family in zip(nulls.items(), held, strict=True)
    }
    for null in nulls.values():
        if reason := matching.mismatch(null, sky.footprint):
            raise ShwError(f"The null does not fit this sky: {reason}.")
    shares = families.share_out(list(map(type, held)), request.options)
    nulls = envelopes.each_at_angles(nulls, sampling.angles)
    for family, options, (name, null) in zip(held, shares, nulls.items(), strict=True):
        asked = given[name] if isinstance(given.get(name), Family) else family
        plan.entries[name] = _entry_of(sky, null, family, families.choose(asked, family.nside, **options))
        if null.attrs.get("revision", 0) != family.revision_for(sky.footprint):
            changed = "The null's statistics of such a map were defined otherwise by the shw that made it."
            plan.leave_out(name, ShwError(f"{changed} Simulate it again."))
    plan.check_any_left()
    if sampling.orientations is not None:
        _check_orientations(plan, Orientations.asked(sampling.orientations))
    if sampling.average and not any(family.turns for family in held):
        raise measure.refuse_turning(held[0], "average")
    if sampling.average and not any(entry.average for entry in plan.entries.values()):
        raise ShwError("The null has no averaged statistics. Simulate it with ", Option("average", True), ".")
    return plan


def _lacking(nulls: dict[str, xr.Dataset]) -> list[str]:
    """List those of shw's own families in "all" that a stored null does not hold."""
    return [name for name in families.names() if name in families.BUILT_IN and name not in nulls]


def _check_orientations(plan: Plan, asked: Orientations) -> None:
    """Refuse a set of orientations that is not the stored null's."""
    held = [entry.orientations for entry in plan.entries.values() if entry.family.turns]
    if not held:
        raise measure.refuse_turning(next(iter(plan.entries.values())).family, "orientations")
    if not held[0].is_set or held[0].vectors != asked.vectors:
        raise ShwError(
            f"The null is of {len(held[0]):,} {held[0].dim}s, which are not those asked for. Leave out ",
            Option("orientations"),
            " to test the null's own.",
        )


def _entry_of(sky: Sky, null: xr.Dataset, held: Family, asked: Family) -> Entry:
    """Make the entry for one family's null, if the family `held` there is still the one `asked` for."""
    if not asked.same_as(held):
        raise ShwError(
            f"The null is of another wavelet or family ({held.name}, {held.settings}) than the options give."
        )
    return Entry(asked, orientations_in(null, sky.axis), "average_order" in null, null)


def model_for(sky: Sky, request: Request, progress: bool) -> Model:
    """Get the request's model: as it is given, as its stored null has it, or made now."""
    asked = ModelRequest() if request.model is None else request.model
    if isinstance(asked, Model):
        return asked
    if not isinstance(asked, ModelRequest):
        raise ShwError(f"The model is a {type(asked).__name__}. Make one with make_model(sky, …).")
    if request.null is not None:
        return _model_of_null(sky, asked, as_null(request.null), progress)
    if progress and sky.nside >= _SLOW_NSIDE:
        faster = Option("nside", 128), " or a smaller ", Option("n"), " is much faster."
        logging.getLogger("shw").warning(Advice(f"Note: simulating at Nside {sky.nside} is slow. ", *faster))
    with shown("Fitting a model", progress):
        return open_model(sky, asked)


def _model_of_null(sky: Sky, asked: ModelRequest, null: xr.Dataset, progress: bool) -> Model:
    """Get a stored null's model, which neither the sky nor the model's options may contradict."""
    stored = model_of(null)
    if steps_of(null) is not None and not stored.simulations and sky.pixels not in (None, stored.pixels.kind):
        pixels = f"it is for {stored.pixels.kind} pixels, and the sky's are {sky.pixels}"
        raise ShwError(f"The null does not fit this sky: {pixels}.")
    if not asked.given():
        return stored
    with shown("Checking the null's model", progress):
        model = open_model(sky, asked)
        if not matching.holds_model(null, model):
            raise ShwError(f"The null is of another model ({stored.description}) than the options give.")
        if not matching.holds_maps(null, model, sky.footprint):
            raise ShwError(
                f"The null was made from other maps ({stored.description}) than the simulations now hold: "
                "files have been added, removed or changed. Simulate it again."
            )
    if model.noise_simulations and matching.stored_fingerprints(null) is None:
        return replace(stored, findings=(*stored.findings, of_results.noise_maps_not_compared()))
    return stored
