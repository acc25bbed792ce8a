"""A visitor acts in a seeded, random order. The forms, the address, the result and the code must agree.

For a long walk, set SHW_WALK to the number of steps, and SHW_WALK_SEED to another seed.
"""

import contextlib
import io
import os
import random
import re
import time
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from playwright.sync_api import expect

import shw_core as shw
from shw_app.texts.controls import SIGNALS
from shw_app.texts.model import SPECTRA
from shw_app.texts.tabs import TABS
from shw_core.sphere import masks
from support import gaussian_map, write_fits

SKIES = 200
NAMED = {"Simulated Gaussian sky": "gaussian", "WMAP 7-year": "wmap-masked"}
FAMILIES = {"Haar": "haar", "Needlet": "needlet"}
NUMBERS = {"cut": "Galactic cut (°)", "beam": "Beam FWHM (°)", "n_skies": "Simulated skies"}
ROLES = ("map", "mask", "spectrum")


def write_files(folder):
    ell, files = np.arange(2, 200), {}
    files["map"] = [
        write_fits(folder / f"map{seed}.fits", {"T": gaussian_map(16, seed)}, units={"T": "uK"})
        for seed in (1, 2)
    ]
    files["mask"] = [
        write_fits(folder / f"mask{cut}.fits", {"M": masks.galactic_cut(16, cut)}, form="B")
        for cut in (12, 24)
    ]
    np.savetxt(folder / "cl.txt", np.c_[ell, 6000 / ell / (ell + 1)], header="l C_l")
    return files | {"spectrum": [folder / "cl.txt"]}


class Walk:
    """The visitor, who knows which files they have put in the form and which they have analysed."""

    def __init__(self, tab, files, seed):
        self.tab, self.files, self.random = tab, files, random.Random(seed)
        self.chosen, self.analysed = {}, {}

    def open(self, title):
        self.tab.press(title)
        view = next(key for key, caption in TABS.items() if caption.label == title)
        expect(self.tab.page).to_have_url(re.compile(f"view={view}"))

    def pick(self, *options):
        return self.random.choice(options)

    def upload(self, role=None):
        self.open("Your map")
        role = role or self.pick(*ROLES)
        self.chosen[role] = path = self.pick(*self.files[role])
        self.tab.part(f"file-{role}").locator("input").set_input_files(path)
        self.open(self.pick("Method", "Your map"))  # while it is on its way
        self.open("Your map")
        self.tab.shows(f"file-{role}", f"{path.name} is uploaded")

    def remove(self):
        if not self.chosen:
            return self.upload()
        self.open("Your map")
        del self.chosen[role := self.pick(*self.chosen)]
        (button := self.tab.part(f"file-{role}").get_by_role("button", name="Remove", exact=True)).click()
        expect(button).to_be_hidden()

    def analyse(self):
        if "map" not in self.chosen or self.random.random() < 0.5:
            self.upload("map")
        self.open("Your map")
        self.tab.type(NUMBERS["cut"], self.pick("", 18))
        self.tab.press("Analyse this map")
        self.analysed = dict(self.chosen)
        self.tab.shows("file-map", re.compile(f"^(?!.*Until).*{self.chosen['map'].name} is in use", re.S))
        expect(self.tab.part("upload")).not_to_contain_text(re.compile("Reading|not analysed"))

    def model(self):
        self.open("Model")
        self.pick(
            lambda: self.tab.type(NUMBERS["cut"], self.pick("", 10, 30)),
            lambda: self.tab.type(NUMBERS["beam"], self.pick("", 5)),
            lambda: self.tab.choose("Spectrum", self.pick(SPECTRA["own"], SPECTRA["scdm"])),
            lambda: self.tab.press("Reset the model"),
        )()

    def sky(self):
        self.tab.choose("Sky", self.pick(*(name for name in self.skies() if name in NAMED or "Your" in name)))

    def skies(self):
        return self.tab.field("Sky").locator("option").all_inner_texts()

    def case(self):
        self.open("Explore")
        self.tab.press(family := self.pick(*FAMILIES))
        if family == "Haar":
            self.tab.press(self.pick("A", "B", "C"))
        self.tab.press(self.pick("Skewness", "Kurtosis"))

    def signal(self):
        self.open("Explore")
        self.tab.choose("Inject a signal", kind := self.pick("None", SIGNALS["spot"], SIGNALS["string"]))
        if kind != "None":
            self.tab.type("Amplitude (µK)", self.pick(-150, 400))

    def reload(self):
        self.tab.page.reload()
        self.tab.page.get_by_label("Sky", exact=True).wait_for()
        self.chosen, self.analysed = {}, {}

    def back(self):
        for _ in range(self.pick(1, 2, 4)):  # each check leaves more entries than that
            address = self.tab.page.url
            self.tab.page.go_back()
            expect(self.tab.page).not_to_have_url(address)

    def read_forms(self):
        """What the forms say, with the keys and the values of an address."""
        tab = self.tab
        self.open("Model")
        if tab.field(NUMBERS["n_skies"]).input_value() != str(SKIES):
            tab.type(NUMBERS["n_skies"], SKIES)
        said = {key: tab.field(label).input_value() for key, label in NUMBERS.items()}
        for key, label, words in (("spectrum", "Spectrum", SPECTRA), ("signal", "Inject a signal", SIGNALS)):
            said[key] = {text: name for name, text in words.items()}.get(
                tab.field(label).input_value(), "none"
            )
        if said["signal"] != "none":
            said["amplitude"] = tab.field("Amplitude (µK)").input_value()
        pressed = [title for title in FAMILIES if tab.button(title).get_attribute("aria-pressed") == "true"]
        return said | {
            "sky": NAMED.get(tab.field("Sky").input_value(), "own"),
            "family": FAMILIES[pressed[0]],
        }

    def files_in_use(self, said):
        """The files that the form says are in use. They must be those that the visitor analysed."""
        self.open("Your map")
        texts = {role: self.tab.part(f"file-{role}").locator(".pane").inner_text() for role in ROLES}
        assert all(path.name in texts[role] for role, path in self.chosen.items()), texts
        used = {role: path for role, path in self.analysed.items() if f"{path.name} is in use" in texts[role]}
        replaced = {"spectrum"} if said["spectrum"] != "own" else set()
        assert set(used) == (set(self.analysed) - replaced if said["sky"] == "own" else set()), texts
        return used

    def check(self):
        tab, said = self.tab, self.read_forms()
        used, address = self.files_in_use(said), dict(parse_qsl(urlsplit(tab.page.url).query, True))
        usual = {"family": "haar", "spectrum": "own", "signal": "none", "amplitude": "0"}
        if said["sky"] == "own":  # the address leaves out a cut or a beam that came with the upload
            usual |= {"cut": said["cut"], "beam": said["beam"]}
        assert said == {key: address.get(key, usual.get(key, "")) for key in said}

        result = expected_result(said, used)
        case = {dim: address[dim] for dim in result.table["value"].dims}
        case = {dim: text if dim == "statistic" else float(text) for dim, text in case.items()}
        value = result.table["value"].sel(case).item()
        self.open("Explore")
        expect(tab.part("status")).to_contain_text(f"Envelopes from {SKIES} ")
        expect(tab.part("status")).not_to_contain_text(re.compile("Simulating|Starting|Waiting"))
        assert f"{value:.3f}" in tab.part("readout").inner_text()
        assert result.p_text in tab.page.locator(".answer").inner_text().replace("\xa0", " ")

        self.open("Download")
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            exec(tab.part("python").locator("pre").inner_text(), names := {})
        assert (names["result"].global_p, names["case"]["value"].item()) == (result.global_p, value)

    def settle_and_check(self):
        """The page may still be catching up with the last step, so only a lasting disagreement is a fault."""
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            with contextlib.suppress(AssertionError, KeyError, IndexError):
                return self.check()
        return self.check()


