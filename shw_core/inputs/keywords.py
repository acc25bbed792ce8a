"""The keywords of `load_sky` and `make_model`, as a few typed values. None means that one is not given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import Any, Self

from numpy.typing import ArrayLike

from ..base import limits
from ..base.advice import Option, ShwError
from ..families.haar.pyramid import check_coverage
from ..model.model import Model
from ..model.pixel_kinds import check_kind
from ..sky.resolution import check_width
from ..sky.sky import Sky
from ..sphere import grid
from ..sphere.rotation import Axis, check_axis

CurveSource = str | Path | ArrayLike
MapSource = CurveSource | Sky
SetSource = CurveSource | Sequence[MapSource] | Iterator[MapSource] | Callable[[int], MapSource]
ColumnName = str | int


@dataclass(frozen=True)
class MapFile:
    """A map, and what its file does not say."""

    source: Any = "wmap"
    column: ColumnName | None = None
    ordering: str | None = None
    unit: str | None = None
    frame: str | None = None


@dataclass(frozen=True)
class MaskFile:
    """A mask or a list of masks, and what their files do not say."""

    source: Any = None
    column: ColumnName | None = None
    ordering: str | None = None
    frame: str | None = None
    threshold: float | None = None
    invert: bool | None = None


def _check_nside(nside: int) -> int:
    nside = limits.check_whole("Nside", nside, limits.MIN_NSIDE, limits.MAX_NSIDE)
    if not grid.is_nside(nside):
        raise ShwError(f"Nside must be a power of two, not {nside}.")
    return nside


@dataclass(frozen=True)
class Steps:
    """What is done to a map once it is read."""

    cut: float | str | None = None
    nside: int | None = None
    smooth: float | None = None
    pixels: str | None = None
    min_coverage: float | None = None
    remove_dipole: bool | None = None
    axis: Axis | None = None

    def __post_init__(self) -> None:
        checks: dict[str, Callable[[Any], Any]] = {
            "nside": _check_nside,
            "smooth": check_width,
            "pixels": check_kind,
            "min_coverage": check_coverage,
            "remove_dipole": bool,
            "axis": check_axis,
        }
        for name, check in checks.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check(value))


@dataclass(frozen=True)
class SpectrumFile:
    """A spectrum's name or file, and what that does not say; or the parameters of standard CDM."""

    source: Any = None
    column: ColumnName | None = None
    kind: str | None = None
    lmin: int | None = None
    unit: str | None = None
    q: float | None = None
    n: float | None = None


@dataclass(frozen=True)
class BeamFile:
    """A beam's width or file."""

    source: Any = None
    column: ColumnName | None = None


@dataclass(frozen=True)
class NoiseFile:
    """A noise level or map, and what its file does not say."""

    source: Any = None
    column: ColumnName | None = None
    kind: str | None = None
    sigma0: float | None = None
    unit: str | None = None
    ordering: str | None = None
    frame: str | None = None


@dataclass(frozen=True)
class SimulationFiles:
    """A set of the user's own simulations, and what its files and those of its noise do not say."""

    source: Any = None
    column: ColumnName | None = None
    ordering: str | None = None
    unit: str | None = None
    frame: str | None = None


def refuse_idle(role: str, facts: Any, *names: str) -> None:
    """Refuse facts about a file that is not given: those in `names`, or else all of them."""
    for name in names or [field.name for field in fields(facts)[1:]]:
        if getattr(facts, name) is not None:
            what = "a mask: give one" if role == "mask" else "a file or array: give that"
            raise ShwError(Option(f"{role}_{name}"), f" describes {what} with ", Option(role), ".")


class _Keywords:
    """A request whose parts spell keywords: `mask.source` is `mask`, and `mask.column` is `mask_column`."""

    def _places(self) -> Iterator[tuple[str, str, str | None]]:
        """Yield each keyword, with the part that holds it and its name there."""
        for part, value in vars(self).items():
            if not is_dataclass(value) or isinstance(value, Model | Sky):
                yield part, part, None
            elif isinstance(value, MapFile | Steps):
                yield from ((name, part, name) for name in vars(value))
            else:
                yield from ((f"{part}_{name}".removesuffix("_source"), part, name) for name in vars(value))

    def keywords(self) -> dict[str, Any]:
        """Give every keyword of the public function, with its value in this request."""
        parts = vars(self)
        return {
            key: getattr(parts[part], name) if name else parts[part] for key, part, name in self._places()
        }

    def given(self) -> dict[str, Any]:
        """Give the keywords that are not None, with their values."""
        return {key: value for key, value in self.keywords().items() if value is not None}

    def changed(self, **keywords: Any) -> Self:
        """Make a copy of the request with some keywords replaced."""
        parts, places = dict(vars(self)), {key: (part, name) for key, part, name in self._places()}
        for key, value in keywords.items():
            if key not in places:
                raise TypeError(f"There is no keyword {key!r}.")
            part, name = places[key]
            parts[part] = replace(parts[part], **{name: value}) if name else value
        return type(self)(**parts)


@dataclass(frozen=True)
class SkyRequest(_Keywords):
    """The arguments of `load_sky`."""

    map: MapFile = MapFile()
    mask: MaskFile = MaskFile()
    steps: Steps = Steps()
    seed: int | None = None
    label: str | None = None

    def __post_init__(self) -> None:
        if self.label is not None and not (isinstance(self.label, str) and self.label.strip()):
            raise ShwError(Option("label"), f" must be some text, not {self.label!r}.")


@dataclass(frozen=True)
class ModelRequest(_Keywords):
    """The arguments of `make_model`, beside the sky."""

    spectrum: SpectrumFile = SpectrumFile()
    beam: BeamFile = BeamFile()
    noise: NoiseFile = NoiseFile()
    simulations: SimulationFiles = SimulationFiles()
    noise_simulations: Any = None
    base: Model | None = None
