import numpy as np
import pytest

import shw_core as shw
from shw_core.files import shipped
from support import gaussian_map

CL = shipped.spectrum("scdm")[:300]
PER_ELL = np.arange(300) * np.arange(1, 301) / (2 * np.pi)
SKY = shw.load_sky(gaussian_map(16), ordering="nested", cut=20)


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"spectrum": CL / 1e12, "noise": 1e-5}, "10¹², so the likeliest cause is a unit"),
        ({"spectrum": CL * 1e6}, "10⁶, so the likeliest cause is a unit"),
        ({"spectrum": CL, "noise": 1e4}, "noise_unit="),
        ({"spectrum": CL * PER_ELL}, "C_l against D_l: try spectrum_kind='dl'"),
        ({"spectrum": CL, "spectrum_kind": "dl", "noise": 2}, "C_l against D_l: try spectrum_kind='cl'"),
        ({"spectrum": CL * 4}, "Check the unit, beam, noise"),
    ],
)
def test_a_misfit_names_its_likeliest_cause(wavelet, options, cause):
    model = shw.make_model(SKY, **{"beam": 7, "noise": 10} | options)
    (warning,) = shw.analyse(SKY, model, n=100, wavelet=wavelet, progress=False).warnings
    assert cause in warning
