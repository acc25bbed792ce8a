"""Stacks of maps, and maps kept as FITS images."""

import gzip
import tracemalloc

import dask.array
import numpy as np
import pytest
import xarray as xr
from astropy.io import fits
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from shw_core.files.maps import read_map, rows_in
from shw_core.sphere import grid
from support import gaussian_map, pixel_vectors, write_fits

VALUES = gaussian_map(8)


def stack_of(count, size=768):
    return np.random.default_rng(count).standard_normal((count, size), np.float32)


def saved(array, form, folder):
    path = folder / f"stack.{form}"
    if form.startswith("fits"):
        fits.PrimaryHDU(array).writeto(path)
    elif form.startswith("npy"):
        with gzip.open(path, "wb", 1) if form.endswith("gz") else path.open("wb") as file:
            np.save(file, np.asfortranarray(array) if form == "npy-fortran" else array)
    else:
        converters = {
            "array": np.asarray,
            "list": list,
            "dask": dask.array.from_array,
            "xarray": xr.DataArray,
        }
        return fits.ImageHDU(array) if form == "hdu" else converters[form](array)
    return path


FORMS = ["npy", "npy-fortran", "npy.gz", "fits", "fits.gz", "array", "dask", "xarray", "hdu"]


@pytest.mark.parametrize("form", [*FORMS, "list"])
@pytest.mark.parametrize("count", [4, 48, 1000])
@pytest.mark.parametrize("turned", [False, True])
def test_one_map_of_a_stack(tmp_path, form, count, turned):
    stack = stack_of(count)
    source = saved(stack.T if turned else stack, form, tmp_path)
    for index in (3, str(count - 1)):
        assert_array_equal(shw.load_sky(source, column=index, ordering="nested").values, stack[int(index)])
    assert count_maps(source) == count
    for column in (None, count, -1, "T"):
        with pytest.raises(
            shw.ShwError, match=f"stack of {count:,} maps of Nside 8.*column=…, from 0 to {count - 1}"
        ):
            shw.load_sky(source, column=column, ordering="nested")


@pytest.mark.parametrize("form", [form for form in (*FORMS, "list") if form != "fits.gz"])
@pytest.mark.parametrize("count", [16, 100])
@pytest.mark.parametrize("turned", [False, True])
def test_the_other_maps_are_not_loaded(tmp_path, form, count, turned):
    stack = stack_of(count, 12 * (128 if count <= 16 else 64) ** 2)
    source = saved(stack.T if turned and form != "list" else stack, form, tmp_path)
    read_map(source, column=0, ordering="ring", reorder=False)  # what it imports is not counted
    tracemalloc.start()
    loaded = read_map(source, column=5, ordering="ring", reorder=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < stack.nbytes / 2.5
    assert_array_equal(loaded.values, stack[5])
    assert not np.shares_memory(loaded.values, stack)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", [(768,), (1, 768), (768, 1), (1, 1, 768)])
def test_axes_of_length_one_are_passed_over(tmp_path, form, shape):
    source = saved(VALUES.reshape(shape), form, tmp_path)
    assert_array_equal(shw.load_sky(source, ordering="nested").values, VALUES)
    assert count_maps(source) == (None if len(shape) == 1 else 1)


@pytest.mark.parametrize("form", ["npy", "fits", "array"])
@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ((100, 200), "image"),
        ((64, 48), "image"),
        ((40, 50, 3), "image"),
        ((2, 5, 3, 768), "a stack of maps has the axes"),
    ],
)
def test_what_is_no_stack(tmp_path, form, shape, message):
    source = saved(np.ones(shape), form, tmp_path)
    with pytest.raises(shw.ShwError, match=message):
        shw.load_sky(source, column=1, ordering="ring")
    assert count_maps(source) is None


def test_a_projection_is_an_image_though_it_is_as_wide_as_a_map(tmp_path):
    header = fits.Header({"CTYPE1": "GLON-CAR", "CTYPE2": "GLAT-CAR"})
    fits.writeto(path := tmp_path / "image.fits", stack_of(384), header)
    with pytest.raises(shw.ShwError, match=r"FITS image.*Reproject"):
        shw.load_sky(path, column=0, ordering="ring")
    with pytest.raises(shw.ShwError, match="If it is an image"):
        shw.load_sky(stack_of(384), ordering="ring")


def test_where_either_axis_could_be_the_pixels_the_header_or_a_note_says_which(tmp_path):
    stack = stack_of(768, 192)
    loaded = read_map(stack, column=2, ordering="nested")
    assert_array_equal(loaded.values, stack[:, 2])
    assert [(finding.code, finding.numbers["by_row"]) for finding in loaded.findings] == [
        ("stack-axis-assumed", False)
    ]
    fits.writeto(path := tmp_path / "stack.fits", stack, fits.Header({"NSIDE": 4, "ORDERING": "NESTED"}))
    assert_array_equal(read_map(path, column=2).values, stack[2])
    assert count_maps(path) == 768


