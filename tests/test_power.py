import numpy as np
import pytest
from numpy.testing import assert_allclose

import orientation
import shw_core as shw
from shw_core.model import signals
from shw_core.sphere import frames, grid, harmonics
from support import pixel_vectors, printed_by


def added(sky, signal, amplitude, **options):
    return shw.inject(sky, signal, amplitude, **options).values - sky.values


def test_a_spot_has_its_place_size_and_peak_before_the_beam():
    sky, spot = shw.load_sky("gaussian"), shw.Signal("spot", (209, -57), 14)
    values = added(sky, spot, -100)
    distance = np.degrees(np.arccos(pixel_vectors(64) @ grid.vector(209, -57)))
    width = np.hypot(14, 7)
    assert_allclose(values, -100 * (14 / width) ** 2 * 0.5 ** (2 * distance / width) ** 2, atol=0.3)


@pytest.mark.parametrize("name", ["gaussian", "wmap"])
def test_a_source_has_its_peak_after_the_beam(name):
    assert added(shw.load_sky(name), shw.Signal("sources", count=1), 250).max() == pytest.approx(
        250, rel=0.01
    )


def test_a_string_is_a_step_of_its_amplitude():
    values = added(shw.load_sky("wmap"), shw.Signal("string", (90, 50)), 80)
    assert (values.min(), values.max()) == pytest.approx((-40, 40), rel=0.02)
    assert np.abs(values[pixel_vectors(32) @ grid.vector(90, 50) < 0.5]).max() < 0.1


def test_the_quadratic_term_of_a_large_scale_map():
    field = 50 * pixel_vectors(32)[:, 0] * pixel_vectors(32)[:, 1]
    values = added(shw.load_sky(field, ordering="nested"), "quadratic", 0.3)
    assert_allclose(values, 0.3 * (field**2 - field.var()) / field.std(), atol=0.1)


@pytest.mark.parametrize("frame", ["galactic", "ecliptic"])
def test_a_modulation_of_a_real_map_leaves_its_monopole_and_dipole(frame):
    field = 50 * pixel_vectors(16)[:, 0] * pixel_vectors(16)[:, 1]
    sky = shw.load_sky(field + 300 + 90 * pixel_vectors(16)[:, 2], ordering="nested", frame=frame)
    signal = shw.Signal("modulation", (220, -20))
    towards = frames.convert(grid.vector(220, -20), "galactic", frame)
    assert_allclose(added(sky, signal, 0.07), 0.07 * field * (pixel_vectors(16) @ towards), atol=1e-5)
    assert shw.inject(sky, signal, 0.07).injected == "modulation (A = 0.07)"


def test_a_simulated_sky_is_modulated_before_its_beam_and_noise():
    sky, cosines = shw.load_sky("gaussian"), pixel_vectors(64) @ grid.vector(220, -20)
    smooth = harmonics.synthesize(harmonics.filtered(sky.origin.alm, sky.model.beam), 64)
    change = added(sky, shw.Signal("modulation", (220, -20)), 0.5)
    assert np.std(change - 0.5 * smooth * cosines) < 0.06 * change.std()  # the beam and n·d nearly commute


def test_the_anomalies_see_a_modulation_on_the_command_line():
    line = "power wmap --inject modulation --position 220,-20 --amplitudes 0,0.3 --family anomalies"
    rows = [row.split() for row in printed_by(*line.split(), "-n", 100, "--trials", 32).splitlines()]
    head, none, strong = (
        next(row for row in rows if row[:1] == [first_cell]) for first_cell in ("A", "0", "0.3")
    )
    assert (head[-1], float(none[-3]) < 0.2, float(strong[-3]) > 0.9) == ("anomalies", True, True)


@pytest.mark.parametrize("kind", signals.KINDS)
def test_injection_is_labelled_and_leaves_the_model_alone(small, kind):
    sky = shw.inject(small, kind, 2)
    assert f"injected {kind}" in str(shw.analyse(sky, n=50, progress=False))
    assert shw.make_model(sky).description == shw.make_model(small).description
    assert (added(small, kind, 0) == 0).all()


def test_bad_signals():
    for arguments, cause in (
        (("blob",), "one of"),
        (("spot", (0, 95)), "latitude"),
        (("sources", None, 5), "Only"),
        (("modulation", None, 5), "has a size"),
        (("quadratic", (0, 0)), "has a position"),
    ):
        with pytest.raises(shw.ShwError, match=cause):
            shw.Signal(*arguments)


def test_every_method_detects_five_percent_of_gaussian_skies(small):
    table = shw.power(small, "spot", [0], n=2000, trials=2000, progress=False)
    assert table["approach"].values.tolist() == ["single", "paper", "all", "average", "pixels"]
    assert_allclose(table["power"], 0.05, atol=3 * np.sqrt(0.05 * 0.95 * 2 / 2000))
    assert table["response"].mean().item() == pytest.approx(0.01, abs=0.003)


@pytest.mark.parametrize(
    ("kind", "amplitudes"),
    [
        ("spot", [0, 450, 2000]),
        ("sources", [0, 200, 1000]),
        ("string", [0, 300, 3000]),
        ("quadratic", [0, 0.7, 4]),
    ],
)
def test_power_rises_with_amplitude(small, kind, amplitudes):
    table = shw.power(small, kind, amplitudes, n=2000, trials=100, angles=[0, 45], progress=False)
    assert (table["power"].diff("amplitude") >= -0.03).all()
    assert (table["power"][-1] > 0.85).all()
    assert table["response"][-1].max() > 0.5
    assert "chosen" in table["approach"]


def test_the_average_moves_far_less_than_one_orientation():
    shifts = orientation.shifts(8).median()
    assert shifts["average"] < 0.35
    assert shifts["single"] > 3 * shifts["average"]


def test_the_average_is_the_mean_over_every_degree(small):
    result = shw.analyse(small, n=50, angles=[10], average=True, progress=False)
    assert_allclose(
        result.average.table["value"], shw.statistics(small, range(90))["value"].values.mean(axis=0)
    )