def expected_result(said, files):
    """The test that the forms describe, worked out with the public functions alone."""
    cut, beam = (float(said[key]) if said[key] else None for key in ("cut", "beam"))
    mask = "lmc" if said["sky"] == "wmap-masked" and cut is not None else files.get("mask")
    sky = shw.load_sky(files.get("map", said["sky"]), mask=mask, cut=cut)
    spectrum = files.get("spectrum") if said["spectrum"] == "own" else said["spectrum"]
    model = shw.make_model(sky, spectrum=spectrum, beam=beam)
    if amplitude := float(said.get("amplitude", 0)):
        sky = shw.inject(sky, shw.Signal(said["signal"], (60, 55)), amplitude, model=model)
    angles = {"angles": range(90)} if said["family"] == "haar" else {}
    return shw.analyse(sky, model, family=said["family"], n=SKIES, progress=False, **angles)


def test_after_any_steps_the_forms_the_address_the_result_and_the_code_agree(
    app, tmp_path, monkeypatch, cache
):
    monkeypatch.chdir(tmp_path)
    seed, length = int(os.environ.get("SHW_WALK_SEED", 0)), int(os.environ.get("SHW_WALK", 0))
    walk = Walk(app(f"sky=wmap-masked&n_skies={SKIES}"), write_files(tmp_path), seed)
    kinds = ["upload", "remove", "analyse", "analyse", "model", "sky", "case", "signal", "back", "reload"]
    steps = walk.random.choices(kinds + kinds[:-1], k=length) or walk.random.sample(kinds, len(kinds))
    for step in ("analyse", *steps):
        print(step, walk.tab.page.url)  # pytest shows the walk if it fails
        getattr(walk, step)()
        walk.settle_and_check()
