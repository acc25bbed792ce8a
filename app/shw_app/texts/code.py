"""The page's test, as code to take away."""

from collections.abc import Mapping
from html import escape

from .markup import Caption

ABOUT = "<h2>Code</h2>Take this page's test to a script or a terminal."
PYTHON = Caption("Copy as Python", "A program that prints the answer, and the selected case.")
COMMAND = Caption("Copy as command", "For a POSIX shell, such as bash or zsh.")
ANY_WAY_UP = "<h2>Any way up</h2>That tab's test is over a sample of all orientations."
TILT_PYTHON = Caption("Copy its program", "A program that prints the answer, and that of the average.")
TILT_COMMAND = Caption("Copy its command", "For a POSIX shell, such as bash or zsh.")
HOW_MUCH = "<h2>How much?</h2>That tab's limits, by each of its families."
LIMIT_PYTHON = Caption("Copy the limits as Python", "A program that prints each family's intervals.")
LIMIT_COMMAND = Caption("Copy the limits as a command", "For a POSIX shell, such as bash or zsh.")
FROM_STATE = "state is this page's State"
WAITING = "The code is here once the test is finished."
NO_COMMAND = "There is no command, because this sky or family was made in Python."
PAPER = "The verdict at the paper's angles, as under Which scale?"


def _file(role: str) -> str:
    return "map" if role == "source" else role.replace("_", " ")


def own_folder(role: str) -> str:
    return f"The {_file(role)} must be in a folder of its own, or its name could stand for another file."


def files(apart: Mapping[str, str]) -> str:
    """Where to run the code. `apart` has the path of each file that needs a folder of its own."""
    places = " and ".join(f"the {_file(role)} at <code>{escape(apart[role])}</code>" for role in apart)
    clash = f" Their names alone would not tell them apart, so <b>put {places}</b>." if apart else ""
    return f"Run it where your files are.{clash}"


def tests(*, with_paper: bool) -> str:
    """What each of several commands gives."""
    paper = " The second gives the verdict at the paper's angles, as under Which scale?" if with_paper else ""
    return (
        f"The first test prints every statistic at the selected angle.{paper} The last counts every angle, "
        "and so gives this page's answer."
    )
