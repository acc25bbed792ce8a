"""Each sentence of a finding or a conclusion is tested here, once. Other tests assert codes and numbers."""

import json

import pytest

from shw_core.base import Advice, Option
from shw_core.findings import KINDS, Finding
from shw_core.inference.comparison import Conclusion
from shw_core.results import wording

MISFIT = [12.34, 0.5], ["j = 2", "j = 5"]
RATIOS = "12.3 at j = 2, 0.5 at j = 5"


def misfit(mistake, unit=None, can_fit=True):
    return *MISFIT, mistake, 104.0, unit, can_fit


# A code, its numbers, how the message shows them (between bars), and every option that the message names.
# A kind that has several sentences has a row for each.
EXAMPLES = [
    # Skies
    ("keyword-repeated", ("a.fits", "ORDERING", "RING", "NESTED"), "a.fits|ORDERING as RING|as NESTED", []),
    ("mask-seems-inverted", ("a.fits", 0.26), "a.fits|26%|inverted", ["mask_invert=True"]),
    ("map-seems-a-mask", ("a.fits", 0.9, 1.0), "a.fits|90%|0 or 1", ["mask=…", "column=…"]),
    ("first-column-used", ("a.fits", "map", "T, Q"), "a.fits|T, Q", ["column=…"]),
    ("mask-column-chosen", ("a.fits", "T, N_OBS", "T", False), "a.fits|T, N_OBS|from T (", ["mask_column=…"]),
    ("mask-column-chosen", ("a.fits", "T, N_OBS", "T", True), "from T, since the others", ["mask_column=…"]),
    ("header-overruled", ("a.fits", "RING", "NESTED"), "a.fits says RING|as NESTED", []),
    ("unseen-rescaled", ("a.fits", 4686), "4,686|a.fits|UNSEEN", []),
    ("stack-axis-assumed", ("a.npy", True), "a.npy|each row", []),
    ("stack-axis-assumed", ("a.npy", False), "a.npy|each column", []),
    ("decimal-comma-assumed", ("a.csv", "1,024"), "a.csv|'1,024'", []),
    ("unit-assumed", ("a.fits",), "No unit|a.fits|µK", ["unit=…"]),
    ("antenna-temperature", ("a.fits",), "a.fits|not converted", []),
    ("frame-from-map", ("a.fits", "mask", "ecliptic"), "a.fits|ecliptic", ["mask_frame=…"]),
    ("frame-from-mask", ("a.fits", "ecliptic"), "a.fits|ecliptic", []),
    ("frame-from-cut", ("a.fits",), "a.fits|Galactic", ["frame=…"]),
    ("frame-converted", ("mask", "galactic", "ecliptic"), "mask is galactic|map's ecliptic", []),
    ("frame-converted", ("noise", "galactic", "ecliptic"), "noise map is galactic", []),
    ("mask-thresholded", ("a.fits", 0.5), "a.fits|0.5 or above", ["mask_threshold=…"]),
    ("smoothed", (6.0, 0.9), "6° FWHM|90%", []),
    ("masked-after-smoothing", (), "after the map was smoothed", []),
    ("degraded", (64, 16, None), "Nside 64 to 16|parts.", []),
    ("degraded", (64, 16, 0.5), "Nside 64 to 16|50%", []),
    ("upgrade-undone", ("a.fits", 16, 64), "a.fits|Nside 16|to 64", []),
    ("map-turned", (42.0, "galactic"), "42° from galactic", []),
    ("saved-record-damaged", ("a.fits", "TURNED"), "TURNED of a.fits", []),
    ("foregrounds", (True, True), "foregrounds|plane and the Large Magellanic Cloud are masked", []),
    ("foregrounds", (True, False), "leaves the Large Magellanic Cloud in|wmap-masked", []),
    ("foregrounds", (False, True), "not all of the Galactic plane", []),
    ("foregrounds", (False, False), "Neither the Galactic plane", []),
    ("archive-caution", ("It is cleaned.", "Credit ESA."), "It is cleaned. Credit ESA.", []),
    ("archive-copy", (2048, 512), "Nside 2048|at 512", ["nside=…"]),
    ("archive-mask-kept", (), "added to the archive's mask", ["mask=…"]),
    ("archive-mask-replaced", (2048, 512), "Nside 2048|only if the whole of it is kept", []),
    ("dmr-dipole-removed", (), "dipole", []),
    ("dmr-antenna-converted", (["a.fits", "b.fits"],), "is converted|a.fits, b.fits", []),
    (
        "ordering-doubted",
        ("map", "ring", "nested", "smoother"),
        "as RING|smoother as NESTED",
        ["ordering='nested'"],
    ),
    ("ordering-doubted", ("mask", "nested", "ring", "bright-band"), "band as RING", ["mask_ordering='ring'"]),
    ("ordering-doubted", ("mask", "nested", "ring", "latitude-cut"), "latitude", ["mask_ordering='ring'"]),
    ("mask-removes-nothing", ("a.fits",), "a.fits removes nothing", ["mask_column=…"]),
    ("mask-frame-doubted", ("ecliptic", ["galactic"]), "as ecliptic|as galactic", ["mask_frame='galactic'"]),
    ("map-frame-doubted", ("ecliptic",), "were ecliptic", ["frame='ecliptic'"]),
    ("dipole-left-in", (), "dipole dominates", ["remove_dipole=True"]),
    ("pixels-repeated", (4, 16), "4 pixels|Nside 16", ["nside=16"]),
    ("region-filled", (-9999.0, 0.33, 4096), "33% of the pixels|exactly -9999,", ["mask=…", "cut=…"]),
    ("many-zeros", (0.0002, 3), "3 of the pixels|exactly 0,", ["mask=…", "cut=…"]),
    ("spin-2", ("a.fits", "Q_STOKES"), "Q_STOKES of a.fits|spin-2", ["simulations=…"]),
    ("saved-defect", ("As it was saved.",), "As it was saved.", []),
    ("saved-spin-2", ("As it was saved.",), "As it was saved.", []),
    # Models
    ("strongest-column-used", ("a.txt", "spectrum", "1, 2", 1), "a.txt|1, 2|Column 1", ["spectrum_column=…"]),
    ("spectrum-kind-assumed", ("a.npy",), "a.npy|D_l", ["spectrum_kind=…"]),
    ("spectrum-unit-assumed", ("a.txt",), "a.txt|µK²", ["spectrum_unit=…"]),
    ("negative-power-clipped", ("a.txt", 3, 7.0), "a.txt|3 of its values|l = 7.", []),
    ("spectrum-interpolated", ("a.txt",), "a.txt|interpolated", []),
    ("beam-unused", (), "not used", []),
    ("noise-converted", ("a.fits", "inverse variance"), "a.fits|as inverse variance", []),
    ("noise-level-fitted", (3012.4, 21.3), "3012 ± 21 µK", ["noise_sigma0=…"]),
    ("noise-inverted", ("variance",), "as variance", ["noise_kind=…", "noise_frame=…"]),
    ("pixels-doubted", ("sampled", "averaged"), "be sampled|of averaged", ["pixels='averaged'"]),
    ("simulations-rescaled", ("simulations", "K", "mK"), "simulations are in K|data in mK", []),
    ("simulations-rescaled", ("simulations", "K", ""), "data are taken as µK", []),
    ("simulations-averaged", ("simulations", 2048), "simulations have Nside 2048", []),
    ("simulations-turned", ("simulations", "ecliptic", "galactic"), "are ecliptic|data's galactic", []),
    ("noise-paired", (["s0", "s23"], ["n0", "n3"]), "s0 takes n0|s23 takes n3", []),
    ("noise-reused", (10, 23), "10 noise maps serve 23 skies|below 0.091", []),
    ("noise-reused", (1, 23), "1 noise map serves 23 skies", []),
    ("few-noise-maps", (10, 20), "10 noise maps|at least 20", []),
    ("fewer-skies", (256, 5000, 10_000), "Nside 256|5,000|usual 10,000", ["n=…"]),
    # Results
    ("family-left-out", ("hat", Advice("See ", Option("axis"))), "hat is left out. See", ["axis=…"]),
    ("few-cells", ([2, 3], 4, 1.0), "4 cells|j = 2, 3", ["min_coverage=0.5"]),
    ("few-coefficients", (["R = 1050′"], 20), "20 coefficients|R = 1050′", ["min_energy=…"]),
    ("few-pixels", (["FWHM = 3600′"],), "FWHM = 3600′", ["scales=…"]),
    ("anomaly-undefined", ("s_half",), "beyond 60°|s_half is undefined", []),
    ("anomaly-undefined", ("parity",), "pairs of pixels|parity is undefined", []),
    ("anomaly-undefined", ("north_variance",), "ecliptic|north_variance is undefined", []),
    ("anomaly-undefined", ("asymmetry",), "8° discs|asymmetry is undefined", []),
    ("signal-hidden", ("spot", 1.0), "injected spot|All of the circle", []),
    ("signal-hidden", ("string", 0.8), "injected string|80% of the circle", []),
    ("statistics-selected", ({"j": [2, 3]},), "j = 2, 3|after a look", []),
    ("few-skies", (40, 199), "40 skies|at least 199", []),
    ("run-stopped-early", (64, 1000), "first 64 of the 1,000", []),
    ("undefined-in-null", (7,), "7 of the map's statistics", []),
    ("smallest-p", (24,), "24 simulations|below 0.04.", []),
    ("null-without-steps", (), "not averaged down|simulate the null again", []),
    ("noise-maps-not-compared", (), "noise maps|simulate the null again", []),
    ("fitted-to-another-map", (), "fitted to another map", []),
    ("galaxy-suspected", (10.2, 3.14), "Galaxy is the likeliest cause|10°|3.1 times", ["cut=…", "mask=…"]),
    ("even-noise-assumed", (), "noise is even", ["noise=…"]),
    ("far-from-gaussian", (310, 2970), "310 of its 2,970", []),
    ("joint-few-skies", (30, 2, 39), "30 skies|family of 2|about 0.065|takes 39 skies", []),
    ("noise-paired", (["s0", "s9"], ["a", "j"], False), "by position|s9 takes j", []),
    (
        "simulations-antenna",
        ("simulations", "a.fits", False),
        "a.fits|simulations are in antenna",
        ["simulations_unit=…"],
    ),
    ("simulations-antenna", ("simulations", "a.fits", True), "data are in antenna", ["simulations_unit=…"]),
    ("simulations-dipole", ("a.fits",), "dipole|a.fits", ["remove_dipole=True"]),
    (
        "simulations-filled",
        ("simulations", "a.fits", 0.0, 0.35),
        "a.fits, 35%|exactly 0.",
        ["mask=…", "cut=…"],
    ),
    ("simulations-upgraded", ("simulations", "a.fits", 8), "a.fits|Nside 8", ["nside=8"]),
    ("simulations-share-detail", ("simulations", 0.784), "finest structure|0.78", []),
    ("simulations-share-sky", (1, 200), "200 simulations share one sky", []),
    ("simulations-share-sky", (4, 200), "about 4 skies", []),
    ("borderline", (0.031, 0.082, True), "joint p|0.031 to 0.082", []),
    ("borderline", (0.031, 0.082, False), "global p", []),
    ("verdict-settled", (256, 5000), "256 of at most 5,000", ["n=…"]),
    ("amplitude-differs", (64, 95, 0.884, 5.2), "l = 64 to 95|0.884 times|about 5 ", ["family='bandpowers'"]),
    ("maps-failed", (list("abcdefg"),), "a, b, c, d, e and 2 more", []),
    ("maps-share-sky", ("a.fits", "b.fits", 0.984), "a.fits and b.fits|0.98", []),
    ("maps-need-one-null", (3,), "3 different nulls", []),
    ("maps-have-fitted-null", (), "fitted to one map", ["spectrum=…", "simulations=…"]),
    ("null-lacks-samples", (), "values of the null's skies", ["keep_samples=True"]),
    ("family-changed", ("lags",), "lags gives other values", []),
    ("family-sees-mean", ("lags", 300.4), "lags|mean, 300,", ["remove_dipole=True"]),
    ("variance-of-another-map", MISFIT, f"does not fit|{RATIOS}|fitted to another map", []),
    ("variance-from-galaxy", (*MISFIT, 10.2, 3.14), f"{RATIOS}|Galaxy|10°|3.1 times", ["cut=…", "mask=…"]),
    ("variance-unlike-fit", (*MISFIT, True), f"{RATIOS}|may have been fitted to another map", []),
    ("variance-unlike-fit", ([12.34], [""], False), "is 12.3. Check the ordering", []),
    ("variance-unlike-simulations", (*MISFIT, "K"), f"{RATIOS}|10¹²", ["unit=…", "simulations_unit=…"]),
    ("variance-unlike-simulations", (*MISFIT, None), RATIOS, ["simulations_column=…", "noise_simulations=…"]),
    ("variance-unlike-model", misfit("dl-as-cl"), f"{RATIOS}|C_l against D_l", ["spectrum_kind='dl'"]),
    ("variance-unlike-model", misfit("cl-as-dl"), "C_l against D_l", ["spectrum_kind='cl'"]),
    ("variance-unlike-model", misfit("constant"), "factor of about 100.", ["spectrum_unit=…", "unit=…"]),
    ("variance-unlike-model", misfit("beam-or-constant"), "Check the beam", ["beam=…"]),
    ("variance-unlike-model", misfit("unit", "K"), "10¹²|cause is a unit", ["unit=…", "spectrum_unit=…"]),
    ("variance-unlike-model", misfit("noise-unit", None), "unit of the noise", ["noise_unit=…"]),
    (
        "variance-unlike-model",
        misfit("unit-and-kind", "dimensionless"),
        "(2.7255 × 10⁶)²|C_l against D_l",
        ["unit=…", "spectrum_unit=…", "spectrum_kind=…"],
    ),
    ("variance-unlike-model", misfit("unknown"), "Check the unit, beam, noise", ["spectrum='fit'"]),
    ("variance-unlike-model", misfit("unknown", can_fit=False), "Check the unit, beam, noise", []),
    (
        "uneven-variance",
        ([0.41, 2.6], [96.4, 190.0], [29.8, -5.0]),
        "0.41 times near l, b = 96°, 30°|2.6 times near l, b = 190°, -5°",
        ["noise=…", "smooth=…", "simulations=…"],
    ),
    ("holes-painted", (0.123,), "12.3%|painted", ["mask=…"]),
    ("map-interpolated", (1.5,), "from a coarser grid", ["nside=…"]),
    ("map-resampled", (0.12,), "12% of the cells|nearest pixel", ["nside=…"]),
    ("map-rounded", (20.0,), "steps of 20|before rounding", ["simulations=…"]),
    ("spectrum-rises", (3.94,), "power 3.9|cannot follow", ["spectrum=…", "simulations=…"]),
    ("patch-too-small", (0.02, 0.15), "need 15%|leaves 2.0%", []),
    ("directional-structure", (1.5,), "depends on direction|spin-2", ["simulations=…"]),
    ("mask-edge", (4.56,), "mask's edge|4.6 times", ["mask=…", "cut=…", "smooth=…"]),
    ("map-filtered", (2, 28, True), "below about l = 28", ["spectrum=…", "simulations=…"]),
    ("map-filtered", (20, 28, False), "from l = 20 to 28", ["spectrum=…", "simulations=…"]),
    ("null-of-other-pixels", ("sampled",), "for sampled pixels", ["pixels=…"]),
    # Limits
    ("transfers-borrowed", ("lcdm", 0.12), "ΛCDM|12%", []),
    ("fnl-stops", (95, 0.31), "l = 95|31%", []),
    ("fnl-lacks-trispectrum", (), "trispectrum|kurtosis", []),
    ("family-blind", ("haar", "fnl", True), "haar is blind to the signal fnl|in proportion", []),
    ("family-blind", ("hat", "string", False), "hat is blind to the signal string|largest", []),
    ("quadratic-on-grid", (16,), "Nside 16|too near 0", []),
    ("interval-open", ("hat", 95, 8192.0), "95%|hat|8192", []),
    ("estimate-outside-belt", ("hat", 68, 2.0), "hat has no 68%|up to 2 ", []),
    ("few-skies-in-belt", (50, 400), "50 skies|400 or more", ["n=…"]),
    ("map-fails-test", ("hat", 0.012), "hat|p = 0.012", []),
    # Sentences that were given to a constructor
    ("other-note", ("As it was given.",), "As it was given.", []),
    ("other-warning", ("As it was given.",), "As it was given.", []),
]


