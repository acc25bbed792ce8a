"""Fetching the cleaned maps, from a server on loopback with simulated files in the archives' layouts."""

import shutil
import signal
import subprocess
import sys
from itertools import pairwise

import pytest
from numpy.testing import assert_array_equal

import missions
import shw_core as shw
from shw_cli import fetching
from shw_cli.main import main
from shw_core.datasets.archives import ARCHIVES
from shw_core.datasets.named import available
from shw_core.files import download, storage
from support import archive, until, write_dmr


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder, small = tmp_path_factory.mktemp("irsa"), missions.SMALL["planck"]
    return folder, missions.write(folder, small, missions.gaussian(small, 0), missions.mask())


@pytest.fixture
def planck(written, cache, monkeypatch):
    monkeypatch.setitem(ARCHIVES, "planck", written[1])
    return written[1]


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written[0], tmp_path / "mine")


def fetch(*source, **options):
    return shw.fetch("planck", *source, progress=False, **options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def begin(cache, folder, file, size):
    """As if a download had broken off."""
    (cache / "planck/downloads").mkdir(parents=True, exist_ok=True)
    (part := cache / "planck/downloads" / file.name).write_bytes((folder / file.name).read_bytes()[:size])
    return part


def test_the_size_is_said_first_and_only_the_copy_is_kept(planck, folder, cache, capsys):
    assert list(available()) == ["wmap-masked", "wmap", "gaussian"]
    with archive(folder) as (url, requests):
        assert main(["fetch", "planck", "--url", url]) == 0
        out, err = capsys.readouterr()
        assert shw.fetch("planck", url=url) == cache / "planck"
    assert requests == [planck.mask.name, planck.map.name]
    assert "already fetched" in capsys.readouterr().err
    assert err.index("4.0 MB") < err.index("CC BY-NC") < err.index("Only a copy") < err.index("% ")
    assert "ESA" in out
    assert "shw test planck" in out
    assert set(contents(cache / "planck")) == {".lock", "masked.fits", "whole.fits", "record"}
    sky = shw.load_sky("planck")
    assert available()["planck"] == (sky.name, sky.credit, sky.min_coverage)


def test_every_available_name_opens(planck, folder, tmp_path):
    write_dmr(tmp_path / "dmr")
    shw.fetch("cobe", tmp_path / "dmr")
    fetch(folder)
    assert list(available()) == ["wmap-masked", "wmap", "planck", "cobe", "gaussian"]
    for name, about in available().items():
        assert shw.load_sky(name).credit.startswith(about.credit.rstrip("."))


@pytest.mark.parametrize(("name", "size"), [("planck", "2.2 GB"), ("wmap-ilc", "50 MB")])
def test_an_unfetched_name_says_how_to_fetch_it(name, size, cache, capsys, tmp_path, monkeypatch):
    with pytest.raises(shw.ShwError, match=rf"fetch\('{name}'\) \({size}\), or fetch\('{name}', FOLDER\)"):
        shw.load_sky(name)
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).mkdir()
    for command in ("test", "stats"):
        assert main([command, name]) == 1
        err = capsys.readouterr().err
        assert f"shw fetch {name} ({size}), or shw fetch {name} --from FOLDER" in err
        assert f"./{name}" in err
    assert size in fetching.SKIES[name]
    assert not cache.exists()


@pytest.mark.parametrize(
    ("ranges", "asked"),
    [("served", [70_000]), ("ignored", [70_000]), ("refused", [70_000, 0]), ("misplaced", [70_000, 0])],
)
def test_a_download_goes_on_whatever_the_server_makes_of_ranges(planck, folder, cache, ranges, asked):
    begin(cache, folder, planck.mask, None)
    begin(cache, folder, planck.map, 70_000)
    with archive(folder, ranges=ranges, starts=(starts := [])) as (url, _):
        fetch(url=url)
    assert starts == asked
    assert "planck" in available()


def test_a_connection_that_keeps_breaking_is_tried_again_and_resumed_later(planck, folder):
    with archive(folder, faults := {planck.map.name: "cut"}, starts=(starts := [])) as (url, _):
        with pytest.raises(shw.ShwError, match=r"broke off. Use fetch\('planck'\) to try again from the"):
            fetch(url=url)
        assert "planck" not in available()
        faults.clear()
        fetch(url=url)
    assert starts[:2] == [0, 0]
    assert [later > start for start, later in pairwise(starts[1:])] == [True] * 5


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("missing", "answered 404"),
        ("stall", "no answer"),
        ("page", "the server's has 33"),
        ("endless page", "error page"),
    ],
)
def test_a_failing_server_costs_nothing_that_has_come(planck, folder, cache, monkeypatch, fault, cause):
    monkeypatch.setattr(download, "TIMEOUT", 1)
    before = (part := begin(cache, folder, planck.mask, 70_000)).read_bytes()
    with archive(folder, {planck.mask.name: fault}) as (url, requests):
        with pytest.raises(shw.ShwError, match=cause) as raised:
            fetch(url=url)
        assert url + planck.map.name in str(raised.value)
    assert (part.read_bytes(), len(requests)) == (before, 1)


