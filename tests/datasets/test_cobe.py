"""The download, against a server on loopback with simulated files in LAMBDA's layout."""

import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from harness import free_port
from shw_core.datasets import cobe
from shw_core.files import download
from shw_core.sphere import masks
from support import archive, codes, numbers, run, write_dmr, write_fits


@pytest.fixture
def files(tmp_path, cache):
    return tmp_path / "lambda", *write_dmr(tmp_path / "lambda")


def test_the_sky_is_the_inverse_variance_sum(files):
    folder, signal, noise = files
    with pytest.raises(shw.ShwError, match=r"fetch\('cobe'\)"):
        shw.load_sky("cobe")
    with archive(folder) as (url, requests):
        for _ in range(2):
            shw.fetch_cobe(url=url, progress=False)
    assert requests == list(cobe.FILES)
    sky = shw.load_sky("cobe")
    assert_array_equal(sky.mask, masks.galactic_cut(32, "dmr"))
    assert_allclose(shw.make_model(sky).noise, noise, rtol=0.03)
    assert np.std((sky.values - signal) / noise) == pytest.approx(1, abs=0.03)
    assert (cobe.default_sky(), sky.remove_dipole) == ("cobe", False)
    assert shw.analyse(sky, n=200, progress=False).warnings == ()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("missing", "404"), ("cut", "broke off"), ("stall", "no answer"), ("page", "not FITS")],
)
def test_a_failed_download_leaves_only_whole_files_and_resumes(files, cache, monkeypatch, fault, cause):
    monkeypatch.setattr(download, "TIMEOUT", 1)
    faults = {cobe.FILES[2]: fault}
    with archive(files[0], faults) as (url, requests):
        with pytest.raises(shw.ShwError, match=cause):
            shw.fetch_cobe(url=url, progress=False)
        assert sorted(path.name for path in (cache / "cobe").iterdir()) == sorted(cobe.FILES[:2])
        faults.clear()
        shw.fetch_cobe(url=url, progress=False)
    assert requests[3:] == list(cobe.FILES[2:])
    assert cobe.is_fetched()


def test_no_network_says_what_to_do(cache):
    done = run("fetch", "cobe", "--url", f"http://127.0.0.1:{free_port()}/")
    assert done.returncode == 1
    assert "no network" in done.stderr
    assert "--from FOLDER" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_folder_downloaded_by_hand(files):
    assert run("fetch", "cobe", "--from", files[0]).returncode == 0
    assert_array_equal(shw.load_sky("cobe").values, shw.load_sky(files[0]).values)


@pytest.mark.parametrize(
    ("name", "columns", "cause"),
    [
        (cobe.FILES[0], {"TEMPERATURE": np.arange(12288)}, "no column 'N_OBS'"),
        (cobe.FILES[0], {"TEMPERATURE": np.arange(3072), "N_OBS": np.ones(3072)}, "Nside 32"),
        (cobe.FILES[0], {"TEMPERATURE": np.arange(12288) % 3 * 1e-4, "N_OBS": np.ones(12288)}, "not a DMR"),
        (cobe.CUT, {"N_OBS": np.ones(12288)}, "not a Galactic cut"),
    ],
)
def test_files_that_are_not_what_they_should_be(files, name, columns, cause):
    write_fits(files[0] / name, columns)
    with pytest.raises(shw.ShwError, match=cause):
        shw.fetch_cobe(files[0])
    assert not cobe.is_fetched()


def test_a_dipole_in_the_files_is_removed_and_stated(tmp_path):
    write_dmr(tmp_path, dipole=3350)
    sky = shw.load_sky(tmp_path)
    assert (sky.remove_dipole, sky.warnings) == (True, ())
    assert "dmr-dipole-removed" in codes(sky)


def test_antenna_temperature_is_converted(files):
    thermodynamic = shw.load_sky(files[0])
    for name in cobe.CHANNELS:
        with fits.open(files[0] / name, mode="update") as hdus:
            hdus[0].header["TEMPTYPE"] = "ANTENNA"
            hdus[1].data["TEMPERATURE"] /= 1.0748 if "53" in name else 1.2273
    sky = shw.load_sky(files[0])
    assert_allclose(sky.values, thermodynamic.values, atol=0.3)
    assert numbers(sky, "dmr-antenna-converted") == {"files": list(cobe.CHANNELS)}
