"""Data decide and words tell; and what a user gives reaches the place that uses it."""

import inspect
import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from astropy.io import fits

import shw_core as shw
from shw_cli.telling import findings_json
from shw_core.families import Haar
from shw_core.files import shipped
from shw_core.findings import KINDS, Finding, Severity, of_results
from shw_core.inference.comparison import conclude
from shw_core.inputs.keywords import ModelRequest, SkyRequest
from shw_core.results import wording
from shw_core.simulation import make_job
from support import codes, gaussian_map, numbers, pixel_vectors, printed_by, strict_json, write_fits

QUIET = {"progress": False}


@pytest.mark.parametrize(
    ("severities", "at_the_level", "above_it"),
    [
        ([], "inconsistent", "consistent"),
        (["note"], "inconsistent", "consistent"),
        (["note", "warning"], "no-verdict", "consistent"),
        (["no-verdict", "warning"], "no-verdict", "no-verdict"),
    ],
)
def test_the_conclusion_follows_from_p_and_the_severities(severities, at_the_level, above_it):
    findings = [Finding("any", Severity(severity), {}) for severity in severities]
    assert (conclude(0.05, findings), conclude(0.0501, findings)) == (at_the_level, above_it)


def troubled_results():
    """Results that between them meet a defect, a misfit, a wrong unit, a stale fit and a hidden signal."""
    values, x = gaussian_map(16), pixel_vectors(16)[:, 0]
    for changed in (values, np.exp(values / 15), values + 3000 * x, np.where(x > 0.8, 7.0, values)):
        yield shw.analyse(shw.load_sky(changed, ordering="nested"), n=60, **QUIET)
    sky = shw.load_sky(values, ordering="nested", unit="mK", cut=20)
    yield shw.analyse(sky, shw.make_model(sky, spectrum="scdm", beam=7, noise=10), n=60, **QUIET)
    yield shw.compare(
        shw.load_sky(9 * values[::-1], ordering="nested", cut=20), shw.simulate(sky, n=60, **QUIET)
    )
    yield shw.analyse(shw.inject(shw.load_sky("wmap", cut=25), shw.Signal("spot", (0, 0)), 9), n=60, **QUIET)


def test_rewording_every_sentence_changes_no_finding_no_conclusion_and_no_cache_key(cache, monkeypatch):
    def outcomes():
        decided = [(result.conclusion, result.global_p, result.findings) for result in troubled_results()]
        return decided, sorted(path.name for path in cache.rglob("*.npz"))

    before = outcomes()
    assert {conclusion for conclusion, *_ in before[0]} == {"consistent", "inconsistent", "no-verdict"}

    def unread(*_, **__):
        pytest.fail("a sentence was made before anybody asked for it")

    for kind in KINDS.values():
        monkeypatch.setattr(kind, "sentence", unread)
    for name in ("headline", "disagreement", "skies_text", "p_text"):
        monkeypatch.setattr(wording, name, unread)
    for name in shipped.SPECTRA:
        monkeypatch.setitem(shipped.SPECTRA, name, "reworded")
    assert outcomes() == before


def test_a_description_is_in_no_key_and_a_cached_null_takes_the_new_one(small, cache):
    model = shw.make_model(small, noise=30)
    reworded = replace(model, parts=("a", "b", "c"))
    assert len({make_job(small, either, 20, None, 0, False).key for either in (model, reworded)}) == 1
    shw.analyse(small, model, n=20, **QUIET)
    assert shw.analyse(small, reworded, n=20, **QUIET).null.attrs["beam_source"] == "b"
    assert len(list(cache.rglob("*.npz"))) == 1


