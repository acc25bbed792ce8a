"""What a paper must quote of shw itself. Every export holds it."""

VERSION = "0.2.0"
CITE = f"Barreiro et al. 2000 (MNRAS 318; doi:10.1046/j.1365-8711.2000.03772.x) and shw {VERSION}"
PROVENANCE = {"version": VERSION, "cite": CITE}
