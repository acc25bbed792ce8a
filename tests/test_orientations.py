"""Any set of orientations in one test, and the axis as a part of a result."""

from dataclasses import dataclass

import healpy as hp
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import shw_core as shw
from shw_cli.main import main
from shw_core.families import Haar
from shw_core.inference import averages
from shw_core.sphere import grid
from shw_core.sphere.orientations import SYMMETRIES, even_sample
from support import printed_by, strict_json

QUIET = {"n": 200, "progress": False}
SMALL = ("gaussian", "--nside", "16")


def turns(axis, angles):
    return Rotation.from_rotvec(np.outer(angles, grid.vector(*axis)), degrees=True)


@pytest.fixture(scope="module")
def result(small):
    return shw.analyse(small, orientations=12, average=True, keep_samples=True, **QUIET)


@pytest.mark.parametrize("axis", [(0, 90), (0, -90), (0, 0), (90, 0), (45, 45), (200, -30)])
def test_the_rotations_of_some_angles_about_an_axis_give_the_numbers_of_those(small, axis):
    angles = [0, 4, 22.5, 45, 88, 180, 200, 356]
    about = shw.analyse(shw.load_sky("gaussian", nside=16, axis=axis), angles=angles, **QUIET)
    as_set = shw.analyse(small, orientations=turns(axis, angles), **QUIET)
    for name in ("value", "count", "percentile", "lower", "upper"):
        assert_array_equal(as_set.table[name], about.table[name])
    assert (as_set.global_p, as_set.findings) == (about.global_p, about.findings)
    assert as_set.orientations.approx_equal(about.orientations).all()
    assert (about.axis, as_set.axis) == (axis, None)


def test_a_quarter_turn_changes_nothing_and_upside_down_swaps_two_types_and_the_skewness(small):
    tilt = Rotation.from_rotvec([20, -35, 50], degrees=True)
    for start in (Rotation.identity(), tilt):
        table = shw.statistics(small, orientations=Rotation.from_rotvec(SYMMETRIES, degrees=True) * start)
        values = table["value"].values
        flipped = values[0][..., [0, 2, 1]] * np.array([-1, 1, 1])[:, None, None]
        assert_allclose(values, [values[0]] * 4 + [flipped] * 4, atol=1e-9)


def test_rotate_takes_a_rotation_and_moves_a_pixel_where_scipy_does():
    values, rotation = np.zeros(hp.nside2npix(32)), Rotation.from_euler("zyx", [20, 50, -70], degrees=True)
    values[hp.query_disc(32, centre := hp.ang2vec(40, 10, lonlat=True), 0.1)] = 1
    turned = shw.rotate(values, rotation, ordering="ring")
    middle = np.array(hp.pix2vec(32, np.flatnonzero(turned))).mean(axis=1)
    assert_allclose(middle, rotation.apply(centre), atol=0.01)
    polar = Rotation.from_euler("z", 45, degrees=True)
    assert_array_equal(shw.rotate(np.arange(768), polar), shw.rotate(np.arange(768), 45))
    with pytest.raises(shw.ShwError, match="axis of its own"):
        shw.rotate(values, rotation, axis=(0, 0))
    with pytest.raises(shw.ShwError, match="one rotation at a time"):
        shw.rotate(values, turns((0, 0), [1, 2]))


def test_a_count_gives_an_even_sample_that_starts_unturned_and_covers_no_orientation_twice():
    def distances(these, those):
        copies = (Rotation.from_rotvec(symmetry, degrees=True) * those for symmetry in SYMMETRIES)
        cosines = np.max([np.abs(these.as_quat() @ copy.as_quat().T) for copy in copies], axis=0)
        return np.degrees(2 * np.arccos(cosines.clip(0, 1)))

    sample = Rotation.from_rotvec(even_sample(200).copy(), degrees=True)
    probes = Rotation.from_quat(np.random.default_rng(1).standard_normal((2200, 4)))
    widest_gap, random_gap = (
        distances(probes[200:], some).min(axis=1).max() for some in (sample, probes[:200])
    )
    assert widest_gap < 0.8 * random_gap
    assert np.sort(distances(sample, sample), axis=1)[:, 1].min() > 0.8 * widest_gap
    assert np.abs(sample.as_matrix().mean(axis=0)).max() < 4 / np.sqrt(3 * 200)
    assert_array_equal(even_sample(20), even_sample(200)[:20])
    assert not even_sample(20)[0].any()


