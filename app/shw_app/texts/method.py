"""The method in short. Its prose is in `method.html`."""

from importlib import resources
from string import Template

from .glossary import term

SKEWED = f"Positive {term('skewness')}: one long tail"
PEAKED = f"Positive {term('kurtosis')}: a sharp peak and two long tails"
HAT = "The Mexican hat"
NEEDLET = "A needlet"


def prose(*, stencils: str, shapes: str, profiles: str) -> str:
    """The method as HTML, with three rows of pictures filled in."""
    template = Template((resources.files(__package__) / "method.html").read_text(encoding="utf-8"))
    return template.substitute(stencils=stencils, shapes=shapes, profiles=profiles)
