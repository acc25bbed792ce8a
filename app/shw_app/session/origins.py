"""How a user's own sky was loaded, in the keywords of `load_sky` and `make_model`."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from shw_core.datasets.cobe import default_sky

from .request.sources import Options, Source

_FILES = ("mask", "noise", "spectrum", "beam", "simulations", "noise_simulations")
_OF_MODEL = ("noise", "spectrum", "beam")


class Origin(NamedTuple):
    sky: str
    of_sky: Options
    of_model: Options


@dataclass(frozen=True, eq=False)
class Served(Source):
    """The sky that a server was started with."""

    origin: Origin | None = None

    @classmethod
    def named(cls, source: Source, sky: str | None, of_sky: Options, of_model: Options) -> "Served":
        """Visitors are not told in which of the server's folders the files lie."""
        given = [
            {name: _without_folder(one) if name in _FILES else one for name, one in options.items()}
            for options in (of_sky, of_model)
        ]
        origin = Origin(_without_folder(sky or default_sky()), *given)
        return cls(source.sky, source.model, source.options, reader=source.reader, origin=origin)


def _as_file(name: str) -> str:
    """A name that cannot be taken for a flag, a number, a named sky or a home folder."""
    return name if name[:1].isalpha() and "." in name else f"./{name}"


def _without_folder(given: Any) -> Any:
    """A relative path stays as it was typed."""
    return _as_file(Path(given).name) if isinstance(given, str) and Path(given).is_absolute() else given


def _uploaded(paths: dict[str, Path | None], options: Options) -> Origin:
    files = {role: _as_file(path.name) for role, path in paths.items() if path}
    given = {"beam" if name == "beam_fwhm" else name: one for name, one in options.items()} | files
    of_model = {name: given.pop(name) for name in list(given) if name.startswith(_OF_MODEL)}
    return Origin(given.pop("map"), given, of_model)


def origin_of(source: Source) -> Origin | None:
    """None for a sky that was made in Python."""
    if isinstance(source, Served):
        return source.origin
    return _uploaded(*source.reader.args) if isinstance(source.reader, partial) else None
