import healpy
import numpy as np
import pytest

from shw_core.files.maps import read_map
from support import gaussian_map, write_fits

VALUES = gaussian_map(4)
PARTS = """Q U Q_POLARISATION U-POLARIZATION U_STOKES STOKES_Q StokesU Q_ML Q_STOKES_INP U_MEAN DUST_Q Q_POL
    QMAP Q[uK] GAMMA1 gamma_2 G1 g_2 E1 e2 SHEAR1 SHEAR_2 e1_cal"""
SCALARS = """T I_STOKES TEMPERATURE E B KAPPA QQ_COV QU_COV Q_RMS U_MASK N_OBS Q_BAND TEMP_Q U_MAG Q1 E12 G
    QUALITY FREQ UNKNOWN1 CHANNEL1 T[uK]"""


@pytest.mark.parametrize("name", [*PARTS.split(), *SCALARS.split()])
@pytest.mark.filterwarnings("ignore:It is strongly recommended")
def test_a_column_is_known_by_its_name(tmp_path, name):
    lone = write_fits(tmp_path / "lone.fits", {name: VALUES})
    np.savetxt(text := tmp_path / "map.txt", np.c_[VALUES, -VALUES], header=f"A,{name}", delimiter=",")
    maps = read_map(lone), read_map(text, column=1, ordering="ring")
    assert [loaded.spin2 for loaded in maps] == [name in PARTS.split()] * 2


@pytest.mark.parametrize(
    ("names", "keywords", "expected"),
    [
        ("C1 C2 C3", {"POLAR": True}, [False, True, True]),
        ("C1 C2 C3", {"POLAR": "True"}, [False, True, True]),
        ("C1 C2 C3", {"primary": {"POLCCONV": "COSMO"}}, [False, True, True]),
        ("C1 C2 C3", {}, [False] * 3),
        ("C1 C2 C3", {"POLAR": False, "POLCCONV": "COSMO"}, [False] * 3),
        ("I_STOKES HITS II_COV", {"POLCCONV": "COSMO"}, [False] * 3),
    ],
)
def test_a_polarised_file_of_three_columns_holds_q_and_u(tmp_path, names, keywords, expected):
    path = write_fits(tmp_path / "map.fits", dict.fromkeys(names.split(), VALUES), **keywords)
    assert [read_map(path, column=index).spin2 for index in range(3)] == expected


def test_healpys_own_polarised_files(tmp_path):
    for partial in (False, True):
        healpy.write_map(path := tmp_path / f"{partial}.fits", [VALUES] * 3, partial=partial, dtype=float)
        assert [read_map(path, column=index).spin2 for index in (None, 1, 2)] == [False, True, True]
