"""Print each direct dependency, and those of the users' extras, pinned to its lowest declared version."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for line in (*project["dependencies"], *extras["dask"], *extras["notebooks"]):
    wanted = Requirement(line)
    (lowest,) = (bound.version for bound in wanted.specifier if bound.operator == ">=")
    print(f"{wanted.name}=={lowest}" + (f"; {wanted.marker}" if wanted.marker else ""))