def test_every_kind_has_an_example():
    assert {code for code, *_ in EXAMPLES} == set(KINDS)


@pytest.mark.parametrize(("code", "numbers", "shown", "options"), EXAMPLES, ids=[row[0] for row in EXAMPLES])
def test_a_message_holds_its_numbers_and_remedy_and_survives_json(code, numbers, shown, options):
    finding = KINDS[code](*numbers)
    assert [text for text in shown.split("|") if text not in finding.message] == []
    assert [str(part) for part in finding.message.parts if isinstance(part, Option)] == options

    again = Finding.from_record(json.loads(json.dumps(finding.as_record())))
    assert (again, again.message) == (finding, finding.message)


NOTE, WARNING, SPIN_2 = KINDS["beam-unused"](), KINDS["dipole-left-in"](), KINDS["spin-2"]("a.fits", "Q")
FAR = KINDS["far-from-gaussian"](310, 2970)
NULLS = {
    "gaussian": {"simulations": False, "gaussian": True},
    "model": {"simulations": False, "gaussian": False},  # the family tests more than Gaussianity
    "simulations": {"simulations": True, "gaussian": True},
}


@pytest.mark.parametrize(
    ("conclusion", "findings", "null", "headline"),
    [
        ("consistent", [NOTE], "gaussian", "Consistent with a Gaussian sky"),
        ("consistent", [], "model", "Consistent with the model's skies"),
        ("consistent", [], "simulations", "Consistent with the simulations"),
        ("consistent", [WARNING], "gaussian", "Consistent with a Gaussian sky, but see the warnings"),
        ("inconsistent", [NOTE], "gaussian", "Not Gaussian under this model, at the 5% level"),
        (
            "inconsistent",
            [FAR],
            "gaussian",
            "Not Gaussian under this model, at the 5% level, and indeed far from Gaussian",
        ),
        ("inconsistent", [], "model", "Unlike the model's skies, at the 5% level"),
        ("inconsistent", [], "simulations", "Unlike the simulations, at the 5% level"),
        (
            "no-verdict",
            [SPIN_2, FAR],
            "gaussian",
            "No verdict, because this null cannot stand for such a map (see the warnings)",
        ),
        (
            "no-verdict",
            [WARNING, FAR],
            "gaussian",
            "No verdict from this null. If the map was read rightly (see the warnings), "
            "it is far from Gaussian",
        ),
        (
            "no-verdict",
            [WARNING],
            "gaussian",
            "No verdict, because the map and its model disagree (see the warnings)",
        ),
        (
            "no-verdict",
            [WARNING],
            "simulations",
            "No verdict, because the map and its simulations disagree (see the warnings)",
        ),
    ],
)
def test_each_headline(conclusion, findings, null, headline):
    assert wording.headline(Conclusion(conclusion), findings, **NULLS[null]) == headline


@pytest.mark.parametrize(
    ("average_fails", "null", "shown"),
    [
        (True, "gaussian", "does find it non-Gaussian (p = 0.3)"),
        (False, "model", "does not find it unlike the model's skies (p = 0.3)"),
        (True, "simulations", "does find it unlike the simulations (p = 0.3)"),
    ],
)
def test_each_disagreement_with_the_averaged_test(average_fails, null, shown):
    sentence = wording.disagreement("all angles", "p = 0.3", average_fails=average_fails, **NULLS[null])
    assert (sentence.startswith("The two tests disagree"), shown in sentence) == (True, True)
