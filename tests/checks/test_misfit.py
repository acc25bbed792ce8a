import numpy as np
import pytest

import shw_core as shw
from shw_core.files import shipped
from support import gaussian_map, numbers, warning_codes

CL = shipped.spectrum("scdm")[:300]
PER_ELL = np.arange(300) * np.arange(1, 301) / (2 * np.pi)
SKY = shw.load_sky(gaussian_map(16), ordering="nested", cut=20)


@pytest.mark.parametrize("wavelet", ["haar", "hat"])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"spectrum": CL / 1e12, "noise": 1e-5}, {"mistake": "unit", "unit": "K"}),
        ({"spectrum": CL * 1e6}, {"mistake": "unit", "unit": "mK"}),
        ({"spectrum": CL, "noise": 1e4}, {"mistake": "noise-unit", "unit": None}),
        ({"spectrum": CL * PER_ELL}, {"mistake": "dl-as-cl"}),
        ({"spectrum": CL, "spectrum_kind": "dl", "noise": 2}, {"mistake": "cl-as-dl"}),
        ({"spectrum": CL * 4}, {"mistake": "unknown"}),
    ],
)
def test_a_misfit_names_its_likeliest_cause(wavelet, options, expected):
    model = shw.make_model(SKY, **{"beam": 7, "noise": 10} | options)
    result = shw.analyse(SKY, model, n=100, wavelet=wavelet, progress=False)
    assert warning_codes(result) == ["variance-unlike-model"]
    assert numbers(result, "variance-unlike-model").items() >= expected.items()
