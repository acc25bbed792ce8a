"""Researchers' own files. All are simulated: those that `faults` builds, and others of the same kinds."""

import astropy.units as u
import healpy
import numpy as np
import pytest
from astropy.io import fits
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import shw_core as shw
from faults import built
from shw_cli.main import main
from shw_core.files import shipped
from shw_core.sphere import frames, grid, masks
from support import fault, gaussian_map, numbers, pixel_vectors, strict_json, warning_codes, write_fits

ELL = np.arange(200)
CL = shipped.spectrum("lcdm")[:200]
DL = CL * ELL * (ELL + 1) / (2 * np.pi)
VALUES, VECTORS, CUT = gaussian_map(32), pixel_vectors(32), masks.galactic_cut(32, 20)
SIGMA = 8 + 25 * (VECTORS @ grid.vector(96, 30)) ** 2
NOISY = gaussian_map(32, noise=0.0) + SIGMA * np.random.default_rng(1).standard_normal(SIGMA.size)
GALAXY = VALUES + 400 * np.exp(-((VECTORS[:, 2] / 0.08) ** 2))


@pytest.fixture
def call(capsys, monkeypatch):
    monkeypatch.chdir(built())

    def call(line):
        status = main(["test", *line.split(), "-n", "200", "--json"])
        out, err = capsys.readouterr()
        return err if status else strict_json(out)

    return call


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("iqu_title.txt --ordering ring", "Choose one with --column"),
        ("sky.fits --mask mask_set.fits", "2 (GAL060), 3 (GAL070). Choose one with --mask-column"),
        ("sky.fits --mask mask_weights.fits", "0.5 or above, and its largest value is 0.434"),
        ("sparse.fits", "healsparse file, not a plain HEALPix map. Export it"),
        ("damaged.npy --ordering ring", "damaged .npy header"),
    ],
)
def test_one_message_that_asks_or_explains(call, line, cause):
    err = call(line)
    assert (cause in err, len(err.splitlines())) == (True, 1)


@pytest.mark.parametrize(
    ("line", "role", "facts"),
    [
        (
            "sky.fits --spectrum spectrum_title.txt --beam 4",
            "spectrum",
            {"column": "1", "kind": "D_l", "assumed": []},
        ),
        ("sky.fits --spectrum bandpowers.txt --beam 4", "spectrum", {"column": "3", "assumed": ["column"]}),
        ("sky.fits --spectrum measured_spectrum.txt --beam 4", "spectrum", {"assumed": ["unit"]}),
        ("noisy.fits --noise inverse_variance.fits", "noise", {"unit": "µK⁻²", "kind": "inverse variance"}),
        ("noisy_nobs.fits --noise N_OBS", "noise", {"column": "N_OBS"}),
        (
            "noisy_nobs.fits --noise N_OBS --noise-sigma0 3000",
            "noise",
            {"kind": "hit counts with σ₀ = 3000 µK"},
        ),
        (
            "galaxy_nested.npy --ordering nested --mask mask_ring.npy --mask-ordering ring",
            "mask",
            {"ordering": "RING"},
        ),
        (
            "galaxy_equatorial.fits --mask mask_no_frame.fits --mask-frame galactic",
            "mask",
            {"frame": "galactic"},
        ),
        ("galaxy.fits --mask mask_with_nobs.fits", "mask", {"column": "TEMPERATURE", "kind": "keeps 66%"}),
        (
            "sky.fits --mask mask_set.fits --mask-column GAL070",
            "mask",
            {"column": "GAL070", "kind": "keeps 70%"},
        ),
        ("sky.fits --mask mask_weights.fits --mask-threshold 0.1", "mask", {"kind": "keeps 66%"}),
        ("unseen_scaled.fits", "map", {"table": "1", "unit": "µK", "assumed": ["frame"]}),
        (
            "map_and_beam.fits --spectrum lcdm --beam map_and_beam.fits",
            "beam",
            {"table": "2", "column": "INT_BEAM"},
        ),
        ("directions.txt --ordering ring", "map", {"column": "T", "ordering": "by direction"}),
    ],
)
def test_gaussian_skies_are_read_rightly_and_say_how(call, line, role, facts):
    printed = call(line)
    (reading,) = (reading for reading in printed["inputs"] if reading["role"] == role)
    assert facts.items() <= reading.items()
    assert (printed["warnings"], printed["conclusion"]) == ([], "consistent")


