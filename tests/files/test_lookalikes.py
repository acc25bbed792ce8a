"""Coefficients, spectra and beams given as a map, and pixel numbers that are not the sphere's."""

import healpy
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from numpy.testing import assert_array_equal

import shw_core as shw
from shw_core.files import shipped
from shw_core.files.maps import read_map
from support import gaussian_map, pixel_vectors, real, write_fits

VALUES = gaussian_map(8)
ALM = healpy.map2alm(VALUES, lmax=20)
L, M = healpy.Alm.getlm(20)
INDEX = L * (L + 1) + M + 1
PARTS = ALM.real, ALM.imag


def refused(source, message):
    for options in ({}, {"ordering": "ring"}):
        with pytest.raises(shw.ShwError, match=message):
            shw.load_sky(source, **options)


@pytest.mark.parametrize("keywords", [{}, {"NSIDE": 8}, {"NSIDE": 8, "ORDERING": "RING"}])
@pytest.mark.parametrize("fields", [1, 3])
def test_healpys_coefficients(tmp_path, keywords, fields):
    healpy.write_alm(path := str(tmp_path / "alm.fits"), ALM if fields == 1 else [ALM] * 3)
    with fits.open(path, "update") as hdus:
        hdus[1].header.update(keywords)
    refused(path, "harmonic coefficients a_lm.*alm2map")
    with pytest.raises(shw.ShwError, match="alm2map"):
        shw.load_sky(VALUES, ordering="nested", mask=path)


@pytest.mark.parametrize("form", ["fits", "ascii-fits", "txt", "csv", "records", "table"])
@pytest.mark.parametrize(
    "columns",
    [
        {"l": L, "m": M, "real": ALM.real, "imag": ALM.imag},
        {"ell": L, "emm": M, "a": ALM.real, "b": ALM.imag},
        {"index": INDEX, "Re": ALM.real, "Im": ALM.imag},
        {"index=l^2+l+m+1": INDEX, "alm_T(real)": ALM.real, "alm_T(imaginary)": ALM.imag},
    ],
)
@pytest.mark.filterwarnings("ignore:It is strongly recommended")
def test_tables_of_coefficients(tmp_path, form, columns):
    source, table = tmp_path / "alm.npy", Table(columns)
    if form == "fits":
        write_fits(source, columns, NSIDE=8)
    elif form == "ascii-fits":
        fits.TableHDU.from_columns(
            [fits.Column(name, "E15.7", array=column) for name, column in columns.items()]
        ).writeto(source)
    elif form == "records":
        np.save(source, table.as_array())
    elif form == "table":
        source = table
    else:
        table.write(source, format="ascii.csv" if form == "csv" else "ascii.commented_header")
    refused(source, "a_lm.*alm2map")


@pytest.mark.parametrize("columns", [(L, M, *PARTS), (M, L, *PARTS), (INDEX, *PARTS), PARTS])
def test_coefficients_without_names(tmp_path, columns):
    np.savetxt(tmp_path / "alm.txt", np.transpose(columns))
    np.save(tmp_path / "alm.npy", columns)
    write_fits(tmp_path / "alm.fits", {f"C{at}": column for at, column in enumerate(columns)}, ORDERING=None)
    for source in (*tmp_path.iterdir(), np.transpose(columns)):
        refused(source, "a_lm.*alm2map")


def test_complex_values(tmp_path):
    np.save(tmp_path / "alm.npy", ALM.astype(np.complex64))
    np.save(tmp_path / "teb.npy", [ALM] * 3)
    np.savetxt(tmp_path / "alm.txt", ALM)
    Table({"index": INDEX, "X": ALM}).write(tmp_path / "alm.fits")
    for source in (*tmp_path.iterdir(), ALM, [ALM] * 3, list(ALM), VALUES * 1j):
        refused(source, "complex.*a_lm.*alm2map")
    with pytest.raises(shw.ShwError, match="alm2map"):
        shw.transform(VALUES * 1j)


