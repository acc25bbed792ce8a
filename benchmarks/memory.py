"""A process's own peak memory. It reads /proc, so it needs Linux."""

import re
from pathlib import Path


def peak_megabytes() -> float:
    """Unlike `getrusage`, this is not inherited from the parent process."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