@pytest.mark.parametrize(
    ("line", "code", "remedy"),
    [
        (
            "galaxy_nested.npy --ordering nested --mask mask_ring.npy",
            "ordering-doubted",
            "--mask-ordering ring",
        ),
        ("galaxy_equatorial.fits --mask mask_no_frame.fits", "mask-frame-doubted", "--mask-frame galactic"),
        (
            "galaxy.fits --mask mask_with_nobs.fits --mask-column N_OBS",
            "mask-removes-nothing",
            "--mask-column",
        ),
        (
            "noisy.fits --noise sigma.fits --noise-ordering nested",
            "ordering-doubted",
            "--noise-ordering ring",
        ),
        ("noisy.fits --noise inverse_variance.fits --noise-kind sigma", "noise-inverted", "--noise-kind"),
    ],
)
def test_a_misread_companion_draws_a_warning_and_no_discovery(call, line, code, remedy):
    printed = call(line)
    (finding,) = (finding for finding in printed["findings"] if finding["code"] == code)
    assert (finding["severity"], remedy in finding["message"]) == ("warning", True)
    assert printed["conclusion"] != "inconsistent"


def test_the_right_values_of_the_faulty_inputs(call):
    assert call("iqu_title.txt --ordering ring --column 0")["conclusion"] == "inconsistent"
    sky = shw.load_sky(fault("sky.fits"))

    def dl(name):
        return shw.make_model(sky, spectrum=fault(name)).spectrum[30] * 30 * 31 / (2 * np.pi)

    assert [dl(name) for name in ("spectrum_title.txt", "bandpowers.txt", "thousands.csv")] == pytest.approx(
        [940, 940, 1210], 0.01
    )
    assert shw.make_model(sky, spectrum=fault("measured_spectrum.txt")).spectrum[2302] == 0
    assert np.count_nonzero(~shw.load_sky(fault("unseen_scaled.fits")).mask) == 3
    placed = shw.load_sky(fault("directions.txt"))
    assert_allclose(placed.values[placed.mask], sky.values[placed.mask], atol=1e-5)
    converted = shw.load_sky(
        fault("galaxy_equatorial.fits"), mask=fault("mask_no_frame.fits"), mask_frame="G"
    )
    assert np.mean(converted.mask == shw.load_sky(fault("galaxy_equatorial.fits"), cut=20).mask) > 0.98


@pytest.mark.parametrize(
    "title",
    [
        "Simulated CMB map",
        "Noisy temperature field",
        "Stokes parameter map",
        "Planck, SMICA, temperature map of 2018",
    ],
)
def test_a_title_chooses_no_column(tmp_path, title):
    np.savetxt(tmp_path / "map.txt", np.transpose([VALUES, VALUES / 20, VALUES / 30]), header=title)
    with pytest.raises(shw.ShwError, match="column="):
        shw.load_sky(tmp_path / "map.txt", ordering="nested")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("D_l in uK^2\nTT power", [ELL, DL]),
        ("D_l\nTemperature multipoles", [ELL, DL]),
        ("D_l", [DL, ELL]),
        ("D_l", [ELL, ELL, ELL, DL, DL / 9]),
        ("D_l", [ELL, DL, DL / 50, DL / 900, -DL / 9]),
        ("D_l\nlmin lmax power error", [ELL, ELL, DL, DL / 9]),
    ],
)
def test_a_column_of_l_is_never_the_power(small, tmp_path, header, columns):
    np.savetxt(tmp_path / "dl.txt", np.transpose(columns)[2:], header=header)
    assert_allclose(shw.make_model(small, spectrum=tmp_path / "dl.txt").spectrum, CL)


@pytest.mark.parametrize(
    ("header", "columns"),
    [("D_l", [ELL, DL * 0.9, DL]), ("D_l", [ELL, DL / 50, DL]), ("D_l\nl EE BB", [ELL, DL * 9, DL])],
)
def test_several_possible_spectra_are_listed_and_can_be_chosen(small, tmp_path, header, columns):
    np.savetxt(path := tmp_path / "dl.txt", np.transpose(columns)[2:], header=header)
    with pytest.raises(shw.ShwError, match=r"1.*, 2.*spectrum_column="):
        shw.make_model(small, spectrum=path)
    with pytest.raises(shw.ShwError, match="l in column 0"):
        shw.make_model(small, spectrum=path, spectrum_column=0)
    assert_allclose(shw.make_model(small, spectrum=path, spectrum_column=2).spectrum, CL)


