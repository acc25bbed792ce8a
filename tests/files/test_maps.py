import gzip
import itertools

import healpy
import numpy as np
import pytest
from astropy.io import fits
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from shw_core.base import limits
from shw_core.files import streams
from shw_core.files.maps import read_map
from shw_core.sphere import frames, grid, masks
from support import codes, gaussian_map, numbers, pixel_vectors, real, write_fits

VALUES = gaussian_map(8)
WHOLE = np.random.default_rng(0).integers(1, 120, 768)
FORMS = {"B": "u1", "I": "i2", "J": "i4", "K": "i8", "E": "f4", "D": "f8"}


@pytest.fixture(scope="module")
def new_path(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("maps"), itertools.count()
    return lambda suffix=".fits": folder / f"{next(numbers)}{suffix}"


@given(
    ordering=st.sampled_from(["RING", "ring", "Ring ", "NESTED", "NEST", "nested", "Nest"]),
    in_primary=st.booleans(),
    letter=st.sampled_from(list(FORMS)),
    repeat=st.sampled_from([1, 4, 256, 768]),
    scaled=st.booleans(),
    zipped=st.booleans(),
    explicit=st.booleans(),
    second=st.booleans(),
)
def test_one_sky_however_it_is_saved_as_fits(
    new_path, ordering, in_primary, letter, repeat, scaled, zipped, explicit, second
):
    stored, columns = WHOLE if ordering.lower().startswith("n") else grid.to_ring(WHOLE), []
    if explicit:
        pixels = np.random.default_rng(1).permutation(768)
        stored = stored[pixels]
        columns.append(fits.Column("PIXEL", f"{repeat}J", array=pixels.reshape(-1, repeat)))
    if second:
        columns.append(fits.Column("N_OBS", f"{repeat}E", array=np.ones(768).reshape(-1, repeat)))
    columns.append(fits.Column("Temperature", f"{repeat}{letter}", array=stored.reshape(-1, repeat)))
    hdus = fits.HDUList([fits.PrimaryHDU(), fits.BinTableHDU.from_columns(columns)])
    hdus[0 if in_primary else 1].header.update(ORDERING=ordering, NSIDE=8)
    hdus.writeto(path := new_path())
    if scaled:
        fits.setval(path, f"TSCAL{len(columns)}", value=0.5, ext=1)
        fits.setval(path, f"TZERO{len(columns)}", value=-7, ext=1)
    if zipped:
        path.write_bytes(gzip.compress(path.read_bytes()))
    assert_array_equal(shw.load_sky(path).values, WHOLE * 0.5 - 7 if scaled else WHOLE)


@given(
    kind=st.sampled_from(["u1", "i1", "u2", "i4", "u8", "f2", "f4", "f8"]),
    order=st.sampled_from("<>"),
    ring=st.booleans(),
    saved=st.booleans(),
)
def test_one_sky_in_any_array_type(new_path, kind, order, ring, saved):
    source = (grid.to_ring(WHOLE) if ring else WHOLE).astype(order + kind)
    if saved:
        np.save(path := new_path(".npy"), source)
    assert_array_equal(
        shw.load_sky(path if saved else source, ordering="RING" if ring else "nest").values, WHOLE
    )


@given(
    delimiter=st.sampled_from([" ", "\t", ",", ";", ", ", "   "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    head=st.sampled_from(["", "# ", "A title, in µK\n\n"]),
    decimal=st.sampled_from([".", ",", "D"]),
)
def test_one_sky_however_it_is_saved_as_text(new_path, delimiter, encoding, newline, head, decimal):
    def spell(value):
        text = f"{value:.15e}"
        if decimal == "D":
            return text.replace("e", "D")
        return text if "," in delimiter else text.replace(".", decimal)

    rows = [head + delimiter.join(["pixel", "T", "sigma"])]
    rows += [delimiter.join([str(pixel), spell(value), spell(2)]) for pixel, value in enumerate(VALUES)]
    (path := new_path(".txt")).write_bytes("\n".join([*rows, "", ""]).replace("\n", newline).encode(encoding))
    assert_allclose(shw.load_sky(path, ordering="nested").values, VALUES, rtol=1e-14)


@given(
    marker=st.sampled_from([healpy.UNSEEN, np.nan, np.inf, -np.inf, -9999.0]),
    form=st.sampled_from("ED"),
    holes=st.sets(st.integers(0, 767), min_size=1, max_size=50),
)
def test_every_kind_of_missing_value_is_masked(new_path, marker, form, holes):
    values = VALUES.copy()
    values[list(holes)] = marker
    sky = shw.load_sky(write_fits(new_path(), {"T": values}, form=form, BAD_DATA=-9999.0))
    assert set(np.flatnonzero(~sky.mask)) == holes


@given(data=st.data(), suffix=st.sampled_from([".fits", ".fits.gz", ".npy"]))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(new_path, data, suffix):
    path = new_path(suffix)
    np.save(path, VALUES) if suffix == ".npy" else write_fits(path, {"T": WHOLE}, form="J", NSIDE=8)
    content = bytearray(path.read_bytes())
    start = 2880 if suffix == ".fits" else 0
    for at in data.draw(st.lists(st.integers(start, start + (120 if suffix == ".npy" else 900)), max_size=4)):
        content[at] = data.draw(st.sampled_from(b"019 '-=XE\0\xff"))
    path.write_bytes(content[: data.draw(st.sampled_from([None, 100, 3000, 6000]))])
    try:
        assert shw.load_sky(path, ordering="nested").nside == 8
    except shw.ShwError as error:
        assert path.name in str(error)


def test_a_masked_array_is_masked_and_left_unchanged():
    array = np.ma.masked_array(VALUES.copy(), VALUES > 50)
    assert_array_equal(shw.load_sky(array, ordering="nested").mask, VALUES <= 50)
    assert_array_equal(array.data, VALUES)
    assert array.data.flags.writeable


@pytest.mark.parametrize("nest", [False, True])
def test_a_large_map_can_be_left_in_its_own_order(new_path, nest):
    values = np.random.default_rng(0).standard_normal(12 * 256**2, np.float32)
    holes = [5, 300_000, values.size - 1]
    values[holes] = healpy.UNSEEN, np.inf, healpy.UNSEEN
    healpy.write_map(path := new_path(), values, nest=nest, extra_header=[("BAD_DATA", healpy.UNSEEN)])
    values[holes] = np.nan
    loaded = read_map(path, reorder=False)
    assert (loaded.ordering, loaded.values.dtype) == ("nested" if nest else "ring", np.float32)
    assert_array_equal(loaded.values, values)
    assert_array_equal(read_map(path).values, values if nest else grid.to_nested(values))


def test_rows_larger_than_one_read_are_read(new_path, monkeypatch):
    monkeypatch.setattr(streams, "_PIECE", 1000)
    path = write_fits(new_path(), {"A": -VALUES.reshape(2, -1), "T": VALUES.reshape(2, -1)}, form="384D")
    assert_array_equal(shw.load_sky(path).values, VALUES)


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        *((unit, 1e6) for unit in ("K", "K_CMB", "Kcmb", "Kelvin")),
        *((unit, 1e3) for unit in ("mK", "mK, thermodynamic", "mK_CMB", "millikelvin")),
        *((unit, 1) for unit in ("uK", "muK", "uK_CMB", "microK", "\\mu K")),
    ],
)
def test_temperature_units(new_path, unit, factor):
    sky = shw.load_sky(write_fits(new_path(), {"T": VALUES / factor}, units={"T": unit}))
    assert_allclose(sky.values, VALUES)
    assert (sky.unit, sky.notes) == ("µK", ())


def test_a_missing_unit_is_stated_and_another_is_kept(new_path):
    assert "unit-assumed" in codes(shw.load_sky(write_fits(new_path(), {"T": VALUES})))
    assert shw.load_sky(write_fits(new_path(), {"T": VALUES}, units={"T": "counts"})).unit == "counts"
    assert_allclose(shw.load_sky(VALUES, ordering="nested", unit="µK").values, VALUES)


def test_an_unknown_ordering_is_asked_for(new_path):
    for source in (VALUES, write_fits(new_path(), {"T": VALUES}, ORDERING=None)):
        with pytest.raises(shw.ShwError, match=" ordering='ring' or 'nested'"):
            shw.load_sky(source)
    with pytest.raises(shw.ShwError, match="mask_ordering="):
        shw.load_sky(write_fits(new_path(), {"T": VALUES}), mask=VALUES > 0)


@pytest.mark.parametrize(("word", "letter"), [("E", "E"), ("ECLIPTIC", "E"), ("C", "C"), ("Equatorial", "C")])
def test_cuts_and_masks_fall_on_the_galaxy_in_any_frame(new_path, word, letter):
    path = write_fits(new_path(), {"T": gaussian_map(16)}, COORDSYS=word)
    height = (pixel_vectors(16) @ healpy.Rotator(coord=[letter, "G"]).mat.T)[:, 2]
    expected = np.abs(height) >= np.sin(np.radians(20))
    assert_array_equal(shw.load_sky(path, cut=20).mask, expected)
    galactic = write_fits(new_path(), {"MASK": masks.galactic_cut(16, 20)}, COORDSYS="G")
    sky = shw.load_sky(path, mask=galactic)
    assert np.mean(sky.mask == expected) > 0.97
    assert sky.frame == frames.parse_frame(word)
    assert numbers(sky, "frame-converted") == {"role": "mask", "frame": "galactic", "to": sky.frame}


@pytest.mark.parametrize("nside", [2, 8, 32])
@pytest.mark.parametrize(("form", "keep"), [("B", 1), ("B", 255), ("L", True), ("J", 1), ("E", 1.0)])
def test_masks_of_any_type_and_nside(new_path, nside, form, keep):
    coarse = np.arange(48) % 5 != 0
    mask = write_fits(
        new_path(), {"M": grid.to_ring(np.repeat(coarse, nside**2 // 4)) * keep}, form=form, ORDERING="RING"
    )
    assert_array_equal(shw.load_sky(VALUES, ordering="nested", mask=mask).mask, np.repeat(coarse, 16))


def test_an_apodised_mask_is_cut_at_one_half():
    weights = np.linspace(0, 1, 768)
    sky = shw.load_sky(VALUES, ordering="nested", mask=weights)
    assert_array_equal(sky.mask, weights >= 0.5)
    assert numbers(sky, "mask-thresholded")["threshold"] == 0.5


def test_degrading_follows_its_stated_rule():
    mask = ~np.isin(np.arange(768), [0, 4, 5, 6])
    sky = shw.load_sky(VALUES, ordering="nested", mask=mask, nside=4, min_coverage=0.5)
    assert sky.values[0] == pytest.approx(VALUES[1:4].mean())
    assert sky.mask[:3].tolist() == [True, False, True]
    assert numbers(sky, "degraded") == {"nside": 8, "to": 4, "min_coverage": 0.5}


def test_noise_from_a_column_a_variance_a_file_and_a_degraded_map(new_path):
    sigma = np.linspace(1, 2, 768)
    columns = {"T": VALUES / 1000, "SIGMA": sigma / 1000, "II_COV": sigma**2 / 1e12, "N_OBS": sigma}
    path = write_fits(new_path(), columns, units={"T": "mK", "II_COV": "K_CMB^2"})
    sky, other = shw.load_sky(path), write_fits(new_path(), {"X": sigma}, units={"X": "uK"})
    for noise in ("sigma", "II_COV", other):
        assert_allclose(shw.make_model(sky, spectrum="scdm", noise=noise).noise, sigma)
    coarse = shw.make_model(shw.load_sky(path, nside=4), spectrum="scdm", noise="SIGMA")
    assert_allclose(coarse.noise, np.sqrt((sigma**2).reshape(-1, 4).sum(axis=1)) / 4)
    for noise, cause in (("N_OBS", "noise_sigma0="), ("RMS", "no column 'RMS'"), (-1, "at least 0")):
        with pytest.raises(shw.ShwError, match=cause):
            shw.make_model(sky, noise=noise)


def test_hopeless_files_get_one_plain_message(new_path):
    fits.PrimaryHDU(np.zeros((30, 30))).writeto(image := new_path())
    (short := new_path()).write_bytes(write_fits(new_path(), {"T": VALUES}).read_bytes()[:7000])
    (empty := new_path()).touch()
    (ragged := new_path(".txt")).write_text("1 2\n3 4\n5\n")
    (two := new_path(".txt")).write_text("1.5 2.5\n" * 768)
    np.save(objects := new_path(".npy"), np.array([{}] * 768))
    for source, cause in (
        (image, "image"),
        (short, "truncated"),
        (empty, "empty"),
        (ragged, "Line 3"),
        (two, " column="),
        (objects, "not real numbers"),
        (new_path(), "no file"),
        (np.ones(768), "constant"),
        (np.full(768, healpy.UNSEEN), "masked"),
        (np.zeros((64, 48)), "image"),
        (write_fits(new_path(), {"T": VALUES}, NSIDE=16), "3,072 values"),
        (write_fits(new_path(), {"PIXEL": [1, 1], "T": [2, 3]}, NSIDE=8), "more than once"),
        (write_fits(new_path(), {"PIXEL": [1, 768], "T": [2, 3]}, NSIDE=8), "do not fit"),
    ):
        with pytest.raises(shw.ShwError, match=cause):
            shw.load_sky(source, ordering="nested")


def test_limits_are_checked_from_the_header_alone(new_path, monkeypatch):
    with pytest.raises(shw.ShwError, match="limit is 4096"):
        shw.load_sky(write_fits(new_path(), {"PIXEL": [1], "T": [2]}, NSIDE=2**20))
    zipped = write_fits(new_path(".fits.gz"), {"T": np.zeros(49152)})
    (text := new_path(".txt.gz")).write_bytes(gzip.compress(b"0\n" * 49152))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100_000)
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 50_000)
    for path in (zipped, text, write_fits(new_path(), {"T": np.zeros(49152)})):
        with pytest.raises(shw.ShwError, match="limit"):
            shw.load_sky(path)


@pytest.mark.parametrize(
    ("name", "masked"),
    [
        ("wmap7_W_masked_n32.fits", 4686),
        ("f90_wmap7_smoothed_n32.fits", 0),
        ("idl_wmap9_synch_nested_n64.fits", 0),
    ],
)
def test_other_programs_maps_read_as_healpy_reads_them(name, masked):
    sky = shw.load_sky(real(f"formats/{name}"))
    assert np.count_nonzero(~sky.mask) == masked
    assert_array_equal(sky.values[sky.mask], healpy.read_map(real(f"formats/{name}"), nest=True)[sky.mask])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("qu_only_n32.fits.gz", "Q_POLARISATION.*U_POLARISATION.* column="),
        ("multiorder_nuniq.fits", "multi-order.*single Nside"),
        ("healpixjl_many_columns_n1.fits", "too coarse"),
    ],
)
def test_other_programs_files_that_cannot_be_tested(name, cause):
    with pytest.raises(shw.ShwError, match=cause):
        shw.load_sky(real(f"formats/{name}"))


def test_other_programs_mask_and_partial_map():
    path = real("formats/idl_mask_uint8_n16.fits")
    expected = healpy.read_map(path, nest=True) > 0
    assert_array_equal(shw.load_sky("gaussian", mask=path).mask, np.repeat(expected, 16))
    assert_array_equal(shw.load_sky("gaussian", nside=8, mask=path).mask, expected.reshape(-1, 4).all(axis=1))
    partial = shw.load_sky(real("formats/explicit_partial_n32.fits"))
    assert partial.mask.sum() == 91
    assert numbers(shw.analyse(partial, n=50, progress=False), "few-cells")["scales"] == [2, 3, 4]
