"""Maps that are other libraries' objects."""

import io

import astropy.units as u
import dask.array
import healpy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.io import fits
from astropy.nddata import CCDData, NDData
from astropy.table import Column, MaskedColumn, QTable, Table
from astropy.utils.masked import Masked
from astropy.wcs import WCS
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from shw_core.files.maps import read_map
from shw_core.sphere import grid
from shw_core.sphere.missing import as_pixels
from support import gaussian_map

VALUES = gaussian_map(8)
HOLES = np.arange(768) % 7 == 0
OBSERVED, KEPT = np.where(HOLES, np.nan, VALUES), np.flatnonzero(~HOLES)
MASKED = np.ma.array(VALUES, mask=HOLES)

WITH_A_MASK = {
    "dask": lambda: dask.array.ma.masked_array(dask.array.from_array(VALUES, 100), HOLES),
    "dask of masked": lambda: dask.array.from_array(MASKED, 100, asarray=False),
    "xarray of dask": lambda: xr.DataArray(dask.array.from_array(OBSERVED, 100)),
    "Variable": lambda: xr.Variable("cell", OBSERVED),
    "healpy": lambda: healpy.ma(np.where(HOLES, healpy.UNSEEN, VALUES)),
    "Masked": lambda: Masked(VALUES, HOLES),
    "Series": lambda: pd.Series(OBSERVED),
    "nullable Series": lambda: pd.Series(VALUES, dtype="Float64").mask(HOLES),
    "list": lambda: list(MASKED),
}
IN_MILLIKELVIN = {
    "masked Quantity": lambda: np.ma.array(VALUES * u.mK, mask=HOLES),
    "Masked Quantity": lambda: Masked(VALUES * u.mK, HOLES),
    "MaskedColumn": lambda: MaskedColumn(VALUES, mask=HOLES, unit="mK"),
    "Column": lambda: Column(OBSERVED, unit="mK"),
    "CCDData": lambda: CCDData(VALUES, mask=HOLES, unit="mK"),
    "NDData": lambda: NDData(VALUES, mask=HOLES, unit="mK"),
    "DataArray": lambda: xr.DataArray(OBSERVED, attrs={"units": "mK"}),
}
TABLES = {
    "Table": lambda: Table({"name": ["a"] * 768, "N_OBS": np.ones(768), "T": MASKED}, units={"T": "mK"}),
    "QTable": lambda: QTable({"T": Masked(VALUES * u.mK, HOLES)}),
    "partial Table": lambda: Table({"PIXEL": KEPT, "T": VALUES[KEPT] * u.mK}, meta={"NSIDE": 8}),
    "dict": lambda: {"Q": VALUES * u.K, "T": OBSERVED * u.mK},
    "Dataset": lambda: xr.Dataset({"Q": ("p", VALUES), "T": ("p", OBSERVED, {"units": "mK"})}),
    "fill value": lambda: xr.DataArray(MASKED.filled(-999), attrs={"units": "mK", "_FillValue": -999}),
    "list of Quantities": lambda: [Masked(VALUES * u.mK, HOLES)],
}


@pytest.mark.parametrize("kind", [*WITH_A_MASK, *IN_MILLIKELVIN, *TABLES])
@pytest.mark.filterwarnings("ignore:Warning. converting a masked element")
def test_masks_and_units_are_kept(kind):
    source = (WITH_A_MASK | IN_MILLIKELVIN | TABLES)[kind]()
    factor = 1 if kind in WITH_A_MASK else 1000
    assert_allclose(shw.load_sky(source, ordering="nested").observed, factor * OBSERVED)
    if kind not in TABLES:
        assert_array_equal(as_pixels(source), OBSERVED)
    assert np.isfinite(VALUES).all()


def test_one_map_of_a_masked_stack_keeps_its_mask_and_unit():
    stack, holes = np.array([-VALUES, VALUES] * 10), np.array([~HOLES, HOLES] * 10)
    for source in (
        np.ma.array(stack * u.uK, mask=holes),
        Masked(stack * u.uK, holes),
        dask.array.ma.masked_array(stack, holes),
    ):
        loaded = read_map(source, column=3, ordering="nested")
        assert_array_equal(loaded.values, OBSERVED)
        assert loaded.unit == (None if isinstance(source, dask.array.Array) else "uK")


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("kind", ["HDUList", "HDU", "Table", "QTable"])
def test_astropys_view_of_a_file_is_read_as_the_file_is(tmp_path, kind, partial):
    stored = grid.to_ring(MASKED.filled(healpy.UNSEEN))
    options = {"coord": "C", "column_units": "mK", "partial": partial, "dtype": float}
    healpy.write_map(path := tmp_path / "map.fits", [stored] * 3, **options)
    with fits.open(path) as hdus:
        source = {"HDUList": hdus, "HDU": hdus[1], "Table": Table.read(hdus), "QTable": QTable.read(hdus)}[
            kind
        ]
        sky = shw.load_sky(source)
        assert read_map(source, column="U_POLARISATION").spin2
    assert_allclose(sky.observed, 1000 * OBSERVED)
    assert (sky.frame, sky.reading.column) == ("equatorial", "TEMPERATURE")