@pytest.mark.parametrize(
    ("delimiter", "cell"), [(",", '"1,0{}4.50"'), (";", "1.0{}4,50"), (";", "1'0{}4.50"), (";", "1 0{}4,50")]
)
def test_thousands_that_cannot_be_mistaken_are_read(small, tmp_path, delimiter, cell):
    rows = [f"l{delimiter}Cl", *(f"{ell}{delimiter}{cell.format(ell)}" for ell in (2, 3, 4))]
    (tmp_path / "cl.csv").write_text("\n".join(rows))
    assert_allclose(
        shw.make_model(small, spectrum=tmp_path / "cl.csv").spectrum[2:], [1024.5, 1034.5, 1044.5]
    )


def test_thousands_that_could_be_decimals_are_refused(small, tmp_path):
    (tmp_path / "cl.csv").write_text('l,Cl\n2,"1,024"\n3,"1,034"\n4,998\n')
    with pytest.raises(shw.ShwError, match="thousands separator"):
        shw.make_model(small, spectrum=tmp_path / "cl.csv")


def test_a_fits_spectrum_in_kelvin_squared_with_a_repeated_name_and_several_tables(small, tmp_path):
    columns = [
        fits.Column(name, "E15.7", "Kelvin-squared", array=CL / 1e12 * k) for k, name in enumerate("ABC", 1)
    ]
    table = fits.TableHDU.from_columns(columns, name="FIRST")
    fits.HDUList([fits.PrimaryHDU(), table]).writeto(path := tmp_path / "cl.fits")
    content = path.read_bytes()
    for old, new in ((b"'A       '  ", b"'TT'        "), (b"'B       '", b"'C       '")):
        content = content.replace(old, new)
    path.write_bytes(content)
    model = shw.make_model(small, spectrum=path)
    assert_allclose(model.spectrum, CL, rtol=1e-6)
    assert model.notes == ()
    path.write_bytes(content + content[2880:].replace(b"FIRST", b"OTHER"))
    with pytest.raises(shw.ShwError, match=r"1 \(FIRST\), 2 \(OTHER\)"):
        shw.make_model(small, spectrum=path)
    assert_allclose(
        shw.make_model(small, spectrum=path, spectrum_column="other:2").spectrum, 3 * CL, rtol=1e-6
    )


def test_a_map_in_a_later_table(tmp_path):
    first, second = (
        write_fits(tmp_path / f"{name}.fits", {name: VALUES * k}) for k, name in ((1, "T"), (2, "DUST"))
    )
    first.write_bytes(first.read_bytes() + second.read_bytes()[2880:])
    for column in ("DUST", "2:", "2:0"):
        assert_allclose(shw.load_sky(first, column=column).values, 2 * VALUES)


def test_cambs_arrays(small):
    total = np.transpose([DL, DL / 50, DL / 900, -DL / 9])
    for spectrum in (total, {"total": total}, np.transpose([CL, CL / 50, CL / 900, CL / 9])):
        assert_allclose(shw.make_model(small, spectrum=spectrum).spectrum, CL)
    assert_allclose(
        shw.make_model(small, spectrum=total / 2.7255e6**2, spectrum_unit="dimensionless").spectrum, CL
    )


def test_quantities_serve_wherever_a_number_has_a_unit():
    plain = shw.load_sky(VALUES, ordering="nested", cut=20, axis=(90, 30))
    sky = shw.load_sky(
        VALUES / 1e3 * u.mK, ordering="nested", cut=1200 * u.arcmin, axis=(6 * u.hourangle, 30 * u.deg)
    )
    assert_allclose(sky.observed, plain.observed)
    assert sky.axis == pytest.approx(plain.axis)
    model = shw.make_model(sky, spectrum=CL / 1e12 * u.K**2, beam=300 * u.arcmin, noise=0.01 * u.mK)
    assert_allclose(model.spectrum, CL)
    assert model.parts[1:] == ("5° beam", "10 µK noise")
    assert_allclose(
        shw.make_model(sky, spectrum="lcdm", noise=(SIGMA * u.uK).to(u.K) ** -2).noise, SIGMA * CUT
    )
    assert shw.statistics(sky, [np.pi / 6] * u.rad)["angle"].item() == 30
    assert shw.statistics(shw.load_sky("wmap"), wavelet="hat", scales=[5] * u.deg)["scale"].item() == 300
    spots = (
        (shw.Signal("spot", [40, 60] * u.deg, 600 * u.arcmin), 1 * u.mK),
        (shw.Signal("spot", (40, 60), 10), 1000),
    )
    assert_allclose(*(shw.inject(plain, *spot).values for spot in spots))
    for options in ({"beam": 3 * u.m}, {"noise": 3 * u.deg}, {"spectrum": CL * u.K}):
        with pytest.raises(shw.ShwError, match=r"must convert|not the square"):
            shw.make_model(sky, **{"spectrum": "lcdm"} | options)


