import bz2
import gzip

import astropy.units as u
import healpy
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.io import fits
from astropy.table import QTable, Table
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose

import shw_core as shw
from shw_core.files import shipped as bundled
from support import codes, numbers, real

CL = bundled.spectrum("lcdm")[:200]
ELL = np.arange(200)
DL = CL * ELL * (ELL + 1) / (2 * np.pi)
CLASS = "dimensionless total [l(l+1)/2pi] C_l's\nfor l=2 to 199\n\n1:l   2:TT   3:EE"
CLASS_AS_CAMB = "total [l(l+1)/2pi] C_l's (units: [microK]^2)\n1:l   2:TT   3:EE"


@pytest.mark.parametrize(
    ("header", "columns", "options"),
    [
        ("   L    TT    EE    BB    TE", [ELL[2:], DL[2:], *[DL[2:] / 50] * 3], {}),
        (CLASS, [ELL[2:], DL[2:] / 2.7255e6**2, DL[2:] * 0], {}),
        (CLASS_AS_CAMB, [ELL[2:], DL[2:], DL[2:] * 0], {}),
        ("l Dl -dDl +dDl", [ELL[2:], DL[2:], DL[2:] / 9, DL[2:] / 9], {}),
        ("ell C_ell", [ELL, CL], {}),
        ("l  C_l [mK^2]", [ELL, CL / 1e6], {}),
        ("l  l(l+1)C_l/2pi", [ELL[2:], DL[2:]], {}),
        ("", [ELL[2:], DL[2:]], {"spectrum_kind": "dl"}),
        ("", [CL], {"spectrum_kind": "cl"}),
        ("", [CL[2:] / 1e12], {"spectrum_kind": "cl", "spectrum_lmin": 2, "spectrum_unit": "K"}),
    ],
)
def test_one_spectrum_however_it_is_saved(small, tmp_path, header, columns, options):
    np.savetxt(tmp_path / "spectrum.txt", np.transpose(columns), header=header)
    assert_allclose(shw.make_model(small, spectrum=tmp_path / "spectrum.txt", **options).spectrum, CL)


def test_spectra_and_beams_as_fits_and_arrays(small, tmp_path):
    beam = healpy.gauss_beam(np.radians(5), 199)
    healpy.write_cl(tmp_path / "cl.fits", [CL, CL / 9, CL / 99, CL / 5])
    healpy.write_cl(tmp_path / "bl.fits", beam)
    for sources in ((tmp_path / "cl.fits", tmp_path / "bl.fits"), (CL, beam)):
        model = shw.make_model(small, spectrum=sources[0], beam=sources[1])
        assert_allclose([model.spectrum, model.beam], [CL, beam], rtol=1e-6, atol=1e-30)
        assert "spectrum-unit-assumed" in codes(model)


@pytest.mark.parametrize("packer", [gzip, bz2])
def test_a_compressed_fits_spectrum(small, tmp_path, packer):
    healpy.write_cl(path := tmp_path / "cl.fits", CL)
    path.write_bytes(packer.compress(path.read_bytes()))
    assert_allclose(shw.make_model(small, spectrum=path).spectrum, CL)


def test_a_column_of_remarks_is_passed_over(small, tmp_path):
    (tmp_path / "cl.csv").write_text("l,Cl,note\n2,9,from the paper\n3,8,\n4,7,fine # really\n")
    assert_allclose(shw.make_model(small, spectrum=tmp_path / "cl.csv").spectrum, [0, 0, 9, 8, 7])


def test_a_table_pasted_with_its_markdown_fence(small, tmp_path):
    (tmp_path / "cl.csv").write_text("```csv\nl,Cl\n2,9\n3,8\n4,7\n```\n")
    assert_allclose(shw.make_model(small, spectrum=tmp_path / "cl.csv").spectrum, [0, 0, 9, 8, 7])


def test_a_beam_from_l_2(small, tmp_path):
    np.savetxt(tmp_path / "beam.txt", [[2, 0.99], [3, 0.9], [4, 0.5]])
    assert shw.make_model(small, beam=tmp_path / "beam.txt").beam[2:6].tolist() == [0.99, 0.9, 0.5, 0]


def test_the_real_dmr_beam(small):
    assert shw.make_model(small, beam=real("cobe_dmr_beam.txt")).beam[2] == pytest.approx(0.99513602)