@pytest.mark.parametrize("size", [192, 768, 500])  # anafast gives the first two at Nside 64 and 256
@pytest.mark.parametrize("kind", ["spectrum", "measured", "dl", "beam"])
def test_a_function_of_l(tmp_path, size, kind):
    ell, cl = np.arange(size), shipped.spectrum("lcdm")[:size]
    name, values = {
        "spectrum": ("C_ell", cl),
        "measured": ("TT", (cl + 1e-3) * np.random.default_rng(0).chisquare(2 * ell + 1) / (2 * ell + 1)),
        "dl": ("Dl", cl * ell * (ell + 1)),
        "beam": ("b_l", healpy.gauss_beam(np.radians(1), size - 1)),
    }[kind]
    healpy.write_cl(tmp_path / "one.fits", values)
    healpy.write_cl(tmp_path / "four.fits", [values] * 4)
    fits.writeto(tmp_path / "image.fits", values)
    np.save(tmp_path / "plain.npy", values)
    np.savetxt(tmp_path / "named.txt", np.c_[ell, values], header=f"ell {name}")
    np.savetxt(tmp_path / "unnamed.txt", np.c_[ell, values])
    np.savetxt(tmp_path / "from_2.txt", np.c_[ell, values, values / 50][2:])
    for source in (*tmp_path.iterdir(), values):
        refused(source, f"not a HEALPix map. Give it with .*{'beam' if kind == 'beam' else 'spectrum'}=")


def test_polspices_spectrum():
    refused(real("formats/polspice_smica_cl.txt"), "a power spectrum, not a HEALPix map")


@pytest.mark.parametrize("nside", [4, 8, 32])
def test_maps_are_not_taken_for_functions_of_l(nside):
    rng, size = np.random.default_rng(nside), 12 * nside**2
    height = np.sort(pixel_vectors(nside)[:, 2])[::-1]
    maps = [np.linspace(1, 0, size), height, 1 + height, 1.0 * (height > 0.5), np.arange(size) // 2]
    for _ in range(100):
        maps += [
            rng.lognormal(0, 2, size),
            rng.poisson(3, size),
            np.exp(rng.normal(size=size).cumsum() / size**0.5),
        ]
    for values in maps:
        assert read_map(values, ordering="ring", reorder=False).values.size == size


@pytest.mark.parametrize("names", ["REAL IMAG", "TT L", "BEAM CELL", "POWER M"])
def test_a_map_may_have_any_names(tmp_path, names):
    columns = dict.fromkeys(names.split(), VALUES)
    partial = {"PIXEL": np.arange(700)} | dict.fromkeys(columns, VALUES[:700])
    for path in (write_fits(tmp_path / "a.fits", columns), write_fits(tmp_path / "b.fits", partial, NSIDE=8)):
        assert_array_equal(read_map(path).values[:700], VALUES[:700])


REGION = {"HPX_REG": "DISK(100,-50,40)"}


@pytest.mark.parametrize(
    ("columns", "keywords", "scheme"),
    [
        ("PIX CHANNEL0", {"INDXSCHM": "LOCAL", **REGION}, "LOCAL"),
        ("PIX CHANNEL0 CHANNEL1", {"INDXSCHM": "local"}, "LOCAL"),
        ("CHANNEL0", {"INDXSCHM": "LOCAL", **REGION}, "LOCAL"),
        ("PIX VALUE", {"INDXSCHM": "SPARSE", **REGION}, "SPARSE"),
        ("PIX CHANNEL VALUE", {"INDXSCHM": "SPARSE"}, "SPARSE"),
        ("KEY VALUE", {}, "SPARSE"),
        ("PIX VALUE", {"HPX_CONV": "FGST_SRCMAP_SPARSE"}, "SPARSE"),
        ("PIX VALUE", {"INDXSCHM": "TILED"}, "TILED"),
    ],
)
def test_other_indexing_schemes_are_refused_by_name(tmp_path, columns, keywords, scheme):
    table = dict.fromkeys(columns.split(), np.arange(192))
    refused(write_fits(tmp_path / "map.fits", table, NSIDE=8, **keywords), f"INDXSCHM = {scheme}.*EXPLICIT")


@pytest.mark.parametrize("scheme", ["LOCAL", "SPARSE"])
def test_those_schemes_are_read_where_they_list_the_whole_sphere(tmp_path, scheme):
    path = write_fits(
        tmp_path / "map.fits", {"PIX": np.arange(768), "VALUE": VALUES}, NSIDE=8, INDXSCHM=scheme
    )
    assert_array_equal(shw.load_sky(path).values, VALUES)