def test_a_sky_serves_wherever_a_map_does():
    sky, sigma = shw.load_sky(VALUES, ordering="nested", cut=20), shw.load_sky(SIGMA, ordering="nested")
    for mask in (sky, shw.load_sky(CUT * 1.0, ordering="nested")):
        assert_array_equal(shw.load_sky(VALUES, ordering="nested", mask=mask).mask, CUT)
    assert_allclose(shw.make_model(sky, spectrum="lcdm", noise=sigma).noise, SIGMA * CUT)
    assert_array_equal(shw.rotate(sky, 30), shw.rotate(sky.observed, 30))
    for values in (sky, np.where(CUT, VALUES, healpy.UNSEEN)):
        assert_array_equal(shw.transform(values).details[4], shw.transform(VALUES, CUT).details[4])


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e6, -1, 2.7255])
def test_unseen_after_any_change_of_unit_is_masked(factor):
    sky = shw.load_sky(np.where(CUT, VALUES, healpy.UNSEEN) * factor, ordering="nested")
    assert_array_equal(sky.mask, CUT)
    assert numbers(sky, "unseen-rescaled")["count"] == np.count_nonzero(~CUT)


@pytest.mark.parametrize(
    ("name", "unit", "values", "options"),
    [
        ("X", "mK^2", SIGMA**2 / 1e6, {}),
        ("X", "1/K^2", 1e12 / SIGMA**2, {}),
        ("X", "K_CMB**-2", 1e12 / SIGMA**2, {}),
        ("IVAR", None, SIGMA**-2, {}),
        ("WEIGHT", "uK-2", SIGMA**-2, {}),
        ("WEIGHT", None, 1e6 / SIGMA**2, {"noise_kind": "inverse-variance", "noise_unit": "mK"}),
        ("HITS", "uK", (500 / SIGMA) ** 2, {"noise_sigma0": 0.5 * u.mK}),
        ("X", "counts", (500 / SIGMA) ** 2, {}),
    ],
)
def test_noise_as_it_is_published(tmp_path, name, unit, values, options):
    sky = shw.load_sky(NOISY, ordering="nested")
    path = write_fits(tmp_path / "n.fits", {name: values}, units={name: unit})
    model = shw.make_model(sky, spectrum="scdm", noise=path, **options)
    assert_allclose(model.noise, SIGMA, rtol=0.06 if unit == "counts" else 1e-9)
    assert model.warnings == ()


def test_noise_of_unknown_kind_is_asked_about_or_draws_a_warning(tmp_path):
    sky = shw.load_sky(NOISY, ordering="nested")
    with pytest.raises(shw.ShwError, match="noise_kind="):
        shw.make_model(sky, noise=write_fits(tmp_path / "n.fits", {"WEIGHT": SIGMA**-2}))
    assert warning_codes(shw.make_model(sky, spectrum="scdm", noise=SIGMA**-2))[0] == "noise-inverted"
    scrambled = shw.make_model(sky, spectrum="scdm", noise=grid.to_ring(SIGMA))
    assert warning_codes(scrambled)[0] == "ordering-doubted"
    assert numbers(scrambled, "ordering-doubted").items() >= {"role": "noise", "likely": "ring"}.items()


@pytest.mark.parametrize("mask", [CUT, masks.galactic_cut(64, "dmr"), VECTORS @ grid.vector(30, 40) > 0.2])
def test_a_mask_in_the_wrong_ordering_draws_a_warning_and_in_the_right_one_none(mask):
    for ordering, other, stored in (("nested", "ring", mask), ("ring", "nested", grid.to_ring(mask))):
        assert shw.load_sky(VALUES, ordering="nested", mask=stored, mask_ordering=ordering).warnings == ()
        sky = shw.load_sky(GALAXY, ordering="nested", mask=stored, mask_ordering=other)
        assert warning_codes(sky) == ["ordering-doubted"]
        assert numbers(sky, "ordering-doubted").items() >= {"role": "mask", "likely": ordering}.items()