def test_a_tables_rows_nulls_and_scale(tmp_path):
    counts = np.where(HOLES, -1, np.arange(768)).reshape(3, 256)
    table = fits.BinTableHDU.from_columns([fits.Column("T", "256J", "K", null=-1, array=counts)])
    table.writeto(path := tmp_path / "map.fits")
    fits.setval(path, "TSCAL1", value=2.0, ext=1)
    expected = np.where(HOLES, np.nan, np.arange(768))
    assert_array_equal(read_map(table, ordering="nested").values, expected)
    with fits.open(path) as hdus:
        assert_array_equal(read_map(hdus, ordering="nested").values, 2 * expected)
        assert read_map(hdus[1].data, ordering="nested").unit == "K"


def test_an_hdu_whose_file_is_closed(tmp_path):
    fits.writeto(tmp_path / "map.fits", VALUES)
    with fits.open(tmp_path / "map.fits") as hdus:
        hdu = hdus[0]
    with pytest.raises(shw.ShwError, match="may be closed"):
        shw.load_sky(hdu, ordering="ring")


def test_labelled_pixels_are_placed_by_their_numbers():
    cells = xr.Variable("cells", KEPT, {"level": 3, "indexing_scheme": "nested"})
    series = pd.Series(OBSERVED, pd.RangeIndex(768, name="ipix"), name="value").sample(frac=1, random_state=0)
    series.attrs["ordering"] = "nested"
    crs = xr.Variable((), 0, {"healpix_nside": 8, "healpix_order": "nest"})
    for source in (
        xr.DataArray(VALUES[KEPT], {"cell_ids": cells}, "cells"),
        xr.DataArray(OBSERVED, {"crs": crs, "cell": np.arange(768)}, "cell"),
        series,
        series.to_frame(),
        series.reset_index(),
    ):
        assert_array_equal(shw.load_sky(source).observed, OBSERVED)
    with pytest.raises(shw.ShwError, match="no NSIDE"):
        shw.load_sky(series.dropna())
    with pytest.raises(shw.ShwError, match="Select one map first"):
        shw.load_sky(xr.DataArray([VALUES[KEPT]] * 2, {"cell_ids": cells}, ("time", "cells")), column=0)


def test_a_stack_inside_a_table_is_not_run_together_into_a_finer_map():
    stack = xr.DataArray([VALUES] * 4, dims=("time", "cell"))
    for source in (xr.Dataset({"T": stack}), {"T": stack.values}):
        with pytest.raises(shw.ShwError, match="Give it by itself, as a stack"):
            read_map(source, ordering="ring")
    assert_array_equal(read_map(xr.Dataset({"T": stack[:1]}), ordering="nested").values, VALUES)


def test_a_data_frames_columns_are_chosen_by_name_or_position():
    frame = pd.DataFrame({"pixel": np.arange(768), "unit": VALUES, "gamma1": -VALUES})
    for column, sign in (("unit", 1), (1, 1), (2, -1)):
        loaded = read_map(frame, column=column, ordering="nested")
        assert_array_equal(loaded.values, sign * VALUES)
        assert (loaded.unit, loaded.spin2) == (None, sign < 0)
    assert read_map(frame["gamma1"], ordering="ring").spin2
    assert_array_equal(read_map(pd.DataFrame([-VALUES, VALUES]), column=1, ordering="nested").values, VALUES)
    with pytest.raises(shw.ShwError, match=r"1 \(unit\), 2 \(gamma1\). Choose"):
        read_map(frame, ordering="ring")


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (WCS(), "WCS"),
        (fits.Header(), "Header"),
        (io.BytesIO(b"1 2 3"), "BytesIO"),
        (b"map.fits", "bytes"),
        (None, "NoneType"),
        (3.0, "float"),
        ({1.0, 2.0}, "set"),
        ({"path": "map.fits"}, "dict"),
        (iter(VALUES), "iterator"),
        (["a.fits", "b.fits"], "list of str"),
        (list(VALUES * u.K), "list of Quantity"),
        (xr.Dataset(), "Dataset"),
        (pd.Series(["a"] * 768), "Series"),
        (Table({"name": ["a"] * 768}), "Table"),
        (np.zeros(768, "M8[s]"), "ndarray of datetime64"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_objects_are_refused_by_their_type(source, name):
    with pytest.raises(shw.ShwError, match=f"of type {name}"):
        read_map(source, ordering="ring")
