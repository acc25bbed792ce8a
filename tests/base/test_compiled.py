import os
import subprocess
import sys

FILES = {
    "__init__.py": "",
    "unrelated.py": "",
    "tables/__init__.py": "",
    "tables/signs.py": "SIGN = 1",
    "helpers.py": """
from shw_core.base.compiled import inner
from .tables import signs

@inner
def scaled(x):
    return signs.SIGN * 2 * x
""",
    "kernel.py": """
from shw_core.base.compiled import compiled
from .helpers import scaled

@compiled
def run(x):
    return scaled(x)
""",
}


def test_a_kernel_is_compiled_again_after_an_edit_to_what_it_inlines_and_only_then(tmp_path):
    def run(name=None, text=None):
        """The kernel's answer in a new process after an edit, and whether it came from the cache."""
        if name:
            (tmp_path / "mine" / name).write_text(text)
        code = "from mine.kernel import run; print(run(10), len(run.stats.cache_hits))"
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, "-Bc", code], cwd=tmp_path, env=env, text=True
        ).split()

    (tmp_path / "mine" / "tables").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "mine" / name).write_text(text)
    assert run() == ["20", "0"]
    assert run("unrelated.py", "NEW = 1") == ["20", "1"]
    assert run("helpers.py", FILES["helpers.py"].replace("2 * x", "3 * x")) == ["30", "0"]
    assert run("tables/signs.py", "SIGN = -1") == ["-30", "0"]
    assert len(list(tmp_path.glob("cache/*/kernel.*.nbi"))) == 1


KERNEL = """
import logging, pathlib, resource, sys
from shw_core.base.compiled import compiled

def double(x):
    return 2 * x

def run():
    kernel = compiled(type(double)(double.__code__, globals()))
    print(kernel(10), len(kernel.stats.cache_hits))

def flipped(content):
    return content[: (at := len(content) // 2)] + bytes([content[at] ^ 1]) + content[at + 1 :]

if sys.argv[1] == "full":
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))  # the index fits, and the code does not
    run(), run()
    resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    run(), run()
else:
    run()
    damages = [lambda _: b"", lambda content: content[:-20], lambda _: b"no pickle"]
    for kind, more in (("i", []), ("c", [flipped])):
        for damage in damages + more:
            (path,) = pathlib.Path("cache").glob(f"*/*.nb{kind}")
            path.write_bytes(damage(path.read_bytes()))
            run(), run()
"""


def run_kernel(folder, fault):
    (folder / "kernel.py").write_text(KERNEL)
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    done = subprocess.run(
        [sys.executable, "-B", "kernel.py", fault], cwd=folder, env=env, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines(), done.stderr


def test_a_damaged_cache_is_compiled_again_and_heals(tmp_path):
    assert run_kernel(tmp_path, "damage") == (["20 0", *["20 0", "20 1"] * 7], "")


def test_a_cache_that_cannot_be_written_costs_one_warning(tmp_path):
    answers, told = run_kernel(tmp_path, "full")
    assert answers == ["20 0", "20 0", "20 0", "20 1"]
    assert (told.count("\n"), "File too large" in told) == (1, True)