@pytest.mark.parametrize("frame", ["ecliptic", "equatorial"])
def test_a_cut_or_mask_that_misses_the_galaxy_names_the_frame(frame):
    values = frames.convert_map(GALAXY, "galactic", frame)
    cut = shw.load_sky(values, ordering="nested", cut=20)
    assert warning_codes(cut)[0] == "map-frame-doubted"
    assert numbers(cut, "map-frame-doubted") == {"likely": frame}
    masked = shw.load_sky(values, ordering="nested", frame=frame, mask=CUT)
    assert warning_codes(masked)[0] == "mask-frame-doubted"
    assert numbers(masked, "mask-frame-doubted")["likely"][0] == "galactic"
    assert shw.load_sky(values, ordering="nested", frame=frame, cut=20).warnings == ()


@pytest.mark.parametrize("form", ["l b T", "RA DEC T", "theta phi T", "", "npy", "fits"])
def test_a_table_of_directions_is_placed_on_its_grid(tmp_path, form):
    rows = np.random.default_rng(0).permutation(np.flatnonzero(CUT))
    lon, lat = grid.lonlat(VECTORS[rows])
    where = np.radians([90 - lat, lon]) if "theta" in form else [lon, lat]
    table, path = np.transpose([*where, VALUES[rows]]), tmp_path / "map.npy"
    if form == "fits":
        write_fits(path, dict(zip(("GLON", "GLAT", "T"), table.T, strict=True)), ORDERING=None)
    else:
        np.save(path, table) if form == "npy" else np.savetxt(path, table, "%.4f", header=form)
    sky = shw.load_sky(path)
    assert_allclose(sky.observed, np.where(CUT, VALUES, np.nan), atol=1e-4)
    assert sky.frame == ("equatorial" if "RA" in form else "galactic")


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    maps = {"map": gaussian_map(4), "mask": masks.galactic_cut(4, 20) * 1.0, "noise": np.linspace(1, 2, 192)}
    tables = {role: {"PIXEL": np.arange(192), "T": values} for role, values in maps.items()}
    tables |= {"spectrum": {"L": ELL[:20], "DL": DL[:20]}, "beam": {"L": ELL[:20], "BL": 0.99 ** ELL[:20]}}
    for role, columns in tables.items():
        write_fits(folder / f"{role}.fits", columns, NSIDE=4 if role in maps else None)
        np.save(folder / f"{role}.npy", list(columns.values())[1])
        for suffix, delimiter in (("txt", " "), ("csv", ",")):
            rows = np.transpose(list(columns.values()))
            np.savetxt(folder / f"{role}.{suffix}", rows, "%.5g", delimiter, header=delimiter.join(columns))
    return folder


@pytest.mark.parametrize("role", ["map", "mask", "noise", "spectrum", "beam"])
@given(data=st.data(), suffix=st.sampled_from(["fits", "npy", "txt", "csv"]))
def test_any_damaged_input_gives_a_result_or_one_of_our_errors(sound_files, role, data, suffix):
    content = bytearray((sound_files / f"{role}.{suffix}").read_bytes())
    path = sound_files / f"damaged.{suffix}"
    start, span = (2880, 1400) if suffix == "fits" else (0, 200)
    for at in data.draw(st.lists(st.integers(start, start + span) | st.integers(0, 6000), max_size=5)):
        content[at % len(content)] = data.draw(st.sampled_from(b"019 '\"-=.,;#(eE\n\0\x7f\xff"))
    path.write_bytes(content[: data.draw(st.sampled_from([None, None, None, 30, 150, 5900]))])
    try:
        source = path if role == "map" else sound_files / "map.fits"
        sky = shw.load_sky(source, ordering="nested", mask=path if role == "mask" else None)
        model = shw.make_model(
            sky, **{"spectrum": "scdm"} | ({} if role in ("map", "mask") else {role: path})
        )
    except shw.ShwError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert all(
            np.isfinite(part).all()
            for part in (sky.values[sky.mask], model.spectrum, model.beam, model.noise)
        )