def test_a_result_names_its_orientations_and_counts_outliers_against_chance(result):
    assert result.table["value"].dims == ("orientation", "statistic", "j", "m")
    assert result.table["orientation"].values.tolist() == list(range(12))
    assert_array_equal(result.table["rotation_y"], even_sample(12)[:, 1])
    assert "at 12 orientations" in result.verdict
    edges, samples = shw.envelopes(result.null).sel(level=99), result.null["samples"]
    counts = ((samples < edges["lower"]) | (samples > edges["upper"])).sum(result.table["value"].dims)
    assert result.expected_outside_99 == pytest.approx((counts.values.mean(), counts.values.std(ddof=1)))
    assert result.expected_outside_99[0] == pytest.approx(0.01 * result.n_statistics)


def test_the_average_is_of_standardised_values_with_the_skewness_squared_and_two_types_pooled(result):
    z = (result.table["value"] - result.null["mean"]) / result.null["std"]
    mean = z.where(z["statistic"] != "skewness", z**2).mean("orientation")
    expected = mean.where(mean["m"] == 1, mean.sel(m=[2, 3]).mean("m"))
    assert_allclose(result.average.table["value"], expected, rtol=1e-6)
    assert result.average.is_average and not result.is_average


def test_a_simulated_sky_is_averaged_as_if_it_were_the_data_and_the_others_its_null(result):
    samples, family = result.null["samples"], Haar(16)
    averaged = averages.of_simulated(
        samples.values, *(result.null[of].values for of in ("mean", "std")), family
    )
    others = samples.drop_isel(simulation=7).astype(float)
    null = xr.Dataset({"mean": others.mean("simulation"), "std": others.std("simulation", ddof=1)})
    assert_allclose(averaged[7], averages.of_fresh(samples.values[[7]], null, family)[0], atol=1e-4)


def test_a_stored_or_cached_null_of_a_set_gives_the_same_result(result, small, tmp_path, monkeypatch):
    shw.save_null(result.null, tmp_path / "null.nc")
    monkeypatch.setattr("shw_core.simulation.runner.simulate_run", None)
    cached = shw.analyse(small, orientations=12, average=True, **QUIET)
    for again in (shw.compare(small, shw.load_null(tmp_path / "null.nc")), cached):
        xr.testing.assert_equal(again.table, result.table)
        assert (again.global_p, again.average.global_p) == (result.global_p, result.average.global_p)


def test_two_sets_of_one_size_share_no_cached_null(small):
    first, second = (shw.analyse(small, orientations=turns((0, 0), [a]), **QUIET).null for a in (20, 40))
    assert not np.array_equal(first["mean"], second["mean"], equal_nan=True)


@pytest.mark.parametrize("chosen", [[7, 2, 5], 4])
def test_a_null_cut_to_some_orientations_tests_those_and_has_no_average(result, small, chosen):
    part = shw.compare(small, result.null.sel(orientation=chosen).transpose())
    xr.testing.assert_equal(part.table, result.table.sel(orientation=np.atleast_1d(chosen)))
    assert (part.average, part.warnings) == (None, ())
    assert part.expected_outside_99[0] == pytest.approx(0.01 * part.n_statistics)


def test_a_reordered_null_keeps_its_average_and_a_selection_has_its_own_chance(result, small):
    backwards = shw.compare(small, result.null.isel(orientation=slice(None, None, -1)))
    assert (backwards.global_p, backwards.average.global_p) == (result.global_p, result.average.global_p)
    selected = shw.compare(small, result.null, select={"statistic": "kurtosis"})
    assert selected.expected_outside_99[0] == pytest.approx(0.01 * selected.n_statistics)


def test_a_joint_test_turns_only_the_family_that_has_an_orientation(result, small, tmp_path):
    joint = shw.analyse(small, family="haar,needlet", orientations=12, average=True, **QUIET)
    shw.save_null(joint.null, tmp_path / "null.nc")
    again = shw.compare(small, shw.load_null(tmp_path / "null.nc"))
    assert again.global_p == joint.global_p
    assert again.families["haar"].average.global_p == result.average.global_p
    assert again.families["needlet"].orientations is None
    assert "12 orientations" in joint.verdict