def test_json_has_the_findings_and_the_conclusion(tmp_path):
    path = write_fits(tmp_path / "map.fits", {"T": gaussian_map(16) + 3000 * pixel_vectors(16)[:, 0]})
    printed = strict_json(printed_by("test", path, "-n", 40, "--family", "haar,hat", "--json"))
    for part in (printed, printed["families"]["haar"]):
        by_code = {finding["code"]: finding for finding in part["findings"]}
        assert by_code["few-skies"]["numbers"] == {"skies": 40, "needed": 199}
        assert by_code["dipole-left-in"]["severity"] == "warning"
        assert "--remove-dipole" in by_code["dipole-left-in"]["message"]
        assert sorted(part["notes"] + part["warnings"]) == sorted(
            finding["message"] for finding in part["findings"]
        )
        assert part["conclusion"] == "no-verdict"


def test_sentences_that_are_given_to_a_constructor_become_findings_once(small):
    sky = replace(shw.Sky(small.values, small.mask, "mine", notes=["a"], warnings=["b"]), name="yours")
    assert (sky.notes, sky.warnings, codes(sky)) == (("a",), ("b",), {"other-note", "other-warning"})


@pytest.mark.parametrize(
    ("request_type", "function"), [(SkyRequest, shw.load_sky), (ModelRequest, shw.make_model)]
)
def test_a_request_spells_the_keywords_of_its_public_function(request_type, function):
    assert set(request_type().keywords()) == set(inspect.signature(function).parameters) - {"sky"}


def test_power_uses_haars_own_option(small, cache):
    def response(**options):
        table = shw.power(small, "sources", [400], trials=32, n=100, **options, **QUIET)
        return table["response"].sel(statistic="correlation")

    assert not response(p=4).equals(response())
    xr.testing.assert_equal(response(p=4), response(family=Haar(16, p=4)))
    xr.testing.assert_equal(response(p=4), response(family="hat", p=4))


def test_analyse_keeps_samples_and_stores_its_null(small, tmp_path):
    plain = shw.analyse(small, n=40, **QUIET)
    kept = shw.analyse(small, n=40, keep_samples=True, output=tmp_path / "null.nc", **QUIET)
    assert (kept.global_p, kept.null.sizes["simulation"]) == (plain.global_p, 40)
    xr.testing.assert_equal(shw.load_null(tmp_path / "null.nc")["samples"], kept.null["samples"])
    assert "samples" not in shw.analyse(small, n=40, **QUIET).null


def test_coefficients_take_the_family_by_either_name_and_its_options(small):
    by_family = small.coefficients(family="hat", scale=600, min_energy=0.5)
    np.testing.assert_array_equal(
        by_family.values, small.coefficients("hat", scale=600, min_energy=0.5).values
    )
    assert by_family.mask.sum() > small.coefficients(family="hat", scale=600).mask.sum()


def test_a_hidden_signal_is_noted_whatever_else_is_injected(small, small_null):
    signals = [shw.Signal("spot", (0, 0)), shw.Signal("string", (90, 60), 20), "sources"]
    for order in itertools.permutations(signals):
        sky = small
        for signal in order:
            sky = shw.inject(sky, signal, 1)
        assert numbers(shw.compare(sky, small_null), "signal-hidden") == {"kind": "spot", "masked": 1.0}


def test_a_number_that_json_cannot_hold_is_null():
    finding = of_results.variance_unlike_fit([float("inf"), 2.0], ["j = 2", "j = 3"], False)
    (listed,) = strict_json(json.dumps(findings_json([finding])))["findings"]
    assert listed["numbers"]["ratios"] == [None, 2.0]


@pytest.mark.parametrize(("bars_verdict", "code"), [(False, "saved-defect"), (True, "saved-spin-2")])
def test_a_sky_that_an_earlier_release_saved_keeps_its_warning(bars_verdict, code, small, tmp_path):
    shw.load_sky(small, nside=8).save(path := tmp_path / "sky.fits")
    about = json.loads(fits.getval(path, "SHWABOUT", ext=1))
    del about["findings"]
    fits.setval(path, "SHWABOUT", value=json.dumps(about | {"faults": [["Beware.", bars_verdict]]}), ext=1)
    sky = shw.load_sky(path)
    assert (sky.warnings, code in codes(sky)) == (("Beware.",), True)
