"""The page's test, as code to take away."""

from .markup import Caption

ABOUT = "<h2>Code</h2>Take this page's test to a script or a terminal."
PYTHON = Caption("Copy as Python", "A program that prints the answer, and the selected case.")
COMMAND = Caption("Copy as command", "For a POSIX shell, such as bash or zsh.")
FROM_STATE = "state is this page's State"
WAITING = "The code is here once the test is finished."
NO_COMMAND = "There is no command, because this sky or family was made in Python."
FILES = "Run it where your files are."
TWO_TESTS = (
    "The first test prints every statistic at the selected angle. The second counts every angle, and so "
    "gives this page's answer."
)