def test_the_users_simulations_take_each_orientation_as_the_data_do():
    maps = np.random.default_rng(0).standard_normal((31, 768))
    sky, first = (shw.load_sky(values, ordering="nested", cut=15) for values in maps[:2])
    model = shw.make_model(sky, simulations=maps[1:], simulations_ordering="nested")
    null = shw.simulate(sky, model, orientations=5, keep_samples=True, progress=False)
    assert_allclose(null["samples"][0], shw.statistics(first, orientations=5)["value"], atol=1e-3)


def test_the_power_gains_the_set_and_its_average(small):
    curves = shw.power(small, "spot", [0, 5000], orientations=12, trials=64, **QUIET)
    power = curves["power"].sel(approach=["tilted", "tilted_average"])
    assert (power.sel(amplitude=0) < 0.2).all()
    assert (power.sel(amplitude=5000) > 0.95).all()
    without = shw.power(small, "spot", [0, 5000], trials=64, **QUIET)
    xr.testing.assert_equal(curves.sel(approach=without["approach"]), without)


@dataclass(frozen=True)
class Halves(shw.Family):
    turns = True
    labels = {"statistic": ["spread"], "orientation": ["north", "south"]}  # noqa: RUF012

    def measure(self, values, footprint):
        return {"value": [[np.nanstd(half) for half in np.split(values, 2)]]}


def test_a_family_may_still_have_a_dimension_of_that_name(small):
    result = shw.analyse(small, family=Halves, n=20, progress=False)
    assert (result.axis, result.expected_outside_99) == ((0, 90), None)
    assert shw.compare(small, result.null.transpose()).global_p == result.global_p


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"orientations": 0}, "from 1 to 1,000"),
        ({"orientations": []}, "from 1 to 1,000"),
        ({"orientations": [0, 30]}, "give angles"),
        ({"orientations": True}, "takes a count"),
        ({"orientations": 3, "angles": [0]}, "leave out angles"),
        ({"orientations": 3, "family": "hat"}, "has no orientation"),
        ({"orientations": 3, "family": Halves}, "of its own"),
        ({"orientations": 3, "select": {"orientation": 1}}, "Choose the orientations"),
    ],
)
def test_what_cannot_be_used_is_refused(small, keywords, cause):
    with pytest.raises(shw.ShwError, match=cause):
        shw.analyse(small, **keywords, **QUIET)


def test_an_axis_or_angles_beside_a_set_are_refused(result, small):
    with pytest.raises(shw.ShwError, match="leave out axis"):
        shw.statistics(shw.load_sky("gaussian", nside=16, axis=(0, 0)), orientations=3)
    with pytest.raises(shw.ShwError, match="leave out angles"):
        shw.compare(small, result.null, [0])


def test_the_command_line_gives_the_set_and_refuses_a_null_of_another(result, tmp_path, capsys):
    run, null = ("--orientations", "12", "--average", "-n", "200"), tmp_path / "null.nc"
    assert len(strict_json(printed_by("simulate", *SMALL, *run, "-o", null, "--json"))["orientations"]) == 12
    printed = strict_json(printed_by("test", *SMALL, *run, "--null", null, "--json"))
    assert (printed["global_p"], printed["average"]["global_p"]) == (result.global_p, result.average.global_p)
    assert printed["orientations"] == even_sample(12).tolist()
    assert "axis" not in printed
    assert {row["orientation"] for row in printed["rows"]} == set(range(12))
    assert "Averaged over 12 orientations" in printed_by("test", *SMALL, "--null", null)
    assert main(["test", *SMALL, "--null", str(null), "--orientations", "11"]) == 1
    assert "not those asked for" in capsys.readouterr().err
    printed_by("stats", *SMALL, "--orientations", "2", "-o", tmp_path / "table.csv")
    assert "rotation_x" in (tmp_path / "table.csv").read_text()


def test_the_axis_is_named_in_the_text_and_in_the_json():
    tilted = (*SMALL, "--axis", "45,30")
    for command in (("test", *tilted, "-n", "200"), ("stats", *tilted)):
        assert "axis (45°, 30°)" in printed_by(*command)
        assert strict_json(printed_by(*command, "--json"))["axis"] == [45, 30]
    assert strict_json(printed_by("test", "wmap-masked", "--json"))["axis"] == [0, 90]
    sky = shw.load_sky("gaussian", nside=16, axis=(45, 30))
    for family in ("haar", ["haar"]):
        assert "axis (45°, 30°)" in repr(shw.analyse(sky, family=family, **QUIET))
