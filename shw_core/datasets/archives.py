"""The missions' cleaned maps of the CMB: where they are published, and what is known of them."""

from typing import NamedTuple


class Published(NamedTuple):
    """A file in an archive. The archives publish no checksums, so these are from public download scripts."""

    url: str
    size: int
    sha256: str

    @property
    def name(self) -> str:
        return self.url.rpartition("/")[2]


class Archive(NamedTuple):
    """A mission's cleaned map and mask, with its model's beam and noise and the grid on which it opens."""

    name: str
    title: str
    credit: str
    terms: str
    map: Published
    mask: Published
    unit: str  # of the map's file
    beam: float  # degrees
    noise: float | None  # µK arcmin if it is white; None if it was smoothed with the sky
    caution: str
    copy_nside: int = 256
    nside: int = 32  # at which it opens; each doubling makes a null five times slower
    min_coverage: float = 0.5  # or else the holes at point sources would empty the coarse scales

    @property
    def files(self) -> tuple[Published, Published]:
        return self.mask, self.map


_LAMBDA = "https://lambda.gsfc.nasa.gov/data/map/dr5"
_IRSA = "https://irsa.ipac.caltech.edu/data/Planck/release_3"

_WMAP_ILC = Archive(
    "wmap-ilc",
    "WMAP 9-year ILC",
    credit="Data: NASA / WMAP Science Team, from LAMBDA.",
    terms="NASA's data are in the public domain.",
    map=Published(
        f"{_LAMBDA}/dfp/ilc/wmap_ilc_9yr_v5.fits",
        25_174_080,
        "4501090f824f9140e916339f9e8e490333f6ffe4257a6ee6a02526c8640099a9",
    ),
    mask=Published(
        f"{_LAMBDA}/ancillary/masks/wmap_temperature_kq85_analysis_mask_r9_9yr_v5.fits",
        25_174_080,
        "30608930b5a3a2154ff0e4d95b32dd3dcb8fda2151133153a1d59feb97ab8d63",
    ),
    unit="mK",
    beam=1.0,
    noise=None,
    caution="The ILC map was made for large scales: finer ones hold uneven noise and some foregrounds.",
)
_PLANCK = Archive(
    "planck",
    "Planck 2018 SMICA",
    credit="Data: ESA / Planck Collaboration, from IRSA.",
    terms="ESA's data are reported to be under CC BY-NC 3.0 IGO: give credit, and make no commercial use.",
    map=Published(
        f"{_IRSA}/all-sky-maps/maps/component-maps/cmb/COM_CMB_IQU-smica_2048_R3.00_full.fits",
        2_013_312_960,
        "60952c645eb33d151905ddf5837477e15ca02a3261feca4ceca3c3feece4f9ac",
    ),
    mask=Published(
        f"{_IRSA}/ancillary-data/masks/COM_Mask_CMB-common-Mask-Int_2048_R3.00.fits",
        201_335_040,
        "23f49a3479073408b83a7f1bb2cca490d9be7f934b2e0e891524b6a1d06a5fc4",
    ),
    unit="K",
    beam=5 / 60,
    noise=27.0,  # the median that Planck's 2018 paper on lensing gives
    caution="Cleaning leaves faint foregrounds and uneven noise, which only the mission's simulations have.",
)
ARCHIVES = {archive.name: archive for archive in (_WMAP_ILC, _PLANCK)}