def test_ctrl_c_keeps_what_has_come(planck, folder, cache):
    code = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from shw_core.datasets.archives import *; from shw_cli.main import main;"
        f"ARCHIVES['planck'] = {planck!r}; sys.exit(main())"
    )
    part, faults = cache / "planck/downloads" / planck.map.name, {planck.map.name: "halt"}
    with archive(folder, faults, starts=(starts := [])) as (url, _):
        command = [sys.executable, "-c", code, "fetch", "planck", "--url", url]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            until(lambda: download.size_of(part))
            process.send_signal(signal.SIGINT)
            err = process.communicate(timeout=60)[1]
        assert process.returncode == 130
        assert err.endswith("The same command resumes the download where it stopped.\n")
        have = part.stat().st_size
        faults.clear()
        fetch(url=url)
    assert starts == [0, 0, have]


def spoil(path):
    content = bytearray(path.read_bytes())
    content[20_003] ^= 1
    path.write_bytes(content)


def test_a_download_whose_sum_differs_can_be_tested_by_path_or_fetched_again(planck, folder, written, capsys):
    spoil(folder / planck.map.name)
    with archive(folder) as (url, _):
        assert main(["fetch", "planck", "--url", url]) == 1
    err = capsys.readouterr().err
    assert f", not {planck.map.sha256}" in err
    assert "planck" not in available()
    arguments = err.rpartition("you can test it: give ")[2].rstrip(".\n")
    for words in (" as the sky, with", ",", " and"):
        arguments = arguments.replace(words, "")
    assert main(["stats", *arguments.split()]) == 0
    with archive(written[0]) as (url, requests):
        fetch(url=url)
    assert requests == [planck.map.name]


def test_a_folder_gives_the_same_sky_and_is_left_as_it_is(planck, folder, cache):
    before = contents(folder)
    part = begin(cache, folder, planck.map, 70_000)
    fetch(folder)
    assert not part.exists()
    from_folder = shw.load_sky("planck")
    shutil.rmtree(cache)
    with archive(folder) as (url, _):
        fetch(url=url)
    assert_array_equal(from_folder.values, shw.load_sky("planck").values)
    assert contents(folder) == before


def test_files_that_the_user_put_in_the_cache_are_left_too(planck, folder, cache):
    fetch(inside := shutil.copytree(folder, cache / "planck/downloads"))
    assert contents(inside) == contents(folder)


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (spoil, "The SHA-256 of COM_CMB.* you can test it"),
        (lambda path: path.write_bytes(b"SIMPLE"), "has 6 bytes, not 3,"),
        (lambda path: path.unlink(), r"lacks COM_CMB\S+ \(from "),
    ],
)
def test_a_bad_folder_costs_neither_its_files_nor_an_earlier_copy(planck, folder, harm, cause):
    fetch(folder)
    harm(folder / planck.map.name)
    before = contents(folder)
    with pytest.raises(shw.ShwError, match=cause):
        fetch(folder)
    assert contents(folder) == before
    assert shw.load_sky("planck").nside == 16


@pytest.mark.parametrize("name", ["masked.fits", "record"])
def test_a_damaged_copy_is_never_used_and_is_made_again(planck, folder, name):
    path = fetch(folder) / name
    shw.load_sky("planck")
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(shw.ShwError, match=r"damaged.*fetch\('planck'\) again"):
        shw.load_sky("planck")
    with archive(folder) as (url, _):
        fetch(url=url)
    assert shw.load_sky("planck").steps


def test_a_full_disk_is_found_before_anything_is_asked_for(planck, folder, monkeypatch):
    usage = shutil.disk_usage(folder)._replace(free=2_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with archive(folder) as (url, requests), pytest.raises(shw.ShwError, match=r"34 MB of disk, and 2\.0 MB"):
        fetch(url=url)
    assert requests == []


def test_two_fetches_do_not_write_one_file(planck, folder, cache):
    with storage.locked(cache / "planck", ""), pytest.raises(shw.ShwError, match="Another fetch"):
        fetch(folder)


def test_bad_requests(planck, folder, cache):
    with pytest.raises(shw.ShwError, match="cobe, wmap-ilc, planck"):
        shw.fetch("smica")
    with pytest.raises(shw.ShwError, match="only one"):
        fetch(folder, url="mirror")
    with pytest.raises(shw.ShwError, match="is not a folder"):
        fetch(folder / planck.map.name)
    with pytest.raises(shw.ShwError, match="no http or https address"):
        fetch(url=str(folder))
    shutil.rmtree(cache)
    cache.write_text("")
    with pytest.raises(shw.ShwError, match="Cannot store planck"):
        fetch(folder)
