"""Ordinary files that are easily misread. Every sky here is simulated."""

import tracemalloc

import numpy as np
import pytest
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from shw_core.files.maps import read_map
from shw_core.files.spectra import read_beam, read_spectrum
from shw_core.sphere import grid
from support import codes, gaussian_map, numbers, pixel_vectors, warning_codes, write_fits

SKY, Z = gaussian_map(32), pixel_vectors(32)[:, 2]
DUSTY = SKY + 3000 * np.exp(-((Z / 0.07) ** 2))
NESTED = {"ordering": "nested"}


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text(name, heading, rows):
    with open(name, "w") as file:  # noqa: PTH123
        file.write("\n".join([heading, *rows]))
    return name


@pytest.mark.parametrize(
    ("names", "spin2"),
    [
        ("T_MODE E_MODE B_MODE", [False] * 3),
        ("K KA Q V W", [False] * 5),
        ("U G R Z", [False] * 4),
        ("I Q U V", [False, True, True, False]),
        ("Q_STOKES V_STOKES", [True, False]),
    ],
)
def test_modes_and_wavebands_are_scalars(names, spin2):
    path = write_fits("map.fits", dict.fromkeys(names.split(), SKY), POLAR=True)
    assert [read_map(path, column=name).spin2 for name in names.split()] == spin2


@pytest.mark.parametrize(
    ("name", "unit"), [("KAPPA", "dimensionless"), ("delta_g", "dimensionless"), ("DELTA_T", "")]
)
def test_a_pure_number_is_not_taken_as_a_temperature(name, unit):
    path = write_fits("map.fits", {name: SKY})
    sky = shw.load_sky(path)
    assert (sky.unit, "unit-assumed" in codes(sky), shw.load_sky(path, unit="K").unit) == (
        unit,
        not unit,
        "µK",
    )


def test_the_first_of_a_repeated_keyword_counts():
    with fits.open(write_fits("map.fits", {"T": SKY})) as file:
        file[1].header.append(("ORDERING", "RING"), end=True)
        file.writeto("twice.fits")
    sky = shw.load_sky("twice.fits")
    assert_array_equal(sky.values, SKY)
    assert list(numbers(sky, "keyword-repeated").values()) == ["twice.fits", "ORDERING", "NESTED", "RING"]


@pytest.mark.parametrize("gap", ["\t", " ", ";"])
def test_thousands_separators_are_read_between_any_other_delimiter(gap):
    ell = np.arange(2, 40)
    rows = (f"{degree}{gap}{900 + 10 * degree:,.1f}" for degree in ell)
    spectrum = read_spectrum(text("dl.txt", f"l{gap}D_l", rows)).values
    assert_allclose(spectrum[2:] * ell * (ell + 1) / (2 * np.pi), 900 + 10 * ell)


@pytest.mark.parametrize(
    ("heading", "row", "named"),
    [
        ("pixel,temperature", "{},", "'temperature'"),
        ("pixel,flux", "{},", "'flux'"),
        ("pixel,T,sigma", "{0},,{0}.5", "'T'"),
        ("", "{},", "of values"),
    ],
)
def test_no_other_column_stands_in_for_an_empty_one(heading, row, named):
    with pytest.raises(shw.ShwError, match=f"column {named} of map.csv is empty"):
        shw.load_sky(text("map.csv", heading, map(row.format, range(768))), **NESTED)


def test_pixel_numbers_alone_are_no_map():
    with pytest.raises(shw.ShwError, match="no column of values"):
        shw.load_sky(text("map.csv", "pixel", map(str, range(768))), **NESTED)


def test_an_empty_column_or_cell_of_a_curve_is_named():
    with pytest.raises(shw.ShwError, match=r"column 'D_l' of dl\.csv is empty"):
        read_spectrum(text("dl.csv", "l,D_l,error", (f"{ell},,3.5" for ell in range(2, 40))))
    rows = (f"{ell},{'' if ell == 29 else 0.99**ell}" for ell in range(48))
    with pytest.raises(shw.ShwError, match="row of l = 29"):
        read_beam(text("beam.csv", "l,b_l", rows))


