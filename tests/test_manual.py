"""The manual's examples, run as they are written."""

import re
import shlex

import numpy as np
import pytest
from astropy.io import fits

import shw_app
import shw_core as shw
from shw_cli.main import main
from shw_core.datasets import presets
from shw_core.findings import KINDS
from shw_core.model.model import draw
from shw_core.sphere import grid, harmonics, masks
from support import ROOT, pixel_vectors, strict_json, write_fits

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Simulated files at Nside 64, with the names, columns and units of the archives' own."""
    folder, rng = tmp_path_factory.mktemp("archive"), np.random.default_rng(0)
    sky = draw(presets.named_model("lcdm", 3, np.array(1.0), ""), 64, rng)[0]
    kept, ones = masks.galactic_cut(64, 15) & (rng.random(sky.size) > 0.001), np.ones(sky.size)
    dirty, hits = sky + 500 * ~kept, np.round(2000 + 9000 * pixel_vectors(64)[:, 1] ** 4)
    planck = {"I_STOKES": dirty / 1e6, "Q_STOKES": 0 * sky, "U_STOKES": 0 * sky, "TMASK": kept, "PMASK": ones}
    smica = write_fits(
        folder / "COM_CMB_IQU-smica_2048_R3.00_full.fits",
        planck,
        form="E",
        units={"I_STOKES": "K_CMB"},
        COORDSYS="GALACTIC",
    )
    beams = [
        fits.Column(name, "E", array=harmonics.gaussian_beam(3, 400)) for name in ("INT_BEAM", "POL_BEAM")
    ]
    fits.append(smica, fits.BinTableHDU.from_columns(beams).data)
    write_fits(
        folder / "COM_Mask_CMB-common-Mask-Int_2048_R3.00.fits",
        {"TMASK": kept},
        form="E",
        COORDSYS="GALACTIC",
    )
    for name, temperature, count in (
        ("ilc_9yr", dirty / 1e3, ones),
        ("temperature_kq85_analysis_mask_r9_9yr", kept, kept),
        ("band_imap_r9_9yr_W", (dirty + 6500 / np.sqrt(hits) * rng.standard_normal(sky.size)) / 1e3, hits),
    ):
        units = {"TEMPERATURE": "mK, thermodynamic", "N_OBS": "counts"}
        write_fits(
            folder / f"wmap_{name}_v5.fits",
            {"TEMPERATURE": temperature, "N_OBS": count},
            form="E",
            units=units,
        )
    (folder / "ffp10").mkdir()
    for number in (*range(20), 21, 22):  # the skies' numbers have a gap
        values = draw(presets.named_model("lcdm", 3, np.array(0.0), ""), 64, rng)[0]
        for kind, own in {
            "cmb": values,
            **({"noise": rng.standard_normal(sky.size)} if number < 20 else {}),
        }.items():
            path, columns = (
                folder / f"ffp10/dx12_v3_smica_{kind}_mc_{number:05d}_raw.fits",
                {"INTENSITY": grid.to_ring(own) / 1e6},
            )
            write_fits(
                path, columns, form="E", units={"INTENSITY": "K_CMB"}, ORDERING="RING", COORDSYS="GALACTIC"
            )
    return folder


RECIPES = [line for block in blocks("docs/maps.md", "sh") for line in block.replace("\\\n", "").splitlines()]


@pytest.mark.parametrize(
    "line", [line for line in RECIPES if re.search("COM_|wmap_", line)], ids=lambda line: line[9:30]
)
def test_the_recipes_for_real_products(archive, line, monkeypatch, capsys):
    monkeypatch.chdir(archive)
    assert main([*shlex.split(re.sub(r"--nside \d+", "--nside 32", line))[1:], "--json"]) == 0
    printed = strict_json(capsys.readouterr().out)
    assert (printed["warnings"], printed["conclusion"]) == ([], "consistent")
    if "ffp10" in line:
        (paired,) = (
            finding["numbers"] for finding in printed["findings"] if finding["code"] == "noise-paired"
        )
        assert (paired["skies"][-1][-14:], paired["noise_maps"][-1][-14:]) == (
            "00022_raw.fits",
            "00002_raw.fits",
        )
    assert printed["inputs"][0]["unit"] in ("K", "mK")
    assert printed["inputs"][1]["kind"] == "keeps 74%"
    if "N_OBS" in line:
        assert float(re.search(r"σ₀ = (\d+)", printed["inputs"][-1]["kind"])[1]) == pytest.approx(
            6500, rel=0.05
        )


@pytest.mark.filterwarnings("ignore:The set_:PendingDeprecationWarning")  # in healpy.mollview
@pytest.mark.parametrize(
    "page", [page.relative_to(ROOT) for page in PAGES if blocks(page, "python")], ids=str
)
def test_the_python_examples_run(page, tmp_path, monkeypatch, own_families):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for code in blocks(page, "python"):
        exec(code, names)
    assert "shw" in names


@pytest.mark.parametrize(
    "page", ["tutorial", "command-line", "minkowski", "anomalies", "limits", "bispectrum"]
)
def test_the_command_lines_example_is_what_it_prints(page, capsys):
    (command, *shown) = blocks(f"docs/{page}.md", "console")[0].splitlines()
    assert main(shlex.split(command)[2:]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert [line for line in shown if line != "…" and " ".join(line.split()) not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_a_page_opens_with_a_figure_or_an_example(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
    assert re.search(r"!\[|```", text.split("\n## ")[0])


def test_each_finding_is_listed_once_with_its_severity_cause_and_remedy():
    rows = re.findall(
        r"^\| `([a-z0-9-]+)` \| ([a-z-]+) \| .+ \| .+ \|$", (ROOT / "docs/findings.md").read_text(), re.M
    )
    assert sorted(rows) == sorted((kind.code, kind.severity) for kind in KINDS.values())


def test_the_api_reference_has_every_public_name():
    listed = re.findall(r"^\.\. auto\w+:: (\w+)", (ROOT / "docs/api.rst").read_text(), re.M)
    assert {*shw.__all__, *shw_app.__all__} - {"Wavelet"} <= set(listed)


def test_every_file_that_the_development_page_names_exists():
    files = [
        path.as_posix()
        for top in ("shw_core", "app", "tests", "benchmarks", "docs")
        for path in (ROOT / top).rglob("*")
    ]
    named = re.findall(r"`([\w/]+\.(?:pyi?|js|rst))`", (ROOT / "docs/development.md").read_text())
    assert len(named) > 20
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in files)] == []


def test_the_worked_page_on_many_maps_shows_what_its_commands_print(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(blocks("docs/many-maps.md", "python")[0], {})
    for line, shown in zip(*(blocks("docs/many-maps.md", kind) for kind in ("sh", "text")), strict=True):
        assert main(shlex.split(line)[1:]) == 0
        printed = " ".join(" ".join(capsys.readouterr()).split())
        assert [
            part for part in shown.splitlines() if part != "…" and " ".join(part.split()) not in printed
        ] == []
