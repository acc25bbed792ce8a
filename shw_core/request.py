"""What a test is asked to do, as plain frozen data. The command line, Python and the page each build one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import xarray as xr
from numpy.typing import ArrayLike

from .base import limits
from .families import Wanted
from .inputs.keywords import ModelRequest, SkyRequest
from .model.model import Model
from .model.signals import Signal
from .results.result import Result
from .selection import Select
from .sky.sky import Sky
from .sphere.orientations import Rotations

if TYPE_CHECKING:
    from distributed import Client

Families = Wanted | Sequence[Wanted]
Scheduler: TypeAlias = "str | Client | None"


@dataclass(frozen=True)
class Sampling:
    """The simulated skies and the orientations of a test.

    None stands for the default, or for a stored null's own.
    """

    n: int | Literal["auto"] | None = None
    angles: ArrayLike | None = None
    seed: int | None = None
    average: bool = False
    keep_samples: bool = False
    orientations: "Rotations | None" = None  # in place of the angles

    def __post_init__(self) -> None:
        if self.n is not None and self.n != limits.AUTO:
            limits.check_skies(self.n)
        if self.seed is not None:
            limits.check_seed(self.seed)


@dataclass(frozen=True, eq=False)
class Request:
    """All that determines a result. The sky and the model may be given as they are to be made, or ready.

    With a `null`, nothing is simulated, and whatever else the request gives must agree with that null. A
    model that is ready is then taken to be the null's.
    """

    sky: SkyRequest | Sky
    model: ModelRequest | Model | None = None
    family: Families | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # of the families
    sampling: Sampling = Sampling()
    signal: Signal | None = None
    amplitude: float = 0.0
    null: xr.Dataset | None = None
    select: Select | None = None
    simulated_like: int | None = None  # the seed of a sky from the model, which then takes the map's place


class Progress(NamedTuple):
    """How far a simulation has come. `provisional` gives a family's result from the skies so far."""

    skies: int
    planned: int
    provisional: Callable[[str], Result | None]


@dataclass(frozen=True)
class Execution:
    """Where and how the work is done. None of it changes a result."""

    workers: int | None = None
    scheduler: Scheduler = None
    progress: bool = True  # whether to show bars on standard error
    simulates: bool = True  # if not, a null that is neither bundled nor cached raises `NotSimulated`
    checkpoints: bool = True
    watcher: Callable[[Progress], None] | None = None  # hears of every batch; stops the run by raising

    def __post_init__(self) -> None:
        if self.workers is not None:
            limits.check_whole("The number of workers", self.workers, 1, limits.MAX_WORKERS)