@pytest.mark.parametrize("values", [Z > -0.5, 255 * (Z > 0), np.clip(8 * np.abs(Z) - 2, 0, 1)])
def test_a_mask_given_as_the_map_gets_that_warning_alone(values):
    assert warning_codes(shw.load_sky(values * 1.0, **NESTED)) == ["map-seems-a-mask"]


def test_sparse_counts_are_no_mask():
    counts = 1.0 * (np.random.default_rng(0).random(Z.size) < 0.2)
    assert "map-seems-a-mask" not in codes(shw.load_sky(counts, **NESTED))


def test_an_inverted_mask_is_doubted_and_can_be_turned_round():
    plane = np.abs(Z) < 0.26
    doubted, turned, meant = (
        shw.load_sky(grid.to_ring(DUSTY), ordering="ring", mask=grid.to_ring(plane), mask_invert=invert)
        for invert in (None, True, False)
    )
    assert [warning_codes(sky) for sky in (doubted, turned, meant)] == [["mask-seems-inverted"], [], []]
    assert numbers(doubted, "mask-seems-inverted")["kept"] == pytest.approx(plane.mean())
    assert_array_equal([turned.mask, meant.mask], [~plane, plane])


@pytest.mark.parametrize("outside", [0, np.nan, SKY])
def test_the_footprint_of_a_survey_is_not_inverted(outside):
    sky = shw.load_sky(np.where(Z > 0.5, SKY, outside), mask=Z > 0.5, **NESTED)
    assert "mask-seems-inverted" not in codes(sky)


@pytest.mark.parametrize("values", [DUSTY, SKY + 3000 * Z], ids=["band", "dipole"])
def test_what_varies_with_latitude_is_not_taken_for_a_wrong_ordering(values):
    assert "ordering-doubted" not in codes(shw.load_sky(grid.to_ring(values), ordering="ring"))


def test_every_mask_of_a_list_applies():
    north, south = Z > -0.5, Z < 0.5
    files = [write_fits(f"{at}.fits", {"MASK": 1.0 * mask}) for at, mask in enumerate((north, south))]
    for masks in (files, [north, south], (files[0], south)):
        assert_array_equal(shw.load_sky(SKY, mask=masks, **NESTED).mask, north & south)
    own = shw.load_sky(SKY, mask=north, **NESTED)
    assert_array_equal(shw.load_sky(own, mask=[own, files[1]]).mask, north & south)
    assert_array_equal(shw.load_sky(SKY, mask=[north, south], mask_column=1, **NESTED).mask, south)


def hollow(name, nside, keywords):
    """Write a file whose header promises a map, and whose data take no room on the disk."""
    size = 12 * nside**2
    with open(name, "wb") as file:  # noqa: PTH123
        if name.endswith("npy"):
            np.lib.format.write_array_header_1_0(
                file, {"descr": "<f4", "fortran_order": False, "shape": (size,)}
            )
        else:
            table = fits.BinTableHDU.from_columns([fits.Column("T", "E")]).header
            table.update(NAXIS2=size, NSIDE=nside, **keywords)
            file.write((fits.PrimaryHDU().header.tostring() + table.tostring()).encode())
        file.truncate(file.tell() + 4 * size + 2880)
    return name


@pytest.mark.parametrize("name", ["map.fits", "map.npy"])
@pytest.mark.parametrize(
    ("nside", "keywords", "options", "cause"),
    [
        (4096, {"ORDERING": "RING"}, {}, "Nside 4096. Degrade it to 2048 or less with nside"),
        (4096, {}, {"nside": 64}, "pixel order"),
        (8192, {"ORDERING": "RING"}, {"nside": 64}, "the limit is Nside 4096"),
        (8192, {"ORDERING": "RING"}, {}, "the limit is Nside 4096"),
    ],
)
def test_a_large_file_is_refused_from_its_header(name, nside, keywords, options, cause):
    hollow(name, nside, keywords)
    tracemalloc.start()
    try:
        with pytest.raises(shw.ShwError, match=cause):
            shw.load_sky(name, **options)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()