def test_a_whole_sky_listed_by_direction_is_no_stack(tmp_path):
    rows = np.random.default_rng(0).permutation(768)
    np.save(path := tmp_path / "listed.npy", np.column_stack([pixel_vectors(8), VALUES])[rows])
    assert_array_equal(shw.load_sky(path).values, VALUES)


def test_maps_are_counted_from_the_header_and_a_short_file_is_refused(tmp_path):
    path = saved(stack_of(30), "npy", tmp_path)
    path.write_bytes(path.read_bytes()[:20_000])
    assert count_maps(path) == 30
    with pytest.raises(shw.ShwError, match="truncated"):
        read_map(path, column=0, ordering="ring")
    table = write_fits(tmp_path / "table.fits", {"T": VALUES, "Q": VALUES})
    others = table, tmp_path, tmp_path / "absent", shw.load_sky(table), len, [table, table]
    assert [count_maps(source) for source in others] == [None] * 6


def test_a_polarised_stack_of_three_holds_q_and_u(tmp_path):
    fits.writeto(path := tmp_path / "iqu.fits", stack_of(3), fits.Header({"POLAR": True, "ORDERING": "RING"}))
    assert [read_map(path, column=index).spin2 for index in range(3)] == [False, True, True]


@pytest.mark.parametrize("in_primary", [True, False])
@pytest.mark.parametrize("how", ["file", "opened", "unscaled"])
@pytest.mark.parametrize(("dtype", "zero"), [("u1", -7), ("i2", 100), ("i4", 0.25), ("i8", 0)])
def test_an_images_keywords_are_honoured(tmp_path, in_primary, how, dtype, zero):
    stored = np.random.default_rng(0).integers(1, 100, 768).astype(dtype)
    stored[5] = 120
    image = (fits.PrimaryHDU if in_primary else fits.ImageHDU)(grid.to_ring(stored))
    hdus = fits.HDUList([image] if in_primary else [fits.PrimaryHDU(), image])
    hdus[0].header.update(ORDERING="RING", COORDSYS="E")
    image.header.update(BUNIT="mK", BLANK=120, BSCALE=0.5, BZERO=zero)
    hdus.writeto(path := tmp_path / "image.fits")
    with fits.open(path, do_not_scale_image_data=how == "unscaled") as opened:
        sky = shw.load_sky(path if how == "file" else opened)
    assert_allclose(sky.observed, np.where(stored == 120, np.nan, 1000 * (0.5 * stored + zero)))
    assert (sky.frame, sky.unit) == ("ecliptic", "µK")


def test_images_serve_as_map_mask_and_noise_and_are_chosen_by_name(tmp_path):
    sigma, kept = np.linspace(1, 2, 768), np.arange(768) >= 64
    parts = {"T": VALUES, "Q": -VALUES, "MASK": kept.astype("u2"), "SIGMA": sigma}
    first = fits.PrimaryHDU(header=fits.Header({"ORDERING": "NESTED"}))
    fits.HDUList([first, *(fits.ImageHDU(values, name=name) for name, values in parts.items())]).writeto(
        path := tmp_path / "parts.fits"
    )
    sky = shw.load_sky(path, mask=path, mask_column="MASK")
    assert_array_equal(sky.observed, np.where(kept, VALUES, np.nan))
    assert_allclose(shw.make_model(sky, spectrum="scdm", noise="SIGMA").noise, sigma * kept)
    assert [read_map(path, column=column).spin2 for column in (None, "Q", "2:")] == [False, True, True]


def test_a_table_of_maps_goes_before_an_image_and_an_image_before_other_tables(tmp_path):
    for column, expected in ((VALUES, VALUES), (np.ones(5), -VALUES)):
        table = fits.BinTableHDU(np.rec.fromarrays([column], names="X"))
        fits.HDUList([fits.PrimaryHDU(-VALUES), table]).writeto(path := tmp_path / f"{column.size}.fits")
        assert_array_equal(shw.load_sky(path, ordering="nested").values, expected)


def test_images_that_cannot_be_read_say_why(tmp_path):
    for number, (hdu, message) in enumerate(
        [
            (fits.ImageHDU(VALUES[:700]), "700 values"),
            (fits.ImageHDU(VALUES, fits.Header({"NSIDE": 16})), "states Nside 16"),
            (fits.CompImageHDU(VALUES), "funpack"),
        ]
    ):
        hdu.writeto(path := tmp_path / f"{number}.fits")
        with pytest.raises(shw.ShwError, match=message):
            shw.load_sky(path, ordering="ring")


def count_maps(source):
    rows = rows_in(source)
    return None if rows is None else len(rows)