@pytest.mark.parametrize(
    ("option", "content", "cause"),
    [
        ("spectrum", "2 900\n3 800\n4 700", "spectrum_kind="),
        ("spectrum", "# Dl\n900\n800\n700", "spectrum_lmin="),
        ("spectrum", "# l Dl\n2 900\n3 -600\n4 700", "at l = 3"),
        ("spectrum", "# l Dl\n2 900\n2 800\n4 700", "repeated"),
        ("spectrum", "# l Dl\n2 900\n3 800\n4e12 700", "limit"),
        ("spectrum", "l,Dl\n2,about 900\n3,800\n4,700\n5,600", "first row"),
        ("spectrum", "l,Dl\n2,900\n3,#REF!\n4,700\n5,600", "Line 3"),
        ("spectrum", "l,Dl\n2,900\n3,#REF!\n4,700", "the cell '#REF!'"),
        ("spectrum", "l,Dl\n2,900\n3,(20.5)\n4,700", "minus sign in front"),
        ("spectrum", "l,Dl\n2,900\n3,20.5-\n4,700", "minus sign in front"),
        ("beam", "0 900\n1 800\n2 700", "near 1"),
    ],
)
def test_ambiguous_or_wrong_files(small, tmp_path, option, content, cause):
    (tmp_path / "file.txt").write_text(content)
    with pytest.raises(shw.ShwError, match=cause):
        shw.make_model(small, **{option: tmp_path / "file.txt"})


@pytest.mark.parametrize("where", [[0], [0, 1], [2], [3, 7, 25], [150]])
def test_negative_power_is_clipped_at_any_l(small, where):
    measured = np.where(np.isin(ELL, where), np.where(ELL < 2, -1e7, -CL / 2), CL)
    model = shw.make_model(small, spectrum=measured * u.uK**2)
    assert_allclose(model.spectrum, measured.clip(0))
    clipped = numbers(model, "negative-power-clipped")
    assert (clipped["count"], clipped["first_ell"]) == (len(where), where[0])


def test_noise_that_outgrows_the_signal_is_clipped(small):
    measured = DL + np.exp(ELL / 14) * np.random.default_rng(0).standard_normal(ELL.size)
    model = shw.make_model(small, spectrum=measured, spectrum_kind="dl")
    assert_allclose(model.spectrum[2:30], CL[2:30], rtol=0.02)
    assert ((model.spectrum == 0) == (measured < 0))[2:].all()


@pytest.mark.parametrize(("signal", "noise"), [(1, 0), (1, 10), (0, 10)])
@pytest.mark.parametrize("step", [1, 30])
def test_a_cross_spectrum_is_refused(small, signal, noise, step):
    ell = np.arange(2, 2000, step)
    te = signal * ell.clip(0, 300) / 3 * np.cos(ell / 45) + np.random.default_rng(0).normal(
        0, noise, ell.size
    )
    with pytest.raises(shw.ShwError, match=r"cross-spectrum.*spectrum_column="):
        shw.make_model(small, spectrum=np.c_[ell, te], spectrum_kind="dl")


def test_polspices_spectrum(small):
    model = shw.make_model(small, spectrum=real("formats/polspice_smica_cl.txt"), spectrum_kind="cl")
    assert model.spectrum[:3] == pytest.approx([0, 0, 135.88527])
    assert numbers(model, "negative-power-clipped")["count"] == 2


def test_a_spectrum_as_other_libraries_objects(small):
    power, from_2 = CL / 1e6 * u.mK**2, pd.Index(ELL[2:], name="ell")
    table = Table({"ell": ELL, "C_ell": power})
    hdu = fits.table_to_hdu(table)
    for source in (
        np.ma.array(power, mask=ELL < 2),
        Masked(power, ELL < 2),
        table,
        QTable(table),
        table["C_ell"],
        hdu,
        fits.HDUList([fits.PrimaryHDU(), hdu]),
        {"ell": ELL, "Cl": power},
        pd.Series(CL[2:], from_2, name="Cl"),
        pd.Series(CL, pd.Index(ELL, name="ell")),
        pd.Series(DL, name="D_l"),
        pd.DataFrame({"Dl": DL[2:]}, from_2),
        xr.DataArray(power.value, attrs={"units": "mK^2"}),
    ):
        assert_allclose(shw.make_model(small, spectrum=source).spectrum, CL)
    assert hdu.columns.names == ["ell", "C_ell"]


def test_coefficients_are_no_spectrum(small, tmp_path):
    alm = healpy.map2alm(small.values, lmax=20)
    healpy.write_alm(str(tmp_path / "alm.fits"), alm)
    for source in (alm, tmp_path / "alm.fits", np.transpose([*healpy.Alm.getlm(20), alm.real, alm.imag])):
        with pytest.raises(shw.ShwError, match="alm2cl"):
            shw.make_model(small, spectrum=source)


def test_the_bundled_cdm_spectrum():
    ell = np.array([2, 10, 20, 50])
    assert_allclose(
        bundled.spectrum("scdm")[ell] * ell * (ell + 1) / (2 * np.pi), [778, 860, 986, 1356], rtol=2e-3
    )
