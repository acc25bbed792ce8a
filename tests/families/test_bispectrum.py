"""The binned bispectrum, against the reference table, healpy's bands and its own float64 path."""

import csv
from pathlib import Path

import healpy
import numpy as np
import pytest
from numpy.testing import assert_allclose

import shw_core as shw
from shw_core import families
from shw_core.families.block import Layout
from shw_core.results.rows import rows_of
from support import codes, printed_by, strict_json

DIMS = ("l1", "l2", "l3")
RUN = {"family": "bispectrum", "n": 200, "progress": False}


@pytest.fixture(scope="module")
def masked():
    return shw.load_sky("wmap-masked")


def by_triple(rows):
    return {tuple(int(row[dim]) for dim in DIMS): float(row["value"]) for row in rows}


def test_wmap_has_the_reference_values_and_no_other_rows(masked):
    with (Path(__file__).parents[1] / "reference" / "reference_bispectrum.csv").open() as file:
        expected = by_triple(csv.DictReader(file))
    found = by_triple(rows_of(shw.statistics(masked, family="bispectrum")))
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("nside", "count"), [(16, 25), (32, 36), (64, 49)])
def test_only_ordered_triples_that_hold_a_triangle_are_defined(nside, count):
    table = shw.statistics(shw.load_sky("gaussian", nside=nside), family="bispectrum")
    assert len(rows_of(table)) == np.count_nonzero(table["count"]) == count


def test_a_bands_map_is_healpys_and_the_mean_product_of_three_is_the_statistic(masked):
    ring = healpy.remove_dipole(masked.to_healpy()).filled(0)
    alm, ell = healpy.map2alm(ring, lmax=95, iter=0), np.arange(96)
    band = healpy.reorder(healpy.alm2map(healpy.almxfl(alm, ell // 8 == 1), 32), r2n=True)[masked.mask]
    found = masked.coefficients("bispectrum", l1=8).values[masked.mask]
    assert_allclose(found, (band - band.mean()) / band.std(), atol=1e-5)
    case = {"l1": 4, "l2": 16, "l3": 32}
    value = shw.statistics(masked, family="bispectrum")["value"].sel(case).item()
    assert np.nanmean(masked.coefficients("bispectrum", **case).observed) == pytest.approx(value)
    with pytest.raises(shw.ShwError, match="Give l1"):
        masked.coefficients("bispectrum", l1=5)


@pytest.mark.parametrize("width", [1, 16])
def test_a_block_of_skies_gives_the_float64_values(masked, width):
    family, layout = families.choose("bispectrum", 32), Layout(masked.footprint, width)
    block = layout.new_block()
    noise = np.random.default_rng(0).exponential(30, block[:-1].shape)
    block[:-1] = masked.values[layout.pixels, None] + noise
    expected = [family.measure(sky, masked.footprint) for sky in layout.maps(block)]
    values, variances = family.batch(layout, [(0, (0, 90))])(block)
    assert_allclose(values[:, 0], [sky["value"] for sky in expected], atol=1e-5)
    assert_allclose(variances, [sky["variance"] for sky in expected], rtol=1e-4)


def test_hot_sources_give_a_positive_bispectrum_and_fail_the_test():
    sky = shw.load_sky("gaussian", nside=16)
    plain, spotted = (shw.analyse(one, **RUN) for one in (sky, shw.inject(sky, "sources", 2000)))
    assert (plain.conclusion, plain.n_statistics, plain.warnings) == ("consistent", 25, ())
    assert spotted.conclusion == "inconsistent"
    assert spotted.outliers[0]["value"] > 0


def test_wmap_is_consistent_and_has_the_models_variances(masked):
    result = shw.analyse(masked, family="bispectrum")
    assert (result.n_statistics, result.conclusion, result.warnings) == (36, "consistent", ())
    assert 0.14 - 2 * result.global_p_error < result.global_p < 0.19 + 2 * result.global_p_error


def test_the_variances_find_a_model_in_the_wrong_unit():
    sky = shw.load_sky("gaussian", nside=16)
    null = shw.simulate(sky, **RUN)
    faint = shw.load_sky(sky.observed / 1000, ordering="nested", unit="uK")
    assert "variance-unlike-model" in codes(shw.compare(faint, null))


def test_a_selection_tests_only_its_defined_triples():
    sky = shw.load_sky("gaussian", nside=16)
    assert shw.analyse(sky, select={"l1": 2}, **RUN).n_statistics == 9
    with pytest.raises(shw.ShwError, match="None of the selected"):
        shw.analyse(sky, select={"l1": 32, "l2": 2}, **RUN)


def test_the_command_line_has_a_row_for_each_triple(tmp_path):
    rows = strict_json(printed_by("test", "wmap-masked", "--family", "bispectrum", "--json"))["rows"]
    printed_by("stats", "wmap-masked", "--family", "bispectrum", "-o", tmp_path / "table.csv")
    with (tmp_path / "table.csv").open() as file:
        written = list(csv.DictReader(line for line in file if not line.startswith("#")))
    assert len(rows) == len(written) == 36
    assert by_triple(written) == pytest.approx(by_triple(rows))
